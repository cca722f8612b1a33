"""One panel through the stages: plans, candidates, sites, hits in nodes, and listings."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, runs_within, steps
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.filtering import Filtered, Jobs
from pmwed_slp._search.engines.filters import CandidateSpans, filter_jobs
from pmwed_slp._search.engines.plan import EveryWindow, NoSearch
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.listing.merging import best_of
from pmwed_slp._search.listing.node_hits import NO_HITS, JobHits, NodeHits, count_hits
from pmwed_slp._search.listing.panel_hits import FewHits, Listing, listings
from pmwed_slp._search.listing.pattern_hits import PatternHits
from pmwed_slp._search.panel import Panel, Strands
from pmwed_slp._search.planning import planner
from pmwed_slp._search.planning.engine import PaperPlan, Task
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.verifying.candidates import ByJob
from pmwed_slp._search.verifying.sites import sites_of
from pmwed_slp._search.verifying.verifier import verify_sites
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import ALONE, Workers

_CELLS_WORTH_THREADS = 1 << 21


class Search(NamedTuple):
    corpus: Corpus
    panel: Panel
    workers: Workers
    demand: int  # the patterns of the whole search
    whole: bool = False  # whether to leave out the windows that a record's end cuts

    def listings(self) -> Iterator[Listing]:
        """Answer for all the panel's patterns, in order."""
        choice = planner.choose(self.corpus, self.panel, self.demand)
        if isinstance(choice, planner.Filters):
            self.corpus.seconds_planned += choice.seconds() * len(self.panel.windows)
            return self.by_filters(choice)
        task = Task(self.corpus, self.panel, 0)
        if not choice.engine.has_work(task.query):
            return self.by_filters(planner.Filters([EveryWindow(0)], np.zeros(1, np.int64)))
        found = [self._solve(task, choice, window) for window in task.query.windows]
        return iter([self.pattern_hits(0, found)])

    def by_filters(self, filters: planner.Filters) -> Iterator[Listing]:
        (plans, by_pattern), panel = filters, self.panel
        if isinstance(plans[0], NoSearch):  # not even for the shortest pattern
            return iter([FewHits([0] * len(panel), [])])
        strands = panel.strands()

        def run_plan(number: int, numbers: Ints) -> Filtered:
            jobs = Jobs(self.corpus, panel, strands, numbers, self.workers)
            return planner.FILTER_ENGINES[plans[number].engine].run(jobs, plans[number])

        return self.from_candidates(strands, filter_jobs(run_plan, by_pattern, len(panel.windows)))

    def from_candidates(
        self, strands: Strands, chunks: Iterable[CandidateSpans]
    ) -> Iterator[Listing]:
        per_pattern, job = len(self.panel.windows), 0
        for candidates, spans in chunks:
            if not len(candidates):  # the usual case in the seams of circular records
                yield FewHits([0] * (len(spans) // per_pattern), [])
                job += len(spans)
                continue
            while len(spans):
                windows = strands.windows[job:]
                sites = sites_of(self.corpus, windows, candidates, spans, per_pattern, self.whole)
                yield from self._from_sites(strands, job // per_pattern, sites)
                job, spans = job + sites.jobs, spans[sites.jobs :]

    def _from_sites(self, strands: Strands, first: int, sites: ByJob) -> Iterator[Listing]:
        per_pattern = len(self.panel.windows)
        if not len(sites.ranges):
            yield FewHits([0] * (sites.jobs // per_pattern), [])
            return
        if sites.jobs == per_pattern:
            yield from self._alone(strands, first, sites)
            return
        so_far = np.append(0, (sites.ranges["high"] - sites.ranges["low"]).cumsum())
        starts = steps(so_far[sites.firsts[::per_pattern]])
        cells = starts * self.panel.lengths[first : first + len(starts)]
        for some in runs_within(cells, self.corpus.settings.cells_together):
            own = sites.part(some.start * per_pattern, some.stop * per_pattern)
            answer = self._alone if len(some) == 1 else self._together
            yield from answer(strands, first + some.start, own)

    def _together(self, strands: Strands, first: int, sites: ByJob) -> Iterator[Listing]:
        found = self._verify(strands, first * len(self.panel.windows), sites)
        return listings(self.corpus, self.panel, first, found)

    def _alone(self, strands: Strands, number: int, sites: ByJob) -> Iterator[Listing]:
        """Switch engine, or verify in chunks, when a pattern has many candidates."""
        panel, task = self.panel, Task(self.corpus, self.panel, number)
        by_job = [sites.part(job, job + 1).ranges for job in range(sites.jobs)]
        jobs = list(enumerate(by_job, number * sites.jobs))
        verify = self._replace(workers=ALONE)._verify_job
        plans = [
            planner.after_filter(task, own, partial(verify, strands, job)) for job, own in jobs
        ]
        if any(plans):
            found = [
                self._solve(task, plan, window) if plan else self._verify_job(strands, *job)
                for job, window, plan in zip(jobs, task.query.windows, plans, strict=True)
            ]
            return iter([self.pattern_hits(number, found)])
        starts = len(sites.ranges) * panel.windows[0].most_starts
        needs_all = not panel.options.best and panel.wanted is not Wanted.COUNT
        if needs_all or starts <= self.corpus.settings.starts_held:
            return self._together(strands, number, sites)
        return iter([self._in_chunks(strands, number, by_job)])

    def _in_chunks(self, strands: Strands, number: int, by_job: list[Rows]) -> FewHits:
        """A count, or the best rows, need no more than some of the hits at a time."""
        is_best = self.panel.options.best
        search = self._replace(panel=self.panel.varied(wanted=Wanted.ROWS)) if is_best else self
        count, best = 0, list[Batch]()
        for strand, sites in enumerate(by_job):
            for some in runs_within(sites["high"] - sites["low"], self.corpus.settings.starts_held):
                job, own = number * len(by_job) + strand, sites[some.start : some.stop]
                found = search._verify_job(strands, job, own)
                if not is_best:
                    count += count_hits(self.corpus, found)
                elif len(found.entries):
                    on_strands = [found if at == strand else NO_HITS for at in range(len(by_job))]
                    best = [best_of([*best, *search.pattern_hits(number, on_strands).batches()])]
                    count = len(best[0].record)
        return FewHits([count], best)

    def _solve(self, task: Task, plan: PaperPlan, window: Window) -> NodeHits:
        if not len(sites := plan.engine.sites(task, window, plan.sites, self.whole)):
            return NO_HITS
        return planner.final_engine(task, plan, window).run(task, window, sites, self.workers)

    def _verify_job(self, strands: Strands, job: int, sites: Rows) -> NodeHits:
        return self._verify(strands, job, ByJob.of_one(sites)).hits

    def _verify(self, strands: Strands, first_job: int, sites: ByJob) -> JobHits:
        window = self.panel.windows[0]
        shared = len(sites.ranges) * window.size * (window.before + 8) > _CELLS_WORTH_THREADS
        workers = self.workers if shared else ALONE
        return verify_sites(self.corpus, self.panel, strands, first_job, sites, workers)

    def pattern_hits(self, number: int, found: list[NodeHits]) -> PatternHits:
        panel = self.panel
        query, best = panel.query(number), panel.options.best
        return PatternHits(self.corpus, panel.first + number, query, found, best)
