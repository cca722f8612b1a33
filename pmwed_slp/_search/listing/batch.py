"""The form in which the rows of a search travel, and the ways to read it."""

import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints, Strings
from pmwed_slp._errors import LimitError

_ENOUGH_ROWS = 1 << 11  # to repay the interpreter's work for a batch
_OPERATION = re.compile(rb"(\d+)([=XIDS])")


class Batch(NamedTuple):
    """Consecutive rows of one pattern, in output order.

    Rows with the same alignment and matched letters may share a *variant*, which indexes `cigars`
    and `matches()`. Both read in the pattern's direction, and may hold other patterns' too.
    """

    pattern: int  # its place among the patterns searched together
    record: Ints
    start: Ints
    end: Ints
    minus: Ints  # 1 on the minus strand
    cost: Ints  # in millionths
    variant: Ints
    cigars: Strings
    matches: Callable[[], Strings]  # extracts them; raises LimitError if they cannot be held
    flanks: Strings | None = None  # if asked for: the letters before and after each variant

    def chosen(self, rows: Ints | Bools | slice) -> "Batch":
        record, start, end, minus, cost, variant = (column[rows] for column in self[1:7])
        return Batch(self.pattern, record, start, end, minus, cost, variant, *self[7:])


def held(matches: Strings) -> Callable[[], Strings]:
    """Return a `Batch.matches` that can be pickled, and needs no index."""
    return functools.partial(Strings, *matches)


def once(make: Callable[[], Strings]) -> Callable[[], Strings]:
    """As functools.cache, which takes twenty times as long to set up."""
    made: list[Strings] = []

    def remembered() -> Strings:
        if not made:
            made.append(make())
        return made[0]

    return remembered


def with_used_variants(batch: Batch, extract: Callable[[Ints], Strings] | None = None) -> Batch:
    """Drop the variants that no row uses, and renumber the others.

    `extract` returns the matches of some old variants, for when those of all would be too long.
    """
    used, variant = np.unique(batch.variant, return_inverse=True)
    all_matches = batch.matches
    matches = once(lambda: extract(used) if extract else all_matches().chosen(used))
    return batch._replace(variant=variant, cigars=batch.cigars.chosen(used), matches=matches)


def too_many_hits(count: int, most: int) -> LimitError:
    return LimitError(
        f"there are {count:,} hits or more, and Hits holds at most {most:,}; "
        "use count (--count) or occurrences, or stream them with batches or the command line"
    )


def by_pattern(
    batches: Iterable[Batch], patterns: int, done: int = 0
) -> Iterator[tuple[int, Iterator[Batch]]]:
    """Yield every pattern from `done` on with its batches, if any."""
    for pattern, own in itertools.groupby(batches, attrgetter("pattern")):
        yield from ((without, iter(())) for without in range(done, pattern))
        yield pattern, own
        done = pattern + 1
    yield from ((without, iter(())) for without in range(done, patterns))


def side_by_side(batches: Iterable[Batch]) -> Iterator[tuple[Ints, Batch]]:
    """Join small neighbours that share their variants, and give each row's pattern with them."""
    waiting, rows = list[Batch](), 0
    for batch in batches:
        if waiting and (
            batch.cigars is not waiting[0].cigars or batch.matches is not waiting[0].matches
        ):
            yield _as_one(waiting)
            waiting, rows = [], 0
        waiting.append(batch)
        if (rows := rows + len(batch.record)) >= _ENOUGH_ROWS:
            yield _as_one(waiting)
            waiting, rows = [], 0
    if waiting:
        yield _as_one(waiting)


def _as_one(batches: list[Batch]) -> tuple[Ints, Batch]:
    numbers, *columns, cigars, matches, flanks = zip(*batches, strict=True)
    patterns = np.repeat(numbers, list(map(len, columns[0])))
    if len(batches) == 1:
        return patterns, batches[0]
    shared = cigars[0], matches[0], flanks[0]
    return patterns, Batch._make([numbers[0], *map(np.concatenate, columns), *shared])


def stretches(cigar: bytes) -> Iterator[tuple[bytes, int, int, int]]:
    """Yield each operation with its length and its starts in the pattern and in the match."""
    in_pattern = in_match = 0
    for digits, operation in _OPERATION.findall(cigar):
        count = int(digits)
        yield operation, count, in_pattern, in_match
        in_pattern += 0 if operation == b"D" else count
        in_match += 0 if operation in b"IS" else count
