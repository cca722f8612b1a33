"""How likely a stretch of a pattern is to match by chance. Only the planner relies on this.

Chernoff's bound over letters drawn at random: for each rate r, the chance of a cost within b is at
most exp(r b) times the product, over the stretch's letters, of the mean of exp(-r cost).
"""

from typing import Any

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._arrays import AnyInts, Floats, Ints

_RATES = 8 * 0.8 ** np.arange(200)  # per cheapest cost
_LEAST_RATE = 0.012  # per dearest cost, as a motif's cheapest may be next to nothing


class Chance:
    def __init__(
        self, budget: Budget, shares: Floats, rows: AnyInts, weights: Floats, excess: float
    ) -> None:
        """`shares` are those of the text's letters, and `weights` those of the pattern's `rows`.

        For a stretch with edits, the bound is `excess` times the true chance.
        """
        self._excess = excess
        units = np.vstack([budget.units[rows], budget.insertions])
        costs = units[:, budget.columns].astype(float)
        dearest = costs.max(initial=budget.cheapest, where=costs <= budget.k)
        costs[costs > budget.k] = np.inf
        self._rates = _RATES[_RATES * dearest >= _LEAST_RATE * budget.cheapest] / budget.cheapest
        terms = np.exp(-self._rates[:, None, None] * costs)
        facing = terms[:, :, :-1] @ shares[budget.columns[:-1]]
        per_letter = (facing[:, :-1] + terms[:, :-1, -1]) / np.maximum(1 - facing[:, -1:], 1e-9)
        self._log_per_letter = np.log(np.maximum(per_letter, 1e-9)) @ weights

    def of(self, length: Ints | int, allowed: int) -> Any:
        """The chance at one position, for stretches of these lengths."""
        logs = self._rates * allowed + np.multiply.outer(length, self._log_per_letter)
        bound = np.exp(np.minimum(logs.min(axis=-1), 9))
        return np.minimum(bound / (self._excess if allowed else 1), 1)
