"""What every engine does: say whether it supports a task, estimate its time, and run.

A *filter engine* finds the candidates of many patterns in one call, and leaves them to Verify. A
*paper engine* finds the hits of one pattern and strand by itself. The work is in `_search/engines`,
and is imported only when it runs, as most searches need few of its many kernels.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from pmwed_slp._arrays import Rows
from pmwed_slp._costs.limits import NO_LIMITS
from pmwed_slp._errors import Error, UsageError
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.plan import FilterPlan
from pmwed_slp._search.listing.node_hits import NodeHits
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.sites import all_sites
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import Workers

BY_POSITION = "its costs depend on the position, and the paper's depend on the letters alone"
# What a query may ask beyond costs by letter. An engine refuses each that it does not list.
FEATURES: dict[str, Callable[[Query], bool]] = {
    BY_POSITION: lambda query: query.budget.is_by_position,
    "it may hang over a record's end": lambda query: query.budget.overhang <= query.budget.k,
    "its gaps have an opening cost, which the paper's lack": lambda query: query.exact.opening > 0,
    "it has limits on mismatches or gaps": lambda query: query.exact.limits != NO_LIMITS,
    "--min-overlap may drop some of its hits": lambda query: query.drops_short_hits,
}


class Task:
    """One pattern of a panel, to be found in one corpus."""

    def __init__(self, corpus: Corpus, panel: Panel, number: int) -> None:
        self.corpus, self.panel, self.number = corpus, panel, number
        self.query, self.measured = panel.query(number), corpus.settings.measured
        self.set_ups: dict[Window, Any] = {}  # what an estimate has made, and a run can use


class Support(NamedTuple):
    """It is true unless there is a reason against."""

    why_not: str = ""
    remedy: str = "Use auto"
    error: type[Error] = UsageError

    def __bool__(self) -> bool:
        return not self.why_not


class Engine(ABC):
    name: str
    features: Collection[str] = ()

    def supports(self, task: Task) -> Support:
        for feature, is_asked in FEATURES.items():
            if feature not in self.features and is_asked(task.query):
                return Support(feature)
        return self.within_limits(task)

    @abstractmethod
    def within_limits(self, task: Task) -> Support: ...

    def estimate(self, task: Task) -> Sequence["FilterPlan | PaperPlan"]:
        """Return its ways to search the whole corpus that are worth weighing, with their times."""
        return []


class PaperEngine(Engine):
    summary: str

    def has_work(self, query: Query) -> bool:
        """Whether its algorithm does more for this query than Verify on every window."""
        return True

    def sites(self, task: Task, window: Window, left: Rows | None, whole: bool) -> Rows:
        """Return where to run: on all windows, or on those that a filter has left."""
        return all_sites(task.corpus, window, whole) if left is None else left

    @abstractmethod
    def run(self, task: Task, window: Window, sites: Rows, workers: Workers) -> NodeHits: ...


class PaperPlan(NamedTuple):
    seconds: float
    engine: PaperEngine
    why: str = ""  # the reason to prefer it to any filter
    sites: Rows | None = None  # where it takes over from a filter
