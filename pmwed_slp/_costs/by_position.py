"""The rows that profiles add to a cost table: one for each *kind* of position.

A kind is a pattern letter, or NO_LETTER for a gap, with its pricing. Kernels look costs up by
row. The row of a plain pattern's letter is that letter, and those of kinds follow after NO_LETTER.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC, Alphabet, as_text
from pmwed_slp._arrays import Bytes, Int32s, Ints
from pmwed_slp._costs.amounts import FORBIDDEN, multiplied
from pmwed_slp._costs.profile import ONE, Positions, Pricing
from pmwed_slp._costs.table import NO_LETTER, CostTable
from pmwed_slp._errors import UsageError

FIRST_KIND = NO_LETTER + 1
_BASES = {ord(code): bases.encode() for code, bases in IUPAC.items() if len(bases) > 1}
_KNOWN = {*map(ord, IUPAC), NO_LETTER}


class Kind(NamedTuple):
    letter: int
    pricing: Pricing


def kinds_of(letters: Bytes, positions: Sequence[Positions]) -> tuple[tuple[Kind, ...], Int32s]:
    """Return the distinct kinds, and the rows (int32) of the gap before each letter and of itself.

    `letters` holds the patterns, each followed by one spare letter.
    """
    if len(set(positions)) == 1 and positions[0].is_few_factors:
        kinds, bases, ranks = _every_kind(positions[0], bytes(sorted(set(letters[:-1].tobytes()))))
        rows = np.tile(bases, len(positions)) if len(positions) > 1 else bases.copy()
        rows[1::2] += ranks[letters]
        return kinds, rows
    pricings: dict[Pricing, int] = {}
    renumbered = {}
    for each in dict.fromkeys(positions):
        ours = np.array([pricings.setdefault(pricing, len(pricings)) for pricing in each.pricings])
        renumbered[each] = np.append(ours[each.numbers], -1)
    numbers = np.concatenate([renumbered[each] for each in positions])
    codes = numbers * FIRST_KIND + NO_LETTER
    codes[1::2] += letters.astype(np.int64) - NO_LETTER
    codes[numbers < 0] = codes[0]
    distinct, inverse = np.unique(codes, return_inverse=True)
    by_number = list(pricings)
    found = (Kind(code % FIRST_KIND, by_number[code // FIRST_KIND]) for code in distinct.tolist())
    return tuple(found), (inverse + FIRST_KIND).astype(np.int32)


@functools.lru_cache(maxsize=64)
def _every_kind(positions: Positions, letters: bytes) -> tuple[tuple[Kind, ...], Int32s, Int32s]:
    """Pair each factor with each letter, so that all such patterns share their prices and plans.

    A letter's row is the base of its position plus its rank.
    """
    kinds, bases = list[Kind](), dict[tuple[int, int], int]()
    ranks = np.zeros(256, np.int32)
    ranks[list(letters)] = range(len(letters))
    keys = [(at % 2, number) for at, number in enumerate(positions.numbers)]
    for is_letter, number in dict.fromkeys(keys):
        bases[is_letter, number] = FIRST_KIND + len(kinds)
        kinds += (
            Kind(each, positions.pricings[number])
            for each in (letters if is_letter else [NO_LETTER])
        )
    return tuple(kinds), np.array([*map(bases.__getitem__, keys), bases[keys[1]]], np.int32), ranks


def rows_of(
    table: CostTable, alphabet: Alphabet, text_letters: bytes, kinds: Sequence[Kind]
) -> Ints:
    """Return each kind's costs in millionths. In dna, `text_letters` must include ACGT."""
    columns = [*text_letters, NO_LETTER]
    rows = np.full((len(kinds), NO_LETTER + 1), FORBIDDEN)
    plain = {
        letter: dict(zip(columns, table.matrix[letter, columns].tolist(), strict=True))
        for letter in {kind.letter for kind in kinds}
    }
    priced = (_priced(kind, alphabet, plain[kind.letter]) for kind in kinds)
    rows[:, columns] = [list(map(costs.__getitem__, columns)) for costs in priced]
    return rows


def _priced(kind: Kind, alphabet: Alphabet, costs: dict[int, int]) -> dict[int, int]:
    factor, given, knows_only_bases = kind.pricing
    if factor != ONE:
        products = {cost: multiplied(cost, factor) for cost in set(costs.values())}
        costs = {column: products[cost] for column, cost in costs.items()}
    listed: dict[int, int] = {}
    for letter, cost in given:
        if listed.setdefault(alphabet.fold(letter)[0] if letter else NO_LETTER, cost) != cost:
            raise UsageError(
                f"a profile's table has two costs for {as_text(alphabet.fold(letter))!r} at one "
                f"position, as {alphabet} does not tell its spellings apart; make them agree"
            )
    costs = costs | listed | {kind.letter: 0}
    if alphabet.is_nucleic and listed.keys() - {NO_LETTER}:
        for code in (_BASES.keys() & costs.keys()) - {kind.letter, *listed}:
            costs[code] = max(map(costs.__getitem__, _BASES[code]))
    if knows_only_bases and (strangers := costs.keys() - _KNOWN):
        costs |= dict.fromkeys(strangers, max(costs[base] for base in b"ACGT"))
    gaps = costs.keys() - {NO_LETTER} if kind.letter == NO_LETTER else [NO_LETTER]
    if not all(costs[column] for column in gaps):
        raise UsageError(
            f"the weight {factor[0] / factor[1]:g} makes a gap cost 0 at six decimal places, but "
            "a gap must cost more than 0; use a larger weight"
        )
    return costs
