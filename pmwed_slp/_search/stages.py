"""One panel through the stages: plans, candidates, sites, hits in nodes, and listings."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Rows, runs_within, steps
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.filters import Turn, turns
from pmwed_slp._search.engines.plan import NO_SEARCH
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.listing.merging import best_of
from pmwed_slp._search.listing.node_hits import NO_HITS, JobHits, NodeHits, count_hits
from pmwed_slp._search.listing.panel_hits import FewHits, Listing, listings
from pmwed_slp._search.listing.pattern_hits import PatternHits
from pmwed_slp._search.options import FILTERS
from pmwed_slp._search.panel import Panel, Strands
from pmwed_slp._search.planning.choice import Choices
from pmwed_slp._search.query import Query, Wanted
from pmwed_slp._search.solving import Solving, solves, takeover
from pmwed_slp._search.verifying.candidates import ByJob
from pmwed_slp._search.verifying.sites import sites_of
from pmwed_slp._search.verifying.verifier import verify_sites
from pmwed_slp._search.workers import ALONE, Workers

_CELLS_IN_COMPANY = 1 << 22  # starts times letters; a pattern with more is verified alone
_STARTS_HELD = 1 << 20
_CELLS_WORTH_THREADS = 1 << 21


class Search(NamedTuple):
    corpus: Corpus
    panel: Panel
    workers: Workers
    demand: int  # the patterns of the whole search
    whole: bool = False  # whether to leave out the windows that a record's end cuts

    def listings(self) -> Iterator[Listing]:
        """Answer for all the panel's patterns, in order."""
        corpus, panel = self.corpus, self.panel
        choices = Choices.of(corpus, panel, self.demand)
        corpus.seconds_planned += choices.seconds() * len(panel.windows)
        plan = choices.plans[0]
        if choices.plans == [NO_SEARCH]:
            return iter([FewHits([0] * len(panel), [])])
        if plan.engine not in FILTERS and len(panel) == 1 and solves(plan.engine, panel.query(0)):
            query, is_auto = panel.query(0), panel.options.engine == "auto"
            solving = Solving(plan.engine, corpus, query, self.workers, panel.rows, is_auto)
            found = [solving.everywhere(window, self.whole) for window in solving.query.windows]
            return iter([self.pattern_hits(0, found)])
        strands = panel.strands()
        return self.from_candidates(strands, turns(corpus, panel, strands, *choices, self.workers))

    def from_candidates(self, strands: Strands, turns: Iterable[Turn]) -> Iterator[Listing]:
        per_pattern, job = len(self.panel.windows), 0
        for candidates, spans in turns:
            if not len(candidates):  # as in most seams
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
        for some in runs_within(cells, _CELLS_IN_COMPANY):
            own = sites.part(some.start * per_pattern, some.stop * per_pattern)
            answer = self._alone if len(some) == 1 else self._together
            yield from answer(strands, first + some.start, own)

    def _together(self, strands: Strands, first: int, sites: ByJob) -> Iterator[Listing]:
        found = self._verify(strands, first * len(self.panel.windows), sites)
        return listings(self.corpus, self.panel, first, found)

    def _alone(self, strands: Strands, number: int, sites: ByJob) -> Iterator[Listing]:
        """A pattern may have so many starts that another engine, or smaller helpings, are due."""
        panel, query = self.panel, self.panel.query(number)
        by_job = [sites.part(job, job + 1).ranges for job in range(sites.jobs)]
        jobs = range(number * sites.jobs, (number + 1) * sites.jobs)
        timed, rows = self._replace(workers=ALONE)._verify_job, panel.rows_with_gaps(number)
        takeovers = [
            panel.options.engine == "auto"
            and takeover(self.corpus, query, rows, own, partial(timed, strands, job))
            for job, own in zip(jobs, by_job, strict=True)
        ]
        if any(takeovers):
            found = [
                Solving(taken[0], self.corpus, query, self.workers, rows, True).at(window, taken[1])
                if taken
                else self._verify_job(strands, job, own)
                for job, window, own, taken in zip(
                    jobs, query.windows, by_job, takeovers, strict=True
                )
            ]
            return iter([self.pattern_hits(number, found)])
        is_small = len(sites.ranges) * query.windows[0].most_starts <= _STARTS_HELD
        if is_small or not (panel.options.best or panel.wanted is Wanted.COUNT):
            return self._together(strands, number, sites)
        return iter([self._in_helpings(strands, number, query, by_job)])

    def _in_helpings(
        self, strands: Strands, number: int, query: Query, by_job: list[Rows]
    ) -> FewHits:
        """A count, or the best rows, need no more than some of the hits at a time."""
        is_best = self.panel.options.best
        search = self._replace(panel=self.panel.varied(wanted=Wanted.ROWS)) if is_best else self
        count, best = 0, list[Batch]()
        for strand, sites in enumerate(by_job):
            for some in runs_within(sites["high"] - sites["low"], _STARTS_HELD):
                job, own = number * len(by_job) + strand, sites[some.start : some.stop]
                found = search._verify_job(strands, job, own)
                if not is_best:
                    count += count_hits(self.corpus, found)
                elif len(found.entries):
                    on_strands = [found if at == strand else NO_HITS for at in range(len(by_job))]
                    best = [best_of([*best, *search.pattern_hits(number, on_strands).batches()])]
                    count = len(best[0].record)
        return FewHits([count], best)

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
