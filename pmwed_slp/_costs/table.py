"""From `Costs` to the matrix that kernels read, for the letters of one search.

Only the letters present are priced, so a function is asked, and a score matrix is checked, about
nothing else. All other entries are FORBIDDEN, but for the diagonal.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmwed_slp._alphabets import IUPAC, Alphabet, as_text
from pmwed_slp._arrays import Ints
from pmwed_slp._costs.amounts import FORBIDDEN, shown
from pmwed_slp._costs.model import Costs, Tariff
from pmwed_slp._costs.pairs import Pair, describe, pair_cost
from pmwed_slp._errors import UsageError

NO_LETTER = 256

_Weight = Callable[[bytes, bytes], int]
_BASES = {code.encode(): [base.encode() for base in bases] for code, bases in IUPAC.items()}
_TRANSITIONS = (b"AG", b"GA", b"CT", b"TC")


class CostTable(NamedTuple):
    """Rows are pattern letters and columns text letters. Callers share it: do not write to it."""

    matrix: Ints  # [257, 257], in millionths
    same: NDArray[Any]  # bool[256, 256]: where a CIGAR says "="
    opening: int  # in millionths


@functools.lru_cache(maxsize=64)
def cost_table(
    costs: Costs, alphabet: Alphabet, pattern_letters: bytes, text_letters: bytes
) -> CostTable:
    """Price every edit between the given folded letters."""
    _check_single_bytes(costs._prices)
    weight = edit_weight(costs, alphabet)
    rows, columns = [*pattern_letters, NO_LETTER], [*text_letters, NO_LETTER]
    targets = [_letter(column) for column in columns]
    matrix = np.full((NO_LETTER + 1, NO_LETTER + 1), FORBIDDEN, np.int64)
    for row in rows:
        source = _letter(row)
        matrix[row, columns] = [0 if source == to else weight(source, to) for to in targets]
    np.fill_diagonal(matrix, 0)
    return CostTable(matrix, _same(alphabet), costs._prices.opening)


def _check_single_bytes(prices: Tariff) -> None:
    for pair, _ in (*prices.table, *prices.scores):
        if len(letter := max(pair, key=len)) > 1:
            raise UsageError(
                f"the costs name {as_text(letter)!r}, which takes several bytes, and a search "
                "sets costs byte by byte; for costs on characters, use grep"
            )


def _letter(number: int) -> bytes:
    return b"" if number == NO_LETTER else bytes([number])


@functools.cache
def _same(alphabet: Alphabet) -> NDArray[Any]:
    same = np.eye(256, dtype=np.bool_)
    if alphabet.is_nucleic:
        for code, bases in IUPAC.items():
            for other, other_bases in IUPAC.items():
                same[ord(code), ord(other)] = set(other_bases) <= set(bases)
    return same


@functools.lru_cache(maxsize=16)
def edit_weight(costs: Costs, alphabet: Alphabet) -> _Weight:
    """Return the cost of an edit as a function of its two folded letters."""
    prices = costs._prices
    if prices.scores:
        return _lost_score(prices, alphabet)
    if prices.transition is not None and not alphabet.is_nucleic:
        raise UsageError(
            f"a transition cost applies only to dna, and this text is {alphabet}; "
            "leave it out, or build with the alphabet dna"
        )
    listed = _folded_table(prices, alphabet)

    @functools.cache
    def of_letters(source: bytes, target: bytes) -> int:
        if source == target:
            return 0
        if (source, target) in listed:
            return listed[source, target]
        if prices.function is not None:
            return pair_cost((source, target), prices.function(as_text(source), as_text(target)))
        if not source or not target:
            return prices.deletion if source else prices.insertion
        if prices.transition is not None and source + target in _TRANSITIONS:
            return prices.transition
        return prices.substitution

    @functools.cache
    def of_codes(source: bytes, target: bytes) -> int:
        if (source, target) in listed:
            return listed[source, target]
        return max(
            min(of_letters(ours, theirs) for ours in _BASES.get(source, [source]))
            for theirs in _BASES.get(target, [target])
        )

    return of_codes if alphabet.is_nucleic else of_letters


def _folded_table(prices: Tariff, alphabet: Alphabet) -> dict[Pair, int]:
    listed: dict[Pair, int] = {}
    for given, cost in prices.table:
        pair = alphabet.fold(given[0]), alphabet.fold(given[1])
        expected = 0 if pair[0] == pair[1] else listed.setdefault(pair, cost)
        if cost != expected:
            raise UsageError(
                f"{describe(given)} costs {shown(cost)}, but in {alphabet} it is the same as "
                f"{describe(pair)}, which costs {shown(expected)}; make them agree"
            )
    return listed


def _lost_score(prices: Tariff, alphabet: Alphabet) -> _Weight:
    given = dict(prices.scores)
    known = {source for source, _ in given}
    # A matrix may list both T and U, or both cases. The folded letter's own row wins.
    spelling = {alphabet.fold(letter): letter for letter in known}
    spelling |= {letter: letter for letter in known}

    def score(*letters: bytes) -> int:
        for letter in letters:
            if letter not in spelling and b"X" not in spelling:
                raise UsageError(
                    f"the score matrix has neither {as_text(letter)!r} nor X to stand for it, "
                    "and the pattern or the text has that letter; use a matrix that lists it"
                )
        source, target = (spelling.get(letter) or spelling[b"X"] for letter in letters)
        return given[source, target]

    @functools.cache
    def weight(source: bytes, target: bytes) -> int:
        if not source:
            return prices.gap
        own = score(source, source)
        if target:
            return min(max(0, own - score(source, target)), FORBIDDEN)
        if own + prices.gap <= 0:
            raise UsageError(
                f"{describe((source, target))} would cost {shown(own + prices.gap)}, as it scores "
                f"{shown(own)} against itself; use a gap penalty above {shown(-own)}"
            )
        return FORBIDDEN if prices.gap == FORBIDDEN else min(own + prices.gap, FORBIDDEN)

    return weight
