"""Matching an almost periodic pattern: trim the text to what is near the period, and shift tiles.

Only O(k^3) shifts bring special tiles of the two strings close. Between those, the puzzle stays the
same, so one answer stands for a whole progression of starts, however long.
"""

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._paper.ferns import Allowance
from pmwed_slp._paper.marks import Marks, hopeless_shifts, mark
from pmwed_slp._paper.phases import Phases, blocks_needed, extent, find_anchor, phases_from
from pmwed_slp._paper.pieces import Board, fits_in_memory, lay_pieces, new_board, run_cap
from pmwed_slp._paper.puzzles import solve
from pmwed_slp._paper.start_ranges import (
    MOVING,
    ONCE,
    POSSIBLE,
    SURE,
    StartRanges,
    note,
    with_room_for,
)
from pmwed_slp._paper.tiles import Tiling, border, stable_shifts, tile, width_of
from pmwed_slp._paper.views import Reader, View, part

_CELLS_PER_VERIFY = 20_000  # as long as one Verify takes, in cells of a fern's dynamic program
_SHIFTS_PER_EDIT = 16  # so many may vote unchecked, which keeps the candidates at O(k)


@allocating_step
def match_periodic(
    reader: Reader,
    allowance: Allowance,
    pattern: tuple[View, View, Phases],
    text: View,
    starts: tuple[int, int, int, bool],
    out: StartRanges,
) -> StartRanges:
    """Note where hits start, given the pattern with two copies of its period and its phases.

    `starts` are the first and the stop of those wanted, how far away rivals may start, and whether
    they only vote.
    """
    view, square, phases = pattern
    first, stop, before, voting = starts
    period, edits = square.size // 2, len(phases.starts) - 1 + allowance.edits
    # All hits of one pass, rivals too, must share the blocks in which an anchor is sought.
    per_pass = view.size - allowance.deletions - blocks_needed(edits) * period - 2 * before
    if 8 * per_pass < view.size:
        out = with_room_for(out, 1)
        note(out, first, stop, ONCE, POSSIBLE, 0)
        return out
    for low in range(first, min(stop, text.size - view.size + allowance.deletions + 1), per_pass):
        high = min(low + per_pass, stop, text.size - view.size + allowance.deletions + 1)
        origin = max(low - before, 0)
        near = part(text, origin, min(high - 1 + view.size + allowance.insertions, text.size))
        anchor = find_anchor(reader, near, high - 1 + before - origin, square, edits)
        if anchor < 0:
            continue
        trimmed = phases_from(reader, near, anchor, square, 2 * edits)
        for match in range(len(trimmed.drifts)):
            trimmed.drifts[match] += origin
        start, end = extent(trimmed)
        low, high = max(low, start), min(high, end - view.size + allowance.deletions + 1)
        if low < high:
            gaps = max(allowance.insertions, allowance.deletions)
            tiling = tile(phases, trimmed, period, gaps, before)
            marks, few = mark(tiling), _SHIFTS_PER_EDIT * len(phases.starts)
            with_puzzles = _puzzles_pay(allowance, tiling, (high - low) // tiling.size)
            if voting and _hopeful_shifts(tiling, marks, allowance.edits, (low, high), few) < few:
                with_puzzles = False
            board = new_board(reader, allowance, view, text, tiling, with_puzzles)
            out = _shift_along(board, marks, low, high, out)
    return out


@step
def _hopeful_shifts(
    tiling: Tiling, marks: Marks, edits: int, starts: tuple[int, int], most: int
) -> int:
    shift, count = (starts[0] - border(tiling, 0, 0)[1] - tiling.slack) // tiling.size - 1, 0
    while count < most and border(tiling, 0, shift)[1] - tiling.slack < starts[1]:
        hopeless = hopeless_shifts(marks, shift, edits)
        if hopeless > (starts[1] - starts[0]) // tiling.size + 4:
            break
        shift, count = shift + max(hopeless, 1), count + (not hopeless)
    return count


@inline_step
def _puzzles_pay(allowance: Allowance, tiling: Tiling, shifts: int) -> bool:
    """With few shifts and wide ferns, it is quicker to leave each shift to Verify."""
    ours, theirs = len(tiling.special_in_pattern), len(tiling.special_in_text)
    width = float(width_of(tiling))
    growing = (ours + theirs + run_cap(allowance)) * width * width * min(tiling.size, 16 * width)
    verifying = float(shifts) * _CELLS_PER_VERIFY * (1 + tiling.owned // (2 * allowance.edits + 32))
    return tiling.tiles > 1 and fits_in_memory(allowance, tiling) and growing < verifying


@allocating_step
def _shift_along(
    board: Board, marks: Marks, first: int, stop: int, out: StartRanges
) -> StartRanges:
    tiling, costs = board.tiling, np.empty(board.puzzle.width, np.int64)
    start, end = extent(tiling.text)
    shift = (first - border(tiling, 0, 0)[1] - tiling.slack) // tiling.size - 1
    while True:
        low = border(tiling, 0, shift)[1] - tiling.slack
        if low >= stop:
            return out
        hopeless = hopeless_shifts(marks, shift, board.allowance.edits)
        if hopeless:
            shift += min(hopeless, (stop - low) // tiling.size + 1)
            continue
        out = with_room_for(out, tiling.owned)
        high = min(border(tiling, 0, shift + 1)[1] - tiling.slack, low + tiling.owned)
        room = end - tiling.margin - border(tiling, tiling.tiles, shift)[1]
        inside = low + tiling.slack - tiling.margin >= start and room >= 0 and tiling.tiles > 1
        count, moving = 1, False
        if inside and first <= low and high <= stop:
            most = min(room, stop - high) // tiling.size + 1
            count, moving = stable_shifts(tiling, shift, run_cap(board.allowance), most)
        repeats, kind = (tiling.size, max(count, 1)), MOVING * (moving and count > 1)
        wanted = max(low, first), min(high, stop)
        if wanted[0] < wanted[1] and inside and len(costs):
            solve(board.puzzle, lay_pieces(board, shift), costs)
            own_costs = costs[tiling.slack + wanted[0] - low : tiling.slack + wanted[1] - low]
            _note_hits(out, own_costs, board.allowance.k, wanted[0], repeats, SURE + kind)
        else:
            note(out, wanted[0], wanted[1], repeats, POSSIBLE + kind, wanted[0])
        shift += repeats[1]


@step
def _note_hits(
    out: StartRanges, costs: Ints, k: int, first: int, repeats: tuple[int, int], kind: int
) -> None:
    low = 0
    for at in range(len(costs) + 1):
        if at == len(costs) or costs[at] > k:
            note(out, first + low, first + at, repeats, kind, first)
            low = at + 1
