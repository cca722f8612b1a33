"""The engine sweep: the paper's Õ(nk) algorithm on the starts of each site.

All fragments are rejected or guided first. The matrices are filled only if a guide has a use for
them, and then serve all threads.
"""

from functools import partial

import numpy as np

from pmwed_slp._align.verify import BEST, FRAGMENTS
from pmwed_slp._align.workspace import Alignments
from pmwed_slp._arrays import Int32s, Ints, Rows, letters_of, runs_within
from pmwed_slp._errors import LimitError
from pmwed_slp._paper.sweep.columns import LANES
from pmwed_slp._paper.sweep.graph import Graph
from pmwed_slp._paper.sweep.guides import Guides, find_guides
from pmwed_slp._paper.sweep.matrices import Matrices, TooNarrow
from pmwed_slp._paper.sweep.preprocess import fill_slabs
from pmwed_slp._paper.sweep.reports import Reporter
from pmwed_slp._paper.sweep.sizes import Sizes, lay_out
from pmwed_slp._paper.sweep.tally import add_tally, new_tally
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.views import pattern_view, site_views
from pmwed_slp._search.listing.node_hits import NO_HITS, NodeHits, count_hits
from pmwed_slp._search.query import Query, Wanted
from pmwed_slp._search.verifying.verifier import align_in_parts, enter_hits
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import Workers

# Short calls let threads share the work, and Ctrl-C through.
_QUERIES_PER_CALL = 1 << 21
_CELLS_PER_CALL = 1 << 27


class Sweep:
    """The engine, set up for one pattern and strand. It counts its work in two tallies."""

    def __init__(
        self, corpus: Corpus, query: Query, rows: Int32s, window: Window, sizes: Sizes
    ) -> None:
        """`rows` are those of the costs, if the pattern is a profile."""
        self._corpus, self._query, self._window, self.sizes = corpus, query, window, sizes
        letters, budget = bytes(query.pattern), query.budget
        self._grammar, self._pattern = pattern_view(corpus, letters, window.minus)
        cheapest_gap = min(budget.cheapest_insertion, budget.cheapest_deletion)
        margin = max(sizes.width, sizes.full_radius) + 2 * LANES
        self._graph = Graph.of(letters_of(letters), rows, query.prices, cheapest_gap, margin)
        self._radius = sizes.narrow_radius  # until it proves too narrow
        self.matrices = self._unfilled(0, sizes.leaf, -1)  # none yet
        self.on_pattern, self.on_text = new_tally(), new_tally()

    def find(self, sites: Rows, workers: Workers) -> NodeHits:
        if self._query.wanted is not Wanted.COUNT or self._query.report == BEST:
            return self._find(sites, workers)
        chunks = runs_within(sites["high"] - sites["low"], 4 * self._corpus.settings.starts_held)
        found = (self._find(sites[some.start : some.stop], workers) for some in chunks)
        return NO_HITS._replace(only_counted=sum(count_hits(self._corpus, each) for each in found))

    def _find(self, sites: Rows, workers: Workers) -> NodeHits:
        corpus, windows = self._corpus, site_views(self._corpus, self._window, sites)
        guides = self._guides(windows, workers)
        if not len(guides.fragments):
            return NO_HITS
        while True:
            if len(guides.stretches) and self.matrices.radius != self._radius:
                self._preprocess(self._radius, workers)
            try:
                hits, runs = self._hits(windows, guides, workers)
                break
            except TooNarrow:
                # The guides' radius always serves, except for rivals of loci beyond the band.
                wider = guides.radius(self.sizes)
                self._radius = wider if wider > self._radius else self.sizes.full_radius
        models = np.arange(len(sites))
        return enter_hits(corpus, self._query, self._window, sites, models, hits, runs)

    def _guides(self, windows: Rows, workers: Workers) -> Guides:
        sizes, parts = self.sizes, []
        per_site = sizes.wave_entries() * (self._window.most_starts // sizes.starts + 1)
        find = partial(find_guides, self._grammar, self._pattern, windows, sizes=sizes)
        calls = workers.split(len(windows), _QUERIES_PER_CALL // per_site)
        for guides, tally in workers.map(find, calls or [range(0)]):
            parts.append(guides)
            add_tally(self.on_text, tally)
        return Guides.joined(parts)

    @staticmethod
    def _unfilled(length: int, leaf: int, radius: int) -> Matrices:
        levels, entries = lay_out(length, leaf, radius)
        return Matrices(leaf, radius, levels, np.empty(entries, np.int64))

    def _preprocess(self, radius: int, workers: Workers) -> None:
        most_entries = self._corpus.settings.most_sweep_entries
        if not (leaf := self.sizes.leaf_within_memory(radius, most_entries)):
            raise LimitError(
                f"the engine sweep would need more than {8 * most_entries >> 20:,} MiB for the "
                f"matrices of {self._query.shown}; use a lower k, or auto"
            )
        self.matrices = matrices = self._unfilled(self._query.length, leaf, radius)
        per_call = _CELLS_PER_CALL // (leaf * (2 * radius + 1) ** 2)
        for level, slabs in enumerate(matrices.levels["slabs"].tolist()):
            fill = partial(fill_slabs, self._graph, matrices, level)
            for tally in workers.map(fill, workers.split(slabs, per_call)):
                add_tally(self.on_pattern, tally)

    def _hits(self, windows: Rows, guides: Guides, workers: Workers) -> tuple[Rows, Ints]:
        query, sizes, tallies = self._query, self.sizes, []
        reporter = Reporter(
            self._grammar, self._pattern, sizes, query.prices, self._graph, self.matrices
        )

        def attempt(some: range, capacity: int, out: Alignments) -> None:
            part = guides._replace(fragments=guides.fragments[some.start : some.stop])
            tallies.append(reporter.report(windows, part, query.report, query.traced, out))

        columns = min(query.length, 4 * self.matrices.leaf * (sizes.edits + 1))
        cells = columns * sizes.width * (sizes.width if query.report == FRAGMENTS else 1)
        per_call = _CELLS_PER_CALL // cells
        found = align_in_parts(self._corpus, attempt, workers, len(guides.fragments), per_call)
        for tally in tallies:
            add_tally(self.on_text, tally)
        return found
