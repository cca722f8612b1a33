"""A slice's matrix by both methods, and a vector's way across it, against the plain recurrence."""

import random

import numpy as np
import pytest
from plain_bands import assert_is_fern, band_rows, plain_matrix, random_allowance
from strings import edited, hard_text

from pmwed_slp._arrays import letters_of
from pmwed_slp._paper.ferns.contraction import contracted_distances
from pmwed_slp._paper.ferns.slices import descend, plain_distances
from pmwed_slp._paper.ferns.strips import WIDE, distances
from pmwed_slp._paper.ferns.weights import weights_of


def random_slice(rng, rows, width, edits):
    theirs = (hard_text(rng, rows + width) + "T" * width)[: rows + width - 1]
    ours = (edited(rng, theirs[rng.randrange(width) :], 2) + "ACG" * rows)[:rows]
    weights = weights_of(random_allowance(rng, edits), width, np.zeros(1, np.int64))
    return weights, ours, theirs


def matrix_by(method, weights, ours, theirs):
    out = np.empty((len(theirs) - len(ours) + 1) ** 2, np.int64)
    method(weights, letters_of(ours.encode()), letters_of(theirs.encode()), out)
    return out


@pytest.mark.parametrize("seed", range(5))
def test_the_twin_is_the_recurrence(seed):
    weights, ours, theirs = random_slice(random.Random(seed), 12, 5, 4)
    k = (weights.dead >> weights.cost_shift) - 1

    def weight(a, b):
        return int(weights.costs[257 * ord(a or "\u0100") + ord(b or "\u0100")])

    for start, row in enumerate(plain_matrix(weights, ours, theirs) >> weights.cost_shift):
        *_, last = band_rows(ours, theirs, [start], 0, 4, weight)
        assert row.tolist() == [min(last[end], k + 1) for end in range(5)]


@pytest.mark.parametrize("seed", range(60))
def test_both_methods_and_vectors(seed):
    rng = random.Random(seed)
    width = rng.choice([2, 3, 7, 8, 9, 20, 45])
    slice = random_slice(rng, rng.choice([0, 1, 5, 30]), width, rng.choice([1, 4, 60]))
    (weights, ours, theirs), expected = slice, plain_matrix(*slice)
    assert_is_fern(weights, plain := matrix_by(plain_distances, *slice), expected)
    assert (matrix_by(contracted_distances, *slice) == plain).all()

    vector = np.array([rng.choice([at, weights.dead, weights.dead]) for at in range(width)])
    crossed = np.minimum((vector[:, None] + expected).min(axis=0), weights.dead)
    alive = descend(weights, letters_of(ours.encode()), letters_of(theirs.encode()), vector)
    assert (vector == crossed).all() and alive == (crossed.min() < weights.dead)


@pytest.mark.parametrize(("rows", "width"), [(100, 1), (200, 6), (WIDE + 9, WIDE)])
def test_tall_slices_are_products(rows, width):
    slice = random_slice(random.Random(rows), rows, width, 9)
    expected = np.minimum(matrix_by(plain_distances, *slice), slice[0].dead)
    assert_is_fern(slice[0], matrix_by(distances, *slice), expected.reshape(width, width))


def test_contraction_is_nearly_quadratic():
    counts = []
    for width in (32, 256):
        slices = [random_slice(random.Random(seed), width, width, width) for seed in range(3)]
        for slice in slices:
            matrix_by(contracted_distances, *slice)
        counts.append(sum(slice[0].operations[0] for slice in slices))
    assert np.log2(counts[1] / counts[0]) / 3 <= 2.3
