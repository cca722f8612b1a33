"""Shards on a cluster, searched as if they were one index.

This process holds one page of rows per shard, and the workers prepare one more.
"""

import contextlib
import hashlib
import itertools
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._cluster.connection import Cluster
from pmwed_slp._cluster.pages import START, Page, Place
from pmwed_slp._cluster.shard import Order, Shard, keep, open_shard
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.shards import JoinedShards, ShardRows, Task, check_alphabet
from pmwed_slp._errors import Error, UsageError
from pmwed_slp._records import Records
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._store.recognition import is_index, stated_checksum
from pmwed_slp._version import __version__


class Shards(JoinedShards):
    """A `Searchable` whose records lie on the workers."""

    def __init__(
        self,
        cluster: Cluster,
        paths: Sequence[str],
        alphabet: Alphabet | None = None,
        with_matches: bool = True,
        page_bytes: int = 32 << 20,
    ) -> None:
        """`page_bytes` are for all shards together. A page has at least one batch."""
        self._page_bytes = page_bytes // len(paths)
        self._cluster, self._with_matches = cluster, with_matches
        self._shards = _opened(cluster, paths)
        with _kept_loaded(cluster, paths, self._shards):
            alphabets, columns, remarks = zip(
                *self._ask_each(Shard.summary, zip(self._shards)), strict=True
            )
        for remark in itertools.chain.from_iterable(remarks):
            cluster.notify(remark)
        alphabet = alphabet or alphabets[0]
        for path, found in zip(paths, alphabets, strict=True):
            check_alphabet(path, found, alphabet)
        super().__init__(alphabet, [Records.from_columns(each) for each in columns])

    def on_each(self, task: Callable[[Collection], Any]) -> list[tuple[int, Any]]:
        """Run a task on each shard's chosen records. Pair its result with their first number."""
        calls = ((self._shards[it], task, marks) for it, marks in self.searched_shards.items())
        return list(
            zip(self.first_numbers().tolist(), self._ask_each(Shard.run, calls), strict=True)
        )

    def _counts_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[int]]:
        return self._ask_each(Shard.counts, self._queries(patterns, options))

    def _reasons_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[list[str]]:
        return self._ask_each(Shard.reasons, self._queries(patterns, options))

    def _rows_of_each(self, patterns: Sequence[Pattern], options: Options) -> list[ShardRows]:
        queries = self._queries(patterns, options)
        return [self._rows(each, query, self._order(each, query, START)) for each, query in queries]

    def _gathered(self, task: Task, asked: list[tuple[int, Ints]]) -> list[Ints]:
        submit, shards = self._cluster.submit, self._shards
        answers = [submit(Shard.gather, shards[shard], task, columns) for shard, columns in asked]
        return [self._cluster.result(answer) for answer in answers]

    def _rows(self, shard: Any, query: Any, ordered: Any) -> ShardRows:
        while ordered is not None:
            page: Page = self._cluster.result(ordered)
            ordered = page.following and self._order(shard, query, page.following)
            for batch in page.batches:
                yield batch.pattern, [batch]

    def _order(self, shard: Any, query: Any, place: Place) -> Any:
        return self._cluster.submit(
            Shard.page, shard, query, place, self._page_bytes, self._with_matches
        )

    def _queries(self, patterns: Sequence[Pattern], options: Options) -> list[tuple[Any, Any]]:
        """Return the shards to be searched, each with its query."""
        submit = self._cluster.submit
        query = submit(keep, Order(uuid.uuid4().hex, patterns, options))
        return [
            (
                self._shards[shard],
                query if marks is None else submit(Order.limited_to, query, marks),
            )
            for shard, marks in self.searched_shards.items()
        ]

    def _ask_each(self, method: Any, calls: Iterable[tuple[Any, ...]]) -> list[Any]:
        asked = [self._cluster.submit(method, *arguments) for arguments in calls]
        return [self._cluster.result(answer) for answer in asked]


def _opened(cluster: Cluster, paths: Sequence[str]) -> list[Any]:
    """Return a future for each shard. Tasks of one key are one, so a kept shard is used again."""
    for path in paths:
        if path == "-" or (os.path.exists(path) and not (is_index(path) and os.path.isfile(path))):
            raise UsageError(
                f"{path} is not an index file, and workers read only those. "
                "Make one with `pmwed-slp build`, in a folder that all machines share"
            )
    stamps = [(str(Path(path).absolute()), stated_checksum(path), __version__) for path in paths]
    keys = {stamp: f"shard-{hashlib.sha256(ascii(stamp).encode()).hexdigest()}" for stamp in stamps}
    shards = {stamp: cluster.submit(open_shard, *stamp, key=key) for stamp, key in keys.items()}
    return [shards[stamp] for stamp in stamps]


@contextlib.contextmanager
def _kept_loaded(cluster: Cluster, paths: Sequence[str], shards: list[Any]) -> Iterator[None]:
    """Have the scheduler keep the shards for later commands, unless an error is raised."""
    named = {
        f"pmwed-slp {Path(path).absolute()!a}": shard
        for path, shard in zip(paths, shards, strict=True)
    }
    try:
        yield
    except Error:
        for name in named:  # Dask would remember the failure, even after its cause has gone
            with contextlib.suppress(Error), cluster.reporting():
                cluster.client.unpublish_dataset(name)
        raise
    with cluster.reporting():
        published = set(cluster.client.list_datasets())
        for name, shard in named.items():
            # Release an older content of the same path. Before Dask 2026.6, `override` does not.
            if name in published:
                with contextlib.suppress(KeyError):  # another command has just done so
                    cluster.client.unpublish_dataset(name)
            cluster.client.publish_dataset(shard, name=name, override=True)
