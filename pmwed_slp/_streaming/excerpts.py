"""An *excerpt* is a stretch of a record that *owns* some starts, with the letters around them.

    start      low                    high        end
      |- before -|------ owned starts --|-- after --|

Searched as if it were a record, it has the record's hits at the starts that it owns. Each start is
owned once at most, and one that no excerpt owns has no hit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, row_type
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import copy
from pmwed_slp._search.engines.sieve import CELL
from pmwed_slp._search.planning.for_sieve import Reach

# Positions count in the record. An excerpt is `late` if it is made after others that follow it.
EXCERPT = row_type("record start low high end late")


class Excerpts(NamedTuple):
    table: Rows  # EXCERPT
    letters: Bytes  # theirs, end to end

    @classmethod
    def one(cls, record: int, start: int, owned: range, letters: Bytes, late: bool) -> "Excerpts":
        row = record, start, owned.start, owned.stop, start + len(letters), late
        return cls(np.array([row], EXCERPT), letters)

    @classmethod
    def joined(cls, several: Sequence["Excerpts"]) -> "Excerpts":
        return cls(*map(np.concatenate, zip(*several, strict=True)))

    @property
    def ends(self) -> Ints:
        return np.cumsum(self.table["end"] - self.table["start"])

    def narrowed(self, cells: Int32s, reach: Reach, ends: Bytes | None) -> "Excerpts":
        """Give up the starts outside these cells of `letters`.

        `ends` marks, by head or tail and by excerpt, the ends whose nearby starts are kept anyway.
        """
        if ends is not None and ends.any():
            wanted = np.zeros(len(self.letters) // CELL + 1, np.uint8)
            wanted[cells] = 1
            _want_ends(self.table, reach.after, ends, wanted)
            cells = np.flatnonzero(wanted).astype(np.int32)
        if not len(cells):
            return _NONE
        table = np.empty(len(cells) + len(self.table), EXCERPT)
        letters = np.empty(len(self.letters), np.uint8)
        count, size = _narrow(self, cells, reach, Excerpts(table, letters))
        return Excerpts(table[:count].copy(), letters[:size].copy())


_NONE = Excerpts(np.empty(0, EXCERPT), np.empty(0, np.uint8))


@kernel
def _want_ends(table: Rows, after: int, ends: Bytes, wanted: Bytes) -> None:
    at = 0
    for number, each in enumerate(table):
        size = each.end - each.start
        if size and ends[0, number] and each.low == each.start:
            wanted[at // CELL] = 1
        if size and ends[1, number] and each.high > each.end - after:
            wanted[(at + max(size - after, 0)) // CELL : (at + size - 1) // CELL + 1] = 1
        at += size


@kernel
def _narrow(wide: Excerpts, cells: Int32s, reach: Reach, out: Excerpts) -> tuple[int, int]:
    count = filled = at = first_cell = 0
    for each in wide.table:
        shift, first = each.start - at, count
        at += each.end - each.start
        while first_cell < len(cells) and (cells[first_cell] + 1) * CELL + shift <= each.low:
            first_cell += 1
        for cell in cells[first_cell:]:
            low, high = max(cell * CELL + shift, each.low), (cell + 1) * CELL + shift
            if low >= each.high:
                break
            if count == first or low - reach.before > out.table[count - 1].end:
                new, count = out.table[count], count + 1
                new.record, new.late = each.record, each.late
                new.start, new.low = max(low - reach.before, each.start), low
            last = out.table[count - 1]
            last.high, last.end = min(high, each.high), min(high + reach.after, each.end)
        for new in out.table[first:count]:
            copy(out.letters, filled, wide.letters, new.start - shift, new.end - new.start)
            filled += new.end - new.start
    return count, filled
