"""Boxes, GrowFern and Verify for metrics, against the plain matrix of the whole band."""

import collections
import random

import numpy as np
import pytest
from plain_bands import plain_matrix, views_of
from plain_metrics import expanded, metric_allowance
from strings import edited, hard_text, random_text, satellite, tandem

from pmwed_slp._arrays import letters_of
from pmwed_slp._jit.decorators import allocating_kernel
from pmwed_slp._paper.ferns.strips import Strip
from pmwed_slp._paper.ferns.weights import weights_of
from pmwed_slp._paper.metric import ferns, matrices
from pmwed_slp._paper.metric.allowance import STORED
from pmwed_slp._paper.metric.cores import room_for

BLOCK, VECTOR, FERN = range(3)


@allocating_kernel
def _run(what, strip, ours, theirs, copies, out):
    """One kernel for all, which compiles their common steps once."""
    if what == BLOCK:
        matrices.distances(strip.weights, ours, theirs, out)
    elif what == VECTOR:
        matrices.descend_copies(strip.weights, ours, theirs, copies, out)
    else:
        ferns.grow_fern(strip, out)


def strip_of(rng, pattern, text, edits, ranked=True, **thresholds):
    thresholds = {"leaf": rng.choice([1, 2, 3, 8]), "visits": rng.choice([0, 1, 3])} | thresholds
    reader, *views = views_of(pattern, text)
    width = len(text) - len(pattern) + 1
    weights = weights_of(
        metric_allowance(rng, edits, ranked, **thresholds), width, reader.operations
    )
    return Strip(reader, weights, *views, 0, width)


def solved(what, strip, pattern="", text="", copies=1, vector=None):
    out = np.empty(room_for(strip.width, strip.width**2), int) if vector is None else vector.copy()
    _run(what, strip, letters_of(pattern.encode()), letters_of(text.encode()), copies, out)
    return out


def within_and_without_band(weights, pattern, text):
    """Live paths keep to the wider band, whose margins hold no letter of the text."""
    margin = "-" * weights.edits
    wider = plain_matrix(weights, pattern, margin + text + margin)
    inner = slice(len(margin), -len(margin))
    return plain_matrix(weights, pattern, text), wider[inner, inner]


def assert_between(values, weights, banded, unbanded):
    values = np.minimum(values, weights.dead)
    assert (unbanded <= values).all() and (values <= banded).all()


@pytest.mark.parametrize("seed", range(60))
def test_blocks_and_vectors(seed):
    rng = random.Random(seed)
    rows, width = rng.choice([0, 1, 5, 30, 70]), rng.choice([2, 3, 8, 20, 45])
    text = hard_text(rng, rows + width + 9)[: rows + width - 1]
    pattern = (edited(rng, text[rng.randrange(width) :], 2) + "ACG" * rows)[:rows]
    strip = strip_of(rng, pattern, text, rng.choice([1, 4, min(rows + 1, 30)]))
    weights = strip.weights
    banded, unbanded = within_and_without_band(weights, pattern, text)
    for _ in range(4):  # boxes get their matrices as they are visited again
        vector = np.array([rng.choice([at, weights.dead, weights.dead]) for at in range(width)])
        crossed = solved(VECTOR, strip, pattern, text, 1, vector)
        bounds = [(vector[:, None] + each).min(axis=0) for each in (banded, unbanded)]
        if rows >= min(width, weights.edits):  # or else a path backwards may live
            assert_between(crossed, weights, *np.minimum(bounds, weights.dead))
    matrix = expanded(solved(BLOCK, strip, pattern, text))
    forwards = np.triu(np.ones_like(matrix), -rows)
    assert_between(np.where(forwards, matrix, weights.dead), weights, banded, unbanded)


@pytest.mark.parametrize("seed", range(10))
def test_a_core_has_at_most_2w_points_to_a_row(seed):
    rng = random.Random(seed)
    text = hard_text(rng, 160)
    strip = strip_of(rng, pattern := edited(rng, text[30:-30], 20), text, 40, ranked=False)
    points = solved(BLOCK, strip, pattern, text)[1]
    assert 0 < points <= 2 * strip.weights.costs.max() * (strip.width - 1)


@pytest.mark.parametrize("copies", [2, 3, 9, 14])
def test_a_vector_that_is_slow_to_settle_crosses_squares(copies):
    rng, word = random.Random(copies), "A" * 39 + "C"
    strip = strip_of(rng, word, word * 2, 40, visits=1)
    strip.weights.costs.reshape(257, 257)[:] = 1 - np.eye(257, dtype=int)
    vector = np.where(np.arange(41) == 20, 0, strip.weights.dead)
    expected = plain_matrix(strip.weights, word * copies, word * (copies + 1))[20]
    assert (solved(VECTOR, strip, word, word * 2, copies, vector) == expected).all()


def test_an_edit_costs_a_block_nearly_linear_time():
    counts = []
    for width in (32, 256):
        rng = random.Random(width)
        text = random_text(rng, width * 3 // 2 - 1)
        strip = strip_of(rng, pattern := text[: width // 2], text, 32, ranked=False, leaf=2)
        strip.weights.costs.reshape(257, 257)[:] = 1 - np.eye(257, dtype=int)
        solved(BLOCK, strip, pattern, text)
        strip.weights.operations[0] = 0
        for at in rng.sample(range(len(pattern)), 4):
            solved(BLOCK, strip, pattern[:at] + "AC"[pattern[at] == "A"] + pattern[at + 1 :], text)
        counts.append(strip.weights.operations[0])
    assert np.log2(counts[1] / counts[0]) / 3 <= 1.6


def test_full_tables_are_emptied():
    rng = random.Random(0)
    strip, stored = strip_of(rng, "A" * 20, "A" * 40, 20, leaf=2), []
    metric = strip.weights.metric._replace(store=np.empty(80_000, int))
    strip = strip._replace(weights=strip.weights._replace(metric=metric))
    for _ in range(30):
        pattern, text = random_text(rng, 20), random_text(rng, 40)
        matrix = expanded(solved(BLOCK, strip, pattern, text))
        assert_between(
            matrix, strip.weights, *within_and_without_band(strip.weights, pattern, text)
        )
        stored.append(metric.counts[STORED])
    assert min(np.diff(stored)) < 0


def test_ferns_are_exact_where_cheap_paths_keep_to_the_band():
    outcomes = collections.Counter()
    for seed in range(78):
        rng = random.Random(seed)
        edits, repeat = rng.randint(1, 9), tandem(random_text(rng, rng.randint(1, 9)), 400)
        text = [
            hard_text(rng, 40 + 3 * edits),
            repeat * 2,
            random_text(rng, 1200),
            repeat + random_text(rng, 500) + repeat[::-1],
            satellite(rng, 1500, rng.randint(2, 9), 12),
            random_text(rng, 1200, "AC"),
        ][seed % 6]
        pattern = edited(rng, text[edits + 2 : -edits - 2], rng.randint(0, edits))
        pattern = pattern[::-1] if seed % 11 == 0 else pattern
        strip = strip_of(rng, pattern, text, edits)
        fern, dead = solved(FERN, strip), strip.weights.dead
        banded, unbanded = within_and_without_band(strip.weights, pattern, text)
        values = np.minimum(expanded(fern), dead)
        assert (values >= unbanded).all()
        assert (values == banded)[banded == unbanded].all()
        outcomes["product" if fern[1] else "waists" if values.min() < dead else "dead"] += 1
    assert min(outcomes[each] for each in ("product", "waists", "dead")) >= 5, outcomes
