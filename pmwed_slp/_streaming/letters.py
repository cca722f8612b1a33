"""Folds a stream's letters, and notes which kinds of letters have occurred so far."""

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes, Floats, Ints, letters_of
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.vectors import lanes_equal, load, minimum, splat, store, subtract
from pmwed_slp._search.corpus.transposing import LANES, Translation, translated
from pmwed_slp._search.query import MOST_GAPS

_SAMPLED = 1 << 12
_ONES = np.ones(256, np.uint8)


class SeenLetters:
    """The kinds of letters read so far. It stands in for a corpus when patterns are priced."""

    longest = MOST_GAPS  # the longest record is unknown, so it must not limit the gaps

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.present, self.letters = alphabet, b"", b""
        self._counts = np.zeros(256, np.int64)
        self._folded = letters_of(alphabet.folding)
        drops = np.arange(256, dtype=np.uint8) - self._folded
        self._drops = Translation.of(drops, bytes(np.flatnonzero(drops).tolist()))
        self._known = Translation.of(_ONES, b"")

    def shares(self) -> Floats:
        """As `Corpus.shares`. Runs of N and the like often come first, so counts are capped."""
        counts = np.minimum(self._counts, self._counts.sum() // 3 + 1)
        counts[list(self.alphabet.bases)] += counts.sum() // 16
        return counts / max(counts.sum(), 1)

    def fold(self, letters: Bytes) -> bool:
        """Fold them in place, and tell whether any is of a new kind."""
        if _are_known(letters, self._known):
            return False
        _fold(letters, self._drops, self._folded)
        if _are_known(letters, self._known):
            return False
        _note_kinds(letters, self._counts)
        self._counts += np.bincount(letters[:: len(letters) // _SAMPLED + 1], minlength=256)
        self.present = bytes(np.flatnonzero(self._counts).tolist())
        self.letters = self.alphabet.on_either_strand(self.present)
        self._known = Translation.of(_ONES, self.present)
        return True


@kernel
def _are_known(letters: Bytes, known: Translation) -> bool:
    whole, zero = len(letters) // LANES * LANES, splat(np.uint8(0))
    for at in range(0, whole, LANES):
        if lanes_equal(translated(known, load(letters, at)), zero):
            return False
    least = splat(np.uint8(1))
    for letter in letters[whole:]:
        least = minimum(least, translated(known, splat(letter)))
    return not lanes_equal(least, zero)


@kernel
def _fold(letters: Bytes, drops: Translation, folded: Bytes) -> None:
    whole = len(letters) // LANES * LANES
    for at in range(0, whole, LANES):
        vector = load(letters, at)
        store(letters, at, subtract(vector, translated(drops, vector)))
    for at in range(whole, len(letters)):
        letters[at] = folded[letters[at]]


@kernel
def _note_kinds(letters: Bytes, counts: Ints) -> None:
    for letter in letters:
        if not counts[letter]:
            counts[letter] = 1
