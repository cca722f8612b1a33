"""The stream of letters, cut into *blocks*: excerpts that together own every start.

This is the paper's standard trick. A record is cut only where a block ends, and the letters around
the cut are in both blocks.

The reach grows if a letter turns up whose insertion is cheap. What was kept under the old reach
still suffices: no hit holds more of the earlier kinds of letters than that reach spans.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._contents import Letters
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.planning.for_sieve import Reach
from pmwed_slp._streaming.excerpts import EXCERPT, Excerpts

LEAST_BLOCK = 1 << 19  # letters
_LEAST_REACHES = 8  # in a block, so that little of it is overlap
_MOST_RECORDS = 1 << 16  # that a block waits for, however short they are


class Cutter:
    def __init__(self) -> None:
        self._letters: list[Bytes] = [np.empty(0, np.uint8)]
        self._ends: list[Ints] = [np.empty(0, np.int64)]
        self._size = self._closed = 0
        # The first letter that is held is at `start` in `record`, whose starts from `low` on wait.
        self._record = self._start = self._low = 0

    def add(self, more: Letters) -> None:
        self._letters.append(more.letters)
        self._ends.append(more.ends + self._size)
        self._size += len(more.letters)
        self._closed += len(more.ends)

    def is_due(self, reach: Reach) -> bool:
        enough = max(LEAST_BLOCK, _LEAST_REACHES * reach.span)
        return self._size >= enough or self._closed >= _MOST_RECORDS

    def cut(self, reach: Reach) -> Excerpts:
        """Return what can be decided. An excerpt that is cut off owns at least a span of starts."""
        letters = np.concatenate(self._letters)
        table = np.empty(self._closed + 1, EXCERPT)
        _list_records(np.concatenate(self._ends), len(letters), self._record, self._start, table)
        table["low"][0] = self._low

        self._record, self._start, self._low, _, end, _ = table[-1].item()
        if is_cut := end - reach.after - self._low >= reach.span:
            table["high"][-1] = self._low = end - reach.after
            self._start = self._low - reach.before
        self._size, self._closed = end - self._start, 0
        undecided = len(letters) - self._size
        self._letters, self._ends = [letters[undecided:].copy()], [np.empty(0, np.int64)]
        return Excerpts(table, letters) if is_cut else Excerpts(table[:-1], letters[:undecided])


@kernel
def _list_records(ends: Ints, size: int, first: int, start: int, table: Rows) -> None:
    """Each owns all its starts. The first goes on from `start`, and the last is open."""
    at = 0
    for number, each in enumerate(table):
        stop = ends[number] if number < len(ends) else size
        each.record, each.start, each.low, each.late = first + number, start, 0, False
        each.high = each.end = start + stop - at
        at, start = stop, 0
