"""The weighted dynamic program, with a row per pattern letter and a column per text letter.

Only *live* cells are followed: those whose cost, plus the edits that are forced further down (see
lower_bound.py), is within the bound. With unit costs and a bound of 1, they form this band:

           T  G  A  C  T
        0  0  0  1  .  .    a hit may start in any of the first columns
     G  1  1  0  1  .  .
     A  .  .  1  0  1  .    a cone: the cell 0 is its apex, and the others are the apex plus gaps
     C  .  .  .  1  0  1
     A  .  .  .  .  1  1    GACA matches GAC and GACT, each at cost 1

If all insertions cost alike and all deletions too, no edit improves on a cone. It moves down
unchanged for as long as the apex's diagonal matches, so those rows are skipped. With an opening
cost, the cone's sides lie higher by that much. Under limits no row is skipped.

Rows are stored for the traceback. When the store is full, its last row becomes a checkpoint to
recompute from, so memory is O(width * sqrt(rows)).
"""

from typing import NamedTuple

from pmwed_slp._align.layers import BEST_PATH, DELETING, INSERTING, layer_count, plane_start
from pmwed_slp._align.prices import STRIDE, Prices
from pmwed_slp._align.rows import next_row
from pmwed_slp._align.workspace import LANES, Workspace, gap_row
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import splat, store
from pmwed_slp._jit.words import common_prefix, copy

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
            value += prices.opening * (column == last_source + 1)
            if value >= prices.dead or 0 < prices.gap_layers <= column - last_source:
                break
        cells[LANES + column - first_source], column = value, column + 1
    top.row, top.first, top.size = 0, first_source, column - first_source
    top.low, top.high = first_source, column - 1
    if not prices.is_plain:
        _fill_top_planes(prices, workspace, last_source)
    workspace.saved[0] = 1
    while True:
        last = fill(prices, workspace, task)
        if last < 0 or workspace.rows[last].row == task.rows:
            return last
        _save(workspace)
        row = workspace.rows[last]
        top.row, top.first, top.size = row.row, row.first, row.size
        top.low, top.high = row.low, row.high
        for plane in range(0, len(cells), workspace.plane_size):
            copy(cells, plane + LANES, cells, plane + row.at, row.size)


@inline_step
def _fill_top_planes(prices: Prices, workspace: Workspace, last_source: int) -> None:
    """Derive the other planes of row 0. Past the last source, each column is one more gap."""
    cells, top = workspace.cells, workspace.rows[0]
    for layer in range(layer_count(prices)):
        size = top.size
        if prices.gap_layers:
            size = last_source - top.first + prices.gap_layers - layer % prices.gap_layers
        best = plane_start(prices, workspace, layer, BEST_PATH) + LANES
        deleting = plane_start(prices, workspace, layer, DELETING) + LANES
        for cell in range(top.size):
            value = cells[LANES + cell] if cell < size else prices.dead
            cells[deleting + cell] = min(value + prices.opening, prices.dead)
            cells[best + cell] = value


@inline_step
def _save(workspace: Workspace) -> None:
    saved, top, at = workspace.saved, workspace.rows[0], workspace.saved[0]
    for plane in range(0, len(workspace.cells), workspace.plane_size):
        need_capacity(at + top.size + _SAVED_FIELDS, len(saved))
        copy(saved, at, workspace.cells, plane + LANES, top.size)
        at += top.size
    saved[at], saved[at + 1], saved[at + 2] = top.row, top.first, top.size
    saved[at + 3], saved[at + 4], saved[0] = top.low, top.high, at + _SAVED_FIELDS


@inline_step
def restore(workspace: Workspace) -> None:
    """Make the latest checkpoint the first row again."""
    saved, top, at = workspace.saved, workspace.rows[0], workspace.saved[0] - _SAVED_FIELDS
    top.row, top.first, top.size = saved[at], saved[at + 1], saved[at + 2]
    top.low, top.high, plane = saved[at + 3], saved[at + 4], len(workspace.cells)
    while plane:
        at, plane = at - top.size, plane - workspace.plane_size
        copy(workspace.cells, plane + LANES, saved, at, top.size)
    saved[0] = at


