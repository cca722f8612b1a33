"""What edits cost: the user's `Costs`, and the integer table that kernels read."""

from pmwed_slp._costs.amounts import FORBIDDEN, millionths
from pmwed_slp._costs.model import Costs
from pmwed_slp._costs.table import NO_LETTER, CostTable, cost_table

__all__ = ["FORBIDDEN", "NO_LETTER", "CostTable", "Costs", "cost_table", "millionths"]
