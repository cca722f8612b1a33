"""Whether the costs of a query are an integer metric, as the engine metric needs."""

from pmwed_slp._costs import cost_table
from pmwed_slp._errors import UsageError
from pmwed_slp._paper.metric.costs import breach
from pmwed_slp._search.options import UNIT_COSTS, Options
from pmwed_slp._search.query import Query


def check_for_metric(query: Query, options: Options, alphabet: str) -> None:
    rows, columns = query.budget.rows, query.budget.columns
    table = cost_table(options.costs or UNIT_COSTS, alphabet, bytes(rows[:-1]), bytes(columns[:-1]))
    if why := breach(table.matrix, rows, columns):
        raise UsageError(
            f"the engine metric cannot serve {query.shown}, as the costs are no metric: {why}. "
            "Use auto or pillar"
        )
