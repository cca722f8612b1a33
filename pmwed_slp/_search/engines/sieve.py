"""The scan as a *sieve*: it runs straight over plain letters, and says where hits may start.

It answers by *cells* of consecutive positions. The ends of records mean nothing to it, since a
match across one only makes it keep a cell too many.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import trailing_zeros
from pmwed_slp._search.corpus.lanes import LANES, STRETCH, aligned
from pmwed_slp._search.corpus.transposing import TILE, Translation, transpose
from pmwed_slp._search.engines.sellers import COLUMNS, MARK, Block, scan_block

CELL = 32


class Sieve(NamedTuple):
    classes: Translation
    width: int  # no match of a piece is longer
    tables: Bytes
    pieces: Rows  # PIECE, but `low` and `high` bound the starts of hits

    def wanted(self, text: Bytes) -> Bytes:
        """Return for each cell whether a hit that lies in the text may start in it."""
        columns = (STRETCH + 1) * self.width
        codes, marks = aligned(columns * LANES), np.empty(columns + COLUMNS, MARK)
        stops = np.zeros(len(text) // CELL + 1, np.int64)
        wanted = np.zeros(len(stops), np.uint8)
        if _sift(self, text, codes, marks, stops):
            _fill(stops, wanted)
        return wanted


@kernel
def _sift(sieve: Sieve, text: Bytes, codes: Bytes, marks: Rows, stops: Ints) -> bool:
    """The cells from c up to stops[c] are wanted. Tell whether any is."""
    start, any_marks = 0, False
    while start < len(text):
        stretch = min(STRETCH * sieve.width, ((len(text) - start) // (LANES * TILE) + 1) * TILE)
        block = Block(0, stretch + sieve.width, sieve.width, start)
        transpose(text, sieve.classes, start, stretch, codes[: block.columns * LANES])
        for number, piece in enumerate(sieve.pieces):
            count = scan_block(codes, block, sieve.tables, sieve.pieces, number, marks, 0)
            for mark in marks[:count]:
                lanes, any_marks = mark.lanes, True
                while lanes:
                    position = mark.position + trailing_zeros(lanes) * stretch
                    if position < len(text):
                        cell = min(max(position + piece.low, 0), len(text)) // CELL
                        stops[cell] = max(stops[cell], (position + piece.high - 1) // CELL + 1)
                    lanes &= lanes - 1
        start += LANES * stretch
    return any_marks


@kernel
def _fill(stops: Ints, wanted: Bytes) -> None:
    stop = 0
    for cell in range(len(stops)):
        stop = max(stop, stops[cell])
        wanted[cell] = cell < stop
