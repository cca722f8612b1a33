"""The cheapest of any range of sorted hits, in logarithmic time, by a segment tree.

Hits are an array whose first rows are RECORD, START, END, MINUS and COST, with a column for each.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import inline_step, kernel

RECORD, START, END, MINUS, COST = range(5)
NONE = -1


class HitTree(NamedTuple):
    hits: Ints
    nodes: Ints  # the cheapest hit below each; node n has the children 2n and 2n + 1
    longest: int  # hit

    @classmethod
    def of(cls, hits: Ints) -> "HitTree":
        nodes = np.empty(2 * hits.shape[1], np.int64)
        _fill(hits, nodes)
        return cls(hits, nodes, int((hits[END] - hits[START]).max(initial=0)))


@inline_step
def cheaper(hits: Ints, ours: int, theirs: int) -> int:
    """`ours` may be NONE."""
    return theirs if ours == NONE or hits[COST, theirs] < hits[COST, ours] else ours


@kernel
def _fill(hits: Ints, nodes: Ints) -> None:
    count = hits.shape[1]
    for hit in range(count):
        nodes[count + hit] = hit
    for node in range(count - 1, 0, -1):
        nodes[node] = cheaper(hits, nodes[2 * node], nodes[2 * node + 1])


@inline_step
def cheapest_between(tree: HitTree, low: int, high: int, best: int) -> int:
    """Return the cheapest of `best`, which may be NONE, and the hits [low, high)."""
    low, high = low + tree.hits.shape[1], high + tree.hits.shape[1]
    while low < high:
        if low & 1:
            best = cheaper(tree.hits, best, tree.nodes[low])
        if high & 1:
            best = cheaper(tree.hits, best, tree.nodes[high - 1])
        low, high = (low + 1) // 2, high // 2
    return best


@inline_step
def cheapest_within(tree: HitTree, record: int, start: int, end: int) -> int:
    """Return the cheapest hit inside a stretch, or NONE. Hits are sorted by record and start."""
    hits = tree.hits
    # A hit that starts early enough is inside for sure. The few after those are tried in turn.
    low = first_from(hits[RECORD], hits[START], record, start)
    high = max(low, first_from(hits[RECORD], hits[START], record, end - tree.longest + 1))
    best, hit = NONE, high
    while hit < hits.shape[1] and hits[RECORD, hit] == record and hits[START, hit] < end:
        if hits[END, hit] <= end:
            best = cheaper(hits, best, hit)
        hit += 1
    return cheapest_between(tree, low, high, best)


@inline_step
def first_from(groups: Ints, positions: Ints, group: int, position: int) -> int:
    """Bisect for the first entry that is not below (group, position)."""
    low, high = 0, len(groups)
    while low < high:
        middle = (low + high) // 2
        if groups[middle] < group or (groups[middle] == group and positions[middle] < position):
            low = middle + 1
        else:
            high = middle
    return low
