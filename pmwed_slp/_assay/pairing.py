"""From the hits of primers and probes to products.

The hits on the plus strand are the products' *left* ends, and are sorted by start. The *right* ends
are sorted by their end, so a left end's partners are one range of them. No pair is looked at that
is too long, and the products come in batches, so there may be any number of them.

Hits are given as an array whose rows are RECORD, START, END, MINUS and COST.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, nth_copies
from pmwed_slp._assay.genomes import firsts
from pmwed_slp._jit.decorators import inline_step, kernel

RECORD, START, END, MINUS, COST = range(5)
NO_PROBE = -1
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


def pair(
    forward: Ints,
    reverse: Ints,
    probes: Ints,
    max_length: int,
    circles: Ints | None = None,
    per_batch: int = 1 << 17,
) -> Iterator[Products]:
    """`circles` are the records' lengths, if they are circular."""
    hits = np.empty((7, forward.shape[1] + reverse.shape[1]), np.int64)
    hits[:5] = np.hstack([forward, reverse])
    hits[_NUMBER] = np.append(np.arange(forward.shape[1]), np.arange(reverse.shape[1]))
    is_reverse = np.arange(hits.shape[1]) >= forward.shape[1]
    hits[_GROUP] = 2 * hits[RECORD] + (hits[MINUS] ^ is_reverse)
    left = _sorted(hits.compress(hits[MINUS] == 0, axis=1), RECORD, START)
    right = hits.compress(hits[MINUS] == 1, axis=1)
    right = _sorted(_unrolled(right, max_length, circles), _GROUP, END)
    longest = max_length if circles is None else np.minimum(circles[left[RECORD]], max_length)
    ranges = np.empty((2, left.shape[1]), np.int64)
    _partners(left, left[START] + longest, right, ranges)
    counts = np.maximum(0, ranges[1] - ranges[0])
    inside = _ProbeTree(probes, max_length, circles) if probes.size else None
    for rows in _batches(left, counts, per_batch):
        partners = ranges[0, rows].repeat(counts[rows]) + nth_copies(counts[rows])
        products = _products(left[:, rows].repeat(counts[rows], axis=1), right.take(partners, 1))
        if products.size:
            probe = np.full((2, products.shape[1]), NO_PROBE)
            if inside is not None:
                inside.cheapest(products, probe)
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


class _ProbeTree:
    """A segment tree over the probes' hits by start. A node holds the cheapest hit below it."""

    def __init__(self, probes: Ints, max_length: int, circles: Ints | None) -> None:
        numbered = np.vstack([probes, np.arange(probes.shape[1])])
        self._hits = _sorted(_unrolled(numbered, max_length, circles), RECORD, START)
        self._longest = int((probes[END] - probes[START]).max())
        self._tree = np.empty(2 * self._hits.shape[1], np.int64)
        _grow(self._hits, self._tree)

    def cheapest(self, products: Ints, found: Ints) -> None:
        _cheapest_within(self._hits, self._tree, self._longest, products, found)


@inline_step
def _first_from(groups: Ints, positions: Ints, group: int, position: int) -> int:
    low, high = 0, len(groups)
    while low < high:
        middle = (low + high) // 2
        if groups[middle] < group or (groups[middle] == group and positions[middle] < position):
            low = middle + 1
        else:
            high = middle
    return low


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
        ranges[0, hit] = first + _first_from(groups, ends, group, left[END, hit])
        ranges[1, hit] = first + _first_from(groups, ends, group, last_ends[hit] + 1)


@inline_step
def _cheaper(hits: Ints, ours: int, theirs: int) -> int:
    return theirs if ours == NO_PROBE or hits[COST, theirs] < hits[COST, ours] else ours


@kernel
def _grow(hits: Ints, tree: Ints) -> None:
    count = hits.shape[1]
    for hit in range(count):
        tree[count + hit] = hit
    for node in range(count - 1, 0, -1):
        tree[node] = _cheaper(hits, tree[2 * node], tree[2 * node + 1])


@kernel
def _cheapest_within(hits: Ints, tree: Ints, longest: int, products: Ints, found: Ints) -> None:
    """A hit that starts early enough is inside for sure. The few after those are tried in turn."""
    count = hits.shape[1]
    for product in range(products.shape[1]):
        record, end, best = products[RECORD, product], products[END, product], NO_PROBE
        low = _first_from(hits[RECORD], hits[START], record, products[START, product])
        high = max(low, _first_from(hits[RECORD], hits[START], record, end - longest + 1))
        hit = high
        while hit < count and hits[RECORD, hit] == record and hits[START, hit] < end:
            if hits[END, hit] <= end:
                best = _cheaper(hits, best, hit)
            hit += 1
        low, high = low + count, high + count
        while low < high:
            if low & 1:
                best = _cheaper(hits, best, tree[low])
            if high & 1:
                best = _cheaper(hits, best, tree[high - 1])
            low, high = (low + 1) // 2, high // 2
        if best != NO_PROBE:
            found[0, product], found[1, product] = hits[COST, best], hits[_NUMBER, best]
