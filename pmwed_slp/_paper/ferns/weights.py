"""The weights of the alignment graph, and products of its distance matrices.

A *value* packs a path's cost, its gaps and a tie-break, in that order, so that `min` ranks paths as
hits are ranked. Values from `dead` on cost more than k. In a vector they are all set to `dead`. In
a matrix that would break the Monge property, so a matrix is only ever lowered as a whole.
"""

from typing import Any, NamedTuple

from pmwed_slp._align.prices import INSERTIONS, STRIDE
from pmwed_slp._arrays import Ints
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import allocating_kernel, inline_step, kernel, step
from pmwed_slp._jit.variants import varying
from pmwed_slp._jit.words import highest_bit
from pmwed_slp._paper.monge import WORK_PER_ROW, multiply, smawk

WORK_PER_COLUMN = WORK_PER_ROW + 1  # entries that `work` needs
_SPARE_BITS = 7  # an entry is at most a few dozen times the width times `dead`


class Allowance(NamedTuple):
    """What a hit may cost."""

    costs: Ints  # in units and at most k + 1, at STRIDE * pattern letter + text letter
    k: int
    edits: int
    insertions: int
    deletions: int
    ranked: bool = True  # whether gaps break ties in cost
    metric: Any = 0  # a Metric selects the variants for core-sparse matrices


class Weights(NamedTuple):
    costs: Ints
    operations: Ints  # the reader's count
    edits: int
    gaps_shift: int
    cost_shift: int
    dead: int
    gap: int = 0  # what a gap adds to a value
    metric: Any = 0


@kernel
def fits_in_a_word(allowance: Allowance, width: int) -> bool:
    fields = _bits(allowance.k + 2) + _bits(allowance.edits) + _bits(width)
    return fields + _bits(width) + _SPARE_BITS <= 62


@allocating_kernel
def weights_of(allowance: Allowance, width: int, operations: Ints) -> Weights:
    gaps_shift = _bits(width)
    cost_shift = gaps_shift + _bits(allowance.edits)
    dead, gap = (allowance.k + 1) << cost_shift, int(allowance.ranked) << gaps_shift
    costs, edits, metric = allowance.costs, allowance.edits, allowance.metric
    return Weights(costs, operations, edits, gaps_shift, cost_shift, dead, gap, metric)


@inline_step
def _bits(number: int) -> int:
    return highest_bit(number) + 1


@inline_step
def facing(weights: Weights, ours: int, theirs: int) -> int:
    return weights.costs[STRIDE * ours + theirs] << weights.cost_shift


@inline_step
def inserting(weights: Weights, theirs: int) -> int:
    return (weights.costs[INSERTIONS + theirs] << weights.cost_shift) + weights.gap


@inline_step
def deleting(weights: Weights, ours: int) -> int:
    cost = weights.costs[STRIDE * ours + NO_LETTER]
    return (cost << weights.cost_shift) + weights.gap


@step
def least(values: Ints) -> int:
    best = values[0]
    for at in range(len(values)):
        best = min(best, values[at])
    return best


@step
def fill(values: Ints, value: int) -> None:
    for at in range(len(values)):
        values[at] = value


@step
def alike(weights: Weights, left: Ints, right: Ints) -> bool:
    """Whether the two are equal wherever one of them is within k."""
    for at in range(len(left)):
        if min(left[at], weights.dead) != min(right[at], weights.dead):
            return False
    return True


alike_matrices = varying(alike)


@varying
@inline_step
def matrix_room(weights: Weights, width: int) -> int:
    return width * width


@varying
@inline_step
def crossings_per_product(weights: Weights, width: int) -> int:
    """About how many times a vector crosses a matrix while two are multiplied."""
    return width


@varying
@step
def lower(weights: Weights, matrix: Ints) -> None:
    """Keep a matrix without live entries from growing with each product."""
    excess = least(matrix) - weights.dead
    for at in range(len(matrix) if excess > 0 else 0):
        matrix[at] -= excess


@varying
@step
def join(weights: Weights, left: Ints, right: Ints, out: Ints, work: Ints) -> None:
    """The matrix of two bands, one below the other."""
    weights.operations[0] += multiply(left, right, len(work) // WORK_PER_COLUMN, out, work)
    lower(weights, out)


@varying
@step
def cross_matrix(weights: Weights, matrix: Ints, upwards: bool, vector: Ints, work: Ints) -> bool:
    """Carry the vector down the matrix's band, or up it. Return False if all is dead."""
    width, best = len(vector), weights.dead
    strides = (width, 1) if upwards else (1, width)
    weights.operations[0] += smawk(matrix, strides, vector, work[:width], work[width:])
    for at in range(width):
        vector[at] = min(work[at], weights.dead)
        best = min(best, work[at])
    return best < weights.dead
