"""The engine pillar: the paper's algorithm at each site, so once for each boundary of each rule.

The solvers give ranges of starts, some of which repeat with a step. Verify takes one repeat, which
stands for the group of all. To count starts that a solver is sure of, nothing is verified.
"""

import numpy as np

from pmwed_slp._align.traceback import spell
from pmwed_slp._align.verify import STARTS, WHOLE
from pmwed_slp._align.workspace import ALIGNMENT, Alignments, Workspace
from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Ints, Rows, Strings, letters_of, nth_copies
from pmwed_slp._grammar.cursor import BACKWARD, FORWARD
from pmwed_slp._grammar.rules import export_rules, mirrored, translated
from pmwed_slp._grammar.symbols import RUN
from pmwed_slp._grammar.text import Text
from pmwed_slp._paper.ferns import Allowance
from pmwed_slp._paper.outline import CUT, most_cuts
from pmwed_slp._paper.solvers import Solver
from pmwed_slp._paper.start_ranges import MOVING, SURE, WINDOW
from pmwed_slp._paper.verify import verify_windows
from pmwed_slp._paper.views import Reader, View
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.unit_edits import unit_edits
from pmwed_slp._search.listing.node_hits import ENTRY, NO_HITS, NodeHits, first_group
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.candidates import RANGE
from pmwed_slp._search.verifying.verifier import align_in_parts, enter_hits
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import ALONE, Workers

_LEAST_STARTS = 32  # per Verify
_STARTS_PER_CALL = 1 << 20  # of short patterns; for long ones, a few sites
_WINDOWS_PER_CALL = 1 << 10


