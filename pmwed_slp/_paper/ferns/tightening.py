"""From O(k^2) segments to Õ(k): force the diagonal wherever doing so provably costs nothing.

Segments of matches are *shut*, and the open ones between them form *gaps*. Every path pays at least
each gap's least cost with free ends. If only paths from diagonal to diagonal attain that, the path
along all shut segments is the best. Passes down and up open segments until that holds.

A pass opens a segment only where a best path keeps off the diagonal, and so pays for its phrases.
A gap that fails again has two best paths that never meet, so it may grow by as much as it has.
That leaves O(log k) passes.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._jit.decorators import allocating_kernel, step
from pmwed_slp._paper.ferns.outline import EDITED, FORCED
from pmwed_slp._paper.ferns.strips import Strip, cross_segments
from pmwed_slp._paper.ferns.weights import alike, fill, least

_TOO_DEAR = -1


@allocating_kernel
def tighten(strip: Strip, segments: Rows) -> int:
    """Rewrite the segments, and return their number, which is 0 if no path is cheap enough."""
    shut, vectors = np.empty(len(segments), np.uint8), np.empty((2, strip.width), np.int64)
    for at in range(len(segments)):
        shut[at] = segments[at].kind != EDITED
    outer = strip.weights.edits + 1
    while True:
        for at in range(min(outer, len(segments))):
            shut[at] = shut[-1 - at] = 0
        passes = settled = 0
        while settled < 2:
            overshoot = 1 << min(passes, 40) >> 3
            opened = _open_up(strip, segments, shut, passes % 2 == 1, overshoot, vectors[0])
            if opened == _TOO_DEAR:
                return 0
            passes, settled = passes + 1, 1 if opened else settled + 1
        if _end_holds(strip, segments, shut, True, vectors):
            if _end_holds(strip, segments, shut, False, vectors):
                return _force(segments, shut)
        outer *= 2


@step
def _open_up(
    strip: Strip, segments: Rows, shut: Bytes, upwards: bool, overshoot: int, vector: Ints
) -> int:
    """Cross each gap from free ends, and on until only the diagonal is best. Count the opened."""
    opened = total = owed = 0
    in_gap, grown = False, False
    for number in range(len(segments)):
        at = len(segments) - 1 - number if upwards else number
        if shut[at] and in_gap:
            if not owed and _alone_best(vector, segments[at].diagonal - strip.low):
                total, in_gap = total + least(vector), False
            else:
                owed = max(owed - 1, 0) if grown else overshoot
                shut[at], opened, grown = 0, opened + 1, True
        if not shut[at]:
            if not in_gap:
                fill(vector, 0)
                in_gap, grown = True, False
            cross_segments(strip, segments[at : at + 1], upwards, vector)
            if total + least(vector) >= strip.weights.dead:
                return _TOO_DEAR
    return opened


@step
def _alone_best(vector: Ints, place: int) -> bool:
    for at in range(len(vector)):
        if at != place and vector[at] <= vector[place]:
            return False
    return True


@step
def _end_holds(strip: Strip, segments: Rows, shut: Bytes, upwards: bool, vectors: Ints) -> bool:
    """Whether the diagonal is the best way into the first gap from below, for each of the first
    row's vertices. Downwards, the same for the last gap.
    """
    size = 0
    while size < len(segments) and not shut[size if upwards else -1 - size]:
        size += 1
    if size == len(segments):
        return True
    gap = segments[:size] if upwards else segments[len(segments) - size :]
    fill(vectors[0], 0)
    fill(vectors[1], strip.weights.dead)
    vectors[1, segments[size if upwards else -1 - size].diagonal - strip.low] = 0
    for which in range(2):
        cross_segments(strip, gap, upwards, vectors[which])
    return alike(strip.weights, vectors[0], vectors[1])


@step
def _force(segments: Rows, shut: Bytes) -> int:
    count = 0
    for at in range(len(segments)):
        if at and shut[at] and shut[at - 1]:
            segments[count - 1].end = segments[at].end
            continue
        segments[count] = segments[at]
        if shut[at]:
            segments[count].kind, segments[count].period = FORCED, 1
        count += 1
    return count
