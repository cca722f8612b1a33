"""The engine metric: pillar's driver, with the solver and the Verify for integer metrics."""

import functools

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._align.verify import FRAGMENTS, STARTS
from pmwed_slp._align.workspace import ALIGNMENT
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._errors import LimitError
from pmwed_slp._paper.ferns.weights import fits_in_a_word
from pmwed_slp._paper.metric.costs import on_all_letters
from pmwed_slp._paper.metric.entries import list_hits, match_periodic
from pmwed_slp._paper.solvers import Solver
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.pillar import Pillar, with_hits
from pmwed_slp._search.listing.node_hits import NO_HITS
from pmwed_slp._search.query import Query
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import Workers


class MetricSolver(Solver):
    _match_periodic = staticmethod(match_periodic)


class MetricPillar(Pillar):
    solver_type, list_hits = MetricSolver, staticmethod(list_hits)

    def __init__(self, corpus: Corpus, query: Query, window: Window) -> None:
        super().__init__(corpus, query, window)
        # Gaps make the matrices finer, so they are left out where no answer depends on them.
        ranked = query.report not in (STARTS, FRAGMENTS)
        self._allowance = self._allowance._replace(costs=_metric(query.budget), ranked=ranked)
        if not fits_in_a_word(self._allowance, self._verified_width()):
            raise LimitError(
                f"the engine metric cannot serve {query.shown}: k is {query.budget.k:,} times the "
                "costs' common divisor, which is too fine to be exact in 64 bits. Use auto"
            )

    def _hits_in(self, windows: Rows, have_hits: Ints, workers: Workers) -> tuple[Rows, Ints]:
        """Ferns find the hits. The band is asked only for the CIGARs of windows that have some."""
        if not self._query.traced:
            found = self._by_ferns(windows, np.arange(len(windows)), self._query.report, workers)
            hits = with_hits(np.empty(0, ALIGNMENT), found, found["window"], found["low"])
            return hits, NO_HITS.runs
        found = self._by_ferns(windows, np.flatnonzero(~have_hits), STARTS, workers)
        numbers = np.union1d(np.flatnonzero(have_hits), found["window"])
        hits, runs = super()._hits_in(windows[numbers], have_hits, workers)
        hits["window"] = numbers[hits["window"]]
        return hits, runs


@functools.lru_cache(maxsize=4)
def _metric(budget: Budget) -> Ints:
    return on_all_letters(budget.units, budget.rows, budget.columns)
