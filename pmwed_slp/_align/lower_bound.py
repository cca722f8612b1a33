"""A quick lower bound on cost, for any weights.

A stretch of the pattern that matches for free on no diagonal of the band *forces an edit*: every
alignment pays at least the cheapest edit within it. Taking the longest match again and again finds
the most such stretches. A letter that has a free substitution is taken to match anything.

With an opening cost, one deletion may reach into several stretches. So each of its two ends answers
for half of the opening, and a stretch is made so long that deleting all of it costs as much.
"""

from pmwed_slp._align.prices import Prices
from pmwed_slp._align.workspace import Workspace
from pmwed_slp._jit.decorators import step
from pmwed_slp._jit.vectors import lanes_equal, load, splat
from pmwed_slp._jit.words import common_prefix, trailing_zeros

NO_DIAGONAL = -1
_LANES = 64
_BY_CHANCE = 8  # a lone match of more letters is likely to go on


@step
def stretch_end(
    prices: Prices,
    workspace: Workspace,
    row: int,
    stop: int,
    diagonals: tuple[int, int],
    banned: int,
) -> int:
    """Where the stretch from `row` on that forces an edit ends. If beyond `stop`, there is none.

    A match on the banned diagonal does not count.
    """
    pattern, text, furthest = workspace.pattern, workspace.text, row
    for first in range(diagonals[0], diagonals[1] + 1, _LANES):
        alive = -1 if diagonals[1] - first >= _LANES - 1 else (2 << diagonals[1] - first) - 1
        if first <= banned < first + _LANES:
            alive &= ~(1 << banned - first)
        reached = row
        while reached < stop:
            if not prices.free[pattern[reached]]:
                alive &= lanes_equal(load(text, first + reached), splat(pattern[reached]))
            if not alive:
                break
            reached += 1
            if reached - row >= _BY_CHANCE and not alive & (alive - 1):
                column = first + trailing_zeros(alive) + reached
                reached += common_prefix(pattern, reached, text, column, stop - reached)
        furthest = max(furthest, reached)
    return max(furthest + 1, row + prices.shortest_stretch)


@step
def count_forced_edits(
    prices: Prices, workspace: Workspace, rows: int, diagonals: tuple[int, int]
) -> int:
    """Count them until they cost more than k. The workspace gets the starts of their stretches."""
    count, workspace.stretches[0] = 0, 0
    while count * prices.cheapest <= prices.k:
        end = stretch_end(
            prices, workspace, workspace.stretches[count], rows, diagonals, NO_DIAGONAL
        )
        if end > rows:
            break
        count += 1
        workspace.stretches[count] = end
    return count
