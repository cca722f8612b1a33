"""The alignment graph, with a row per pattern letter, and the crossing of one of its columns.

A *vector* holds the values (see prices.py) of consecutive rows in one column. It moves down a row
with each column, so that a place in it stays on one diagonal. Dead values are exactly `dead`.

Above the pattern and below it the diagonals go on for free, and cannot be left. So all starts can
be read from the first column, and all ends from the last.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import STRIDE, Prices
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import inline_step

FACING, INSERTION, DELETION = range(3)  # the edges that leave a vertex


class Graph(NamedTuple):
    kinds: Ints  # uint16, at margin + row: where the row's edges lie among those of a text letter
    margin: int
    letters: Bytes  # the pattern
    edges: Ints  # values, at stride * text letter + kind + edge; NO_LETTER lies beyond the text
    stride: int
    dead: int
    cost_shift: int
    cheapest_gap: int  # in units

    @classmethod
    def of(cls, letters: Bytes, prices: Prices, cheapest_gap: int, margin: int) -> "Graph":
        """There are `margin` rows on each side of the pattern."""
        distinct = np.flatnonzero(np.bincount(letters))
        last, outside = len(distinct), len(distinct) + 1
        edits = prices.edits.reshape(STRIDE, STRIDE)
        edges = np.full((STRIDE, outside + 1, 3), prices.dead, np.int64)
        edges[:NO_LETTER, :last, FACING] = edits[distinct, :NO_LETTER].T
        edges[:, last:, FACING] = 0
        edges[:NO_LETTER, :outside, INSERTION] = edits[NO_LETTER, :NO_LETTER, None]
        edges[:, :last, DELETION] = edits[distinct, NO_LETTER]
        by_letter = np.zeros(NO_LETTER, np.uint16)
        by_letter[distinct] = 3 * np.arange(last)
        kinds = np.full(len(letters) + 2 * margin, 3 * outside, np.uint16)
        kinds[margin:-margin], kinds[-margin] = by_letter[letters], 3 * last
        return cls(
            kinds, margin, letters, edges.ravel(), 3 * (outside + 1),
            prices.dead, prices.cost_shift, cheapest_gap,
        )  # fmt: skip


@inline_step
def edges_at(graph: Graph, letter: int, row: int) -> tuple[int, int, int]:
    # Unsigned indexes spare the test for a negative one, which is much of the work per vertex.
    at = graph.stride * letter + graph.kinds[np.uint64(graph.margin + row)]
    edges = graph.edges
    return (
        edges[np.uint64(at + FACING)],
        edges[np.uint64(at + INSERTION)],
        edges[np.uint64(at + DELETION)],
    )


@inline_step
def live_part(graph: Graph, vector: Ints, low: int, high: int) -> tuple[int, int]:
    while low < high and vector[low] >= graph.dead:
        low += 1
    while low < high and vector[high - 1] >= graph.dead:
        high -= 1
    return low, high


@inline_step
def reachable_part(graph: Graph, vector: Ints) -> tuple[int, int]:
    """The places that any path may yet visit, with what is left of k."""
    low, high = live_part(graph, vector, 0, len(vector))
    if low == high:
        return low, high
    gap, k = graph.cheapest_gap, (graph.dead >> graph.cost_shift) - 1
    least, most = gap * low, gap * (high - 1)
    for at in range(low, high):
        left = k - (vector[at] >> graph.cost_shift)
        least, most = min(least, gap * at - left), max(most, gap * at + left)
    return max(-(-least // gap), 0), min(most // gap + 1, len(vector))


@inline_step
def column_backward(
    graph: Graph, letter: int, top: int, vector: Ints, low: int, high: int
) -> tuple[int, int]:
    """Move distances to the ends one column left, where the vector's first row is `top`.

    Its live part is from `low` up to `high`. Return the part that was written.
    """
    dead, at = graph.dead, min(high, len(vector) - 1)
    high, below, diagonal = at + 1, dead, vector[at]
    while at >= 0 and (at >= low or below < dead):
        facing, insertion, deletion = edges_at(graph, letter, top + at)
        beside = vector[np.uint64(at - 1)] if at else dead
        below = min(min(diagonal + facing, beside + insertion, dead), below + deletion)
        vector[np.uint64(at)], diagonal, at = below, beside, at - 1
    return at + 1, high


@inline_step
def column_forward(
    graph: Graph, letter: int, top: int, vector: Ints, low: int, high: int
) -> tuple[int, int]:
    """The transpose of `column_backward`: it moves distances from the starts one column right."""
    dead, at = graph.dead, low
    from_above = diagonal = dead
    while at < len(vector) and (at < high or from_above < dead):
        facing, insertion, deletion = edges_at(graph, letter, top + at)
        value = min(vector[np.uint64(at)], from_above)
        if at:
            vector[np.uint64(at - 1)] = min(diagonal, value + insertion)
        from_above, diagonal, at = value + deletion, min(value + facing, dead), at + 1
    vector[at - 1] = diagonal
    return max(low - 1, 0), at
