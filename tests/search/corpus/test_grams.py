"""The packed text, its rows of bits and its table of grams, against the plain letters."""

import random

import numpy as np
import pytest
from strings import edited, random_text

from pmwed_slp._arrays import letters_of
from pmwed_slp._search.corpus.bit_rows import BitRows
from pmwed_slp._search.corpus.gram_sorting import sorted_grams
from pmwed_slp._search.corpus.packed_text import CELL, FILED_AS, PackedText


def masked_dna(rng, size):
    text = random_text(rng, size // 2) + "N" * (size // 8) + "A" * (size // 8)
    text = edited(rng, text + random_text(rng, size), size // 20, "NRYBEU-")
    return letters_of(text[:size].encode())


def packed(letters, is_dna=True):
    chunks = [letters[at : at + 20 * CELL] for at in range(0, len(letters), 20 * CELL)]
    return PackedText.of(chunks, len(letters), is_dna)


@pytest.mark.parametrize("bits", [(0, 1), (5, 31, 33), (63, 60, 7, 63)])
def test_rows_keep_values_of_any_width(bits):
    rng = np.random.default_rng(1)
    columns, keys = [rng.integers(1 << each, size=300) for each in bits], rng.integers(9, size=300)
    rows, first = BitRows.of(*columns).grouped(keys.astype(np.int32), 10)
    assert first.tolist() == [(keys < key).sum() for key in range(11)]
    for field, column in enumerate(columns):
        assert (rows.column(field) == column[keys.argsort(kind="stable")]).all()
    assert 64 * len(rows.words) <= 300 * sum(bits) + 128


@pytest.mark.parametrize("size", [1, 16, 63, 3001])
@pytest.mark.parametrize("is_dna", [False, True])
def test_any_stretch_of_a_packed_text_reads_as_it_was(size, is_dna):
    rng = random.Random(size)
    text = packed(letters := masked_dna(rng, size), is_dna)
    for start in range(size):
        count = min(rng.randrange(120), size - start)
        assert (text.letters(start, count) == letters[start : start + count]).all()


@pytest.mark.parametrize("held", [1, 10**6])
@pytest.mark.parametrize(("size", "depth"), [(0, 4), (5, 4), (3001, 4), (3008, 8), (3001, 10)])
def test_each_position_is_filed_under_bases_that_its_letters_may_be(size, depth, held):
    letters = masked_dna(random.Random(depth), size)
    grams = sorted_grams(text := packed(letters), depth, held)
    words = text.data[: len(text.data) // 4 * 4].view("<u4")
    bases = (words[:, None] >> np.arange(30, -1, -2) & 3).ravel()
    assert (FILED_AS[letters] == bases[:size, None]).any(axis=1).all()
    buckets = sum(bases[at : at + size] << 2 * (depth - 1 - at) for at in range(depth))
    order = buckets.argsort(kind="stable")
    assert (grams.cells.column(0) == order // CELL).all()
    assert (grams.first.column(0) == buckets[order].searchsorted(np.arange(4**depth + 1))).all()
