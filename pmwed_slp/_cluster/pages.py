"""A shard's rows in pages of bounded size, any of which can be made again after a failure.

A *place* is a pattern's number and how many of its rows have been delivered. A pager that stands
at or before a place goes on from there; a new one repeats only that pattern's search.
"""

from collections.abc import Iterator
from typing import NamedTuple

from pmwed_slp._arrays import Strings
from pmwed_slp._collection.shards import ExtractedMatches
from pmwed_slp._search.listing.batch import Batch

Place = tuple[int, int]
START: Place = (0, 0)

_ROW_COLUMNS = ("record", "start", "end", "minus", "cost", "variant")


class Page(NamedTuple):
    batches: list[Batch]
    following: Place | None  # None on the last page


class Pager:
    def __init__(self, batches: Iterator[Batch], first_pattern: int) -> None:
        """`batches` come from a search for the patterns from `first_pattern` on."""
        self.place = (first_pattern, 0)
        self._batches = batches
        self._first_pattern = first_pattern

    def page(self, place: Place, page_bytes: int, with_matches: bool) -> Page:
        taken, size = [], 0
        for batch in self._batches:
            pattern = self._first_pattern + batch.pattern
            before = self.place[1] if pattern == self.place[0] else 0
            self.place = (pattern, before + len(batch.record))
            if self.place <= place:
                continue
            delivered = max(0, place[1] - before) if pattern == place[0] else 0
            rows = {name: getattr(batch, name)[delivered:].copy() for name in _ROW_COLUMNS}
            matches = ExtractedMatches(batch, with_matches)
            taken.append(batch._replace(pattern=pattern, matches=matches, **rows))
            size += sum(column.nbytes for column in rows.values())
            size += _size(batch.cigars) + matches.size
            if size >= page_bytes:
                return Page(taken, self.place)
        return Page(taken, None)


def _size(strings: Strings) -> int:
    return strings.data.nbytes + strings.offsets.nbytes
