"""Folding letters to upper case, and U to T.

Marks note where the spelling switches, so that `extract` can restore it. Each record gets a CRC.
"""

from array import array
from typing import Any

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._contents import Letters
from pmwed_slp._files.checksums import crc32
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.vectors import (
    add,
    lanes_at_most,
    lanes_equal,
    load,
    minimum,
    splat,
    store,
    subtract,
    xor,
)
from pmwed_slp._records.layout import LOWER_CASE, URACIL

_STATE = np.dtype([(name, np.int64) for name in ("is_dna", "lower", "uracil", "length", "marks")])
_A, _T, _U = b"ATU"
_CASE = 32


class LetterFolder:
    """Folds consecutive records, and keeps their lengths, digests and marks for `Records`."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self._states = np.zeros(1, _STATE)
        self._states["is_dna"] = alphabet.is_nucleic
        self._mark_buffer = np.empty(0, np.int64)
        self._letters_done = self._open_digest = 0
        self._ends, self._mark_ends, self._marks = array("q"), array("q"), array("q")
        self._digests = array("I")

    def fold(self, letters: Bytes, ends: Ints) -> Letters:
        """Fold in place. `ends` is as in `Letters`."""
        mark_ends = np.zeros(len(ends), np.int64)
        if not self.alphabet.is_text:
            if len(self._mark_buffer) < 2 * len(letters):
                self._mark_buffer = np.empty(3 * len(letters), np.int64)
            count = _fold(letters, ends, self._states, self._mark_buffer, mark_ends)
            mark_ends += len(self._marks)
            self._marks.frombytes(self._mark_buffer[:count].tobytes())
        self._mark_ends.frombytes(mark_ends.tobytes())
        self._ends.frombytes((ends + self._letters_done).tobytes())
        self._letters_done += len(letters)
        self._digest(letters.data, ends)
        return Letters(letters, ends)

    def columns(self) -> dict[str, Any]:
        return {
            "lengths": np.diff(np.frombuffer(self._ends, np.int64), prepend=0),
            "digests": np.array(self._digests, np.uint32),
            "mark_counts": np.diff(np.frombuffer(self._mark_ends, np.int64), prepend=0),
            "marks": np.frombuffer(self._marks, np.int64),
        }

    def _digest(self, letters: memoryview, ends: Ints) -> None:
        start, digest = 0, self._open_digest
        for end in ends.tolist():
            self._digests.append(crc32(letters[start:end], digest))
            start, digest = end, 0
        self._open_digest = crc32(letters[start:], digest)


@kernel
def _fold(letters: Bytes, ends: Ints, states: Rows, marks: Ints, mark_ends: Ints) -> int:
    state, start = states[0], 0
    state.marks = 0
    for record in range(len(ends) + 1):
        end = ends[record] if record < len(ends) else len(letters)
        for first in range(start, end, 64):
            if first + 64 > end or not _fold_vector(letters, first, state):
                for at in range(first, min(first + 64, end)):
                    letters[at] = _fold_letter(letters[at], state.length + at - start, state, marks)
        state.length += end - start
        if record < len(ends):
            mark_ends[record] = state.marks
            state.lower = state.uracil = state.length = 0
        start = end
    return state.marks


@inline_step
def _fold_vector(letters: Bytes, at: int, state: Any) -> bool:
    """Fold 64 letters, unless one of them might need a mark."""
    vector = xor(load(letters, at), splat(np.uint8(_CASE * state.lower)))
    if lanes_at_most(subtract(vector, splat(np.uint8(_A))), splat(np.uint8(25))) != -1:
        return False
    if state.is_dna and lanes_equal(vector, splat(np.uint8(_T if state.uracil else _U))):
        return False
    if state.uracil:  # take one off each U, which makes it T
        one = splat(np.uint8(1))
        vector = add(subtract(vector, one), minimum(xor(vector, splat(np.uint8(_U))), one))
    store(letters, at, vector)
    return True


@inline_step
def _fold_letter(letter: int, position: int, state: Any, marks: Ints) -> int:
    upper = letter & ~_CASE
    if not _A <= upper < _A + 26:
        return np.int64(letter)  # type: ignore
    if (upper != letter) != state.lower:
        state.lower ^= 1
        marks[state.marks] = 2 * position + LOWER_CASE
        state.marks += 1
    if state.is_dna and upper == (_T if state.uracil else _U):
        state.uracil ^= 1
        marks[state.marks] = 2 * position + URACIL
        state.marks += 1
    return _T if state.uracil and upper == _U else upper
