"""A search in two parts: the windows that lie whole in a record, and the *edge*, which an end cuts.

The first part is the ordinary search. The few rows of the edge are merged into its rows.
"""

import dataclasses
import itertools
from collections.abc import Callable, Iterator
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

MOST_EDGE_ROWS = 1 << 24  # of one pattern


class _Edge(NamedTuple):
    pattern: int
    hits: int
    rows: Batch | None  # None if there are none, or none are wanted


def with_ends(search: Search) -> Iterator[Listing]:
    panel, best = search.panel, search.panel.options.best
    if best:
        panel = panel.varied(wanted=Wanted.ROWS)  # even to count, since records are told by rows
    if panel.options.circular:
        panel = panel.varied(least_window=panel.windows[0].size)
        edges = _across_origins(search._replace(panel=panel))
    else:
        hanging = search._replace(panel=panel.overhanging(search.corpus))
        listings = overhanging_listings(hanging, panel.windows[0].before)
        edges = _edges(hanging, listings, lambda rows: with_soft_clips(rows, search.corpus.lengths))
    for inner in search._replace(panel=panel, whole=True).listings():
        own = list(itertools.islice(edges, len(inner.counts())))
        if not any(edge.hits for edge in own):
            yield inner
        else:
            yield _best_of_both(inner, own) if best else _Completed(inner, own)


def _across_origins(search: Search) -> Iterator[_Edge]:
    panel, seams = search.panel, Seams.of(search.corpus, search.panel.least_window)
    if panel.options.best:  # the earliest hit in a seam need not be the earliest in its record
        panel = panel.varied(options=dataclasses.replace(panel.options, best=False), report=LOCI)
    panel = panel.varied(patterns=[seams.adopted(pattern) for pattern in panel.patterns])
    search = search._replace(corpus=seams.corpus, panel=panel, whole=True)
    return _edges(search, search.listings(), seams.in_records)


def _edges(
    search: Search, listings: Iterator[Listing], finish: Callable[[Batch], Batch]
) -> Iterator[_Edge]:
    panel, first = search.panel, search.panel.first
    for listing in listings:
        counts, rows = listing.counts(), dict[int, list[Batch]]()
        if panel.traced and max(counts) > MOST_EDGE_ROWS:
            raise LimitError(
                f"{panel.query(first - panel.first).shown} has {max(counts):,} hits at the ends of "
                f"records, and at most {MOST_EDGE_ROWS:,} are listed; use --count, or a lower k"
            )
        for batch in listing.batches() if panel.traced else ():
            rows.setdefault(batch.pattern, []).append(finish(batch))
        for pattern, count in enumerate(counts, first):
            batches = rows.get(pattern)
            yield _Edge(pattern, count, joined(batches) if batches else None)
        first += len(counts)


class _Completed:
    def __init__(self, inner: Listing, edges: list[_Edge]) -> None:
        self._inner, self._edges = inner, edges
        self.held = inner.held + sum(edge.hits for edge in edges if edge.rows)

    def counts(self) -> list[int]:
        pairs = zip(self._inner.counts(), self._edges, strict=True)
        return [count + edge.hits for count, edge in pairs]

    def batches(self) -> Iterator[Batch]:
        for edge, own in _paired(self._inner, self._edges):
            yield from merged(own, edge.rows) if edge.rows else own


def _best_of_both(inner: Listing, edges: list[_Edge]) -> FewHits:
    counts, batches = [], []
    for edge, rows in _paired(inner, edges):
        own = [best_of([*rows, edge.rows])] if edge.rows else list(rows)
        counts.append(sum(len(batch.record) for batch in own))
        batches += own
    return FewHits(counts, batches)


def _paired(inner: Listing, edges: list[_Edge]) -> Iterator[tuple[_Edge, Iterator[Batch]]]:
    patterns = by_pattern(inner.batches(), edges[-1].pattern + 1, edges[0].pattern)
    return ((edge, own) for edge, (_, own) in zip(edges, patterns, strict=True))
