"""Core-sparse matrices, their queries and their product, against the dense matrices."""

import numpy as np
import pytest
from plain_metrics import condensed, expanded

from pmwed_slp._jit.buffers import BufferFull
from pmwed_slp._paper.metric.cores import COLUMNS, ROWS, condense, room_for, submatrix, times_vector
from pmwed_slp._paper.metric.products import multiply
from tests.paper.test_monge import product, random_monge


def bounded_monge(rng, width, step):
    """Strands of weight 1 between lines that each carry twice the step."""
    ends = np.repeat(np.arange(width - 1), 2 * step)
    density = np.zeros((width, width), int)
    np.add.at(density, (ends + 1, rng.permutation(ends) + 1), 1)
    lines = np.arange(width)
    return step * (lines[:, None] + lines) - density.cumsum(axis=0).cumsum(axis=1)


def some_monge(rng, width):
    if rng.random() < 0.5:
        return bounded_monge(rng, width, rng.integers(1, 4))
    return random_monge(rng, width) * rng.choice([1, 1000]) + rng.integers(0, 30, width)


@pytest.mark.parametrize("width", [1, 2, 3, 4, 7, 8, 9, 31, 64])
def test_queries_and_products(width):
    rng, work = np.random.default_rng(width), np.empty(2 * width, np.int64)
    for _ in range(40):
        left, right = some_monge(rng, width), some_monge(rng, width)
        matrix, out = condensed(left), condensed(right)
        assert (expanded(matrix) == left).all()

        vector = rng.integers(0, rng.choice([3, 40, 4000]), width)
        for side, dense in ((ROWS, left), (COLUMNS, left.T)):
            times_vector(matrix, side, crossed := vector.copy(), work)
            assert (crossed == (dense + vector).min(axis=1)).all()

        multiply(matrix, out, out)
        assert (expanded(out) == product(left, right)).all()
        assert out[1] == condensed(expanded(out))[1], "each cell has one point"

        size = rng.integers(1, width + 1)
        row, column = rng.integers(0, width - size + 1, 2)
        submatrix(matrix, row, column, size, out)
        assert (expanded(out) == left[row : row + size, column : column + size]).all()


def test_a_core_that_does_not_fit_asks_for_room():
    dense = bounded_monge(np.random.default_rng(0), 9, 2)
    with pytest.raises(BufferFull):
        condense(dense.ravel(), 9, np.empty(room_for(9, 3), np.int64))


def test_cores_stay_linear_and_products_nearly_so():
    rng, counts = np.random.default_rng(1), []
    for width in (128, 1024):
        total, factor = (condensed(bounded_monge(rng, width, 2), 4 * width) for _ in range(2))
        counts.append(sum(multiply(total, factor, total) for _ in range(3)))
        assert width - 1 <= total[1] <= 4 * (width - 1)
    assert np.log2(counts[1] / counts[0]) / 3 <= 1.2
