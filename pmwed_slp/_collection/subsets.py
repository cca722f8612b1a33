"""Some records of a collection, under the ids that they have in all of it.

A subset has the grammar and the derived tables of the whole, so it costs almost nothing to make.
Its searches run on the whole corpus, told which records count, and their rows are renumbered.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._collection.collection import Collection, String
from pmwed_slp._errors import UsageError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.symbols import Rooted
from pmwed_slp._primitives.fragment import Fragment
from pmwed_slp._records import Records
from pmwed_slp._records.choosing import with_ids_kept
from pmwed_slp._records.table import Choice
from pmwed_slp._threads import cached_property

if TYPE_CHECKING:
    from pmwed_slp._search.corpus.corpus import Corpus
    from pmwed_slp._search.listing.batch import Batch
    from pmwed_slp._search.options import Options
    from pmwed_slp._search.pattern import Pattern


class Subset(Collection):
    def __init__(self, whole: Collection, choice: Choice) -> None:
        self._whole, self._choice = whole.snapshot(), choice
        self._numbers = np.flatnonzero(choice.records)
        self.alphabet, self.pool = whole.alphabet, whole.pool
        self._corpus: Corpus | None = None
        self.part_of = self._whole, choice

    def __reduce__(self) -> tuple[type[Collection], tuple[object, ...]]:
        alone = self.alone()
        records = Records(alone.records.columns, self.records.id_table)
        return Collection, (self.alphabet, alone.arena, alone.roots, records, alone.pool.unchecked)

    @property
    def roots(self) -> Ints:
        return self._whole.roots[self._numbers]

    def readable(self) -> Rooted:
        grammar, roots = self._whole.readable()
        return Rooted(grammar, roots[self._numbers])

    def record(self, number: int) -> Fragment:
        return self._whole.record(int(self._numbers[number]))

    def letters(self, record: int, start: int, end: int) -> Bytes:
        return self._whole.letters(int(self._numbers[record]), start, end)

    @cached_property
    def records(self) -> Records:  # type: ignore[override]
        return with_ids_kept(self._whole.records, self._choice)

    def snapshot(self) -> Collection:
        return self

    def select(self, choice: Choice) -> Collection:
        return Subset(self._whole, self._whole.records.within(self._choice, choice))

    def add(self, name: str, text: String) -> None:
        raise UsageError("a selection cannot change; add to the index that it was taken from")

    def alone(self) -> Collection:
        """Return the collection that a build of these records would give. It shares nothing."""
        from pmwed_slp._collection.originals import with_digests

        with self.pool.lock:
            roots = (arena := Arena()).adopt(self.arena.grammar, self.roots)
        return Collection(self.alphabet, arena, roots, with_digests(self), self.pool.unchecked)

    def write(self, stream: BinaryIO, threads: int = 1) -> None:
        self.alone().write(stream, threads)

    def corpus(self) -> "Corpus":
        from pmwed_slp._search.corpus.limited import LimitedCorpus

        with self.pool.lock:
            self._corpus = self._corpus or LimitedCorpus(self._whole.corpus(), self._numbers)
            return self._corpus

    def seconds_to_save(self) -> float:
        return self._whole.seconds_to_save()

    def _corpus_ids(self) -> list[str]:
        return self._whole.records.ids

    def counted_rows(
        self, patterns: Sequence["Pattern"], options: "Options"
    ) -> tuple[Records, Iterator[tuple[int, Iterable["Batch"]]]]:
        def renumbered(batch: "Batch") -> "Batch":
            return batch._replace(record=self._numbers.searchsorted(batch.record))

        records, parts = super().counted_rows(patterns, options)
        return records, ((count, map(renumbered, rows)) for count, rows in parts)
