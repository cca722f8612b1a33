"""SMAWK, products, powers and the dynamic puzzle, against products by the definition."""

import functools
import random

import numpy as np
import pytest

from pmwed_slp._paper.monge import WORK_PER_ROW, multiply, multiply_by_power, smawk
from pmwed_slp._paper.puzzles import new_puzzle, solve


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


@pytest.mark.parametrize("seed", range(5))
def test_the_puzzle_follows_its_changes_and_keeps_its_products(seed):
    rng, numbers, width, slots = random.Random(seed), np.random.default_rng(seed), 6, 64
    puzzle, pieces = new_puzzle(width, 9, slots, slots), {}
    ferns = [random_monge(numbers, width) for _ in range(9)]
    for turn in range(300):
        ferns[8] = random_monge(numbers, width)  # only bleached pieces may use this one
        puzzle.matrices[:9] = [fern.ravel() for fern in ferns]
        slot, bleached = rng.randrange(slots), rng.random() < 0.15
        pieces[slot] = rng.randrange(8 + bleached), bleached
        if rng.random() < 0.3 and len(pieces) > 1:
            del pieces[slot]
        puzzle.pieces[: len(pieces)] = [(slot, *pieces[slot]) for slot in sorted(pieces)]
        products_before = puzzle.clock[1]
        solve(puzzle, len(pieces), costs := np.empty(width, np.int64))
        expected = functools.reduce(product, (ferns[pieces[slot][0]] for slot in sorted(pieces)))
        assert (costs == expected.min(axis=1)).all(), turn
        assert puzzle.clock[1] - products_before <= 6  # one per level of the tree
    assert puzzle.clock[1] > 100
