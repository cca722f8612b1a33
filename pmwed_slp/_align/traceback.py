"""CIGARs from a pass of the band. All hits are traced together, so rows are recomputed only once.

The strings are stored reversed, so climbing from the last row meets the edits in the pattern's
order. A match is preferred to a gap, which makes the CIGAR a function of the fragment alone.
"""

import numpy as np

from pmwed_slp._align.band import Task, fill, restore, value_at
from pmwed_slp._align.prices import STRIDE, Prices, origin_of
from pmwed_slp._align.workspace import (
    CHANGED,
    EXTRA_IN_PATTERN,
    EXTRA_IN_TEXT,
    SAME,
    Workspace,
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
        workspace.tracers[number].head = workspace.tracers[number].tail = 0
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
        here = value_at(prices, workspace, place, row, column)
        above = place - 1 if rows[place - 1].row == row - 1 else place
        ours, theirs = workspace.pattern[row - 1], workspace.text[column - 1]
        costs = STRIDE * letter_row(workspace, row - 1)
        facing, dropping = prices.edits[costs + theirs], prices.edits[costs + NO_LETTER]
        if column == workspace.begin or column == end:
            dropping = min(dropping, prices.overhang)
        operation, count = EXTRA_IN_TEXT, 1
        if rows[place].apex and column - row == rows[place].apex - rows[place].row:
            operation, count = SAME, row - rows[place - 1].row
        elif value_at(prices, workspace, above, row - 1, column - 1) + facing == here:
            operation = SAME if prices.same[256 * ours + theirs] else CHANGED
        elif value_at(prices, workspace, above, row - 1, column) + dropping == here:
            operation = EXTRA_IN_PATTERN
        _append(workspace, number, operation, count)
        row -= count * (operation != EXTRA_IN_TEXT)
        column -= count * (operation != EXTRA_IN_PATTERN)
        place -= rows[place - 1].row == row
    tracer.column = column
    leading = column - workspace.begin - origin_of(prices, tracer.value)
    if leading and not row:
        _append(workspace, number, EXTRA_IN_TEXT, leading)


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
