"""The workers' side of a search.

A loaded shard is the result of a Dask task, so Dask keeps it, sends work to it, and makes it again
if its worker dies. It pickles as its path: moving or spilling one means loading it anew.
"""

import dataclasses
import threading
from collections.abc import Mapping
from typing import Any

from pmwed_slp._cluster.connection import check_release
from pmwed_slp._cluster.pages import Cursor, Page, Place
from pmwed_slp._errors import FileError
from pmwed_slp._index.index import Index, load
from pmwed_slp._search.options import Options
from pmwed_slp._sources import Rules
from pmwed_slp._store.container import stated_checksum

_MOST_CURSORS = 16  # per shard; a search that was abandoned leaves its cursor behind


@dataclasses.dataclass(frozen=True)
class Query:
    identity: str
    patterns: Mapping[str, Any]  # letters or, as an int, a record of `rules`
    rules: Rules | None
    options: Options

    def arguments(self, index: Index, first_pattern: int = 0) -> tuple[dict[str, Any], Options]:
        from distributed import get_worker

        fragments = [] if self.rules is None else index._fragments(self.rules)
        patterns = {
            name: fragments[pattern] if isinstance(pattern, int) else pattern
            for name, pattern in list(self.patterns.items())[first_pattern:]
        }
        threads = self.options.threads or get_worker().state.nthreads
        return patterns, dataclasses.replace(self.options, threads=threads)


class Shard:
    def __init__(self, path: str, checksum: str, size: int = 0) -> None:
        self._path, self._checksum, self._size = path, checksum, size
        self._index: Index | None = None
        self._cursors: dict[str, Cursor] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type, tuple[str, str, int]]:
        return Shard, (self._path, self._checksum, self._size)

    def __sizeof__(self) -> int:
        return self._size

    def index(self) -> Index:
        with self._lock:
            if self._index is None:
                index = load(self._path)
                if stated_checksum(self._path) != self._checksum:
                    raise FileError(
                        f"{self._path} has changed, or is another file on a worker. "
                        "Run again once every machine sees the same file"
                    )
                self._index, self._size = index, sum(part.nbytes for part in index._arena.grammar)
            return self._index

    def summary(self) -> tuple[str, dict[str, bytes]]:
        return self.index().alphabet, self.index()._records.to_columns()

    def counts(self, query: Query) -> list[int]:
        return self.index()._counts(*query.arguments(self.index()))

    def reasons(self, query: Query) -> list[str]:
        return self.index()._explain(*query.arguments(self.index()))

    def page(self, query: Query, place: Place, page_bytes: int, with_matches: bool) -> Page:
        with self._lock:
            cursor = self._cursors.pop(query.identity, None)
        if cursor is None or cursor.place > place or cursor.place[0] < place[0]:
            batches = self.index()._stream(*query.arguments(self.index(), place[0]))
            cursor = Cursor(batches, place[0])
        page = cursor.page(place, page_bytes, with_matches)
        if page.following is not None:
            with self._lock:
                self._cursors[query.identity] = cursor
                if len(self._cursors) > _MOST_CURSORS:
                    del self._cursors[next(iter(self._cursors))]
        return page


def open_shard(path: str, checksum: str, version: str) -> Shard:
    check_release(version)
    shard = Shard(path, checksum)
    shard.index()
    return shard


def keep(query: Query) -> Query:
    """As a task's result a query is sent once, and unlike scattered data it survives a worker."""
    return query
