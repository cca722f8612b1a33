"""Whether costs are a metric, and that metric on all letters.

A search prices only the pattern's letters against the text's. Those costs are a metric's if no two
letters are at no distance, no pair has two costs, and no detour is cheaper. So an N in the text
does no harm, though a pattern's N would. Costs are decimals, so some unit makes them integers.
"""

import numpy as np

from pmwed_slp._align.prices import STRIDE
from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Ints
from pmwed_slp._costs import FORBIDDEN, NO_LETTER
from pmwed_slp._costs.amounts import shown
from pmwed_slp._costs.pairs import describe

_FAR = FORBIDDEN // 2  # two of these still add up
_UNPRICED = -1


def breach(costs: Ints, rows: list[int], columns: list[int]) -> str:
    """Name the pair or triple by which these costs, in millionths, are no metric, if any."""
    letters, priced = _priced(costs, rows, columns)

    def costing(source: int, target: int) -> str:
        pair = _letter(letters[source]), _letter(letters[target])
        return f"{describe(pair)} costs {shown(int(costs[letters[source], letters[target]]))}"

    for a, b in np.argwhere((priced == 0) & ~np.eye(len(letters), dtype=bool))[:1]:
        return f"{costing(a, b)}, though the letters differ"
    for a, b in np.argwhere((priced > priced.T) & (priced.T != _UNPRICED))[:1]:
        return f"{costing(a, b)}, but {costing(b, a)}"
    distances = _both_ways(priced)
    while True:  # the first round finds any triple
        shorter = distances
        for via, letter in enumerate(letters):
            detours = distances[:, [via]] + distances[via]
            for a, b in np.argwhere(priced > detours)[:1]:
                way = "a deletion and an insertion"
                way = way if letter == NO_LETTER else repr(as_text(_letter(letter)))
                return f"{costing(a, b)}, but only {shown(int(detours[a, b]))} by way of {way}"
            shorter = np.minimum(shorter, detours)
        if (shorter == distances).all():
            return ""
        distances = shorter


def on_all_letters(costs: Ints, rows: list[int], columns: list[int]) -> Ints:
    """Extend a metric's costs by their detours, to no more than the dearest of them."""
    letters, priced = _priced(costs, rows, columns)
    distances, dearest = _both_ways(priced), priced.max()
    for via in range(len(letters)):
        distances = np.minimum(distances, distances[:, [via]] + distances[via])
    whole = dearest * (1 - np.eye(STRIDE, dtype=np.int64))
    whole[np.ix_(letters, letters)] = np.minimum(distances, dearest)
    return whole.ravel()


def _priced(costs: Ints, rows: list[int], columns: list[int]) -> tuple[list[int], Ints]:
    letters = sorted({*rows, *columns})
    priced = np.full((len(letters), len(letters)), _UNPRICED)
    used = np.ix_(np.searchsorted(letters, rows), np.searchsorted(letters, columns))
    priced[used] = np.minimum(costs[np.ix_(rows, columns)], _FAR)
    np.fill_diagonal(priced, 0)
    return letters, priced


def _both_ways(priced: Ints) -> Ints:
    known = np.maximum(priced, priced.T)
    return np.where(known == _UNPRICED, _FAR, known)


def _letter(number: int) -> bytes:
    return b"" if number == NO_LETTER else bytes([number])
