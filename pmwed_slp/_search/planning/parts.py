"""How to cut a piece into the parts whose neighbours are looked up, and what each may cost.

A part's chance of matching random text is bounded by a sum over its alignments, with costs in a
few levels. A second dynamic program then picks the disjoint parts of the least estimated time.
"""

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._arrays import AnyInts, Floats, Ints
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._costs.limits import NO_LIMITS
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.packed_text import BASES
from pmwed_slp._search.engines.neighbours import DELETION, MOST_WORDS, ROWS, base_costs
from pmwed_slp._search.engines.plan import Parts

_MOST_LEVELS = 16
_MOST_LEVELS_WITH_LIMITS = 64  # their costs are a few units each, which rounding would distort


def cut_into_parts(
    corpus: Corpus, budget: Budget, rows: AnyInts, allowed: int, minus: bool = False
) -> tuple[float, Parts]:
    """Return the nanoseconds and the parts, for a piece with these rows of costs, forwards."""
    costs, allowed = base_costs(budget, allowed)
    step = allowed // (_MOST_LEVELS if budget.limits == NO_LIMITS else _MOST_LEVELS_WITH_LIMITS) + 1
    levels = allowed // step + 1  # a part that takes n of them may cost n * step - 1
    in_levels = (costs[int(minus), [*rows, NO_LETTER]].astype(np.int64) + step // 2) // step
    times = np.full((len(rows) + 1, levels + 1), np.inf)
    choices = np.zeros((len(rows) + 1, levels + 1, 2), np.int64)
    chances, own = np.empty((3, levels)), corpus.settings.measured
    everywhere = corpus.contexts().size * own.neighbour_position
    rates = np.array([own.part, own.trie_word, own.neighbour, everywhere, own.distinct_alignments])
    _choose(in_levels, rates, corpus.neighbour_depth(), chances, times, choices)
    parts, start, left = [], 0, levels
    while left and times[0, levels] < np.inf:
        size, taken = choices[start, left].tolist()
        if taken:
            parts.append((start, size, min(taken * step - 1, allowed)))
        start, left = start + size, left - taken
    return float(times[0, levels]), tuple(parts)


@kernel
def _choose(
    costs: Ints, rates: Floats, depth: int, chances: Floats, times: Floats, choices: Ints
) -> None:
    """times[i, n] is for parts from letter i on that take n levels; choices has the first's."""
    length, levels = len(costs) - 1, chances.shape[1]
    by_cost, words = chances[0], chances[2]
    per_part, per_word, per_neighbour, everywhere, distinct = rates
    for start in range(length, -1, -1):
        times[start, 0] = 0
        if start == length:
            continue
        for left in range(1, levels + 1):
            times[start, left], choices[start, left, 0] = times[start + 1, left], 1
            by_cost[left - 1], words[left - 1] = left == 1, 0
        for size in range(1, min(length - start, depth + 1, ROWS - 1) + 1):
            _extend(costs, start + size - 1, size > 1, distinct, chances)
            chance = 0.0
            for taken in range(1, levels + 1):
                chance += by_cost[taken - 1]
                # Bases beyond the gram's are not looked at.
                listed = min(chance, 1.0) * (1 << 2 * size)
                words[taken - 1] += listed * (size < depth)
                matching = min(chance, 1.0) * (2 if size > depth else 1)
                if matching > 0.25 or words[taken - 1] + listed > MOST_WORDS // 2:
                    continue
                time = per_part + words[taken - 1] * per_word + listed * per_neighbour
                time += matching * everywhere
                for left in range(taken, levels + 1):
                    total = time + times[start + size, left - taken]
                    if total < times[start, left]:
                        times[start, left] = total
                        choices[start, left, 0], choices[start, left, 1] = size, taken


@inline_step
def _extend(costs: Ints, row: int, may_insert: bool, distinct: float, chances: Floats) -> None:
    """Take the chances by cost, in the first row of `chances`, past one more letter."""
    before, after, levels = chances[0], chances[1], chances.shape[1]
    for level in range(levels):
        after[level] = 0
    for level in range(levels):
        for base in range(BASES):
            inserted = level + max(costs[-1, base], 1)
            if may_insert and inserted < levels:
                before[inserted] += before[level] / BASES * distinct
            if level + costs[row, base] < levels:
                after[level + costs[row, base]] += before[level] / BASES
        if level + costs[row, DELETION] < levels:
            after[level + costs[row, DELETION]] += before[level] * distinct
    for level in range(levels):
        before[level] = after[level]
