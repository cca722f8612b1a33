"""Hits, read from a fern or from its products with vectors.

Carried up from the last row, a vector of tie-breaks gives each start's best fragment, and carried
down each end's. A locus is best in both. A row of the fern holds all fragments of one start.
"""

from typing import NamedTuple

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import step
from pmwed_slp._paper.ferns.weights import Weights
from pmwed_slp._paper.start_ranges import StartRanges, note_hit


class Frame(NamedTuple):
    """Where a fern lies in the text, which of its starts are wanted, and how its hits repeat."""

    top: int  # the position of the first vertex of its first row
    bottom: int  # and of its last row
    first: int
    stop: int
    repeats: tuple[int, int]
    kind: int


@step
def set_tie_breaks(weights: Weights, vector: Ints, upwards: bool, low: int, high: int) -> None:
    """Let paths begin from `low` up to `high`, such that the longer fragment wins a tie."""
    for at in range(len(vector)):
        tie_break = len(vector) - 1 - at if upwards else at
        vector[at] = tie_break if low <= at < high else weights.dead


@step
def note_best(
    out: StartRanges, weights: Weights, frame: Frame, by_start: Ints, by_end: Ints
) -> None:
    """Note each start's best fragment: if `by_end` is not empty, only those that are loci."""
    tie_break = (1 << weights.gaps_shift) - 1
    for start in range(frame.first - frame.top, frame.stop - frame.top):
        if by_start[start] < weights.dead:
            end = len(by_start) - 1 - (by_start[start] & tie_break)
            if not len(by_end) or by_end[end] & tie_break == start:
                _note(out, weights, frame, start, end, by_start[start])


@step
def note_row(out: StartRanges, weights: Weights, frame: Frame, start: int, row: Ints) -> None:
    for end in range(len(row)):
        if row[end] < weights.dead:
            _note(out, weights, frame, start, end, row[end])


@step
def _note(
    out: StartRanges, weights: Weights, frame: Frame, start: int, end: int, value: int
) -> None:
    gaps = (value & ((1 << weights.cost_shift) - 1)) >> weights.gaps_shift
    hit = frame.bottom + end - frame.top - start, value >> weights.cost_shift, gaps
    note_hit(out, frame.top + start, hit, frame.repeats, frame.kind, frame.first)
