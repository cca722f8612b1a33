"""The engine scan: it looks in all contexts for pieces with errors, or verifies everything."""

import math

import numpy as np

from pmwed_slp._errors import LimitError
from pmwed_slp._search.corpus.contexts import WIDTHS
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.filtering import Filtered, Jobs
from pmwed_slp._search.engines.plan import EveryWindow, FilterPlan, Pieces, Scan
from pmwed_slp._search.planning.engine import FEATURES, Engine, Support, Task
from pmwed_slp._search.planning.estimates import Estimator
from pmwed_slp._search.verifying.candidates import ENOUGH, RANGE, ByJob
from pmwed_slp._search.verifying.sites import every_window

LONGEST_FOR_FILTERS = 1 << 28


class ScanEngine(Engine):
    name, features = "scan", FEATURES

    def within_limits(self, task: Task) -> Support:
        if task.query.length <= LONGEST_FOR_FILTERS:
            return Support()
        beyond = f"Beyond {LONGEST_FOR_FILTERS:,} there is only the engine pillar"
        return Support(f"has {task.query.length:,} letters. {beyond}", error=LimitError)

    def estimate(self, task: Task) -> list[FilterPlan]:
        model = Estimator.of(task)
        return task.corpus.remembered((model, Scan), lambda: _scans(task.corpus, model))

    def estimate_sieve(self, model: Estimator, per_match: float) -> Scan:
        """Return the best plan for plain text, with its time per letter, which may be infinite."""
        plans = [Scan(math.inf, Pieces(0, 0, 0), 0)]
        for width in WIDTHS:
            for pieces in model.pieces(width):
                time = model.live_rows(pieces) * model.measured.sieve_cell * (1 + width / 1000)
                time += model.chance(pieces.size, pieces.allowed) * per_match
                plans.append(Scan(pieces.number * time / 1e9, pieces, width))
        return min(plans)

    def run(self, jobs: Jobs, plan: FilterPlan) -> Filtered:
        """Return the candidates of the jobs, or of the first few."""
        if isinstance(plan, Scan):
            from pmwed_slp._search.engines.scan import scan_contexts

            return scan_contexts(jobs, plan)
        ranges = every_window(jobs.corpus) if isinstance(plan, EveryWindow) else np.empty(0, RANGE)
        count = min(len(jobs.numbers), 2 + ENOUGH // (len(ranges) + 1))
        everywhere = ByJob(np.tile(ranges, count), np.arange(count + 1) * len(ranges))
        return Filtered(everywhere, np.zeros(count, np.uint8))


def _scans(corpus: Corpus, model: Estimator) -> list[FilterPlan]:
    shape, measured, verifying = model.shape, model.measured, model.verifying(corpus)
    per_start = (model.rejecting(1024) + shape.window) / 512
    plans: list[FilterPlan] = [EveryWindow(corpus.distinct_windows(shape.window) * per_start / 1e9)]
    for width in WIDTHS[: 1 + np.searchsorted(WIDTHS, shape.length + shape.gaps)]:
        growth = (width / WIDTHS[0]) ** measured.growth_with_width
        letters = min(corpus.contexts().size * growth, corpus.size)
        for pieces in model.pieces(width):
            time = letters * model.live_rows(pieces) * measured.scan_cell + measured.scan_piece
            time += model.chance(pieces.size, pieces.allowed) * verifying
            plans.append(Scan(pieces.number * time * (1 + width / 1000) / 1e9, pieces, width))
    return plans
