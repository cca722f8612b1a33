"""Bleach-Commit, against the product of all segments by the definition."""

import functools
import random

import numpy as np
import pytest

from pmwed_slp._paper.ferns.weights import Weights
from pmwed_slp._paper.periodic.puzzles import (
    NAMELESS,
    NO_MATRIX,
    factor_puzzle,
    new_puzzle,
    take_matrix,
)
from tests.paper.test_monge import product, random_monge

_WIDTH, _SLOTS, _FERNS = 6, 64, 8


@pytest.mark.parametrize("matrices", [_FERNS + 3, 200])
@pytest.mark.parametrize("seed", range(3))
def test_the_puzzle_follows_its_changes_and_commits_to_what_stays(seed, matrices):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    weights = Weights(np.zeros(0, np.int64), np.zeros(1, np.int64), 1, 0, 0, 1 << 40)
    puzzle, segments = new_puzzle(_WIDTH, (matrices, _WIDTH**2), _FERNS, _SLOTS, _SLOTS), {}
    ferns = [random_monge(numbers, _WIDTH) for _ in range(_FERNS + 1)]
    for fern in ferns[:_FERNS]:
        puzzle.matrices[take_matrix(puzzle)] = fern.ravel()

    def factors_after(crossings):
        ferns[NAMELESS] = random_monge(numbers, _WIDTH)
        names = [segments[slot] for slot in sorted(segments)]
        puzzle.segments[: len(segments)] = [
            (slot, name, NO_MATRIX if name == NAMELESS else name, 0)
            for slot, name in sorted(segments.items())
        ]
        factors = [
            puzzle.matrices[each].reshape(_WIDTH, _WIDTH) if each >= 0 else ferns[names[~each]]
            for each in puzzle.factors[: factor_puzzle(puzzle, weights, len(segments), crossings)]
        ]
        expected = functools.reduce(product, (ferns[name] for name in names))
        assert (functools.reduce(product, factors) == expected).all()
        return len(factors)

    for _ in range(200):
        slot = rng.randrange(_SLOTS)
        segments[slot] = NAMELESS if rng.random() < 0.05 else rng.randrange(_FERNS)
        if rng.random() < 0.3 and len(segments) > 1:
            del segments[slot]
        factors_after(1)
    segments = {slot: max(name, 0) for slot, name in segments.items()}
    assert (factors_after(_WIDTH) == 1) == (matrices == 200)
    segments[min(segments)] = (segments[min(segments)] + 1) % _FERNS
    assert 1 < factors_after(1) <= (7 if matrices == 200 else len(segments))
