"""Several indexes, the *shards*, answering as one index of all their records would.

Rows come by pattern and then by record, so a stable merge of the shards' rows by pattern gives the
order of one index. A subclass says where the shards are: on a cluster, or in files opened in turn.
"""

import copy
import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bools, Ints, Strings
from pmwed_slp._collection.collection import Collection
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._records import Records
from pmwed_slp._records.choosing import with_ids_kept
from pmwed_slp._records.table import Choice
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

Task = Callable[[Collection, Ints], Ints]
# One shard's rows: patterns in order, each with some batches. Those may be made as they are read,
# and are read to their end before the next pattern is asked for.
ShardRows = Iterator[tuple[int, Iterable[Batch]]]


class JoinedShards:
    """A `Searchable`."""

    part_of: "tuple[JoinedShards, Choice] | None" = None

    def __init__(self, alphabet: Alphabet, parts: Sequence[Records]) -> None:
        self.alphabet, self.records = alphabet, Records.concatenate(parts)
        self._first_records = np.cumsum([0, *map(len, parts)])
        self._numbers = np.arange(len(self.records))  # of the records here, among all
        # The shards to be searched. Each has its chosen records marked, or None if all are.
        self.searched_shards: dict[int, Bools | None] = dict.fromkeys(range(len(parts)))

    def select(self, choice: Choice) -> "JoinedShards":
        if self.part_of:
            whole, outer = self.part_of
            return whole.select(whole.records.within(outer, choice))
        subset = copy.copy(self)
        subset.part_of, subset._numbers = (self, choice), np.flatnonzero(choice.records)
        subset.records = with_ids_kept(self.records, choice)
        by_shard = np.split(choice.records, self._first_records[1:-1])
        needed = [shard for shard, marks in enumerate(by_shard) if marks.any()]
        needed = needed or [0]  # one must answer, if only with zeros
        subset.searched_shards = {it: None if by_shard[it].all() else by_shard[it] for it in needed}
        return subset

    def counts(self, patterns: Sequence[Pattern], options: Options) -> list[int]:
        return [sum(own) for own in zip(*self._counts_of_each(patterns, options), strict=True)]

    def explain(self, patterns: Sequence[Pattern], options: Options) -> list[str]:
        by_pattern = zip(*self._reasons_of_each(patterns, options), strict=True)
        return ["\n".join(dict.fromkeys(reasons)) for reasons in by_pattern]

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[Batch]:
        streams = map(_renumbered, self._rows_of_each(patterns, options), self.first_numbers())
        merged = heapq.merge(*streams, key=itemgetter(0))
        return itertools.chain.from_iterable(batches for _, batches in merged)

    def gather(self, task: Task, columns: Ints) -> Ints:
        """Each stretch of columns from one shard is one task, so give them by record."""
        asked = [(0, columns)]
        if columns.size:
            records = self._numbers[columns[0]]
            shard_of = np.searchsorted(self._first_records, records, "right") - 1
            local = np.vstack([records - self._first_records[shard_of], columns[1:]])
            cuts = np.flatnonzero(np.diff(shard_of)) + 1
            shards = shard_of[[0, *cuts]].tolist()
            asked = list(zip(shards, np.split(local, cuts, axis=1), strict=True))
        return np.concatenate(self._gathered(task, asked))

    def first_numbers(self) -> Ints:
        """Return the number, here, of the first chosen record of each shard to be searched."""
        return self._numbers.searchsorted(self._first_records[list(self.searched_shards)])

    def _counts_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[int]]:
        raise NotImplementedError

    def _reasons_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[str]]:
        raise NotImplementedError

    def _rows_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[ShardRows]:
        raise NotImplementedError

    def _gathered(self, task: Task, asked: list[tuple[int, Ints]]) -> list[Ints]:
        """Return the task's result for each pair of a shard and its columns."""
        raise NotImplementedError


def limited(shard: Collection, marks: Bools | None) -> Collection:
    """Return the marked records of a shard, or all for None."""
    if marks is None:
        return shard
    return shard.select(Choice(marks, np.zeros(len(shard.records.paths), np.bool_)))


def check_alphabet(name: str, found: Alphabet, wanted: Alphabet) -> None:
    if found != wanted:
        raise UsageError(
            f"the alphabet of {name} is {found}, so it cannot be searched as {wanted}; "
            f"search it on its own, or build it again with --alphabet {wanted}"
        )


def _renumbered(rows: ShardRows, first_record: int) -> ShardRows:
    for pattern, batches in rows:
        yield pattern, (batch._replace(record=batch.record + first_record) for batch in batches)


class ExtractedMatches:
    """What `Batch.matches` gave, in a form that needs no shard and can be pickled."""

    def __init__(self, batch: Batch, wanted: bool) -> None:
        self._outcome: Strings | Exception = AssertionError("the matches were not asked for")
        self.size = 0  # bytes
        if wanted:
            try:
                self._outcome = batch.matches()
                self.size = self._outcome.data.nbytes + self._outcome.offsets.nbytes
            except LimitError as error:
                self._outcome = error.with_traceback(None)

    def __call__(self) -> Strings:
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome
