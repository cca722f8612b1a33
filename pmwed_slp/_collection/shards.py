"""Several indexes, the *shards*, answering as one index of all their records would.

Rows come by pattern and then by record, so a stable merge of the shards' rows by pattern gives the
order of one index. A subclass says where the shards are: on a cluster, or in files opened in turn.
"""

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._collection.collection import Collection
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

Task = Callable[[Collection, Ints], Ints]
# One shard's rows: patterns in order, each with some batches. Those may be made as they are read,
# and are read to their end before the next pattern is asked for.
ShardRows = Iterator[tuple[int, Iterable[Batch]]]


class JoinedShards:
    """A `Searchable`."""

    def __init__(self, alphabet: Alphabet, parts: Sequence[Records]) -> None:
        self.alphabet, self.records = alphabet, Records.concatenate(parts)
        self._first_records = np.cumsum([0, *map(len, parts)])

    def counts(self, patterns: Sequence[Pattern], options: Options) -> list[int]:
        return [sum(own) for own in zip(*self._counts_of_each(patterns, options), strict=True)]

    def explain(self, patterns: Sequence[Pattern], options: Options) -> list[str]:
        by_pattern = zip(*self._reasons_of_each(patterns, options), strict=True)
        return ["\n".join(dict.fromkeys(reasons)) for reasons in by_pattern]

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[Batch]:
        streams = map(_renumbered, self._rows_of_each(patterns, options), self._first_records)
        merged = heapq.merge(*streams, key=itemgetter(0))
        return itertools.chain.from_iterable(batches for _, batches in merged)

    def gather(self, task: Task, columns: Ints) -> Ints:
        """Each stretch of columns from one shard is one task, so give them by record."""
        asked = [(0, columns)]
        if columns.size:
            shard_of = np.searchsorted(self._first_records, columns[0], "right") - 1
            local = np.vstack([columns[0] - self._first_records[shard_of], columns[1:]])
            cuts = np.flatnonzero(np.diff(shard_of)) + 1
            shards = shard_of[[0, *cuts]].tolist()
            asked = list(zip(shards, np.split(local, cuts, axis=1), strict=True))
        return np.concatenate(self._gathered(task, asked))

    def _counts_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[int]]:
        raise NotImplementedError

    def _reasons_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[str]]:
        raise NotImplementedError

    def _rows_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[ShardRows]:
        raise NotImplementedError

    def _gathered(self, task: Task, asked: list[tuple[int, Ints]]) -> list[Ints]:
        """Return the task's result for each pair of a shard and its columns."""
        raise NotImplementedError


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
