"""The engine scan: one pass over the contexts finds the pieces of several patterns."""

import functools
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._arrays import Bytes, Ints, Rows, letters_of
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.lanes import CLASSES, LANES
from pmwed_slp._search.engines.filtering import (
    AS_COMPLEMENTS,
    NO_SITES,
    forwards,
    reach_of,
    sites_of,
)
from pmwed_slp._search.engines.plan import Plan
from pmwed_slp._search.engines.sellers import (
    MARK,
    PIECE,
    ROW_BYTES,
    SATURATED,
    join_tables,
    note_marks,
    scan,
)
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.candidates import Candidates
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import ALONE, Workers

_CELLS_PER_CALL = 1 << 35
_CELLS_WORTH_THREADS = 1 << 26


class SharedScan:
    """One pass over the contexts of one width, for several patterns and strands."""

    def __init__(
        self, corpus: Corpus, jobs: Sequence[tuple[Query, Window, Plan]], workers: Workers
    ) -> None:
        self._corpus, self._jobs, width = corpus, jobs, jobs[0][2].width
        self._contexts, lanes = corpus.contexts(width), corpus.lanes(width)
        tables, pieces, rows, self._firsts = [], [], 0, [0]
        for query, window, plan in jobs:
            letters, free = forwards(query, window)
            table, allowed = _table(
                query.budget, plan.allowed, window.minus, lanes.classes.tobytes()
            )
            low, high = reach_of(query, window)
            alike = query.prices.insertion == query.prices.deletion != 0
            for start in _piece_starts(letters, free, plan):
                tables.append(table[[NO_LETTER, *letters[start : start + plan.size][::-1]]])
                reach = low - start, high - start
                if start == 0 and not window.minus:  # the piece starts where the hit does
                    reach = -window.before, 1 - window.before
                pieces.append((rows, plan.size, allowed, alike, *reach))
                rows += plan.size + 1
            self._firsts.append(len(pieces))
        self._pieces = np.array(pieces, PIECE)
        cells = rows * self._contexts.size
        workers = workers if cells > _CELLS_WORTH_THREADS else ALONE
        parts = workers.split(lanes.blocks, lanes.blocks * _CELLS_PER_CALL // max(cells, 1))
        scan_part = functools.partial(scan, lanes, join_tables(tables), self._pieces)
        marks = list(workers.map(scan_part, parts)) or [np.empty(0, MARK)]
        self._marks = np.concatenate(marks) if len(marks) > 1 else marks[0]
        self._marked = np.bincount(self._marks["piece"], minlength=len(pieces)).tolist()

    def sites(self) -> Iterator[Rows]:
        """Yield those of each job."""
        for job, (first, stop) in zip(self._jobs, pairwise(self._firsts), strict=True):
            if any(self._marked[first:stop]):
                candidates = Candidates.of(self._contexts)
                note_marks(candidates, self._contexts, self._pieces, first, stop, self._marks)
                yield sites_of(self._corpus, self._contexts, candidates, job[1])
            else:
                yield NO_SITES


def _piece_starts(letters: bytes, free: Bytes, plan: Plan) -> list[int]:
    """In each slot, where the piece with the fewest free letters starts."""
    slots = [piece * len(letters) // plan.pieces for piece in range(plan.pieces + 1)]
    if not free.any():
        return slots[:-1]
    so_far = np.append(0, np.cumsum(free[letters_of(letters)], dtype=np.int64))
    within = so_far[plan.size :] - so_far[: -plan.size]
    return [
        start + int(within[start : end - plan.size + 1].argmin()) for start, end in pairwise(slots)
    ]


@functools.lru_cache(maxsize=64)
def _table(budget: Budget, allowed: int, minus: bool, classes: bytes) -> tuple[Bytes, int]:
    """Return the scan's row for each letter of the pattern, and what a piece may cost in them."""
    scale = allowed // (SATURATED - 1) + 1
    as_priced: Ints = AS_COMPLEMENTS if minus else np.arange(NO_LETTER + 1)
    units = budget.units[budget.rows]
    costs = np.where(units > allowed, SATURATED, units // scale)
    by_class = np.full((len(costs), CLASSES), SATURATED)
    for letter in budget.columns[:-1]:
        column = by_class[:, classes[letter]]
        np.minimum(column, costs[:, as_priced[letter]], out=column)
    table, rows = np.empty((NO_LETTER + 1, ROW_BYTES), np.uint8), as_priced[budget.rows]
    table[rows, :LANES] = np.tile(by_class, LANES // CLASSES)
    table[rows, LANES:] = costs[:, NO_LETTER:]
    return table, allowed // scale
