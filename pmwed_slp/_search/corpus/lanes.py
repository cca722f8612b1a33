"""The contexts as the scan reads them: 64 stretches side by side, one per lane of a vector.

That takes a byte a letter, so only a short text keeps its lanes. A long one is unpacked a section
at a time, while it is scanned. DNA is transposed first, when it is a quarter of the size.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Floats
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import (
    bitwise_and,
    load,
    load_repeated,
    look_up,
    shift_lanes_right,
    splat,
    store,
)
from pmwed_slp._jit.words import local_array
from pmwed_slp._search.corpus.bit_rows import START, field_of, row_at
from pmwed_slp._search.corpus.packed_text import (
    BASE_LETTERS,
    BASES,
    RUN_LETTER,
    RUN_SIZE,
    PackedText,
)
from pmwed_slp._search.corpus.transposing import LANES, TILE, Translation, transpose, turn_tile

CLASSES = 16
STRETCH = 32  # widths per lane and section; one more is read first, to settle the lane
_SQUARE, _TILE_BYTES = LANES * LANES, TILE * LANES


class Lanes(NamedTuple):
    text: PackedText
    width: int
    sections: int
    classes: Bytes  # by letter
    translation: Translation  # to those
    codes: Bytes  # [section, column, lane], or none if they are not kept

    @classmethod
    def of(
        cls, text: PackedText, width: int, classes: Bytes, letters: bytes, are_kept: bool
    ) -> "Lanes":
        sections = -(-text.size // (LANES * STRETCH * width))
        codes = aligned(sections * LANES * (STRETCH + 1) * width * are_kept)
        lanes = cls(text, width, sections, classes, Translation.of(classes, letters), codes)
        if are_kept:
            _fill_all(lanes)
        return lanes


def classes_of(frequencies: Floats) -> Bytes:
    """Deal the letters to classes, so that the frequent ones have their own."""
    classes, loads = np.zeros(256, np.uint8), [0.0] * CLASSES
    for letter in np.argsort(-frequencies, kind="stable").tolist():
        classes[letter] = lightest = loads.index(min(loads))
        loads[lightest] += frequencies[letter]
    return classes


def aligned(size: int) -> Bytes:
    padded = np.zeros(size + LANES, np.uint8)
    start = -padded.__array_interface__["data"][0] % LANES
    return padded[start : start + size]


@kernel
def _fill_all(lanes: Lanes) -> None:
    size = (STRETCH + 1) * lanes.width * LANES
    for section in range(lanes.sections):
        fill_section(lanes, section, lanes.codes[section * size : (section + 1) * size])


@step
def fill_section(lanes: Lanes, section: int, codes: Bytes) -> None:
    """Fill codes[column, lane] with the classes of the letters, last column first."""
    text, stretch = lanes.text, STRETCH * lanes.width
    start = section * LANES * stretch
    if text.is_dna:
        _fill_bases(text, lanes.classes, start, stretch, codes)
        _fill_runs(text, lanes.classes, start, stretch, codes)
    else:
        transpose(text.data[: text.size], lanes.translation, start, stretch, codes)


@inline_step
def _fill_bases(text: PackedText, classes: Bytes, start: int, stretch: int, codes: Bytes) -> None:
    square, tile = local_array(_SQUARE, np.uint8), local_array(_TILE_BYTES, np.uint8)
    for pair in range(16):  # the classes of the first and the second of two bases
        tile[pair] = classes[BASE_LETTERS[pair // BASES]]
        tile[16 + pair] = classes[BASE_LETTERS[pair % BASES]]
    of_first, of_second = load_repeated(tile, 0), load_repeated(tile, 16)
    bytes_per_lane = len(codes) // (LANES * BASES)
    for first in range(0, bytes_per_lane, TILE):
        if not first % LANES:
            for lane in range(LANES):
                at = min(start + lane * stretch + first * BASES, text.size) // BASES
                store(square, lane * LANES, load(text.data, at))
        turn_tile(square, first % LANES, tile, _TILE_BYTES - LANES)
        for byte in range(min(TILE, bytes_per_lane - first)):
            # A cell's first bases are in its last byte.
            bases = load(tile, (TILE - 1 - (byte ^ 3)) * LANES)
            front = shift_lanes_right(bases, splat(np.uint8(4)))
            back = bitwise_and(bases, splat(np.uint8(15)))
            to = len(codes) - (first + byte) * BASES * LANES
            store(codes, to - LANES, look_up(of_first, front))
            store(codes, to - 2 * LANES, look_up(of_second, front))
            store(codes, to - 3 * LANES, look_up(of_first, back))
            store(codes, to - 4 * LANES, look_up(of_second, back))


@inline_step
def _fill_runs(text: PackedText, classes: Bytes, start: int, stretch: int, codes: Bytes) -> None:
    runs, columns = text.runs, len(codes) // LANES
    for run in range(row_at(runs, text.landmarks, start), runs.size):
        first = field_of(runs, run, START) - start
        if first >= (LANES - 1) * stretch + columns:
            return
        stop, code = first + field_of(runs, run, RUN_SIZE), classes[field_of(runs, run, RUN_LETTER)]
        # Lanes overlap, so the one before may hold the run too.
        for lane in range(max(first // stretch - 1, 0), min(stop // stretch + 1, LANES)):
            zero = lane * stretch
            for column in range(max(first - zero, 0), min(stop - zero, columns)):
                codes[np.uint64((columns - 1 - column) * LANES + lane)] = code
