"""The alignment graph, with a row per pattern letter.

A *vector* holds the values (see prices.py) of consecutive rows in one column. It moves down a row
with each column, so that a place in it stays on one diagonal. Dead values are exactly `dead`.

Above the pattern and below it the diagonals go on for free, and cannot be left. So all starts can
be read from the first column, and all ends from the last.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import STRIDE, Prices
from pmwed_slp._arrays import AnyInts, Bytes, Int32s, Ints
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import inline_step

FACING, INSERTION, DELETION = range(3)  # the edges that leave a vertex


class Graph(NamedTuple):
    kinds: Int32s  # at margin + row: where the row's edges lie among those of a text letter
    margin: int
    letters: Bytes  # the pattern
    edges: Ints  # values, at stride * text letter + kind + edge; NO_LETTER lies beyond the text
    stride: int
    dead: int
    cost_shift: int
    cheapest_gap: int  # in units

    @classmethod
    def of(
        cls, letters: Bytes, rows: Int32s, prices: Prices, cheapest_gap: int, margin: int
    ) -> "Graph":
        """`rows` are a profile's rows of costs. The graph has `margin` rows on each side."""
        facing, gaps, inside = _kinds_of_profile(rows) if len(rows) else _kinds_of_letters(letters)
        last, outside = len(facing), len(facing) + 1
        edits = prices.edits.reshape(-1, STRIDE)
        edges = np.full((STRIDE, outside + 1, 3), prices.dead, np.int64)
        edges[:NO_LETTER, :last, FACING] = edits[facing, :NO_LETTER].T
        edges[:, last:, FACING] = 0
        edges[:NO_LETTER, :outside, INSERTION] = edits[gaps, :NO_LETTER].T
        edges[:, :last, DELETION] = edits[facing, NO_LETTER]
        kinds = np.full(len(letters) + 2 * margin, 3 * outside, np.int32)
        kinds[margin:-margin], kinds[-margin] = 3 * inside, 3 * last
        return cls(
            kinds, margin, letters, edges.ravel(), 3 * (outside + 1),
            prices.dead, prices.cost_shift, cheapest_gap,
        )  # fmt: skip


def _kinds_of_letters(letters: Bytes) -> tuple[AnyInts, AnyInts, AnyInts]:
    """Return each kind's row of costs, that of its gap and then the last gap's, and each kind."""
    distinct = np.flatnonzero(np.bincount(letters))
    by_letter = np.zeros(NO_LETTER, np.int32)
    by_letter[distinct] = np.arange(len(distinct))
    return distinct, np.full(len(distinct) + 1, NO_LETTER), by_letter[letters]


def _kinds_of_profile(rows: Int32s) -> tuple[AnyInts, AnyInts, AnyInts]:
    pairs, kinds = np.unique(rows[:-2].view(np.int64), return_inverse=True)
    gaps, facing = pairs.view(np.int32).reshape(-1, 2).T
    return facing, np.append(gaps, rows[-2]), kinds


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
