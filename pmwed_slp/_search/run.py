"""A search from start to end: plan each pattern, run its engine, and share the work among threads."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from pmwed_slp._search.answer import Answer
from pmwed_slp._search.corpus import Corpus
from pmwed_slp._search.filters import ExactSeeds, SharedScan
from pmwed_slp._search.found import NOTHING_FOUND, Found
from pmwed_slp._search.options import Options, thread_count
from pmwed_slp._search.plan import Plan, filter_plans, look_up_seconds
from pmwed_slp._search.query import Query
from pmwed_slp._search.sites import all_sites
from pmwed_slp._search.verifier import verify_sites
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import ALONE, Workers

_Result = TypeVar("_Result")
_PATTERNS_PER_PASS = 8
_CELLS_WORTH_THREADS = 1 << 21


def plans_for(corpus: Corpus, query: Query, engine: str) -> list[Plan]:
    """Return the plans that the engine may follow, the quickest first."""
    plans = filter_plans(corpus, query)
    return [plan for plan in plans if engine in ("auto", plan.engine)]


def run(
    corpus: Corpus,
    queries: Sequence[Query],
    options: Options,
    finish: Callable[[int, Answer], _Result],
) -> Iterator[_Result]:
    """Yield finish(number, answer) for each query in order. It is called on the query's thread."""
    workers = Workers(thread_count(options.threads))
    within, across = (ALONE, workers) if len(queries) >= 2 * workers.threads else (workers, ALONE)

    def run_some(numbers: range) -> list[_Result]:
        some = queries[numbers.start : numbers.stop]
        found = _find(corpus, some, options.engine, within)
        return [
            finish(
                number, Answer(corpus, query, [next(found) for _ in query.windows], options.best)
            )
            for number, query in zip(numbers, some, strict=True)
        ]

    for results in across.map(run_some, across.split(len(queries), _PATTERNS_PER_PASS)):
        yield from results


def _find(
    corpus: Corpus, queries: Sequence[Query], engine: str, workers: Workers
) -> Iterator[Found]:
    """Yield what each query finds on each of its strands."""
    jobs = [
        (query, window, *_choose(corpus, query, window, engine))
        for query in queries
        for window in query.windows
    ]
    scans, scanned = {}, {}
    for width in {plan.width for _, _, plan, _ in jobs if plan and plan.width}:
        alike = [
            (query, window, plan) for query, window, plan, _ in jobs if plan and plan.width == width
        ]
        scans[width], scanned[width] = SharedScan(corpus, alike, workers), iter(range(len(alike)))
    for query, window, plan, seeds in jobs:
        if plan is None:
            yield NOTHING_FOUND
            continue
        if seeds:
            sites = seeds.sites()
        elif plan.width:
            sites = scans[plan.width].sites(next(scanned[plan.width]))
        else:
            sites = all_sites(corpus.grammar, corpus.family, window)
        shared = len(sites) * window.size * (window.before + 8) > _CELLS_WORTH_THREADS
        yield (
            verify_sites(corpus, query, window, sites, workers if shared else ALONE)
            if len(sites)
            else NOTHING_FOUND
        )


def _choose(
    corpus: Corpus, query: Query, window: Window, engine: str
) -> tuple[Plan | None, ExactSeeds | None]:
    """Return no plan if nothing can match. Seeds are tried out, as only the table knows if they are rare."""
    if query.length - query.prices.deletions > corpus.longest or not corpus.size:
        return None, None
    plans = plans_for(corpus, query, engine)
    other = next(plan for plan in plans if not plan.gram)
    for plan in plans[: plans.index(other)]:
        seeds = ExactSeeds(corpus, query, window, plan)
        if seeds.positions >= 0 and look_up_seconds(seeds.positions) <= other.seconds:
            return plan, seeds
    return other, None


def explain(corpus: Corpus, query: Query, engine: str) -> str:
    plan = _choose(corpus, query, query.windows[0], engine)[0]
    if plan is None:
        return f"{query.name}: longer than any record allows, so nothing is searched"
    rivals = {other.engine: other for other in reversed(plans_for(corpus, query, "auto"))}
    lines = [f"{query.name}: {query.length:,} letters, at most {query.budget.edits:,} edits"]
    lines.append(f"  chose {plan}" + ("" if engine == "auto" else " (as asked)"))
    lines += [f"  not {other}" for other in sorted(rivals.values()) if other.engine != plan.engine]
    return "\n".join(lines)
