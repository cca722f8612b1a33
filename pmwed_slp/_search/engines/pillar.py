"""The engine pillar: the paper's algorithm at each site, so once for each boundary of each rule.

The solvers give ranges of starts, some of which repeat with a step. Verify takes one repeat, which
stands for the group of all. Hits that a solver is sure of are verified only for their CIGARs.
"""

import numpy as np

from pmwed_slp._align.traceback import spell
from pmwed_slp._align.verify import BEST, FRAGMENTS, LOCI, STARTS, WHOLE
from pmwed_slp._align.workspace import ALIGNMENT, Alignments, Workspace
from pmwed_slp._arrays import Ints, Rows, Strings, nth_copies
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.symbols import lengths_of, run_periods
from pmwed_slp._paper.ferns.listing import list_hits
from pmwed_slp._paper.ferns.outline import SEGMENT, most_segments
from pmwed_slp._paper.ferns.weights import Allowance
from pmwed_slp._paper.solvers import Solver
from pmwed_slp._paper.start_ranges import MOVING, START_RANGE, SURE, WINDOW
from pmwed_slp._paper.verify import Verification, verify_windows
from pmwed_slp._paper.views import Reader
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.unit_edits import unit_edits
from pmwed_slp._search.engines.views import pattern_view, place_views, site_roots, site_views
from pmwed_slp._search.listing.node_hits import ENTRY, NO_HITS, NodeHits, first_group
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.candidates import RANGE
from pmwed_slp._search.verifying.verifier import align_in_parts, enter_hits
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import ALONE, Workers

_LEAST_STARTS = 32  # per Verify
_STARTS_PER_CALL = 1 << 20  # of short patterns; for long ones, a few sites
_WINDOWS_PER_CALL = 1 << 10
_MOST_WINDOWS = 1 << 25


