"""The best local alignment within a band of diagonals (Smith and Waterman, with Gotoh's gaps).

A diagonal is a position in the text minus one in the gene. A row is a letter of the gene, and has a
cell for each diagonal, 16 to a vector. So a cell's diagonal neighbour is the same cell of the row
before, and gaps along the row are a running minimum. Cells hold losses, which are scores negated.

Of equal scores the alignment that ends first wins, and it starts as late as it can.
"""

from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._align.workspace import CHANGED, EXTRA_IN_PATTERN, EXTRA_IN_TEXT, SAME
from pmwed_slp._arrays import Bytes, Int32s, Ints, row_type, widened
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import (
    add,
    lanes_at_most,
    lanes_equal,
    load,
    minimum,
    slide,
    splat,
    store,
    subtract,
)
from pmwed_slp._jit.words import local_array, trailing_zeros
from pmwed_slp._screen.scoring import LETTERS, Scoring

LANES = 16
# `drop` is the most that any stretch of it loses. Its runs, last first, end at `runs_end`.
ALIGNMENT = row_type("score start end gene_start gene_end matches columns drop runs_start runs_end")
_NEVER = 1 << 29
# A vector's moves are four sets of lanes, in one word. The first two tell where a cell came from:
# the first alone for a pair of letters, the second alone for a gap along the row, both for a gap
# down the rows, and neither for a start. The others tell where those two kinds of gap were opened.
_PAIRED, _ALONG, _DOWN = 1, 2, 3
_OPENED_DOWN, _OPENED_ALONG = 2 * LANES, 3 * LANES


class Band(NamedTuple):
    """The diagonals from `low` up to `high`, at least, and the text from `start` up to `end`."""

    low: int
    high: int
    start: int
    end: int


class Scratch(NamedTuple):
    cells: Int32s  # two rows, and then the losses of each letter of the gene along the text
    moves: Ints
    runs: Ints


@step
def best_end(
    scoring: Scoring, gene: Bytes, text: Bytes, band: Band, scratch: Scratch, keeps_moves: bool
) -> tuple[int, int, int]:
    """The best score, and the row and the cell in which it is reached."""
    vectors = _vectors(band)
    width, cells = vectors * LANES, scratch.cells
    start, end = max(band.start, band.low), min(band.end, band.low + width + len(gene))
    first_row, stop_row = _first_row(band), min(len(gene), end - band.low)
    if start >= end:
        return 0, 0, 0
    down_row, used = width + LANES, 2 * (width + LANES)
    need_capacity(used, len(cells))
    need_capacity(keeps_moves * (stop_row - first_row) * vectors, len(scratch.moves))
    cells[:down_row] = 0
    cells[down_row:used] = _NEVER
    losses_of, steps = local_array(LETTERS, np.int64), local_array(LANES, np.int32)
    losses_of[:] = 0
    for lane in range(LANES):
        steps[lane] = lane * scoring.extension
    zero, never = splat(np.int32(0)), splat(np.int32(_NEVER))
    opening, extension = splat(np.int32(scoring.opening)), splat(np.int32(scoring.extension))
    best, best_row, best_cell = 0, 0, 0
    for row in range(first_row, stop_row):
        letter = gene[np.uint64(row)]
        if not losses_of[letter]:
            losses_of[letter] = used + LANES
            used = _add_losses(scoring, widened(letter), text[start:end], cells, used)
        origin = row + band.low  # the text position of the row's first cell
        losses, moves = losses_of[letter] + origin - start, (row - first_row) * vectors
        ramp, earlier = load(steps, 0), (never, never, never, never, never)
        for cell in range(max(start - origin, 0) & -LANES, min(end - origin, width), LANES):
            paired = add(load(cells, cell), load(cells, losses + cell))
            opened = add(load(cells, cell + 1), opening)
            before = minimum(opened, load(cells, down_row + cell + 1))
            down = add(before, extension)
            direct = minimum(minimum(paired, zero), down)
            level = subtract(direct, ramp)
            lowest = _running_minimum(earlier, level)
            along = add(slide(earlier[4], lowest[4], 1), add(ramp, opening))
            here, earlier = minimum(direct, along), lowest
            ramp = add(ramp, splat(np.int32(LANES * scoring.extension)))
            store(cells, cell, here)
            store(cells, down_row + cell, down)
            if keeps_moves:
                word = _sources(here, paired, down) | lanes_equal(before, opened) << _OPENED_DOWN
                word |= lanes_equal(lowest[4], level) << _OPENED_ALONG
                scratch.moves[np.uint64(moves + (cell >> 4))] = word
            better = lanes_at_most(here, splat(np.int32(best - 1)))
            while better:
                at, better = cell + trailing_zeros(better), better & better - 1
                if cells[np.uint64(at)] < best:
                    best, best_row, best_cell = widened(cells[np.uint64(at)]), row, at
    return -best, best_row, best_cell


