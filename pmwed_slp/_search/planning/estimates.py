"""What the estimates of scan and seeds share: the ways to cut a pattern, and their chances."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.verify import LONG_PATTERN
from pmwed_slp._arrays import Floats
from pmwed_slp._costs.profile import Positions
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.engines.plan import Pieces
from pmwed_slp._search.measured import Measured
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.planning.chance import Chance
from pmwed_slp._search.planning.engine import Task


class Shape(NamedTuple):
    """All that the plans of a pattern depend on, besides the budget."""

    length: int
    free_letters: int
    gaps: int
    window: int
    positions: Positions | None

    @classmethod
    def of(cls, panel: Panel, number: int) -> "Shape":
        pattern, budget = panel.patterns[number], panel.budget
        free = budget.count_free(bytes(pattern)) if budget.free_letters else 0
        gaps = panel.prices.insertions + panel.prices.deletions
        window, positions = panel.window_size(len(pattern)), panel.originals[number].positions
        return cls(len(pattern), free, gaps, window, positions)


class Estimator:
    """It serves all patterns of one shape. Times are in nanoseconds."""

    def __init__(self, panel: Panel, number: int, shares: Floats, measured: Measured) -> None:
        budget, shape = panel.budget, Shape.of(panel, number)
        self.budget, self.shape, self.measured = budget, shape, measured
        if budget.is_by_position:
            rows, counts = np.unique(panel.expanded_rows(number), return_counts=True)
            weights = counts / shape.length
        else:  # a plain pattern is taken to be spelt as the text is, but for its free letters
            rows, free_share = budget.letter_rows, shape.free_letters / shape.length
            free = budget.free[rows].astype(bool)
            plain = (shares[rows] + 1e-3) * ~free
            weights = plain / max(plain.sum(), 1e-9) * (1 - free_share)
            weights += free / max(free.sum(), 1) * free_share
        self._chance = Chance(budget, shares, rows, weights, measured.chance_overestimate)

    @classmethod
    def of(cls, task: Task) -> "Estimator":
        corpus, panel, number = task.corpus, task.panel, task.number
        key = panel.budget, Shape.of(panel, number)
        return corpus.remembered(key, lambda: cls(panel, number, corpus.shares(), task.measured))

    def pieces(self, width: int) -> Iterator[Pieces]:
        """Yield a few ways to cut the pattern into pieces that fit in contexts of this width."""
        budget, shape = self.budget, self.shape
        # A motif is planned for alone, and cutting it would save less than weighing the ways takes.
        is_whole = budget.is_by_position and not shape.gaps and shape.length <= width
        most = 1 if is_whole else min(budget.k // budget.spoiling()[0] + 1, shape.length)
        fewest_by_edits = {-(-most // (edits + 1)) for edits in range(min(most, 64))}
        for number in sorted(fewest_by_edits | {1}):
            allowed = budget.k // number
            size = min(shape.length // number, width - budget.most_insertions(allowed))
            deletable = (
                allowed // budget.cheapest_deletion if number > 1 else budget.most_deletions()
            )
            if size > deletable:  # or anything would match
                yield Pieces(number, size, allowed)

    def chance(self, size: int, allowed: int) -> float:
        return float(self._chance.of(size, allowed))

    def live_rows(self, pieces: Pieces) -> int:
        """Return how many rows of a piece the scan usually computes."""
        chances = self._chance.of(np.arange(1, pieces.size), pieces.allowed)
        return 2 + int(np.count_nonzero(chances > 1e-3))

    def rejecting(self, diagonals: int) -> float:
        """Return the time that Verify takes to reject a window of unrelated text."""
        length, edits = self.shape.length, self.budget.edits
        if length >= max(LONG_PATTERN, 7 * edits):
            return (edits + 1) * math.ceil(diagonals / 64) * self.measured.hurdle_vector
        return min(length, 3 * edits + 6) * (diagonals + 16) * self.measured.rejected_cell

    def verifying(self, corpus: Corpus) -> float:
        """Return the time if a piece matched everywhere, to be multiplied by its chance."""
        shape, measured = self.shape, self.measured
        per_window = measured.site + shape.window / 2 + self.rejecting(4 * shape.gaps + 1)
        matches = corpus.contexts().size * measured.candidate
        return corpus.distinct_windows(shape.window) * per_window + matches
