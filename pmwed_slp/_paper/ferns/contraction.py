"""A slice's matrix in O((rows + width) * width * log width) time: halve the sources, and contract.

The graph is planar. So if an edge is on a shortest path to its head from the first and the last of
some sources, it is from all between, and the head can be merged into the tail. A vertex has three
edges to choose from, so at each depth of the halving it is left in at most two graphs.

The graphs lie on a stack. Each is its sources, and then its other vertices in topological order.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_kernel, step
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.ferns.slices import along_first_row, sum_insertions
from pmwed_slp._paper.ferns.weights import Weights, deleting, facing, inserting

# A vertex has the tails and the lengths of its three edges, its distances from the first, middle
# and last source, and the vertex that stands for it in the next graph, with how far behind that is.
_TAILS, _LENGTHS, _FIRST, _MIDDLE, _LAST, _MERGED, _BEHIND, _FIELDS = 0, 3, 6, 7, 8, 9, 10, 11
_GRAPH = row_type("first last start end halves")  # its sources, its vertices, and the halves done
_DEEPEST = 32


@allocating_kernel
def contracted_distances(weights: Weights, ours: Bytes, theirs: Bytes, out: Ints) -> None:
    width = len(theirs) - len(ours) + 1
    size, sums = (len(ours) + 1) * width, np.empty(width, np.int64)
    vertices, graphs = np.empty(3 * size * _FIELDS, np.int64), np.zeros(_DEEPEST, _GRAPH)
    targets = np.zeros((_DEEPEST, 2 * width), np.int64)  # each as a vertex, and how far behind
    sum_insertions(weights, theirs, sums)
    _lay_out(weights, ours, theirs, vertices, targets[0])
    graphs[0].last, graphs[0].end, depth = width - 1, size * _FIELDS, 0
    _measure(weights, sums, vertices, graphs[:1], 0, _FIRST, targets[0], out)
    _measure(weights, sums, vertices, graphs[:1], width - 1, _LAST, targets[0], out)
    while depth >= 0:
        graph, half = graphs[depth], graphs[depth + 1]
        middle = (graph.first + graph.last) // 2
        if graph.halves == 2 or middle == graph.first:
            depth -= 1
            continue
        if graph.halves:
            half.first, half.last = middle, graph.last
        else:
            _measure(weights, sums, vertices, graphs[depth:], middle, _MIDDLE, targets[depth], out)
            half.first, half.last = graph.first, middle
        graph.halves += 1
        if half.last - half.first > 1:
            if 2 * graph.end - graph.start > len(vertices):
                more = np.empty(2 * len(vertices), np.int64)
                copy(more, 0, vertices, 0, graph.end)
                vertices = more
            _contract(weights, sums, vertices, graphs[depth:], targets[depth], targets[depth + 1])
            depth += 1


@step
def _lay_out(weights: Weights, ours: Bytes, theirs: Bytes, vertices: Ints, targets: Ints) -> None:
    """At the band's sides, the diagonal edge also stands in for the one that is missing."""
    width = len(targets) // 2
    for row in range(len(ours)):
        for at in range(width):
            vertex, letter = ((row + 1) * width + at) * _FIELDS, theirs[row + at]
            above, straight = vertex - width * _FIELDS, facing(weights, ours[row], letter)
            for edge in range(3):
                tail, length = above, straight
                if edge == 1 and at + 1 < width:
                    tail, length = above + _FIELDS, deleting(weights, ours[row])
                elif edge == 2 and at:
                    tail, length = vertex - _FIELDS, inserting(weights, letter)
                vertices[vertex + _TAILS + edge], vertices[vertex + _LENGTHS + edge] = tail, length
    for at in range(width):
        targets[2 * at] = (len(ours) * width + at) * _FIELDS


@step
def _measure(
    weights: Weights,
    sums: Ints,
    vertices: Ints,
    graphs: Rows,
    source: int,
    field: int,
    targets: Ints,
    out: Ints,
) -> None:
    """Put the distances from a source of graphs[0] into a field, and into its row of the matrix."""
    graph, width = graphs[0], len(sums)
    vertex = graph.start
    for other in range(graph.first, graph.last + 1):
        vertices[vertex + field] = along_first_row(weights, sums, source, other)
        vertex += _FIELDS
    while vertex < graph.end:
        best = vertices[vertices[vertex + _TAILS] + field] + vertices[vertex + _LENGTHS]
        for edge in range(1, 3):
            tail = vertices[vertex + _TAILS + edge]
            best = min(best, vertices[tail + field] + vertices[vertex + _LENGTHS + edge])
        vertices[vertex + field], vertex = best, vertex + _FIELDS
    for at in range(width):
        out[source * width + at] = vertices[targets[2 * at] + field] + targets[2 * at + 1]
    weights.operations[0] += (graph.end - graph.start) // _FIELDS + width


@step
def _contract(
    weights: Weights, sums: Ints, vertices: Ints, graphs: Rows, targets: Ints, new_targets: Ints
) -> None:
    """Make graphs[1], whose sources are set, from graphs[0]."""
    graph, half = graphs[0], graphs[1]
    first, last = (_FIRST, _MIDDLE) if half.first == graph.first else (_MIDDLE, _LAST)
    half.start, half.halves, new = graph.end, 0, graph.end
    inner = graph.start + (graph.last + 1 - graph.first) * _FIELDS
    for vertex in range(graph.start, graph.end, _FIELDS):
        merged, behind = new, 0
        if vertex < inner:
            source = graph.first + (vertex - graph.start) // _FIELDS
            nearest = min(max(source, half.first), half.last)
            merged = half.start + (nearest - half.first) * _FIELDS
            behind, kept = along_first_row(weights, sums, nearest, source), nearest == source
        else:
            for edge in range(3):
                tail, length = vertices[vertex + _TAILS + edge], vertices[vertex + _LENGTHS + edge]
                vertices[new + _TAILS + edge] = vertices[tail + _MERGED]
                vertices[new + _LENGTHS + edge] = vertices[tail + _BEHIND] + length
                if (
                    vertices[tail + first] + length == vertices[vertex + first]
                    and vertices[tail + last] + length == vertices[vertex + last]
                ):
                    merged, behind = vertices[tail + _MERGED], vertices[tail + _BEHIND] + length
                    break
            kept = merged == new
        vertices[vertex + _MERGED], vertices[vertex + _BEHIND] = merged, behind
        if kept:
            vertices[new + _FIRST] = vertices[vertex + first]
            vertices[new + _LAST], new = vertices[vertex + last], new + _FIELDS
    half.end = new
    for at in range(0, len(targets), 2):
        new_targets[at] = vertices[targets[at] + _MERGED]
        new_targets[at + 1] = vertices[targets[at] + _BEHIND] + targets[at + 1]
    weights.operations[0] += (graph.end - graph.start) // _FIELDS + len(sums)
