"""The (min,+) product of core-sparse Monge matrices, in O((width + points) log width) time.

Think of a point as a bundle of strands from its row to its column. The points that meet in one
middle line give the core of a product in which only that line's two sides can be chosen. Such
*runs* are merged in pairs, as in Tiskin's "steady ant": an ant walks from the lower left corner to
the upper right, along the border between the entries that each half wins. Weight on the wrong side
of its walk is taken up, and put down again on the walk. A bundle may be split in this.
"""

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step, inline_step, step
from pmwed_slp._jit.words import copy, local_array
from pmwed_slp._paper.metric.cores import (
    COLUMNS,
    POINT,
    ROWS,
    begin_matrix,
    core_size,
    matrix_width,
    point,
    set_core,
    set_point,
    term,
)

# A run is sorted by row, and `by_column` lists it by column. The ant has so much to take up from a
# bundle's row and column, and leaves it what is `kept`. Bundle 0 is empty, and in no run.
_BUNDLE = row_type("row column weight by_column in_row in_column kept")
_BEFORE = -1  # a line before the first


@allocating_kernel
def multiply(left: Ints, right: Ints, out: Ints) -> int:
    """Return the operations. `out` may be one of the factors."""
    width, first_middle = matrix_width(left), term(left, COLUMNS, 0) + term(right, ROWS, 0)
    points, operations = joint_core(left, right, 0, 0, width - 1)
    of_rows, of_columns = begin_matrix(out, width)
    for line in range(width):
        of_rows[line] = term(left, ROWS, line) + first_middle
        of_columns[line] = term(right, COLUMNS, line)
    set_core(out, points)
    return operations + 2 * width


@allocating_step
def joint_core(
    left: Ints, right: Ints, first_column: int, first_row: int, lines: int
) -> tuple[Rows, int]:
    """Join so many of the left core's columns to the right core's rows. Return the points, of which
    some may lie outside of the matrix, and the operations.
    """
    beyond, size = max(matrix_width(left), matrix_width(right)), core_size(left) + core_size(right)
    bundles, lists = np.zeros(1, _BUNDLE), np.empty(0, np.int64)
    latest, starts = np.zeros(beyond + 2, np.int64), local_array(66, np.int64)
    ours = _end_of(left, COLUMNS, first_column - 1, 0)
    theirs = _end_of(right, ROWS, first_row - 1, 0)
    runs, used, operations = 0, 1, size
    for line in range(lines):
        column, row = first_column + line, first_row + line
        ends = _end_of(left, COLUMNS, column, ours), _end_of(right, ROWS, row, theirs)
        slope = term(left, COLUMNS, column + 1) - term(left, COLUMNS, column)
        slope += term(right, ROWS, row + 1) - term(right, ROWS, row)
        bundles = _with_capacity(bundles, used, size + lines + 4)
        starts[runs], runs = used, runs + 1
        used = _meet(left, right, (ours, ends[0], theirs, ends[1]), slope, beyond, bundles, used)
        (ours, theirs), done = ends, line + 1
        while runs > 1 and (done & 1 == 0 or line == lines - 1):
            runs, done, count = runs - 1, done >> 1, used - starts[runs - 2]
            if not count:
                continue
            bundles = _with_capacity(bundles, used, 2 * count)
            if len(lists) < 15 * count:
                lists = np.empty(30 * count, np.int64)
            used = _merge(bundles, starts[runs - 1], starts[runs], used, lists, latest)
            operations += count
    points = np.empty(used - 1, POINT)
    for at in range(1, used):
        set_point(points, at - 1, bundles[at].row, bundles[at].column, bundles[at].weight)
    return points, operations


@allocating_step
def _with_capacity(bundles: Rows, used: int, more: int) -> Rows:
    if used + more <= len(bundles):
        return bundles
    larger = np.empty(3 * (used + more), _BUNDLE)
    copy(larger, 0, bundles, 0, used)
    return larger


@step
def _end_of(matrix: Ints, side: int, line: int, at: int) -> int:
    while at < core_size(matrix) and point(matrix, side, at)[0] <= line:
        at += 1
    return at


