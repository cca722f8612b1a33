"""Matching an almost periodic pattern: trim the text to what is near the period, and shift tiles.

Each *pass* takes a stretch of starts that is a fixed share of the pattern's length. Its shifts go
to the puzzle or, if they are few, are left to Verify.
"""

from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS, LOCI
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step, step
from pmwed_slp._jit.variants import varying
from pmwed_slp._paper.ferns.reading import Frame, note_best, note_row, set_tie_breaks
from pmwed_slp._paper.ferns.weights import (
    Allowance,
    fill,
    fits_in_a_word,
    least,
    matrix_room,
    weights_of,
)
from pmwed_slp._paper.periodic.board import Board, cross_puzzle, lay_out, new_board
from pmwed_slp._paper.periodic.cells import PLAIN_PERIODS, Cells, cut_cells, grow_cells
from pmwed_slp._paper.periodic.marks import mark
from pmwed_slp._paper.periodic.phases import (
    Phases,
    extent,
    find_phase_zero,
    periods_needed,
    phases_from,
)
from pmwed_slp._paper.periodic.puzzles import Puzzle
from pmwed_slp._paper.periodic.shifts import ShiftSearch, first_shifts, shifts_from
from pmwed_slp._paper.periodic.tiles import faced_ends, tile, width_of
from pmwed_slp._paper.start_ranges import (
    ONCE,
    POSSIBLE,
    SURE,
    StartRanges,
    no_ranges,
    note,
    view_of,
    with_capacity_for,
)
from pmwed_slp._paper.views import Reader, View, part


class Periodic(NamedTuple):
    """An almost periodic pattern, and what is asked of it."""

    string: View
    plain: View  # PLAIN_PERIODS exact periods, from phase 0 on
    phases: Phases
    report: int  # STARTS, LOCI or FRAGMENTS
    few_shifts: int  # if at most this many shifts may have hits, Verify takes them
    few_answers: int  # likewise if at most this many need an answer of their own
    most_entries: int  # in all matrices


class Setup(NamedTuple):
    search: ShiftSearch
    cells: Cells
    board: Board
    locked: Any  # what `is_heavy` reads


@allocating_kernel
def match_periodic(reader: Reader, allowance: Allowance, pattern: Periodic, windows: Rows) -> Rows:
    out, size, period = no_ranges(), pattern.string.size, pattern.plain.size // PLAIN_PERIODS
    edits = len(pattern.phases.starts) - 1 + allowance.edits
    square = part(pattern.plain, 0, 2 * period)
    before = (allowance.insertions + allowance.deletions) * (pattern.report == LOCI)
    # All hits of one pass, rivals too, must share the periods in which phase 0 is sought.
    per_pass = size - allowance.deletions - periods_needed(edits) * period - 2 * before
    for number in range(len(windows)):
        text, out.state[1] = view_of(windows, number), number
        first = max(windows[number].first, 0)
        stop = min(windows[number].stop, text.size - size + allowance.deletions + 1)
        if 8 * per_pass < size:
            out = with_capacity_for(out, 1)
            note(out, first, stop, ONCE, POSSIBLE, 0)
            continue
        for low in range(first, stop, per_pass):
            high, origin = min(low + per_pass, stop), max(low - before, 0)
            near = part(text, origin, min(high - 1 + size + allowance.insertions, text.size))
            phase_zero = find_phase_zero(reader, near, high - 1 + before - origin, square, edits)
            if phase_zero < 0:
                continue
            trimmed = phases_from(reader, near, phase_zero, square, 2 * edits)
            for match in range(len(trimmed.drifts)):
                trimmed.drifts[match] += origin
            start, end = extent(trimmed)
            starts = max(low, start), min(high, end - size + allowance.deletions + 1)
            if starts[0] < starts[1]:
                out = _pass(reader, allowance, pattern, text, trimmed, starts, out)
    return out.rows[: out.state[0]]


