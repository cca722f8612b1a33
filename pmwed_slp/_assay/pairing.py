"""From the hits of primers and probes to products.

The hits on the plus strand are the products' *left* ends, and are sorted by start. The *right* ends
are sorted by their end, so a left end's partners are one range of them. No pair is looked at that
is too long, and the products come in batches, so there may be any number of them.

In a repeat the products far outnumber the hits. So their costs, and the shortest and the longest of
them, can be had without listing them all. Hits are given in the form of hit_tree.py.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, nth_copies
from pmwed_slp._assay.genomes import firsts
from pmwed_slp._assay.hit_tree import (
    COST,
    END,
    MINUS,
    NONE,
    RECORD,
    START,
    HitTree,
    cheaper,
    cheapest_between,
    cheapest_within,
    first_from,
)
from pmwed_slp._jit.decorators import inline_step, kernel

NO_PROBE = -1
NO_PRODUCT = 1 << 60  # as a cost; any sum with it is at least as high
NO_HITS = np.zeros((5, 0), np.int64)
_PER_BATCH = 1 << 17  # products
_NUMBER, _GROUP = 5, 6  # a hit's place among those given; its record and its products' strand


class Products(NamedTuple):
    """Consecutive products, in output order."""

    record: Ints
    start: Ints
    end: Ints
    minus: Ints
    forward_cost: Ints  # in millionths
    reverse_cost: Ints
    probe_cost: Ints  # or NO_PROBE
    forward: Ints  # the hits' places among those given
    reverse: Ints
    probe: Ints


class Pairing:
    def __init__(
        self, forward: Ints, reverse: Ints, probes: Ints, max_length: int, circles: Ints | None
    ) -> None:
        """`circles` are the records' lengths, if they are circular."""
        hits = np.empty((7, forward.shape[1] + reverse.shape[1]), np.int64)
        hits[:5] = np.hstack([forward, reverse])
        hits[_NUMBER] = np.append(np.arange(forward.shape[1]), np.arange(reverse.shape[1]))
        is_reverse = np.arange(hits.shape[1]) >= forward.shape[1]
        hits[_GROUP] = 2 * hits[RECORD] + (hits[MINUS] ^ is_reverse)
        self.left = left = _sorted(hits.compress(hits[MINUS] == 0, axis=1), RECORD, START)
        right = hits.compress(hits[MINUS] == 1, axis=1)
        self._right = _sorted(_unrolled(right, max_length, circles), _GROUP, END)
        self._longest_hit = int((hits[END] - hits[START]).max(initial=0))
        reach = max_length if circles is None else np.minimum(circles[left[RECORD]], max_length)
        self._ranges = np.empty((2, left.shape[1]), np.int64)  # of each left end's partners
        _partners(left, left[START] + reach, self._right, self._ranges)
        probes = np.vstack([probes, np.arange(probes.shape[1])])
        self._probes = HitTree.of(_sorted(_unrolled(probes, max_length, circles), RECORD, START))

    @property
    def is_dense(self) -> bool:
        """Whether the products far outnumber the hits, as they do in a repeat."""
        pairs = np.maximum(0, self._ranges[1] - self._ranges[0])
        return bool(pairs.sum() > _PER_BATCH + 8 * len(pairs))

    def products(
        self, wanted: Ints | None = None, per_batch: int = _PER_BATCH
    ) -> Iterator[Products]:
        """Yield all products, or those of the marked left ends."""
        low, high = self._ranges
        return self._listed(low, high if wanted is None else np.where(wanted, high, low), per_batch)

    def shortest_products(self) -> Iterator[Products]:
        """Yield few products, but among them the shortest that each hit is in."""
        high, by_group = self._ranges[1].copy(), _sorted(self.left, _GROUP, START)
        margin = max(self._longest_hit, self._probes.longest)
        _stop_past_next(self.left, by_group, self._right, margin, self._ranges[0], high)
        return self._listed(self._ranges[0], high)

    def longest_products(self) -> Iterator[Products]:
        """Yield few products, but among them the longest of each left end."""
        low, high = self._ranges
        last_start = np.append(self._right[START], 0)[high - 1]
        is_valid = last_start >= self.left[START]  # if not, the few partners overlap the left end
        return self._listed(np.where(is_valid, np.maximum(low, high - 1), low), high)

    def least_costs(self, with_probe: bool) -> Ints:
        """Return the lowest sum of costs among each left end's products, or NO_PRODUCT."""
        least = np.empty(self.left.shape[1], np.int64)
        right = HitTree.of(self._right)
        _least_costs(self.left, self._ranges, right, self._probes, with_probe, least)
        return least

    def _listed(self, low: Ints, high: Ints, per_batch: int = _PER_BATCH) -> Iterator[Products]:
        counts = np.maximum(0, high - low)
        for rows in _batches(self.left, counts, per_batch):
            partners = low[rows].repeat(counts[rows]) + nth_copies(counts[rows])
            left = self.left[:, rows].repeat(counts[rows], axis=1)
            if (products := _products(left, self._right.take(partners, 1))).size:
                probe = np.full((2, products.shape[1]), NO_PROBE)
                if self._probes.hits.size:
                    _find_probes(self._probes, products, probe)
                yield Products._make([*products[:6], probe[0], *products[6:], probe[1]])


def _sorted(rows: Ints, *keys: int) -> Ints:
    if (rows[keys[0], 1:] > rows[keys[0], :-1]).all():
        return rows
    return rows.take(np.lexsort([rows[key] for key in reversed(keys)]), axis=1)


