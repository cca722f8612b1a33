"""Which engine serves a query, and why."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Rows
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.plan import Plan
from pmwed_slp._search.engines.seeds import ExactSeeds
from pmwed_slp._search.planning.estimates import filter_plans, look_up_seconds
from pmwed_slp._search.query import Query
from pmwed_slp._search.window import Window

PILLAR, NO_SEARCH = Plan(0, "pillar"), Plan(0, "none")
LETTERS_PER_EDIT = 8  # with fewer, the paper's algorithm is Verify alone
MOST_PILLAR_EDITS = 1_000
LONGEST_FOR_FILTERS = 1 << 28
_LONG = 1 << 23  # letters, from which aligning them all is slow
_LETTERS_PER_IPM_ROUND = 1_000  # filters take as long for these as 16 IPM queries do
_PERIODIC_LETTERS_PER_EDIT = 128
_CROWDED_CELLS = 1 << 30


class Job(NamedTuple):
    query: Query
    window: Window
    plan: Plan
    seeds: ExactSeeds | None = None

    @classmethod
    def of(cls, corpus: Corpus, query: Query, window: Window, engine: str) -> "Job":
        if query.length - query.prices.deletions > corpus.longest or not corpus.size:
            return cls(query, window, NO_SEARCH)
        if engine == "pillar" or (engine == "auto" and _is_for_pillar(corpus, query)):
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
    obstacle = _obstacle_to_pillar(query)
    if engine == "pillar" and obstacle:
        raise UsageError(f"the engine pillar cannot serve {query.shown}: {obstacle}. Use auto")
    if query.length > LONGEST_FOR_FILTERS and (obstacle or engine in ("scan", "seeds")):
        remedy = f"which cannot serve it: {obstacle}" if obstacle else "so use that, or auto"
        raise LimitError(
            f"{query.shown} has {query.length:,} letters. Beyond {LONGEST_FOR_FILTERS:,} there is "
            f"only the engine pillar, {remedy}"
        )


def _obstacle_to_pillar(query: Query) -> str:
    if free := query.free_letters:
        return (
            f"its letter {as_text(free[:1])!r} faces another letter at no cost, and the paper's "
            "algorithm assumes that unequal letters cost something"
        )
    if query.budget.edits > MOST_PILLAR_EDITS:
        return f"k allows {query.budget.edits:,} edits, and its limit is {MOST_PILLAR_EDITS:,}"
    return ""


def _is_for_pillar(corpus: Corpus, query: Query) -> bool:
    """Whether solving every long rule is quicker than even reading the pattern's letters."""
    if (isinstance(query.pattern, bytes) and query.length <= _LONG) or _obstacle_to_pillar(query):
        return False
    stretches = 1 + corpus.distinct_windows(query.length) / query.length
    solving = stretches * (query.budget.edits + 1) ** 2 * _LETTERS_PER_IPM_ROUND
    return solving < query.length or query.length > LONGEST_FOR_FILTERS


def crowded_sites(query: Query, sites: Rows) -> Rows | None:
    """Return the sites joined up, if a filter left so many starts that pillar should take over.

    That happens where a long periodic pattern meets periodic text.
    """
    if query.length < _PERIODIC_LETTERS_PER_EDIT * (query.budget.edits + 1):
        return None
    starts = int((sites["high"] - sites["low"]).sum())
    if starts * query.length < _CROWDED_CELLS or _obstacle_to_pillar(query):
        return None
    apart = (sites["of"][1:] != sites["of"][:-1]) | (sites["low"][1:] != sites["high"][:-1])
    joined = sites[np.append(True, apart)]
    joined["high"] = sites["high"][np.append(apart, True)]
    usual = query.prices.insertions + query.prices.deletions + 16
    return joined if starts > 8 * usual * len(joined) else None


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
    lines.append(f"not pillar: {_obstacle_to_pillar(query) or 'it takes over only if hits crowd'}")
    return "\n  ".join(lines)
