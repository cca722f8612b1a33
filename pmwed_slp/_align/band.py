"""The weighted dynamic program, a pattern letter per row and eight text columns per vector.

Only *live* cells are followed: those whose cost, plus the edits that are forced further down (see
lower_bound.py), is within the bound. With unit costs and a bound of 1, they form this band:

           T  G  A  C  T
        0  0  0  1  .  .    a hit may start in any of the first columns
     G  1  1  0  1  .  .
     A  .  .  1  0  1  .    a cone: the cell 0 is its apex, and the others are the apex plus gaps
     C  .  .  .  1  0  1
     A  .  .  .  .  1  1    GACA matches GAC and GACT, each at cost 1

If all insertions cost alike and all deletions too, no edit improves on a cone. It moves down
unchanged for as long as the apex's diagonal matches, so those rows are skipped.

Rows are stored for the traceback. When the store is full, its last row becomes a checkpoint to
recompute from, so memory is O(width * sqrt(rows)).
"""

from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._align.prices import STRIDE, Prices
from pmwed_slp._align.workspace import Workspace, gap_row, letter_row
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import add, gather, lanes_at_most, load, minimum, slide, splat, store
from pmwed_slp._jit.words import common_prefix, copy, highest_bit, local_array, trailing_zeros

_LANES = 8
_SKIP_EVERY = 8  # rows between looks for a cone
_LEAST_SKIP = 8
_SAVED_FIELDS = 5


class Task(NamedTuple):
    rows: int  # the pattern's length
    end: int  # the text's last column; its first is workspace.begin
    forced_edits: int
    bound: int  # in units


@step
def run_pass(
    prices: Prices, workspace: Workspace, task: Task, first_source: int, last_source: int
) -> int:
    """Align from these columns on. Return the last row's place in workspace.rows, or -1 if dead.

    A value's origin counts from workspace.begin.
    """
    cells, top = workspace.cells, workspace.rows[0]
    column, value = first_source, 0
    while column <= task.end:
        if column <= last_source:
            value = column - workspace.begin
        else:
            value += prices.edits[STRIDE * gap_row(workspace, 0) + workspace.text[column - 1]]
            if value >= prices.dead:
                break
        cells[_LANES + column - first_source], column = value, column + 1
    top.row, top.first, top.size = 0, first_source, column - first_source
    top.low, top.high = first_source, column - 1
    workspace.saved[0] = 1
    while True:
        last = fill(prices, workspace, task)
        if last < 0 or workspace.rows[last].row == task.rows:
            return last
        _save(workspace)
        row = workspace.rows[last]
        top.row, top.first, top.size = row.row, row.first, row.size
        top.low, top.high = row.low, row.high
        copy(cells, _LANES, cells, row.at, row.size)


@inline_step
def _save(workspace: Workspace) -> None:
    saved, top = workspace.saved, workspace.rows[0]
    at = saved[0] + top.size
    need_capacity(at + _SAVED_FIELDS, len(saved))
    copy(saved, saved[0], workspace.cells, _LANES, top.size)
    saved[at], saved[at + 1], saved[at + 2] = top.row, top.first, top.size
    saved[at + 3], saved[at + 4], saved[0] = top.low, top.high, at + _SAVED_FIELDS


@inline_step
def restore(workspace: Workspace) -> None:
    """Make the latest checkpoint the first row again."""
    saved, top, at = workspace.saved, workspace.rows[0], workspace.saved[0] - _SAVED_FIELDS
    top.row, top.first, top.size = saved[at], saved[at + 1], saved[at + 2]
    top.low, top.high, saved[0] = saved[at + 3], saved[at + 4], at - top.size
    copy(workspace.cells, _LANES, saved, saved[0], top.size)


@step
def fill(prices: Prices, workspace: Workspace, task: Task) -> int:
    """Add rows until the pattern ends or the store is full. Return as `run_pass` does."""
    cells, rows, stretches = workspace.cells, workspace.rows, workspace.stretches
    rows[0].at, rows[0].apex = _LANES, 0
    store(cells, 0, splat(prices.dead))
    last, passed, widest = 0, 0, len(workspace.best_starts) + _LANES
    while True:
        above = rows[last]
        store(cells, above.at + above.size, splat(prices.dead))
        at = above.at + above.size + _LANES
        if above.row == task.rows or at + widest > len(cells) or last + 1 == len(rows):
            return last
        while passed < task.forced_edits and stretches[passed] <= above.row:
            passed += 1
        allowed = task.bound - prices.cheapest * (task.forced_edits - passed)
        limit = ((allowed + 1) << prices.cost_shift) - 1
        last += 1
        rows[last].at = at
        if above.row % _SKIP_EVERY == _SKIP_EVERY - 1 and prices.insertion and prices.deletion:
            same_limit_until = stretches[passed] if passed < task.forced_edits else task.rows
            reach = min(same_limit_until - above.row, task.end - above.high)
            if reach >= _LEAST_SKIP and _skip(prices, workspace, last, limit, reach):
                continue
        if not _next_row(prices, workspace, last, limit, task.end):
            return -1


