"""Exact occurrences in windows of text, by one IPM query for each pattern's length of starts."""

import numpy as np

from pmwed_slp._arrays import Rows
from pmwed_slp._grammar.symbols import SLACK
from pmwed_slp._jit.decorators import allocating_kernel, step
from pmwed_slp._jit.vectors import lanes_equal, load, splat
from pmwed_slp._jit.words import local_array, trailing_zeros
from pmwed_slp._paper.start_ranges import (
    ONCE,
    SURE,
    StartRanges,
    no_ranges,
    note_hit,
    view_of,
    with_capacity_for,
)
from pmwed_slp._paper.views import Reader, View, ipm, part, spell_out
from pmwed_slp._primitives.matching import FEW_LEAVES

_STRETCH, _LANES = 2048, 64
_ROOM = _STRETCH + 2 * FEW_LEAVES + 2 * SLACK


@allocating_kernel
def match_exactly(reader: Reader, pattern: View, windows: Rows) -> Rows:
    out, short = no_ranges(), pattern.size <= FEW_LEAVES
    stretch = _STRETCH if short else pattern.size
    for number in range(len(windows)):
        text, out.state[1] = view_of(windows, number), number
        stop = min(windows[number].stop, text.size - pattern.size + 1)
        for low in range(max(windows[number].first, 0), stop, stretch):
            near = part(text, low, min(low + stretch, stop) - 1 + pattern.size)
            out = with_capacity_for(out, _STRETCH if short else 1)
            if short:
                _match_letters(reader, pattern, near, low, out)
                continue
            start, spacing, last = ipm(reader, pattern, near)
            if start <= last:
                repeats = max(spacing, 1), (last - start) // max(spacing, 1) + 1
                note_hit(out, low + start, (pattern.size, 0, 0), repeats, SURE, low)
    return out.rows[: out.state[0]]


@step
def _match_letters(reader: Reader, pattern: View, text: View, low: int, out: StartRanges) -> None:
    """IPM would compare so short a pattern as letters too, but extract them anew for each query."""
    letters, size = local_array(_ROOM, np.uint8), pattern.size
    spell_out(reader, pattern, letters, 0)
    spell_out(reader, text, letters, size)
    starts = text.size - size + 1
    for at in range(0, starts, _LANES):
        alive = -1 if starts - at >= _LANES else (1 << starts - at) - 1
        for row in range(size):
            alive &= lanes_equal(load(letters, size + at + row), splat(letters[row]))
            if not alive:
                break
        while alive:
            start, alive = low + at + trailing_zeros(alive), alive & (alive - 1)
            note_hit(out, start, (size, 0, 0), ONCE, SURE, start)
