"""Where hits may start in windows of text, for each outcome of Analyze.

A hit matches k of 2k breaks exactly, and all but m/4 letters' worth of the regions with 4k/m edits
per letter. So each occurrence of a piece votes for the starts that it implies.
"""

import functools

import numpy as np

from pmwed_slp._align.prices import STRIDE
from pmwed_slp._align.verify import STARTS
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._paper.analyze import ALMOST_PERIODIC, BREAKS, PIECE, analyze
from pmwed_slp._paper.exact import match_exactly
from pmwed_slp._paper.ferns.weights import Allowance
from pmwed_slp._paper.periodic.cells import PLAIN_PERIODS
from pmwed_slp._paper.periodic.passes import Periodic, match_periodic
from pmwed_slp._paper.periodic.phases import phases_from
from pmwed_slp._paper.views import Reader, View
from pmwed_slp._paper.votes import elected, votes_of

EXACT = -1  # no edit is allowed, so IPM is all it takes
_WHOLE_WEIGHT = 1 << 20  # of the pattern; lengths themselves could overflow when votes add up
_MOST_ENTRIES = 1 << 27  # in a puzzle's matrices


class Solver:
    """`report` is STARTS, LOCI or FRAGMENTS.

    Up to `few_answers` are left to Verify, in place of a puzzle. In a repetitive region, up to
    `shifts_per_edit` shifts for each of its edits vote without being verified.
    """

    _match_periodic = staticmethod(match_periodic)

    def __init__(
        self,
        reader: Reader,
        pattern: View,
        allowance: Allowance,
        report: int,
        few_answers: int,
        shifts_per_edit: int,
    ) -> None:
        self._pattern, self._allowance, self._report = pattern, allowance, report
        self._few_answers, self._shifts_per_edit = few_answers, shifts_per_edit
        self.outcome, self.pieces = EXACT, np.empty(0, PIECE)
        if allowance.edits:
            self.outcome, self.pieces = analyze(reader, pattern, allowance.edits)

    def find(self, reader: Reader, windows: Rows) -> Rows:
        """Return ranges of starts, by window and start, that hold every hit's start."""
        pattern, allowance = self._pattern, self._allowance
        if self.outcome == EXACT:
            return match_exactly(reader, pattern, windows)
        if self.outcome == ALMOST_PERIODIC:
            return self._match_periodic(reader, allowance, self._periodic(reader, 0), windows)
        votes, weights = [], []
        for number, (start, end, _, _) in enumerate(self.pieces.tolist()):
            around = windows.copy()
            around["first"] = np.maximum(windows["first"] + start - allowance.deletions, 0)
            around["stop"] += start + allowance.insertions
            edits = 4 * allowance.edits * (end - start) // pattern.size
            if edits and self.outcome != BREAKS:
                unit_allowance = Allowance(_unit_costs(), edits, edits, edits, edits, ranked=False)
                region = self._region(reader, number)
                found = self._match_periodic(reader, unit_allowance, region, around)
            else:
                found = match_exactly(reader, _part(pattern, start, end), around)
            low, high = -start - allowance.insertions, allowance.deletions - start
            votes.append(votes_of(found, low, high))
            weights.append(-(-_WHOLE_WEIGHT * (end - start) // pattern.size))
        if self.outcome == BREAKS:
            return elected(votes, [1] * len(votes), allowance.edits, windows)
        needed = sum(weights) - len(weights) - _WHOLE_WEIGHT // 4  # each weight was rounded up
        return elected(votes, weights, needed, windows)

    def periodicity(self, reader: Reader) -> tuple[int, int]:
        """The period of an almost periodic pattern and its edits against that, or else zeros."""
        if self.outcome != ALMOST_PERIODIC:
            return 0, 0
        return int(self.pieces["period"][0]), len(self._periodic(reader, 0).phases.starts) - 1

    def _periodic(self, reader: Reader, number: int) -> Periodic:
        start, end, phase_zero, period = self.pieces[number].tolist()
        view, edits = _part(self._pattern, start, end), self._allowance.edits
        plain = _part(self._pattern, phase_zero, phase_zero + PLAIN_PERIODS * period)
        square = _part(plain, 0, 2 * period)
        phases = phases_from(reader, view, phase_zero - start, square, 8 * edits + 1)
        few_answers = self._few_answers + edits // 32
        return Periodic(view, plain, phases, self._report, 0, few_answers, _MOST_ENTRIES)

    def _region(self, reader: Reader, number: int) -> Periodic:
        region = self._periodic(reader, number)
        few_shifts = self._shifts_per_edit * len(region.phases.starts)
        return region._replace(report=STARTS, few_shifts=few_shifts, few_answers=0)


def _part(view: View, start: int, end: int) -> View:
    return view._replace(origin=view.origin + view.direction * start, size=end - start)


@functools.cache
def _unit_costs() -> Ints:
    return 1 - np.eye(STRIDE, dtype=np.int64).ravel()
