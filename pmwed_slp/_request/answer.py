"""The answer to a search, whatever its source: rows or counts, made as they are asked for."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple, cast

from pmwed_slp._collection.collection import Answering, Collection, Searchable
from pmwed_slp._request.listener import Advance, unwatched
from pmwed_slp._search.listing.batch import Batch, too_many_hits
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

if TYPE_CHECKING:
    from pmwed_slp._output.results import Results

_COUNTED_AT_ONCE = 1 << 13  # patterns; they repay any table, and the bar still moves


class Answer(NamedTuple):
    text: Answering
    patterns: list[Pattern]
    options: Options
    flank: int | None = None  # with one, the text is a Searchable

    def batches(self, advance: Advance = unwatched) -> Iterator[Batch] | None:
        """Start the search, so that a refusal comes before any output. Return its rows, if any."""

        def followed() -> Iterator[Batch]:
            total = len(self.patterns)
            for batch in self._flanked(self.text.rows(self.patterns, self.options)):
                advance(batch.pattern, total if total > 1 else None)
                yield batch

        rows = followed()
        first = next(rows, None)
        return None if first is None else itertools.chain([first], rows)

    def held(self, most_rows: int) -> list[Batch]:
        """Return all rows. An index counts them first, so it refuses too many without listing."""
        parts: Iterable[tuple[int, Iterable[Batch]]]
        if isinstance(self.text, Collection):
            _, parts = self.text.counted_rows(self.patterns, self.options)
            parts = ((count, self._flanked(rows)) for count, rows in parts)
        else:
            parts = ((len(batch.record), [batch]) for batch in self.batches() or ())
        batches, total = list[Batch](), 0
        for count, rows in parts:
            if (total := total + count) > most_rows:
                raise too_many_hits(total, most_rows)
            batches += rows
        return batches

    def counts(self, advance: Advance = unwatched) -> list[int]:
        counts: list[int] = []
        for first in range(0, len(self.patterns), _COUNTED_AT_ONCE):
            advance(first, len(self.patterns) if first else None)
            counts += self.text.counts(
                self.patterns[first : first + _COUNTED_AT_ONCE], self.options
            )
        return counts

    def results(self, batches: Iterable[Batch]) -> "Results":
        """Return what a writer takes."""
        from pmwed_slp._output.results import Results

        text, best = self.text, dataclasses.replace(self.options, best=True)
        return Results(
            text.alphabet,
            text.records,
            self.patterns,
            batches,
            best_rows=lambda number: text.rows([self.patterns[number]], best),
            circular=self.options.circular,
            has_flanks=self.flank is not None,
        )

    def _flanked(self, batches: Iterable[Batch]) -> Iterable[Batch]:
        if self.flank is None:
            return batches
        from pmwed_slp._request.flanks import with_flanks

        return with_flanks(cast(Searchable, self.text), batches, self.flank, self.options.circular)
