"""Outlines, their tightening, and GrowFern, against the plain matrix of the whole band."""

import collections
import random

import numpy as np
import pytest
from plain_bands import assert_is_fern, plain_matrix, random_allowance, views_of
from strings import edited, hard_text, random_text, satellite, tandem

from pmwed_slp._paper.ferns.growing import grow_fern
from pmwed_slp._paper.ferns.outline import (
    EDITED,
    FORCED,
    PERIODIC,
    SEGMENT,
    most_segments,
    outline,
)
from pmwed_slp._paper.ferns.strips import Strip
from pmwed_slp._paper.ferns.tightening import tighten
from pmwed_slp._paper.ferns.weights import weights_of


def strip_of(rng, text, width, edits, changes, pattern=None):
    """The pattern is an edited copy of the text's middle. Return the strip and its plain matrix."""
    pattern = pattern or edited(rng, text[width // 2 : -width // 2], changes)
    text = (text + random_text(rng, width + changes))[: len(pattern) + width - 1]
    reader, *views = views_of(pattern, text)
    weights = weights_of(random_allowance(rng, edits), width, reader.operations)
    return Strip(reader, weights, *views, 0, width), plain_matrix(weights, pattern, text)


def segments_of(strip):
    edits, band = strip.weights.edits, (0, strip.width - 1)
    segments = np.empty(most_segments(strip.pattern.size, edits), SEGMENT)
    return segments[: outline(strip.reader, strip.pattern, strip.text, band, edits, segments)]


def assert_grows(strip, expected):
    grow_fern(strip, fern := np.empty(strip.width**2, np.int64))
    assert_is_fern(strip.weights, fern, expected)


@pytest.mark.parametrize(
    ("shape", "kinds"),
    [
        ("short", set()),
        ("periodic", {PERIODIC}),
        ("aperiodic", {FORCED}),
        ("mixed", {PERIODIC, FORCED}),
        ("unrelated", None),
    ],
)
@pytest.mark.parametrize("seed", range(6))
def test_a_fern_is_monge_and_exact_up_to_k(shape, kinds, seed):
    rng = random.Random(seed)
    repeat = tandem(random_text(rng, rng.randint(1, 3)), 200)
    text = {
        "short": hard_text(rng, 24),
        "periodic": repeat * 2,
        "aperiodic": random_text(rng, 400),
        "mixed": repeat + random_text(rng, 200) + repeat[::-1],
        "unrelated": random_text(rng, 200),
    }[shape]
    strip, expected = strip_of(rng, text, 7, 3, 1, None if kinds is not None else text[::-1])
    assert_grows(strip, expected)
    found = set(segments_of(strip)["kind"].tolist())
    assert not found if kinds is None else found >= {EDITED, *kinds}


@pytest.mark.parametrize("seed", range(4))
def test_a_vector_that_is_slow_to_settle_crosses_the_matrix(seed):
    """The band holds a diagonal that pays once in each period, and no gap can be afforded."""
    rng, word = random.Random(seed), "A" * 17 + "C"
    text = random_text(rng, 90) + word * 90 + random_text(rng, 900)
    strip, _ = strip_of(rng, text, 40, 60, 0, pattern := text[20:-19])
    strip.weights.costs.reshape(257, 257)[:] = 1 - np.eye(257, dtype=int)
    costs = strip.weights.costs.reshape(257, 257)
    costs[-1] = costs[:, -1] = 61
    weights = strip.weights._replace(dead=61 << strip.weights.cost_shift)
    assert_grows(strip._replace(weights=weights), plain_matrix(weights, pattern, text))


def test_tightening_leaves_few_segments_and_the_same_fern():
    outcomes = collections.Counter()
    for seed in range(40):
        rng = random.Random(seed)
        edits, text = rng.randint(6, 12), satellite(rng, 3000, rng.randint(2, 5), 12)
        strip, expected = strip_of(rng, text, 11, edits, rng.randint(2, edits))
        assert_grows(strip, expected)
        before = segments_of(strip)
        if len(before) > 8 * (edits + 1):
            after = (after := before.copy())[: tighten(strip, after)]
            assert len(after) or expected.min() >= strip.weights.dead
            assert (after["start"][1:] == after["end"][:-1]).all() and len(after) < 8 * edits
            opened = np.count_nonzero(after["kind"] != FORCED) - 2 * (edits + 1)
            outcomes[bool(len(after)), opened > np.count_nonzero(before["kind"] == EDITED)] += 1
    assert outcomes[True, True] and outcomes[False, False], outcomes
