"""How often each letter occurs, and the alphabet that follows from it."""

import functools
import string

import numpy as np

from pmwed_slp._alphabets import BYTES, DNA, PROTEIN, Alphabet
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.vectors import lanes_equal, load, minimum, splat, subtract

BASES = b"ACGTUNacgtun"
UNCOUNTED = b"-.\r\n"  # gaps, and a raw file's line breaks

_COUNTED = bytes(range(256)).translate(None, UNCOUNTED)
_EXPECTED = (string.ascii_letters + "*").encode() + UNCOUNTED
_A, _C, _G, _T, _N = b"ACGTN"
_LOWER = 32


class Census:
    """Counts are Python ints, because grammars can be too long for anything else."""

    def __init__(self, bases: int = 0, letters: int = 0) -> None:
        self._bases, self._letters = bases, letters
        self._counts = np.zeros(256, np.int64)  # for speed, 64 plain bases all count as A

    def count(self, letters: Bytes) -> None:
        _count(letters, self._counts)

    def add(self, other: "Census") -> None:
        self._bases += other._bases
        self._letters += other._letters
        self._counts += other._counts

    def of(self, letters: bytes) -> int:
        return int(self._counts.dot(_members(letters)))

    def signs(self) -> bytes:
        """Return the bytes seen that are neither letters of some alphabet, nor gaps."""
        return bytes(np.flatnonzero(self._counts).tolist()).translate(None, _EXPECTED)

    def alphabet(self, has_text: bool) -> Alphabet:
        """What is not DNA is protein, unless some of it came from outside a sequence file."""
        if self.is_dna:
            return DNA
        return BYTES if has_text else PROTEIN

    @property
    def letters(self) -> int:
        return self._letters + self.of(_COUNTED)

    @property
    def is_dna(self) -> bool:
        return 10 * (self._bases + self.of(BASES)) >= 9 * self.letters


@functools.lru_cache(16)
def _members(letters: bytes) -> Ints:
    """Return 1 for each of these bytes, and 0 for the others."""
    return np.bincount(list(letters), minlength=256).astype(np.int64)


@kernel
def _count(letters: Bytes, counts: Ints) -> None:
    for start in range(0, len(letters), 64):
        if start + 64 <= len(letters):
            vector, plain = load(letters, start), 0
            upper, lower = splat(np.uint8(_A)), splat(np.uint8(_A | _LOWER))
            places = minimum(subtract(vector, upper), subtract(vector, lower))  # 0 for A or a
            for base in (_A, _C, _G, _T, _N):
                plain |= lanes_equal(places, splat(np.uint8(base - _A)))
            if plain == -1:
                counts[_A] += 64
                continue
        for at in range(start, min(start + 64, len(letters))):
            counts[letters[at]] += 1