@step
def fill(prices: Prices, workspace: Workspace, task: Task) -> int:
    """Add rows until the pattern ends or the store is full. Return as `run_pass` does."""
    rows, stretches = workspace.rows, workspace.stretches
    rows[0].at, rows[0].apex = LANES, 0
    _pad(prices, workspace, 0)
    last, passed, widest = 0, 0, len(workspace.best_starts) + LANES
    while True:
        above = rows[last]
        _pad(prices, workspace, above.at + above.size)
        at = above.at + above.size + LANES
        if above.row == task.rows or at + widest > workspace.plane_size or last + 1 == len(rows):
            return last
        while passed < task.forced_edits and stretches[passed] <= above.row:
            passed += 1
        # A deletion that is under way has paid the half of its opening that a stretch counts on.
        forced = prices.cheapest * (task.forced_edits - passed) - prices.half_opening
        limit = ((task.bound - max(forced, 0) + 1) << prices.cost_shift) - 1
        last += 1
        rows[last].at = at
        if above.row % _SKIP_EVERY == _SKIP_EVERY - 1 and prices.has_cones:
            same_limit_until = stretches[passed] if passed < task.forced_edits else task.rows
            reach = min(same_limit_until - above.row, task.end - above.high)
            if reach >= _LEAST_SKIP and _skip(prices, workspace, last, limit, reach):
                continue
        if not next_row(prices, workspace, last, limit, task.end):
            return -1


@inline_step
def _pad(prices: Prices, workspace: Workspace, at: int) -> None:
    """Put a dead vector between two rows, since loads reach past a row's ends."""
    while at < len(workspace.cells):
        store(workspace.cells, at, splat(prices.dead))
        at += workspace.plane_size


@inline_step
def _skip(prices: Prices, workspace: Workspace, place: int, limit: int, reach: int) -> bool:
    """Move a cone down by up to `reach` rows, if the row above is one and its apex matches."""
    cells, above, row = workspace.cells, workspace.rows[place - 1], workspace.rows[place]
    at, width = above.at + above.low - above.first, above.high - above.low
    further_left, further_right = cells[at] + prices.deletion, cells[at + width] + prices.insertion
    if min(further_left, further_right) + prices.opening <= limit:
        return False  # the cone is still spreading
    apex = width * prices.insertion + cells[at] - cells[at + width] if width else 0
    apex = min(max(apex // (prices.insertion + prices.deletion), 0), width)
    if (apex > 0 and further_left <= limit) or (apex < width and further_right <= limit):
        return False  # so it is, by a gap that is open already
    skipped = common_prefix(workspace.pattern, above.row, workspace.text, above.low + apex, reach)
    if skipped < _LEAST_SKIP:
        return False
    for cell in range(width + 1):
        gap = (cell - apex) * (prices.insertion if cell > apex else -prices.deletion)
        if cells[at + cell] != cells[at + apex] + gap + prices.opening * (cell != apex):
            return False
    if prices.opening and not _move_open_gaps(prices, workspace, (at, row.at), width, apex, limit):
        return False
    copy(cells, row.at, cells, at, width + 1)
    row.row, row.first, row.size = above.row + skipped, above.low + skipped, width + 1
    row.low, row.high, row.apex = row.first, row.first + width, row.first + apex
    return True


@inline_step
def _move_open_gaps(
    prices: Prices, workspace: Workspace, places: tuple[int, int], width: int, apex: int, limit: int
) -> bool:
    """In a cone that stays, deletions are open just left of the apex, and insertions right of it.

    Write those planes for the new row, unless the row above has other deletions open.
    """
    cells, (old, new) = workspace.cells, places
    deleting, inserting = DELETING * workspace.plane_size, INSERTING * workspace.plane_size
    for cell in range(width + 1):
        best = cells[old + cell]
        opened = min(best + prices.opening, prices.dead)
        expected = best if cell < apex else opened
        if min(cells[deleting + old + cell], limit + 1) != min(expected, limit + 1):
            return False
        cells[deleting + new + cell] = expected
        cells[inserting + new + cell] = best if cell > apex else opened
    return True


@inline_step
def value_at(
    prices: Prices, workspace: Workspace, place: int, row: int, column: int, plane: int = 0
) -> int:
    """Return a cell of the row stored at this place, or of a skipped row above it.

    `plane` is where its plane starts.
    """
    stored = workspace.rows[place]
    cell = column + stored.row - row - stored.first
    return workspace.cells[plane + stored.at + cell] if 0 <= cell < stored.size else prices.dead
