"""The steps on slices and matrices that the general algorithm takes, for core-sparse matrices.

A slice's matrix is cut from its box, so its paths may leave the band. They are true paths, and it
is only as a bound on their cost that ferns need the band.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._jit.variants import usual, variant
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.ferns import slices, strips
from pmwed_slp._paper.ferns import weights as dense
from pmwed_slp._paper.ferns.weights import Weights, alike, fill, inserting, least
from pmwed_slp._paper.metric.allowance import Metric
from pmwed_slp._paper.metric.boxes import box_matrix, cross_boxes
from pmwed_slp._paper.metric.cores import (
    COLUMNS,
    ROWS,
    core_size,
    matrix_width,
    room_for,
    submatrix,
    subtract,
    times_vector,
)
from pmwed_slp._paper.metric.products import multiply

_CROSSINGS_PER_PRODUCT = 48
_NARROW_LEAVES = 2  # in a band of at most this many leaves' width, boxes save nothing
_descend_plainly = usual(slices.descend)


@variant(dense.matrix_room, Metric)
@inline_step
def matrix_room(weights: Weights, width: int) -> int:
    return room_for(width, weights.metric.points_per_row * width)


@variant(dense.crossings_per_product, Metric)
@inline_step
def crossings_per_product(weights: Weights, width: int) -> int:
    return min(width, _CROSSINGS_PER_PRODUCT)


@variant(dense.cross_matrix, Metric)
@step
def cross_matrix(weights: Weights, matrix: Ints, upwards: bool, vector: Ints, work: Ints) -> bool:
    weights.operations[0] += times_vector(matrix, ROWS if upwards else COLUMNS, vector, work)
    for at in range(len(vector)):
        vector[at] = min(vector[at], weights.dead)
    return least(vector) < weights.dead


@step
def read_row(weights: Weights, matrix: Ints, row: int, out: Ints, work: Ints) -> None:
    fill(out, weights.dead)
    out[row] = 0
    cross_matrix(weights, matrix, False, out, work)


@variant(dense.alike_matrices, Metric)
@allocating_step
def alike_matrices(weights: Weights, left: Ints, right: Ints) -> bool:
    width = matrix_width(left)
    rows, work = np.empty((2, width), np.int64), np.empty(2 * width, np.int64)
    for row in range(width):
        read_row(weights, left, row, rows[0], work)
        read_row(weights, right, row, rows[1], work)
        if not alike(weights, rows[0], rows[1]):
            return False
    return True


@variant(dense.lower, Metric)
@allocating_step
def lower(weights: Weights, matrix: Ints) -> None:
    width = matrix_width(matrix)
    minima = np.zeros(3 * width, np.int64)
    weights.operations[0] += times_vector(matrix, ROWS, minima[:width], minima[width:])
    subtract(matrix, max(least(minima[:width]) - weights.dead, 0))


@variant(dense.join, Metric)
@step
def join(weights: Weights, left: Ints, right: Ints, out: Ints, work: Ints) -> None:
    weights.operations[0] += multiply(left, right, out)
    lower(weights, out)


@step
def append(weights: Weights, total: Ints, matrix: Ints, is_first: bool) -> None:
    if is_first:
        size = room_for(matrix_width(matrix), core_size(matrix))
        need_capacity(size, len(total))
        copy(total, 0, matrix, 0, size)
    else:
        join(weights, total, matrix, total, total[:0])


@inline_step
def _most_rows(weights: Weights, width: int) -> int:
    """A box's height is half the band's width, so only a third of it lies outside of the band."""
    return max(width // 2, weights.metric.thresholds.leaf)


@variant(strips.distances, Metric)
@allocating_step
def distances(weights: Weights, ours: Bytes, theirs: Bytes, out: Ints) -> None:
    width = len(theirs) - len(ours) + 1
    most, factor = _most_rows(weights, width), np.empty(len(out), np.int64)
    for start in range(0, max(len(ours), 1), most):
        some = ours[start : start + most]
        box = box_matrix(weights, some, theirs[start : start + most + width - 1])
        submatrix(box, len(some), len(some), width, factor)
        append(weights, out, factor, not start)
    lower(weights, out)


@variant(strips.inner_distances, Metric)
@allocating_step
def inner_distances(
    weights: Weights, ours: Bytes, theirs: Bytes, entry: int, leaving: int, out: Ints
) -> None:
    wider = len(theirs) - len(ours) + 1
    whole = np.empty(matrix_room(weights, wider), np.int64)
    distances(weights, ours, theirs, whole)
    submatrix(whole, entry, leaving, wider - entry - leaving, out)


@variant(slices.descend, Metric)
@allocating_step
def descend(weights: Weights, ours: Bytes, theirs: Bytes, vector: Ints) -> bool:
    width, most = len(vector), _most_rows(weights, len(vector))
    if width <= _NARROW_LEAVES * weights.metric.thresholds.leaf:
        return _descend_plainly(weights, ours, theirs, vector)
    for at in range(1, width):
        vector[at] = min(vector[at], vector[at - 1] + inserting(weights, theirs[at - 1]))
    for start in range(0, len(ours), most):
        some = ours[start : start + most]
        frontier = np.empty(2 * len(some) + width, np.int64)
        fill(frontier, weights.dead)
        copy(frontier, len(some), vector, 0, width)
        cross_boxes(weights, some, theirs[start : start + most + width - 1], frontier)
        copy(vector, 0, frontier, len(some), width)
        if least(vector) >= weights.dead:
            break
    return least(vector) < weights.dead


@variant(strips.descend_copies, Metric)
@allocating_step
def descend_copies(weights: Weights, ours: Bytes, theirs: Bytes, copies: int, vector: Ints) -> bool:
    """The vector mostly settles after a few copies. If not, it crosses squares of the matrix."""
    width, patience = len(vector), weights.metric.thresholds.visits
    before, work = np.empty(width, np.int64), np.empty(2 * width, np.int64)
    for _ in range(min(copies, patience)):
        copy(before, 0, vector, 0, width)
        if not descend(weights, ours, theirs, vector) or alike(weights, before, vector):
            return least(vector) < weights.dead
    if copies > patience:
        square, copies = np.empty(matrix_room(weights, width), np.int64), copies - patience
        distances(weights, ours, theirs, square)
        while copies:
            if copies & 1:
                cross_matrix(weights, square, False, vector, work)
            copies >>= 1
            if copies:
                join(weights, square, square, square, work)
    return least(vector) < weights.dead
