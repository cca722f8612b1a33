"""GrowFern: the costs from each of some columns in the first row to each in the last, as a matrix.

Entries up to k are exact, and all others exceed k. The matrix is Monge since it holds the true
distances of a planar graph: a band of the alignment graph, in which dear edges cost k + 1 and so
do added edges that lead back along a row. Periodic stretches are crossed by powers.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import INSERTIONS, STRIDE
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import allocating_kernel, inline_step, step
from pmwed_slp._jit.vectors import add, load, minimum, splat, store
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.monge import multiply_by_power
from pmwed_slp._paper.outline import (
    CUT,
    NO_ALIGNMENT,
    most_cuts,
    outline,
    removed_by,
    spell_cut_short,
)
from pmwed_slp._paper.views import Reader, View, part

_LANES = 8
_FAR = 1 << 61


class Allowance(NamedTuple):
    """What a hit may cost."""

    costs: Ints  # as Prices.edits, but in plain units
    k: int
    edits: int
    insertions: int
    deletions: int


@allocating_kernel
def grow_fern(
    reader: Reader,
    allowance: Allowance,
    pattern: View,
    text: View,
    columns: tuple[int, int, int],
    out: Ints,
) -> None:
    """`columns` are the first of the first row, the first of the last row, and how many of each.

    Paths stay on the diagonals between those, which must lie within the text.
    """
    entry, leaving, size = columns[0], columns[1] - pattern.size, columns[2]
    low, width = min(entry, leaving), size + abs(entry - leaving)
    text = part(text, low, low + pattern.size + width - 1)
    cuts = np.empty(most_cuts(allowance.edits), CUT)
    count = outline(reader, pattern, text, (0, width - 1), allowance.edits, cuts)
    if count == NO_ALIGNMENT:
        for at in range(size * size):
            out[at] = allowance.k + 1
        return
    rows = pattern.size - removed_by(cuts[:count])
    ours, theirs = np.empty(rows, np.uint8), np.empty(rows + width - 1, np.uint8)
    spell_cut_short(reader, pattern, cuts[:count], False, ours, 0)
    spell_cut_short(reader, text, cuts[:count], True, theirs, 0)

    total, block = np.empty(width * width, np.int64), np.empty(width * width, np.int64)
    cells, done, removed = np.empty((width + 1) * _LANES, np.int64), 0, 0
    for number in range(count + 1):
        if number < count and cuts[number].copies == 1:
            removed += cuts[number].removed
            continue
        row = cuts[number].row - removed if number < count else rows
        _distances(allowance, ours[done:row], theirs[done:], cells, block if done else total)
        if done:
            multiply_by_power(total, block, width, 1)
        if number < count:
            cut = cuts[number]
            _distances(allowance, ours[row : row + cut.period], theirs[row:], cells, block)
            multiply_by_power(total, block, width, cut.copies)
            done, removed = row + cut.copies * cut.period, removed + cut.removed
    for row in range(size):
        copy(out, row * size, total, (row + entry - low) * width + leaving - low, size)


@step
def _distances(allowance: Allowance, ours: Bytes, theirs: Bytes, cells: Ints, out: Ints) -> None:
    """The band's distances by plain dynamic programming, with a source in each lane."""
    costs, width = allowance.costs, len(cells) // _LANES - 1
    for first in range(0, width, _LANES):
        for at in range(len(cells)):
            cells[at] = 0 if at // _LANES == first + at % _LANES < width else _FAR
        _along_row(allowance, theirs, cells)
        for row in range(len(ours)):
            facing = STRIDE * ours[row]
            deletion = splat(costs[facing + NO_LETTER])
            for diagonal in range(width):
                at = diagonal * _LANES
                straight = add(load(cells, at), splat(costs[facing + theirs[row + diagonal]]))
                store(cells, at, minimum(straight, add(load(cells, at + _LANES), deletion)))
            _along_row(allowance, theirs[row + 1 :], cells)
        for lane in range(min(_LANES, width - first)):
            for diagonal in range(width):
                out[(first + lane) * width + diagonal] = cells[diagonal * _LANES + lane]


@inline_step
def _along_row(allowance: Allowance, theirs: Bytes, cells: Ints) -> None:
    width, best = len(cells) // _LANES - 1, load(cells, 0)
    for diagonal in range(1, width):
        insertion = splat(allowance.costs[INSERTIONS + theirs[diagonal - 1]])
        best = minimum(add(best, insertion), load(cells, diagonal * _LANES))
        store(cells, diagonal * _LANES, best)
    for diagonal in range(width - 2, -1, -1):
        best = minimum(add(best, splat(allowance.k + 1)), load(cells, diagonal * _LANES))
        store(cells, diagonal * _LANES, best)
