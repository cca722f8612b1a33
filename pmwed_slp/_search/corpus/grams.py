"""The positions of the contexts, filed by the *gram*: the few letters that begin at each.

Grams of DNA are sorted by their bases, so the positions of any shorter word are one stretch of the
table too, and the same table serves exact seeds and the neighbours of inexact ones. A letter other
than ACGT is filed as one of the bases that it stands for, drawn by its position, so that runs of N
crowd no word. Other alphabets have too many grams to give each a bucket, so theirs are hashed.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._arrays import Bytes, Int32s, Ints, widened
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import load_word, local_array, mix, prefetch
from pmwed_slp._search.corpus.contexts import Contexts

BASES = 4
GRAM_SIZES = (8, 4)  # for exact seeds
MOST_POSITIONS = (1 << 31) - 1
_MOST_HASH_BITS = 18
_EACH_BYTE = 0x0101010101010101
_GATHER = 0x40100401  # a product with it has the low two bits of four bytes in its fourth byte
_AT_ONCE, _AHEAD = 512, 32  # positions whose cache misses overlap
_CACHED_BUCKETS = 1 << 19
_UNKNOWN = 1 << 32  # as a bucket


def _filing() -> Bytes:
    filed = np.tile(np.arange(BASES, dtype=np.uint8), (256, 1))
    for code, bases in IUPAC.items():
        filed[ord(code)] = ["ACGT".index(base) for base in (bases * BASES)[:BASES]]
    return filed


FILED_AS = _filing()  # by letter and draw


class Grams(NamedTuple):
    """Bucket b lists positions[first[b] : first[b + 1]], each divided by the stride."""

    size: int
    stride: int  # only its multiples are listed
    is_sorted: bool  # if so, a bucket's number spells its bases, the first in the highest bits
    filed_as: Bytes
    first: Int32s
    positions: Int32s

    @classmethod
    def of(cls, contexts: Contexts, size: int, stride: int, is_sorted: bool) -> "Grams":
        count = -(-contexts.size // stride)
        bits = 2 * size if is_sorted else min(count.bit_length(), _MOST_HASH_BITS)
        first, positions = np.zeros((1 << bits) + 2, np.int32), np.empty(count, np.int32)
        grams = cls(size, stride, is_sorted, FILED_AS, first, positions)
        _file(contexts.text, grams, False)
        np.cumsum(first, out=first)
        _file(contexts.text, grams, True)
        return grams


@inline_step
def stretch_of(grams: Grams, letters: Bytes, at: int, size: int) -> tuple[int, int]:
    """Where a word's positions are listed. If sorted, it is of ACGT; if hashed, a whole gram."""
    if not grams.is_sorted:
        bucket = _hashed(grams, letters, at)
        return grams.first[bucket], grams.first[bucket + 1]
    word = _packed(load_word(letters, at))[0] << 16
    word |= _packed(load_word(letters, at + 8))[0] if size > 8 else 0
    word, open_bits = word >> 2 * (16 - size), 2 * (grams.size - size)
    return grams.first[word << open_bits], grams.first[word + 1 << open_bits]


@inline_step
def _packed(letters: int) -> tuple[int, bool]:
    """Pack eight letters as bases, the first highest. Tell whether all of them are ACGT."""
    bases = (letters >> 1 ^ letters >> 2) & 3 * _EACH_BYTE  # A, C, G and T become 0 to 3
    low, high = bases & _EACH_BYTE, bases >> 1 & _EACH_BYTE
    are_bases = letters == 65 * _EACH_BYTE + 2 * low + 6 * high + 11 * (low & high)  # their codes
    front, back = (bases & 0xFFFFFFFF) * _GATHER, (bases >> 32) * _GATHER
    return front >> 16 & 0xFF00 | back >> 24 & 0xFF, are_bases


@inline_step
def _hashed(grams: Grams, letters: Bytes, at: int) -> int:
    return mix(0, load_word(letters, at) << 8 * (8 - grams.size)) & (len(grams.first) - 3)


@inline_step
def _base_at(grams: Grams, text: Bytes, at: int) -> int:
    return grams.filed_as[text[np.uint64(at)], np.uint64(mix(0, at) >> 32 & 3)] + 0


@inline_step
def _find_buckets(grams: Grams, text: Bytes, start: int, count: int, buckets: Ints) -> None:
    """Find those of the listed positions from number `start` on. Each case has its own loop."""
    size, stride, bucket = grams.size, grams.stride, 0
    if not grams.is_sorted:
        for number in range(count):
            buckets[number] = _hashed(grams, text, (start + number) * stride)
    elif stride == 1:  # each gram is the one before it, moved on by a base
        for at in range(start, start + size - 1):
            bucket = bucket << 2 | _base_at(grams, text, at)
        for number in range(count):
            bucket = bucket << 2 | _base_at(grams, text, start + number + size - 1)
            buckets[number] = bucket & (1 << 2 * size) - 1
    else:
        for number in range(count):
            packed, are_bases = _packed(load_word(text, (start + number) * stride))
            buckets[number] = packed if are_bases and size == 8 else _UNKNOWN
        for number in range(count):
            if buckets[number] == _UNKNOWN:
                first, bucket = (start + number) * stride, 0
                for at in range(first, first + size):
                    bucket = bucket << 2 | _base_at(grams, text, at)
                buckets[number] = bucket


@kernel
def _file(text: Bytes, grams: Grams, counted: bool) -> None:
    """Count each bucket two entries on. Once those are summed, file the positions."""
    first, positions = grams.first[2 - counted :], grams.positions
    some = local_array(_AT_ONCE, np.uint64)
    for start in range(0, len(positions), _AT_ONCE):
        count = min(_AT_ONCE, len(positions) - start)
        _find_buckets(grams, text, start, count, some)
        for number in range(count * (len(first) > _CACHED_BUCKETS)):
            prefetch(first, widened(some[number]))
        for number in range(count):
            slot = first[some[number]]
            first[some[number]], some[number] = slot + 1, slot
        for number in range(count * counted):
            prefetch(positions, widened(some[min(number + _AHEAD, count - 1)]))
            positions[some[number]] = start + number
