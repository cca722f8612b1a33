"""The engine sweep: the paper's Õ(nk) algorithm on the starts of each site.

All fragments are rejected or guided first. The matrices are filled only if a guide has a use for
them, and then serve all threads.
"""

from functools import partial

import numpy as np

from pmwed_slp._align.verify import BEST, FRAGMENTS
from pmwed_slp._align.workspace import Alignments
from pmwed_slp._alphabets import reverse_complement
from pmwed_slp._arrays import Ints, Rows, letters_of, runs_within
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.cursor import BACKWARD, FORWARD
from pmwed_slp._grammar.symbols import Grammar
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._paper.start_ranges import WINDOW
from pmwed_slp._paper.sweep.graph import Graph
from pmwed_slp._paper.sweep.guides import Guides, find_guides
from pmwed_slp._paper.sweep.matrices import Matrices, TooNarrow
from pmwed_slp._paper.sweep.preprocess import fill_slabs
from pmwed_slp._paper.sweep.reports import Reporter
from pmwed_slp._paper.sweep.sizes import MOST_ENTRIES, Sizes, lay_out
from pmwed_slp._paper.sweep.strips import LANES
from pmwed_slp._paper.sweep.tally import add_tally, new_tally
from pmwed_slp._paper.views import View
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.parents import Parents, root_of
from pmwed_slp._search.listing.node_hits import NO_HITS, NodeHits, count_hits
from pmwed_slp._search.query import Query, Wanted
from pmwed_slp._search.verifying.verifier import align_in_parts, enter_hits
from pmwed_slp._search.window import Window, letters_of_site
from pmwed_slp._search.workers import Workers

# Short calls let threads share the work, and Ctrl-C through.
_QUERIES_PER_CALL = 1 << 21
_CELLS_PER_CALL = 1 << 27
_STARTS_HELD = 1 << 22  # a count needs no more than some of the hits at a time


class Sweep:
    """The engine, set up for one pattern and strand. It counts its work in two tallies."""

    def __init__(
        self, corpus: Corpus, query: Query, rows: Ints, window: Window, sizes: Sizes
    ) -> None:
        """`rows` are those of the costs, if the pattern is a profile."""
        self._corpus, self._query, self._window, self._sizes = corpus, query, window, sizes
        letters, pool, budget = bytes(query.pattern), corpus.pool, query.budget
        pool.check_parse()
        as_stored = reverse_complement(letters) if window.minus else letters
        text = pool.text(pool.of_letters(letters_of(as_stored)))
        self._grammar, direction = text.grammar, BACKWARD if window.minus else FORWARD
        self._pattern = View(text.root, query.length * window.minus, direction, query.length)
        cheapest_gap = min(budget.cheapest_insertion, budget.cheapest_deletion)
        margin = max(sizes.width, sizes.full_radius) + 2 * LANES
        self._graph = Graph.of(letters_of(letters), rows, query.prices, cheapest_gap, margin)
        self._radius = sizes.narrow_radius  # until it proves too narrow
        self._matrices = self._unfilled(0, sizes.leaf, -1)  # none yet
        self.on_pattern, self.on_text = new_tally(), new_tally()

    def find(self, sites: Rows, workers: Workers) -> NodeHits:
        if self._query.wanted is not Wanted.COUNT or self._query.report == BEST:
            return self._find(sites, workers)
        helpings = runs_within(sites["high"] - sites["low"], _STARTS_HELD)
        found = (self._find(sites[some.start : some.stop], workers) for some in helpings)
        return NO_HITS._replace(only_counted=sum(count_hits(self._corpus, each) for each in found))

    def _find(self, sites: Rows, workers: Workers) -> NodeHits:
        corpus, windows = self._corpus, np.empty(len(sites), WINDOW)
        _as_windows(corpus.grammar, corpus.parents, self._window, sites, windows)
        guides = self._guides(windows, workers)
        if not len(guides.fragments):
            return NO_HITS
        while True:
            if len(guides.stretches) and self._matrices.radius != self._radius:
                self._preprocess(self._radius, workers)
            try:
                hits, runs = self._hits(windows, guides, workers)
                break
            except TooNarrow:
                # The guides' radius always serves, except for rivals of loci beyond the band.
                wider = guides.radius(self._sizes)
                self._radius = wider if wider > self._radius else self._sizes.full_radius
        models = np.arange(len(sites))
        return enter_hits(corpus, self._query, self._window, sites, models, hits, runs)

    def _guides(self, windows: Rows, workers: Workers) -> Guides:
        sizes, parts = self._sizes, []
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
        if not (leaf := self._sizes.leaf_within_memory(radius)):
            raise LimitError(
                f"the engine sweep would need more than {8 * MOST_ENTRIES >> 20:,} MiB for the "
                f"matrices of {self._query.shown}; use a lower k, or auto"
            )
        self._matrices = matrices = self._unfilled(self._query.length, leaf, radius)
        per_call = _CELLS_PER_CALL // (leaf * (2 * radius + 1) ** 2)
        for level, slabs in enumerate(matrices.levels["slabs"].tolist()):
            fill = partial(fill_slabs, self._graph, matrices, level)
            for tally in workers.map(fill, workers.split(slabs, per_call)):
                add_tally(self.on_pattern, tally)

    def _hits(self, windows: Rows, guides: Guides, workers: Workers) -> tuple[Rows, Ints]:
        query, sizes, tallies = self._query, self._sizes, []
        reporter = Reporter(
            self._grammar, self._pattern, sizes, query.prices, self._graph, self._matrices
        )

        def attempt(some: range, room: int, out: Alignments) -> None:
            part = guides._replace(fragments=guides.fragments[some.start : some.stop])
            tallies.append(reporter.report(windows, part, query.report, query.traced, out))

        columns = min(query.length, 4 * self._matrices.leaf * (sizes.edits + 1))
        cells = columns * sizes.width * (sizes.width if query.report == FRAGMENTS else 1)
        found = align_in_parts(attempt, workers, len(guides.fragments), _CELLS_PER_CALL // cells)
        for tally in tallies:
            add_tally(self.on_text, tally)
        return found


@kernel
def _as_windows(
    grammar: Grammar, parents: Parents, window: Window, sites: Rows, windows: Rows
) -> None:
    for at, site in enumerate(sites):
        root, view = root_of(parents, site.of), windows[at]
        length = grammar.symbols[root].length
        start, end, first = letters_of_site(window, site.low, site.high, length)
        view.root, view.size = root, end - start
        view.origin, view.direction = (end, BACKWARD) if window.minus else (start, FORWARD)
        view.first, view.stop = first, first + site.high - site.low
