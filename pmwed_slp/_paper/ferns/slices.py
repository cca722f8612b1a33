"""Plain dynamic programs on a *slice*: consecutive rows of a band, with their letters extracted.

Vertex d of row r lies before theirs[r + d], so `theirs` has width - 1 more letters than `ours`.
A slice's matrix holds the distances from each vertex of its first row to each of its last. In the
first row, added edges that cost `dead` lead back. So all distances are finite, in a planar graph,
which makes the matrix Monge.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import allocating_kernel, inline_step, kernel, step
from pmwed_slp._jit.variants import varying
from pmwed_slp._jit.vectors import add, load, minimum, splat, store
from pmwed_slp._paper.ferns.weights import Weights, deleting, facing, inserting

LANES = 8
_FAR = 1 << 62


@varying
@kernel
def descend(weights: Weights, ours: Bytes, theirs: Bytes, vector: Ints) -> bool:
    """Carry the vector down the slice, within its live part. Tell whether any is left."""
    width, dead = len(vector), weights.dead
    for at in range(1, width):
        vector[at] = min(vector[at], vector[at - 1] + inserting(weights, theirs[at - 1]))
    low, high = 0, width - 1
    for row in range(len(ours) + 1):
        while low <= high and vector[low] >= dead:
            low += 1
        while low <= high and vector[high] >= dead:
            high -= 1
        if low > high or row == len(ours):
            break
        letter, faced, low = ours[row], theirs[row:], max(low - 1, 0)
        at, left, deletion = low, dead, deleting(weights, letter)
        while at < width and (at <= high or left < dead):
            above = min(vector[at] + facing(weights, letter, faced[at]), dead)
            if at + 1 < width:
                above = min(above, vector[at + 1] + deletion)
            left = vector[at] = min(above, left + inserting(weights, faced[at]))
            at += 1
        high = at - 1
        weights.operations[0] += at - low
    return low <= high


@step
def sum_insertions(weights: Weights, theirs: Bytes, sums: Ints) -> None:
    sums[0] = 0
    for at in range(1, len(sums)):
        sums[at] = sums[at - 1] + inserting(weights, theirs[at - 1])


@inline_step
def along_first_row(weights: Weights, sums: Ints, source: int, target: int) -> int:
    return sums[target] - sums[source] if source <= target else (source - target) * weights.dead


@allocating_kernel
def plain_distances(weights: Weights, ours: Bytes, theirs: Bytes, out: Ints) -> None:
    """The slice's matrix in O(rows * width^2) time, with a source in each lane."""
    width = len(theirs) - len(ours) + 1
    sums, cells = np.empty(width, np.int64), np.empty((width + 1) * LANES, np.int64)
    sum_insertions(weights, theirs, sums)
    store(cells, width * LANES, splat(_FAR))
    for first in range(0, width, LANES):
        for at in range(width * LANES):
            cells[at] = along_first_row(weights, sums, first + at % LANES, at // LANES)
        _descend_in_lanes(weights, ours, theirs, cells)
        for lane in range(min(LANES, width - first)):
            for at in range(width):
                out[(first + lane) * width + at] = cells[at * LANES + lane]
    weights.operations[0] += (len(ours) + 1) * width * width


@step
def _descend_in_lanes(weights: Weights, ours: Bytes, theirs: Bytes, cells: Ints) -> None:
    width = len(cells) // LANES - 1
    for row in range(len(ours)):
        letter, faced = ours[row], theirs[row : row + width]
        left, deletion = splat(_FAR), splat(deleting(weights, letter))
        for at in range(len(faced)):
            straight = add(load(cells, at * LANES), splat(facing(weights, letter, faced[at])))
            above = minimum(straight, add(load(cells, (at + 1) * LANES), deletion))
            left = minimum(above, add(left, splat(inserting(weights, faced[at]))))
            store(cells, at * LANES, left)
