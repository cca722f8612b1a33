"""Every position of the contexts of DNA, sorted by the bases that begin there.

So the positions of a gram, or of any shorter word, are one stretch of the table. A letter other
than ACGT is filed as one of the bases that it stands for, drawn by its position, so that runs of N
crowd no word. A search prices a base as the cheapest letter that may be filed under it.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import local_array, mix, prefetch
from pmwed_slp._search.corpus.contexts import Contexts

BASES = 4
LANDMARK = 64
MOST_SORTED = (1 << 31) - 1
_SIZES = 4, 12
_AT_ONCE = 512  # positions whose cache misses overlap


def _filing() -> Bytes:
    filed = np.tile(np.arange(BASES, dtype=np.uint8), (256, 1))
    for code, bases in IUPAC.items():
        filed[ord(code)] = ["ACGT".index(base) for base in (bases * BASES)[:BASES]]
    return filed


FILED_AS = _filing()  # by letter and draw


class SortedGrams(NamedTuple):
    """Gram g, whose highest bits are its first base, is at positions[first[g] : first[g + 1]]."""

    size: int
    first: Ints  # int32
    positions: Ints  # int32
    units: Ints  # int32; the unit at every LANDMARK-th position

    @classmethod
    def of(cls, contexts: Contexts) -> "SortedGrams":
        size = gram_size(contexts)
        landmarks = np.arange(0, contexts.size, LANDMARK)
        units = (contexts.distinct["start"].searchsorted(landmarks, "right") - 1).astype(np.int32)
        first, positions = np.zeros(BASES**size + 2, np.int32), np.empty(contexts.size, np.int32)
        grams = cls(size, first, positions, units)
        _file(contexts.text, FILED_AS, grams, False)
        np.cumsum(grams.first, out=grams.first)
        _file(contexts.text, FILED_AS, grams, True)
        return grams


def gram_size(contexts: Contexts) -> int:
    """About one position per gram."""
    return min(max(contexts.size.bit_length() // 2, _SIZES[0]), _SIZES[1])


@kernel
def _file(text: Bytes, filed_as: Bytes, grams: SortedGrams, counted: bool) -> None:
    """Count each gram two entries on. Once those are summed, file the positions."""
    first, positions, some = grams.first, grams.positions, local_array(_AT_ONCE, np.uint64)
    gram, mask = 0, (1 << 2 * grams.size) - 1
    for start in range(1 - grams.size, len(positions), _AT_ONCE):
        count = min(_AT_ONCE, len(positions) - start)
        for number in range(count):
            at = start + number + grams.size - 1
            base = filed_as[text[np.uint64(at)], np.uint64(mix(0, at) >> 32 & 3)]
            gram = (gram << 2 | base) & mask
            some[number] = gram + 2 - counted
            prefetch(first, gram)
        for number in range(max(-start, 0), count):
            slot = first[some[number]]
            first[some[number]], some[number] = slot + 1, slot
            prefetch(positions, slot * counted)
        for number in range(max(-start, 0), count * counted):
            positions[some[number]] = start + number
