"""What the steps for integer metrics get beside the costs, and how they hold their matrices."""

import math
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import STRIDE
from pmwed_slp._arrays import Ints
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._paper.ferns.weights import Allowance
from pmwed_slp._paper.metric.parsing import Nodes

# In `counts`: the store's entries, the cost shift that they have, and the shifts of each kind.
STORED, SCALE, HEAVY, LIGHT = range(4)
_LEAF = 16
_VISITS_PER_MATRIX = 16  # a box's matrix takes about as long as this many crossings
_POINTS_PER_ROW = 4
_MOST_STORED = 1 << 26  # unless one slice needs more


class Thresholds(NamedTuple):
    leaf: int  # a box with no longer side is not split
    visits: int  # a box that is crossed more often gets a matrix
    marks: int  # a shift with this many marks is heavy: the paper's trade-off
    light_run: int  # the most plain tiles in a row that a light shift needs

    @classmethod
    def of(cls, edits: int, ratio: int) -> "Thresholds":
        """If one edit can outweigh the trade-off, marking gains nothing, and runs stay whole."""
        marks = max(math.isqrt(edits), 1)
        return cls(_LEAF, _VISITS_PER_MATRIX, marks, 2 * marks - 1 if ratio <= marks else edits + 1)


class Metric(NamedTuple):
    ratio: int  # of the dearest edit to the cheapest, rounded up
    gaps: int  # the most that k allows
    points_per_row: int  # that a matrix has room for
    thresholds: Thresholds
    nodes: Nodes
    store: Ints  # the boxes' matrices
    counts: Ints


def with_metric(allowance: Allowance, room: int) -> Allowance:
    """Add fresh tables to an allowance whose costs are a metric on all letters."""
    costs, k = allowance.costs.reshape(STRIDE, STRIDE), allowance.k
    ratio = -(-int(costs.max()) // int(costs.min(where=costs > 0, initial=k + 1)))
    gaps = k // int(costs[NO_LETTER, :NO_LETTER].min())
    stored = room * min(64 * (6 * allowance.edits + _LEAF) ** 2, _MOST_STORED)
    metric = Metric(
        ratio,
        gaps,
        room * _POINTS_PER_ROW,
        Thresholds.of(allowance.edits, ratio),
        Nodes.of(stored // 128),
        np.empty(stored, np.int64),
        np.zeros(LIGHT + 1, np.int64),
    )
    return allowance._replace(metric=metric)
