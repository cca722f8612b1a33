"""GrowFern, Verify and ListAllOccs in Õ(Wk^2) time.

Two cheap paths that never meet make an alignment of the pattern with itself. So over rows whose
self-edit distance exceeds 2k they do meet, and a path that is best across two such stretches may
replace any other between them. Its vertex in the middle is a *waist*. A strip without room for
waists is O(k) slices, some repeated, and O(k) edits apart. Any other has one near each end, which
makes its fern the sum of a column and a row. Between those, waists halve the edits, and so narrow
the bands.
"""

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS, STARTS
from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_step, inline_step, step
from pmwed_slp._jit.variants import variant
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.ferns import growing, listing
from pmwed_slp._paper.ferns.outline import EDITED, PERIODIC, SEGMENT
from pmwed_slp._paper.ferns.reading import Frame, note_best, note_row, set_tie_breaks
from pmwed_slp._paper.ferns.strips import (
    Strip,
    copies_needed,
    cross_rows,
    cross_segments,
    letters_of_rows,
)
from pmwed_slp._paper.ferns.weights import Weights, fill
from pmwed_slp._paper.metric.allowance import Metric
from pmwed_slp._paper.metric.cores import begin_matrix
from pmwed_slp._paper.metric.matrices import (
    append,
    cross_matrix,
    distances,
    join,
    matrix_room,
    read_row,
)
from pmwed_slp._paper.start_ranges import StartRanges
from pmwed_slp._paper.views import Reader, View, lcp, part, period, turned
from pmwed_slp._paper.waves import MATCH, Waves, align, spread, table_size

_PAIR = row_type("top bottom left right edits")  # two fragments, and the edits of their parent
_MOST_PAIRS = 1 << 11  # lengths halve unless the edits fall by a quarter
_SHORT_WIDTHS = 8  # a strip of at most this many widths is crossed directly
_FREE = -1  # in place of a vertex: a path may begin at any


