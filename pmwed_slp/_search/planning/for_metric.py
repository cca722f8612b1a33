"""Whether the engine metric serves a query, and whether it is quicker than pillar."""

import math

from pmwed_slp._align.verify import FRAGMENTS
from pmwed_slp._alphabets import Alphabet
from pmwed_slp._costs import cost_table
from pmwed_slp._errors import UsageError
from pmwed_slp._paper.metric.costs import breach
from pmwed_slp._search.options import UNIT_COSTS, Options
from pmwed_slp._search.query import Query

_DEAREST = 3  # units
_EDITS_PER_DEFECT = 4


def check_for_metric(query: Query, options: Options, alphabet: Alphabet) -> None:
    rows, columns = query.budget.rows, query.budget.columns
    table = cost_table(options.costs or UNIT_COSTS, alphabet, bytes(rows[:-1]), bytes(columns[:-1]))
    if why := breach(table.matrix, rows, columns):
        raise UsageError(
            f"the engine metric cannot serve {query.shown}, as the costs are no metric: {why}. "
            "Use auto or pillar"
        )


def beats_pillar(query: Query, period: int, defects: int) -> bool:
    """Its products win where a short period has many edits, whose pairs make many puzzles.

    `defects` are the pattern's edits against it. Runs of such a period settle before
    marking would cut them.
    """
    budget = query.budget
    return (
        query.report != FRAGMENTS
        and 0 < period <= 2 * math.isqrt(budget.edits)
        and _EDITS_PER_DEFECT * defects >= budget.edits
        and budget.units[budget.rows][:, budget.columns].max() <= _DEAREST
        and not breach(budget.units, budget.rows, budget.columns)
    )
