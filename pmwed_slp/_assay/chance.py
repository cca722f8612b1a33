"""Could random letters match this well?

Evidence is counted in bits: 2 for each base of an oligo, fewer for a degenerate one, and 7 less for
each edit. A random place matches that well once in 2 ** bits.
"""

import math

import numpy as np

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._arrays import Bools, Ints, letters_of
from pmwed_slp._assay.loci import Loci
from pmwed_slp._search.pattern import Pattern

BITS = np.zeros(256)
BITS[[*map(ord, IUPAC)]] = [math.log2(4 / len(bases)) for bases in IUPAC.values()]
BITS_PER_EDIT = 7
_MARGIN = 7  # bits beyond what chance reaches, so it misleads in about one genome of a hundred


def bits_of(letters: bytes) -> float:
    return float(BITS[letters_of(letters)].sum())


def evidence(pattern: Pattern, loci: Loci) -> Ints:
    """Return the bits of each hit."""
    return int(bits_of(bytes(pattern))) - BITS_PER_EDIT * loci.letters_under(b"XIDS")


def beyond_chance(bits: Ints, letters: Ints | int, lengths: Ints | int = 1) -> Bools:
    """Mark the matches that genomes of so many letters would not have by chance.

    A product's second primer could have lain anywhere within its length.
    """
    return bits >= np.log2(2.0 * np.maximum(letters, 1) * np.maximum(lengths, 1)) + _MARGIN
