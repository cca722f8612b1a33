"""The workers' side of a search.

A loaded shard is the result of a Dask task, so Dask keeps it, sends work to it, and makes it again
if its worker dies. It pickles as its path: moving or spilling one means loading it anew.
"""

import copy
import dataclasses
import hashlib
from collections.abc import Callable, Sequence
from typing import Any

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._cluster.connection import check_release
from pmwed_slp._cluster.pages import Page, Pager, Place
from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._collection.shards import limited
from pmwed_slp._errors import FileError
from pmwed_slp._grammar.symbols import bytes_held
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._store.recognition import stated_checksum
from pmwed_slp._threads import new_lock

_MOST_PAGERS = 16  # per shard; a search that was abandoned leaves its pager behind


@dataclasses.dataclass(frozen=True)
class Order:
    identity: str
    patterns: Sequence[Pattern]
    options: Options
    records: Bools | None = None  # marks those of the shard that count, unless all do

    def limited_to(self, records: Bools) -> "Order":
        """The same file may serve as two shards, so the order gets an identity of its own."""
        identity = f"{self.identity} {hashlib.sha256(records.tobytes()).hexdigest()}"
        return dataclasses.replace(self, identity=identity, records=records)

    def arguments(self, first_pattern: int = 0) -> tuple[Sequence[Pattern], Options]:
        from distributed import get_worker

        threads = self.options.threads or get_worker().state.nthreads
        return self.patterns[first_pattern:], dataclasses.replace(self.options, threads=threads)


class Shard:
    def __init__(self, path: str, checksum: str, size: int = 0) -> None:
        self._path, self._checksum, self._size = path, checksum, size
        self._index: Collection | None = None
        self._remarks: list[str] = []
        self._pagers: dict[str, Pager] = {}
        self._lock = new_lock()

    def __reduce__(self) -> tuple[type, tuple[str, str, int]]:
        return Shard, (self._path, self._checksum, self._size)

    def __sizeof__(self) -> int:
        return self._size

    def index(self) -> Collection:
        with self._lock:
            if self._index is None:
                index = load(self._path, self._remarks.append)
                if stated_checksum(self._path) != self._checksum:
                    raise FileError(
                        f"{self._path} has changed, or is another file on a worker. "
                        "Run again once every machine sees the same file"
                    )
                self._index, self._size = index, bytes_held(index.readable().grammar)
            return self._index

    def summary(self) -> tuple[Alphabet, dict[str, bytes], list[str]]:
        """Return the alphabet, the records, and the remarks that no command has heard yet."""
        index = self.index()
        remarks, self._remarks = self._remarks, []
        return index.alphabet, index.records.to_columns(), remarks

    def _searched(self, query: Order) -> Collection:
        return limited(self.index(), query.records)

    def counts(self, query: Order) -> list[int]:
        return self._searched(query).counts(*query.arguments())

    def reasons(self, query: Order) -> list[str]:
        return self.index().explain(*query.arguments())

    def gather(self, task: Callable[[Collection, Ints], Any], columns: Ints) -> Any:
        # Arrays that have travelled may be read-only, and kernels take writable ones.
        return self.index().gather(copy.deepcopy(task), columns.copy())

    def run(self, task: Callable[[Collection], Any], records: Bools | None) -> Any:
        return task(limited(self.index(), records))

    def page(self, query: Order, place: Place, page_bytes: int, with_matches: bool) -> Page:
        with self._lock:
            pager = self._pagers.pop(query.identity, None)
        if pager is None or pager.place > place or pager.place[0] < place[0]:
            batches = self._searched(query).rows(*query.arguments(place[0]))
            pager = Pager(batches, place[0])
        page = pager.page(place, page_bytes, with_matches)
        if page.following is not None:
            with self._lock:
                self._pagers[query.identity] = pager
                if len(self._pagers) > _MOST_PAGERS:
                    del self._pagers[next(iter(self._pagers))]
        return page


def open_shard(path: str, checksum: str, version: str) -> Shard:
    check_release(version)
    shard = Shard(path, checksum)
    shard.index()
    return shard


def keep(query: Order) -> Order:
    """As a task's result a query is sent once, and unlike scattered data it survives a worker."""
    return query
