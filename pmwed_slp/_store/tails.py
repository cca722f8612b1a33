"""The predictor's slots: one for each distinct *tail*, the hash of a leaf's last letters.

Tails are numbered as they first appear, so a walk along a genome reads the predictor's tables in
order, which the processor's cache rewards. All of this is part of the index format.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, widened
from pmwed_slp._grammar.symbols import Grammar, copy_leaf, symbol_length
from pmwed_slp._jit.decorators import step
from pmwed_slp._jit.words import hash_letters, local_array

_TAIL_LETTERS = 13
_PROBES = 8  # a bound, so that a forged file cannot make the table slow
_ENTRY = np.dtype([("check", np.int32), ("slot", np.int32)])


class Tails(NamedTuple):
    table: Rows  # _ENTRY; open addressing; free where the slot is 0, which begins a record
    used: Ints  # one number: the last slot that was given out

    @classmethod
    def of_size(cls, symbols: int) -> "Tails":
        return cls(np.zeros(1 << symbols.bit_length(), _ENTRY), np.zeros(1, np.int64))


@step
def slot_after(tails: Tails, grammar: Grammar, leaf: int) -> int:
    """Return the slot of a leaf's tail, which is a new one if the table does not have it."""
    letters, length = local_array(_TAIL_LETTERS, np.uint8), symbol_length(grammar, leaf)
    size = min(length, _TAIL_LETTERS)
    copy_leaf(grammar, leaf, length - size, size, letters, 0)
    tail = hash_letters(letters, 0, size)
    for probe in range(_PROBES):
        entry = tails.table[(tail + probe) & (len(tails.table) - 1)]
        if not entry.slot:
            entry.check, entry.slot = tail >> 32, tails.used[0] + 1
            break
        if entry.check == tail >> 32:
            return widened(entry.slot)
    tails.used[0] += 1
    return tails.used[0]
