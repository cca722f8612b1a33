"""Costs for the filters, which know neither openings nor limits, that no hit exceeds.

An opening is spread over the letters of the longest gap that is affordable. Limits become costs by
the kind of edit. For 4 mismatches and 1 gap, a mismatch costs 3, a gap 5, and a hit at most 17:

    gaps                      0  1  2  3  4  5
    mismatches that pass      5  4  2  0
    with unit costs at k = 5  5  4  3  2  1  0
"""

import functools

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._arrays import Ints
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._costs.limits import NO_LIMITS

_FINE_ENOUGH = 15  # units in what a piece may cost
_FEW_GAPS = 4


def openings_per_letter(budget: Budget, allowed: int) -> tuple[float, float]:
    """The least that an inserted and a deleted letter pay of an opening, in a piece of this cost.

    If the piece may cost less than k, there are several, and two may share a deletion's opening.
    """

    def share(opening: int, price: int) -> float:
        longest = (allowed - opening) // price
        return opening / longest if longest > 0 else allowed + 1

    if not budget.opening:
        return 0, 0
    of_deletion = budget.opening if allowed == budget.k else budget.opening // 2
    return (
        share(budget.opening, budget.cheapest_insertion),
        share(of_deletion, budget.cheapest_deletion),
    )


def piece_costs(budget: Budget, allowed: int) -> tuple[Ints, int]:
    """Return costs with the openings spread over them, and what a piece may cost in those.

    Each of the budget's `letter_rows` has a row, and the cheapest insertions have the last.
    """
    units = np.vstack([budget.units[budget.letter_rows], budget.insertions])
    if not budget.opening:
        return units, allowed
    finer = max(_FINE_ENOUGH // max(allowed, 1), 1)  # so that rounding down loses little
    of_insertion, of_deletion = openings_per_letter(budget, allowed)
    units *= finer
    units[-1] += int(finer * of_insertion)
    units[:-1, NO_LETTER] += int(finer * of_deletion)
    return units, finer * allowed


@functools.lru_cache(maxsize=64)
def with_limits_as_costs(budget: Budget) -> Budget:
    """Return a budget that counts edits, or this one if its k rules out more than that would.

    Gaps get dearer than mismatches, as far as that lets no more edits in all pass, since two gaps
    match by chance far more often than two mismatches.
    """
    if budget.hangs or budget.limits == NO_LIMITS:
        return budget
    mismatches = budget.k // budget.cheapest_substitution
    if budget.limits.mismatches is not None:
        mismatches = min(mismatches, budget.limits.mismatches)
    gaps = max(budget.most_insertions(budget.k), budget.most_deletions())
    if mismatches + gaps > budget.edits or mismatches == budget.edits:
        return budget
    mismatch, gap = (2 * gaps + 1, 2 * gaps + 3) if mismatches and gaps < _FEW_GAPS else (1, 1)
    k = mismatches * mismatch + gaps * gap
    prices = np.full_like(budget.units, mismatch if mismatches else k + 1)
    prices[budget.gap_rows] = prices[:, NO_LETTER] = gap if gaps else k + 1
    return budget.repriced(np.where(budget.units > budget.k, k + 1, prices * (budget.units > 0)), k)
