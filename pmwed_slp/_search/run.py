"""A search from start to end: plan each pattern, run its engine, and share the work out."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from pmwed_slp._arrays import Rows
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.scan import SharedScan
from pmwed_slp._search.listing.node_hits import NO_HITS, NodeHits, count_hits
from pmwed_slp._search.listing.pattern_hits import PatternHits
from pmwed_slp._search.options import Options, thread_count
from pmwed_slp._search.planning.choice import NO_SEARCH, PILLAR, Job, check_engine
from pmwed_slp._search.planning.for_pillar import crowded_sites, has_breaks
from pmwed_slp._search.planning.for_sweep import SWEEP, sweep_sizes
from pmwed_slp._search.query import Query, Wanted
from pmwed_slp._search.verifying.sites import all_sites
from pmwed_slp._search.verifying.verifier import verify_sites
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import ALONE, Workers

_Result = TypeVar("_Result")
_PATTERNS_PER_PASS = 8
_STARTS_HELD = 1 << 20
_CELLS_WORTH_THREADS = 1 << 21


def run(
    corpus: Corpus,
    queries: Sequence[Query],
    options: Options,
    finish: Callable[[int, PatternHits], _Result],
) -> Iterator[_Result]:
    """Give finish(number, answer) for each query in order. It is called on the query's thread."""
    for query in queries:
        check_engine(query, options.engine)
    workers = Workers(thread_count(options.threads))
    within, across = (ALONE, workers) if len(queries) >= 2 * workers.threads else (workers, ALONE)

    def run_some(numbers: range) -> list[_Result]:
        some = queries[numbers.start : numbers.stop]
        found = _find(corpus, some, options.engine, within)
        return [
            finish(
                number,
                PatternHits(corpus, query, [next(found) for _ in query.windows], options.best),
            )
            for number, query in zip(numbers, some, strict=True)
        ]

    parts = across.split(len(queries), _PATTERNS_PER_PASS)
    return itertools.chain.from_iterable(across.map(run_some, parts))


def _find(
    corpus: Corpus, queries: Sequence[Query], engine: str, workers: Workers
) -> Iterator[NodeHits]:
    """Yield what each query finds on each of its strands."""
    jobs = [Job.of(corpus, query, window, engine) for query in queries for window in query.windows]
    scans = {}
    for width in {job.plan.width for job in jobs} - {0}:
        alike = [job[:3] for job in jobs if job.plan.width == width]
        scans[width] = SharedScan(corpus, alike, workers).sites()
    for query, window, plan, seeds in jobs:
        if plan is NO_SEARCH:
            yield NO_HITS
            continue
        by_paper = plan is PILLAR and has_breaks(query)
        if seeds or plan.width:
            sites = seeds.sites() if seeds else next(scans[plan.width])
        else:
            wide = window._replace(most_starts=max(window.most_starts, 2 * query.length))
            sites = all_sites(corpus.grammar, corpus.parents, wide if by_paper else window)
        if plan is SWEEP:
            from pmwed_slp._search.engines.sweep import Sweep  # as for pillar, below

            yield Sweep(corpus, query, window, sweep_sizes(query)).find(sites, workers)
            continue
        if engine == "auto" and not by_paper:
            if (crowded := crowded_sites(query, sites)) is not None:
                sites, by_paper = crowded, True
        yield _at_sites(corpus, query, window, sites, by_paper, workers)


def _at_sites(
    corpus: Corpus, query: Query, window: Window, sites: Rows, by_paper: bool, workers: Workers
) -> NodeHits:
    if not len(sites):
        return NO_HITS
    if by_paper:
        from pmwed_slp._search.engines.pillar import (
            Pillar,  # most searches need none of its many kernels
        )

        return Pillar(corpus, query, window).find(sites, workers if len(sites) > 64 else ALONE)
    shared = len(sites) * window.size * (window.before + 8) > _CELLS_WORTH_THREADS
    verify = functools.partial(
        verify_sites, corpus, query, window, workers=workers if shared else ALONE
    )
    if query.wanted is not Wanted.COUNT or len(sites) * window.most_starts <= _STARTS_HELD:
        return verify(sites)
    # A count needs no more than some of the hits at a time.
    starts = np.cumsum(sites["high"] - sites["low"])
    cuts = np.searchsorted(starts, np.arange(_STARTS_HELD, starts[-1], _STARTS_HELD), "right")
    counts = (count_hits(corpus, verify(some)) for some in np.split(sites, cuts))
    return NO_HITS._replace(only_counted=sum(counts))
