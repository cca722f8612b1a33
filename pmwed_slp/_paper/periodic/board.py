"""The puzzle of one shift: special segments, with runs of plain ones between.

A cheap path crosses one of k + 1 plain segments for free, so longer runs have the same fern. Mostly
that holds from a much lower *cap* on, which their powers show. A special segment gets its matrix
once crossing it has taken as long as making that would. It gets none while it is special in both
strings, which lasts for one shift.

The segments' names are: the runs by length, the pattern's special tiles, and the text's.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_step, step
from pmwed_slp._paper.ferns.strips import crossings_per_matrix
from pmwed_slp._paper.ferns.weights import alike_matrices, cross_matrix, join, matrix_room
from pmwed_slp._paper.periodic.cells import (
    Cells,
    cross_factors,
    factor_plain_tile,
    factor_tile,
    multiply_factors,
)
from pmwed_slp._paper.periodic.puzzles import (
    NAMELESS,
    NO_MATRIX,
    Puzzle,
    factor_puzzle,
    new_puzzle,
    take_matrix,
)
from pmwed_slp._paper.periodic.tiles import Tiling, width_of

_FERN = row_type("matrix crossings")


class Board(NamedTuple):
    puzzle: Puzzle
    ferns: Rows  # _FERN, by name
    cap: int  # 0 if the runs' matrices do not fit


@allocating_step
def new_board(cells: Cells, most_matrices: int, most_cap: int) -> Board:
    tiling, weights = cells.tiling, cells.weights
    ours, theirs = len(tiling.special_in_pattern), len(tiling.special_in_text)
    ferns, segments = np.empty(weights.edits + 1 + ours + theirs, _FERN), 2 * (ours + theirs)
    matrices = min(len(ferns) + 2 * segments, most_matrices), matrix_room(weights, width_of(tiling))
    puzzle = new_puzzle(width_of(tiling), matrices, len(ferns), segments, ours * (2 * theirs + 2))
    powers, cap = puzzle.matrices, 1
    multiply_factors(cells, factor_plain_tile(cells), 0, powers[take_matrix(puzzle)])
    while cap < most_cap:
        if take_matrix(puzzle) == NO_MATRIX:
            return Board(puzzle, ferns, 0)
        join(weights, powers[cap - 1], powers[0], powers[cap], puzzle.work)
        if alike_matrices(weights, powers[cap - 1], powers[cap]):
            break
        cap += 1
    for name in range(len(ferns)):
        ferns[name].matrix, ferns[name].crossings = name if name < cap else NO_MATRIX, 0
    return Board(puzzle, ferns, cap)


@step
def lay_out(board: Board, cells: Cells, shift: int, crossings: int) -> int:
    """Set the puzzle up for this shift and number of vectors. Return its number of factors."""
    puzzle, patience = board.puzzle, crossings_per_matrix(width_of(cells.tiling))
    count = _name_segments(cells.tiling, board.cap, shift, puzzle.segments)
    for segment in puzzle.segments[:count]:
        segment.matrix = NO_MATRIX
        if segment.name != NAMELESS:
            fern = board.ferns[segment.name]
            fern.crossings += crossings
            if fern.matrix == NO_MATRIX and fern.crossings > patience:
                fern.matrix = take_matrix(puzzle)
                if fern.matrix != NO_MATRIX:
                    factors = factor_tile(cells, segment.tile, shift)
                    multiply_factors(cells, factors, shift, puzzle.matrices[fern.matrix])
            segment.matrix = fern.matrix
    return factor_puzzle(puzzle, cells.weights, count, crossings)


@step
def _name_segments(tiling: Tiling, cap: int, shift: int, segments: Rows) -> int:
    """After each special tile of the pattern are slots for all of the text's, and their runs."""
    ours, theirs, count, at = tiling.special_in_pattern, tiling.special_in_text, 0, 0
    while at < len(theirs) and theirs[at] < shift:
        at += 1
    for number in range(len(ours)):
        slots, index = number * (2 * len(theirs) + 2), ours[number]
        both = at < len(theirs) and theirs[at] - shift == index
        count = _add(segments, count, slots, NAMELESS if both else cap + number, index)
        at = at + both
        while number + 1 < len(ours):
            before_ours = at == len(theirs) or theirs[at] - shift >= ours[number + 1]
            following = ours[number + 1] if before_ours else theirs[at] - shift
            slot = slots + 2 * (len(theirs) if before_ours else at) + 1
            if following > index + 1:
                count = _add(segments, count, slot, min(following - index - 1, cap) - 1, index + 1)
            if before_ours:
                break
            count = _add(segments, count, slot + 1, cap + len(ours) + at, following)
            index, at = following, at + 1
    return count


@step
def _add(segments: Rows, count: int, slot: int, name: int, tile: int) -> int:
    segments[count].slot, segments[count].name, segments[count].tile = slot, name, tile
    return count + 1


@step
def cross_puzzle(
    puzzle: Puzzle, cells: Cells, shift: int, count: int, upwards: bool, vector: Ints
) -> bool:
    """Carry the vector over the puzzle's `count` factors. Tell whether any of it lives."""
    for number in range(count):
        factor = puzzle.factors[count - 1 - number if upwards else number]
        if factor >= 0:
            matrix = puzzle.matrices[factor]
            alive = cross_matrix(cells.weights, matrix, upwards, vector, puzzle.work)
        else:
            factors = factor_tile(cells, puzzle.segments[~factor].tile, shift)
            alive = cross_factors(cells, factors, shift, upwards, vector)
        if not alive:
            return False
    return True
