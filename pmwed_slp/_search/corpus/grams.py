"""The positions of the contexts, sorted by the *gram*: the few letters that begin at each.

A gram has a *key* of 32 bits. In DNA that is its 16 bases, and in other alphabets a hash of its
first four letters followed by one of the next four. Either way a shorter word is a range of keys,
so one table serves exact seeds of any size, and the neighbours of inexact ones.

The table is sorted by the keys' high bits, the *bucket*. For each position it lists only the cell
of the text, which saves four bits. A reader looks at the text there anyway, and one comparison of
vectors tells which of the cell's 16 keys are in its range.
"""

from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._jit.decorators import inline_step
from pmwed_slp._jit.vectors import (
    add,
    lanes_at_most,
    load,
    multiply,
    shift_lanes_right,
    splat,
    subtract,
)
from pmwed_slp._jit.words import load_word, local_array
from pmwed_slp._search.corpus.bit_rows import BitRows, field_of
from pmwed_slp._search.corpus.packed_text import CELL, CELL_BYTES, PackedText, packed_cell

GRAM_SIZES = (8, 4)  # the fewest letters of an exact seed that are looked up
KEY_BITS = 32
MOST_POSITIONS = CELL << 31
_ALL_KEYS = (1 << KEY_BITS) - 1
_HASHED = 4  # letters in each half of a key
_HASHES = CELL + _HASHED
_GOLDEN = 0x61C88647  # of 31 bits, as a product that overflows is undefined

# The key at each place of a cell is the cell's word moved up, and the next word moved down.
_UP = (1 << 2 * np.arange(CELL)).astype(np.uint32)
_DOWN = (KEY_BITS - 1 - 2 * np.arange(CELL)).astype(np.uint32)


class Grams(NamedTuple):
    """Bucket b lists the rows of `cells` from first[b] up to first[b + 1], in rising order."""

    depth: int  # a bucket has twice as many bits, so in DNA it spells so many bases
    cells: BitRows
    first: BitRows


@inline_step
def gram_size(text: PackedText, letters: int) -> int:
    """How many of a word's letters a key can hold. Outside DNA, it has at least four."""
    if text.is_dna:
        return min(letters, CELL)
    return 2 * _HASHED if letters >= 2 * _HASHED else _HASHED


@inline_step
def keys_of_word(text: PackedText, letters: Bytes, at: int, size: int) -> tuple[int, int]:
    """The range of keys that begin with a word of a `gram_size`. In DNA, it is of ACGT."""
    if text.is_dna:
        key, open_bits = packed_cell(letters, at)[0], 2 * (CELL - size)
    else:
        key = _hashed(letters, at) << KEY_BITS // 2 | _hashed(letters, at + _HASHED)
        open_bits = 0 if size > _HASHED else KEY_BITS // 2
    low = key >> open_bits << open_bits
    return low, low + (1 << open_bits)


@inline_step
def buckets_of(grams: Grams, low: int, high: int) -> tuple[int, int]:
    """The range of the buckets that hold the keys from `low` up to `high`."""
    open_bits = KEY_BITS - 2 * grams.depth
    return low >> open_bits, (high - 1 >> open_bits) + 1


@inline_step
def rows_of(grams: Grams, low: int, high: int) -> tuple[int, int]:
    """The rows of `cells` that list those keys, and perhaps others of their buckets."""
    first, stop = buckets_of(grams, low, high)
    return field_of(grams.first, first, 0), field_of(grams.first, stop, 0)


@inline_step
def keys_of_cell(text: PackedText, cell: int) -> Any:
    """The keys at a cell's 16 places, as a vector."""
    if text.is_dna:
        words = load_word(text.data, cell * CELL_BYTES)
        own, following = splat(np.uint32(words)), splat(np.uint32(words >> 33 & _ALL_KEYS >> 1))
        return add(multiply(own, load(_UP, 0)), shift_lanes_right(following, load(_DOWN, 0)))
    hashes = local_array(_HASHES, np.uint32)
    for place in range(_HASHES):
        hashes[place] = _hashed(text.data, cell * CELL + place)
    return add(multiply(load(hashes, 0), splat(np.uint32(1 << 16))), load(hashes, _HASHED))


@inline_step
def places_within(keys: Any, low: int, high: int) -> int:
    """A bit for each of a cell's keys that is from `low` up to `high`."""
    return lanes_at_most(subtract(keys, splat(np.uint32(low))), splat(np.uint32(high - low - 1)))


@inline_step
def _hashed(letters: Bytes, at: int) -> int:
    return (load_word(letters, at) & _ALL_KEYS) * _GOLDEN >> 16 & 0xFFFF
