"""A circular record's *seam*: the letters of all its windows that cross the origin.

    record   ABCDEFGH      with windows of 4 letters, the seam is   FGH|ABC

Seams form a corpus of their own, which every engine searches as it does any other. Its memory is
bounded. Short windows share one that is kept with the index, if it is small beside that. Otherwise
the records are filtered for the patterns at hand, and their seams are made a group at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, runs_within
from pmwed_slp._contents import MAX_LENGTH, Letters
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.circles import extract_around
from pmwed_slp._grammar.pool import Pool
from pmwed_slp._grammar.rules import rules_of
from pmwed_slp._grammar.strings import cut_out, repeat
from pmwed_slp._grammar.symbols import SLACK, Grammar
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.listing.batch import Batch, with_used_variants
from pmwed_slp._search.listing.matches import matches_of
from pmwed_slp._search.listing.node_hits import VARIANT
from pmwed_slp._search.panel import LONGEST_SHARING
from pmwed_slp._threads import new_lock

GROUP_SYMBOLS = 1 << 15  # with their tables, 10 to 20 MB
_LONGEST_SPELLED = 1 << 16  # the seams of a longer window are cut from the grammar
_LETTERS_AT_ONCE = 1 << 16


class Seams(NamedTuple):
    corpus: Corpus
    window: int
    records: Ints  # whose seams these are

    def adopted(self, pattern: bytes | Text) -> bytes | Text:
        if not isinstance(pattern, Text):
            return pattern
        pool = self.corpus.pool
        return pool.text(pool.of_rules(rules_of(pattern))[0])

    def in_records(self, source: Corpus, rows: Batch) -> Batch:
        """Return rows of the records, which may be out of order. They keep no seam in memory."""
        record, sizes = self.records[rows.record], rows.end - rows.start
        lengths = source.lengths[record]
        start = (rows.start - np.minimum(lengths, self.window - 1)) % lengths
        examples = np.unique(rows.variant, return_index=True)[1]
        variants = np.zeros(len(examples), VARIANT)
        variants["root"] = source.parents.roots[record[examples]]
        variants["start"], variants["length"] = start[examples], sizes[examples]
        matches = matches_of(source.grammar, variants, rows.minus[examples])
        rows = with_used_variants(rows)
        return rows._replace(record=record, start=start, end=start + sizes, matches=matches)


class _Kept:
    def __init__(self) -> None:
        self.lock, self.window, self.symbols = new_lock(), 0, 0
        self.seams: Seams | None = None  # None if those of `window` need more than `symbols`


def shared_seams(corpus: Corpus, window: int) -> Seams | None:
    """Return the seams of all records, for this or a wider window, if they are small enough."""
    if window > LONGEST_SHARING:  # the prices allow no wider windows for a short pattern
        return None
    kept = corpus.remembered("seams", _Kept)
    with kept.lock:
        # An index whose records are shorter than the window is never searched, and stays small.
        nodes = corpus.parents.first_record + len(corpus.lengths) if corpus.longest > window else 0
        symbols = max(nodes // 3, GROUP_SYMBOLS)
        if not kept.symbols:  # a lone search of a prepared index reads little of it into memory
            symbols = min(symbols, 3 * GROUP_SYMBOLS)
        is_suitable = window <= kept.window <= window + max(window, 64)
        if not is_suitable or (kept.seams is None and kept.symbols < symbols):
            kept.window, kept.symbols, kept.seams = 0, symbols, None  # free the old ones first
            window, records = -(-window // 8) * 8, corpus.searched(np.flatnonzero(corpus.lengths))
            seams = _first_group(corpus, records, window, symbols)
            kept.window, kept.seams = window, seams if len(seams.records) == len(records) else None
        return kept.seams


def seams_in_groups(corpus: Corpus, records: Ints, window: int, symbols: int) -> Iterator[Seams]:
    """Yield the seams of these records, which are not empty, in groups of about so many symbols."""
    while len(records):
        seams = [_first_group(corpus, records, window, symbols)]
        records = records[len(seams[0].records) :]
        yield seams.pop()  # so that this frame keeps no group alive while it makes the next


def _first_group(corpus: Corpus, records: Ints, window: int, symbols: int) -> Seams:
    records = records[: 4 * symbols]  # equal seams take no symbols, but some memory
    crossing = np.minimum(corpus.lengths[records], window - 1)
    sizes = crossing + window - 1
    if sizes.max(initial=0) > MAX_LENGTH:
        raise LimitError("a circular search for so long a pattern needs over 10^18 letters")
    make = _spelled if window <= _LONGEST_SPELLED else _cut
    pool = make(corpus, records, -crossing, sizes, symbols)
    count = len(pool.roots)
    return Seams(Corpus(corpus.alphabet, pool, sizes[:count]), window, records[:count])


def _spelled(corpus: Corpus, records: Ints, starts: Ints, sizes: Ints, symbols: int) -> Pool:
    builder, roots = StreamBuilder(arena := Arena()), corpus.parents.roots[records]
    for some in runs_within(sizes, _LETTERS_AT_ONCE):
        own = slice(some.start, some.stop)
        ends = sizes[own].cumsum()
        letters = np.empty(ends[-1] + SLACK, np.uint8)
        _spell(corpus.grammar, roots[own], starts[own], ends, letters)
        builder.feed(Letters(letters[: ends[-1]], ends))
        if len(arena) >= symbols:
            break
    arena.rest()
    return Pool(arena, builder.finish(), None)


@kernel
def _spell(grammar: Grammar, roots: Ints, starts: Ints, ends: Ints, letters: Bytes) -> None:
    at = 0
    for record, start in enumerate(starts):
        extract_around(grammar, roots[record], start, start + ends[record] - at, letters, at)
        at = ends[record]


def _cut(corpus: Corpus, records: Ints, starts: Ints, sizes: Ints, symbols: int) -> Pool:
    """Cut each seam from enough copies of its record, without spelling it."""
    source, seams = corpus.pool, Pool(Arena(), np.empty(0, np.int64), None)
    for record, start, size in zip(records.tolist(), starts.tolist(), sizes.tolist(), strict=True):
        length = int(corpus.lengths[record])
        start += length
        copies = source.make(repeat, source.record(record), -(-(start + size) // length))
        seams.add_record(seams.adopt(source, source.make(cut_out, copies, start, start + size)))
        if len(seams.arena) >= symbols:
            break
    return seams