@allocating_step
def _segments_of(strip: Strip, start: int, end: int) -> Rows:
    """Cut rows into segments, of which the periodic ones are copies of one slice."""
    reader, pattern, text, width = strip.reader, strip.pattern, strip.text, strip.width
    segments, count, row = np.empty(16, SEGMENT), 0, start
    while row < end:
        rows, column, kind = min(2 * width, end - row), row + strip.low, EDITED
        if end - row >= _SHORT_WIDTHS * width and column >= 0:
            shortest = period(reader, part(pattern, row, row + 4 * width))
            if shortest:
                ours = lcp(reader, pattern, row, pattern, row + shortest)
                theirs = lcp(reader, text, column, text, column + shortest) - width + 1
                repeating = min(shortest + min(ours, theirs), end - row)
                height = -(-width // shortest) * shortest
                if repeating >= 2 * height:
                    rows, kind = repeating // height * height, PERIODIC
        if kind == PERIODIC or not count or segments[count - 1].kind == PERIODIC:
            if count == len(segments):
                more = np.empty(2 * count, SEGMENT)
                copy(more, 0, segments, 0, count)
                segments = more
            segments[count].start, segments[count].kind, count = row, kind, count + 1
        last, row = segments[count - 1], row + rows
        last.end, last.period = row, height if kind == PERIODIC else row - last.start
    return segments[:count]


@allocating_step
def _carry(strip: Strip, start: int, end: int, upwards: bool, source: int) -> Ints:
    """Return the values at the far end of these rows, from one vertex or from any."""
    vector = np.zeros(strip.width, np.int64)
    if source != _FREE:
        fill(vector, strip.weights.dead)
        vector[source] = 0
    if start == end:
        cross_rows(strip, start, end, 1, upwards, vector)
    cross_segments(strip, _segments_of(strip, start, end), upwards, vector)
    return vector


@allocating_step
def _rows_to_meet(strip: Strip, string: View, edits: int) -> int:
    """Return the rows within which two paths of `edits` edits must meet, perhaps beyond the end."""
    reach = strip.width + min(edits, strip.weights.metric.gaps) // 2
    waves = Waves(string, string, 0, 1, reach, 1, reach)
    table, furthest = np.empty(table_size(reach, 2 * edits), np.int64), 0
    for wave in range(2 * edits + 1):
        if furthest + reach < string.size:
            furthest = spread(strip.reader, waves, table, wave)[0]
    return furthest + reach + 1


@allocating_step
def _waist(strip: Strip, rows: tuple[int, int, int], sources: tuple[int, int]) -> tuple[int, ...]:
    """Return a best path's vertex in the middle row, with its values from above and from below."""
    above = _carry(strip, rows[0], rows[1], False, sources[0])
    below, best = _carry(strip, rows[1], rows[2], True, sources[1]), 0
    for at in range(strip.width):
        if above[at] + below[at] < above[best] + below[best]:
            best = at
    return best, above[best], below[best]


@inline_step
def _push(
    pairs: Rows, count: int, rows: tuple[int, int], columns: tuple[int, int], edits: int
) -> int:
    pair = pairs[count]
    (pair.top, pair.bottom), (pair.left, pair.right), pair.edits = rows, columns, edits
    return count + 1


@allocating_step
def distance(reader: Reader, weights: Weights, pattern: View, text: View) -> int:
    """The value of two whole strings, or at least `dead`. Unit costs bound each pair's band."""
    most, dead, total = weights.edits, weights.dead, 0
    table, matches = np.empty(table_size(2 * most + 1, most), np.int64), np.empty(most + 1, MATCH)
    pairs = np.empty(_MOST_PAIRS, _PAIR)
    count = _push(pairs, 0, (0, pattern.size), (0, text.size), 2 * most)
    while count and total < dead:
        pair, count = pairs[count - 1], count - 1
        top, left, ours, theirs = _unequal_parts(reader, pattern, text, pairs[count:])
        used = align(reader, Waves(ours, theirs, 0, 0, 0, -most, most), table, most, matches)
        excess, size = theirs.size - ours.size, ours.size
        edits = min(most, (used + abs(excess - matches[used].diagonal)) * weights.metric.ratio)
        spare = (min(edits, weights.metric.gaps) - abs(excess)) >> 1
        if matches[used].end < size or spare < 0:
            return dead
        low, width = min(excess, 0) - spare, abs(excess) + 2 * spare + 1
        strip, first, last = Strip(reader, weights, ours, theirs, low, width), 0, size
        row = min(max(matches[(used + 1) // 2].start, 1), size)
        if 4 * used > 3 * pair.edits or row == size:
            row = size // 2
        if size > _SHORT_WIDTHS * width:
            first = max(row - _rows_to_meet(strip, turned(part(ours, 0, row)), edits), 0)
            last = min(row + _rows_to_meet(strip, part(ours, row, size), edits), size)
        sources = _FREE if first else -low, _FREE if last < size else excess - low
        vertex, above, below = _waist(strip, (first, row, last), sources)
        column = row + low + vertex
        if above + below >= dead or not 0 <= column <= theirs.size:
            return dead
        total += above * (first == 0) + below * (last == size)
        if first:
            count = _push(pairs, count, (top, top + row), (left, left + column), used)
        if last < size:
            rest = left + column, left + theirs.size
            count = _push(pairs, count, (top + row, top + size), rest, used)
    return total


@step
def _unequal_parts(
    reader: Reader, pattern: View, text: View, pairs: Rows
) -> tuple[int, int, View, View]:
    """Strip the first pair of its equal ends, which a metric matches. Tell where the rest is."""
    pair = pairs[0]
    ours, theirs = part(pattern, pair.top, pair.bottom), part(text, pair.left, pair.right)
    head = lcp(reader, ours, 0, theirs, 0)
    ours, theirs = part(ours, head, ours.size), part(theirs, head, theirs.size)
    tail = lcp(reader, turned(ours), 0, turned(theirs), 0)
    ours, theirs = part(ours, 0, ours.size - tail), part(theirs, 0, theirs.size - tail)
    return pair.top + head, pair.left + head, ours, theirs


@allocating_step
def _has_few_edits(strip: Strip) -> bool:
    edits, low, high = strip.weights.edits, strip.low, strip.low + strip.width - 1
    table, matches = np.empty(table_size(strip.width, edits), np.int64), np.empty(edits + 1, MATCH)
    waves = Waves(strip.pattern, strip.text, 0, max(low, 0), min(high, strip.text.size), low, high)
    return matches[align(strip.reader, waves, table, edits, matches)].end == strip.pattern.size


@allocating_step
def _segments_or_fern(strip: Strip, out: Ints) -> Rows:
    """Return the strip's segments if they are few. Otherwise write its fern, and return none."""
    pattern, edits, size = strip.pattern, strip.weights.edits, strip.pattern.size
    of_rows, of_columns = begin_matrix(out, strip.width)
    fill(of_rows, strip.weights.dead)
    fill(of_columns, 0)
    if size <= _SHORT_WIDTHS * strip.width:
        return _segments_of(strip, 0, size)
    if _has_few_edits(strip):
        upper = _rows_to_meet(strip, pattern, edits)
        lower = size - _rows_to_meet(strip, turned(part(pattern, min(upper, size), size)), edits)
        if lower <= upper:
            return _segments_of(strip, 0, size)
        first = lower - _rows_to_meet(strip, turned(part(pattern, upper, lower)), edits)
        if first <= upper:
            return _segments_of(strip, 0, size)
        last = min(upper + _rows_to_meet(strip, part(pattern, upper, size), edits), size)
        _column_and_row(strip, (upper, last, first, lower), of_rows, of_columns)
    return np.empty(0, SEGMENT)


@allocating_step
def _column_and_row(
    strip: Strip, rows: tuple[int, int, int, int], of_rows: Ints, of_columns: Ints
) -> None:
    (upper, last, first, lower), size, dead = rows, strip.pattern.size, strip.weights.dead
    top = _waist(strip, (0, upper, last), (_FREE, _FREE))[0]
    bottom = _waist(strip, (first, lower, size), (_FREE, _FREE))[0]
    left, right = upper + strip.low + top, lower + strip.low + bottom
    if 0 <= left <= right <= strip.text.size:
        ours, theirs = part(strip.pattern, upper, lower), part(strip.text, left, right)
        between = min(distance(strip.reader, strip.weights, ours, theirs), dead)
        column, row = _carry(strip, 0, upper, True, top), _carry(strip, lower, size, False, bottom)
        for at in range(strip.width):
            of_rows[at], of_columns[at] = column[at] + between, row[at]


@variant(growing.grow_fern, Metric)
@allocating_step
def grow_fern(strip: Strip, out: Ints) -> None:
    weights, segments = strip.weights, _segments_or_fern(strip, out)
    square, is_first = np.empty(len(out), np.int64), True
    for at in range(len(segments)):
        start, copies = segments[at].start, copies_needed(segments, at, weights.edits)
        ours, theirs = letters_of_rows(strip, start, start + segments[at].period)
        distances(weights, ours, theirs, square)
        while copies:
            if copies & 1:
                append(weights, out, square, is_first)
                is_first = False
            copies >>= 1
            if copies:
                join(weights, square, square, square, square[:0])


@variant(listing.list_strip, Metric)
@allocating_step
def list_strip(strip: Strip, frame: Frame, report: int, out: StartRanges) -> None:
    weights, width, ends = strip.weights, strip.width, strip.text.size + 1 - frame.bottom
    fern, work = np.empty(matrix_room(weights, width), np.int64), np.empty(2 * width, np.int64)
    vectors = np.empty((2, width), np.int64)
    if report == FRAGMENTS:
        grow_fern(strip, fern)
        for start in range(frame.first - frame.top, frame.stop - frame.top):
            read_row(weights, fern, start, vectors[0], work)
            note_row(out, weights, frame, start, vectors[0, :ends])
        return
    segments = _segments_or_fern(strip, fern)
    set_tie_breaks(weights, vectors[0], True, 0, ends)
    set_tie_breaks(weights, vectors[1], False, -frame.top, width)
    for way in range(1 if report == STARTS else 2):
        if len(segments):
            alive = cross_segments(strip, segments, not way, vectors[way])
        else:
            alive = cross_matrix(weights, fern, not way, vectors[way], work)
        if not alive:
            return
    note_best(out, weights, frame, vectors[0], vectors[1, : width * (report != STARTS)])
