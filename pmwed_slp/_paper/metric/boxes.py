"""*Boxes*: the alignment graphs of pairs of symbols, each solved once however often it recurs.

A box's matrix leads from its left and top sides to its bottom and right sides. Both are numbered
by diagonal, so a vector over a staircase of vertices, a *frontier*, crosses a box in place. Gaps
may be walked backwards at their own cost, which a metric never rewards.

A box is the join of the halves of its longer side. An edit changes O(1) symbols of each length s,
and so O(k / s) boxes of O(Ws) points. A slice d edits from one seen before takes Õ(dWk) time.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._jit.vectors import add, load, minimum, splat, store
from pmwed_slp._paper.ferns.slices import LANES
from pmwed_slp._paper.ferns.weights import Weights, deleting, facing, inserting
from pmwed_slp._paper.metric.allowance import SCALE, STORED
from pmwed_slp._paper.metric.cores import (
    COLUMNS,
    POINT,
    ROWS,
    begin_matrix,
    condense,
    core_size,
    matrix_width,
    point,
    room_for,
    set_core,
    set_point,
    times_vector,
)
from pmwed_slp._paper.metric.parsing import Nodes, forget_nodes, node_of, parse
from pmwed_slp._paper.metric.products import joint_core

_BOX = row_type("ours theirs row column")  # two symbols, and where they begin in the slice


@allocating_step
def _whole_box(weights: Weights, ours: Bytes, theirs: Bytes) -> Rows:
    """Return a stack that holds the slice's box. Tables that are half full are emptied first."""
    metric, boxes = weights.metric, np.empty(2 * (len(ours) + len(theirs)), _BOX)
    nodes, stored = metric.nodes, metric.counts[STORED]
    is_full = 2 * nodes.used[0] > len(nodes.rows) or 2 * stored > len(metric.store)
    if is_full or metric.counts[SCALE] != weights.cost_shift:  # which grows with the band
        forget_nodes(nodes)
        metric.counts[STORED], metric.counts[SCALE] = 1, weights.cost_shift  # 0 is no matrix
    symbols = parse(nodes, ours, weights.operations), parse(nodes, theirs, weights.operations)
    _set_box(boxes, 0, symbols[0], symbols[1], 0, 0)
    return boxes


@inline_step
def _set_box(boxes: Rows, at: int, ours: int, theirs: int, row: int, column: int) -> None:
    boxes[at].ours, boxes[at].theirs, boxes[at].row, boxes[at].column = ours, theirs, row, column


@inline_step
def _node_of_box(nodes: Nodes, boxes: Rows, at: int) -> int:
    return node_of(nodes, ~boxes[at].ours, boxes[at].theirs)


@step
def _split(nodes: Nodes, boxes: Rows, at: int, to: int) -> tuple[int, int]:
    """Write the second half and then the first. Return where their frontiers begin in the box's."""
    ours, theirs, row, column = boxes[at].ours, boxes[at].theirs, boxes[at].row, boxes[at].column
    tall, wide = nodes.rows[ours], nodes.rows[theirs]
    if tall.length >= wide.length:
        _set_box(boxes, to, tall.right, theirs, row + nodes.rows[tall.left].length, column)
        _set_box(boxes, to + 1, tall.left, theirs, row, column)
        return nodes.rows[tall.right].length, 0
    _set_box(boxes, to, ours, wide.right, row, column + nodes.rows[wide.left].length)
    _set_box(boxes, to + 1, ours, wide.left, row, column)
    return 0, nodes.rows[wide.left].length


@allocating_step
def box_matrix(weights: Weights, ours: Bytes, theirs: Bytes) -> Ints:
    """The matrix of two strings. It lasts until the next slice is parsed."""
    if not len(ours):
        points, out = np.empty(len(theirs), POINT), np.empty(6 * len(theirs) + 4, np.int64)
        for at in range(len(theirs)):
            set_point(points, at, at, at, 2 * inserting(weights, theirs[at]))
        _from_core(points, len(theirs) + 1, out)
        return out
    return weights.metric.store[_solve(weights, ours, theirs, _whole_box(weights, ours, theirs)) :]


@allocating_step
def _solve(weights: Weights, ours: Bytes, theirs: Bytes, boxes: Rows) -> int:
    """Give the first box a matrix, and return its place in the store. The others are a stack."""
    metric, top = weights.metric, 0
    nodes, matrices = metric.nodes, metric.store
    while top >= 0:
        box, node = boxes[top], nodes.rows[_node_of_box(nodes, boxes, top)]
        if node.matrix:
            top -= 1
            continue
        rows, columns = nodes.rows[box.ours].length, nodes.rows[box.theirs].length
        out = matrices[metric.counts[STORED] :]
        if max(rows, columns) <= metric.thresholds.leaf:
            _leaf_matrix(weights, ours[box.row :][:rows], theirs[box.column :][:columns], out)
        else:
            offsets = _split(nodes, boxes, top, top + 1)
            first = nodes.rows[_node_of_box(nodes, boxes, top + 2)].matrix
            second = nodes.rows[_node_of_box(nodes, boxes, top + 1)].matrix
            if not first or not second:
                top += 2
                continue
            weights.operations[0] += _join(matrices[first:], matrices[second:], offsets, out)
        node.matrix = metric.counts[STORED]
        metric.counts[STORED] += room_for(matrix_width(out), core_size(out))
    return nodes.rows[_node_of_box(nodes, boxes, 0)].matrix


