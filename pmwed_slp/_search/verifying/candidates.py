"""What the filters find: ranges of window starts, counted from the start of a unit.

Ranges of one unit that lie close are joined, and once there are many, all are. So a pattern of low
complexity, whose every piece matches everywhere, still yields no more ranges than the index has.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import step
from pmwed_slp._search.corpus.contexts import Contexts

RANGE = row_type("of low high")  # from low up to high, of a unit or a node
_CLOSE = 16
_COUNT, _LAST_UNIT = 0, 1


class Candidates(NamedTuple):
    ranges: Rows  # RANGE
    latest: Ints  # int32, by unit: 1 + its latest range, or 0
    state: Ints

    @classmethod
    def of(cls, contexts: Contexts) -> "Candidates":
        units = len(contexts.units)
        return cls(np.empty(2 * units, RANGE), np.zeros(units, np.int32), np.zeros(2, np.int64))

    def found(self) -> Rows:
        return self.ranges[: self.state[_COUNT]]


@step
def note_candidate(
    candidates: Candidates, contexts: Contexts, position: int, low: int, high: int
) -> None:
    """Note the windows that start from `low` up to `high` letters after a place in the text."""
    units, unit = contexts.units, candidates.state[_LAST_UNIT]
    if not 0 <= position - units[unit].start < units[unit].body:
        unit, span = 0, len(units)
        while span > 1:
            half = span >> 1
            unit, span = unit + half * (units[unit + half].start <= position), span - half
        candidates.state[_LAST_UNIT] = unit
    inside = position - units[unit].start
    if inside >= units[unit].body:
        return  # mere context: the unit that begins here is elsewhere
    low, high, count = low + inside, high + inside, candidates.state[_COUNT]
    if candidates.latest[unit]:
        known = candidates.ranges[candidates.latest[unit] - 1]
        if count >= len(units) or (low < known.high + _CLOSE and known.low < high + _CLOSE):
            known.low, known.high = min(known.low, low), max(known.high, high)
            return
    new = candidates.ranges[count]
    new.of, new.low, new.high = unit, low, high
    candidates.latest[unit] = candidates.state[_COUNT] = count + 1
