"""The engine metric: pillar, with the paper's quicker products for costs that are a metric."""

import math
from typing import TYPE_CHECKING

from pmwed_slp._align.verify import FRAGMENTS
from pmwed_slp._costs import cost_table
from pmwed_slp._search.options import UNIT_COSTS
from pmwed_slp._search.planning.engine import PaperPlan, Support, Task
from pmwed_slp._search.planning.pillar_engine import PillarEngine
from pmwed_slp._search.window import Window

if TYPE_CHECKING:
    from pmwed_slp._search.engines.pillar import Pillar

_DEAREST = 3  # in units: the most that an edit may cost for auto to choose this engine
_EDITS_PER_DEFECT = 4


class MetricEngine(PillarEngine):
    name, summary = "metric", "as pillar, with the paper's algorithm for integer metrics"

    def within_limits(self, task: Task) -> Support:
        from pmwed_slp._paper.metric.costs import breach

        rows, columns = task.query.budget.rows, task.query.budget.columns
        costs = task.panel.options.costs or UNIT_COSTS
        table = cost_table(costs, task.corpus.alphabet, bytes(rows[:-1]), bytes(columns[:-1]))
        if why := breach(table.matrix, rows, columns):
            return Support(f"the costs are no metric: {why}", "Use auto or pillar")
        return super().within_limits(task)

    def estimate(self, task: Task) -> list[PaperPlan]:
        return []  # it is weighed against pillar alone

    def beats_pillar(self, task: Task, window: Window) -> bool:
        """Its products win where a short period has many edits, whose pairs make many puzzles.

        Runs of such a period settle before marking would cut them.
        """
        budget = task.query.budget
        if budget.edits < task.corpus.settings.edits_for_metric or task.query.report == FRAGMENTS:
            return False
        from pmwed_slp._paper.metric.costs import breach

        period, defects = super().set_up(task, window).periodicity()
        return (
            0 < period <= 2 * math.isqrt(budget.edits)
            and _EDITS_PER_DEFECT * defects >= budget.edits
            and budget.units[budget.rows][:, budget.columns].max() <= _DEAREST
            and not breach(budget.units, budget.rows, budget.columns)
        )

    def set_up(self, task: Task, window: Window) -> "Pillar":
        from pmwed_slp._search.engines.metric import MetricPillar

        return MetricPillar(task.corpus, task.query, window)