@allocating_step
def _leaf_matrix(weights: Weights, ours: Bytes, theirs: Bytes, out: Ints) -> None:
    """The plain program, with a source in each lane."""
    rows, width = len(ours), len(ours) + len(theirs) + 1
    along, cells = np.zeros(width + LANES, np.int64), np.empty(width * LANES, np.int64)
    entries = np.empty((width + LANES) * width, np.int64)
    for at in range(width - 1):
        gap = (
            deleting(weights, ours[-1 - at]) if at < rows else inserting(weights, theirs[at - rows])
        )
        along[at + 1] = along[at] + gap
    for first in range(0, width, LANES):
        for at in range(width * LANES):
            cells[at] = abs(along[first + at % LANES] - along[at // LANES])
        _comb_in_lanes(weights, ours, theirs, cells)
        for at in range(width * LANES):
            entries[(first + at % LANES) * width + at // LANES] = cells[at]
    condense(entries, width, out)
    weights.operations[0] += width * (width + rows * len(theirs))


@step
def _comb_in_lanes(weights: Weights, ours: Bytes, theirs: Bytes, cells: Ints) -> None:
    for row in range(len(ours)):
        letter, at = ours[row], (len(ours) - row) * LANES
        left, deletion = load(cells, at - LANES), splat(deleting(weights, letter))
        for faced in theirs:
            straight = add(load(cells, at), splat(facing(weights, letter, faced)))
            above = minimum(straight, add(load(cells, at + LANES), deletion))
            left = minimum(above, add(left, splat(inserting(weights, faced))))
            store(cells, at, left)
            at += LANES


@allocating_step
def _join(first: Ints, second: Ints, offsets: tuple[int, int], out: Ints) -> int:
    """Only the strands that pass the halves' common side are multiplied. Return the operations."""
    ends = offsets[0] + matrix_width(first) - 1, offsets[1] + matrix_width(second) - 1
    low, high = max(offsets), min(ends)
    joint, operations = joint_core(first, second, low - offsets[0], low - offsets[1], high - low)
    points, count = np.empty(len(joint) + core_size(first) + core_size(second), POINT), 0
    for each in joint:
        row, column = each.row + offsets[0], each.column + offsets[1]
        count = set_point(points, count, row, column, each.weight)
    for half in range(2):
        matrix, offset = second if half else first, offsets[half]
        for at in range(core_size(matrix)):
            row, column, weight = point(matrix, ROWS, at)
            if not low <= (row if half else column) + offset < high:
                count = set_point(points, count, row + offset, column + offset, weight)
    _from_core(points[:count], max(ends) + 1, out)
    return operations + count


@allocating_step
def _from_core(points: Rows, width: int, out: Ints) -> None:
    """In a box, each line's points weigh twice its gap, and the terms are the sums of the gaps."""
    of_rows, of_columns = begin_matrix(out, width)
    gaps = np.zeros((2, width), np.int64)
    for each in points:
        gaps[ROWS, each.row + 1] += each.weight
        gaps[COLUMNS, each.column + 1] += each.weight
    of_rows[0] = of_columns[0] = 0
    for line in range(1, width):
        of_rows[line] = of_rows[line - 1] + gaps[ROWS, line] // 2
        of_columns[line] = of_columns[line - 1] + gaps[COLUMNS, line] // 2
    set_core(out, points)


@allocating_step
def cross_boxes(weights: Weights, ours: Bytes, theirs: Bytes, frontier: Ints) -> None:
    """Carry a frontier over a slice of at least one row. Outside of the band it is dead.

    A box is crossed by its halves until that has taken as long as making its matrix does.
    """
    metric, boxes, top = weights.metric, _whole_box(weights, ours, theirs), 0
    nodes, work = metric.nodes, np.empty(2 * len(frontier), np.int64)
    while top >= 0:
        box = boxes[top]
        rows, columns = nodes.rows[box.ours].length, nodes.rows[box.theirs].length
        first = len(ours) - box.row - rows + box.column
        part = frontier[first:][: rows + columns + 1]
        band = (len(ours) - first, len(theirs) - first)
        if _lives(weights, part, band):
            node = nodes.rows[_node_of_box(nodes, boxes, top)]
            node.visits += 1
            if node.matrix or node.visits > metric.thresholds.visits:
                matrix = metric.store[node.matrix or _solve(weights, ours, theirs, boxes[top:]) :]
                weights.operations[0] += times_vector(matrix, COLUMNS, part, work)
                for at in range(len(part)):
                    inside = band[0] <= at <= band[1]
                    part[at] = min(part[at], weights.dead) if inside else weights.dead
            elif max(rows, columns) <= metric.thresholds.leaf:
                _comb(weights, ours[box.row :][:rows], theirs[box.column :][:columns], part, band)
            else:
                _split(nodes, boxes, top, top)
                top += 2
        top -= 1


@inline_step
def _lives(weights: Weights, part: Ints, band: tuple[int, int]) -> bool:
    for at in range(max(band[0], 0), min(band[1] + 1, len(part))):
        weights.operations[0] += 1
        if part[at] < weights.dead:
            return True
    return False


@step
def _comb(weights: Weights, ours: Bytes, theirs: Bytes, part: Ints, band: tuple[int, int]) -> None:
    for row in range(len(ours)):
        letter, first = ours[row], len(ours) - row
        low, stop = max(first, band[0]), min(first + len(theirs), band[1] + 1)
        if low < stop:
            left, deletion = part[low - 1], deleting(weights, letter)
            for at in range(low, stop):
                faced = theirs[at - first]
                above = min(part[at] + facing(weights, letter, faced), part[at + 1] + deletion)
                left = part[at] = min(min(above, weights.dead), left + inserting(weights, faced))
            weights.operations[0] += stop - low
