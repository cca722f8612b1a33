"""The ferns of all pairs of tiles at once, however long the period is.

Every tile is cut at the same O(k) places into *cells*, such that edits bear only on cells of O(k)
phases. The plain cells' ferns are grown once, and a binary tree holds their products. A pair of
tiles with d edits is then O(d) short slices, with O(log k) of those products between each two.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._grammar.symbols import SLACK
from pmwed_slp._jit.decorators import allocating_step, step
from pmwed_slp._jit.words import copy, local_array
from pmwed_slp._paper.ferns.growing import grow_fern
from pmwed_slp._paper.ferns.strips import (
    Strip,
    cross_rows,
    distances,
    inner_distances,
    letters_of_rows,
)
from pmwed_slp._paper.ferns.weights import (
    WORK_PER_COLUMN,
    Weights,
    cross_matrix,
    fill,
    join,
    lower,
    matrix_room,
)
from pmwed_slp._paper.periodic.phases import match_at
from pmwed_slp._paper.periodic.tiles import Tiling, border, width_of
from pmwed_slp._paper.views import Reader, View, part, spell_out

PLAIN_PERIODS = 4  # this many exact periods hold any cell of a long tile, with its band
_FACTOR = row_type("node low high")  # a node of the tree, or else the phases of a slice
_SLICE = 0
_WIDTHS_PER_TILE = 4  # a tile up to this long is one cell


class Cells(NamedTuple):
    reader: Reader
    weights: Weights
    pattern: View
    text: View
    tiling: Tiling
    cuts: Ints  # phases within a tile, from 0 to its size
    tree: Ints  # by node, a matrix. Node n joins 2n and 2n + 1, and the cells are the last half.
    factors: Rows  # _FACTOR
    work: Ints


@allocating_step
def cut_cells(tiling: Tiling) -> Ints:
    ours, theirs, size = tiling.pattern.starts, tiling.text.starts, tiling.size
    cuts, count = np.zeros(2 * (len(ours) + len(theirs)) + 1, np.int64), 1
    if size > _WIDTHS_PER_TILE * width_of(tiling):
        count = _cut_at(cuts, count, 1)
        count = _cut_at(cuts, count, (tiling.pattern.end - ours[0]) % size)
        for phase in ours[1:]:
            count = _cut_at(cuts, count, (phase - 1 - ours[0]) % size)
            count = _cut_at(cuts, count, (phase - ours[0]) % size)
        for phase in theirs[1:]:
            count = _cut_at(cuts, count, (phase - 1 - tiling.ahead - ours[0]) % size)
            count = _cut_at(cuts, count, (phase + tiling.behind - ours[0]) % size)
    cuts[count] = size
    return cuts[: count + 1]


@step
def _cut_at(cuts: Ints, count: int, phase: int) -> int:
    at = count
    while cuts[at - 1] > phase:
        at -= 1
    if cuts[at - 1] == phase:
        return count
    copy(cuts, at + 1, cuts, at, count - at)
    cuts[at] = phase
    return count + 1


@allocating_step
def grow_cells(
    reader: Reader, weights: Weights, views: tuple[View, View, View], tiling: Tiling, cuts: Ints
) -> Cells:
    """`views` are the pattern, the text, and PLAIN_PERIODS exact periods from phase 0 on."""
    (pattern, text, plain), count, width = views, len(cuts) - 1, width_of(tiling)
    tree = np.empty((2 * count, matrix_room(weights, width)), np.int64)
    work = np.empty(WORK_PER_COLUMN * width, np.int64)
    origin = tiling.pattern.starts[0] % tiling.period + tiling.period
    if count == 1:
        _grow_short_tile(reader, weights, plain, tiling, tree[1])
    for cell in range(count if count > 1 else 0):
        rows = part(plain, origin + cuts[cell], origin + cuts[cell + 1])
        faced = part(rows, -tiling.behind, rows.size + tiling.ahead)
        grow_fern(Strip(reader, weights, rows, faced, 0, width), tree[count + cell])
    for node in range(count - 1, 0, -1):
        join(weights, tree[2 * node], tree[2 * node + 1], tree[node], work)
    factors = np.empty(count, _FACTOR)
    return Cells(reader, weights, pattern, text, tiling, cuts, tree, factors, work)


@allocating_step
def _grow_short_tile(
    reader: Reader, weights: Weights, plain: View, tiling: Tiling, out: Ints
) -> None:
    period = np.empty(tiling.period + SLACK, np.uint8)
    spell_out(reader, part(plain, 0, tiling.period), period, 0)
    theirs = np.empty(tiling.behind + tiling.size + tiling.ahead, np.uint8)
    for at in range(len(theirs)):
        theirs[at] = period[(tiling.pattern.starts[0] - tiling.behind + at) % tiling.period]
    distances(weights, theirs[tiling.behind : tiling.behind + tiling.size], theirs, out)


@step
def factor_plain_tile(cells: Cells) -> int:
    return _add_plain_cells(cells.factors, 0, 0, len(cells.factors))


@step
def factor_tile(cells: Cells, index: int, shift: int) -> int:
    """Write the factors of the pattern's tile and the text that it faces. Return their number."""
    tiling, factors, count, plain_from = cells.tiling, cells.factors, 0, 0
    pattern, text, moved = tiling.pattern, tiling.text, shift * tiling.size
    origin, cell = pattern.starts[0] + index * tiling.size, 0
    while cell < len(factors) and origin + cells.cuts[cell] < pattern.end:
        low, high = origin + cells.cuts[cell], origin + cells.cuts[cell + 1]
        if (
            low == pattern.starts[0]
            or high > pattern.end
            or match_at(pattern, low) < match_at(pattern, high)
            or match_at(text, low + moved - tiling.behind)
            < match_at(text, high + moved + tiling.ahead)
        ):
            if plain_from < cell or not cell:
                count = _add_plain_cells(factors, count, plain_from, cell) + 1
                factors[count - 1].node, factors[count - 1].low = _SLICE, low
            factors[count - 1].high, plain_from = min(high, pattern.end), cell + 1
        cell += 1
    cells.weights.operations[0] += cell
    return _add_plain_cells(factors, count, plain_from, cell)


