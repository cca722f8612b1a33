"""A panel's candidates: each job goes through the filter of its plan, with the others of that plan.

A filter stops when it holds enough, so the candidates come for a few patterns at a time.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, nth_copies
from pmwed_slp._search.engines.filtering import Filtered
from pmwed_slp._search.verifying.candidates import ENOUGH, RANGE, ByJob

_DONE = -1


class CandidateSpans(NamedTuple):
    """The candidates of the next few patterns. Job i has those from spans[i, 0] to spans[i, 1]."""

    candidates: Rows  # RANGE
    spans: Ints

    @classmethod
    def of(cls, by_job: ByJob) -> "CandidateSpans":
        spans = np.empty((by_job.jobs, 2), np.int64)
        spans[:, 0], spans[:, 1] = by_job.firsts[:-1], by_job.firsts[1:]
        return cls(by_job.ranges, spans)


def filter_jobs(
    run_plan: Callable[[int, Ints], Filtered], first_plans: Ints, per_pattern: int
) -> Iterator[CandidateSpans]:
    """Each pattern begins with the plan of its number. A job that one declines goes to the next."""
    plan_of = first_plans.repeat(per_pattern)
    spans, held, count = np.zeros((len(plan_of), 2), np.int64), [], 0
    first = due = 0  # the first job that is not handed on, and the first that is not filtered
    while first < len(plan_of):
        jobs = (plan_of == plan_of[due]).nonzero()[0].copy()
        found, declined = run_plan(plan_of[due], jobs)
        if found.jobs == len(plan_of) and not np.count_nonzero(declined):
            yield CandidateSpans.of(found)
            return
        jobs = jobs[: found.jobs]
        spans[jobs], count = CandidateSpans.of(found).spans + count, count + len(found.ranges)
        held.append(found.ranges.view(np.int64))  # NumPy copies rows a field at a time
        plan_of[jobs] = np.where(declined[: found.jobs], plan_of[jobs] + 1, _DONE)
        due = int(np.append(plan_of != _DONE, True).argmax())
        ready = due - due % per_pattern
        if ready > first and (count >= ENOUGH or ready == len(plan_of)):
            yield CandidateSpans(ranges := np.concatenate(held).view(RANGE), spans[first:ready])
            later, first = spans[ready:], ready
            sizes = later[:, 1] - later[:, 0]
            held = [ranges.take(later[:, 0].repeat(sizes) + nth_copies(sizes)).view(np.int64)]
            later[:, 1], count = sizes.cumsum(), int(sizes.sum())
            later[:, 0] = later[:, 1] - sizes
