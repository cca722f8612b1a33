"""The scan: Sellers' weighted dynamic program over the contexts, in 64 lanes of saturating bytes.

Letters fall into 16 classes, so that a byte shuffle looks up their costs. A class costs the least
of its letters and costs are rounded down, so the scan misses nothing. Each lane reads its own
stretch from right to left, and so finds where matches start. Rows that no lane can afford are left
out (Ukkonen's cut-off). Many pieces share each section of text while it is in the cache.
"""

from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import (
    add_saturating,
    lanes_at_most,
    load,
    look_up,
    minimum,
    splat,
    store,
)
from pmwed_slp._jit.words import local_array, trailing_zeros
from pmwed_slp._search.corpus.contexts import Contexts
from pmwed_slp._search.corpus.lanes import LANES, STRETCH, Lanes, aligned, fill_section
from pmwed_slp._search.verifying.candidates import Candidates, end_job, note_candidate

SATURATED = 255
ROW_BYTES = 2 * LANES  # a pattern letter's substitutions, and its deletion in every lane
COLUMNS = 4  # per pass over the rows
_SHRINK_EVERY = 8 * COLUMNS
_STATE_BYTES = LANES * 257

# A piece's table begins at its `first` row with the insertions, and its letters follow, last first.
# A match at x makes candidates of the windows from x + low up to x + high.
PIECE = row_type("first rows budget gaps_equal low high")
MARK = row_type("piece position lanes")


class Section(NamedTuple):
    """Some columns of codes, the last letters first."""

    at: int  # where they begin
    columns: int  # a multiple of COLUMNS
    settling: int  # how many come first, only to lead up to the others
    origin: int  # the position that the last column is marked with


def scan(lanes: Lanes, tables: Bytes, pieces: Rows, sections: range) -> Rows:
    """Return a MARK for each column where a piece may start in some lanes."""

    codes = lanes.codes if len(lanes.codes) else aligned((STRETCH + 1) * lanes.width * LANES)

    def attempt(capacity: int) -> Rows:
        marks = np.empty(capacity, MARK)
        return marks[: _scan(lanes, codes, tables, pieces, sections.start, sections.stop, marks)]

    return with_growing_buffers(attempt, 4096 + 64 * len(sections) * len(pieces))


@kernel
def _scan(
    lanes: Lanes, codes: Bytes, tables: Bytes, pieces: Rows, first: int, stop: int, marks: Rows
) -> int:
    """`codes` are those that the lanes keep, or else room for one section's."""
    count, stretch = 0, STRETCH * lanes.width
    columns = stretch + lanes.width
    for number in range(first, stop):
        at = number * columns * LANES
        if not len(lanes.codes):
            at = 0
            fill_section(lanes, number, codes)
        section = Section(at, columns, lanes.width, number * LANES * stretch)
        for piece in range(len(pieces)):
            count = scan_section(codes, section, tables, pieces, piece, marks, count)
    return count


@inline_step
def _least(facing: Any, up: Any, deletion: Any, left: Any, insertion: Any) -> Any:
    return minimum(minimum(facing, add_saturating(up, deletion)), add_saturating(left, insertion))


@step
def scan_section(
    codes: Bytes, section: Section, tables: Bytes, pieces: Rows, piece: int, marks: Rows, count: int
) -> int:
    state, ends = local_array(_STATE_BYTES, np.uint8), local_array(COLUMNS, np.int64)
    columns, table, rows = section.columns, pieces[piece].first * ROW_BYTES, pieces[piece].rows
    budget, zero = splat(np.uint8(pieces[piece].budget)), splat(np.uint8(0))
    insertions, deleted, active = load(tables, table), zero, rows
    gaps_equal = pieces[piece].gaps_equal
    for row in range(1, rows + 1):
        deleted = add_saturating(deleted, load(tables, table + row * ROW_BYTES + LANES))
        store(state, row * LANES, deleted)

    for column in range(0, columns, COLUMNS):
        at = section.at + column * LANES
        code_0, code_1 = load(codes, at), load(codes, at + LANES)
        code_2, code_3 = load(codes, at + 2 * LANES), load(codes, at + 3 * LANES)
        extra_0, extra_1 = look_up(insertions, code_0), look_up(insertions, code_1)
        extra_2, extra_3 = look_up(insertions, code_2), look_up(insertions, code_3)
        corner = up_0 = up_1 = up_2 = up_3 = zero
        row, alive = 0, 1
        while alive and row < rows:
            active = max(active, row + 1)
            while row < active:
                row += 1
                facing = load(tables, table + row * ROW_BYTES)
                deletion = load(tables, table + row * ROW_BYTES + LANES)
                left = load(state, row * LANES)
                new_0 = add_saturating(corner, look_up(facing, code_0))
                new_1 = add_saturating(up_0, look_up(facing, code_1))
                new_2 = add_saturating(up_1, look_up(facing, code_2))
                new_3 = add_saturating(up_2, look_up(facing, code_3))
                if gaps_equal:  # as they usually are, which saves an addition
                    up_0 = minimum(new_0, add_saturating(minimum(up_0, left), deletion))
                    up_1 = minimum(new_1, add_saturating(minimum(up_1, up_0), deletion))
                    up_2 = minimum(new_2, add_saturating(minimum(up_2, up_1), deletion))
                    up_3 = minimum(new_3, add_saturating(minimum(up_3, up_2), deletion))
                else:
                    up_0 = _least(new_0, up_0, deletion, left, extra_0)
                    up_1 = _least(new_1, up_1, deletion, up_0, extra_1)
                    up_2 = _least(new_2, up_2, deletion, up_1, extra_2)
                    up_3 = _least(new_3, up_3, deletion, up_2, extra_3)
                store(state, row * LANES, up_3)
                corner = left
            least = minimum(minimum(up_0, up_1), minimum(up_2, up_3))
            alive = lanes_at_most(minimum(least, corner), budget)
        if alive and column >= section.settling:
            ends[0], ends[1] = lanes_at_most(up_0, budget), lanes_at_most(up_1, budget)
            ends[2], ends[3] = lanes_at_most(up_2, budget), lanes_at_most(up_3, budget)
            need_capacity(count + COLUMNS, len(marks))
            for later in range(COLUMNS):
                mark = marks[count]
                mark.piece, mark.lanes = piece, ends[later]
                mark.position = section.origin + columns - 1 - column - later
                count += ends[later] != 0
        if not column % _SHRINK_EVERY:
            while active > 1 and not lanes_at_most(load(state, active * LANES), budget):
                active -= 1
            active = min(active + 2, rows)
    return count


@kernel
def note_marks(
    candidates: Candidates, contexts: Contexts, pieces: Rows, per_job: int, marks: Rows, order: Ints
) -> None:
    """Take in the marks, in an order by piece. Each job has `per_job` pieces."""
    at = 0
    for stop in range(per_job, len(pieces) + 1, per_job):
        while at < len(order) and marks[order[at]].piece < stop:
            mark, at = marks[order[at]], at + 1
            lanes, piece = mark.lanes, pieces[mark.piece]
            while lanes:
                position = mark.position + trailing_zeros(lanes) * STRETCH * contexts.width
                if position < contexts.text.size:
                    note_candidate(candidates, contexts, position, piece.low, piece.high)
                lanes &= lanes - 1
        if not end_job(candidates, contexts):
            return
