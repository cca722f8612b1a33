"""Where hits may start in windows of text, for each outcome of Analyze.

A hit matches k of 2k breaks exactly, and all but m/4 letters' worth of the regions with 4k/m edits
per letter. So each occurrence of a piece votes for the starts that it implies.
"""

import functools

import numpy as np

from pmwed_slp._align.prices import STRIDE
from pmwed_slp._arrays import Ints, Rows, nth_copies
from pmwed_slp._jit.decorators import allocating_kernel
from pmwed_slp._paper.analyze import ALMOST_PERIODIC, BREAKS, PIECE, analyze
from pmwed_slp._paper.exact import match_exactly
from pmwed_slp._paper.ferns import Allowance
from pmwed_slp._paper.periodic import match_periodic
from pmwed_slp._paper.phases import phases_from
from pmwed_slp._paper.start_ranges import POSSIBLE, START_RANGE, no_ranges, view_of
from pmwed_slp._paper.views import Reader, View

EXACT = -1  # no edit is allowed, so IPM is all it takes
_WHOLE_WEIGHT = 1 << 20  # of the pattern; lengths themselves could overflow when votes add up
_MOST_REPEATS = 256  # a longer progression votes for all that it spans


class Solver:
    def __init__(self, reader: Reader, pattern: View, allowance: Allowance, before: int) -> None:
        self._pattern, self._allowance, self._before = pattern, allowance, before
        self.outcome, self.pieces = EXACT, np.empty(0, PIECE)
        if allowance.edits:
            self.outcome, self.pieces = analyze(reader, pattern, allowance.edits)

    def find(self, reader: Reader, windows: Rows) -> Rows:
        """Return ranges of starts, by window and start, that hold every hit's start."""
        pattern, allowance = self._pattern, self._allowance
        if self.outcome == EXACT:
            return match_exactly(reader, pattern, windows)
        if self.outcome == ALMOST_PERIODIC:
            return self._periodic(reader, self.pieces[0], allowance, windows, self._before)
        votes, weights = [], []
        for piece in self.pieces:
            start, end = int(piece["start"]), int(piece["end"])
            around = windows.copy()
            around["first"] = np.maximum(windows["first"] + start - allowance.deletions, 0)
            around["stop"] += start + allowance.insertions
            edits = (
                0 if self.outcome == BREAKS else 4 * allowance.edits * (end - start) // pattern.size
            )
            if edits:
                found = self._periodic(
                    reader, piece, Allowance(_unit_costs(), *[edits] * 4), around, 0
                )
            else:
                found = match_exactly(reader, _part(pattern, start, end), around)
            votes.append(
                _spelled_out(found, -start - allowance.insertions, allowance.deletions - start)
            )
            weights.append(
                1 if self.outcome == BREAKS else -(-_WHOLE_WEIGHT * (end - start) // pattern.size)
            )
        needed = (
            allowance.edits
            if self.outcome == BREAKS
            else sum(weights) - len(weights) - _WHOLE_WEIGHT // 4
        )
        return _elected(votes, weights, needed, windows)

    def _periodic(
        self, reader: Reader, piece: Rows, allowance: Allowance, windows: Rows, before: int
    ) -> Rows:
        start, end, anchor, period = piece.tolist()
        view, square = (
            _part(self._pattern, start, end),
            _part(self._pattern, anchor, anchor + 2 * period),
        )
        phases = phases_from(reader, view, anchor - start, square, 8 * self._allowance.edits + 1)
        voting = self.outcome != ALMOST_PERIODIC
        return _periodic(reader, allowance, (view, square, phases), windows, before, voting)


def _part(view: View, start: int, end: int) -> View:
    return view._replace(origin=view.origin + view.direction * start, size=end - start)


@functools.cache
def _unit_costs() -> Ints:
    return 1 - np.eye(STRIDE, dtype=np.int64).ravel()


@allocating_kernel
def _periodic(
    reader: Reader, allowance: Allowance, pattern: tuple, windows: Rows, before: int, voting: bool
) -> Rows:
    out = no_ranges()
    for number in range(len(windows)):
        starts = max(windows[number].first, 0), windows[number].stop, before, voting
        out.state[1] = number
        out = match_periodic(reader, allowance, pattern, view_of(windows, number), starts, out)
    return out.rows[: out.state[0]]


def _spelled_out(found: Rows, to_low: int, to_high: int) -> Ints:
    """Return [window, low, high] by vote, widened as given, and with those that overlap joined."""
    is_long = found["count"] > _MOST_REPEATS
    times = np.where(is_long, 1, found["count"])
    spans = found["high"] - found["low"] + is_long * (found["count"] - 1) * found["step"]
    lows = np.repeat(found["low"], times) + nth_copies(times) * np.repeat(found["step"], times)
    votes = np.array(
        [np.repeat(found["window"], times), lows + to_low, lows + np.repeat(spans, times) + to_high]
    )
    return _covered(votes, np.ones(len(lows), np.int64), 1)


def _covered(votes: Ints, weights: Ints, needed: int) -> Ints:
    """Return [window, low, high] by longest range where the votes weigh enough."""
    windows, places = np.tile(votes[0], 2), votes[1:].ravel()
    order = np.lexsort((places, windows))  # at one place, votes begin before others end
    enough = np.cumsum(np.concatenate([weights, -weights])[order]) >= needed
    changes = order[np.flatnonzero(np.diff(enough, prepend=False))]
    return np.array([windows[changes[::2]], places[changes[::2]], places[changes[1::2]]])


def _elected(votes: list[Ints], weights: list[int], needed: int, windows: Rows) -> Rows:
    each = np.repeat(weights, [part.shape[1] for part in votes])
    window, low, high = _covered(np.concatenate(votes, axis=1), each, needed)
    found = np.ones(len(window), START_RANGE)
    found["window"], found["kind"], found["group"] = window, POSSIBLE, low
    found["low"] = np.maximum(low, np.maximum(windows["first"][window], 0))
    found["high"] = np.minimum(high, windows["stop"][window])
    return found[found["low"] < found["high"]]