@allocating_step
def _pass(
    reader: Reader,
    allowance: Allowance,
    pattern: Periodic,
    text: View,
    trimmed: Phases,
    starts: tuple[int, int],
    out: StartRanges,
) -> StartRanges:
    period = pattern.plain.size // PLAIN_PERIODS
    gaps = max(allowance.insertions, allowance.deletions)
    tiling = tile(pattern.phases, trimmed, period, gaps, pattern.report == LOCI)
    first, stop = starts
    search = ShiftSearch(tiling, mark(tiling), allowance.edits, first, stop, reader.operations)
    width, cuts = width_of(tiling), cut_cells(tiling)
    weights = weights_of(allowance, width, reader.operations)
    matrices = pattern.most_entries // matrix_room(weights, width) - 2 * (len(cuts) - 1)
    if matrices > 1 and fits_in_a_word(allowance, width):
        if _has_many(search, pattern.few_shifts, pattern.few_answers):
            cells = grow_cells(reader, weights, (pattern.string, text, pattern.plain), tiling, cuts)
            ready = set_up(search, cells, matrices, pattern.report)
            if ready.board.cap:
                return _solve(ready, pattern.report, out)
    shifts = first_shifts(search, allowance.edits + 1)
    while shifts.repeats:
        out, repeats = with_capacity_for(out, 1), (tiling.size, shifts.repeats)
        note(out, shifts.first, shifts.stop, repeats, POSSIBLE + shifts.kind, shifts.first)
        shifts = shifts_from(search, shifts.shift + shifts.repeats, allowance.edits + 1)
    return out


@step
def _has_many(search: ShiftSearch, few_shifts: int, few_answers: int) -> bool:
    shifts = first_shifts(search, search.edits + 1)
    while shifts.repeats and (few_shifts >= 0 or few_answers >= 0):
        if shifts.inside:
            few_shifts, few_answers = few_shifts - shifts.repeats, few_answers - 1
        shifts = shifts_from(search, shifts.shift + shifts.repeats, search.edits + 1)
    return few_shifts < 0 and few_answers < 0


@varying
@allocating_step
def set_up(search: ShiftSearch, cells: Cells, matrices: int, report: int) -> Setup:
    return Setup(search, cells, new_board(cells, matrices, search.edits + 1), 0)


@varying
@step
def is_heavy(locked: Any, shift: int) -> bool:
    """Whether the board's runs may be too short for this shift. Only metrics cut them so."""
    return False


@allocating_step
def _solve(setup: Setup, report: int, out: StartRanges) -> StartRanges:
    search, cells, board = setup.search, setup.cells, setup.board
    tiling, width, crossings = search.tiling, width_of(search.tiling), 1
    vectors, shifts = np.empty((2, width), np.int64), first_shifts(search, board.cap)
    while shifts.repeats:
        out = with_capacity_for(out, tiling.owned * (width if report == FRAGMENTS else 1))
        repeats = tiling.size, shifts.repeats
        if shifts.inside and not is_heavy(setup.locked, shifts.shift):
            top, bottom = faced_ends(tiling, shifts.shift)
            top, bottom, kind = top - tiling.behind, bottom - tiling.behind, SURE + shifts.kind
            frame = Frame(top, bottom, shifts.first, shifts.stop, repeats, kind)
            job = shifts.shift, lay_out(board, cells, shifts.shift, crossings), report
            crossings = _answer(board.puzzle, cells, job, frame, vectors, out)
        else:
            note(out, shifts.first, shifts.stop, repeats, POSSIBLE, shifts.first)
        shifts = shifts_from(search, shifts.shift + shifts.repeats, board.cap)
    return out


@step
def _answer(
    puzzle: Puzzle,
    cells: Cells,
    job: tuple[int, int, int],
    frame: Frame,
    vectors: Ints,
    out: StartRanges,
) -> int:
    """`job` is the shift, its number of factors, and the report. Count the vectors that cross."""
    (shift, factors, report), weights = job, cells.weights
    by_start, by_end, crossings = vectors[0], vectors[1], 1
    first, stop = frame.first - frame.top, frame.stop - frame.top
    set_tie_breaks(weights, by_start, True, 0, len(by_start))
    cross_puzzle(puzzle, cells, shift, factors, True, by_start)
    if least(by_start[first:stop]) >= weights.dead:
        return crossings
    if report == FRAGMENTS:
        for start in range(first, stop):
            if by_start[start] < weights.dead:
                fill(by_end, weights.dead)
                by_end[start], crossings = 0, crossings + 1
                cross_puzzle(puzzle, cells, shift, factors, False, by_end)
                note_row(out, weights, frame, start, by_end)
    elif report == LOCI:
        set_tie_breaks(weights, by_end, False, 0, len(by_end))
        cross_puzzle(puzzle, cells, shift, factors, False, by_end)
        note_best(out, weights, frame, by_start, by_end)
        crossings += 1
    else:
        note_best(out, weights, frame, by_start, by_end[:0])
    return crossings
