"""The hits of consecutive patterns. Those with few are listed together, and others one by one."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol

import numpy as np

from pmwed_slp._align.traceback import spell
from pmwed_slp._arrays import runs_within, steps
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.listing.climb import Shifts, climb
from pmwed_slp._search.listing.matches import matches_of
from pmwed_slp._search.listing.node_hits import JobHits
from pmwed_slp._search.listing.pattern_hits import PatternHits
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.query import Wanted

_SAFE_SUM = 1 << 62
_BATCHES_CLIMBED = 8  # a pattern with more rows has them made as they are read


class Listing(Protocol):
    """The answer for one or more consecutive patterns."""

    held: int  # about how many rows it holds in memory

    def counts(self) -> list[int]: ...

    def batches(self) -> Iterator[Batch]: ...


class FewHits:
    def __init__(self, counts: list[int], batches: list[Batch]) -> None:
        self._counts, self._batches = counts, batches
        self.held = sum(counts) if batches else 0

    def counts(self) -> list[int]:
        return self._counts

    def batches(self) -> Iterator[Batch]:
        return iter(self._batches)


def listings(corpus: Corpus, panel: Panel, first: int, found: JobHits) -> Iterator[Listing]:
    """Answer for the patterns from `first` on, whose jobs found these hits."""
    strands, best = len(panel.windows), panel.options.best
    patterns = (len(found.first_entries) - 1) // strands

    def alone(number: int) -> PatternHits:
        jobs = range(number * strands, (number + 1) * strands)
        hits = [found.part(job, job + 1).hits for job in jobs]
        return PatternHits(
            corpus, panel.first + first + number, panel.query(first + number), hits, best
        )

    per_letter = strands * (panel.prices.insertions + panel.prices.deletions + 1)
    if corpus.size * per_letter * patterns > _SAFE_SUM or (
        panel.wanted is Wanted.PLACES and not best
    ):
        yield from map(alone, range(patterns))
        return
    entries, so_far = found.hits.entries, np.zeros(len(found.hits.entries) + 1, np.int64)
    if len(entries):
        (next(corpus.occurrences())[entries["node"]] * entries["count"]).cumsum(out=so_far[1:])
    counts = steps(so_far[found.first_entries[::strands]])
    if panel.wanted is Wanted.COUNT or not len(entries):
        yield FewHits(counts.tolist(), [])
        return
    settings = corpus.settings
    for some in runs_within(counts, settings.rows_per_batch):
        own = found.part(some.start * strands, some.stop * strands)
        own_counts = counts[some.start : some.stop].tolist()
        variants = len(own.hits.variants)
        if (
            own_counts[0] <= _BATCHES_CLIMBED * settings.rows_per_batch
            and Shifts.of(corpus, variants).hold(len(some))
            and variants * panel.windows[0].size <= settings.letters_per_batch
        ):
            yield _climbed(corpus, panel, first + some.start, own, own_counts)
        else:
            yield from map(alone, some)


def _climbed(
    corpus: Corpus, panel: Panel, first: int, found: JobHits, counts: list[int]
) -> FewHits:
    variants, firsts = found.hits.variants, found.first_entries[:: len(panel.windows)].copy()
    by_job = np.array([int(window.minus) for window in panel.windows] * len(counts))
    minus = by_job.repeat(steps(found.first_variants))
    columns, first_rows = climb(
        corpus, found.hits, firsts, counts, minus, panel.prices.unit, panel.options.best
    )
    counts = steps(first_rows).tolist() if panel.options.best else counts
    if not panel.traced:
        return FewHits(counts, [])
    cigars = spell(found.hits.runs, variants["runs_end"].copy())
    matches = matches_of(corpus.grammar, variants, minus)
    size = corpus.settings.rows_per_batch
    batches = [
        Batch._make([number, *columns[:, at : min(at + size, high)], cigars, matches, None])
        for number, (low, high) in enumerate(pairwise(first_rows.tolist()), panel.first + first)
        for at in range(low, high, size)
    ]
    return FewHits(counts, batches)