def _unrolled(hits: Ints, max_length: int, circles: Ints | None) -> Ints:
    """Give the hits that a product may reach across the origin a second time, one turn later."""
    if circles is None:
        return hits
    again = hits.compress(hits[START] < max_length, axis=1)
    again[[START, END]] += circles[again[RECORD]]
    return np.hstack([hits, again])


def _batches(left: Ints, counts: Ints, per_batch: int) -> Iterator[slice]:
    """Cut the left ends only where the start changes, since the products of a start are sorted."""
    if counts.sum() <= per_batch:
        yield slice(None)
        return
    starts = np.flatnonzero(firsts(left[RECORD], left[START]))
    batch = (np.cumsum(counts) - counts)[starts] // per_batch
    cuts = [*starts[firsts(batch)].tolist(), len(counts)]
    yield from map(slice, cuts, cuts[1:])


def _products(left: Ints, right: Ints) -> Ints:
    """Keep the pairs that face each other, and the cheapest of those with one place and strand."""
    minus = left[_GROUP] & 1
    ends = np.array([left[COST], right[COST], left[_NUMBER], right[_NUMBER]])
    if minus.any():
        ends = np.where(minus, ends[[1, 0, 3, 2]], ends)
    rows = np.vstack([left[RECORD], left[START], right[END], minus, ends])
    rows = _sorted(rows.compress(left[START] <= right[START], axis=1), *range(6))
    return rows.compress(firsts(*rows[:4]), axis=1)


@kernel
def _partners(left: Ints, last_ends: Ints, right: Ints, ranges: Ints) -> None:
    first = last = 0  # the right ends in the left end's record
    for hit in range(left.shape[1]):
        record, group = left[RECORD, hit], left[_GROUP, hit]
        while first < right.shape[1] and right[RECORD, first] < record:
            first += 1
        while last < right.shape[1] and right[RECORD, last] <= record:
            last += 1
        groups, ends = right[_GROUP, first:last], right[END, first:last]
        ranges[0, hit] = first + first_from(groups, ends, group, left[END, hit])
        ranges[1, hit] = first + first_from(groups, ends, group, last_ends[hit] + 1)


@inline_step
def _first_ending_from(right: Ints, low: int, high: int, end: int) -> int:
    """Return the first of a left end's partners [low, high) that ends here or later, or `high`."""
    return low + first_from(right[_GROUP, low:high], right[END, low:high], right[_GROUP, low], end)


@kernel
def _stop_past_next(
    left: Ints, by_group: Ints, right: Ints, margin: int, lows: Ints, highs: Ints
) -> None:
    """Keep a left end's partners up to the first that lies `margin` past the next left end."""
    for hit in range(left.shape[1]):
        low, high, group = lows[hit], highs[hit], left[_GROUP, hit]
        after = first_from(by_group[_GROUP], by_group[START], group, left[START, hit] + 1)
        if low < high and after < left.shape[1] and by_group[_GROUP, after] == group:
            last = _first_ending_from(right, low, high, by_group[START, after] + margin)
            if last < high:
                highs[hit] = _first_ending_from(right, low, high, right[END, last] + 1)


@kernel
def _find_probes(probes: HitTree, products: Ints, found: Ints) -> None:
    for product in range(products.shape[1]):
        start, end = products[START, product], products[END, product]
        probe = cheapest_within(probes, products[RECORD, product], start, end)
        if probe != NONE:
            found[0, product] = probes.hits[COST, probe]
            found[1, product] = probes.hits[_NUMBER, probe]


@kernel
def _least_costs(
    left: Ints, ranges: Ints, right: HitTree, probes: HitTree, with_probe: bool, least: Ints
) -> None:
    """The cheapest probe in reach serves every partner beyond it. Repeat with the nearer ones."""
    for hit in range(left.shape[1]):
        start, low, high = left[START, hit], ranges[0, hit], ranges[1, hit]
        least[hit] = NO_PRODUCT
        while low < high:
            first, cost = low, left[COST, hit]
            if with_probe:
                first, probe_cost = _nearest_with_probe(probes, right.hits, start, low, high)
                if probe_cost == NO_PROBE:
                    break
                cost += probe_cost
            partner = _cheapest_partner(right, start, first, high)
            if partner != NONE:
                least[hit] = min(least[hit], cost + right.hits[COST, partner])
            high = first


@inline_step
def _nearest_with_probe(
    probes: HitTree, right: Ints, start: int, low: int, high: int
) -> tuple[int, int]:
    """Bisect for the first partner that encloses as cheap a probe as the last. Add that cost."""
    record, last = right[RECORD, low], high - 1
    cheapest = cheapest_within(probes, record, start, right[END, last])
    if cheapest == NONE:
        return low, NO_PROBE
    while low < last:
        middle = (low + last) // 2
        probe = cheapest_within(probes, record, start, right[END, middle])
        if probe != NONE and probes.hits[COST, probe] == probes.hits[COST, cheapest]:
            last = middle
        else:
            low = middle + 1
    return last, probes.hits[COST, cheapest]


@inline_step
def _cheapest_partner(right: HitTree, start: int, low: int, high: int) -> int:
    """Only the first few partners can start before the left end does, and so be ruled out."""
    sure = _first_ending_from(right.hits, low, high, start + right.longest)
    best = cheapest_between(right, sure, high, NONE)
    for partner in range(low, sure):
        if right.hits[START, partner] >= start:
            best = cheaper(right.hits, best, partner)
    return best
