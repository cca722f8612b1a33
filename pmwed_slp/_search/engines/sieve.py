"""The scan as a *sieve*: it runs straight over plain letters, and says where hits may start.

It answers by *cells* of consecutive positions. The ends of records mean nothing to it, since a
match across one only makes it keep a cell too many.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Rows
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import trailing_zeros
from pmwed_slp._search.corpus.lanes import LANES, STRETCH, aligned
from pmwed_slp._search.corpus.transposing import TILE, Translation, transpose
from pmwed_slp._search.engines.sellers import COLUMNS, MARK, Section, scan_section

CELL = 32


class Sieve(NamedTuple):
    classes: Translation
    width: int  # no match of a piece is longer
    tables: Bytes
    pieces: Rows  # PIECE, but `low` and `high` bound the starts of hits

    def wanted(self, text: Bytes) -> Int32s:
        """Return the cells, as ascending int32, in which a hit that lies in the text may start."""
        columns = (STRETCH + 1) * self.width
        codes, marks = aligned(columns * LANES), np.empty(columns + COLUMNS, MARK)
        cells = np.zeros(len(text) // CELL + 1, np.int32)
        return cells[: _sift(self, text, codes, marks, cells)]


@kernel
def _sift(sieve: Sieve, text: Bytes, codes: Bytes, marks: Rows, stops: Int32s) -> int:
    start, any_marks = 0, False
    while start < len(text):
        stretch = min(STRETCH * sieve.width, ((len(text) - start) // (LANES * TILE) + 1) * TILE)
        section = Section(0, stretch + sieve.width, sieve.width, start)
        transpose(text, sieve.classes, start, stretch, codes[: section.columns * LANES])
        for number, piece in enumerate(sieve.pieces):
            count = scan_section(codes, section, sieve.tables, sieve.pieces, number, marks, 0)
            for mark in marks[:count]:
                lanes, any_marks = mark.lanes, True
                while lanes:
                    position = mark.position + trailing_zeros(lanes) * stretch
                    if position < len(text):
                        want(stops, position, piece.low, piece.high)
                    lanes &= lanes - 1
        start += LANES * stretch
    return list_cells(stops) if any_marks else 0


@inline_step
def want(stops: Int32s, position: int, low: int, high: int) -> None:
    """Note the starts from position + low up to position + high: cells from c up to stops[c]."""
    cell = min(max(position + low, 0) // CELL, len(stops) - 1)
    stops[cell] = max(stops[cell], min((position + high - 1) // CELL + 1, len(stops)))


@inline_step
def list_cells(stops: Int32s) -> int:
    """Replace the stops by the cells that they cover, and count those."""
    stop = count = 0
    for cell in range(len(stops)):
        stop, stops[count] = max(stop, stops[cell]), cell
        count += cell < stop
    return count
