"""Costs as the alignment kernels take them.

Costs are divided by their common divisor, into *units*. A *value* packs a path's cost, its gaps and
the place where it began into one integer, in that order, so that `min` breaks ties as hits do.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._costs import FORBIDDEN, NO_LETTER, CostTable
from pmwed_slp._costs.limits import NO_LIMITS, Limits
from pmwed_slp._errors import LimitError
from pmwed_slp._jit.decorators import inline_step

STRIDE = NO_LETTER + 1
INSERTIONS = NO_LETTER * STRIDE
_VALUE_BITS = 59  # a vector step adds up to ten values


class Prices(NamedTuple):
    edits: Ints  # values, at STRIDE * row + text letter (see by_position.py); at most `dead`
    same: Bytes  # at 256 * pattern letter + text letter: whether a CIGAR says "="
    free: Bytes  # by pattern letter: whether it faces some other letter at no cost
    unit: int  # in millionths
    k: int  # in units, as are `cheapest` and `half_opening`
    cheapest: int  # what a stretch that forces an edit costs at least, or over k
    shortest_stretch: int  # for which that holds
    half_opening: int
    insertions: int  # the most that k allows
    deletions: int
    insertion: int  # the value of every insertion, or 0 if they differ
    deletion: int
    opening: int  # its value
    gaps_shift: int
    cost_shift: int
    dead: int  # the least value that costs more than k
    overhang: int  # the most that a deletion costs at either end of the text, if `hangs`
    mismatch_layers: int  # one more than the limit, or 0 for none; see layers.py
    gap_layers: int
    hangs: bool
    has_cones: bool  # see band.py
    is_plain: bool  # no opening and no layers


class Budget:
    """What k and the limits allow, given the letters of the patterns and of the text."""

    def __init__(
        self,
        table: CostTable,
        pattern_letters: bytes,
        text_letters: bytes,
        k: int,
        overhang: int | None = None,
        kinds: tuple[list[int], Ints] | None = None,
        limits: Limits = NO_LIMITS,
    ) -> None:
        """Profiles give `kinds`: the letter of each kind of position, and its costs."""
        letters = [*pattern_letters, NO_LETTER] if kinds is None else kinds[0]
        self.is_by_position, self.limits = kinds is not None, limits
        self.rows = rows = list(range(STRIDE, STRIDE + len(letters))) if kinds else letters
        self.columns = columns = [*text_letters, NO_LETTER]
        is_gap = np.equal(letters, NO_LETTER)
        self.letter_rows, self.gap_rows = np.array(rows)[~is_gap], np.array(rows)[is_gap]
        costs = kinds[1] if kinds else table.matrix[rows]
        if limits != NO_LIMITS:
            costs = _without_ruled_out(costs, is_gap, limits, overhang is not None)
            if overhang is None:
                k = min(k, _dearest_hit(costs[:, columns], is_gap, table.opening, limits))
        # Hanging over saves the opening and a gap of the limit, even if it is no cheaper by letter.
        saves = table.opening > 0 or limits.gaps is not None
        self.hangs = overhang is not None and (overhang <= k or saves)
        overhang = FORBIDDEN if overhang is None else overhang
        present = costs[:, columns]
        affordable = {
            *present[(present > 0) & (present <= k)].tolist(),
            *(cost for cost in (overhang, table.opening) if 0 < cost <= k),
        }
        self.unit = math.gcd(*affordable) or k + 1  # in millionths
        self.k = k // self.unit
        self.units = np.empty((rows[-1] + 1, STRIDE), np.int64)  # only `rows` are filled
        self.units[rows] = np.minimum(-(-costs // self.unit), self.k + 1)
        self.overhang = min(-(-overhang // self.unit), self.k + 1)
        self.opening = min(-(-table.opening // self.unit), self.k + 1)
        self.same = table.same.view(np.uint8).ravel()
        is_free = ((present == 0) & np.not_equal.outer(letters, columns)).any(axis=1)
        self.free_letters = bytes(sorted(set(np.array(letters)[is_free].tolist())))
        self.free = np.zeros(256, np.uint8)
        self.free[list(self.free_letters)] = 1
        self._find_cheapest()

    def _find_cheapest(self) -> None:
        """All are by the letter, without an opening, and k + 1 if there is none."""
        beyond, ours = self.k + 1, self.units[self.letter_rows]
        facing = ours[:, self.columns[:-1]]
        self.cheapest_substitution = int(facing.min(initial=beyond, where=facing > 0))
        self.insertions = self.units[self.gap_rows].min(axis=0)  # at the cheapest position
        self.cheapest_insertion = int(self.insertions[self.columns[:-1]].min(initial=beyond))
        self.cheapest_deletion = int(ours[:, NO_LETTER].min(initial=self.overhang))
        self.cheapest = min(
            self.cheapest_substitution, self.cheapest_insertion, self.cheapest_deletion
        )
        # The most paid edits in a hit, each letter of a gap being one: the paper's k.
        by_gaps = (self.k - self.opening * (not self.hangs)) // self.cheapest
        self.edits = max(self.k // self.cheapest_substitution, by_gaps)

    def count_free(self, pattern: bytes) -> int:
        """Return how many of its letters face another letter at no cost."""
        return len(pattern) - len(pattern.translate(None, self.free_letters))

    def most_insertions(self, allowed: int) -> int:
        """The most letters that can be inserted for this cost."""
        return self._gap_letters(allowed, self.cheapest_insertion)

    def most_deletions(self) -> int:
        if self.hangs:
            return self.k // self.cheapest_deletion
        return self._gap_letters(self.k, self.cheapest_deletion)

    def _gap_letters(self, allowed: int, price: int) -> int:
        letters = max(allowed - self.opening, 0) // price
        return letters if self.limits.gaps is None else min(letters, self.limits.gaps)

    def spoiling(self) -> tuple[int, int]:
        """Return what a hit pays for each of some disjoint stretches of the pattern with an edit.

        Also return how long the stretches must be for that to hold. See lower_bound.py.
        """
        deleting = self.cheapest_deletion + self.opening // 2 * (not self.hangs)
        least = min(self.cheapest_substitution, self.cheapest_insertion + self.opening, deleting)
        return least, -(-least // self.cheapest_deletion)

    def repriced(self, units: Ints, k: int) -> "Budget":
        """Return a copy with other costs by letter, and no opening. The same edits must be free."""
        new = copy.copy(self)
        new.units, new.k, new.opening, new.overhang = units, k, 0, k + 1
        new._find_cheapest()
        return new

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
        insertion, deletion = uniform[0], uniform[1] * (not self.hangs)
        mismatch_layers, gap_layers = self._layers()
        is_limited, (cheapest, shortest_stretch) = mismatch_layers + gap_layers > 0, self.spoiling()
        return Prices(
            edits=edits.ravel(),
            same=self.same,
            free=self.free,
            unit=self.unit,
            k=self.k,
            cheapest=cheapest,
            shortest_stretch=shortest_stretch,
            half_opening=self.opening // 2,
            insertions=insertions,
            deletions=deletions,
            insertion=insertion,
            deletion=deletion,
            opening=self.opening << cost_shift,
            gaps_shift=gaps_shift,
            cost_shift=cost_shift,
            dead=dead,
            overhang=overhang,
            mismatch_layers=mismatch_layers,
            gap_layers=gap_layers,
            hangs=self.hangs,
            has_cones=insertion > 0 and deletion > 0 and not is_limited,
            is_plain=not self.opening and not is_limited,
        )

    def _layers(self) -> tuple[int, int]:
        """A limit that k alone upholds needs none."""
        cheapest_gap = min(self.cheapest_insertion, self.cheapest_deletion)
        by_k = self.k // self.cheapest_substitution, (self.k - self.opening) // cheapest_gap
        mismatches, gaps = (
            0 if limit is None or limit >= most else limit + 1
            for limit, most in zip(self.limits, by_k, strict=True)
        )
        return mismatches, gaps


def plane_count(prices: Prices) -> int:
    return max(prices.mismatch_layers, 1) * max(prices.gap_layers, 1) * (3 if prices.opening else 1)


def _without_ruled_out(costs: Ints, is_gap: Ints, limits: Limits, overhanging: bool) -> Ints:
    """Forbid the edits whose limit is 0. A letter that hangs over may still cost its deletion."""
    is_ruled_out = np.full(costs.shape, limits.mismatches == 0)
    is_ruled_out[is_gap] = limits.gaps == 0
    is_ruled_out[:, NO_LETTER] = limits.gaps == 0 and not overhanging
    return np.where(is_ruled_out & (costs > 0), FORBIDDEN, costs)


def _dearest_hit(costs: Ints, is_gap: Ints, opening: int, limits: Limits) -> int:
    """The most that an alignment within the limits can cost. The last column is the deletion."""
    if limits.mismatches is None or limits.gaps is None:
        return FORBIDDEN
    finite = np.where(costs < FORBIDDEN, costs, 0)
    mismatch = int(finite[~is_gap, :-1].max(initial=0))
    gap = int(max(finite[is_gap].max(), finite[:, -1].max()))
    return limits.mismatches * mismatch + limits.gaps * (gap + opening) * (opening < FORBIDDEN)


@inline_step
def origin_of(prices: Prices, value: int) -> int:
    return value & ((1 << prices.gaps_shift) - 1)


@inline_step
def gaps_of(prices: Prices, value: int) -> int:
    return (value & ((1 << prices.cost_shift) - 1)) >> prices.gaps_shift
