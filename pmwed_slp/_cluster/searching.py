"""Shards on a cluster, searched as if they were one index.

Rows come by pattern and then by record, so a stable merge of the shards' rows by pattern gives the
local order. This process holds one page per shard, and the workers prepare one more.
"""

import contextlib
import hashlib
import heapq
import itertools
import os
import uuid
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._cluster.connection import Cluster
from pmwed_slp._cluster.pages import START, Page, Place
from pmwed_slp._cluster.shard import Order, Shard, keep, open_shard
from pmwed_slp._collection.collection import Collection
from pmwed_slp._errors import Error, UsageError
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._store.recognition import is_index, stated_checksum
from pmwed_slp._version import __version__


class Shards:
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
            alphabets, columns, remarks = zip(*self._ask_all(Shard.summary), strict=True)
        for remark in itertools.chain.from_iterable(remarks):
            cluster.notify(remark)
        self.alphabet: Alphabet = alphabet or alphabets[0]
        for path, found in zip(paths, alphabets, strict=True):
            if found != self.alphabet:
                raise UsageError(
                    f"the alphabet of {path} is {found}, so it cannot be searched as "
                    f"{self.alphabet}; search it on its own"
                )
        self._parts = [Records.from_columns(each) for each in columns]
        self.records = Records.concatenate(self._parts)

    def counts(self, patterns: Sequence[Pattern], options: Options) -> list[int]:
        by_shard = self._ask_all(Shard.counts, self._query(patterns, options))
        return [sum(counts) for counts in zip(*by_shard, strict=True)]

    def explain(self, patterns: Sequence[Pattern], options: Options) -> list[str]:
        by_shard = self._ask_all(Shard.reasons, self._query(patterns, options))
        return ["\n".join(dict.fromkeys(reasons)) for reasons in zip(*by_shard, strict=True)]

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[Batch]:
        query, streams, first_record = self._query(patterns, options), [], 0
        for shard, records in zip(self._shards, self._parts, strict=True):
            streams.append(self._rows(shard, query, self._order(shard, query, START), first_record))
            first_record += len(records)
        return heapq.merge(*streams, key=attrgetter("pattern"))

    def gather(self, task: Callable[[Collection, Ints], Any], columns: Ints) -> Any:
        """Each stretch of columns from one shard is one task, so give them by record."""
        if not columns.size:
            return self._cluster.result(
                self._cluster.submit(Shard.gather, self._shards[0], task, columns)
            ).copy()
        firsts = np.cumsum([0, *map(len, self._parts)])
        shard_of = np.searchsorted(firsts, columns[0], "right") - 1
        cuts = np.flatnonzero(np.diff(shard_of)) + 1
        asked = []
        for shard, own in zip(shard_of[[0, *cuts]], np.split(columns, cuts, axis=1), strict=True):
            local = np.vstack([own[0] - firsts[shard], own[1:]])
            asked.append(self._cluster.submit(Shard.gather, self._shards[shard], task, local))
        return np.concatenate([self._cluster.result(answer) for answer in asked])

    def _rows(self, shard: Any, query: Any, ordered: Any, first_record: int) -> Iterator[Batch]:
        while ordered is not None:
            page: Page = self._cluster.result(ordered)
            ordered = page.following and self._order(shard, query, page.following)
            for batch in page.batches:
                yield batch._replace(record=batch.record + first_record)

    def _order(self, shard: Any, query: Any, place: Place) -> Any:
        return self._cluster.submit(
            Shard.page, shard, query, place, self._page_bytes, self._with_matches
        )

    def _query(self, patterns: Sequence[Pattern], options: Options) -> Any:
        return self._cluster.submit(keep, Order(uuid.uuid4().hex, patterns, options))

    def _ask_all(self, method: Any, *arguments: Any) -> list[Any]:
        asked = [self._cluster.submit(method, shard, *arguments) for shard in self._shards]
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
