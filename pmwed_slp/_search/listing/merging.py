"""Rows of one pattern that were found apart, brought into output order."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pmwed_slp._arrays import Strings
from pmwed_slp._search.listing.batch import Batch, held
from pmwed_slp._search.listing.best import best_in
from pmwed_slp._search.listing.matches import once

_COLUMNS = "record", "start", "end", "minus", "cost"
_LONGEST_HELD = 1 << 12


def joined(batches: Sequence[Batch]) -> Batch:
    """Return all the rows in order, with just the variants that they use."""
    used, variants, count = [], [], 0
    for batch in batches:
        own, renumbered = np.unique(batch.variant, return_inverse=True)
        used.append(own)
        variants.append(renumbered + count)
        count += len(own)
    pairs = list(zip(batches, used, strict=True))
    columns = (np.concatenate([getattr(each, name) for each in batches]) for name in _COLUMNS)
    rows = Batch(
        batches[0].pattern,
        *columns,  # type: ignore[arg-type]
        np.concatenate(variants),
        Strings.joined([batch.cigars.chosen(own) for batch, own in pairs]),
        once(lambda: Strings.joined([batch.matches().chosen(own) for batch, own in pairs])),
    )  # type: ignore[call-arg]
    return rows.chosen(np.lexsort((rows.minus, rows.end, rows.start, rows.record)))


def merged(many: Iterable[Batch], few: Batch) -> Iterator[Batch]:
    """Both are in order."""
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
    """Return each record's best row. Unless matches are long, it keeps no hold on the others."""
    best = joined([best_in(joined(batches))[0]])
    if (best.end - best.start).max() > _LONGEST_HELD:
        return best
    return best._replace(matches=held(best.matches()))
