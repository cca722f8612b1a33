"""Rows of one pattern that were found apart, brought into output order."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._search.listing.batch import Batch, stretches
from pmwed_slp._search.listing.matches import once

_COLUMNS = "record", "start", "end", "minus", "cost", "variant"
_LONGEST_HELD = 1 << 12


def taken(batch: Batch, rows: Ints | slice) -> Batch:
    return batch._replace(**{name: getattr(batch, name)[rows] for name in _COLUMNS})


def joined(batches: Sequence[Batch]) -> Batch:
    """Return all the rows in order, with just the variants that they use."""
    used, variants, count = [], [], 0
    for batch in batches:
        own, renumbered = np.unique(batch.variant, return_inverse=True)
        used.append(own)
        variants.append(renumbered + count)
        count += len(own)
    pairs = list(zip(batches, used, strict=True))
    columns = (np.concatenate([getattr(each, name) for each in batches]) for name in _COLUMNS[:-1])
    rows = Batch(
        batches[0].pattern,
        *columns,  # type: ignore[arg-type]
        np.concatenate(variants),
        Strings.joined([batch.cigars.chosen(own) for batch, own in pairs]),
        once(lambda: Strings.joined([batch.matches().chosen(own) for batch, own in pairs])),
    )  # type: ignore[call-arg]
    return taken(rows, np.lexsort((rows.minus, rows.end, rows.start, rows.record)))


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
        yield joined([batch, taken(few, slice(count))]) if count else batch
        few = taken(few, slice(count, None))
    if len(few.record):
        yield few


def best_per_record(batch: Batch) -> Batch:
    """The batch is in order. The result keeps no hold on the other rows, unless they are long."""
    gaps = _gaps(batch.cigars)[batch.variant]
    order = np.lexsort((batch.start - batch.end, gaps, batch.cost, batch.record))
    best = joined([taken(batch, order[np.diff(batch.record[order], prepend=-1) != 0])])
    if (batch.end - batch.start).max() > _LONGEST_HELD:
        return best
    return best._replace(matches=partial(Strings, *best.matches()))


def _gaps(cigars: Strings) -> Ints:
    each = (stretches(cigars.at(number)) for number in range(len(cigars.offsets) - 1))
    return np.array([sum(part[1] for part in own if part[0] not in b"=X") for own in each], int)
