"""The hits of a search of files: collected as it goes, and served as an index would serve them."""

from collections.abc import Iterator, Sequence

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch, too_many_hits
from pmwed_slp._search.listing.best import best_in, best_per_record
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.for_sieve import Reach
from pmwed_slp._streaming import Needs
from pmwed_slp._streaming.spooled_headers import SpooledHeaders
from pmwed_slp._streaming.spooled_rows import SpooledRows
from pmwed_slp._streaming.temporary_index import TemporaryIndex


class FileResults:
    """Ask only with the patterns and options of the search, to which `best` may be added."""

    records: Records

    def __init__(
        self, alphabet: Alphabet, patterns: Sequence[Pattern], options: Options, needs: Needs
    ) -> None:
        self.alphabet, self.patterns, self.options = alphabet, patterns, options
        self.reasons: list[str] = []
        self._needs, self._rows = needs, SpooledRows(needs.rows and needs.matches)
        self._counts = np.zeros(len(patterns), np.int64)

    def add_hits_of(self, index: TemporaryIndex, reach: Reach) -> None:
        needs, best = self._needs, self.options.best
        if needs.reasons and not self.reasons and index.has_excerpts:
            self.reasons = index.collection.explain(self.patterns, self.options)
        if not needs.rows and not best:
            self._counts += index.counts(self.patterns, self.options, reach)
            return
        for position, batch in index.rows(self.patterns, self.options):
            self._rows.add(position, best_in(batch)[0] if best else batch)
            if needs.most_rows is not None and self._rows.count > needs.most_rows:
                raise too_many_hits(self._rows.count, needs.most_rows)

    def close(self, headers: SpooledHeaders) -> None:
        needed = None if self._needs.all_records else self._rows.records()
        self.records, self._numbers = headers.records(needed)
        self._places = {pattern: number for number, pattern in enumerate(self.patterns)}

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[Batch]:
        for number, pattern in enumerate(patterns):
            for batch in self._rows_of(self._places[pattern], options.best):
                yield batch._replace(pattern=number)

    def _rows_of(self, pattern: int, best: bool) -> Iterator[Batch]:
        batches = self._rows.batches(pattern)
        for batch in best_per_record(batches) if best else batches:
            yield batch._replace(record=self._numbers.searchsorted(batch.record))

    def counts(self, patterns: Sequence[Pattern], options: Options) -> list[int]:
        numbers = [self._places[pattern] for pattern in patterns]
        if not self._needs.rows and not options.best:
            return self._counts[numbers].tolist()
        return [sum(len(b.record) for b in self._rows_of(each, options.best)) for each in numbers]

    def explain(self, patterns: Sequence[Pattern], options: Options) -> list[str]:
        return self.reasons
