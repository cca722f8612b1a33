"""What a search of files has found, gathered by portions and given out as an index would."""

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
from pmwed_slp._streaming.catalogue import Catalogue
from pmwed_slp._streaming.portions import Portion
from pmwed_slp._streaming.waiting import WaitingRows


class Findings:
    """It answers for the patterns and options of its search alone, or for those with `best`."""

    records: Records

    def __init__(
        self, alphabet: Alphabet, patterns: Sequence[Pattern], options: Options, needs: Needs
    ) -> None:
        self.alphabet, self.patterns, self.options = alphabet, patterns, options
        self.reasons: list[str] = []
        self._needs, self._waiting = needs, WaitingRows(needs.rows and needs.matches)
        self._counts = np.zeros(len(patterns), np.int64)

    def take(self, portion: Portion, reach: Reach) -> None:
        needs, best = self._needs, self.options.best
        if needs.reasons and not self.reasons and portion.has_excerpts:
            self.reasons = portion.collection.explain(self.patterns, self.options)
        if not needs.rows and not best:
            self._counts += portion.counts(self.patterns, self.options, reach)
            return
        for position, batch in portion.rows(self.patterns, self.options):
            self._waiting.add(position, best_in(batch)[0] if best else batch)
            if needs.most_rows is not None and self._waiting.count > needs.most_rows:
                raise too_many_hits(self._waiting.count, needs.most_rows)

    def close(self, catalogue: Catalogue) -> None:
        needed = None if self._needs.all_records else self._waiting.records()
        self.records, self._numbers = catalogue.records(needed)
        self._places = {pattern: number for number, pattern in enumerate(self.patterns)}

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[Batch]:
        for number, pattern in enumerate(patterns):
            for batch in self.rows_of(self._places[pattern], options.best):
                yield batch._replace(pattern=number)

    def rows_of(self, pattern: int, best: bool) -> Iterator[Batch]:
        batches = self._waiting.batches(pattern)
        for batch in best_per_record(batches) if best else batches:
            yield batch._replace(record=self._numbers.searchsorted(batch.record))

    def counts(self, patterns: Sequence[Pattern], options: Options) -> list[int]:
        numbers = [self._places[pattern] for pattern in patterns]
        if not self._needs.rows and not options.best:
            return self._counts[numbers].tolist()
        return [sum(len(b.record) for b in self.rows_of(each, options.best)) for each in numbers]

    def explain(self, patterns: Sequence[Pattern], options: Options) -> list[str]:
        return self.reasons
