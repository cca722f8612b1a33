"""The letters that hits match, in the pattern's direction."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pmwed_slp._align.workspace import COMPLEMENTS
from pmwed_slp._arrays import Bytes, Ints, Rows, Strings
from pmwed_slp._grammar.circles import extract_around
from pmwed_slp._grammar.symbols import SLACK, Grammar
from pmwed_slp._grammar.text import check_expandable
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.listing.batch import once


def matches_of(grammar: Grammar, variants: Rows, minus: Ints) -> Callable[[], Strings]:
    """Return a function that extracts them when they are first wanted."""
    return once(partial(_extracted, grammar, variants, minus))


def _extracted(grammar: Grammar, variants: Rows, minus: Ints) -> Strings:
    check_expandable(int(variants["length"].sum(dtype=float)))
    offsets = np.append(0, np.cumsum(variants["length"]))
    letters = np.empty(offsets[-1] + SLACK, np.uint8)
    _extract_all(grammar, variants, minus, offsets, letters)
    return Strings(letters[: offsets[-1]], offsets)


@kernel
def _extract_all(grammar: Grammar, variants: Rows, minus: Ints, offsets: Ints, out: Bytes) -> None:
    for number in range(len(variants)):
        variant, low, high = variants[number], offsets[number], offsets[number + 1] - 1
        end = variant.start + variant.length  # past the root's end if the hit crosses an origin
        extract_around(grammar, variant.root, variant.start, end, out, low)
        while minus[number] and low <= high:
            out[low], out[high] = COMPLEMENTS[out[high]], COMPLEMENTS[out[low]]
            low, high = low + 1, high - 1