@step
def _meet(
    left: Ints,
    right: Ints,
    ranges: tuple[int, int, int, int],
    slope: int,
    beyond: int,
    bundles: Rows,
    used: int,
) -> int:
    """Write the run of one middle line, and return its end.

    The far side of the line costs `slope` more, less the weight before the entry's row and column.
    So lay the left points upwards from 0, and the right ones downwards from the slope: where two
    lie together, the far side gains.
    """
    (ours, our_end, their_start, theirs), start, their_top = ranges, used, slope
    for at in range(their_start, theirs):
        their_top -= point(right, ROWS, at)[2]
    row, column, our_top, level = _BEFORE, beyond, 0, min(0, their_top)
    while True:
        if our_top == level and ours < our_end:
            _, row, weight = point(left, COLUMNS, ours)
            ours, our_top = ours + 1, our_top + weight
        if their_top == level and theirs > their_start:
            _, column, weight = point(right, ROWS, theirs - 1)
            theirs, their_top = theirs - 1, their_top + weight
        if max(our_top, their_top) <= level:
            break
        row, column = row if our_top > level else beyond, column if their_top > level else _BEFORE
        top = min(our_top, their_top)
        top = top if top > level else max(our_top, their_top)
        used, level = set_point(bundles, used, row, column, top - level), top
    for at in range(start, used):
        bundles[at].by_column = start + used - 1 - at
    return used


@inline_step
def _append(numbers: Ints, count: int, bundles: Rows, number: int) -> int:
    numbers[count] = number
    return count + (bundles[number].kept > 0)


@step
def _merge(bundles: Rows, low: int, middle: int, high: int, lists: Ints, latest: Ints) -> int:
    """Merge two runs into the place of both, and return its end."""
    most = 3 * (high - low)
    rows_met, columns_met = lists[:most], lists[most : 2 * most]
    count = _walk(bundles, low, middle, high, rows_met, columns_met)
    merged, size = lists[2 * most :], 0
    for at in range(count - 1, -1, -1):  # bundles in one cell become one, or the runs would grow
        bundle = bundles[rows_met[at]]
        same = 3 * latest[bundle.column + 1]
        if same < 3 * size and merged[same] == bundle.row and merged[same + 1] == bundle.column:
            merged[same + 2] += bundle.kept
            bundle.in_row = 0
        else:
            merged[3 * size], merged[3 * size + 1] = bundle.row, bundle.column
            merged[3 * size + 2], latest[bundle.column + 1] = bundle.kept, size
            bundle.in_row, size = low + size, size + 1
    to = low
    for at in range(count):
        number = bundles[columns_met[at]].in_row
        if number:
            bundles[to].by_column, to = number, to + 1
    for at in range(size):
        set_point(bundles, low + at, merged[3 * at], merged[3 * at + 1], merged[3 * at + 2])
    return to


@inline_step
def _walk(bundles: Rows, low: int, middle: int, high: int, rows: Ints, columns: Ints) -> int:
    """List the bundles of the result, upwards and rightwards. The new ones lie from `high` on.

    Weight of the first run stays if the ant meets its column before its row, and weight of the
    second if it meets its row first.
    """
    for at in range(low, high):
        bundle = bundles[at]
        bundle.in_row, bundle.kept = bundle.weight * (at < middle), 0
        bundle.in_column = bundle.weight - bundle.in_row
    first_up, second_up, first_on, second_on, new = middle - 1, high - 1, low, middle, high
    row = column = row_count = column_count = 0
    while True:
        if not bundles[row].in_row and (first_up >= low or second_up >= middle):
            row_count = _append(rows, row_count, bundles, row)
            if second_up < middle or (
                first_up >= low and bundles[first_up].row > bundles[second_up].row
            ):
                row, first_up = first_up, first_up - 1
            else:
                row, second_up, met = second_up, second_up - 1, bundles[second_up]
                met.kept, met.in_row, met.in_column = met.in_column, met.weight - met.in_column, 0
        elif not bundles[column].in_column and (first_on < middle or second_on < high):
            column_count = _append(columns, column_count, bundles, column)
            first = bundles[min(first_on, high - 1)].by_column
            second = bundles[min(second_on, high - 1)].by_column
            if first_on == middle or (
                second_on < high and bundles[second].column < bundles[first].column
            ):
                column, second_on = second, second_on + 1
            else:
                column, first_on, met = first, first_on + 1, bundles[first]
                met.kept, met.in_column, met.in_row = met.in_row, met.weight - met.in_row, 0
        elif bundles[row].in_row and bundles[column].in_column:
            weight = min(bundles[row].in_row, bundles[column].in_column)
            bundles[row].in_row -= weight
            bundles[column].in_column -= weight
            bundles[new].kept, rows[row_count], columns[column_count] = weight, new, new
            new = set_point(bundles, new, bundles[row].row, bundles[column].column, weight)
            row_count, column_count = row_count + 1, column_count + 1
        else:
            break
    _append(columns, column_count, bundles, column)
    return _append(rows, row_count, bundles, row)
