"""DMVO-Init: fill the matrices, each level from the one below, in O(radius) time per column.

The paper has Klein's shortest paths here. We cross the leaves by the plain recurrence, and join
neighbours by SMAWK. Each matrix starts out as the *back edges*, which cost `dead` per diagonal.
They join any two offsets, so all entries are finite and Monge, and they are on no path within k.
"""

import numpy as np

from pmwed_slp._arrays import Ints, Rows, widened
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import add, load, minimum, splat, store
from pmwed_slp._paper.monge import multiply
from pmwed_slp._paper.sweep.columns import LANES
from pmwed_slp._paper.sweep.graph import Graph, edges_at
from pmwed_slp._paper.sweep.matrices import WORK_PER_PLACE, Matrices, through_tile, tile_at
from pmwed_slp._paper.sweep.tally import new_tally


def fill_slabs(graph: Graph, matrices: Matrices, level: int, slabs: range) -> Rows:
    """Fill some slabs of a level, once the level below is full. Return the tally."""
    width, tally = 2 * matrices.radius + 1, new_tally()
    work = np.empty(max(LANES, WORK_PER_PLACE + 1) * (width + 2), np.int64)
    _fill(graph, matrices, level, (slabs.start, slabs.stop), work, tally)
    return tally


@kernel
def _fill(
    graph: Graph, matrices: Matrices, level: int, slabs: tuple[int, int], work: Ints, tally: Rows
) -> None:
    outermost = matrices.levels[level].outermost
    for slab in range(slabs[0], slabs[1]):
        for tile in range(-outermost, outermost + 1):
            if not level:
                tally[0].cells += _fill_leaf(graph, matrices, slab, tile, work)
            elif matrices.levels[level - 1].outermost:
                tally[0].reads += _join_tiles(graph.dead, matrices, (level, slab, tile), work)
            else:
                tally[0].reads += _join_wholes(matrices, level, slab, work)


@step
def _fill_leaf(graph: Graph, matrices: Matrices, slab: int, tile: int, work: Ints) -> int:
    """Run the recurrence for eight offsets on the right at a time. Return the vertices crossed."""
    low, high, first, side = tile_at(matrices, 0, slab, tile)
    size, count, cells = matrices.leaf, high - low, 0
    for target in range(0, count, LANES):
        lanes = min(LANES, count - target)
        for place in range(count):
            for lane in range(LANES):
                work[LANES * (place + 1) + lane] = graph.dead * abs(place - target - lane)
        for column in range((slab + 1) * size - 1, slab * size - 1, -1):
            top, bottom = low, high
            if matrices.levels[0].outermost:
                corner = (slab + tile) * size - column
                top, bottom = max(low, corner), min(high, corner + size)
            _cross(graph, column, (low, high), (top, bottom), work)
            cells += lanes * max(bottom - top, 0)
        for place in range(count):
            for lane in range(lanes):
                value = work[LANES * (place + 1) + lane]
                matrices.entries[first + place * side + target + lane] = value
    return cells


@inline_step
def _cross(
    graph: Graph, column: int, band: tuple[int, int], offsets: tuple[int, int], work: Ints
) -> None:
    """Go back one column for these offsets, with a lane per target and nothing clamped."""
    if offsets[0] >= offsets[1]:
        return
    letter, at = widened(graph.letters[column]), LANES * (offsets[1] - band[0])
    absent = splat(np.int64(np.iinfo(np.int64).max) - graph.dead)
    store(work, 0, absent)
    below, diagonal = load(work, at + LANES) if offsets[1] < band[1] else absent, load(work, at)
    for row in range(column + offsets[1] - 1, column + offsets[0] - 1, -1):
        facing, insertion, deletion = edges_at(graph, letter, row)
        beside = load(work, at - LANES)
        value = minimum(add(diagonal, splat(facing)), add(beside, splat(insertion)))
        below = minimum(value, add(below, splat(deletion)))
        store(work, at, below)
        diagonal, at = beside, at - LANES


@step
def _join_tiles(dead: int, matrices: Matrices, which: tuple[int, int, int], work: Ints) -> int:
    """Carry each offset on the right back through the smaller tiles. Return the entries read."""
    level, slab, tile = which
    low, high, first, side = tile_at(matrices, level, slab, tile)
    count, outermost, reads = high - low, matrices.levels[level - 1].outermost, 0
    vector, rest = work[:count], work[count:]
    for target in range(count):
        for place in range(count):
            vector[place] = dead * abs(place - target)
        for right in range(1, -1, -1):
            top, bottom = -outermost, outermost
            if matrices.levels[level].outermost:
                top, bottom = max(top, 2 * tile - right), min(bottom, 2 * tile - right + 1)
            for inner in range(bottom, top - 1, -1):
                smaller = level - 1, 2 * slab + right, inner
                reads += through_tile(matrices, smaller, vector, low, False, rest)
        for place in range(count):
            matrices.entries[first + place * side + target] = vector[place]
    return reads


@inline_step
def _join_wholes(matrices: Matrices, level: int, slab: int, work: Ints) -> int:
    entries, width = matrices.entries, 2 * matrices.radius + 1
    left, out = tile_at(matrices, level - 1, 2 * slab, 0)[2], tile_at(matrices, level, slab, 0)[2]
    return multiply(entries[left:], entries[left + width * width :], width, entries[out:], work)
