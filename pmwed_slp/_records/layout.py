"""How a record was written: its form, its line width, and where its spelling changes.

Two switches say how folded letters were spelled: lower case, and U for T. Both are off where a
record begins. A *mark*, 2 * position + switch, flips one from that position on. A switch flips only
at a letter that contradicts it, so an RNA or an all-lower-case record has one mark.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints

# The values of forms and switches are part of the index format.
FASTA, RAW, MEMORY, MADE = range(4)  # MADE: imported or composed, so without a digest
LOWER_CASE, URACIL = range(2)

_RESPELLED = {
    URACIL: np.frombuffer(bytes.maketrans(b"T", b"U"), np.uint8),
    LOWER_CASE: np.frombuffer(bytes(range(256)).lower(), np.uint8),
}


class Layout(NamedTuple):
    form: int
    width: int  # 0 for one line
    marks: tuple[Ints, Ints]  # the positions at which each switch flips

    def respell(self, letters: Bytes, start: int) -> Bytes:
        """Undo the folding of the record's letters from `start` on."""
        for switch, table in _RESPELLED.items():
            flips = self.marks[switch]
            first, last = np.searchsorted(flips, [start, start + len(letters)])
            if first < last or first % 2:
                stretches = np.diff(flips[first:last] - start, prepend=0, append=len(letters))
                is_on = np.repeat(np.arange(first, last + 1) % 2 == 1, stretches)
                letters = np.where(is_on, table[letters], letters)
        return letters
