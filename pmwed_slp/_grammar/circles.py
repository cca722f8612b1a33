"""Reading around a circular record, which stands for its own endless repetition.

Position 0 is the record's first letter. Positions may be negative, or exceed its length:

    record GATC    position   -2 -1 | 0 1 2 3 | 4 5 6 7 | 8
                   letter      T  C | G A T C | G A T C | G

The record must not be empty, unless the stretch that is asked for is.
"""

from pmwed_slp._arrays import Bytes
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import Grammar, length_of
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import copy


@inline_step
def _lap(length: int, start: int, end: int) -> tuple[int, int]:
    """Return where `start` lies in the record, and the letters from there to its end or `end`."""
    return start % length, min(end - start, length - start % length)


@step
def extract_around(grammar: Grammar, root: int, start: int, end: int, out: Bytes, at: int) -> None:
    """Write the letters [start, end) at out[at:]. As in `extract`, SLACK more may be spoiled."""
    while start < end:
        first, size = _lap(length_of(grammar, root), start, end)
        extract(grammar, root, first, first + size, out, at)
        start, at = start + size, at + size


@step
def copy_around(record: Bytes, start: int, end: int, out: Bytes, at: int) -> None:
    """The same for a record of plain letters."""
    while start < end:
        first, size = _lap(len(record), start, end)
        copy(out, at, record, first, size)
        start, at = start + size, at + size
