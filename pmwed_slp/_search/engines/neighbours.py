"""The words that a *part* of a piece can turn into, within its share of the cost.

They are found by a walk over the trie of all words, level by level, with one column of the dynamic
program per word. A vector holds the columns of a word's four children, 16 rows each. So the walk
serves any costs by position and letter. Insertions between two parts count to the earlier one.

For the part AC at unit costs, allowed 1, a column has the costs of turning "", A and AC into the
word. The walk leaves a word once its last entry is allowed (a neighbour), or none is (dead):

    word    ""     A      C      G      GA     GC     GG     GAC    GAG
    ""      0      1      1      1      2      2      2      3      3
    A       1      0      1      1      1      2      2      2      2
    AC      2      1      1      2      2      1      2      1      2
            on     found  found  on     on     found  dead   found  dead
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import step
from pmwed_slp._jit.vectors import (
    add_saturating,
    lanes_at_most,
    load,
    load_repeated,
    minimum,
    slide,
    splat,
    store,
)
from pmwed_slp._jit.words import local_array
from pmwed_slp._search.corpus.lanes import LANES, aligned
from pmwed_slp._search.corpus.packed_text import BASES, FILED_AS
from pmwed_slp._search.engines.filtering import least_costs
from pmwed_slp._search.engines.sellers import SATURATED
from pmwed_slp._search.panel import Strands, row_forwards

ROWS = LANES // BASES  # one more than a part's letters, at most
DELETION = BASES  # its column among the costs
MOST_WORDS = 1 << 16
TOO_MANY = -1
_PRICE_BYTES = 3 * LANES  # a vector each for facing, inserting and deleting

PART = row_type("start size allowed")
STRETCH = row_type("low high")  # of grams


class Trie(NamedTuple):
    columns: Bytes  # the first word's, and then those of each word's children
    words: Ints  # the bases in the high half, and the place of its column in the low half

    @classmethod
    def empty(cls) -> "Trie":
        return cls(aligned(LANES * (MOST_WORDS + 1)), np.empty(MOST_WORDS + BASES, np.int64))


@functools.lru_cache(maxsize=64)
def base_costs(budget: Budget, allowed: int) -> tuple[Bytes, int]:
    """Return [strand, row, each base and then DELETION], and what a piece may cost in them."""
    members = (FILED_AS == np.arange(BASES)[:, None, None]).any(axis=2)
    return least_costs(budget, allowed, members)


@step
def find_neighbours(
    strands: Strands,
    costs: Bytes,
    job: int,
    part: tuple[int, int, int],
    depth: int,
    trie: Trie,
    found: Rows,
) -> int:
    """List the grams of `depth` bases with which the part may begin. Return how many stretches."""
    (start, size, allowed), (columns, words) = part, trie
    prices, minus = local_array(_PRICE_BYTES, np.uint8), strands.windows[job].minus
    dead = splat(np.uint8(SATURATED))
    for at in range(0, _PRICE_BYTES, LANES):
        store(prices, at, dead)
    store(columns, 0, dead)
    columns[0], cheapest = 0, SATURATED
    for row in range(1, size + 1):
        own = costs[minus, row_forwards(strands, job, start + row - 1)]
        for base in range(BASES):
            at = ROWS * base + row
            prices[at], prices[2 * LANES + at] = own[base], own[DELETION]
            prices[LANES + at] = costs[minus, NO_LETTER, base]
        columns[row] = min(columns[row - 1] + own[DELETION] + 0, SATURATED)
        cheapest = min(cheapest, own[DELETION] + 0)
    if columns[size] <= allowed:
        return TOO_MANY
    facing, insertion, deletion = load(prices, 0), load(prices, LANES), load(prices, 2 * LANES)
    bound = splat(np.uint8(allowed))
    deletions = min(allowed // cheapest, size) if cheapest else size

    words[0], done, count, listed = 0, 0, 1, 0
    for remaining in range(depth - 1, -1, -1):
        ending = 1 << size if remaining else (1 << ROWS) - 1
        for number in range(done, count):
            if max(count, listed + BASES) > min(MOST_WORDS, len(found)):
                return TOO_MANY
            above = load_repeated(columns, words[number] & 0xFFFFFFFF)
            new = add_saturating(slide(above, above, 1), facing)
            new = minimum(new, add_saturating(above, insertion))
            for _ in range(deletions):
                new = minimum(new, add_saturating(slide(new, new, 1), deletion))
            store(columns, LANES * (number + 1), new)
            live, word = lanes_at_most(new, bound), words[number] >> 32 << 2
            for base in range(BASES):  # without a branch, as none could be foreseen
                rows = live >> ROWS * base & (1 << ROWS) - 1
                stretch, ends = found[np.uint64(listed)], rows & ending != 0
                stretch.low = word + base << 2 * remaining
                stretch.high = word + base + 1 << 2 * remaining
                words[np.uint64(count)] = word + base << 32 | LANES * (number + 1) + ROWS * base
                listed, count = listed + ends, count + ((rows != 0) & (not ends))
            done = number + 1
    return listed