class Pillar:
    """The engine, set up for one pattern and strand."""

    solver_type, list_hits = Solver, staticmethod(list_hits)

    def __init__(self, corpus: Corpus, query: Query, window: Window) -> None:
        self._corpus, self._query, self._window = corpus, query, window
        self._grammar, self._pattern = pattern_view(corpus, query.pattern, window.minus)
        budget, gaps = query.budget, (query.prices.insertions, query.prices.deletions)
        self._allowance = Allowance(budget.units.ravel(), budget.k, unit_edits(query), *gaps)
        self.most_starts = max(_LEAST_STARTS, sum(gaps) + 1)

    def solver(self) -> Solver:
        report = LOCI if self._query.report == BEST else self._query.report
        if report == FRAGMENTS and self._query.traced:
            report = STARTS  # Verify will list them anyway
        reader, settings = Reader.of(self._grammar), self._corpus.settings
        thresholds = settings.answers_for_puzzle, settings.unverified_shifts
        return self.solver_type(reader, self._pattern, self._allowance, report, *thresholds)

    def periodicity(self) -> tuple[int, int]:
        return self.solver().periodicity(Reader.of(self._grammar))

    def find(self, sites: Rows, workers: Workers) -> NodeHits:
        sites = self._split_in_runs(sites)
        windows, solver = self._windows(sites), self.solver()

        def solve(some: range) -> Rows:
            start_ranges = solver.find(Reader.of(self._grammar), windows[some.start : some.stop])
            start_ranges["window"] += some.start
            return start_ranges

        parts = workers.split(len(sites), max(16, _STARTS_PER_CALL // self._query.length))
        start_ranges = np.concatenate(list(workers.map(solve, parts)))
        if not len(start_ranges):
            return NO_HITS
        if self._query.report == BEST:
            start_ranges = _may_be_best(start_ranges)
        traced = self._query.traced
        start_ranges = self._in_verifiable_parts(_hulls(start_ranges) if traced else start_ranges)
        narrow = self._as_sites(start_ranges, sites, windows)
        # On the minus strand, the longest of the hits that have one start comes first.
        ties = np.arange(len(narrow)) * self._pattern.direction
        order = np.lexsort((ties, narrow["low"], start_ranges["window"]))
        start_ranges, narrow = start_ranges[order], narrow[order]

        windows, have_hits = self._windows(narrow), start_ranges["kind"] & SURE > 0
        is_sure = have_hits & (not traced)
        sure, unsure = np.flatnonzero(is_sure), np.flatnonzero(~is_sure)
        hits, runs = self._hits_in(windows[unsure], have_hits[unsure], workers)
        hits["window"] = unsure[hits["window"]]
        if len(sure):
            hits = with_hits(hits, start_ranges[sure], sure, windows["first"][sure])
        if not len(hits):
            return NO_HITS
        models = np.arange(len(narrow))
        found = enter_hits(self._corpus, self._query, self._window, narrow, models, hits, runs)
        return self._grouped(found, start_ranges[hits["window"]])

    def verify(self, sites: Rows, workers: Workers) -> NodeHits:
        """Do without the solvers and ferns, which know no overhang. Sites have `most_starts`."""
        hits, runs = self._verify(self._windows(sites), self._query.report, True, workers)
        models = np.arange(len(sites))
        return enter_hits(self._corpus, self._query, self._window, sites, models, hits, runs)

    def realign(self, variants: Rows) -> Strings:
        """Return the CIGARs of these fragments, which must be hits."""
        windows = np.ones(len(variants), WINDOW)
        windows["first"], stretches = 0, (variants["root"], variants["start"], variants["length"])
        place_views(self._corpus, windows, *stretches, self._window.minus)
        hits, runs = self._verify(windows, WHOLE, True, ALONE)
        return spell(runs, hits["runs_end"].copy())

    def _hits_in(self, windows: Rows, have_hits: Ints, workers: Workers) -> tuple[Rows, Ints]:
        """`have_hits` tells the windows in which the solver has seen some."""
        return self._verify(windows, self._query.report, self._query.traced, workers)

    def _verify(
        self, windows: Rows, report: int, traced: bool, workers: Workers
    ) -> tuple[Rows, Ints]:
        if not len(windows):
            return np.empty(0, ALIGNMENT), NO_HITS.runs
        prices, allowance, pattern = self._query.prices, self._allowance, self._pattern
        gaps, extra = prices.insertions + prices.deletions, self._window.size - pattern.size
        edits, settings = allowance.edits, self._corpus.settings
        cells = settings.submatrices_for_ferns * (edits + 1) * self._verified_width() ** 2
        most_cells = max(settings.cells_for_ferns, cells)
        for_ferns = np.zeros(len(windows), np.uint8)

        def attempt(some: range, capacity: int, out: Alignments) -> None:
            rows, reader = min(pattern.size, capacity), Reader.of(self._grammar)
            workspace = Workspace.of_size(
                rows, rows + extra + self.most_starts, gaps, edits, capacity
            )
            job = Verification(some.start, some.stop, report, traced, most_cells, for_ferns)
            segments = np.empty(most_segments(pattern.size, edits), SEGMENT)
            verify_windows(
                reader, prices, allowance, pattern, windows, job, segments, workspace, out
            )

        per_call = self._windows_per_call()
        hits, runs = align_in_parts(self._corpus, attempt, workers, len(windows), per_call)
        if len(left := np.flatnonzero(for_ferns)):
            found = self._by_ferns(windows, left, report, workers)
            hits = with_hits(hits, found, found["window"], found["low"])
        return hits, runs

    def _by_ferns(self, windows: Rows, numbers: Ints, report: int, workers: Workers) -> Rows:
        """Return the sure hits of the windows with these numbers."""

        def listed(some: range) -> Rows:
            own, reader = numbers[some.start : some.stop], Reader.of(self._grammar)
            found = self.list_hits(reader, self._allowance, self._pattern, windows[own], report)
            found["window"] = own[found["window"]]
            return found

        parts = workers.map(listed, workers.split(len(numbers), self._windows_per_call()))
        return np.concatenate([np.empty(0, START_RANGE), *parts])

    def _windows_per_call(self) -> int:
        return _WINDOWS_PER_CALL // (1 + self._allowance.edits // 8) ** 2

    def _verified_width(self) -> int:
        extra = self._window.size - self._pattern.size
        return self.most_starts + extra + 2 * self._query.prices.deletions

    def _windows(self, sites: Rows) -> Rows:
        return site_views(self._corpus, self._window, sites)

    def _split_in_runs(self, sites: Rows) -> Rows:
        """Split a run's site where its windows begin to fit in one copy fewer."""
        roots, middles = site_roots(self._corpus, sites), sites["high"].copy()
        periods = run_periods(self._corpus.grammar, roots)
        in_run = (sites["of"] < self._corpus.parents.first_record) & (periods > 0)
        lengths = lengths_of(self._corpus.grammar, roots[in_run])
        middles[in_run] = (lengths - self._window.size) % periods[in_run] + 1
        halves = np.repeat(sites, 2)
        halves["high"][::2] = halves["low"][1::2] = np.clip(middles, sites["low"], sites["high"])
        return halves[halves["low"] < halves["high"]]

    def _in_verifiable_parts(self, start_ranges: Rows) -> Rows:
        parts = -((start_ranges["low"] - start_ranges["high"]) // self.most_starts)
        if parts.sum(dtype=float) > _MOST_WINDOWS:
            raise LimitError(
                f"{self._query.shown} would have to be verified at more than {_MOST_WINDOWS:,} "
                "places, which would not fit in memory; use a lower k"
            )
        start_ranges = np.repeat(start_ranges, parts)
        start_ranges["low"] += nth_copies(parts) * self.most_starts
        start_ranges["high"] = np.minimum(
            start_ranges["high"], start_ranges["low"] + self.most_starts
        )
        return start_ranges

    def _as_sites(self, start_ranges: Rows, sites: Rows, windows: Rows) -> Rows:
        """Return, of each range, the repeat that comes first in the forward text."""
        wide, first = sites[start_ranges["window"]], windows["first"][start_ranges["window"]]
        narrow = np.empty(len(start_ranges), RANGE)
        narrow["of"], narrow["low"] = wide["of"], wide["low"] + start_ranges["low"] - first
        if self._window.minus:
            last_high = start_ranges["high"] + (start_ranges["count"] - 1) * start_ranges["step"]
            narrow["low"] = wide["high"] - (last_high - first)
        narrow["high"] = narrow["low"] + start_ranges["high"] - start_ranges["low"]
        return narrow

    def _grouped(self, found: NodeHits, start_ranges: Rows) -> NodeHits:
        """Move the entries whose ranges repeat into groups, each in place of its first entry."""
        entries, repeating = found.entries, start_ranges["count"] > 1
        if not repeating.any():
            return found
        opens = repeating & _opens_group(start_ranges)
        members, groups = entries[repeating], first_group(self._corpus) + np.cumsum(opens) - 1
        members["node"], members["count"] = groups[repeating], start_ranges["count"][repeating]
        entries["target"][opens], entries["offset"][opens] = groups[opens], 0
        moving = self._query.traced and (start_ranges["kind"] & MOVING).any()
        return found._replace(
            entries=np.concatenate([entries[opens | ~repeating], members], dtype=ENTRY),
            periods=start_ranges["step"][opens],
            realign=self.realign if moving else None,
        )


def with_hits(hits: Rows, sure: Rows, windows: Ints, starts: Ints) -> Rows:
    """Add hits that have no CIGARs, and keep all in the order of their windows."""
    known = np.zeros(len(sure), ALIGNMENT)
    known["window"], known["start"] = windows, starts
    for field in ("length", "cost", "gaps"):
        known[field] = sure[field]
    hits = np.concatenate([hits, known]) if len(hits) else known
    return hits.take(np.argsort(hits["window"], kind="stable"))


def _may_be_best(start_ranges: Rows) -> Rows:
    """Of each window's sure hits, keep the first and the last of the best."""
    kept = start_ranges["kind"] & SURE == 0
    numbers = np.flatnonzero(~kept)
    sure = start_ranges[numbers]
    for place in (sure["low"], -(sure["low"] + (sure["count"] - 1) * sure["step"])):
        order = np.lexsort((place, -sure["length"], sure["gaps"], sure["cost"], sure["window"]))
        kept[numbers[order[np.diff(sure["window"][order], prepend=-1) != 0]]] = True
    return start_ranges[kept]


def _opens_group(start_ranges: Rows) -> Ints:
    windows, groups = start_ranges["window"], start_ranges["group"]
    return np.append(True, (windows[1:] != windows[:-1]) | (groups[1:] != groups[:-1]))[
        : len(groups)
    ]


def _hulls(start_ranges: Rows) -> Rows:
    """Join the ranges of each group, for one Verify to take them together."""
    opens = _opens_group(start_ranges)
    hulls = start_ranges[opens]
    hulls["high"] = start_ranges["high"][np.roll(opens, -1)]
    return hulls
