"""Karp-Rabin fingerprints modulo 2^61 - 1, with a base that is drawn per process and never stored.

A string is summed up by a pair: its fingerprint, and the base to the power of its length.
"""

import os

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._grammar.symbols import (
    EMPTY,
    Grammar,
    child_count,
    child_of,
    copies_of,
    is_leaf,
    is_run,
    leaf_letter,
    symbol_length,
    symbol_limit,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import shift_right, wide_product

MODULUS = (1 << 61) - 1
BASE = 2 + int.from_bytes(os.urandom(16)) % (MODULUS - 3)
_Pair = tuple[int, int]
_OF_EMPTY = (0, 1)


class Fingerprints:
    """The pairs of a growing grammar's first symbols, extended on demand."""

    def __init__(self) -> None:
        self._pairs, self._known = np.empty(0, np.int64), 0

    def of(self, grammar: Grammar, root: int, start: int, end: int) -> int:
        if root == EMPTY:
            return 0
        if root >= self._known:
            if len(self._pairs) < 2 * (root + 1):
                self._pairs = np.resize(self._pairs, 2 * symbol_limit(grammar))
            _extend(grammar, self._pairs, BASE, self._known, root + 1)
            self._known = root + 1
        before, through = (_of_prefix(grammar, self._pairs, BASE, root, at) for at in (start, end))
        return (through - before * pow(BASE, end - start, MODULUS)) % MODULUS


@inline_step
def _times_plus(left: int, right: int, addend: int) -> int:
    high, low = wide_product(left, right)
    total = (high << 3 | shift_right(low, 61)) + (low & MODULUS) + addend
    total = (total & MODULUS) + (total >> 61)
    return total - MODULUS if total >= MODULUS else total


@step
def _appended(left: _Pair, right: _Pair, copies: int) -> _Pair:
    while copies:
        if copies & 1:
            left = _times_plus(left[0], right[1], right[0]), _times_plus(left[1], right[1], 0)
        copies >>= 1
        if copies:
            right = _times_plus(right[0], right[1], right[0]), _times_plus(right[1], right[1], 0)
    return left


@step
def _with_letters(pair: _Pair, grammar: Grammar, base: int, leaf: int, count: int) -> _Pair:
    for at in range(count):
        letter = leaf_letter(grammar, leaf, at)
        pair = _times_plus(pair[0], base, letter + 1), _times_plus(pair[1], base, 0)
    return pair


@kernel
def _extend(grammar: Grammar, pairs: Ints, base: int, start: int, stop: int) -> None:
    for symbol in range(start, stop):
        pair, copies = _OF_EMPTY, copies_of(grammar, symbol)
        if is_leaf(grammar, symbol):
            pair = _with_letters(pair, grammar, base, symbol, symbol_length(grammar, symbol))
        for number in range(child_count(grammar, symbol)):
            child = child_of(grammar, symbol, number)
            pair = _appended(pair, (pairs[2 * child], pairs[2 * child + 1]), copies)
        pairs[2 * symbol], pairs[2 * symbol + 1] = pair


@kernel
def _of_prefix(grammar: Grammar, pairs: Ints, base: int, symbol: int, length: int) -> int:
    pair = _OF_EMPTY
    while length and not is_leaf(grammar, symbol):
        rule = symbol
        for number in range(child_count(grammar, rule)):
            symbol = child_of(grammar, rule, number)
            size = symbol_length(grammar, symbol)
            copies = length // size if is_run(grammar, rule) else min(length // size, 1)
            pair = _appended(pair, (pairs[2 * symbol], pairs[2 * symbol + 1]), copies)
            length -= copies * size
            if not copies:
                break
    return _with_letters(pair, grammar, base, symbol, length)[0]
