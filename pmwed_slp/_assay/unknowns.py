"""Costs that give unknown letters of the text, such as N, the benefit of the doubt.

A search charges the most that such a letter could cost. Here it costs the least, and what lies
beyond a record's end is free. A site that matches only under these costs is masked or truncated
rather than mutated.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._arrays import Bytes, Ints, letters_of
from pmwed_slp._assay.excerpts import OUTSIDE, Places, Texts
from pmwed_slp._costs import NO_LETTER, Costs, cost_table
from pmwed_slp._jit.decorators import inline_step, kernel

NOWHERE = -1
_MEANINGS = {
    "dna": {ord(code): bases.encode() for code, bases in IUPAC.items() if len(bases) > 1},
    "protein": {ord("B"): b"DN", ord("Z"): b"EQ", ord("J"): b"IL", ord("X"): b""},  # X: any
    "bytes": {},
}


class HopefulCosts(NamedTuple):
    """In millionths. Positions that are priced alike share a row, and each letter has a column."""

    row_of: Ints  # per position
    column_of: Ints  # per byte
    substitution: Ints  # [row, column]
    deletion: Ints  # [row]
    insertion: Ints  # [row, column]: before the position. Those at the pattern's ends are moot.

    def differs(self, position: int, letter: int) -> bool:
        return bool(self.substitution[self.row_of[position], self.column_of[letter]])


@functools.cache
def known_letters(alphabet: str) -> Bytes:
    """Return the table that turns unknown letters into OUTSIDE, and keeps the others."""
    table = np.arange(256, dtype=np.uint8)
    table[list(_MEANINGS[alphabet])] = OUTSIDE
    return table


def hopeful_costs(pattern: Any, costs: Costs | None, alphabet: str, text: Bytes) -> HopefulCosts:
    """Price the pattern against the letters of this text."""
    letters = letters_of(bytes(pattern))
    ours, theirs = _distinct(letters), _distinct(text)
    row_of, *rest = _by_letter(costs or Costs(), alphabet, ours, theirs)
    return HopefulCosts(row_of[letters], *rest)


def _distinct(letters: Bytes) -> bytes:
    return bytes(np.flatnonzero(np.bincount(letters)).tolist())


@functools.lru_cache(maxsize=64)
def _by_letter(costs: Costs, alphabet: str, ours: bytes, theirs: bytes) -> tuple[Ints, ...]:
    meanings = {code: it or ours for code, it in _MEANINGS[alphabet].items() if code in theirs}
    priced = bytes(sorted(set(theirs).union(*meanings.values()) - {OUTSIDE}))
    matrix = cost_table(costs, alphabet, ours, priced).matrix[[*ours, NO_LETTER]]
    for code, letters in meanings.items():
        matrix[:, code] = matrix[:, [code, *letters]].min(axis=1)
    matrix[:-1, OUTSIDE] = 0
    row_of, column_of = np.zeros((2, 256), np.int64)
    row_of[list(ours)], column_of[list(theirs)] = range(len(ours)), range(len(theirs))
    substitution = np.ascontiguousarray(matrix[:-1, list(theirs)])
    insertion = np.tile(matrix[-1, list(theirs)], (len(ours), 1))
    return row_of, column_of, substitution, matrix[:-1, NO_LETTER].copy(), insertion


def first_fits(
    texts: Texts, windows: Places, pattern: Any, costs: Costs | None, k: int
) -> tuple[Ints, Ints]:
    """Return where the pattern could first end in each window, along its strand, or NOWHERE.

    Also count each window's unknown letters.
    """
    alphabet = texts.searched.alphabet
    ends, unknown = np.empty((2, len(windows.record)), np.int64)
    for rows, (letters, offsets) in texts.in_parts(windows):
        prices = hopeful_costs(pattern, costs, alphabet, letters)
        gaps = min(k // int(prices.deletion.min()), len(pattern))
        band = np.empty(int(np.diff(offsets).max()) + 2 * gaps + 2, np.int64)
        known = known_letters(alphabet)
        _fit_all(prices, k, gaps, letters, offsets, known, band, ends[rows], unknown[rows])
    return ends, unknown


@kernel
def _fit_all(
    prices: HopefulCosts,
    k: int,
    gaps: int,
    letters: Bytes,
    offsets: Ints,
    known: Bytes,
    band: Ints,
    ends: Ints,
    unknown: Ints,
) -> None:
    for window in range(len(ends)):
        text = letters[offsets[window] : offsets[window + 1]]
        ends[window], unknown[window] = _first_fit(prices, k, gaps, text, band), 0
        for letter in text:
            unknown[window] += known[letter] != letter


@inline_step
def _first_fit(prices: HopefulCosts, k: int, gaps: int, text: Bytes, band: Ints) -> int:
    """Sellers' recurrence by rows. In row i, band[d] is the cell after i + d - gaps letters."""
    size, too_much = len(prices.row_of), k + 1
    width = len(text) - size + 2 * gaps + 1
    for diagonal in range(width + 1):
        band[diagonal] = 0 if gaps <= diagonal < width else too_much
    for position in range(size):
        row, least, left = prices.row_of[position], too_much, too_much
        following = prices.row_of[min(position + 1, size - 1)]
        for diagonal in range(width):
            at, cost = position + diagonal - gaps, too_much
            if -1 <= at < len(text):
                cost = min(cost, band[diagonal + 1] + prices.deletion[row])
            if 0 <= at < len(text):
                column = prices.column_of[text[at]]
                cost = min(cost, band[diagonal] + prices.substitution[row, column])
                cost = min(cost, left + prices.insertion[following, column])
            band[diagonal], left, least = cost, cost, min(least, cost)
        if least > k:
            return NOWHERE
    for diagonal in range(width):
        if band[diagonal] <= k:
            return size + diagonal - gaps
    return NOWHERE