class Pillar:
    """The engine, set up for one pattern and strand."""

    def __init__(self, corpus: Corpus, query: Query, window: Window) -> None:
        self._corpus, self._query, self._window = corpus, query, window
        text = _in_corpus(corpus, query.pattern, window.minus)
        self._grammar, self._direction = text.grammar, BACKWARD if window.minus else FORWARD
        self._pattern = View(text.root, query.length * window.minus, self._direction, query.length)
        prices, self._edits = query.prices, unit_edits(query)
        self._most_starts = max(_LEAST_STARTS, prices.insertions + prices.deletions + 1)

    def solver(self) -> Solver:
        budget, prices = self._query.budget, self._query.prices
        gaps = prices.insertions, prices.deletions
        allowance = Allowance(budget.units.ravel(), budget.k, self._edits, *gaps)
        return Solver(Reader.of(self._grammar), self._pattern, allowance, self._window.before)

    def find(self, sites: Rows, workers: Workers) -> NodeHits:
        sites = self._split_in_runs(sites)
        windows, solver = self._windows(sites), self.solver()

        def solve(some: range) -> Rows:
            start_ranges = solver.find(Reader.of(self._grammar), windows[some.start : some.stop])
            start_ranges["window"] += some.start
            return start_ranges

        parts = workers.split(len(sites), max(16, _STARTS_PER_CALL // self._query.length))
        start_ranges = np.concatenate(list(workers.map(solve, parts)))
        counting = self._query.report == STARTS and not self._query.traced
        start_ranges = self._in_verifiable_parts(start_ranges if counting else _hulls(start_ranges))
        narrow = self._as_sites(start_ranges, sites, windows)
        order = np.lexsort((narrow["low"], start_ranges["window"]))
        start_ranges, narrow = start_ranges[order], narrow[order]

        windows = self._windows(narrow)
        sure = np.flatnonzero(start_ranges["kind"] & SURE * counting)
        unsure = np.setdiff1d(np.arange(len(narrow)), sure, assume_unique=True)
        hits, runs = self._verify(windows[unsure], self._query.report, self._query.traced, workers)
        hits["window"] = unsure[hits["window"]]
        if len(sure):
            widths = (windows["stop"] - windows["first"])[sure]
            known = np.zeros(widths.sum(), ALIGNMENT)
            known["window"] = np.repeat(sure, widths)
            known["start"] = windows["first"][known["window"]] + nth_copies(widths)
            hits = np.concatenate([hits, known])
            hits = hits[np.argsort(hits["window"], kind="stable")]
        if not len(hits):
            return NO_HITS
        models = np.arange(len(narrow))
        found = enter_hits(self._corpus, self._query, self._window, narrow, models, hits, runs)
        return self._grouped(found, start_ranges[hits["window"]])

    def realign(self, variants: Rows) -> Strings:
        """Return the CIGARs of these fragments, which must be hits."""
        windows = np.ones(len(variants), WINDOW)
        windows["root"], windows["size"], windows["first"] = variants["root"], variants["length"], 0
        windows["origin"] = variants["start"] + variants["length"] * self._window.minus
        windows["direction"] = self._direction
        hits, runs = self._verify(windows, WHOLE, True, ALONE)
        return spell(runs, hits["runs_end"].copy())

    def _verify(
        self, windows: Rows, report: int, traced: bool, workers: Workers
    ) -> tuple[Rows, Ints]:
        prices, edits = self._query.prices, self._edits
        gaps, extra = prices.insertions + prices.deletions, self._window.size - self._query.length

        def attempt(some: range, room: int, out: Alignments) -> None:
            rows = min(self._query.length, room)
            workspace = Workspace.of_size(rows, rows + extra + self._most_starts, gaps, edits, room)
            job, cuts = (
                (some.start, some.stop, report, traced, edits),
                np.empty(most_cuts(edits), CUT),
            )
            verify_windows(
                Reader.of(self._grammar), prices, self._pattern, windows, job, cuts, workspace, out
            )

        return align_in_parts(
            attempt, workers, len(windows), _WINDOWS_PER_CALL // (1 + edits // 8) ** 2
        )

    def _roots(self, sites: Rows) -> Ints:
        parents, roots = self._corpus.parents, sites["of"].copy()
        in_record = roots >= parents.first_record
        roots[in_record] = parents.roots[roots[in_record] - parents.first_record]
        return roots

    def _windows(self, sites: Rows) -> Rows:
        window, windows = self._window, np.empty(len(sites), WINDOW)
        windows["root"], windows["direction"] = self._roots(sites), self._direction
        end = sites["high"] - 1 + window.size
        start = np.maximum(sites["low"], 0)
        stop = np.minimum(end, self._grammar.symbols["length"][windows["root"]])
        windows["origin"], windows["size"] = stop if window.minus else start, stop - start
        windows["first"] = window.before - (end - stop if window.minus else start - sites["low"])
        windows["stop"] = windows["first"] + sites["high"] - sites["low"]
        return windows

    def _split_in_runs(self, sites: Rows) -> Rows:
        """Split a run's site where its windows begin to fit in one copy fewer."""
        symbols = self._grammar.symbols
        rules = symbols[self._roots(sites)]
        in_run = (sites["of"] < self._corpus.parents.first_record) & (rules["kind"] == RUN)
        periods = symbols["length"][self._grammar.children[rules["first"][in_run]]]
        middles = sites["high"].copy()
        middles[in_run] = (rules["length"][in_run] - self._window.size) % periods + 1
        halves = np.repeat(sites, 2)
        halves["high"][::2] = halves["low"][1::2] = np.clip(middles, sites["low"], sites["high"])
        return halves[halves["low"] < halves["high"]]

    def _in_verifiable_parts(self, start_ranges: Rows) -> Rows:
        parts = -((start_ranges["low"] - start_ranges["high"]) // self._most_starts)
        start_ranges = np.repeat(start_ranges, parts)
        start_ranges["low"] += nth_copies(parts) * self._most_starts
        start_ranges["high"] = np.minimum(
            start_ranges["high"], start_ranges["low"] + self._most_starts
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


def _in_corpus(corpus: Corpus, pattern: bytes | Text, minus: bool) -> Text:
    """Return the pattern, or its reverse complement, in a grammar that holds the records too."""
    pool = corpus.pool
    pool.check_parse()
    if isinstance(pattern, bytes):
        letters = pattern.translate(COMPLEMENT)[::-1] if minus else pattern
        return pool.text(pool.of_letters(letters_of(letters)))
    if not minus:
        return pattern
    rules = export_rules(pattern.grammar, np.array([pattern.root]))
    return pool.text(pool.of_rules(mirrored(translated(rules, COMPLEMENT)))[0])
