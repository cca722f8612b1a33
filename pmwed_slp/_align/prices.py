"""Costs as the alignment kernels take them.

Costs are divided by their common divisor, into *units*. A *value* packs a path's cost, its gaps and
the place where it began into one integer, in that order, so that `min` breaks ties as hits do.
"""

import math
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._costs import FORBIDDEN, NO_LETTER, CostTable
from pmwed_slp._errors import LimitError
from pmwed_slp._jit.decorators import inline_step

STRIDE = NO_LETTER + 1
INSERTIONS = NO_LETTER * STRIDE
_VALUE_BITS = 59  # a vector step adds up to ten values


class Prices(NamedTuple):
    edits: Ints  # values, at STRIDE * row + text letter (see by_position.py); at most `dead`
    same: Bytes  # at 256 * pattern letter + text letter: whether a CIGAR says "="
    free: Bytes  # by pattern letter: whether it faces some other letter at no cost
    k: int  # in units, as is the next
    cheapest: int  # the least positive cost, or k + 1
    insertions: int  # the most that k allows
    deletions: int
    insertion: int  # the value of every insertion, or 0 if they differ
    deletion: int
    gaps_shift: int
    cost_shift: int
    dead: int  # the least value that costs more than k
    overhang: int  # the most that a deletion costs at either end of the text


class Budget:
    """What k allows, given the letters of the patterns and of the text."""

    def __init__(
        self,
        table: CostTable,
        pattern_letters: bytes,
        text_letters: bytes,
        k: int,
        overhang: int = FORBIDDEN,
        kinds: tuple[list[int], Ints] | None = None,
    ) -> None:
        """Profiles give `kinds`: the letter of each kind of position, and its costs."""
        letters = [*pattern_letters, NO_LETTER] if kinds is None else kinds[0]
        self.is_by_position = kinds is not None
        self.rows = rows = list(range(STRIDE, STRIDE + len(letters))) if kinds else letters
        self.columns = columns = [*text_letters, NO_LETTER]
        is_gap = np.equal(letters, NO_LETTER)
        self.letter_rows, self.gap_rows = np.array(rows)[~is_gap], np.array(rows)[is_gap]
        costs = kinds[1] if kinds else table.matrix[rows]
        present = costs[:, columns]
        affordable = {
            *present[(present > 0) & (present <= k)].tolist(),
            *[overhang] * (overhang <= k),
        }
        self.unit = math.gcd(*affordable) or k + 1  # in millionths
        self.k = k // self.unit
        self.units = np.empty((rows[-1] + 1, STRIDE), np.int64)  # only `rows` are filled
        self.units[rows] = np.minimum(-(-costs // self.unit), self.k + 1)
        self.overhang = min(-(-overhang // self.unit), self.k + 1)
        self.same = table.same.view(np.uint8).ravel()
        is_free = ((present == 0) & np.not_equal.outer(letters, columns)).any(axis=1)
        self.free_letters = bytes(sorted(set(np.array(letters)[is_free].tolist())))
        self.free = np.zeros(256, np.uint8)
        self.free[list(self.free_letters)] = 1
        self.cheapest = min(affordable) // self.unit if affordable else self.k + 1
        self.insertions = self.units[self.gap_rows].min(axis=0)  # at the cheapest position
        self.cheapest_insertion = int(self.insertions[columns[:-1]].min(initial=self.k + 1))
        self.cheapest_deletion = min(
            int(self.units[self.letter_rows, NO_LETTER].min()), self.overhang
        )

    @property
    def edits(self) -> int:
        """The most paid edits in a hit: the paper's k."""
        return self.k // self.cheapest

    def count_free(self, pattern: bytes) -> int:
        """Return how many of its letters face another letter at no cost."""
        return len(pattern) - len(pattern.translate(None, self.free_letters))

    def prices(self, insertions: int, deletions: int, origins: int) -> Prices:
        """Pack for paths with at most so many gaps, which begin at up to `origins` places."""
        gaps_shift = origins.bit_length()
        cost_shift = gaps_shift + (insertions + deletions + 1).bit_length()
        if (self.k + 2).bit_length() + cost_shift > _VALUE_BITS:
            raise LimitError(
                f"k is {self.k:,} times the costs' common divisor and allows "
                f"{insertions + deletions:,} gaps, which is too fine to be exact in 64 bits; "
                "use a lower k, or costs with fewer decimal places"
            )
        dead, gap = (self.k + 1) << cost_shift, 1 << gaps_shift
        edits = np.empty_like(self.units)
        edits[self.rows] = self.units[self.rows] << cost_shift
        inserting = edits[self.gap_rows] = np.minimum(edits[self.gap_rows] + gap, dead)
        deleting = np.minimum(edits[self.letter_rows, NO_LETTER] + gap, dead)
        edits[self.letter_rows, NO_LETTER] = deleting
        overhang = min((self.overhang << cost_shift) + gap, dead)
        uniform = [
            int(gaps[0]) if len(gaps) and (gaps == gaps[0]).all() else 0
            for gaps in (inserting[:, self.columns[:-1]].ravel(), deleting)
        ]
        return Prices(
            edits.ravel(), self.same, self.free, self.k, self.cheapest, insertions, deletions,
            uniform[0], uniform[1] * (overhang == dead), gaps_shift, cost_shift, dead, overhang,
        )  # fmt: skip


@inline_step
def origin_of(prices: Prices, value: int) -> int:
    return value & ((1 << prices.gaps_shift) - 1)


@inline_step
def gaps_of(prices: Prices, value: int) -> int:
    return (value & ((1 << prices.cost_shift) - 1)) >> prices.gaps_shift
