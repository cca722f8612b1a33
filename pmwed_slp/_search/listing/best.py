"""The best hit of each record, from rows that may hold several."""

from collections.abc import Iterable, Iterator

import numpy as np

from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.listing.batch import Batch

_ZERO, _NINE, _EQUAL, _SUBSTITUTION = b"09=X"


def best_per_record(batches: Iterable[Batch]) -> Iterator[Batch]:
    """The rows come by pattern and record."""
    pending, pending_rank = None, list[int]()
    for batch in batches:
        batch, ranks = best_in(batch)
        if pending is not None:
            if (pending.pattern, pending.record[-1]) == (batch.pattern, batch.record[0]):
                if ranks[:, 0].tolist() < pending_rank:
                    pending = pending.chosen(slice(-1))
                elif len(batch.record) > 1:
                    batch = batch.chosen(slice(1, None))
                else:
                    continue
            if len(pending.record):
                yield pending
        pending, pending_rank = batch, ranks[:, -1].tolist()
    if pending is not None:
        yield pending


def best_in(batch: Batch) -> tuple[Batch, Ints]:
    """Return each record's best row, and the columns by which those are ranked."""
    gaps = np.zeros(len(batch.variant), np.int64)
    _count_gaps(batch.cigars, np.ascontiguousarray(batch.variant), gaps)
    ranks = np.array([batch.cost, gaps, batch.start - batch.end, batch.start, batch.minus])
    order = np.lexsort((*ranks[::-1], batch.record))
    best = order[np.diff(batch.record[order], prepend=-1) != 0]
    return batch.chosen(best), ranks[:, best]


@kernel
def _count_gaps(cigars: Strings, variants: Ints, gaps: Ints) -> None:
    for row, variant in enumerate(variants):
        count = 0
        for letter in cigars.data[cigars.offsets[variant] : cigars.offsets[variant + 1]]:
            if _ZERO <= letter <= _NINE:
                count = 10 * count + letter - _ZERO
            else:
                gaps[row] += count * (letter != _EQUAL and letter != _SUBSTITUTION)
                count = 0
