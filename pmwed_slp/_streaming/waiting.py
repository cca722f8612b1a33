"""Rows that wait for their turn. None can be written before the file has ended: rows come by
pattern, and a record's id depends on whether a later one has its name.
"""

import functools
import pickle
from array import array
from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Ints, Strings, row_type
from pmwed_slp._files.spool import Span, Spool
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import copy
from pmwed_slp._search.listing.batch import Batch

_ENTRY = row_type("pattern record position start end")  # the last two are a Span


class WaitingRows:
    def __init__(self, with_matches: bool) -> None:
        self.count = 0
        self._with_matches = with_matches
        self._spool, self._entries = Spool(), array("q")
        self._has_rows = np.zeros(0, np.bool_)  # by record

    def add(self, position: int, batch: Batch) -> None:
        """Batches are ordered by their pattern, their first record, and this position."""
        used, variants = np.unique(batch.variant, return_inverse=True)
        columns = np.array([*batch[1:6], variants])
        matches = _some(batch.matches(), used) if self._with_matches else None
        stored = pickle.dumps((columns, _some(batch.cigars, used), matches), protocol=5)
        span = self._spool.add(iter([stored]))
        self._entries.extend([batch.pattern, batch.record[0], position, *span])
        self.count += len(variants)
        if batch.record[-1] >= len(self._has_rows):
            self._has_rows = np.append(self._has_rows, np.zeros(batch.record[-1] + 1, np.bool_))
        self._has_rows[batch.record] = True

    def records(self) -> Ints:
        """Return those that have rows."""
        return np.flatnonzero(self._has_rows)

    def batches(self, pattern: int) -> Iterator[Batch]:
        entries, patterns = self._in_order
        first, stop = patterns.searchsorted([pattern, pattern + 1])
        for *_, start, end in entries[first:stop].tolist():
            stored = b"".join(self._spool.chunks(Span(start, end), end - start))
            columns, cigars, matches = pickle.loads(stored)
            yield Batch(pattern, *columns, cigars, functools.partial(_same, matches))  # type: ignore[call-arg]

    @functools.cached_property
    def _in_order(self) -> tuple[Ints, Ints]:
        entries = np.array(self._entries, np.int64).view(_ENTRY)
        entries = entries[np.lexsort((entries["position"], entries["record"], entries["pattern"]))]
        return entries, entries["pattern"].copy()


def _same(matches: Strings) -> Strings:
    return matches


def _some(strings: Strings, numbers: Ints) -> Strings:
    """As `Strings.chosen`, whose memory would be many times that of long matches."""
    offsets = np.zeros(len(numbers) + 1, np.int64)
    np.cumsum(strings.offsets[numbers + 1] - strings.offsets[numbers], out=offsets[1:])
    _copy_strings(strings, numbers, some := Strings(np.empty(offsets[-1], np.uint8), offsets))
    return some


@kernel
def _copy_strings(strings: Strings, numbers: Ints, out: Strings) -> None:
    for at, number in enumerate(numbers):
        size = out.offsets[at + 1] - out.offsets[at]
        copy(out.data, out.offsets[at], strings.data, strings.offsets[number], size)
