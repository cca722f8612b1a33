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
            operation, count = _step_back(prices, workspace, number, (place, row, column), end), 1
        _append(workspace, number, operation, count)
        row -= count * (operation != EXTRA_IN_TEXT)
        column -= count * (operation != EXTRA_IN_PATTERN)
        place -= rows[place - 1].row == row
    tracer.column = column
    leading = column - workspace.begin - origin_of(prices, tracer.value)
    if leading and not row:
        _append(workspace, number, EXTRA_IN_TEXT, leading)


@inline_step
def _step_back(
    prices: Prices, workspace: Workspace, number: int, cell: tuple[int, int, int], end: int
) -> int:
    """Return the operation that leads to this cell, and move the tracer to that one's layer."""
    (place, row, column), tracer = cell, workspace.tracers[number]
    above = place - 1 if workspace.rows[place - 1].row == row - 1 else place
    ours, theirs = workspace.pattern[row - 1], workspace.text[column - 1]
    costs, layer = STRIDE * letter_row(workspace, row - 1), tracer.layer
    facing, deletion = prices.edits[costs + theirs], prices.edits[costs + NO_LETTER]
    gap_layer = before_gap(prices, layer)
    deleted = prices.dead
    if gap_layer != NO_LAYER:
        plane = plane_start(prices, workspace, gap_layer, DELETING)
        deleted = value_at(prices, workspace, above, row - 1, column, plane) + deletion

    if tracer.gap != SAME and gap_layer != NO_LAYER:
        plane, extended = plane_start(prices, workspace, layer, DELETING), deleted
        if tracer.gap == EXTRA_IN_TEXT:
            plane = plane_start(prices, workspace, gap_layer, INSERTING)
            extended = value_at(prices, workspace, place, row, column - 1, plane)
            extended += prices.edits[STRIDE * gap_row(workspace, row) + theirs]
            plane = plane_start(prices, workspace, layer, INSERTING)
        if extended == value_at(prices, workspace, place, row, column, plane):
            tracer.layer = gap_layer
            return tracer.gap

    own, tracer.gap = plane_start(prices, workspace, layer, BEST_PATH), SAME
    here = value_at(prices, workspace, place, row, column, own)
    source = before_mismatch(prices, layer) if facing else layer
    if source != NO_LAYER:
        plane = plane_start(prices, workspace, source, BEST_PATH)
        if value_at(prices, workspace, above, row - 1, column - 1, plane) + facing == here:
            tracer.layer = source
            return SAME if prices.same[256 * ours + theirs] else CHANGED
    if prices.hangs and (column == workspace.begin or column == end):
        hanging = min(deletion, prices.overhang)
        if value_at(prices, workspace, above, row - 1, column, own) + hanging == here:
            return EXTRA_IN_PATTERN
    operation = EXTRA_IN_PATTERN if deleted == here else EXTRA_IN_TEXT
    tracer.layer, tracer.gap = gap_layer, operation if prices.opening else SAME
    return operation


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
