"""The Distance Matrix Vector Oracle: distances in the graph of the pattern against itself.

Only vertices within `radius` of the main diagonal count; a vertex's *offset* is its row less its
column. Each level cuts the columns into *slabs*, twice as long as those of the level below. A
slab that is about as long as the band is wide has one *whole* matrix, from the offsets on its left
to those on its right. A shorter one is a stack of square *tiles*, each with a matrix for just the
diagonals that cross it. Either way a slab takes O(radius) space per column, and its product with
a vector O(radius) time.

All matrices are Monge. No entry is clamped, for that would break it.
"""

from typing import NamedTuple

from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.monge import WORK_PER_ROW, smawk
from pmwed_slp._paper.sweep.graph import Graph, reachable_part

WORK_PER_PLACE = WORK_PER_ROW + 1


class Matrices(NamedTuple):
    leaf: int  # the columns of the shortest slabs
    radius: int
    levels: Rows  # LEVEL
    entries: Ints  # by level, slab, tile, offset on the left, offset on the right


class TooNarrow(Exception):
    """A path within k may leave the matrices' band. It never reaches a user."""


@inline_step
def tile_at(matrices: Matrices, level: int, slab: int, tile: int) -> tuple[int, int, int, int]:
    """Where a tile's offsets in the band begin and end, where their entries begin, and its side."""
    shape = matrices.levels[level]
    side, corner = 2 * shape.half + 1, tile * shape.size - shape.half
    low, high = max(corner, -matrices.radius), min(corner + side, matrices.radius + 1)
    number = slab * (2 * shape.outermost + 1) + shape.outermost + tile
    return low, high, shape.first + number * side * side + (low - corner) * (side + 1), side


@step
def through_tile(
    matrices: Matrices,
    which: tuple[int, int, int],
    vector: Ints,
    offset: int,
    forward: bool,
    work: Ints,
) -> int:
    """Multiply a vector, whose first place has this offset, in place. Return the entries read.

    `which` is the level, the slab and the tile.
    """
    first, end, at, side = tile_at(matrices, which[0], which[1], which[2])
    low, high = max(first, offset), min(end, offset + len(vector))
    if low >= high:
        return 0
    count, strides = high - low, (1, side) if forward else (side, 1)
    entries, crossing = matrices.entries[at + (low - first) * (side + 1) :], vector[low - offset :]
    reads = smawk(entries, strides, crossing[:count], work[:count], work[count:])
    copy(crossing, 0, work, 0, count)
    return reads


@step
def through_slab(
    graph: Graph,
    matrices: Matrices,
    which: tuple[int, int, int],
    vector: Ints,
    forward: bool,
    work: Ints,
    tally: Rows,
) -> bool:
    """Carry a vector across a slab, and say whether it is still alive.

    `which` is the level, the slab, and the vector's place for the main diagonal.
    """
    level, slab, zero = which
    low, high = reachable_part(graph, vector)
    if low == high:
        return False
    if max(zero - low, high - 1 - zero) > matrices.radius:
        raise TooNarrow
    outermost, part = matrices.levels[level].outermost, vector[low:high]
    for number in range(-outermost, outermost + 1):
        tile = level, slab, number if forward else -number
        tally[0].reads += through_tile(matrices, tile, part, low - zero, forward, work)
    tally[0].tile_products += outermost > 0
    tally[0].whole_products += outermost == 0
    alive = False
    for at in range(len(part)):
        part[at] = min(part[at], graph.dead)
        alive |= part[at] < graph.dead
    return alive
