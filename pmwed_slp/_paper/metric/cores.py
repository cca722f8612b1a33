"""Core-sparse Monge matrices: square, and held by a term for each line and by their cores.

Entry (i, j) is the term of row i, plus that of column j, less the weights of all *points* that lie
above row i and left of column j. The points are the paper's core. Where neighbouring entries differ
by at most W, there are at most 2W points to a row.

A matrix is one array: its width, its number of points, the terms of both *sides*, and then the
points twice, sorted by row and by column. There each is its line << 32 | its place, and its weight.
"""

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step, inline_step, kernel, step

POINT = row_type("row column weight")
ROWS, COLUMNS = 0, 1  # the sides
_HEADER, _PLACE_BITS = 2, 32


@kernel
def room_for(width: int, points: int) -> int:
    return _HEADER + 2 * width + 4 * points


@inline_step
def matrix_width(matrix: Ints) -> int:
    return matrix[0]


@inline_step
def core_size(matrix: Ints) -> int:
    return matrix[1]


@inline_step
def term(matrix: Ints, side: int, line: int) -> int:
    return matrix[_HEADER + side * matrix[0] + line]


@inline_step
def point(matrix: Ints, side: int, number: int) -> tuple[int, int, int]:
    """Its line on that side, its place in the line, and its weight."""
    at = _HEADER + 2 * (matrix[0] + side * matrix[1] + number)
    return matrix[at] >> _PLACE_BITS, matrix[at] & ((1 << _PLACE_BITS) - 1), matrix[at + 1]


@inline_step
def set_point(points: Rows, at: int, row: int, column: int, weight: int) -> int:
    points[at].row, points[at].column, points[at].weight = row, column, weight
    return at + 1


@allocating_step
def begin_matrix(out: Ints, width: int) -> tuple[Ints, Ints]:
    """Return the terms of the rows and of the columns, for the caller to write."""
    need_capacity(room_for(width, 0), len(out))
    out[0], out[1] = width, 0
    return out[_HEADER : _HEADER + width], out[_HEADER + width : _HEADER + 2 * width]


@allocating_step
def set_core(out: Ints, points: Rows) -> None:
    """Complete a matrix that has its terms. It uses up the points, of which those
    before a first line go into the terms, and those beyond a last one are dropped.
    """
    width, count = matrix_width(out), 0
    steps = np.zeros(2 * width, np.int64)
    for each in points:
        if max(each.row, each.column) >= width - 1:
            continue
        if each.row < 0:
            steps[width + max(each.column + 1, 0)] += each.weight
        elif each.column < 0:
            steps[each.row + 1] += each.weight
        else:
            count = set_point(points, count, each.row, each.column, each.weight)
    need_capacity(room_for(width, count), len(out))
    for side in range(2):
        total = 0
        for at in range(side * width, (side + 1) * width):
            total += steps[at]
            out[_HEADER + at] -= total
    first, out[1] = room_for(width, 0), count
    by_row, by_column = out[first : first + 2 * count], out[first + 2 * count : first + 4 * count]
    for at in range(count):
        by_row[2 * at] = points[at].row << _PLACE_BITS | points[at].column
        by_row[2 * at + 1] = points[at].weight
    _sort_by_place(by_row, by_column, steps[:width])
    _sort_by_place(by_column, by_row, steps[:width])
    _sort_by_place(by_row, by_column, steps[:width])


@step
def _sort_by_place(core: Ints, out: Ints, starts: Ints) -> None:
    """Write the core as the other side has it. Points of one place keep their order."""
    mask = (1 << _PLACE_BITS) - 1
    for at in range(len(starts)):
        starts[at] = 0
    for at in range(0, len(core), 2):
        starts[(core[at] & mask) + 1] += 2
    for at in range(1, len(starts)):
        starts[at] += starts[at - 1]
    for at in range(0, len(core), 2):
        place = core[at] & mask
        to, starts[place] = starts[place], starts[place] + 2
        out[to], out[to + 1] = place << _PLACE_BITS | core[at] >> _PLACE_BITS, core[at + 1]


@allocating_kernel
def condense(entries: Ints, width: int, out: Ints) -> None:
    """Hold a Monge matrix, given flat and by rows, by its core."""
    of_rows, of_columns = begin_matrix(out, width)
    for line in range(width):
        of_rows[line], of_columns[line] = entries[line * width], entries[line] - entries[0]
    points, count = np.empty(width * width, POINT), 0
    for row in range(width - 1):
        above, below = entries[row * width :], entries[(row + 1) * width :]
        for column in range(width - 1):
            weight = above[column + 1] + below[column] - above[column] - below[column + 1]
            if weight:
                count = set_point(points, count, row, column, weight)
    set_core(out, points[:count])


@allocating_kernel
def submatrix(matrix: Ints, first_row: int, first_column: int, width: int, out: Ints) -> None:
    of_rows, of_columns = begin_matrix(out, width)
    for line in range(width):
        of_rows[line] = term(matrix, ROWS, first_row + line)
        of_columns[line] = term(matrix, COLUMNS, first_column + line)
    points = np.empty(core_size(matrix), POINT)
    for at in range(len(points)):
        row, column, weight = point(matrix, ROWS, at)
        set_point(points, at, row - first_row, column - first_column, weight)
    set_core(out, points)


@step
def subtract(matrix: Ints, amount: int) -> None:
    for at in range(_HEADER, _HEADER + matrix_width(matrix)):
        matrix[at] -= amount


@kernel
def times_vector(matrix: Ints, side: int, vector: Ints, work: Ints) -> int:
    """Replace the vector by each line's least sum with it. `work` is twice as long as it is.

    From one line to the next, each point lowers the sums beyond its place. So a place that a later
    one has caught up with is never again the best. Each of the others holds the *rise* to the next,
    and a union-find leads from any place to the last of them. Return the operations.
    """
    width, count = len(vector), core_size(matrix)
    rises, kept = work[:width], work[width : 2 * width]  # at p + 1 for place p; at 0 the least sum
    least = vector[width - 1] + term(matrix, 1 - side, width - 1)
    for place in range(width - 2, -1, -1):
        rise = least - vector[place] - term(matrix, 1 - side, place)
        rises[place + 1], kept[place + 1], least = rise, place + (rise > 0), least - max(rise, 0)
    rises[0], kept[0], done = least, 0, 0
    for number in range(count):
        line, place, weight = point(matrix, side, number)
        while done <= line:
            vector[done], done = term(matrix, side, done) + rises[0], done + 1
        at = place + 1
        while True:
            while kept[at] != at:
                kept[at] = kept[kept[at]]
                at = kept[at]
            rises[at] -= weight
            if not at or rises[at] > 0:
                break
            weight, kept[at] = -rises[at], at - 1
    for line in range(done, width):
        vector[line] = term(matrix, side, line) + rises[0]
    return 2 * width + count
