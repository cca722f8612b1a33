"""A search with circular records or overhang, in two parts whose rows are merged.

The ordinary search covers the windows that lie whole within a record. The windows that an end of a
record cuts are searched apart, by `seams` or `overhang`.
"""

import dataclasses
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from pmwed_slp._align.verify import LOCI
from pmwed_slp._errors import LimitError
from pmwed_slp._search.ends.overhang import overhanging_listings, with_soft_clips
from pmwed_slp._search.ends.seams import Seams
from pmwed_slp._search.listing.batch import Batch, by_pattern
from pmwed_slp._search.listing.merging import best_of, joined, merged
from pmwed_slp._search.listing.panel_hits import FewHits, Listing
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.stages import Search

MOST_END_ROWS = 1 << 24  # of one pattern


class _EndHits(NamedTuple):
    pattern: int
    hits: int
    rows: Batch | None  # None if there are none, or none are wanted


def with_ends(search: Search) -> Iterator[Listing]:
    panel, best = search.panel, search.panel.options.best
    if best:
        panel = panel.varied(wanted=Wanted.ROWS)  # even to count: only rows name their records
    if panel.options.circular:
        panel = panel.varied(least_window=panel.windows[0].size)
        at_ends = _across_origins(search._replace(panel=panel))
    else:
        hanging = search._replace(panel=panel.overhanging(search.corpus))
        listings = overhanging_listings(hanging, panel.windows[0].before)
        at_ends = _end_hits(hanging, listings, partial(with_soft_clips, search.corpus.lengths))
    for inner in search._replace(panel=panel, whole=True).listings():
        own = list(itertools.islice(at_ends, len(inner.counts())))
        if not any(ends.hits for ends in own):
            yield inner
        else:
            yield _best_of_both(inner, own) if best else _Merged(inner, own)


def _across_origins(search: Search) -> Iterator[_EndHits]:
    panel, seams = search.panel, Seams.of(search.corpus, search.panel.least_window)
    if panel.options.best:  # the earliest hit in a seam need not be the earliest in its record
        panel = panel.varied(options=dataclasses.replace(panel.options, best=False), report=LOCI)
    panel = panel.varied(patterns=[seams.adopted(pattern) for pattern in panel.patterns])
    search = search._replace(corpus=seams.corpus, panel=panel, whole=True)
    return _end_hits(search, search.listings(), seams.in_records)


def _end_hits(
    search: Search, listings: Iterator[Listing], finish: Callable[[Batch], Batch]
) -> Iterator[_EndHits]:
    panel, first = search.panel, search.panel.first
    for listing in listings:
        counts, rows = listing.counts(), dict[int, list[Batch]]()
        if panel.traced and max(counts) > MOST_END_ROWS:
            raise LimitError(
                f"{panel.query(first - panel.first).shown} has {max(counts):,} hits at the ends of "
                f"records, and at most {MOST_END_ROWS:,} are listed; use --count, or a lower k"
            )
        for batch in listing.batches() if panel.traced else ():
            rows.setdefault(batch.pattern, []).append(finish(batch))
        for pattern, count in enumerate(counts, first):
            batches = rows.get(pattern)
            yield _EndHits(pattern, count, joined(batches) if batches else None)
        first += len(counts)


class _Merged:
    def __init__(self, inner: Listing, at_ends: list[_EndHits]) -> None:
        self._inner, self._end_hits = inner, at_ends
        self.held = inner.held + sum(ends.hits for ends in at_ends if ends.rows)

    def counts(self) -> list[int]:
        pairs = zip(self._inner.counts(), self._end_hits, strict=True)
        return [count + ends.hits for count, ends in pairs]

    def batches(self) -> Iterator[Batch]:
        for ends, own in _paired(self._inner, self._end_hits):
            yield from merged(own, ends.rows) if ends.rows else own


def _best_of_both(inner: Listing, at_ends: list[_EndHits]) -> FewHits:
    counts, batches = [], []
    for ends, rows in _paired(inner, at_ends):
        own = [best_of([*rows, ends.rows])] if ends.rows else list(rows)
        counts.append(sum(len(batch.record) for batch in own))
        batches += own
    return FewHits(counts, batches)


def _paired(inner: Listing, at_ends: list[_EndHits]) -> Iterator[tuple[_EndHits, Iterator[Batch]]]:
    patterns = by_pattern(inner.batches(), at_ends[-1].pattern + 1, at_ends[0].pattern)
    return ((ends, own) for ends, (_, own) in zip(at_ends, patterns, strict=True))
