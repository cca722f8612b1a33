"""The planner: which engine serves a pattern, and why.

It decides when it knows enough: `choose` before any work, `after_filter` once a filter has left
its sites, and `final_engine` when pillar has analysed the pattern.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS, STARTS
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.plan import ExactSeeds, FilterPlan, NearSeeds, NoSearch
from pmwed_slp._search.engines.unit_edits import unit_edits
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.planning.engine import Engine, PaperEngine, PaperPlan, Task
from pmwed_slp._search.planning.estimates import Shape
from pmwed_slp._search.planning.metric_engine import MetricEngine
from pmwed_slp._search.planning.pillar_engine import PillarEngine
from pmwed_slp._search.planning.repeats import PERIODS_PER_EDIT, are_wide, spacing_of_repeats
from pmwed_slp._search.planning.scan_engine import ScanEngine
from pmwed_slp._search.planning.seeds_engine import SeedsEngine, table_seconds
from pmwed_slp._search.planning.sweep_engine import SweepEngine
from pmwed_slp._search.window import Window

ENGINES = ScanEngine(), SeedsEngine(), PillarEngine(), SweepEngine(), MetricEngine()
SCAN, SEEDS, PILLAR, SWEEP, METRIC = ENGINES
_BY_NAME = {engine.name: engine for engine in ENGINES}
FILTER_ENGINES = {engine.name: engine for engine in ENGINES if isinstance(engine, ScanEngine)}

# Seconds to make the table of grams. A quick one is made for the first exact seed, as later
# searches will repay it. After one search, a moderate one is made if ten times as many would.
_QUICK_TABLE, _MODERATE_TABLE, _SEARCHES_EXPECTED = 0.2, 2, 10
_SHORTEST_FOR_SWEEP = 256  # letters of a pattern, for it to take over from Verify
_LETTERS_FOR_BREAKS = 48  # per edit; breaks then have six letters
_TRIAL_SHARE = 1 / 16  # of the sites, and of the time that a sweep would take


class Filters(NamedTuple):
    """The plans for a panel. A job that one declines goes on to the next."""

    plans: list[FilterPlan]
    by_pattern: Ints  # the place of its first plan

    def seconds(self) -> float:
        return sum(self.plans[first].seconds for first in self.by_pattern.tolist())


def asked_for(options: Options) -> Engine | None:
    """Return None for auto."""
    return _BY_NAME.get(options.engine)


def check_engine(task: Task) -> None:
    """Refuse a pattern that the engine asked for, or else every engine, cannot serve."""
    asked, shown = asked_for(task.panel.options), task.query.shown
    if isinstance(asked, PaperEngine):
        if not (support := asked.supports(task)):
            why, remedy, error = support
            raise error(f"the engine {asked.name} cannot serve {shown}: {why}. {remedy}")
    elif not (support := SCAN.supports(task)):
        why = PILLAR.supports(task).why_not
        if why or asked:
            remedy = f"which cannot serve it: {why}" if why else "so use that, or auto"
            raise support.error(f"{shown} {support.why_not}, {remedy}")


def choose(corpus: Corpus, panel: Panel, demand: int) -> Filters | PaperPlan:
    """`demand` is the number of patterns in the whole search."""
    plans, firsts, asked = list[FilterPlan](), dict[object, int](), asked_for(panel.options)
    shapes: list[object] = panel.lengths.tolist()
    if len(panel) > 1 and (panel.budget.free_letters or panel.budget.is_by_position):
        shapes = [Shape.of(panel, number) for number in range(len(panel))]
    # Short patterns come first: they gain most from the table of grams, which serves all.
    for number in panel.lengths.argsort(kind="stable").tolist():
        if shapes[number] in firsts:
            continue
        task, firsts[shapes[number]] = Task(corpus, panel, number), len(plans)
        if task.query.length - panel.prices.deletions > corpus.longest or not corpus.size:
            plans.append(NoSearch())
        elif isinstance(asked, PaperEngine):
            return PaperPlan(0, asked)
        elif not asked and (offers := PILLAR.estimate(task)):
            return offers[0]  # so long a pattern has the panel to itself
        else:
            has_table = any(isinstance(plan, ExactSeeds | NearSeeds) for plan in plans)
            plans += _filter_plans(task, asked, demand, has_table)
    return Filters(plans, np.array([firsts[shape] for shape in shapes]))


def _filter_plans(
    task: Task, asked: Engine | None, demand: int, has_table: bool
) -> list[FilterPlan]:
    corpus, key = task.corpus, (task.query.budget, Shape.of(task.panel, task.number), asked)
    plans = corpus.remembered(key, lambda: _quickest(task, asked))
    price, searches = 0 if has_table else table_seconds(corpus), demand * len(task.query.windows)
    # Earlier searches count too, as they tell that more will come.
    stake = corpus.seconds_planned + plans[-1].seconds * searches
    if corpus.seconds_planned and price < _MODERATE_TABLE:
        stake *= _SEARCHES_EXPECTED
    if price > _QUICK_TABLE and stake * (1 - plans[0].seconds / plans[-1].seconds) < price:
        plans = plans[-1:]
    rival = plans[0]
    if isinstance(rival, ExactSeeds):  # then the table is made anyway
        price = 0
    stake = corpus.seconds_planned + rival.seconds * searches
    if asked is SCAN or stake < price or not (near := SEEDS.estimate_neighbours(task)):
        return plans
    saved = stake * (1 - near.seconds / rival.seconds)
    return [_limited(task, near, plans[-1]), *plans] if saved > price else plans


def _offers(task: Task, asked: Engine | None) -> list[FilterPlan]:
    engines = [engine for engine in FILTER_ENGINES.values() if asked in (None, engine)]
    return sorted(
        (plan for each in engines for plan in each.estimate(task)), key=lambda plan: plan.seconds
    )


def _quickest(task: Task, asked: Engine | None) -> list[FilterPlan]:
    """Return the quickest plans, up to the first that needs no table and so declines no job."""
    plans = _offers(task, asked)
    last = next(plan for plan in plans if not isinstance(plan, ExactSeeds))
    tried = (plan for plan in plans[: plans.index(last)] if isinstance(plan, ExactSeeds))
    return [*(_limited(task, plan, last) for plan in tried), last]


def _limited(task: Task, plan: ExactSeeds | NearSeeds, fallback: FilterPlan) -> FilterPlan:
    """Let the plan check as many listed positions as it can in the time of the fallback."""
    measured, each = task.measured, task.measured.seed_position
    if isinstance(plan, NearSeeds):
        each = measured.anchored_position if plan.anchor[1] else measured.neighbour_position
    return plan._replace(most_listed=int((fallback.seconds * 1e9 + measured.second_filter) / each))


def after_filter(task: Task, sites: Rows, verify: Callable[[Rows], object]) -> PaperPlan | None:
    """Return a plan that is quicker than Verify at the sites, if there is one."""
    if asked_for(task.panel.options):
        return None
    query, by_pillar = task.query, PILLAR.estimate_at(task, sites)
    if query.length < _SHORTEST_FOR_SWEEP or (by_pillar and not _slows_pillar(task)):
        return by_pillar
    by_sweep = SWEEP.estimate_at(task, sites)
    if not by_sweep or _timed(task, sites, verify, by_sweep.seconds) <= by_sweep.seconds:
        return None if query.report == FRAGMENTS else by_pillar
    # Breaks can thin out what the filter could not, and a sweep cannot beat that.
    has_breaks = PILLAR.supports(task) and query.length >= _LETTERS_FOR_BREAKS * unit_edits(query)
    if has_breaks and are_wide(query, sites) and not _slows_pillar(task):
        return by_sweep._replace(engine=PILLAR)
    return by_sweep


def _slows_pillar(task: Task) -> bool:
    """Whether pillar would do little better than Verify, or worse.

    That happens if the pattern is not periodic enough for puzzles, and either all fragments are
    wanted, or it repeats within a band, so that no outline cuts it short.
    """
    query, spacing = task.query, spacing_of_repeats(task.query)
    if spacing <= query.length // (PERIODS_PER_EDIT * max(unit_edits(query), 1)):
        return False
    band = query.gaps * (1.25 if query.report == STARTS else 2)
    return query.report == FRAGMENTS or spacing <= band


def _timed(task: Task, sites: Rows, verify: Callable[[Rows], object], rival: float) -> float:
    """Return the seconds that Verify would take, from ever larger samples of the sites.

    Its short cuts make it up to a hundred times quicker where they apply, which no estimate can
    foresee. All engines give the same rows, CIGARs included, so the clock never changes an answer.
    """
    verify(sites[:1])  # untimed, as it may have kernels to load
    count, spent, done = 1, 0.0, 0
    while True:
        sample = sites[(2 * np.arange(count) + 1) * len(sites) // (2 * count)]
        started = time.thread_time()
        verify(sample)
        spent += time.thread_time() - started - task.measured.verify_call / 1e9
        done, count = done + count, 4 * count
        if (done + count) * max(1 / len(sites), spent / done / rival) > _TRIAL_SHARE:
            return spent / done * len(sites)


def final_engine(task: Task, plan: PaperPlan, window: Window) -> PaperEngine:
    may_change = plan.engine is PILLAR and not asked_for(task.panel.options)
    return METRIC if may_change and METRIC.beats_pillar(task, window) else plan.engine


def explain(task: Task, choice: Filters | PaperPlan) -> str:
    query, options = task.query, task.panel.options
    head = f"{query.shown}: {query.length:,} letters, at most {query.budget.edits:,} edits"
    plan = choice.plans[choice.by_pattern[task.number]] if isinstance(choice, Filters) else choice
    if isinstance(plan, NoSearch):
        what = "only their ends are" if options.alters_ends else "nothing is"
        return f"{head}; no record is long enough, so {what} searched"
    if asked_for(options):
        return f"{head}\n  as asked, {_described(plan)}"
    if isinstance(plan, PaperPlan):
        return f"{head}\n  chose {_described(plan)}, since {plan.why}"
    lines = [head, f"chose {_described(plan)}"]
    if isinstance(plan, NearSeeds):
        price = table_seconds(task.corpus)
        lines[1] += f"; the patterns repay {price:.2g} s of sorting" if price else "; it is at hand"
    rival = next(other for other in _offers(task, None) if other.engine != plan.engine)
    why = PILLAR.supports(task).why_not or "it takes over only if hits crowd"
    lines += [f"not {_described(rival)}", f"not pillar: {why}"]
    if query.length >= _SHORTEST_FOR_SWEEP:
        lines.append("not sweep: it takes over only if Verify, timed on a few sites, is slower")
    return "\n  ".join(lines)


def _described(plan: FilterPlan | PaperPlan) -> str:
    if isinstance(plan, PaperPlan):
        return f"{plan.engine.name}: {plan.engine.summary}"
    return f"{plan.engine}: {plan}, about {1000 * plan.seconds:.2g} ms per strand"
