"""Cross columns by the plain recurrence, eight diagonals at a time.

Going backward, a place takes its value from its own diagonal, from the place before it by an
insertion, or from the new value of the place after it by a deletion. Going forward is the same
with the places mirrored, so one routine serves both.

The deletions chain along the column. With each row's *depth* added, which is the price of deleting
all the rows before it, that chain is a running minimum.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import STRIDE
from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import add, lanes_at_most, load, minimum, slide, splat, store
from pmwed_slp._jit.words import copy, highest_bit, trailing_zeros
from pmwed_slp._paper.sweep.graph import Graph, edges_at

LANES = 8


class Scratch(NamedTuple):
    """Working memory for consecutive columns. Their rows are numbered as the places run."""

    vector: Ints  # after LANES dead values, and filled up to whole lanes
    heights: Ints  # by row: the depth, negated
    slots: Ints  # by text letter: where its edges lie, or -1
    edges: Ints  # for each letter that has come up: by row, facing it and then inserting it

    @classmethod
    def of_size(cls, columns: int, width: int) -> "Scratch":
        rows = columns + width + LANES
        sizes = width + 2 * LANES, rows, STRIDE, 2 * rows * min(columns, STRIDE)
        return cls(*(np.empty(size, np.int64) for size in sizes))


@step
def cross_columns(
    graph: Graph, scratch: Scratch, letters: Ints, top: int, vector: Ints, forward: bool, kept: Ints
) -> int:
    """Carry a vector across these letters. Return the number of vertices that it met.

    `top` is its first row in the leftmost column. Unless `kept` is empty, it receives the vector of
    each column, which is only for going backward.
    """
    width, size = len(vector), len(letters)
    places = -(-width // LANES) * LANES
    rows, first_row = places + size - 1, top + width + size - 2 if forward else top
    direction, depth = -1 if forward else 1, 0
    for row in range(rows):
        scratch.heights[row] = -depth
        depth += edges_at(graph, 0, first_row + direction * row)[2]
    for letter in letters:
        scratch.slots[letter] = -1
    low, high = _enter(graph, scratch, top, vector, forward)
    used = cells = 0
    for shift in range(size - 1, -1, -1):
        letter = letters[size - 1 - shift if forward else shift]
        if low < high:
            if scratch.slots[letter] < 0:
                scratch.slots[letter], used = used, used + 2 * rows
                _list_edges(graph, scratch, letter, first_row, rows, forward)
            facing = scratch.slots[letter] + shift
            part = low, min(high, places - 1)
            low, high, met = _column(graph.dead, scratch, (facing, facing + rows, shift), part)
            cells += met
        if len(kept):
            copy(kept, shift * width, scratch.vector, LANES, width)
    for place in range(width):
        vector[width - 1 - place if forward else place] = scratch.vector[LANES + place]
    return cells


@inline_step
def _enter(
    graph: Graph, scratch: Scratch, top: int, vector: Ints, forward: bool
) -> tuple[int, int]:
    """Take the vector in, and return its live part. One that goes forward lacks its deletions."""
    width, dead = len(vector), graph.dead
    store(scratch.vector, 0, splat(dead))
    store(scratch.vector, LANES + width, splat(dead))
    low, high, from_above = width, 0, dead
    for place in range(width):
        value, at = vector[place], place
        if forward:
            value, at = min(value, from_above), width - 1 - place
            from_above = value + edges_at(graph, 0, top + place)[2]
        scratch.vector[LANES + at] = value
        if value < dead:
            low, high = min(low, at), max(high, at + 1)
    return low, high


@inline_step
def _list_edges(
    graph: Graph, scratch: Scratch, letter: int, first_row: int, rows: int, forward: bool
) -> None:
    """Going forward, an insertion ends in the row that a pattern letter leads to."""
    edges = scratch.edges[scratch.slots[letter] :]
    for at in range(rows):
        row, height = first_row - at if forward else first_row + at, scratch.heights[np.uint64(at)]
        edges[np.uint64(at)] = edges_at(graph, letter, row)[0] - height
        edges[np.uint64(rows + at)] = edges_at(graph, letter, row + forward)[1] - height


@inline_step
def _column(
    dead: int, scratch: Scratch, zeros: tuple[int, int, int], part: tuple[int, int]
) -> tuple[int, int, int]:
    """Update the places from part[1] down to part[0], and on for as long as they live.

    `zeros` are where place 0 has its two edges and its height. Return the live part, and the number
    of places that were updated.
    """
    facing, inserting, height = zeros
    at = first = part[1] // LANES * LANES
    own, low, high = load(scratch.vector, LANES + at), 0, 0
    by_1 = by_2 = by_4 = by_8 = splat(np.int64(np.iinfo(np.int64).max))  # minima over n places
    while True:
        before = load(scratch.vector, at)
        value = minimum(
            add(own, load(scratch.edges, facing + at)),
            add(slide(before, own, 1), load(scratch.edges, inserting + at)),
        )
        by_1, value = value, minimum(value, slide(value, by_1, 7))
        by_2, value = value, minimum(value, slide(value, by_2, 6))
        by_4, value = value, minimum(value, slide(value, by_4, 4))
        by_8 = minimum(value, by_8)
        value = minimum(add(by_8, load(scratch.heights, height + at)), splat(dead))
        store(scratch.vector, LANES + at, value)
        live = lanes_at_most(value, splat(dead - 1))
        if live:
            low, high = at + trailing_zeros(live), high or at + highest_bit(live) + 1
        if not at or (at <= part[0] and not live & 1):
            return low, high, first + LANES - at
        own, at = before, at - LANES
