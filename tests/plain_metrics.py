"""Plain twins and inputs for the engine metric."""

import itertools

import numpy as np

from pmwed_slp._paper.ferns.weights import Allowance
from pmwed_slp._paper.metric.allowance import with_metric
from pmwed_slp._paper.metric.cores import condense, room_for

_SIDES = [*b"ACGT", 256]


def condensed(dense, points=None):
    out = np.empty(room_for(len(dense), points or dense.size), np.int64)
    condense(dense.ravel(), len(dense), out)
    return out


def expanded(matrix):
    width, count = matrix[:2]
    of_rows, of_columns = matrix[2 : 2 + 2 * width].reshape(2, width)
    keys, weights = matrix[2 + 2 * width :][: 2 * count].reshape(count, 2).T
    density = np.zeros((width, width), int)
    np.add.at(density, ((keys >> 32) + 1, (keys & 0xFFFFFFFF) + 1), weights)
    return of_rows[:, None] + of_columns - density.cumsum(axis=0).cumsum(axis=1)


def random_metric(rng):
    """The distances between A, C, G, T and no letter, in a graph with random lengths."""
    lengths, choices = np.zeros((5, 5), int), rng.choice([[1], [1, 2], [2, 3], [1, 2, 3, 5]])
    for a, b in itertools.combinations(range(5), 2):
        lengths[a, b] = lengths[b, a] = rng.choice(choices)
    for via in range(5):
        lengths = np.minimum(lengths, lengths[:, [via]] + lengths[via])
    return lengths


def costs_of(lengths):
    """As the options of `Costs` and of the oracle."""
    names = [*"ACGT", ""]
    pairs = itertools.permutations(range(5), 2)
    return {"table": {(names[a], names[b]): int(lengths[a, b]) for a, b in pairs}}


def metric_allowance(rng, edits, ranked=True, **thresholds):
    lengths = random_metric(rng)
    k = edits * int(lengths[lengths > 0].min())
    costs = lengths.max() * (1 - np.eye(257, dtype=int))
    costs[np.ix_(_SIDES, _SIDES)] = lengths
    allowance = Allowance(np.minimum(costs, k + 1).ravel(), k, edits, edits, edits, ranked)
    metric = with_metric(allowance, 4).metric
    thresholds = metric.thresholds._replace(**thresholds)
    return allowance._replace(metric=metric._replace(thresholds=thresholds))
