"""CIGARs from a pass of the band. All hits are traced together, so rows are recomputed only once.

The strings are stored reversed, so climbing from the last row meets the edits in the pattern's
order. Among equally good steps, a gap that has paid an opening goes on, and otherwise a match is
preferred to a gap. That makes the CIGAR a function of the fragment alone.
"""

import numpy as np

from pmwed_slp._align.band import Task, fill, restore, value_at
from pmwed_slp._align.layers import (
    BEST_PATH,
    DELETING,
    INSERTING,
    NO_LAYER,
    before_gap,
    before_mismatch,
    plane_start,
)
from pmwed_slp._align.prices import STRIDE, Prices, origin_of
from pmwed_slp._align.workspace import (
    CHANGED,
    EXTRA_IN_PATTERN,
    EXTRA_IN_TEXT,
    SAME,
    Workspace,
    gap_row,
    letter_row,
)
from pmwed_slp._arrays import Bytes, Ints, Strings
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, kernel, step

_OPERATIONS = int.from_bytes(b"=XID", "little")
_LONGEST_RUN = 20  # characters

_Cell = tuple[int, int, int, int]  # the places of its row and of the one above, its row and column


@step
def trace(prices: Prices, workspace: Workspace, task: Task, last: int, count: int) -> None:
    """Give each tracer, which has its column and value in the last row, its list of runs."""
    workspace.links[0] = 1
    for number in range(count):
        tracer = workspace.tracers[number]
        tracer.head, tracer.tail, tracer.layer, tracer.gap = 0, 0, 0, SAME
    while True:
        for number in range(count):
            _climb(prices, workspace, last, number, task.end)
        if not workspace.rows[0].row:
            return
        restore(workspace)
        last = fill(prices, workspace, task)


@inline_step
def _climb(prices: Prices, workspace: Workspace, place: int, number: int, end: int) -> None:
    rows, tracer = workspace.rows, workspace.tracers[number]
    row, column = rows[place].row, tracer.column
    while place:
        is_on_apex = rows[place].apex and column - row == rows[place].apex - rows[place].row
        if is_on_apex:
            operation, count, tracer.gap = SAME, row - rows[place - 1].row, SAME
        else:
            above = place - 1 if rows[place - 1].row == row - 1 else place
            cell = place, above, row, column
            operation, count = _step_back(prices, workspace, number, cell, end), 1
        _append(workspace, number, operation, count)
        row -= count * (operation != EXTRA_IN_TEXT)
        column -= count * (operation != EXTRA_IN_PATTERN)
        place -= rows[place - 1].row == row
    tracer.column = column
    leading = column - workspace.begin - origin_of(prices, tracer.value)
    if leading and not row:
        _append(workspace, number, EXTRA_IN_TEXT, leading)


@inline_step
def _step_back(prices: Prices, workspace: Workspace, number: int, cell: _Cell, end: int) -> int:
    """Return the operation that leads to this cell, and move the tracer to that one's layer."""
    (place, above, row, column), tracer = cell, workspace.tracers[number]
    layer, own = tracer.layer, plane_start(prices, workspace, tracer.layer, BEST_PATH)
    if tracer.gap != SAME:
        plane = plane_start(prices, workspace, layer, _plane_of(tracer.gap))
        if _by_gap(prices, workspace, cell, layer, tracer.gap) == value_at(
            prices, workspace, place, row, column, plane
        ):
            tracer.layer = before_gap(prices, layer)
            return tracer.gap
        tracer.gap = SAME
    here = value_at(prices, workspace, place, row, column, own)
    ours, theirs = workspace.pattern[row - 1], workspace.text[column - 1]
    costs = STRIDE * letter_row(workspace, row - 1)
    facing = prices.edits[costs + theirs]
    source = before_mismatch(prices, layer) if facing else layer
    if source != NO_LAYER:
        plane = plane_start(prices, workspace, source, BEST_PATH)
        if value_at(prices, workspace, above, row - 1, column - 1, plane) + facing == here:
            tracer.layer = source
            return SAME if prices.same[256 * ours + theirs] else CHANGED
    if prices.hangs and (column == workspace.begin or column == end):
        hanging = min(prices.edits[costs + NO_LETTER], prices.overhang)
        if value_at(prices, workspace, above, row - 1, column, own) + hanging == here:
            return EXTRA_IN_PATTERN
    is_deletion = _by_gap(prices, workspace, cell, layer, EXTRA_IN_PATTERN) == here
    operation = EXTRA_IN_PATTERN if is_deletion else EXTRA_IN_TEXT
    tracer.layer, tracer.gap = before_gap(prices, layer), operation if prices.opening else SAME
    return operation


@inline_step
def _plane_of(gap: int) -> int:
    return DELETING if gap == EXTRA_IN_PATTERN else INSERTING


@inline_step
def _by_gap(prices: Prices, workspace: Workspace, cell: _Cell, layer: int, gap: int) -> int:
    """The value of the best path that reaches the cell by this kind of gap."""
    (place, above, row, column), source = cell, before_gap(prices, layer)
    if source == NO_LAYER:
        return prices.dead
    plane = plane_start(prices, workspace, source, _plane_of(gap))
    if gap == EXTRA_IN_PATTERN:
        price = prices.edits[STRIDE * letter_row(workspace, row - 1) + NO_LETTER]
        return value_at(prices, workspace, above, row - 1, column, plane) + price
    price = prices.edits[STRIDE * gap_row(workspace, row) + workspace.text[column - 1]]
    return value_at(prices, workspace, place, row, column - 1, plane) + price


@inline_step
def _append(workspace: Workspace, number: int, operation: int, count: int) -> None:
    links, tracer = workspace.links, workspace.tracers[number]
    if tracer.tail and links[tracer.tail] & 3 == operation:
        links[tracer.tail] += 4 * count
        return
    link = links[0]
    need_capacity(link + 2, len(links))
    links[link], links[link + 1], links[0] = 4 * count + operation, 0, link + 2
    if tracer.tail:
        links[tracer.tail + 1] = link
    else:
        tracer.head = link
    tracer.tail = link


def spell(runs: Ints, ends: Ints) -> Strings:
    """Return the CIGARs whose runs end at these places."""
    text, offsets = np.empty(_LONGEST_RUN * len(runs), np.uint8), np.zeros(len(ends) + 1, np.int64)
    _spell(runs, ends, text, offsets)
    return Strings(text[: offsets[-1]].copy(), offsets)


@kernel
def _spell(runs: Ints, ends: Ints, text: Bytes, offsets: Ints) -> None:
    size, run = 0, 0
    for cigar in range(len(ends)):
        while run < ends[cigar]:
            count = rest = runs[run] >> 2
            while rest:
                size, rest = size + 1, rest // 10
            text[size], digit = _OPERATIONS >> 8 * (runs[run] & 3), size
            while count:
                digit -= 1
                text[digit], count = ord("0") + count % 10, count // 10
            size, run = size + 1, run + 1
        offsets[cigar + 1] = size
