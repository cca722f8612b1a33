"""Locked fragments, and the marks that tell heavy shifts from light ones.

Edits against the period grow by one period each way for each unit of their cost, and merge where
they touch. A fragment so *locked* is aligned no cheaper out of phase than in phase. Fragments of
the two strings that face each other may cancel, and *mark* the shift with the lesser cost. By the
triangle inequality, a best path then pays at most twice the marks outside of the fragments. So a
*light* shift, with under √k marks, needs runs of only 2√k plain tiles, and O(k^2.5) shifts differ.
The O(k^1.5) *heavy* ones are left to Verify.

Costs count in cheapest edits, and each edit of the unit-cost alignment as the dearest.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS
from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step, inline_step, step
from pmwed_slp._jit.variants import variant
from pmwed_slp._paper.metric.allowance import HEAVY, LIGHT, Metric
from pmwed_slp._paper.periodic import passes
from pmwed_slp._paper.periodic.board import new_board
from pmwed_slp._paper.periodic.cells import Cells
from pmwed_slp._paper.periodic.passes import Setup
from pmwed_slp._paper.periodic.phases import Phases
from pmwed_slp._paper.periodic.shifts import ShiftSearch
from pmwed_slp._paper.periodic.tiles import Tiling

_FRAGMENT = row_type("low high cost budget")  # its phases, and the periods that it has yet to grow
_ENDLESS = 1 << 40


class Locked(NamedTuple):
    ours: Rows  # _FRAGMENT; empty if the runs are long enough for every shift
    theirs: Rows
    tile_size: int
    reach: int  # the most that a path's column is off the phase that its row faces
    heavy: int  # marks
    counts: Ints  # the metric's


@allocating_kernel
def lock(phases: Phases, period: int, cost: int, outer: int) -> Rows:
    """Return the locked fragments in order. If `outer` is not 0, both ends are among them, and grow
    by so many periods more: a path that is still out of phase there has paid as much.
    """
    waiting, count = np.empty(len(phases.starts) + 1, _FRAGMENT), 0
    if outer:
        count = _add(waiting, count, phases.starts[0] - 1, period, _ENDLESS, outer)
        waiting[0].high += period
    for phase in phases.starts[1:]:
        count = _add(waiting, count, phase - 1, period, cost, cost)
    if outer:
        count = _add(waiting, count, phases.end - 1, period, _ENDLESS, outer)
    locked, done, at = np.empty(count, _FRAGMENT), 0, 0
    while at < count:
        fragment, at = waiting[at], at + 1
        while True:
            if done and locked[done - 1].high >= fragment.low:
                other, done = locked[done - 1], done - 1
            elif at < count and waiting[at].low <= fragment.high:
                other, at = waiting[at], at + 1
            elif fragment.budget:
                fragment.low, fragment.high = fragment.low - period, fragment.high + period
                fragment.budget -= 1
                continue
            else:
                break
            fragment.low = min(fragment.low, other.low)
            fragment.high = max(fragment.high, other.high)
            fragment.cost += other.cost
            fragment.budget += other.budget
        locked[done], done = fragment, done + 1
    if outer:
        locked[0].low, locked[done - 1].high = phases.starts[0], phases.end
    return locked[:done]


@inline_step
def _add(fragments: Rows, count: int, phase: int, period: int, cost: int, budget: int) -> int:
    fragment, low = fragments[count], phase - phase % period
    fragment.low, fragment.high, fragment.cost, fragment.budget = low, low + period, cost, budget
    return count + 1


@variant(passes.is_heavy, Locked)
@step
def is_heavy(locked: Locked, shift: int) -> bool:
    """A shift is also heavy if the pattern's start or end faces a locked fragment."""
    ours, marks, at = locked.ours, 0, 0
    if not len(ours):
        return False
    for fragment in locked.theirs:
        low = fragment.low - locked.reach - shift * locked.tile_size
        high = fragment.high + locked.reach - shift * locked.tile_size
        marks += _ENDLESS * (low < ours[0].low < high or low < ours[-1].high < high)
        while at < len(ours) and ours[at].high <= low:
            at += 1
        for other in ours[at:]:
            if other.low >= high:
                break
            marks += min(fragment.cost, other.cost)
    locked.counts[HEAVY if marks >= locked.heavy else LIGHT] += 1
    return marks >= locked.heavy


@allocating_step
def _red_tiles(tiling: Tiling, fragments: Rows, margin: int) -> Ints:
    """The tiles within the margin of a fragment. They include the special ones."""
    origin, size, most = tiling.pattern.starts[0], tiling.size, 0
    for fragment in fragments:
        most += (fragment.high - fragment.low + 2 * margin) // size + 2
    tiles, count = np.empty(most, np.int64), 0
    for fragment in fragments:
        first = (fragment.low - margin - origin) // size
        last = (fragment.high + margin - 1 - origin) // size
        for tile in range(max(first, tiles[count - 1] + 1) if count else first, last + 1):
            tiles[count], count = tile, count + 1
    return tiles[:count]


@variant(passes.set_up, Metric)
@allocating_step
def set_up(search: ShiftSearch, cells: Cells, matrices: int, report: int) -> Setup:
    """Mark only if that shortens the runs. It keeps the best fragments, but not all others."""
    metric, tiling, edits = cells.weights.metric, search.tiling, search.edits
    light_run = edits + 1 if report == FRAGMENTS else metric.thresholds.light_run
    board = new_board(cells, matrices, min(light_run, edits) + 1)
    ours = theirs = np.empty(0, _FRAGMENT)
    reach = max(tiling.behind, tiling.ahead) + 2 * tiling.slack + 2
    if board.cap > light_run:
        ours = lock(tiling.pattern, tiling.period, metric.ratio, edits + light_run + 1)
        theirs = lock(tiling.text, tiling.period, metric.ratio, 0)
        tiling = Tiling(
            *tiling[:-2], _red_tiles(tiling, ours, 0), _red_tiles(tiling, theirs, reach)
        )
        search, cells = ShiftSearch(tiling, *search[1:]), Cells(*cells[:4], tiling, *cells[5:])
        board = new_board(cells, matrices, light_run)
    locked = Locked(ours, theirs, tiling.size, reach, metric.thresholds.marks, metric.counts)
    return Setup(search, cells, board, locked)
