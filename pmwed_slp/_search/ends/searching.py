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
from pmwed_slp._search.ends.origin_filter import possible_records
from pmwed_slp._search.ends.overhang import overhanging_listings, with_soft_clips
from pmwed_slp._search.ends.seams import GROUP_SYMBOLS, Seams, seams_in_groups, shared_seams
from pmwed_slp._search.listing.batch import Batch, by_pattern
from pmwed_slp._search.listing.merging import best_of, joined, merged
from pmwed_slp._search.listing.panel_hits import FewHits, Listing
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.stages import Search
from pmwed_slp._threads import thread_count

_MOST_END_ROWS = 1 << 24  # of one pattern


class _EndHits(NamedTuple):
    pattern: int
    hits: int
    rows: Batch | None  # None if there are none, or none are wanted


def with_ends(search: Search) -> Iterator[Listing]:
    panel, best = search.panel, search.panel.options.best
    if best:
        panel = panel.varied(wanted=Wanted.ROWS)  # even to count: only rows name their records
    if panel.options.circular:
        shared = shared_seams(search.corpus, panel.windows[0].size)
        panel = panel.varied(least_window=shared.window if shared else panel.windows[0].size)
        around = search._replace(panel=panel)
        at_ends = _in_seams(around, shared) if shared else _in_groups_of_seams(around)
    else:
        hanging = search._replace(panel=panel.overhanging(search.corpus))
        listings = overhanging_listings(hanging, panel)
        at_ends = _end_hits(hanging, listings, partial(with_soft_clips, search.corpus.lengths))
    for inner in search._replace(panel=panel, whole=True).listings():
        own = list(itertools.islice(at_ends, len(inner.counts())))
        if not any(ends.hits for ends in own):
            yield inner
        else:
            yield _best_of_both(inner, own) if best else _Merged(inner, own)


def _in_groups_of_seams(search: Search) -> Iterator[_EndHits]:
    corpus, panel = search.corpus, search.panel
    counts, rows = [0] * len(panel), [list[Batch]() for _ in range(len(panel))]
    # Other threads may be at work on other patterns, each with a group of its own.
    symbols = GROUP_SYMBOLS // min(thread_count(panel.options.threads), search.demand, 16)
    records = possible_records(corpus, panel, panel.least_window)
    groups = seams_in_groups(corpus, records, panel.least_window, symbols)
    for found in itertools.chain.from_iterable(map(partial(_in_seams, search), groups)):
        number = found.pattern - panel.first
        counts[number] += found.hits
        _check_listable(panel, number, counts[number])
        rows[number] += [found.rows] if found.rows else []
    for number, own in enumerate(rows):
        yield _EndHits(panel.first + number, counts[number], joined(own) if own else None)


def _in_seams(search: Search, seams: Seams) -> Iterator[_EndHits]:
    panel, in_records = search.panel, partial(seams.in_records, search.corpus)
    if panel.options.best:  # the earliest hit in a seam need not be the earliest in its record
        panel = panel.varied(options=dataclasses.replace(panel.options, best=False), report=LOCI)
    panel = panel.varied(patterns=[seams.adopted(pattern) for pattern in panel.patterns])
    search = search._replace(corpus=seams.corpus, panel=panel, whole=True)
    return _end_hits(search, search.listings(), in_records)


def _end_hits(
    search: Search, listings: Iterator[Listing], finish: Callable[[Batch], Batch]
) -> Iterator[_EndHits]:
    panel, first = search.panel, search.panel.first
    for listing in listings:
        counts, rows = listing.counts(), dict[int, list[Batch]]()
        for number, count in enumerate(counts, first - panel.first):
            _check_listable(panel, number, count)
        for batch in listing.batches() if panel.traced else ():
            rows.setdefault(batch.pattern, []).append(finish(batch))
        for pattern, count in enumerate(counts, first):
            batches = rows.get(pattern)
            yield _EndHits(pattern, count, joined(batches) if batches else None)
        first += len(counts)


def _check_listable(panel: Panel, number: int, hits: int) -> None:
    if panel.traced and hits > _MOST_END_ROWS:
        raise LimitError(
            f"{panel.query(number).shown} has {hits:,} hits at the ends of records, and at most "
            f"{_MOST_END_ROWS:,} are listed; use --count, or a lower k"
        )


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