@inline_step
def _vectors(band: Band) -> int:
    return (band.high - band.low + LANES - 1) // LANES


@inline_step
def _first_row(band: Band) -> int:
    return max(band.start - (band.low + _vectors(band) * LANES - 1), 0)


@step
def _add_losses(scoring: Scoring, letter: int, text: Bytes, cells: Int32s, used: int) -> int:
    """Append what a letter loses against each of the text, with a vector's margin on both sides."""
    stop, scores = used + len(text) + 2 * LANES, scoring.scores[letter * LETTERS :]
    need_capacity(stop, len(cells))
    store(cells, used, splat(np.int32(_NEVER)))
    store(cells, stop - LANES, splat(np.int32(_NEVER)))
    losses = cells[used + LANES :]
    for at in range(len(text)):
        losses[at] = -scores[text[at]]
    return stop


@inline_step
def _running_minimum(earlier: tuple[Any, ...], values: Any) -> tuple[Any, Any, Any, Any, Any]:
    """The minima of the last 1, 2, 4, 8 and all lanes, given those of the vector before."""
    two = minimum(values, slide(earlier[0], values, 1))
    four = minimum(two, slide(earlier[1], two, 2))
    eight = minimum(four, slide(earlier[2], four, 4))
    sixteen = minimum(eight, slide(earlier[3], eight, 8))
    return values, two, four, eight, minimum(sixteen, earlier[4])


@inline_step
def _sources(here: Any, paired: Any, down: Any) -> int:
    going_on = lanes_at_most(here, splat(np.int32(-1)))
    by_pair, by_down = lanes_equal(here, paired), lanes_equal(here, down)
    return going_on & (by_pair | by_down) | (going_on & ~by_pair) << LANES


@step
def trace(
    scoring: Scoring,
    gene: Bytes,
    text: Bytes,
    band: Band,
    scratch: Scratch,
    end: tuple[int, int, int],
    out: Any,
) -> None:
    """Follow the moves back from what `best_end` gave. `out` is an ALIGNMENT, with `runs_start`."""
    (score, row, cell), vectors, first_row = end, _vectors(band), _first_row(band)
    out.score, out.gene_end, out.end = score, row + 1, row + band.low + cell + 1
    out.matches, out.columns, out.drop, out.runs_end = 0, 0, 0, out.runs_start
    gap, lowest = 0, score
    while score or gap:
        word = scratch.moves[(row - first_row) * vectors + (cell >> 4)] >> (cell & LANES - 1)
        if gap == _ALONG and word >> _OPENED_ALONG & 1:
            gap, score = 0, score + scoring.opening
        lowest = min(lowest, score)
        out.drop = max(out.drop, score - lowest)
        move = gap or word & 1 | word >> LANES - 1 & 2
        if move == _PAIRED:
            pair = gene[row] * LETTERS + text[row + band.low + cell]
            _add_column(scratch.runs, out, SAME if scoring.is_match[pair] else CHANGED)
            out.matches += scoring.is_match[pair]
            score, row = score - scoring.scores[pair], row - 1
        elif move == _ALONG:
            _add_column(scratch.runs, out, EXTRA_IN_TEXT)
            gap, score, cell = _ALONG, score + scoring.extension, cell - 1
        else:
            _add_column(scratch.runs, out, EXTRA_IN_PATTERN)
            gap = 0 if word >> _OPENED_DOWN & 1 else _DOWN
            score += scoring.extension + (0 if gap else scoring.opening)
            row, cell = row - 1, cell + 1
    out.gene_start, out.start = row + 1, row + band.low + cell + 1


@inline_step
def _add_column(runs: Ints, out: Any, operation: int) -> None:
    """A run is four times its length, plus its operation."""
    if out.runs_end == out.runs_start or runs[out.runs_end - 1] & 3 != operation:
        need_capacity(out.runs_end + 1, len(runs))
        runs[out.runs_end] = operation
        out.runs_end += 1
    runs[out.runs_end - 1] += 4
    out.columns += 1
