"""Tiles: a nearly periodic pattern and text, cut at the same phases into stretches of O(k) periods.

Under *shift* j the pattern's tile i faces the text's tile i + j. A hit matches some whole period
exactly, so it starts near a text tile's start, and then stays within `slack` of the tiles' borders.
Tiles near an edit are *special*; there are O(k) of them, and all others are alike.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._paper.phases import Phases, drift_range, position_of


class Tiling(NamedTuple):
    pattern: Phases
    text: Phases
    period: int
    size: int  # of a tile, in phases
    tiles: int  # in the pattern; its last one takes the rest
    slack: int
    owned: int  # the most starts that a shift has; they begin `slack` before its first border
    margin: int  # how far from the borders the text bears on a shift
    special_in_pattern: Ints  # in order; its first and last tiles are among them
    special_in_text: Ints


@allocating_step
def tile(pattern: Phases, text: Phases, period: int, gaps: int, before: int) -> Tiling:
    """`gaps` are the most of one kind, and `before` is how far away rivals of a hit may start."""
    slack, origin = gaps + drift_range(pattern) + drift_range(text), pattern.starts[0]
    size = period * max(1, -(-slack // period))
    tiles = (pattern.end - origin) // size
    owned = min(size + drift_range(text), size - period + 2 * slack + 1)
    margin = max(2 * slack, owned) + slack + before

    ours, count = np.zeros(len(pattern.starts) + 1, np.int64), 1
    for phase in pattern.starts[1:]:
        special = (phase - origin - 1) // size
        if ours[count - 1] < special < tiles - 1:
            ours[count], count = special, count + 1
    ours[count] = tiles - 1
    ours = ours[: count + 1]

    theirs, count = np.empty(len(text.starts) * (2 * margin // size + 5), np.int64), 0
    for phase in text.starts[1:]:
        first, last = (phase - origin - margin) // size - 2, (phase - origin + margin) // size
        for special in range(max(first, theirs[count - 1] + 1) if count else first, last + 1):
            theirs[count], count = special, count + 1
    return Tiling(pattern, text, period, size, tiles, slack, owned, margin, ours, theirs[:count])


@step
def border(tiling: Tiling, index: int, shift: int) -> tuple[int, int]:
    """Where the pattern's tile begins, and the text's tile that it faces. One more ends both."""
    pattern = tiling.pattern
    phase = pattern.end if index == tiling.tiles else pattern.starts[0] + index * tiling.size
    row = position_of(pattern, phase) if index else 0
    return row, position_of(tiling.text, phase + shift * tiling.size)


@inline_step
def width_of(tiling: Tiling) -> int:
    """How many columns, from 2 * slack before a border on, a hit can cross it in."""
    return tiling.owned + 2 * tiling.slack


@step
def stable_shifts(tiling: Tiling, shift: int, cap: int, most: int) -> tuple[int, bool]:
    """Count, up to `most`, the shifts from here on in which no special tiles of the two strings
    come within `cap` of each other. Their puzzles are the same once plain runs are capped.

    Also tell whether any special tile of the text faces the pattern.
    """
    ours, at, moving = tiling.special_in_pattern, 0, False
    for special in tiling.special_in_text:
        index = special - shift
        while at < len(ours) and ours[at] < index:
            at += 1
        if at < len(ours) and ours[at] - index <= cap:
            return 0, True
        if at:
            most, moving = min(most, index - ours[at - 1] - cap), moving or at < len(ours)
    return max(most, 0), moving
