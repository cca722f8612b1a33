"""Rows of one pattern that were found apart, brought into output order."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pmwed_slp._arrays import Strings
from pmwed_slp._search.listing.batch import Batch, held, once, with_used_variants
from pmwed_slp._search.listing.best import best_in

_COLUMNS = "record", "start", "end", "minus", "cost"
_LONGEST_HELD = 1 << 12


def joined(batches: Sequence[Batch]) -> Batch:
    """Return all the rows in order, with just the variants that they use."""
    parts = [with_used_variants(batch) for batch in batches]
    firsts = np.cumsum([0, *(len(part.cigars.offsets) - 1 for part in parts[:-1])])
    columns = [np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS]
    variant = np.concatenate([it.variant + first for it, first in zip(parts, firsts, strict=True)])
    cigars = Strings.joined([part.cigars for part in parts])
    matches = once(lambda: Strings.joined([part.matches() for part in parts]))
    rows = Batch._make([parts[0].pattern, *columns, variant, cigars, matches, None])
    return rows.chosen(np.lexsort((rows.minus, rows.end, rows.start, rows.record)))


def merged(many: Iterable[Batch], few: Batch) -> Iterator[Batch]:
    """Insert a few sorted rows into a sorted stream of batches."""
    for batch in many:
        if not len(batch.record):
            continue
        earlier = np.zeros(len(few.record), bool)
        for name in ("minus", "end", "start", "record"):
            ours, last = getattr(few, name), getattr(batch, name)[-1]
            earlier = (ours < last) | ((ours == last) & earlier)
        count = int(earlier.sum())
        yield joined([batch, few.chosen(slice(count))]) if count else batch
        few = few.chosen(slice(count, None))
    if len(few.record):
        yield few


def best_of(batches: Sequence[Batch]) -> Batch:
    """Return each record's best row. Short matches are extracted now, to free the other rows."""
    best = joined([best_in(joined(batches))[0]])
    if (best.end - best.start).max() > _LONGEST_HELD:
        return best
    return best._replace(matches=held(best.matches()))
