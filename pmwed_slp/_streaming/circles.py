"""Turns circular records into straight excerpts, by adding the letters of each end to the other.

If a record spans several sections, the hits at its first starts depend on its last letters. So its
head is kept until those have come, and then becomes a *late* excerpt.
"""

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._grammar.circles import copy_around
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.planning.for_sieve import Reach
from pmwed_slp._streaming.excerpts import Excerpts


class Unroller:
    def __init__(self) -> None:
        self._head = np.empty(0, np.uint8)
        self._head_starts = range(0)

    def unrolled(self, section: Excerpts, reach: Reach) -> Excerpts:
        table, letters = section
        if not len(table):
            return section
        first, last = table[0], table[-1]
        before, after = [], []
        if first["low"] and first["high"] == first["end"]:
            record, start, low, _, end, _ = first.item()
            own, letters, table = letters[: end - start], letters[end - start :], table[1:]
            tail = own[-reach.span :]
            seam, closing = np.append(tail, self._head), np.append(own, self._head)
            before.append(Excerpts.one(record, -len(tail), self._head_starts, seam, late=True))
            before.append(Excerpts.one(record, start, range(low, end), closing, late=False))
        if last["high"] < last["end"]:
            record, start, low, high, end, _ = last.item()
            own, letters, table = letters[start - end :], letters[: start - end], table[:-1]
            if not low:
                low = reach.span
                self._head, self._head_starts = own[: low + reach.after].copy(), range(low)
            after.append(Excerpts.one(record, start, range(low, high), own, late=False))
        return Excerpts.joined([*before, _wrapped(Excerpts(table, letters), reach), *after])


def _wrapped(whole: Excerpts, reach: Reach) -> Excerpts:
    table = whole.table[whole.table["end"] > 0]
    table["start"] -= reach.before
    table["end"] += reach.after
    letters = np.empty(len(whole.letters) + len(table) * reach.span, np.uint8)
    _wrap(whole.letters, wrapped := Excerpts(table, letters))
    return wrapped


@kernel
def _wrap(records: Bytes, out: Excerpts) -> None:
    at = filled = 0
    for each in out.table:
        copy_around(records[at : at + each.high], each.start, each.end, out.letters, filled)
        at, filled = at + each.high, filled + each.end - each.start
