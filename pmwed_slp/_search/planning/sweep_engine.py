"""The engine sweep: the paper's Õ(nk) algorithm, whose time follows from the sizes alone."""

from typing import TYPE_CHECKING

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS
from pmwed_slp._arrays import Int32s, Ints, Rows, letters_of
from pmwed_slp._errors import LimitError
from pmwed_slp._search.engines.unit_edits import free_positions
from pmwed_slp._search.listing.node_hits import NodeHits
from pmwed_slp._search.planning.engine import BY_POSITION, PaperEngine, PaperPlan, Support, Task
from pmwed_slp._search.planning.repeats import are_wide, spacing_of_repeats
from pmwed_slp._search.query import Query
from pmwed_slp._search.window import Window
from pmwed_slp._search.workers import Workers

if TYPE_CHECKING:
    from pmwed_slp._paper.sweep.sizes import Sizes

LONGEST_PATTERN = 1 << 26
_LEAD = 1.25  # a sweep must be this much quicker, as Verify takes equal windows only once
_LEAST_SITES = 6


class SweepEngine(PaperEngine):
    name, features = "sweep", (BY_POSITION,)
    summary = "the paper's Õ(nk) algorithm on every distinct window"

    def within_limits(self, task: Task) -> Support:
        query, sizes, why = task.query, _sizes(task), ""
        if query.length > LONGEST_PATTERN:
            why = f"it has {query.length:,} letters, and the limit is {LONGEST_PATTERN:,}"
        elif sizes.wave_entries() > task.corpus.settings.most_sweep_entries:
            why = (
                f"a hit may have {sizes.edits:,} edits, free substitutions included, and lie on "
                f"any of {sizes.width:,} diagonals, which would not fit in memory"
            )
        elif query.prices.dead * sizes.growth() >= 1 << 63:
            why = (
                f"k is {query.prices.k:,} times the costs' common divisor, which is too fine for "
                "its matrices to be exact in 64 bits"
            )
        return Support(why, error=LimitError)

    def estimate_at(self, task: Task, sites: Rows) -> PaperPlan | None:
        """Return a plan for a filter's sites, unless Verify is quicker even at its worst."""
        if len(sites) < _LEAST_SITES:
            return None
        query, measured = task.query, task.measured
        spacing = spacing_of_repeats(query)
        repeats = spacing < query.length or are_wide(query, sites)
        if not repeats and query.prices.insertion and query.prices.deletion:
            return None  # Verify skips the exact stretches of a lone hit
        sizes, starts = _sizes(task), sites["high"] - sites["low"]
        most_entries = task.corpus.settings.most_sweep_entries
        if not self.supports(task) or not sizes.leaf_within_memory(sizes.full_radius, most_entries):
            return None
        passes = 1 + query.gaps // 2 * (query.report == FRAGMENTS)
        time = _LEAD * _nanoseconds(task, sizes, starts, spacing, passes)
        cells = (int(starts.sum()) + len(sites) * sizes.width) * query.length * passes
        worst = cells * (measured.worst_crowded_cell if repeats else measured.worst_lone_cell)
        return PaperPlan(time / 1e9, self, sites=sites) if time <= worst else None

    def run(self, task: Task, window: Window, sites: Rows, workers: Workers) -> NodeHits:
        from pmwed_slp._search.engines.sweep import Sweep

        rows = task.panel.rows_with_gaps(task.number)
        return Sweep(task.corpus, task.query, rows, window, _sizes(task)).find(sites, workers)


def _sizes(task: Task) -> "Sizes":
    return sweep_sizes(task.query, task.panel.rows_with_gaps(task.number))


def sweep_sizes(query: Query, rows: Int32s) -> "Sizes":
    """`rows` are a profile's, as its panel has them, and are empty for a plain pattern."""
    from pmwed_slp._paper.sweep.sizes import Sizes

    free = free_positions(query)
    if free and len(rows):  # a letter may have free substitutions at only some of its positions
        budget, letters = query.budget, letters_of(bytes(query.pattern))
        zeros = np.count_nonzero(budget.units[:, budget.columns] == 0, axis=1)
        free = int((zeros[rows[1:-1:2]] > np.isin(letters, budget.columns)).sum())
    return Sizes.of(query.length, free, query.prices, query.report)


def _nanoseconds(task: Task, sizes: "Sizes", starts: Ints, spacing: int, passes: int) -> float:
    """Estimate as if each fragment held a hit with a third of the edits that k allows."""
    length, gaps, measured = task.query.length, task.query.gaps, task.measured
    width = min(float(starts.mean()), sizes.starts) + gaps
    radius = max(sizes.narrow_radius, int(width) - gaps // 2 if spacing < width else 0)
    leaf = sizes.leaf_within_memory(radius, task.corpus.settings.most_sweep_entries)
    offsets = 2 * radius + 1
    per_letter = measured.sweep_letter + offsets * min(offsets, 8 * leaf) * measured.matrix_cell
    columns = min(length, 2 * sizes.rim + leaf * (sizes.edits // 3 + 1)) + sizes.width
    crossing = passes * columns * (measured.sweep_column + width * measured.sweep_cell)
    fragments = -(-starts // sizes.starts)
    guided = np.minimum(fragments, np.maximum(starts * (1 + gaps / sizes.starts) / spacing, 1))
    guiding = int(fragments.sum()) * sizes.edits * width * measured.lcp
    return measured.sweep_set_up + length * per_letter + guiding + float(guided.sum()) * crossing
