"""From a text to 64 stretches of it side by side, with each letter translated to a code.

A byte shuffle looks up 16 entries. So a table of all letters is cut into *ranges* of 15, whose last
entry is 0 for all letters outside. DNA and proteins need two ranges.
"""

from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import (
    add,
    interleave_high,
    interleave_low,
    load,
    load_quarters,
    load_repeated,
    look_up,
    minimum,
    splat,
    store,
    subtract,
)
from pmwed_slp._jit.words import copy, local_array

LANES, TILE = 64, 16
_RANGE = 15
_SQUARE, _TILE_BYTES = LANES * LANES, TILE * LANES


class Translation(NamedTuple):
    firsts: Bytes  # the first letter of each range
    codes: Bytes  # 16 for each range

    @classmethod
    def of(cls, table: Bytes, letters: bytes) -> "Translation":
        """Translate these ascending letters by the table, and all others to 0."""
        firsts, codes = list[int](), np.zeros((len(letters), _RANGE + 1), np.uint8)
        for letter in letters:
            if not firsts or letter >= firsts[-1] + _RANGE:
                firsts.append(letter)
            codes[len(firsts) - 1, letter - firsts[-1]] = table[letter]
        return cls(np.array(firsts, np.uint8), codes[: len(firsts)].ravel())


@inline_step
def translated(translation: Translation, letters: Any) -> Any:
    codes, outside = splat(np.uint8(0)), splat(np.uint8(_RANGE))
    for number, first in enumerate(translation.firsts):
        entries = minimum(subtract(letters, splat(first)), outside)
        codes = add(codes, look_up(load_repeated(translation.codes, 16 * number), entries))
    return codes


@inline_step
def padded(text: Bytes, at: int) -> Any:
    """Load a vector of letters, and NUL for those beyond the text."""
    if at + LANES <= len(text):
        return load(text, at)
    letters = local_array(LANES, np.uint8)
    store(letters, 0, splat(np.uint8(0)))
    copy(letters, 0, text, at, max(len(text) - at, 0))
    return load(letters, 0)


@step
def transpose(
    text: Bytes, translation: Translation, start: int, stretch: int, codes: Bytes
) -> None:
    """Fill codes[column, lane], last column first. Lane i reads from start + i * stretch on.

    The columns are a multiple of TILE.
    """
    square, columns = local_array(_SQUARE, np.uint8), len(codes) // LANES
    for first in range(0, columns, LANES):
        for lane in range(LANES):
            letters = padded(text, start + lane * stretch + first)
            store(square, lane * LANES, translated(translation, letters))
        for column in range(first, min(first + LANES, columns), TILE):
            turn_tile(square, column - first, codes, (columns - 1 - column) * LANES)


@inline_step
def turn_tile(square: Bytes, column: int, codes: Bytes, to: int) -> None:
    """Four perfect shuffles of 16 rows of 16 bytes transpose them. A vector holds four rows."""
    half = local_array(_TILE_BYTES, np.uint8)
    for row in range(4):
        at = row * LANES + column
        shuffled = _shuffled_twice(
            load_quarters(square, at, _TILE_BYTES),
            load_quarters(square, at + 4 * LANES, _TILE_BYTES),
            load_quarters(square, at + 8 * LANES, _TILE_BYTES),
            load_quarters(square, at + 12 * LANES, _TILE_BYTES),
        )
        _store_four(half, 4 * row * LANES, LANES, shuffled)
    for row in range(4):
        at = row * LANES
        shuffled = _shuffled_twice(
            load(half, at),
            load(half, at + 4 * LANES),
            load(half, at + 8 * LANES),
            load(half, at + 12 * LANES),
        )
        _store_four(codes, to - 4 * row * LANES, -LANES, shuffled)


@inline_step
def _shuffled_twice(first: Any, second: Any, third: Any, fourth: Any) -> tuple[Any, ...]:
    low_0, high_0 = interleave_low(first, third), interleave_high(first, third)
    low_1, high_1 = interleave_low(second, fourth), interleave_high(second, fourth)
    return (
        interleave_low(low_0, low_1),
        interleave_high(low_0, low_1),
        interleave_low(high_0, high_1),
        interleave_high(high_0, high_1),
    )


@inline_step
def _store_four(target: Bytes, at: int, stride: int, vectors: tuple[Any, ...]) -> None:
    store(target, at, vectors[0])
    store(target, at + stride, vectors[1])
    store(target, at + 2 * stride, vectors[2])
    store(target, at + 3 * stride, vectors[3])
