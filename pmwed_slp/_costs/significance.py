"""The largest k that a uniformly random word meets with at most a given probability.

Costs are an array [position, base] of millionths, with a 0 in each row. The exact k of a short
motif comes from all the words of its two halves. That of a long one needs the probability of every
cost up to k, which can take seconds. But costs that are rounded to a grid give close bounds in
milliseconds, and bounds suffice wherever no hit's cost lies between them.

Probabilities are floats. They are exact while fewer than 2**53 words meet k.
"""

import bisect
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._arrays import Floats, Ints
from pmwed_slp._costs.amounts import FORBIDDEN, NO_K, shown
from pmwed_slp._errors import LimitError

_FIRST_CELLS = 1 << 9
_CELLS_AT_ONCE = 1 << 14


class Effort(NamedTuple):
    # A round lists at most so many words of each half, or else takes a grid of so many cells.
    rounds: tuple[tuple[int, int], ...] = ((1 << 15, 1 << 17), (1 << 17, 1 << 21))
    last_words: int = 1 << 22  # the same, for the exact k
    last_cells: int = 1 << 28


_USUAL_EFFORT = Effort()


def bounds_on_k(
    costs: Ints, p_value: Fraction, effort: Effort = _USUAL_EFFORT
) -> Iterator[tuple[int, int]]:
    """Yield ever closer bounds, of which the last two are equal: k, or NO_K if even 0 is too high.

    If all the words of finite cost are rare enough, k is the highest of their costs.
    """
    allowed = costs < FORBIDDEN
    most_words = math.floor(p_value * 4 ** len(costs))
    low, high = 0, sum(np.where(allowed, costs, 0).max(axis=1).tolist())
    if math.prod((costs == 0).sum(axis=1).tolist()) > most_words:
        low = high = NO_K
    elif math.prod(allowed.sum(axis=1).tolist()) <= most_words:
        low = high
    chance = most_words / 4 ** len(costs)
    if low < high:
        low, high = _on_grid(costs, chance, low, high, _FIRST_CELLS)
    for words, cells in effort.rounds:
        if low < high and not (parts := _Parts.of(costs, high, words)).rest:
            low = high = parts.exact_k(most_words, low, high)
        if low < high:
            low, high = _on_grid(costs, chance, low, high, cells)
        yield low, high
        if low == high:
            return
    if high >= effort.last_cells:
        raise LimitError(
            f"its k lies between {shown(low)} and {shown(high)}, which is too high to be worked "
            "out exactly; give -k in place of --p-value"
        )
    k = _Parts.of(costs, high, effort.last_words).exact_k(most_words, low, high)
    yield k, k


def _on_grid(costs: Ints, p_value: float, low: int, high: int, cells: int) -> tuple[int, int]:
    """Rounding down lowers the first cost that is too likely, by the remainders at most."""
    grid = (high + 1) // cells + 1
    shifts, remainders = np.divmod(np.where(costs <= high + 1, costs, -grid), grid)
    chances = np.zeros((high + 1) // grid + 1)
    chances[0], filled = 1, 1
    for row in sorted(shifts.tolist(), key=max):
        filled = min(filled + max(row), len(chances))
        _add_position(chances[:filled], [shift for shift in row if shift >= 0])
    too_likely = int(np.cumsum(chances, out=chances).searchsorted(p_value, "right")) * grid
    return max(low, too_likely - 1), min(high, too_likely + int(remainders.max(axis=1).sum()) - 1)


def _add_position(chances: Floats, shifts: list[int]) -> None:
    """In place and from the top, so that only one long array is needed."""
    for end in range(len(chances), 0, -_CELLS_AT_ONCE):
        start = max(end - _CELLS_AT_ONCE, 0)
        sums = np.zeros(end - start)
        for shift in shifts:
            if shift < end:
                sums[max(shift - start, 0) :] += chances[max(start - shift, 0) : end - shift]
        np.multiply(sums, 0.25, out=chances[start:end])


class _Parts(NamedTuple):
    """The costs of the affordable words of two halves, and the positions that fit in neither."""

    fewer: Ints
    more: Ints
    rest: list[list[int]]

    @classmethod
    def of(cls, costs: Ints, high: int, most_words: int) -> "_Parts":
        halves, rows = [np.zeros(1, np.int64)] * 2, np.minimum(costs, high + 1).tolist()
        rows.sort(key=sum)  # the dearest are taken first, as they add the fewest words
        while rows:
            sums = np.add.outer(rows[-1], halves[0]).ravel()
            if len(sums := sums[sums <= high]) > most_words:
                break
            halves = sorted([sums, halves[1]], key=len)
            rows.pop()
        return cls(halves[0], halves[1], rows)

    def exact_k(self, most_words: int, low: int, high: int) -> int:
        fewer = np.sort(self.fewer)[::-1]
        if self.rest:
            within: Any = np.bincount(self.more, np.ones(len(self.more)), high + 1)  # of floats
            for row in self.rest:
                _add_position(within, row)
            np.cumsum(within, out=within)
        else:
            more = np.sort(self.more)

        def is_too_likely(k: int) -> bool:
            if self.rest:
                return within[k - fewer[fewer <= k]].sum() > most_words / 4 ** len(self.rest)
            return int(more.searchsorted(k - fewer, "right").sum()) > most_words

        return bisect.bisect_left(range(high + 1), True, lo=low, key=is_too_likely) - 1
