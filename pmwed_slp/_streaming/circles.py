"""Turns circular records into straight excerpts, by adding the letters of each end to the other.

If a record spans several sections, the hits at its first starts depend on its last letters. So its
head is kept until those have come, and then becomes a *late* excerpt.
"""

from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, runs_within
from pmwed_slp._grammar.circles import copy_around
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.planning.for_sieve import Reach
from pmwed_slp._streaming.excerpts import Excerpts


class Unroller:
    def __init__(self, most_letters: int) -> None:
        self._most_letters = most_letters
        self._head = np.empty(0, np.uint8)
        self._head_starts = range(0)

    def unrolled(self, section: Excerpts, reach: Reach, shortest: int) -> Iterator[Excerpts]:
        """Drop the records under `shortest` letters, and yield the others in one or more sections.

        Each record grows by the pattern's length, so a section of short ones may become many.
        """
        table, letters = section
        if not len(table):
            yield section
            return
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
        is_kept = table["end"] >= shortest
        table, offsets = table[is_kept], (table["end"].cumsum() - table["end"])[is_kept]
        for some in runs_within(table["end"] + reach.span, self._most_letters):
            part = slice(some.start, some.stop)
            before.append(_wrapped(table[part].copy(), letters, offsets[part], reach))
            if some.stop < len(table):
                yield Excerpts.joined(before)
                before = []
        yield Excerpts.joined([Excerpts(table[:0], letters[:0]), *before, *after])


def _wrapped(table: Rows, letters: Bytes, offsets: Ints, reach: Reach) -> Excerpts:
    """Extend whole records, which lie at these offsets, by the reach on both sides."""
    table["start"] -= reach.before
    table["end"] += reach.after
    wrapped = Excerpts(table, np.empty((table["end"] - table["start"]).sum(), np.uint8))
    _wrap(letters, offsets, wrapped)
    return wrapped


@kernel
def _wrap(letters: Bytes, offsets: Ints, out: Excerpts) -> None:
    filled = 0
    for number, each in enumerate(out.table):
        record = letters[offsets[number] : offsets[number] + each.high]
        copy_around(record, each.start, each.end, out.letters, filled)
        filled += each.end - each.start
