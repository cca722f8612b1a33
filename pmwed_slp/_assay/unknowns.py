"""Costs that give unknown letters of the text, such as N, the benefit of the doubt.

A search charges the most that such a letter could cost. Here it costs the least, and what lies
beyond a record's end is free. A site that matches only under these costs is masked or truncated
rather than mutated.
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes, Ints, letters_of
from pmwed_slp._assay.excerpts import OUTSIDE, Places, Texts
from pmwed_slp._costs import FORBIDDEN, NO_LETTER, Costs, cost_table, millionths
from pmwed_slp._costs.by_position import FIRST_KIND, Kind, kinds_of, rows_of
from pmwed_slp._costs.profile import Positions, Pricing
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._search.options import UNIT_COSTS, Options
from pmwed_slp._search.pattern import Pattern

NOWHERE = -1


class HopefulCosts(NamedTuple):
    """In millionths. Positions that are priced alike share a row, and each letter has a column."""

    row_of: Ints  # per position
    gap_row_of: Ints  # for the gap after each position
    column_of: Ints  # per byte
    facing: Ints  # [row, column]: a substitution, or in a gap an insertion
    deletion: Ints  # [row]

    def differs(self, position: int, letter: int) -> bool:
        return bool(self.facing[self.row_of[position], self.column_of[letter]])


@functools.cache
def known_letters(alphabet: Alphabet) -> Bytes:
    """Return the table that turns unknown letters into OUTSIDE, and keeps the others."""
    table = np.arange(256, dtype=np.uint8)
    table[list(alphabet.codes)] = OUTSIDE
    return table


def budget_of(pattern: Pattern, options: Options) -> int:
    """Return k in millionths. A motif may bring its own."""
    return millionths(options.k, "k") if pattern.k is None else pattern.k


def hopeful_costs(
    pattern: Pattern, costs: Costs | None, alphabet: Alphabet, text: Bytes
) -> HopefulCosts:
    """Price the pattern against the letters of this text."""
    if pattern.positions:
        kinds, rows = _kinds(bytes(pattern), pattern.positions)
        row_of, gap_row_of = rows[1:-1:2].copy(), rows[2::2].copy()
    else:
        letters = letters_of(bytes(pattern))
        ours = _distinct(letters)
        kinds = tuple(Kind(letter, Pricing()) for letter in [*ours, NO_LETTER])
        row_of, gap_row_of = _numbered(ours)[letters], np.full(len(letters), len(ours))
    return HopefulCosts(
        row_of, gap_row_of, *_by_kind(costs or UNIT_COSTS, alphabet, kinds, _distinct(text))
    )


def _distinct(letters: Bytes) -> bytes:
    return bytes(np.flatnonzero(np.bincount(letters)).tolist())


def _numbered(letters: bytes) -> Ints:
    numbers = np.zeros(256, np.int64)
    numbers[list(letters)] = range(len(letters))
    return numbers


@functools.lru_cache(maxsize=8)
def _kinds(letters: bytes, positions: Positions) -> tuple[tuple[Kind, ...], Ints]:
    kinds, rows = kinds_of(letters_of(letters + b"\0"), [positions])
    return kinds, rows.astype(np.int64) - FIRST_KIND


@functools.lru_cache(maxsize=256)
def _by_kind(
    costs: Costs, alphabet: Alphabet, kinds: tuple[Kind, ...], theirs: bytes
) -> tuple[Ints, Ints, Ints]:
    ours = bytes(sorted({kind.letter for kind in kinds} - {NO_LETTER}))
    meanings = {code: it or ours for code, it in alphabet.codes.items() if code in theirs}
    priced = bytes(sorted(set(theirs).union(alphabet.bases, *meanings.values()) - {OUTSIDE}))
    matrix = rows_of(cost_table(costs, alphabet, ours, priced), alphabet, priced, kinds)
    for code, letters in meanings.items():
        matrix[:, code] = matrix[:, [code, *letters]].min(axis=1)
    is_gap = np.array([kind.letter == NO_LETTER for kind in kinds])
    matrix[~is_gap, OUTSIDE], matrix[is_gap, NO_LETTER] = 0, FORBIDDEN
    return _numbered(theirs), matrix.take(list(theirs), axis=1), matrix[:, NO_LETTER].copy()


def first_fits(
    texts: Texts, windows: Places, pattern: Pattern, costs: Costs | None, k: int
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
        gap = prices.gap_row_of[position]
        for diagonal in range(width):
            at, cost = position + diagonal - gaps, too_much
            if -1 <= at < len(text):
                cost = min(cost, band[diagonal + 1] + prices.deletion[row])
            if 0 <= at < len(text):
                column = prices.column_of[text[at]]
                cost = min(cost, band[diagonal] + prices.facing[row, column])
                cost = min(cost, left + prices.facing[gap, column])
            band[diagonal], left, least = cost, cost, min(least, cost)
        if least > k:
            return NOWHERE
    for diagonal in range(width):
        if band[diagonal] <= k:
            return size + diagonal - gaps
    return NOWHERE
