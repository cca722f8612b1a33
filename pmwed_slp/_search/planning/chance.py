"""How likely a stretch of a pattern is to match by chance. Only the planner relies on this.

Chernoff's bound over letters drawn at random: for each rate r, the chance of a cost within b is at
most exp(r b) times the product, over the stretch's letters, of the mean of exp(-r cost).
"""

from typing import Any

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._arrays import AnyInts, Floats, Ints
from pmwed_slp._search.filter_costs import openings_per_letter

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
        self._facing, self._inserting = facing[:, :-1], facing[:, -1:]
        self._deleting, self._budget, self._weights = terms[:, :-1, -1], budget, weights
        self._known: dict[tuple[float, float], Floats] = {}

    def _log_per_letter(self, allowed: int) -> Floats:
        """By rate. Gaps cost what they do in the filters, which depends on what is allowed."""
        if (openings := openings_per_letter(self._budget, allowed)) not in self._known:
            of_insertion, of_deletion = (np.exp(-self._rates * it)[:, None] for it in openings)
            per_letter = self._facing + self._deleting * of_deletion
            per_letter /= np.maximum(1 - self._inserting * of_insertion, 1e-9)
            self._known[openings] = np.log(np.maximum(per_letter, 1e-9)) @ self._weights
        return self._known[openings]

    def of(self, length: Ints | int, allowed: int) -> Any:
        """The chance at one position, for stretches of these lengths."""
        logs = self._rates * allowed + np.multiply.outer(length, self._log_per_letter(allowed))
        bound = np.exp(np.minimum(logs.min(axis=-1), 9))
        return np.minimum(bound / (self._excess if allowed else 1), 1)
