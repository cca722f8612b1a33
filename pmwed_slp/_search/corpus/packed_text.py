"""The letters that the filters read: DNA at two bits a base, and other alphabets at a byte each.

A *cell* is 16 consecutive letters. Of DNA it is a 32-bit word. Unlike in the grammar, the first
base is highest, so that the words that begin alike are a range of numbers.

A letter other than ACGT is packed as one of the bases that it stands for, drawn by its position, so
that runs of N crowd no word in the table of grams. A sorted list of runs has the true letters.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._arrays import Bytes, Ints, letters_of
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import (
    bitwise_and,
    load,
    load_repeated,
    look_up,
    shift_lanes_right,
    splat,
    store,
    xor,
)
from pmwed_slp._jit.words import copy, load_word, mix
from pmwed_slp._search.corpus.bit_rows import START, BitRows, Landmarks, field_of, row_at

BASES = 4
BASE_LETTERS = letters_of(b"ACGT")
CELL, CELL_BYTES = 16, 4
SPARE = 128  # letters that may be read past the text's end, or spoiled past those wanted
RUN_SIZE, RUN_LETTER = 1, 2  # the fields of a run, after START
_EACH_BYTE = 0x0101010101010101
_GATHER = 0x40100401  # a product with it has the low two bits of four bytes in its fourth byte
_PER_VECTOR = 3 * CELL  # letters; a vector is unpacked from four cells, and may start in the first
_SAMPLES, _SAMPLE_SIZE = 2048, 32

# By the place of a letter within four cells: its byte, and its bits in that.
_BYTE_OF = (np.arange(5 * CELL) // 4 % 16 ^ 3).astype(np.uint8)
_BITS_OF = (0xC0 >> 2 * (np.arange(5 * CELL) % 4)).astype(np.uint8)
_LETTER_OF = letters_of(b"ACGTC...G...T...")  # by a base in either half of four bits


def _filing() -> Bytes:
    filed = np.tile(np.arange(BASES, dtype=np.uint8), (256, 1))
    for code, bases in IUPAC.items():
        filed[ord(code)] = ["ACGT".index(base) for base in (bases * BASES)[:BASES]]
    return filed


FILED_AS = _filing()  # by letter and draw


class PackedText(NamedTuple):
    data: Bytes
    size: int  # letters
    is_dna: bool
    runs: BitRows  # of the other letters in DNA, after an empty one at 0
    landmarks: Landmarks  # of the runs

    @classmethod
    def of(cls, chunks: Iterable[Bytes], size: int, is_dna: bool) -> "PackedText":
        """Each chunk but the last is a whole number of cells."""
        data = np.zeros((size // BASES if is_dna else size) + 2 * SPARE, np.uint8)
        runs, start = [np.zeros((1, 3), np.int64)], 0
        for chunk in chunks:
            if is_dna:
                found = np.empty((len(chunk), 3), np.int64)
                runs.append(found[: _pack(chunk, start, data, found)].copy())
            else:
                data[start : start + len(chunk)] = chunk
            start += len(chunk)
        rows = BitRows.of(*np.concatenate(runs).T)
        return cls(data, size, is_dna, rows, Landmarks.of(rows, size))

    def letters(self, start: int, count: int) -> Bytes:
        out = np.empty(count + SPARE, np.uint8)
        _read(self, start, count, out)
        return out[:count]

    def sample(self) -> Bytes:
        """Return some short stretches, evenly spread, or all of a short text."""
        if self.size <= _SAMPLES * _SAMPLE_SIZE:
            return self.letters(0, self.size)
        out = np.empty(_SAMPLES * _SAMPLE_SIZE + SPARE, np.uint8)
        _sample(self, out)
        return out[:-SPARE]


@inline_step
def packed_cell(letters: Bytes, at: int) -> tuple[int, bool]:
    """Pack 16 letters as bases. Tell whether all of them are ACGT."""
    front, is_front_plain = _packed(load_word(letters, at))
    back, is_back_plain = _packed(load_word(letters, at + 8))
    return front << 16 | back, is_front_plain & is_back_plain


@inline_step
def _packed(letters: int) -> tuple[int, bool]:
    bases = (letters >> 1 ^ letters >> 2) & 3 * _EACH_BYTE  # A, C, G and T become 0 to 3
    low, high = bases & _EACH_BYTE, bases >> 1 & _EACH_BYTE
    are_bases = letters == 65 * _EACH_BYTE + 2 * low + 6 * high + 11 * (low & high)  # their codes
    front, back = (bases & 0xFFFFFFFF) * _GATHER, (bases >> 32) * _GATHER
    return front >> 16 & 0xFF00 | back >> 24 & 0xFF, are_bases


@kernel
def _pack(letters: Bytes, start: int, data: Bytes, runs: Ints) -> int:
    """Pack the letters that begin at `start` in the text. List their runs, and return how many."""
    count, run_end = 0, -1
    for first in range(0, len(letters), CELL):
        cell, is_plain = packed_cell(letters, first) if first + CELL <= len(letters) else (0, False)
        if not is_plain:
            cell = 0
            for at in range(first, min(first + CELL, len(letters))):
                letter = letters[np.uint64(at)]
                base = FILED_AS[letter, np.uint64(mix(0, start + at) >> 32 & 3)]
                cell |= base << 2 * (first + CELL - 1 - at)
                if letter == BASE_LETTERS[base]:
                    continue
                if at != run_end or runs[count - 1, RUN_LETTER] != letter:
                    runs[count, START], runs[count, RUN_LETTER] = start + at, letter
                    runs[count, RUN_SIZE], count = 0, count + 1
                runs[count - 1, RUN_SIZE] += 1
                run_end = at + 1
        for byte in range(CELL_BYTES):
            data[np.uint64((start + first >> 2) + byte)] = cell >> 8 * byte
    return count


@inline_step
def read_letters(text: PackedText, start: int, count: int, out: Bytes, at: int) -> None:
    """Write `count` letters at out[at:]. They begin within the text, or where it ends."""
    if not text.is_dna:
        copy(out, at, text.data, start, count)
        return
    for done in range(0, count, _PER_VECTOR):
        store(out, at + done, _unpacked(text.data, start + done))
    if text.runs.size > 1:
        _restore_runs(text.runs, text.landmarks, start, count, out, at)


@inline_step
def _unpacked(data: Bytes, start: int) -> Any:
    cells, skipped = load_repeated(data, (start >> 4) * CELL_BYTES), start & CELL - 1
    bits = bitwise_and(look_up(cells, load(_BYTE_OF, skipped)), load(_BITS_OF, skipped))
    halves = xor(bits, shift_lanes_right(bits, splat(np.uint8(4))))
    return look_up(load_repeated(_LETTER_OF, 0), bitwise_and(halves, splat(np.uint8(15))))


@step
def _restore_runs(
    runs: BitRows, landmarks: Landmarks, start: int, count: int, out: Bytes, at: int
) -> None:
    for run in range(row_at(runs, landmarks, start), runs.size):
        first = field_of(runs, run, START) - start
        if first >= count:
            return
        letter = field_of(runs, run, RUN_LETTER)
        for place in range(max(first, 0), min(first + field_of(runs, run, RUN_SIZE), count)):
            out[np.uint64(at + place)] = letter


@inline_step
def bases_at(text: PackedText, position: int) -> int:
    """The 16 packed bases from any position of DNA on, as a cell."""
    words, skipped = load_word(text.data, (position >> 4) * CELL_BYTES), 2 * (position & CELL - 1)
    own, following = words & 0xFFFFFFFF, words >> 32 & 0xFFFFFFFF
    return (own << skipped | following >> 2 * CELL - skipped) & 0xFFFFFFFF


@inline_step
def byte_at(text: PackedText, position: int) -> int:
    """About where in `data` a position lies, for prefetching."""
    return position >> 2 * text.is_dna


@kernel
def _read(text: PackedText, start: int, count: int, out: Bytes) -> None:
    read_letters(text, start, count, out, 0)


@kernel
def _sample(text: PackedText, out: Bytes) -> None:
    for number in range(_SAMPLES):
        start = text.size // _SAMPLES * number
        read_letters(text, start, _SAMPLE_SIZE, out, number * _SAMPLE_SIZE)
