"""A panel's candidates: each job goes through the filter of its plan, with the others of that plan.

The filters stop when they hold enough, so a panel may come in several turns.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, nth_copies
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.filtering import Filtered
from pmwed_slp._search.engines.plan import NO_SEARCH, Plan
from pmwed_slp._search.panel import Panel, Strands
from pmwed_slp._search.verifying.candidates import ENOUGH, RANGE, ByJob
from pmwed_slp._search.verifying.sites import every_window
from pmwed_slp._search.workers import Workers

_DONE = -1


class Turn(NamedTuple):
    """Job i of the next patterns has the candidates from spans[i, 0] up to spans[i, 1]."""

    candidates: Rows  # RANGE
    spans: Ints

    @classmethod
    def of(cls, by_job: ByJob) -> "Turn":
        spans = np.empty((by_job.jobs, 2), np.int64)
        spans[:, 0], spans[:, 1] = by_job.firsts[:-1], by_job.firsts[1:]
        return cls(by_job.ranges, spans)


def turns(
    corpus: Corpus,
    panel: Panel,
    strands: Strands,
    plans: Sequence[Plan],
    by_pattern: Ints,
    workers: Workers,
) -> Iterator[Turn]:
    """A job that its plan declines goes on to the next of `plans`."""
    per_pattern = len(panel.windows)
    plan_of = by_pattern.repeat(per_pattern)
    spans, held, count = np.zeros((len(plan_of), 2), np.int64), [], 0
    first = due = 0  # the first job that is not handed on, and the first that is not filtered
    while first < len(plan_of):
        jobs = (plan_of == plan_of[due]).nonzero()[0].copy()
        found, declined = _filter(corpus, panel, strands, jobs, plans[plan_of[due]], workers)
        if found.jobs == len(plan_of) and not np.count_nonzero(declined):
            yield Turn.of(found)
            return
        jobs = jobs[: found.jobs]
        spans[jobs], count = Turn.of(found).spans + count, count + len(found.ranges)
        held.append(found.ranges.view(np.int64))  # NumPy copies rows a field at a time
        plan_of[jobs] = np.where(declined[: found.jobs], plan_of[jobs] + 1, _DONE)
        due = int(np.append(plan_of != _DONE, True).argmax())
        ready = due - due % per_pattern
        if ready > first and (count >= ENOUGH or ready == len(plan_of)):
            yield Turn(ranges := np.concatenate(held).view(RANGE), spans[first:ready])
            later, first = spans[ready:], ready
            sizes = later[:, 1] - later[:, 0]
            held = [ranges.take(later[:, 0].repeat(sizes) + nth_copies(sizes)).view(np.int64)]
            later[:, 1], count = sizes.cumsum(), int(sizes.sum())
            later[:, 0] = later[:, 1] - sizes


def _filter(
    corpus: Corpus, panel: Panel, strands: Strands, jobs: Ints, plan: Plan, workers: Workers
) -> Filtered:
    """Each filter is imported when it is first used, as most searches need just one."""
    if plan.parts:
        from pmwed_slp._search.engines.near_seeds import look_up_neighbours

        return look_up_neighbours(corpus, panel, strands, jobs, plan)
    if plan.gram:
        from pmwed_slp._search.engines.seeds import look_up_seeds

        return look_up_seeds(corpus, panel, strands, jobs, plan)
    if plan.pieces:
        from pmwed_slp._search.engines.scan import JOBS_PER_PASS, scan_contexts

        return scan_contexts(corpus, panel, strands, jobs[:JOBS_PER_PASS], plan, workers)
    ranges = np.empty(0, RANGE) if plan is NO_SEARCH else every_window(corpus)
    count = min(len(jobs), 2 + ENOUGH // (len(ranges) + 1))
    everywhere = ByJob(np.tile(ranges, count), np.arange(count + 1) * len(ranges))
    return Filtered(everywhere, np.zeros(count, np.uint8))
