"""A circular record's *seam*: the letters of all its windows that cross the origin.

The seams form a corpus of their own, which every engine searches as it does any other.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, runs_within
from pmwed_slp._contents import MAX_LENGTH, Letters
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.circles import extract_around
from pmwed_slp._grammar.pool import Handle, Pool
from pmwed_slp._grammar.rules import export_rules
from pmwed_slp._grammar.strings import cut_out, repeat
from pmwed_slp._grammar.symbols import EMPTY, SLACK, Grammar
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.listing.batch import Batch

LONGEST_SPELLED = 1 << 16  # the seams of a longer window are cut from the grammar
_LETTERS_AT_ONCE = 1 << 22


class Seams(NamedTuple):
    corpus: Corpus
    lengths: Ints  # of the records
    starts: Ints  # where in its record each seam begins

    @classmethod
    def of(cls, corpus: Corpus, window: int) -> "Seams":
        return corpus.remembered(("seams", window), partial(cls._made, corpus, window))

    @classmethod
    def _made(cls, corpus: Corpus, window: int) -> "Seams":
        crossing = np.minimum(corpus.lengths, window - 1)
        starts, sizes = corpus.lengths - crossing, (crossing + window - 1) * (crossing > 0)
        if sizes.max(initial=0) > MAX_LENGTH:
            raise LimitError("a circular search for so long a pattern needs over 10^18 letters")
        pool = (_spelled if window <= LONGEST_SPELLED else _cut)(corpus, starts, sizes)
        return cls(Corpus(corpus.alphabet, pool, sizes), corpus.lengths, starts)

    def adopted(self, pattern: bytes | Text) -> bytes | Text:
        if not isinstance(pattern, Text):
            return pattern
        pool = self.corpus.pool
        return pool.text(pool.of_rules(export_rules(pattern.grammar, np.array([pattern.root])))[0])

    def in_records(self, rows: Batch) -> Batch:
        """The rows may then be out of order."""
        start = (rows.start + self.starts[rows.record]) % self.lengths[rows.record]
        return rows._replace(start=start, end=start + rows.end - rows.start)


def _spelled(corpus: Corpus, starts: Ints, sizes: Ints) -> Pool:
    builder = StreamBuilder(arena := Arena())
    for some in runs_within(sizes, _LETTERS_AT_ONCE):
        own = slice(some.start, some.stop)
        ends = sizes[own].cumsum()
        letters = np.empty(ends[-1] + SLACK, np.uint8)
        _spell(corpus.grammar, corpus.parents.roots[own], starts[own], ends, letters)
        builder.feed(Letters(letters[: ends[-1]], ends))
    roots = builder.finish()
    arena.rest()
    return Pool(arena, roots, None)


@kernel
def _spell(grammar: Grammar, roots: Ints, starts: Ints, ends: Ints, letters: Bytes) -> None:
    at = 0
    for record, start in enumerate(starts):
        extract_around(grammar, roots[record], start, start + ends[record] - at, letters, at)
        at = ends[record]


def _cut(corpus: Corpus, starts: Ints, sizes: Ints) -> Pool:
    """Cut each seam from enough copies of its record, without spelling it."""
    source, seams = corpus.pool, Pool(Arena(), np.empty(0, np.int64), None)
    columns = corpus.parents.roots, corpus.lengths, starts, sizes
    for root, length, start, size in zip(*(each.tolist() for each in columns), strict=True):
        seam = Handle(EMPTY)
        if size:
            copies = source.make(repeat, Handle(root), -(-(start + size) // length))
            seam = seams.adopt(source, source.make(cut_out, copies, start, start + size))
        seams.add_record(seam)
    return seams
