"""Which engine serves a query, and why."""

from typing import NamedTuple

from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.plan import Plan
from pmwed_slp._search.engines.seeds import ExactSeeds
from pmwed_slp._search.planning.estimates import filter_plans, look_up_seconds
from pmwed_slp._search.planning.for_pillar import LONGEST_FOR_FILTERS, beats_filters, obstacle
from pmwed_slp._search.planning.for_sweep import SWEEP, check_for_sweep
from pmwed_slp._search.query import Query
from pmwed_slp._search.window import Window

PILLAR, NO_SEARCH = Plan(0, "pillar"), Plan(0, "none")


class Job(NamedTuple):
    query: Query
    window: Window
    plan: Plan
    seeds: ExactSeeds | None = None

    @classmethod
    def of(cls, corpus: Corpus, query: Query, window: Window, engine: str) -> "Job":
        if query.length - query.prices.deletions > corpus.longest or not corpus.size:
            return cls(query, window, NO_SEARCH)
        if engine == "sweep":
            return cls(query, window, SWEEP)
        if engine == "pillar" or (engine == "auto" and beats_filters(corpus, query)):
            return cls(query, window, PILLAR)
        plans = [plan for plan in filter_plans(corpus, query) if engine in ("auto", plan.engine)]
        other = next(plan for plan in plans if not plan.gram)
        for plan in plans[: plans.index(other)]:  # only the table knows whether seeds are rare
            seeds = ExactSeeds(corpus, query, window, plan)
            if seeds.positions >= 0 and look_up_seconds(seeds.positions) <= other.seconds:
                return cls(query, window, plan, seeds)
        return cls(query, window, other)


def check_engine(query: Query, engine: str) -> None:
    """Refuse a query that this engine cannot serve."""
    if engine == "sweep":
        check_for_sweep(query)
    why = obstacle(query) if engine == "pillar" or query.length > LONGEST_FOR_FILTERS else ""
    if engine == "pillar" and why:
        raise UsageError(f"the engine pillar cannot serve {query.shown}: {why}. Use auto")
    if query.length > LONGEST_FOR_FILTERS and (why or engine in ("scan", "seeds")):
        remedy = f"which cannot serve it: {why}" if why else "so use that, or auto"
        raise LimitError(
            f"{query.shown} has {query.length:,} letters. Beyond {LONGEST_FOR_FILTERS:,} there is "
            f"only the engine pillar, {remedy}"
        )


def explain(corpus: Corpus, query: Query, engine: str) -> str:
    check_engine(query, engine)
    plan = Job.of(corpus, query, query.windows[0], engine).plan
    lines = [f"{query.shown}: {query.length:,} letters, at most {query.budget.edits:,} edits"]
    if plan is NO_SEARCH:
        return f"{lines[0]}; no record is long enough, so nothing is searched"
    if engine != "auto":
        return f"{lines[0]}\n  as asked, {plan}"
    if plan is PILLAR:
        return f"{lines[0]}\n  chose {plan}, since few rules are that long"
    rivals = {other.engine: other for other in reversed(filter_plans(corpus, query))}
    lines += [f"chose {plan}", *(f"not {o}" for o in rivals.values() if o.engine != plan.engine)]
    lines.append(f"not pillar: {obstacle(query) or 'it takes over only if hits crowd'}")
    return "\n  ".join(lines)
