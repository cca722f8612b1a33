"""SMAWK, products and powers, against products by the definition."""

import functools

import numpy as np
import pytest

from pmwed_slp._paper.monge import WORK_PER_ROW, multiply, multiply_by_power, smawk


def random_monge(rng, width):
    """Sums of a sparse density, so that ties abound, plus an offset for each row and column."""
    density = rng.integers(0, 4, (width, width)) * (rng.random((width, width)) < 0.2)
    corner = density[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    return corner + rng.integers(0, 9, (width, 1)) + rng.integers(0, 9, width) - corner.min(axis=0)


def product(left, right):
    return (left[:, :, None] + right[None]).min(axis=1)


@pytest.mark.parametrize("width", [1, 2, 3, 4, 7, 8, 9, 31, 64])
def test_products_and_powers(width):
    rng, work = np.random.default_rng(width), np.empty(WORK_PER_ROW * width, np.int64)
    for exponent in range(12):
        left, right = random_monge(rng, width), random_monge(rng, width)
        vector, out = rng.integers(0, 40, width), np.empty(width * width, np.int64)
        smawk(left.ravel(), (width, 1), vector, out, work)
        assert (out[:width] == (left + vector).min(axis=1)).all()
        multiply(left.ravel(), right.ravel(), width, out, work)
        assert (out == product(left, right).ravel()).all()
        multiply_by_power(total := left.flatten(), right.ravel(), width, exponent)
        assert (total == functools.reduce(product, [right] * exponent, left).ravel()).all()
