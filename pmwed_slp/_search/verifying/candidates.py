"""What the filters find: ranges of window starts, first in a context, then in its places' nodes.

Ranges of one context that lie close are joined, and once there are many, all are. So a pattern of
low complexity, whose every piece matches everywhere, yields no more ranges than the index has.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Int32s, Ints, Rows, row_type
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._search.corpus.bit_rows import START, field_of, prefetch_row, row_at
from pmwed_slp._search.corpus.contexts import (
    AFTER,
    BODY,
    BORROWER,
    FIRST_LOAN,
    FIRST_PLACE,
    HIGH,
    LOW,
    Contexts,
)
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.draft import NODE, OFFSET

RANGE = row_type("of low high")  # from low up to high, of a context or a node
ENOUGH = 1 << 17  # ranges; a stage that has made so many leaves its other jobs for later
_CLOSE = 16
_FEW = 1 << 10  # ranges that stay apart, since joining distant ones covers every start between
_COUNT, _JOBS = range(2)
_spare_buffers: list[Rows] = []  # for all corpora, since a circular search uses several


class ByJob(NamedTuple):
    """The ranges of some consecutive jobs. Job i of them has ranges[firsts[i] : firsts[i + 1]]."""

    ranges: Rows  # RANGE, of nodes
    firsts: Ints

    @classmethod
    def of_one(cls, ranges: Rows) -> "ByJob":
        return cls(ranges, np.array([0, len(ranges)]))

    @property
    def jobs(self) -> int:
        return len(self.firsts) - 1

    def part(self, first: int, stop: int) -> "ByJob":
        if not first and stop == len(self.firsts) - 1:
            return ByJob(self.ranges[: self.firsts[-1]], self.firsts)
        firsts = self.firsts[first : stop + 1]
        return ByJob(self.ranges[firsts[0] : firsts[-1]], firsts - firsts[0])


class Candidates(NamedTuple):
    in_contexts: Rows  # RANGE; of the present job
    latest: Int32s  # by context: 1 + its latest range, or 0
    state: Ints
    placed: ByJob


def gathered(
    corpus: Corpus, contexts: Contexts, jobs: int, note: Callable[[Candidates], object]
) -> ByJob:
    """Have `note` go through the jobs, or the first few of them, and return their candidates."""
    count = contexts.distinct.size

    def attempt(buffers: Rows) -> ByJob:
        placed, state = ByJob(buffers[0], np.zeros(jobs + 1, np.int64)), np.zeros(2, np.int64)
        with corpus.borrowed(("latest", count), lambda: np.zeros(count, np.int32)) as latest:
            note(Candidates(buffers[1], latest, state, placed))
        return placed.part(0, state[_JOBS])

    return with_buffers(attempt)


def with_buffers(attempt: Callable[[Rows], ByJob], least: int = 0) -> ByJob:
    """Call `attempt` with three buffers of RANGE, until they are large enough.

    Those of the usual size are kept, since fresh ones would take a quarter of a quick search.
    """

    def with_size(capacity: int) -> ByJob:
        if capacity > 2 * ENOUGH:
            return attempt(np.empty((3, capacity), RANGE))
        try:
            usual = _spare_buffers.pop()
        except IndexError:
            usual = np.empty((3, 2 * ENOUGH), RANGE)
        ranges, firsts = attempt(usual)
        found = ByJob(ranges.view(np.int64).copy().view(RANGE), firsts)
        _spare_buffers.append(usual)
        return found

    return with_growing_buffers(with_size, 2 * max(ENOUGH, least))


@step
def note_candidate(
    candidates: Candidates, contexts: Contexts, position: int, low: int, high: int
) -> None:
    """Note the windows that start from `low` up to `high` letters after a place in the text."""
    distinct, loans = contexts.distinct, contexts.loans
    context = row_at(distinct, contexts.landmarks, position)
    inside = position - field_of(distinct, context, START)
    if inside >= field_of(distinct, context, BODY):
        return  # past its body: the window that begins here is laid out elsewhere
    _note_in_context(candidates, context, low + inside, high + inside)
    first, stop = (
        field_of(distinct, context, FIRST_LOAN),
        field_of(distinct, context + 1, FIRST_LOAN),
    )
    for loan in range(first, stop):
        lent = inside - field_of(loans, loan, LOW)
        if lent >= 0 and inside < field_of(loans, loan, HIGH):
            start = lent + field_of(loans, loan, AFTER) - contexts.width
            _note_in_context(candidates, field_of(loans, loan, BORROWER), low + start, high + start)


@inline_step
def _note_in_context(candidates: Candidates, context: int, low: int, high: int) -> None:
    """The range is measured from the start of the context's body."""
    count = candidates.state[_COUNT]
    if candidates.latest[context]:
        known = candidates.in_contexts[candidates.latest[context] - 1]
        is_close = low < known.high + _CLOSE and known.low < high + _CLOSE
        is_repeat = known.high - known.low > 2 * (high - low)  # so it takes in every start anyway
        if is_close or (count >= len(candidates.latest) and (is_repeat or count >= _FEW)):
            known.low, known.high = min(known.low, low), max(known.high, high)
            return
    need_capacity(count + 1, len(candidates.in_contexts))
    new = candidates.in_contexts[count]
    new.of, new.low, new.high = context, low, high
    candidates.latest[context] = candidates.state[_COUNT] = count + 1


@inline_step
def end_job(candidates: Candidates, contexts: Contexts) -> bool:
    """Move the job's ranges to their contexts' places. Tell whether another job may follow."""
    (ranges, firsts), jobs = candidates.placed, candidates.state[_JOBS] + 1
    count, distinct, places = firsts[jobs - 1], contexts.distinct, contexts.places
    for number in range(candidates.state[_COUNT]):
        prefetch_row(places, field_of(distinct, candidates.in_contexts[number].of, FIRST_PLACE))
    for number in range(candidates.state[_COUNT]):
        found = candidates.in_contexts[number]
        candidates.latest[found.of] = 0
        first = field_of(distinct, found.of, FIRST_PLACE)
        stop = field_of(distinct, found.of + 1, FIRST_PLACE)
        need_capacity(count + stop - first, len(ranges))
        for place in range(first, stop):
            new, offset = ranges[count], field_of(places, place, OFFSET)
            new.low, new.high = offset + found.low, offset + found.high
            new.of, count = field_of(places, place, NODE), count + 1
    firsts[jobs], candidates.state[_JOBS], candidates.state[_COUNT] = count, jobs, 0
    return count < ENOUGH or jobs < 2  # the first pattern gets both its strands
