"""The engines scan and seeds: from a plan to the sites that Verify must look at.

Both filters read the text forwards. For the minus strand they take the pattern's reverse
complement, and price each pair of letters as their complements.
"""

import functools
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Bytes, Ints, Rows, letters_of
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._search.contexts import Contexts
from pmwed_slp._search.corpus import Corpus
from pmwed_slp._search.grams import PATTERN_SLACK, SEED, choose_seeds, suspect_seeds
from pmwed_slp._search.lanes import (
    CLASSES,
    LANES,
    MARK,
    PIECE,
    ROW_BYTES,
    SATURATED,
    join_tables,
    scan,
    suspect_marks,
)
from pmwed_slp._search.plan import Plan
from pmwed_slp._search.query import Query
from pmwed_slp._search.sites import sites_of_suspects
from pmwed_slp._search.suspects import RANGE, Suspects
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import ALONE, Workers

_COMPLEMENTS = np.append(letters_of(COMPLEMENT), NO_LETTER)
_NO_SITES = np.empty(0, RANGE)
_CELLS_PER_CALL = 1 << 35
_CELLS_WORTH_THREADS = 1 << 26
_SHORT_SLOT, _LAST_SLOT_BONUS = 14, 3  # no slots follow the last, so a short one needs more letters


def _forwards(query: Query, window: Window) -> tuple[bytes, Bytes]:
    """Return the pattern as it reads in the forward text, and which of its letters are free."""
    letters, free = bytes(query.pattern), query.budget.free
    if window.minus:
        return letters.translate(COMPLEMENT)[::-1], free[_COMPLEMENTS[:-1]]
    return letters, free


def _reach(query: Query, window: Window) -> tuple[int, int]:
    """The windows of the hits in which some piece lies as if the pattern started at 0."""
    insertions, deletions = query.prices.insertions, query.prices.deletions
    if window.minus:
        without_gaps = query.length + window.before - window.size
        return without_gaps - deletions, without_gaps + insertions + 1
    return -window.before - insertions, -window.before + deletions + 1


def _sites(corpus: Corpus, contexts: Contexts, suspects: Suspects, window: Window) -> Rows:
    if not len(found := suspects.found()):
        return _NO_SITES
    return sites_of_suspects(corpus.grammar, corpus.family, contexts, found, window)


class ExactSeeds:
    """The seeds of one strand. `positions` is how many must be checked, or -1 if there are none."""

    def __init__(self, corpus: Corpus, query: Query, window: Window, plan: Plan) -> None:
        self._corpus, self._query, self._window = corpus, query, window
        letters, free = _forwards(query, window)
        self._pattern, self._grams = (
            letters_of(letters + bytes(PATTERN_SLACK)),
            corpus.grams(plan.gram),
        )
        spare = query.length - plan.pieces * (plan.gram + self._grams.stride - 1)
        bonus = min(_LAST_SLOT_BONUS, spare) if plan.size < _SHORT_SLOT else 0
        self._slots = np.arange(plan.pieces + 1) * (query.length - bonus) // plan.pieces
        self._slots[-1] = query.length
        self._seeds, width = np.empty(plan.pieces, SEED), corpus.contexts().width
        self.positions = choose_seeds(
            self._grams, width, self._pattern, free, self._slots, self._seeds
        )
        if free.any() or plan.size + _LAST_SLOT_BONUS + 1 > width:
            self._slots = self._slots[:0]  # the seeds are not their whole slots

    def sites(self) -> Rows:
        contexts, reach = self._corpus.contexts(), _reach(self._query, self._window)
        suspects = Suspects.of(contexts)
        suspect_seeds(
            suspects, contexts, self._grams, self._pattern, self._slots, self._seeds, reach
        )
        return _sites(self._corpus, contexts, suspects, self._window)


class SharedScan:
    """One pass over the contexts of one width, for several patterns and strands."""

    def __init__(
        self, corpus: Corpus, jobs: Sequence[tuple[Query, Window, Plan]], workers: Workers
    ) -> None:
        self._corpus, self._jobs, width = corpus, jobs, jobs[0][2].width
        self._contexts, lanes = corpus.contexts(width), corpus.lanes(width)
        tables, pieces, rows, self._firsts = [], [], 0, [0]
        for query, window, plan in jobs:
            letters, free = _forwards(query, window)
            table, allowed = _table(
                query.budget, plan.allowed, window.minus, lanes.classes.tobytes()
            )
            low, high = _reach(query, window)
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
                suspects = Suspects.of(self._contexts)
                suspect_marks(suspects, self._contexts, self._pieces, first, stop, self._marks)
                yield _sites(self._corpus, self._contexts, suspects, job[1])
            else:
                yield _NO_SITES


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
    as_priced: Ints = _COMPLEMENTS if minus else np.arange(NO_LETTER + 1)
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
