"""The engines of the paper, which take one pattern and strand at a time.

Each is imported when it is used, as most searches need none of their many kernels.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.plan import SHORTEST_FOR_SWEEP
from pmwed_slp._search.listing.node_hits import NO_HITS, NodeHits
from pmwed_slp._search.planning.pillar_engine import crowded_sites, has_breaks
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.sites import all_sites, sites_of
from pmwed_slp._search.window import JOB, Window
from pmwed_slp._search.workers import ALONE, Workers

_SITES_WORTH_THREADS = 64
_EDITS_WORTH_METRIC = 48


def solves(engine: str, query: Query) -> bool:
    """For a pattern that is short beside k, the algorithm of pillar is Verify alone."""
    return engine == "sweep" or has_breaks(query)


def takeover(
    corpus: Corpus, query: Query, rows: Ints, sites: Rows, verify: Callable[[Rows], object]
) -> tuple[str, Rows] | None:
    """Return the engine that is quicker than Verify at what a filter left, with its sites."""
    if query.budget.overhang <= query.budget.k:
        return None
    crowded = crowded_sites(corpus, query, sites)
    if query.length >= SHORTEST_FOR_SWEEP:
        from pmwed_slp._search.planning.for_sweep import beats_verify, slows_pillar, suits_breaks

        if crowded is None or slows_pillar(query):
            if beats_verify(query, rows, sites, verify):
                return "pillar" if suits_breaks(query, sites) else "sweep", sites
            if query.report == FRAGMENTS:
                return None
    return None if crowded is None else ("pillar", crowded)


class Solving(NamedTuple):
    engine: str
    corpus: Corpus
    query: Query
    workers: Workers
    rows: Ints  # of the costs, if the pattern is a profile
    is_auto: bool  # if so, pillar may give way to metric

    def everywhere(self, window: Window, whole: bool) -> NodeHits:
        return self._solve(window, all_sites(self.corpus, self._widened(window), whole))

    def at(self, window: Window, sites: Rows) -> NodeHits:
        """Take over from a filter. pillar is given hulls, which may span windows of lower nodes."""
        if self.engine == "pillar":
            job, spans = np.array([self._widened(window)], JOB), np.array([[0, len(sites)]])
            whole = bool(sites["of"].max() < self.corpus.parents.first_record)
            sites = sites_of(self.corpus, job, sites, spans, 1, whole).ranges
        return self._solve(window, sites)

    def _widened(self, window: Window) -> Window:
        most_starts = max(window.most_starts, 2 * self.query.length * (self.engine != "sweep"))
        return window._replace(most_starts=most_starts)

    def _solve(self, window: Window, sites: Rows) -> NodeHits:
        if not len(sites):
            return NO_HITS
        if self.engine == "sweep":
            from pmwed_slp._search.engines.sweep import Sweep
            from pmwed_slp._search.planning.for_sweep import sweep_sizes

            sizes = sweep_sizes(self.query, self.rows)
            sweep = Sweep(self.corpus, self.query, self.rows, window, sizes)
            return sweep.find(sites, self.workers)
        workers = self.workers if len(sites) > _SITES_WORTH_THREADS else ALONE
        from pmwed_slp._search.engines.pillar import Pillar

        pillar, by_metric = Pillar(self.corpus, self.query, window), self.engine == "metric"
        if self.is_auto and self.query.budget.edits >= _EDITS_WORTH_METRIC:
            from pmwed_slp._search.planning.for_metric import beats_pillar

            by_metric = beats_pillar(self.query, *pillar.periodicity())
        if by_metric:
            from pmwed_slp._search.engines.metric import MetricEngine

            return MetricEngine(self.corpus, self.query, window).find(sites, workers)
        return pillar.find(sites, workers)
