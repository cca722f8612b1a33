"""The table of grams against the plain letters."""

import random

import numpy as np
import pytest
from strings import edited, random_text

from pmwed_slp._arrays import letters_of
from pmwed_slp._search.corpus.contexts import Contexts
from pmwed_slp._search.corpus.grams import FILED_AS, Grams


@pytest.mark.parametrize("stride", [1, 4])
@pytest.mark.parametrize("size", [4, 8, 11])
def test_each_position_is_filed_under_bases_that_its_letters_may_be(size, stride):
    rng = random.Random(size)
    text = letters_of(edited(rng, random_text(rng, 3000), 150, "NRYBEU-").encode() + bytes(64))
    count = len(text) - 64
    grams = Grams.of(Contexts(text, count, 32, np.empty(0), np.empty(0)), size, stride, True)
    positions = grams.positions * stride
    assert sorted(positions) == list(range(0, count, stride))
    buckets = grams.first.searchsorted(np.arange(len(positions)), "right") - 1
    for offset in range(size):
        bases = buckets >> 2 * (size - 1 - offset) & 3
        assert (FILED_AS[text[positions + offset]] == bases[:, None]).any(axis=1).all()