@step
def _add_plain_cells(factors: Rows, count: int, first: int, stop: int) -> int:
    later, waiting = local_array(64, np.int64), 0
    first, stop = first + len(factors), stop + len(factors)
    while first < stop:
        if first & 1:
            factors[count].node, count, first = first, count + 1, first + 1
        if stop & 1:
            later[waiting], waiting, stop = stop - 1, waiting + 1, stop - 1
        first, stop = first >> 1, stop >> 1
    for at in range(waiting):
        factors[count + at].node = later[waiting - 1 - at]
    return count + waiting


@step
def _band_of(tiling: Tiling, low: int, high: int, shift: int) -> tuple[int, ...]:
    """Return a slice's rows, its first diagonal, and how far on the band enters and leaves it."""
    top, bottom = border(tiling, low, shift), border(tiling, high, shift)
    entry, leaving = top[1] - top[0], bottom[1] - bottom[0]
    first = min(entry, leaving)
    return top[0], bottom[0], first - tiling.behind, entry - first, leaving - first


@allocating_step
def cross_factors(cells: Cells, count: int, shift: int, upwards: bool, vector: Ints) -> bool:
    weights, width = cells.weights, len(vector)
    for number in range(count):
        factor = cells.factors[count - 1 - number if upwards else number]
        if factor.node != _SLICE:
            alive = cross_matrix(weights, cells.tree[factor.node], upwards, vector, cells.work)
        else:
            start, end, low, entry, leaving = _band_of(cells.tiling, factor.low, factor.high, shift)
            wider = np.empty(width + entry + leaving, np.int64)
            fill(wider, weights.dead)
            copy(wider, leaving if upwards else entry, vector, 0, width)
            strip = Strip(cells.reader, weights, cells.pattern, cells.text, low, len(wider))
            alive = cross_rows(strip, start, end, 1, upwards, wider)
            copy(vector, 0, wider, entry if upwards else leaving, width)
        if not alive:
            return False
    return True


@allocating_step
def multiply_factors(cells: Cells, count: int, shift: int, out: Ints) -> None:
    weights, width = cells.weights, width_of(cells.tiling)
    sliced, product = np.empty(len(out), np.int64), np.empty(len(out), np.int64)
    for number in range(count):
        factor = cells.factors[number]
        if factor.node == _SLICE:
            start, end, low, entry, leaving = _band_of(cells.tiling, factor.low, factor.high, shift)
            wider = width + entry + leaving
            strip = Strip(cells.reader, weights, cells.pattern, cells.text, low, wider)
            ours, theirs = letters_of_rows(strip, start, end)
            inner_distances(weights, ours, theirs, entry, leaving, sliced)
        matrix = sliced if factor.node == _SLICE else cells.tree[factor.node]
        if number:
            join(weights, out, matrix, product, cells.work)
        copy(out, 0, product if number else matrix, 0, len(out))
    lower(weights, out)
