"""Tiles: a nearly periodic pattern and text, cut at the same phases into stretches of O(k) periods.

Under *shift* j the pattern's tile i faces the text's tile i + j. A hit matches some whole period
exactly, so it starts near a text tile's start, and then stays in a band around the tiles' borders.
Tiles on which an edit bears are *special*; there are O(k) of them, and all others are alike.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._paper.periodic.phases import Phases, drift_range, position_of


class Tiling(NamedTuple):
    pattern: Phases
    text: Phases
    period: int
    size: int  # of a tile, in phases; the pattern's last one may be shorter
    tiles: int  # in the pattern
    slack: int
    owned: int  # the most starts that a shift has; they begin `slack` before its first border
    behind: int  # how far the band reaches from a border, each way
    ahead: int
    special_in_pattern: Ints  # in order; its first and last tiles are among them
    special_in_text: Ints


@allocating_step
def tile(pattern: Phases, text: Phases, period: int, gaps: int, with_rivals: bool) -> Tiling:
    """`gaps` are the most of one kind. The rivals of a hit are those that have its end."""
    slack, origin = gaps + drift_range(pattern) + drift_range(text), pattern.starts[0]
    size = period * max(1, -(-slack // period))
    tiles = -((origin - pattern.end) // size)
    owned = min(size + drift_range(text), size - period + 2 * slack + 1)
    behind, ahead = 2 * slack + gaps * with_rivals, owned - 1 + gaps * with_rivals
    if period > 3 * slack:  # the hits of different shifts have no start or end in common
        behind = ahead = slack

    ours, count = np.zeros(len(pattern.starts) + 1, np.int64), 1
    for at in range(1, len(pattern.starts) + 1):
        special = (pattern.starts[at] - 1 - origin) // size if at < len(ours) - 1 else tiles - 1
        if special > ours[count - 1]:
            ours[count], count = special, count + 1
    ours = ours[:count]

    theirs, count = np.empty(len(text.starts) * ((behind + ahead) // size + 2), np.int64), 0
    for phase in text.starts[1:]:
        first, last = (phase - 1 - ahead - origin) // size, (phase - 1 + behind - origin) // size
        for special in range(max(first, theirs[count - 1] + 1) if count else first, last + 1):
            theirs[count], count = special, count + 1
    return Tiling(
        pattern, text, period, size, tiles, slack, owned, behind, ahead, ours, theirs[:count]
    )


@inline_step
def width_of(tiling: Tiling) -> int:
    return tiling.behind + 1 + tiling.ahead


@step
def border(tiling: Tiling, phase: int, shift: int) -> tuple[int, int]:
    """Where the pattern has this phase, and where the text has the one that it faces."""
    row = position_of(tiling.pattern, phase) if phase > tiling.pattern.starts[0] else 0
    return row, position_of(tiling.text, phase + shift * tiling.size)


@inline_step
def faced_ends(tiling: Tiling, shift: int) -> tuple[int, int]:
    """The positions in the text that the pattern's start and end face."""
    text, moved = tiling.text, shift * tiling.size
    return (
        position_of(text, tiling.pattern.starts[0] + moved),
        position_of(text, tiling.pattern.end + moved),
    )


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
        if at < len(ours) and ours[at] - index <= cap and index >= 0:
            return 0, True
        if at:
            most, moving = min(most, index - ours[at - 1] - cap), moving or at < len(ours)
    return max(most, 0), moving
