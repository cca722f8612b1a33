"""The letters on both sides of each hit. They differ by row, so each row becomes a variant."""

import itertools
import operator
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from pmwed_slp._arrays import Ints, runs_within
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._errors import UsageError
from pmwed_slp._search.listing.batch import Batch, once, side_by_side

_LETTERS_AT_ONCE = 1 << 22


def checked_flank(flank: Any) -> int:
    if isinstance(flank, bool) or not hasattr(flank, "__index__") or operator.index(flank) < 0:
        raise UsageError(f"flank is {flank!r}; give a whole number of letters, 0 or more")
    return min(operator.index(flank), MAX_LENGTH)


def with_flanks(
    text: Searchable, batches: Iterable[Batch], size: int, circular: bool
) -> Iterator[Batch]:
    """A flank stops at its record's end, unless that is a circle."""
    for patterns, rows in side_by_side(batches):
        starts, ends = _sides(rows, size)
        if not circular:
            starts, ends = starts.clip(0), np.minimum(ends, text.records.lengths[rows.record, None])
        letters = (ends - starts).sum(axis=1) + rows.end - rows.start
        for some in runs_within(letters.clip(max=_LETTERS_AT_ONCE), _LETTERS_AT_ONCE - 1):
            own = slice(some.start, some.stop)
            part = _by_row(rows.chosen(own))
            sides = starts[own].ravel(), ends[own].ravel()
            places = Places(part.record.repeat(2), *sides, part.minus.repeat(2))
            part = part._replace(flanks=Texts(text, circular).letters(places))
            yield from _by_pattern(part, patterns[own])


def _sides(rows: Batch, size: int) -> tuple[Ints, Ints]:
    """Return the starts and ends in [row, side], where the side before the pattern comes first."""
    left, right = rows.start - size, rows.end
    starts = np.where(rows.minus, [right, left], [left, right]).T
    return starts, starts + size


def _by_row(rows: Batch) -> Batch:
    return rows._replace(
        variant=np.arange(len(rows.variant)),
        cigars=rows.cigars.chosen(rows.variant),
        matches=once(lambda: rows.matches().chosen(rows.variant)),
    )


def _by_pattern(rows: Batch, patterns: Ints) -> Iterator[Batch]:
    bounds = np.flatnonzero(np.diff(patterns, prepend=-1, append=-1)).tolist()
    for first, stop in itertools.pairwise(bounds):
        yield rows.chosen(slice(first, stop))._replace(pattern=int(patterns[first]))
