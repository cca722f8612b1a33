"""Index files searched one after another, in the memory of the largest.

A shard is opened once for all patterns. The first pattern's rows are passed on at once, and those
of the others wait in a temporary file. If they are too many, the shard is searched again from there
on when their turn comes. So output begins early, and a reader can stop however many rows remain.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.shards import ExtractedMatches, JoinedShards, ShardRows, Task, limited
from pmwed_slp._errors import LimitError
from pmwed_slp._files.spool import Spool
from pmwed_slp._search.listing.batch import Batch, too_many_hits
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._streaming import Needs, ShardSettings
from pmwed_slp._streaming.shard_files import Member, ShardFiles
from pmwed_slp._streaming.spooled_rows import SpooledRows

_ROWS_IN_MEMORY = 1 << 22  # bytes
_DEFAULTS = ShardSettings()


class InTurn(JoinedShards):
    """It serves one request, so only one thread may ask."""

    def __init__(
        self,
        alphabet: Alphabet,
        members: Sequence[Member],
        needs: Needs,
        settings: ShardSettings = _DEFAULTS,
    ) -> None:
        self._files = ShardFiles(members, needs.revisits, settings)
        self._needs, shards = needs, range(len(self._files))
        # Rows that the caller will hold can all wait.
        self._most_waiting = needs.most_rows or settings.waiting_rows // len(self._files)
        super().__init__(alphabet, [self._files.records(shard) for shard in shards])

    def seconds_to_save(self) -> float:
        """Return how much of the time so far prepared files would have saved."""
        return self._files.seconds_to_save()

    def _to_search(self, shard: int) -> Collection:
        return limited(self._files.to_search(shard), self.searched_shards[shard])

    def _counts_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[int]]:
        return [self._to_search(shard).counts(patterns, options) for shard in self.searched_shards]

    def _reasons_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[str]]:
        return [self._to_search(shard).explain(patterns, options) for shard in self.searched_shards]

    def _gathered(self, task: Task, asked: list[tuple[int, Ints]]) -> list[Ints]:
        return [self._files.to_read(shard).gather(task, columns) for shard, columns in asked]

    def _rows_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[ShardRows]:
        search = _Search(self._to_search, patterns, options, self._needs, self._most_waiting)
        if len(self.searched_shards) == 1:
            return [search.rows_of_only_shard(*self.searched_shards)]
        return [search.rows(shard) for shard in self.searched_shards]


class _Search:
    def __init__(
        self,
        to_search: Callable[[int], Collection],
        patterns: Sequence[Pattern],
        options: Options,
        needs: Needs,
        most_waiting: int,
    ) -> None:
        self._to_search, self._patterns, self._options = to_search, patterns, options
        self._needs, self._most_waiting = needs, most_waiting
        self._spool, self._counted = Spool(_ROWS_IN_MEMORY), 0
        self._next_unsearched = defaultdict[int, int](int)  # by shard, a pattern

    def rows(self, shard: int) -> ShardRows:
        while (first := self._next_unsearched[shard]) < len(self._patterns):
            waiting = SpooledRows(self._needs.matches, self._spool)
            yield first, self._visit(shard, first, waiting)
            for pattern in waiting.patterns():
                if pattern < self._next_unsearched[shard]:
                    yield pattern, waiting.batches(pattern)

    def rows_of_only_shard(self, shard: int) -> ShardRows:
        """None need wait."""
        for batches in self._counted_rows(self._to_search(shard), self._patterns):
            yield from ((batch.pattern, [batch]) for batch in batches)

    def _visit(self, shard: int, first: int, waiting: SpooledRows) -> Iterator[Batch]:
        """Yield the rows of the pattern `first`, and leave those of later ones in `waiting`."""
        self._next_unsearched[shard] = len(self._patterns)
        found = self._counted_rows(self._to_search(shard), self._patterns[first:])
        for position, batch in enumerate(itertools.chain.from_iterable(found)):
            batch = batch._replace(pattern=first + batch.pattern)
            if batch.pattern == first:  # its reader must not keep the shard in memory
                yield batch._replace(matches=ExtractedMatches(batch, self._needs.matches))
            elif not self._could_add(waiting, position, batch):
                self._next_unsearched[shard] = batch.pattern
                return

    def _could_add(self, waiting: SpooledRows, position: int, batch: Batch) -> bool:
        if waiting.count + len(batch.record) > self._most_waiting:
            return False
        try:
            waiting.add(position, batch)
        except LimitError:  # its matches are too long to hold, which only some readers mind
            return False
        return True

    def _counted_rows(
        self, index: Collection, patterns: Sequence[Pattern]
    ) -> Iterator[Iterable[Batch]]:
        """Refuse too many rows without listing them."""
        most = self._needs.most_rows
        is_first_visit = len(patterns) == len(self._patterns)
        for count, batches in index.counted_rows(patterns, self._options)[1]:
            if most is not None and is_first_visit:
                self._counted += count
                if self._counted > most:
                    raise too_many_hits(self._counted, most)
            yield batches
