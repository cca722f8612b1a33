"""A *strip* is a band of the alignment graph of two views, which vectors can cross.

The band may stick out of the text. It holds arbitrary letters there, which no path between two
places in the text can touch.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.workspace import mirror
from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._grammar.symbols import SLACK
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step, step
from pmwed_slp._jit.variants import varying
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.ferns.contraction import contracted_distances
from pmwed_slp._paper.ferns.outline import FORCED
from pmwed_slp._paper.ferns.slices import descend, plain_distances
from pmwed_slp._paper.ferns.weights import (
    WORK_PER_COLUMN,
    Weights,
    alike,
    cross_matrix,
    fill,
    join,
    lower,
)
from pmwed_slp._paper.views import Reader, View, part, spell_out

WIDE = 1024  # about here, contraction catches up with the plain program
_MOST_VERTICES = 1 << 21  # in one contraction
_ROWS_PER_PRODUCT = 16  # a vector crosses this many rows as quickly as one matrix


class Strip(NamedTuple):
    reader: Reader
    weights: Weights
    pattern: View
    text: View
    low: int  # the first diagonal
    width: int


@step
def crossings_per_matrix(width: int) -> int:
    """About how many times a vector crosses a slice while its matrix is made."""
    return min(width, WIDE) // 4


@allocating_step
def letters_of_rows(strip: Strip, start: int, end: int) -> tuple[Bytes, Bytes]:
    rows, column, columns = end - start, start + strip.low, end - start + strip.width - 1
    ours, theirs = np.empty(rows + SLACK, np.uint8), np.zeros(columns + SLACK, np.uint8)
    if rows:
        spell_out(strip.reader, part(strip.pattern, start, end), ours, 0)
    first, stop = max(column, 0), min(column + columns, strip.text.size)
    if first < stop:
        spell_out(strip.reader, part(strip.text, first, stop), theirs, first - column)
    return ours[:rows], theirs[:columns]


@varying
@allocating_kernel
def distances(weights: Weights, ours: Bytes, theirs: Bytes, out: Ints) -> None:
    """The matrix of a slice of any height."""
    width = len(theirs) - len(ours) + 1
    most = 8 * width if width < WIDE else min(width, _MOST_VERTICES // width)
    spare = np.empty((2, len(out) if len(ours) > most else 0), np.int64)
    work = np.empty(WORK_PER_COLUMN * width, np.int64)
    for start in range(0, max(len(ours), 1), most):
        some, faced = ours[start : start + most], theirs[start : start + most + width - 1]
        if width < WIDE:
            plain_distances(weights, some, faced, spare[0] if start else out)
        else:
            contracted_distances(weights, some, faced, spare[0] if start else out)
        if start:
            join(weights, out, spare[0], spare[1], work)
            copy(out, 0, spare[1], 0, len(out))
    lower(weights, out)


@varying
@allocating_step
def inner_distances(
    weights: Weights, ours: Bytes, theirs: Bytes, entry: int, leaving: int, out: Ints
) -> None:
    """The matrix of a narrower band, which enters the slice and leaves it so far on."""
    wider = len(theirs) - len(ours) + 1
    whole, width = np.empty(wider * wider, np.int64), wider - entry - leaving
    distances(weights, ours, theirs, whole)
    for row in range(width):
        copy(out, row * width, whole, (row + entry) * wider + leaving, width)


@allocating_step
def cross_rows(
    strip: Strip, start: int, end: int, copies: int, upwards: bool, vector: Ints
) -> bool:
    """Carry the vector over copies of these rows. Tell whether any value is within k."""
    ours, theirs = letters_of_rows(strip, start, end)
    if upwards:
        mirror(ours, 0, len(ours))
        mirror(theirs, 0, len(theirs))
        _turn(vector)
    if copies == 1:
        alive = descend(strip.weights, ours, theirs, vector)
    else:
        alive = descend_copies(strip.weights, ours, theirs, copies, vector)
    if upwards:
        _turn(vector)
    return alive


@step
def _turn(vector: Ints) -> None:
    for at in range(len(vector) // 2):
        vector[at], vector[-1 - at] = vector[-1 - at], vector[at]


@varying
@allocating_step
def descend_copies(weights: Weights, ours: Bytes, theirs: Bytes, copies: int, vector: Ints) -> bool:
    """The vector mostly settles after a few copies. If it is slow to, the matrix takes over."""
    width, alive = len(vector), True
    patience = crossings_per_matrix(width)
    if len(ours) <= _ROWS_PER_PRODUCT or copies < 2 * patience:
        patience = copies
    before, work = np.empty(width, np.int64), np.empty(WORK_PER_COLUMN * width, np.int64)
    matrix = before
    for done in range(copies):
        copy(before, 0, vector, 0, width)
        if done == patience:
            matrix = np.empty(width * width, np.int64)
            distances(weights, ours, theirs, matrix)
        if done < patience:
            alive = descend(weights, ours, theirs, vector)
        else:
            alive = cross_matrix(weights, matrix, False, vector, work)
        if not alive or alike(weights, before, vector):
            break
    return alive


@step
def copies_needed(segments: Rows, at: int, edits: int) -> int:
    """A cheap path crosses one of k + 1 copies for free, so further ones change nothing."""
    return min((segments[at].end - segments[at].start) // segments[at].period, edits + 1)


@step
def cross_segments(strip: Strip, segments: Rows, upwards: bool, vector: Ints) -> bool:
    for number in range(len(segments)):
        at = len(segments) - 1 - number if upwards else number
        segment, dead = segments[at], strip.weights.dead
        if segment.kind == FORCED:
            value = vector[segment.diagonal - strip.low]
            fill(vector, dead)
            vector[segment.diagonal - strip.low], alive = value, value < dead
        else:
            end = segment.start + segment.period
            copies = copies_needed(segments, at, strip.weights.edits)
            alive = cross_rows(strip, segment.start, end, copies, upwards, vector)
        if not alive:
            return False
    return True
