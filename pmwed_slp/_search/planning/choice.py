"""Which engine serves a pattern, and why."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.plan import NO_SEARCH, SHORTEST_FOR_SWEEP, Plan
from pmwed_slp._search.options import FILTERS
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.planning.estimates import (
    Shape,
    filter_plans,
    hashing_seconds,
    neighbours_plan,
    positions_in,
    sorting_seconds,
)
from pmwed_slp._search.planning.pillar_engine import LONGEST_FOR_FILTERS, beats_filters, obstacle

PILLAR = Plan(0, "pillar")
_SECOND_FILTER = 3e-5  # the interpreter's seconds for calling one


class Choices(NamedTuple):
    """A job that a plan declines goes on to the next of `plans`."""

    plans: list[Plan]
    by_pattern: Ints  # the place of its first plan

    @classmethod
    def of(cls, corpus: Corpus, panel: Panel, demand: int) -> "Choices":
        """`demand` is the number of patterns in the whole search."""
        plans, firsts = list[Plan](), dict[object, int]()
        shapes = _shapes(panel)
        # Short patterns come first: they gain most from the sorted grams, which serve all.
        for number in panel.lengths.argsort(kind="stable").tolist():
            if shapes[number] not in firsts:
                firsts[shapes[number]] = len(plans)
                plans += _in_turn(corpus, panel, number, demand, any(each.parts for each in plans))
        return cls(plans, np.array([firsts[shape] for shape in shapes]))

    def seconds(self) -> float:
        return sum(self.plans[first].seconds for first in self.by_pattern.tolist())


def _shapes(panel: Panel) -> list[object]:
    """Patterns of one shape share their plans."""
    shapes = panel.lengths.tolist()
    if len(panel) > 1 and (free := panel.budget.free_letters):
        bound = (len(bytes(each).translate(None, free)) for each in panel.given)
        shapes = list(zip(shapes, bound, strict=True))
    if panel.budget.is_by_position:
        positions = (each.positions for each in panel.given)
        shapes = list(zip(shapes, positions, strict=True))
    return shapes


def _in_turn(corpus: Corpus, panel: Panel, number: int, demand: int, is_sorted: bool) -> list[Plan]:
    """Only a table knows whether seeds are rare, so the last plan is one that needs none."""
    query, engine = panel.query(number), panel.options.engine
    if query.length - query.prices.deletions > corpus.longest or not corpus.size:
        return [NO_SEARCH]
    if engine not in FILTERS:
        return [Plan(0, engine)]
    if engine == "auto" and beats_filters(corpus, query):
        return [PILLAR]
    shape = Shape.of(query, panel.given[number])
    key = query.budget, shape, engine
    plans = corpus.remembered(
        key, lambda: _quickest(filter_plans(corpus, panel, number, shape), engine)
    )
    if engine == "scan":
        return plans
    # Earlier searches count too, as they tell that more will come.
    rival, price = plans[0], 0 if is_sorted else sorting_seconds(corpus)
    stake = corpus.seconds_planned + rival.seconds * demand * len(query.windows)
    near = neighbours_plan(corpus, panel, number, shape) if stake >= price else None
    if near is None:
        return plans
    if not price and rival.gram:  # then it is the rival whose table may be missing
        price = -hashing_seconds(corpus, rival.gram)
    saved = stake * (1 - near.seconds / rival.seconds)
    return [_limited(near, plans[-1]), *plans] if saved > price else plans


def _quickest(plans: list[Plan], engine: str) -> list[Plan]:
    plans = [plan for plan in plans if engine in ("auto", plan.engine)]
    last = next(plan for plan in plans if not plan.gram)
    return [*(_limited(plan, last) for plan in plans[: plans.index(last)]), last]


def _limited(plan: Plan, fallback: Plan) -> Plan:
    return plan._replace(most_listed=positions_in(plan, fallback.seconds + _SECOND_FILTER))


def check_engine(corpus: Corpus, panel: Panel) -> None:
    """Refuse a panel that its engine cannot serve. Only filters take more than one pattern."""
    query, engine = panel.query(0), panel.options.engine
    if engine not in (*FILTERS, "sweep") and panel.budget.is_by_position:
        raise UsageError(
            f"the engine {engine} cannot serve {query.shown}: its costs depend on the position, "
            "and the paper's depend on the letters alone. Use auto"
        )
    if engine == "sweep":
        from pmwed_slp._search.planning.for_sweep import check_for_sweep

        check_for_sweep(query, panel.rows)
    if engine == "metric":
        from pmwed_slp._search.planning.for_metric import check_for_metric

        check_for_metric(query, panel.options, corpus.alphabet)
    by_analyze = engine in ("pillar", "metric")
    why = obstacle(query) if by_analyze or query.length > LONGEST_FOR_FILTERS else ""
    if by_analyze and why:
        raise UsageError(f"the engine {engine} cannot serve {query.shown}: {why}. Use auto")
    if query.length > LONGEST_FOR_FILTERS and (why or engine in ("scan", "seeds")):
        remedy = f"which cannot serve it: {why}" if why else "so use that, or auto"
        raise LimitError(
            f"{query.shown} has {query.length:,} letters. Beyond {LONGEST_FOR_FILTERS:,} there is "
            f"only the engine pillar, {remedy}"
        )


def explain(corpus: Corpus, panel: Panel, number: int, chosen: Plan) -> str:
    query, engine = panel.query(number), panel.options.engine
    lines = [f"{query.shown}: {query.length:,} letters, at most {query.budget.edits:,} edits"]
    if chosen is NO_SEARCH:
        if panel.options.alters_ends:
            return f"{lines[0]}; no record is long enough, so only their ends are searched"
        return f"{lines[0]}; no record is long enough, so nothing is searched"
    if engine != "auto":
        return f"{lines[0]}\n  as asked, {chosen}"
    if chosen is PILLAR:
        return f"{lines[0]}\n  chose {chosen}, since {beats_filters(corpus, query)}"
    lines.append(f"chose {chosen}")
    plans = filter_plans(corpus, panel, number, Shape.of(query, panel.given[number]))
    if chosen.parts:
        price = sorting_seconds(corpus)
        lines[-1] += (
            f"; the patterns repay {price:.2g} s of sorting" if price else "; it is at hand"
        )
    rivals = {other.engine: other for other in reversed(plans)}
    lines += [f"not {other}" for other in rivals.values() if other.engine != chosen.engine]
    lines.append(f"not pillar: {obstacle(query) or 'it takes over only if hits crowd'}")
    if query.length >= SHORTEST_FOR_SWEEP:
        lines.append("not sweep: it takes over only if Verify, timed on a few sites, is slower")
    return "\n  ".join(lines)
