"""Landau-Vishkin, against a plain dynamic program."""

import math
import random

import numpy as np
import pytest
from plain_bands import band_rows, views_of
from strings import edited, hard_text, random_text, tandem

from pmwed_slp._paper.waves import MATCH, Waves, align, spread


@pytest.mark.parametrize("kind", ["other", "period", "self"])
@pytest.mark.parametrize("seed", range(16))
def test_waves_reach_as_far_as_the_plain_program(kind, seed):
    rng, edits = random.Random(seed), 6
    word = random_text(rng, rng.choice([1, 3, 40]))
    ours = hard_text(rng, 300) if kind == "other" else edited(rng, tandem(word, 300), seed % 9)
    theirs, period, diagonals = {
        "other": (edited(rng, "GG" + ours, seed % 9), 0, (0, 3, -4, 7)),
        "period": (word * 2, len(word), (0, 0, -edits, edits)),
        "self": (ours + "ACGTA", 0, (1, 5, 1, 5)),
    }[kind]
    reader, *views = views_of(ours, theirs, backwards=seed % 2 == 1)
    waves, table = Waves(*views, period, *diagonals), np.empty(1000, np.int64)
    faced = tandem(word, 400) if period else theirs
    rows = band_rows(ours, faced, range(diagonals[0], diagonals[1] + 1), *diagonals[2:])
    least = [min(costs.values(), default=math.inf) for costs in rows]
    for wave in range(edits + 1):
        furthest = max(row for row, cost in enumerate(least) if cost <= wave)
        assert spread(reader, waves, table, wave)[0] == furthest
        if furthest == len(ours):
            break
    matches = np.empty(edits + 1, MATCH)
    assert align(reader, waves, table, edits, matches) == wave and matches[wave]["end"] == furthest
    row, before = 0, None
    for start, end, diagonal in matches[: wave + 1].tolist():
        assert ours[start:end] == faced[start + diagonal : end + diagonal]
        assert before is None or (start - row, diagonal - before) in [
            (1, 0),
            (0, 1),
            (1, -1),
            (0, 0),
        ]
        row, before = end, diagonal
