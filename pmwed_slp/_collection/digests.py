"""The CRC-32 of strings in a grammar, in time proportional to the grammar and not to the text.

A CRC is a remainder of polynomials over GF(2). Each symbol has its remainder and its *shift*, the
remainder of x^(8 * length), and remainder(AB) = remainder(A) * shift(B) + remainder(B). As in zlib,
the highest of the 32 bits is the constant term.
"""

import numpy as np

from pmwed_slp._arrays import Ints, UInt32s
from pmwed_slp._grammar.symbols import (
    EMPTY,
    Grammar,
    child_count,
    child_of,
    copies_in_run,
    is_leaf,
    is_run,
    leaf_letter,
    symbol_length,
)
from pmwed_slp._jit.decorators import kernel, step

_POLYNOMIAL = 0xEDB88320
_ONE = 1 << 31
_ALL_TERMS = 0xFFFFFFFF

_Term = tuple[int, int]  # a remainder and a shift


def digests_of(grammar: Grammar, roots: Ints) -> UInt32s:
    """Return what zlib.crc32 gives for the letters of each root."""
    terms = np.empty((roots.max(initial=EMPTY) + 1, 2), np.int64)
    digests = np.zeros(len(roots), np.uint32)
    _fill_digests(grammar, roots, np.empty(256, np.int64), terms, digests)
    return digests


@kernel
def _fill_digests(
    grammar: Grammar, roots: Ints, byte_table: Ints, terms: Ints, digests: UInt32s
) -> None:
    for byte in range(256):
        byte_table[byte] = _product(byte, _ONE >> 8)
    for symbol in range(len(terms)):
        remainder, shift = 0, _ONE
        if is_leaf(grammar, symbol):
            for at in range(symbol_length(grammar, symbol)):
                letter = leaf_letter(grammar, symbol, at)
                remainder = byte_table[(remainder ^ letter) & 255] ^ remainder >> 8
                shift = byte_table[shift & 255] ^ shift >> 8
        for number in range(child_count(grammar, symbol)):
            child = child_of(grammar, symbol, number)
            remainder, shift = _joined((remainder, shift), (terms[child, 0], terms[child, 1]))
        if is_run(grammar, symbol):
            remainder, shift = _repeated((remainder, shift), copies_in_run(grammar, symbol))
        terms[symbol, 0], terms[symbol, 1] = remainder, shift
    for record in range(len(roots)):
        if roots[record] != EMPTY:
            # zlib starts from all terms, and inverts the result.
            start = _product(_ALL_TERMS, terms[roots[record], 1])
            digests[record] = start ^ terms[roots[record], 0] ^ _ALL_TERMS


@step
def _product(left: int, right: int) -> int:
    product = 0
    for bit in range(31, -1, -1):
        product ^= right & -(left >> bit & 1)
        right = right >> 1 ^ _POLYNOMIAL & -(right & 1)
    return product


@step
def _joined(left: _Term, right: _Term) -> _Term:
    return _product(left[0], right[1]) ^ right[0], _product(left[1], right[1])


@step
def _repeated(term: _Term, copies: int) -> _Term:
    power = (0, _ONE)
    while copies:
        if copies & 1:
            power = _joined(power, term)
        term, copies = _joined(term, term), copies >> 1
    return power
