"""The shifts that need an answer of their own.

Only O(k^3) shifts bring special tiles of the two strings close. Between those, the puzzle stays the
same, so one answer stands for a whole progression of starts, however long.
"""

from typing import NamedTuple

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import step
from pmwed_slp._paper.periodic.marks import Marks, hopeless_shifts
from pmwed_slp._paper.periodic.phases import extent
from pmwed_slp._paper.periodic.tiles import Tiling, faced_ends, stable_shifts
from pmwed_slp._paper.start_ranges import MOVING


class ShiftSearch(NamedTuple):
    tiling: Tiling
    marks: Marks
    edits: int
    first: int  # the starts that are wanted
    stop: int
    operations: Ints


class Shifts(NamedTuple):
    """Some shifts in a row that have the same answer."""

    shift: int
    repeats: int  # 0 after the last
    first: int  # the starts of the first of them
    stop: int
    inside: bool  # whether the text is near the period in all of the band
    kind: int  # MOVING or 0


@step
def first_shifts(search: ShiftSearch, cap: int) -> Shifts:
    tiling = search.tiling
    shift = (search.first - faced_ends(tiling, 0)[0] - tiling.slack) // tiling.size - 1
    return shifts_from(search, shift, cap)


@step
def shifts_from(search: ShiftSearch, shift: int, cap: int) -> Shifts:
    """Skip the shifts that marking rules out. Runs of `cap` plain tiles or more are all alike."""
    tiling = search.tiling
    start, end = extent(tiling.text)
    while True:
        top, bottom = faced_ends(tiling, shift)
        low = top - tiling.slack
        if low >= search.stop:
            return Shifts(shift, 0, 0, 0, False, 0)
        high = min(faced_ends(tiling, shift + 1)[0] - tiling.slack, low + tiling.owned)
        first, stop = max(low, search.first), min(high, search.stop)
        skipped = hopeless_shifts(search.marks, shift, search.edits) if first < stop else 1
        search.operations[0] += len(tiling.special_in_pattern) + len(tiling.special_in_text)
        if not skipped:
            break
        shift += min(skipped, (search.stop - low) // tiling.size + 1)
    room = end - tiling.ahead - bottom
    inside, count, moving = top - tiling.behind >= start and room >= 0, 1, False
    if inside and first == low and stop == high:
        most = min(room, search.stop - high) // tiling.size + 1
        count, moving = stable_shifts(tiling, shift, cap, most)
    return Shifts(shift, max(count, 1), first, stop, inside, MOVING * (moving and count > 1))
