"""The puzzle of one shift: special pieces, with runs of plain ones between, capped at k + 1.

A cheap path crosses one of k + 1 plain pieces for free, so longer runs have the same fern. Ferns
are grown on first use. They are numbered: the plain powers, then each special tile of the pattern
against plain text, the same against whichever special text it faces now, and the text's specials.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._jit.decorators import allocating_step, inline_step
from pmwed_slp._paper.ferns import Allowance, grow_fern
from pmwed_slp._paper.monge import multiply
from pmwed_slp._paper.puzzles import Puzzle, new_puzzle
from pmwed_slp._paper.tiles import Tiling, border, width_of
from pmwed_slp._paper.views import Reader, View, part

_MOST_ENTRIES = 1 << 27  # in all matrices


class Board(NamedTuple):
    reader: Reader
    allowance: Allowance
    pattern: View
    text: View
    tiling: Tiling
    puzzle: Puzzle
    grown: Bytes  # by fern


@inline_step
def run_cap(allowance: Allowance) -> int:
    return allowance.edits + 1


@inline_step
def fits_in_memory(allowance: Allowance, tiling: Tiling) -> bool:
    specials = len(tiling.special_in_pattern) + len(tiling.special_in_text)
    return (6 * specials + run_cap(allowance)) * float(width_of(tiling)) ** 2 <= _MOST_ENTRIES


@allocating_step
def new_board(
    reader: Reader, allowance: Allowance, pattern: View, text: View, tiling: Tiling, wanted: bool
) -> Board:
    ours, theirs = len(tiling.special_in_pattern), len(tiling.special_in_text)
    ferns, width = run_cap(allowance) + 2 * ours + theirs, width_of(tiling) * wanted
    puzzle = new_puzzle(width, ferns, 2 * (ours + theirs), ours * (2 * theirs + 2) * wanted)
    return Board(reader, allowance, pattern, text, tiling, puzzle, np.zeros(ferns, np.uint8))


@allocating_step
def lay_pieces(board: Board, shift: int) -> int:
    """Set the puzzle's pieces for this shift, and return their number."""
    ours, theirs = board.tiling.special_in_pattern, board.tiling.special_in_text
    cap, count, at = run_cap(board.allowance), 0, 0
    while at < len(theirs) and theirs[at] < shift:
        at += 1
    for number in range(len(ours)):
        slots, index = number * (2 * len(theirs) + 2), ours[number]
        both = at < len(theirs) and theirs[at] - shift == index
        fern, at = cap + number + both * len(ours), at + both
        board.grown[fern] &= not both
        count = _lay(board, count, (slots, fern, both), index, shift)
        after_ours = True
        while number + 1 < len(ours):
            before_ours = at == len(theirs) or theirs[at] - shift >= ours[number + 1]
            following = ours[number + 1] if before_ours else theirs[at] - shift
            slot, plain = (
                slots + 2 * (len(theirs) if before_ours else at) + 1,
                following - index - 1,
            )
            if plain:  # between specials of both strings, it changes with every shift
                changing = plain < cap and after_ours != before_ours
                count = _lay(board, count, (slot, min(plain, cap) - 1, changing), index + 1, shift)
            if before_ours:
                break
            count = _lay(
                board, count, (slot + 1, cap + 2 * len(ours) + at, False), following, shift
            )
            index, at, after_ours = following, at + 1, False
    return count


@allocating_step
def _lay(board: Board, count: int, piece: tuple[int, int, bool], index: int, shift: int) -> int:
    """Add a piece, whose first tile of the pattern has this index."""
    puzzle, (slot, fern, bleached) = board.puzzle, piece
    is_run = fern < run_cap(board.allowance)
    single = 0 if is_run else fern
    if not board.grown[single]:
        start, end = border(board.tiling, index, shift), border(board.tiling, index + 1, shift)
        behind = 2 * board.tiling.slack
        columns = start[1] - behind, end[1] - behind, puzzle.width
        letters = part(board.pattern, start[0], end[0])
        grow_fern(
            board.reader, board.allowance, letters, board.text, columns, puzzle.matrices[single]
        )
        board.grown[single] = 1
    for power in range(single + 1, fern + 1 if not board.grown[fern] else 0):
        if not board.grown[power]:
            lower, plain = puzzle.matrices[power - 1], puzzle.matrices[0]
            multiply(lower, plain, puzzle.width, puzzle.matrices[power], puzzle.work)
            board.grown[power] = 1
    laid = puzzle.pieces[count]
    laid.slot, laid.fern, laid.bleached = slot, fern, bleached
    return count + 1
