"""Rows kept in a temporary file until their turn comes.

Rows come by pattern, but are found by record. In a stream, an id also depends on later namesakes.
"""

import pickle
from array import array
from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Ints, Strings, row_type
from pmwed_slp._files.spool import Span, Spool
from pmwed_slp._search.listing.batch import Batch, held, with_used_variants
from pmwed_slp._threads import cached_property

_ENTRY = row_type("pattern record position start end")  # the last two are a Span


class SpooledRows:
    def __init__(self, with_matches: bool, spool: Spool | None = None) -> None:
        self.count = 0
        self._with_matches = with_matches
        self._spool, self._entries = spool or Spool(), array("q")
        self._has_rows = np.zeros(0, np.bool_)  # by record

    def add(self, position: int, batch: Batch) -> None:
        """Batches are ordered by their pattern, their first record, and this position."""
        batch = with_used_variants(batch)
        matches = batch.matches() if self._with_matches else Strings.of([])
        stored = pickle.dumps((np.array(batch[1:7]), batch.cigars, matches), protocol=5)
        span = self._spool.add(iter([stored]))
        self._entries.extend([batch.pattern, batch.record[0], position, *span])
        self.count += len(batch.record)
        if batch.record[-1] >= len(self._has_rows):
            self._has_rows = np.append(self._has_rows, np.zeros(batch.record[-1] + 1, np.bool_))
        self._has_rows[batch.record] = True

    def records(self) -> Ints:
        """Return the numbers of the records that have rows."""
        return np.flatnonzero(self._has_rows)

    def patterns(self) -> list[int]:
        """Return those that have rows, in order."""
        return list(dict.fromkeys(self._in_order[1].tolist()))

    def batches(self, pattern: int) -> Iterator[Batch]:
        entries, patterns = self._in_order
        first, stop = patterns.searchsorted([pattern, pattern + 1])
        for *_, start, end in entries[first:stop].tolist():
            stored = b"".join(self._spool.chunks(Span(start, end), end - start))
            columns, cigars, matches = pickle.loads(stored)
            yield Batch._make([pattern, *columns, cigars, held(matches), None])

    @cached_property
    def _in_order(self) -> tuple[Ints, Ints]:
        entries = np.array(self._entries, np.int64).view(_ENTRY)
        entries = entries[np.lexsort((entries["position"], entries["record"], entries["pattern"]))]
        return entries, entries["pattern"].copy()