@inline_step
def _next_row(prices: Prices, workspace: Workspace, place: int, limit: int, end: int) -> bool:
    cells, text = workspace.cells, workspace.text
    above, row = workspace.rows[place - 1], workspace.rows[place]
    edits, dead = prices.edits, splat(prices.dead)
    substitutions = STRIDE * letter_row(workspace, above.row)
    deletion = splat(edits[substitutions + NO_LETTER])
    # Insertions chain along the row. by_n is the best over the n cells that end in each lane, and
    # over_n the price of n insertions that end there.
    by_1 = by_2 = by_4 = by_8 = dead
    over_1 = splat(prices.insertion)
    over_2 = add(over_1, over_1)
    over_4 = add(over_2, over_2)
    over_8 = add(over_4, over_4)
    column, at, low, high = above.low, row.at, -1, -1
    source, stored_end, above_high = above.at - above.first, above.first + above.size, above.high
    while True:
        value = dead
        if column <= stored_end:
            facing = gather(edits, substitutions, text, column - 1)
            value = add(load(cells, source + column - 1), facing)
            dropping = deletion
            if prices.overhang < prices.dead:
                dropping = _with_overhang(prices, deletion, workspace.begin - column, end - column)
            value = minimum(minimum(value, add(load(cells, source + column), dropping)), dead)
        if not prices.insertion:
            one = gather(edits, STRIDE * gap_row(workspace, above.row + 1), text, column - 1)
            two = add(one, slide(over_1, one, 1))
            four = add(two, slide(over_2, two, 2))
            over_1, over_2, over_4, over_8 = one, two, four, add(four, slide(over_4, four, 4))
        by_1, value = value, minimum(value, add(slide(by_1, value, 1), over_1))
        by_2, value = value, minimum(value, add(slide(by_2, value, 2), over_2))
        by_4, value = value, minimum(value, add(slide(by_4, value, 4), over_4))
        by_8 = minimum(value, add(by_8, over_8))
        store(cells, at, by_8)
        live = lanes_at_most(by_8, splat(limit)) & ((1 << min(end + 1 - column, _LANES)) - 1)
        if live:
            low = column + trailing_zeros(live) if low < 0 else low
            high = column + highest_bit(live)
        column, at = column + _LANES, at + _LANES
        if column > end or (column > above_high + 1 and high < column - 1):
            break
    row.row, row.first, row.size = above.row + 1, above.low, at - row.at
    row.low, row.high, row.apex = low, high, 0
    return low >= 0


@inline_step
def _with_overhang(prices: Prices, deletion: Any, first_lane: int, last_lane: int) -> Any:
    """Lower the price in the lanes of the text's first and last column."""
    lanes = local_array(_LANES, np.int64)
    for lane in range(_LANES):
        lanes[lane] = prices.overhang if lane == first_lane or lane == last_lane else prices.dead
    return minimum(deletion, load(lanes, 0))


@inline_step
def _skip(prices: Prices, workspace: Workspace, place: int, limit: int, reach: int) -> bool:
    """Move a cone down by up to `reach` rows, if the row above is one and its apex matches."""
    cells, above, row = workspace.cells, workspace.rows[place - 1], workspace.rows[place]
    at, width = above.at + above.low - above.first, above.high - above.low
    leftmost, rightmost = cells[at], cells[at + width]
    if leftmost + prices.deletion <= limit or rightmost + prices.insertion <= limit:
        return False  # the cone is still spreading
    apex = width * prices.insertion + leftmost - rightmost if width else 0
    apex //= prices.insertion + prices.deletion
    if not 0 <= apex <= width:
        return False
    skipped = common_prefix(workspace.pattern, above.row, workspace.text, above.low + apex, reach)
    if skipped < _LEAST_SKIP:
        return False
    for cell in range(width):
        slope = prices.insertion if cell >= apex else -prices.deletion
        if cells[at + cell + 1] - cells[at + cell] != slope:
            return False
    copy(cells, row.at, cells, at, width + 1)
    row.row, row.first, row.size = above.row + skipped, above.low + skipped, width + 1
    row.low, row.high, row.apex = row.first, row.first + width, row.first + apex
    return True


@inline_step
def value_at(prices: Prices, workspace: Workspace, place: int, row: int, column: int) -> int:
    """Return a cell of the row stored at this place, or of a skipped row above it."""
    stored = workspace.rows[place]
    cell = column + stored.row - row - stored.first
    return workspace.cells[stored.at + cell] if 0 <= cell < stored.size else prices.dead
