"""A small index whose records are some thousands of excerpts. It is searched once, and dropped."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints, Rows, letters_of
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.parallel_builder import ParallelBuilder
from pmwed_slp._contents import Letters
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.for_sieve import Reach
from pmwed_slp._streaming.excerpts import Excerpts

_SYMBOLS_PER_EXCERPT = 16  # an excerpt takes about the memory of so many symbols
_SPANS_PER_CUT = 64  # in excerpts this long, counting is quicker than listing
_NO_RECORD = -1


class IndexBuilder:
    def __init__(self, threads: int) -> None:
        self._builder = ParallelBuilder(threads)
        self._tables: list[Rows] = []
        self._count = 0

    @property
    def weight(self) -> int:
        """The memory that it holds, in symbols."""
        return self._builder.symbols + _SYMBOLS_PER_EXCERPT * self._count

    def add(self, excerpts: Excerpts) -> None:
        if len(excerpts.table):
            self._builder.feed(Letters(excerpts.letters, excerpts.ends))
            self._tables.append(excerpts.table)
            self._count += len(excerpts.table)

    def finish(self, alphabet: Alphabet, letters: bytes) -> "TemporaryIndex":
        """Add the file's distinct `letters`, so that costs are refused as for the whole file."""
        self.add(Excerpts.one(_NO_RECORD, 0, range(0), letters_of(letters), late=False))
        with self._builder:
            arena, roots = self._builder.finish()
        table = np.concatenate(self._tables)
        order = np.lexsort((table["low"], table["record"]))
        table = table[order]
        records = Records.plain([""] * len(table), table["end"] - table["start"], "")
        return TemporaryIndex(Collection(alphabet, arena, roots[order], records), table)

    def abandon(self) -> None:
        self._builder.__exit__()


class TemporaryIndex:
    def __init__(self, collection: Collection, table: Rows) -> None:
        self.collection, self._table, self.has_excerpts = collection, table, len(table) > 1

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[tuple[int, Batch]]:
        """Yield the hits in the file's terms, each batch after its first excerpt's `low`.

        With `best`, they are any hits among which the best are. A batch never spans a place where
        rows of another temporary index may belong.
        """
        table = self._table
        record, start, low, high = (
            table[name].copy() for name in ("record", "start", "low", "high")
        )
        # Any hit in an excerpt may be its record's best, owned or not, unless ends matter.
        takes_all = options.best and not options.alters_ends
        if takes_all:
            low_kept, high = start, np.where(low < high, table["end"], start)
        else:
            low_kept = low
        breaks = self._breaks() if options.circular else []
        straight = dataclasses.replace(options, best=takes_all, circular=False)
        for _, batches in self.collection.counted_rows(patterns, straight)[1]:
            for batch in batches:
                shift = start[batch.record]
                batch = batch._replace(start=batch.start + shift, end=batch.end + shift)
                owned = (low_kept[batch.record] <= batch.start) & (batch.start < high[batch.record])
                batch = batch if owned.all() else batch.chosen(owned)
                bounds = sorted({0, *batch.record.searchsorted(breaks).tolist(), len(batch.record)})
                for first, stop in itertools.pairwise(bounds):
                    some = batch.chosen(slice(first, stop))
                    yield low[some.record[0]], some._replace(record=record[some.record])

    def counts(self, patterns: Sequence[Pattern], options: Options, reach: Reach) -> Ints:
        """If excerpts are long, count all their hits, and subtract those that they do not own."""
        table, counts = self._table, np.zeros(len(patterns), np.int64)
        cut = np.flatnonzero((table["start"] < table["low"]) | (table["high"] < table["end"]))
        if len(cut) * _SPANS_PER_CUT * reach.span > self.collection.records.lengths.sum():
            for _, batch in self.rows(patterns, options):
                counts[batch.pattern] += len(batch.record)
            return counts
        for _, batch in self._margins(cut, reach).rows(patterns, options):
            counts[batch.pattern] -= len(batch.record)
        straight = dataclasses.replace(options, circular=False)
        return counts + self.collection.counts(patterns, straight)

    def _breaks(self) -> list[int]:
        """Return where batches must be split, since late excerpts put other rows in between."""
        records, late = self._table["record"][1:], self._table["late"][1:]
        if not len(records):
            return []
        return [1 + int(late[records == records[0]].sum()), 1 + records.searchsorted(records[-1])]

    def _margins(self, cut: Ints, reach: Reach) -> "TemporaryIndex":
        """Return an index of just the starts that these excerpts hold but do not own."""
        builder = IndexBuilder(1)
        for number in cut.tolist():
            _, start, low, high, end, _ = self._table[number].item()
            for owned in filter(None, [range(0, low - start), range(high - start, end - start)]):
                first = max(owned.start - reach.before, 0)
                stop = min(owned.stop + reach.after, end - start)
                letters = self.collection.letters(number, first, stop)
                builder.add(Excerpts.one(number, first, owned, letters, late=False))
        return builder.finish(self.collection.alphabet, self.collection.corpus().letters)
