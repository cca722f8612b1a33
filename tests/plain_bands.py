"""Plain twins for the paper's matrices: a band of the alignment graph, one cell at a time."""

import math

import numpy as np
import oracle
from cases import random_costs

import pmwed_slp as pw
from pmwed_slp._paper.ferns.weights import Allowance
from pmwed_slp._paper.views import Reader, View

_SIDES = ["A", "C", "G", "T", ""]


def views_of(*strings, backwards=False):
    """Return a reader, and views that spell the strings."""
    texts = {str(n): string[::-1] if backwards else string for n, string in enumerate(strings)}
    index = pw.Index.from_sequences(texts, "dna")
    views = [
        View(root, len(string) * backwards, -1 if backwards else 1, len(string))
        for root, string in zip(index._collection.roots.tolist(), strings, strict=True)
    ]
    return Reader.of(index._collection.arena.grammar), *views


def unit(a, b):
    return int(a != b)


def band_rows(ours, theirs, starts, low, high, weight=unit):
    """Yield {diagonal: cost} for each row."""
    costs = dict.fromkeys(starts, 0)
    for row in range(len(ours) + 1):
        above, costs = costs, {}
        for diagonal in range(max(low, -row), min(high, len(theirs) - row) + 1):
            letter, ways = theirs[row + diagonal - 1 : row + diagonal], [math.inf]
            if diagonal in above:
                ways.append(above[diagonal] + (weight(ours[row - 1], letter) if row else 0))
            if row and diagonal + 1 in above:
                ways.append(above[diagonal + 1] + weight(ours[row - 1], ""))
            if diagonal - 1 in costs:
                ways.append(costs[diagonal - 1] + weight("", letter))
            costs[diagonal] = min(ways)
        yield costs


def random_allowance(rng, edits):
    """Costs for ACGT with a k that allows so many edits. Other letters cost k + 1."""
    weight = oracle.weights("dna", **random_costs(rng, free=False))
    cheapest = min(weight(a, b) for a in _SIDES for b in _SIDES if a != b)
    k = edits * cheapest if cheapest < math.inf else 1
    costs = np.full((257, 257), k + 1)
    for a in _SIDES:
        for b in _SIDES:
            costs[ord(a or "\u0100"), ord(b or "\u0100")] = min(weight(a, b), k + 1)
    return Allowance(costs.ravel(), k, edits, edits, edits)


def plain_matrix(weights, ours, theirs):
    """The values across a block, as far as they live. All sources go at once, a row each."""
    ours, theirs = (np.frombuffer(string.encode(), np.uint8) for string in (ours, theirs))
    costs, width = (
        weights.costs.reshape(257, 257) << weights.cost_shift,
        len(theirs) - len(ours) + 1,
    )
    deletions, insertions = (gaps + (1 << weights.gaps_shift) for gaps in (costs[:, -1], costs[-1]))
    sums, cells = (
        np.append(0, np.cumsum(insertions[theirs])),
        weights.dead * (1 - np.eye(width, dtype=int)),
    )
    for row in range(len(ours) + 1):
        if row:
            deleted = cells[:, 1:] + deletions[ours[row - 1]]
            cells = cells + costs[ours[row - 1], theirs[row - 1 :][:width]]
            cells[:, :-1] = np.minimum(cells[:, :-1], deleted)
        before = sums[row : row + width]
        cells = np.minimum(np.minimum.accumulate(cells - before, axis=1) + before, weights.dead)
    return cells


def assert_is_fern(weights, matrix, expected):
    matrix = matrix.reshape(expected.shape)
    assert (np.diff(np.diff(matrix, axis=0), axis=1) <= 0).all()
    assert (np.minimum(matrix, weights.dead) == expected).all()
