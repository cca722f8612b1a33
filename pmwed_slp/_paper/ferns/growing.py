"""GrowFern: the values from each vertex of a strip's first row to each of its last, as a matrix.

Entries within k are exact, all others are dead, and the matrix is Monge. With small self-edit
distance it is a product of powers of Õ(k) slices. Otherwise all cheap paths can share a vertex, so
it is the sum of a column and a row. Either way it takes Õ(k^3) time.
"""

import numpy as np

from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step, step
from pmwed_slp._jit.variants import varying
from pmwed_slp._paper.ferns.outline import FORCED, SEGMENT, most_segments, outline
from pmwed_slp._paper.ferns.strips import (
    Strip,
    copies_needed,
    cross_segments,
    distances,
    letters_of_rows,
)
from pmwed_slp._paper.ferns.tightening import tighten
from pmwed_slp._paper.ferns.weights import fill, least, lower
from pmwed_slp._paper.monge import multiply_by_power

_SEGMENTS_PER_EDIT = 8  # with no more than this, the segments are not tightened


@allocating_step
def factor_fern(strip: Strip) -> Rows:
    """Return Õ(k) segments whose product is the fern, or none if all of it is dead."""
    edits, band = strip.weights.edits, (strip.low, strip.low + strip.width - 1)
    segments = np.empty(most_segments(strip.pattern.size, edits), SEGMENT)
    count = outline(strip.reader, strip.pattern, strip.text, band, edits, segments)
    if count > _SEGMENTS_PER_EDIT * (edits + 1):
        count = tighten(strip, segments[:count])
    return segments[:count]


@varying
@allocating_kernel
def grow_fern(strip: Strip, out: Ints) -> None:
    """The entries of vertices outside of the text mean nothing."""
    segments = factor_fern(strip)
    if not len(segments):
        fill(out, strip.weights.dead)
    elif _has_forced(segments):
        _column_and_row(strip, segments, out)
    else:
        _product_of_slices(strip, segments, out)


@step
def _has_forced(segments: Rows) -> bool:
    for segment in segments:
        if segment.kind == FORCED:
            return True
    return False


@allocating_step
def _column_and_row(strip: Strip, segments: Rows, out: Ints) -> None:
    width = strip.width
    by_start, by_end = np.zeros(width, np.int64), np.zeros(width, np.int64)
    cross_segments(strip, segments, True, by_start)
    cross_segments(strip, segments, False, by_end)
    best = least(by_start)
    for start in range(width):
        for end in range(width):
            out[start * width + end] = by_start[start] + by_end[end] - best
    strip.weights.operations[0] += width * width


@allocating_step
def _product_of_slices(strip: Strip, segments: Rows, out: Ints) -> None:
    weights, factor = strip.weights, np.empty(len(out), np.int64)
    for at in range(len(segments)):  # the first is never periodic
        start = segments[at].start
        ours, theirs = letters_of_rows(strip, start, start + segments[at].period)
        distances(weights, ours, theirs, factor if at else out)
        if at:
            copies = copies_needed(segments, at, weights.edits)
            weights.operations[0] += multiply_by_power(out, factor, strip.width, copies)
            lower(weights, out)
