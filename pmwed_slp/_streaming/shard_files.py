"""Opening index files one at a time, and as seldom as memory allows.

A shard is one index, or some small neighbours merged: each shard costs a little for each pattern.
An assay goes back to the letters hundreds of times. For it a decoded shard is copied to a temporary
file, which like a prepared file is mapped again at little cost.
"""

import copy
import functools
import mmap
import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._errors import FileError
from pmwed_slp._files.spool import Span, Spool
from pmwed_slp._records import Records
from pmwed_slp._store import prepared
from pmwed_slp._store.recognition import stated_checksum
from pmwed_slp._streaming import ShardSettings


class Member(NamedTuple):
    """An index of which only the records are known yet."""

    alphabet: Alphabet
    records: Records
    open: Callable[[], Collection]
    size: int | None = None  # of its file; None if it has none, and stays in memory
    is_prepared: bool = False

    @classmethod
    def held(cls, index: Collection) -> "Member":
        return cls(index.alphabet, index.records, lambda: index)

    @classmethod
    def stored(cls, path: str, notify: Callable[[str], None]) -> "Member":
        if not prepared.can_have_one(path):  # a pipe can be read only once
            return cls.held(load(path, notify))
        checksum, remarks = stated_checksum(path), list[str]()
        if is_prepared := bool(prepared.beside(path)):
            index = load(path, remarks.append)
            # A copy, since the mapped file keeps a descriptor open.
            alphabet, records = index.alphabet, Records(copy.deepcopy(index.records.columns))
            is_prepared = not remarks
        else:
            from pmwed_slp._store.indexfile import read_summary

            summary = read_summary(path)
            alphabet, records = summary.alphabet, summary.records
        for remark in remarks:
            notify(remark)
        reopen = functools.partial(_reopened, path, checksum)
        return cls(alphabet, records, reopen, os.path.getsize(path), is_prepared)


def _reopened(path: str, checksum: str) -> Collection:
    index = load(path, lambda remark: None)  # they were made when it was first opened
    if stated_checksum(path) != checksum:
        raise FileError(f"{path} was replaced during the search. Run it again")
    return index


class ShardFiles:
    def __init__(self, members: Sequence[Member], revisits: bool, settings: ShardSettings) -> None:
        """`revisits` says that the letters will be read again after the search."""
        self._revisits, self._settings = revisits, settings
        self._groups = list(_grouped(members, revisits, settings))
        self._searches = [0] * len(self._groups)
        self._open: dict[int, Collection] = {}
        self._held: set[int] = set()  # the open shards that stay so
        self._copies: dict[int, _Copy] = {}
        self._spool = Spool()
        self._seconds_to_save = 0.0

    def __len__(self) -> int:
        return len(self._groups)

    def records(self, shard: int) -> Records:
        members = self._groups[shard]
        if len(members) == 1:
            return members[0].records
        return Records.concatenate([member.records for member in members])

    def seconds_to_save(self) -> float:
        return self._seconds_to_save + sum(each.seconds_to_save() for each in self._open.values())

    def to_search(self, shard: int) -> Collection:
        """Closing a shard loses its tables, so one that is searched often stays open if it fits."""
        self._searches[shard] += 1
        if self._searches[shard] == self._settings.searches_to_hold:
            members = (member for each in (*self._held, shard) for member in self._groups[each])
            if sum(member.size or 0 for member in members) <= self._settings.held_bytes:
                self._held.add(shard)
        return self.to_read(shard)

    def to_read(self, shard: int) -> Collection:
        if shard not in self._open:
            for other in self._open.keys() - self._held:
                self._close(other)
            copied = self._copies.get(shard)
            self._open[shard] = copied.mapped() if copied else self._loaded(self._groups[shard])
        return self._open[shard]

    def _loaded(self, members: list[Member]) -> Collection:
        def opened() -> Iterator[Collection]:
            for member in members:
                yield (index := member.open())
                self._seconds_to_save += index.seconds_to_save()

        return members[0].open() if len(members) == 1 else Collection.merged(opened())

    def _close(self, shard: int) -> None:
        index, [first, *others] = self._open.pop(shard), self._groups[shard]
        self._seconds_to_save += index.seconds_to_save()
        opens_at_once = not others and (first.is_prepared or first.size is None)
        if self._revisits and not opens_at_once and shard not in self._copies:
            self._copies[shard] = _Copy(index, self.records(shard), self._spool)


def _grouped(
    members: Sequence[Member], revisits: bool, settings: ShardSettings
) -> Iterator[list[Member]]:
    """For a single search, a prepared file is worth more than merging."""
    most = settings.merged_for_revisits if revisits else settings.merged_bytes
    group, room = list[Member](), 0
    for member in members:
        size = member.size
        if size is None or (member.is_prepared and not revisits):
            size = most + 1  # so that it stays alone
        if group and size > room:
            yield group
            group = []
        room = (room if group else most) - size
        group.append(member)
    yield group


class _Copy:
    """An index in a temporary file. All share one, so as not to run out of descriptors."""

    def __init__(self, index: Collection, records: Records, spool: Spool) -> None:
        arrays: list[pickle.PickleBuffer] = []
        self._alphabet, self._name = index.alphabet, index.pool.unchecked or "an index"
        pruned = index.pool.pruned(len(index.records))
        self._pickled = pickle.dumps(pruned, 5, buffer_callback=arrays.append)
        self._records, self._spool, self._spans = records, spool, list[Span]()
        for array in arrays:
            data: Any = array.raw()
            self._spans.append(spool.add(iter([data])))
            spool.add(iter([bytes(-spool.size % mmap.ALLOCATIONGRANULARITY)]))

    def mapped(self) -> Collection:
        """Copy on write, since read-only arrays would compile every kernel again."""
        first, end = self._spans[0].start, self._spans[-1].end
        file = self._spool.file.fileno()
        memory = memoryview(mmap.mmap(file, end - first, access=mmap.ACCESS_COPY, offset=first))
        arrays = [memory[span.start - first : span.end - first] for span in self._spans]
        pruned = pickle.loads(self._pickled, buffers=arrays)
        return Collection.loaded(self._alphabet, pruned, self._records, self._name)
