"""The engine seeds as a sieve for DNA: plain letters are looked up in a table of *words*.

The words are the neighbours of the patterns' pieces, so every hit holds one. A word is listed under
its grams of 8 bases at the first four offsets, so only every fourth gram of the text needs a look.
The time hardly depends on the patterns' length, but grows quickly with the edits in a piece.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Floats, Int32s, Ints, Rows, widened
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.vectors import store
from pmwed_slp._jit.words import load_word, local_array, trailing_zeros
from pmwed_slp._search.corpus.packed_text import BASES, FILED_AS
from pmwed_slp._search.corpus.transposing import LANES, Translation, padded, translated
from pmwed_slp._search.engines.filtering import gaps_allowed, piece_start, reach_of
from pmwed_slp._search.engines.neighbours import (
    MOST_WORDS,
    ROWS,
    STRETCH,
    TOO_MANY,
    Trie,
    base_costs,
    find_neighbours,
)
from pmwed_slp._search.engines.plan import Pieces
from pmwed_slp._search.engines.sieve import CELL, list_cells, want
from pmwed_slp._search.panel import Panel, Strands

GRAM, STRIDE, LONGEST_WORD = 8, 4, ROWS - 1
MOST_ENTRIES = 1 << 17
AS_BASE = FILED_AS[:, 2].copy()  # a run of N then reads as one of G, which few patterns hold
_AT_ONCE = 1 << 13  # letters
_BASES_ROOM, _PACKED_ROOM = _AT_ONCE + LANES, _AT_ONCE // STRIDE + LANES
_PER_BRANCH = 32  # grams; whether one is listed cannot be foreseen
_GRAMS = BASES**GRAM

# A word begins `offset` letters before the gram that it is listed under. Where it lies at x, hits
# may start from x + low up to x + high. Entries are numbered from 1. Bases are packed, two bits
# each, with the first in the lowest.
ENTRY = np.dtype([(name, np.int32) for name in "bases mask offset low high next".split()])
_COUNT = 0
_LISTED, _MATCHED = range(2)


class WordSieve(NamedTuple):
    bases: Translation
    is_listed: Bytes  # by gram; as `first`, but it stays in the cache
    first: Int32s  # by gram
    entries: Rows  # ENTRY; the `next` of entry 0 counts the others
    shares: Floats  # of the bases
    chances: Floats  # how many entries are listed for a gram, and words match at a letter

    @classmethod
    def empty(cls, shares: Floats) -> "WordSieve":
        """`shares` are those of the text's letters, and 0 for all others."""
        bases = Translation.of(AS_BASE, bytes(np.flatnonzero(shares * AS_BASE).tolist()))
        tables = np.zeros(_GRAMS, np.uint8), np.zeros(_GRAMS, np.int32)
        of_bases = shares[list(b"ACGT")] + 1e-9
        entries = np.empty(MOST_ENTRIES, ENTRY)
        entries["next"][_COUNT] = 0
        return cls(bases, *tables, entries, of_bases / of_bases.sum(), np.zeros(2))

    def add(self, panel: Panel, strands: Strands, jobs: Ints, pieces: Pieces, trie: Trie) -> None:
        """Raise BufferFull if the words are too many."""
        costs, allowed = base_costs(panel.budget, pieces.allowed)
        task = _Task(jobs, pieces._replace(allowed=allowed), panel.budget.free, gaps_allowed(panel))
        _add(self, strands, costs, task, trie, np.empty(MOST_WORDS, STRETCH))

    def wanted(self, text: Bytes) -> Int32s:
        """As that of `Sieve`."""
        cells = np.zeros(len(text) // CELL + 1, np.int32)
        return cells[: _sift(self, text, cells)]


class _Task(NamedTuple):
    jobs: Ints
    pieces: Pieces  # what they may cost is in the units of `base_costs`
    free: Bytes
    gaps: tuple[int, int]


@kernel
def _add(
    sieve: WordSieve, strands: Strands, costs: Bytes, task: _Task, trie: Trie, found: Rows
) -> None:
    slots, size, allowed = task.pieces
    for job in task.jobs:
        low, high = reach_of(strands, job, task.gaps)
        high += task.gaps[0] + task.gaps[1] + 1  # from windows to the starts in them
        for slot in range(slots):
            start = piece_start(strands, task.free, job, slot, task.pieces)
            part = start, size, allowed
            count = find_neighbours(strands, costs, job, part, LONGEST_WORD, trie, found)
            need_capacity(count == TOO_MANY, 0)
            for stretch in found[:count]:
                _add_word(sieve, stretch.low, stretch.high, (low - start, high - start))


@inline_step
def _add_word(sieve: WordSieve, first: int, stop: int, reach: tuple[int, int]) -> None:
    """The word is what the grams of LONGEST_WORD bases from `first` up to `stop` begin with."""
    bases = length = 0
    while 1 << 2 * (LONGEST_WORD - length) > stop - first:
        bases |= (first >> 2 * (LONGEST_WORD - 1 - length) & 3) << 2 * length
        length += 1
    sieve.chances[_MATCHED] += _chance(sieve.shares, bases, length)
    for offset in range(STRIDE):
        known, entries = min(max(length - offset, 0), GRAM), sieve.entries
        gram = bases >> 2 * offset & _GRAMS - 1
        sieve.chances[_LISTED] += _chance(sieve.shares, gram, known)
        for filled in range(gram, _GRAMS, 1 << 2 * known):  # a short word leaves some bases open
            number = entries[_COUNT].next + 1
            need_capacity(number + 1, len(entries))
            entry, entries[_COUNT].next = entries[number], number
            entry.bases, entry.mask, entry.offset = bases, (1 << 2 * length) - 1, offset
            (entry.low, entry.high), entry.next = reach, sieve.first[filled]
            sieve.first[filled], sieve.is_listed[filled] = number, True


@inline_step
def _chance(shares: Floats, bases: int, length: int) -> float:
    chance = 1.0
    for at in range(length):
        chance *= shares[bases >> 2 * at & 3]
    return chance


@kernel
def _sift(sieve: WordSieve, text: Bytes, stops: Int32s) -> int:
    """A gram begins at each byte of the packed letters. The byte `before` them is put first."""
    packed, before, matches = local_array(_PACKED_ROOM, np.uint8), 0, 0
    for start in range(0, len(text) + STRIDE, _AT_ONCE):
        packed[0] = before
        _pack(text, start, sieve.bases, packed[1:])
        before = widened(packed[_AT_ONCE // STRIDE])
        for first in range(0, min(_AT_ONCE, len(text) + 2 * STRIDE - start) // STRIDE, _PER_BRANCH):
            listed = 0
            for byte in range(_PER_BRANCH, 0, -1):
                listed = 2 * listed + sieve.is_listed[load_word(packed, first + byte) & _GRAMS - 1]
            while listed:
                byte, listed = first + trailing_zeros(listed), listed & listed - 1
                matches += _check(sieve, load_word(packed, byte), start + STRIDE * byte, stops)
    return list_cells(stops) if matches else 0


@inline_step
def _check(sieve: WordSieve, around: int, position: int, stops: Int32s) -> int:
    """The gram at this position begins in the second byte of `around`. Count its matches."""
    number, matches = sieve.first[around >> 8 & _GRAMS - 1], 0
    while number:
        entry = sieve.entries[np.uint64(number)]
        if around >> 2 * (STRIDE - entry.offset) & entry.mask == entry.bases:
            want(stops, position - entry.offset, widened(entry.low), widened(entry.high))
            matches += 1
        number = entry.next
    return matches


@inline_step
def _pack(text: Bytes, start: int, translation: Translation, packed: Bytes) -> None:
    bases = local_array(_BASES_ROOM, np.uint8)
    for at in range(0, len(bases), LANES):
        store(bases, at, translated(translation, padded(text, start + at)))
    fours = bases.view(np.uint32)
    for byte in range(_BASES_ROOM // STRIDE):
        packed[byte] = fours[byte] * 0x01041040 >> 24  # the product has all four in one byte
