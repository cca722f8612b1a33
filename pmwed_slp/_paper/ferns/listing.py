"""Verify and ListAllOccs from a fern, for O(k) starts in Õ(k^3) time.

Only `fragments` needs the fern's entries. The other reports need its products with one or two
vectors, which cross its factors without their being multiplied.
"""

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS, STARTS
from pmwed_slp._arrays import Rows
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step
from pmwed_slp._jit.variants import varying
from pmwed_slp._paper.ferns.growing import factor_fern, grow_fern
from pmwed_slp._paper.ferns.reading import Frame, note_best, note_row, set_tie_breaks
from pmwed_slp._paper.ferns.strips import Strip, cross_segments
from pmwed_slp._paper.ferns.weights import Allowance, weights_of
from pmwed_slp._paper.start_ranges import (
    ONCE,
    SURE,
    StartRanges,
    no_ranges,
    view_of,
    with_capacity_for,
)
from pmwed_slp._paper.views import Reader, View


@allocating_kernel
def list_hits(
    reader: Reader, allowance: Allowance, pattern: View, windows: Rows, report: int
) -> Rows:
    out = no_ranges()
    for number in range(len(windows)):
        text, out.state[1] = view_of(windows, number), number
        low, last_start = -allowance.deletions, text.size - pattern.size + allowance.deletions
        first, stop = max(windows[number].first, 0), min(windows[number].stop, last_start + 1)
        if first < stop:
            weights = weights_of(allowance, last_start + 1 - low, reader.operations)
            strip = Strip(reader, weights, pattern, text, low, last_start + 1 - low)
            frame = Frame(low, low + pattern.size, first, stop, ONCE, SURE)
            hits_per_start = strip.width if report == FRAGMENTS else 1
            out = with_capacity_for(out, (stop - first) * hits_per_start)
            list_strip(strip, frame, report, out)
    return out.rows[: out.state[0]]


@varying
@allocating_step
def list_strip(strip: Strip, frame: Frame, report: int, out: StartRanges) -> None:
    if report == FRAGMENTS:
        _list_fragments(strip, frame, out)
    else:
        _list_best(strip, frame, report != STARTS, out)


@allocating_step
def _list_fragments(strip: Strip, frame: Frame, out: StartRanges) -> None:
    width, ends = strip.width, strip.text.size + 1 - frame.bottom
    fern = np.empty(width * width, np.int64)
    grow_fern(strip, fern)
    for start in range(frame.first - frame.top, frame.stop - frame.top):
        note_row(out, strip.weights, frame, start, fern[start * width : start * width + ends])


@allocating_step
def _list_best(strip: Strip, frame: Frame, only_loci: bool, out: StartRanges) -> None:
    segments, weights = factor_fern(strip), strip.weights
    by_start, by_end = np.empty(strip.width, np.int64), np.empty(strip.width * only_loci, np.int64)
    set_tie_breaks(weights, by_start, True, 0, strip.text.size + 1 - frame.bottom)
    if len(segments) and cross_segments(strip, segments, True, by_start):
        if only_loci:
            set_tie_breaks(weights, by_end, False, -frame.top, strip.width)
            cross_segments(strip, segments, False, by_end)
        note_best(out, weights, frame, by_start, by_end)
