"""What goes into and comes out of the solvers: windows of text, and ranges of starts in them."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._errors import LimitError
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.views import View

# A view of the text, in which hits are wanted that start from `first` up to `stop`.
WINDOW = row_type("root origin direction size first stop")

# The starts from `low` up to `high`, and as many again each `step` further on, `count` times in
# all. Those repeats have equal hits. Ranges with one `group` repeat together.
START_RANGE = row_type("window low high step count kind group length cost gaps")
ONCE = (1, 1)  # a step and a count
POSSIBLE, SURE = 0, 1  # a SURE range is one verified hit, with its length, cost and gaps
MOVING = 2  # added to either: the repeats differ in where their edits lie

_MOST_ROWS = 1 << 25
_TOO_MANY = (
    f"one pattern has more than {_MOST_ROWS:,} distinct hits, which would not fit in memory; use a "
    "lower k, the report loci, or smaller indexes"
)


class StartRanges(NamedTuple):
    rows: Rows  # START_RANGE
    state: Ints  # the number of rows, and the current window


@allocating_step
def no_ranges() -> StartRanges:
    return StartRanges(np.empty(64, START_RANGE), np.zeros(2, np.int64))


@allocating_step
def with_capacity_for(out: StartRanges, more: int) -> StartRanges:
    used = out.state[0]
    if used + more <= len(out.rows):
        return out
    if used > _MOST_ROWS:
        raise LimitError(_TOO_MANY)
    rows = np.empty(2 * used + more, START_RANGE)
    copy(rows, 0, out.rows, 0, used)
    return StartRanges(rows, out.state)


@inline_step
def view_of(windows: Rows, number: int) -> View:
    window = windows[number]
    return View(window.root, window.origin, window.direction, window.size)


@step
def note(
    out: StartRanges, low: int, high: int, repeats: tuple[int, int], kind: int, group: int
) -> None:
    """`repeats` is the step and the count. The caller has made room."""
    if low < high:
        row = out.rows[out.state[0]]
        row.window, row.low, row.high, row.kind, row.group = out.state[1], low, high, kind, group
        row.step, row.count = repeats
        out.state[0] += 1


@step
def note_hit(
    out: StartRanges,
    start: int,
    hit: tuple[int, int, int],
    repeats: tuple[int, int],
    kind: int,
    group: int,
) -> None:
    row = out.rows[out.state[0]]
    row.length, row.cost, row.gaps = hit
    note(out, start, start + 1, repeats, kind, group)
