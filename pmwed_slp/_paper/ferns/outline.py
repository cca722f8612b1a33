"""The rows of a band, cut into O(k^2) segments that each take about one slice's work.

One unit-cost alignment gives O(k) long matches, in which the alignment graph is that of a string
against itself. From each end of a match, up to k + 1 *phrases* are parsed: each is the longest
stretch that recurs within the band, and one letter more. A path that keeps off the match's diagonal
has an edit in each phrase, so their number bounds the self-edit distance from below.

- A long phrase has a period of O(k), so its rows are copies of one slice.
- After k + 1 phrases, every cheap path has met the diagonal, and so may stay on it.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Rows, row_type
from pmwed_slp._grammar.symbols import SLACK
from pmwed_slp._jit.decorators import allocating_kernel, kernel, step
from pmwed_slp._jit.vectors import lanes_equal, load, splat
from pmwed_slp._jit.words import trailing_zeros
from pmwed_slp._paper.views import Reader, View, lcp, part, spell_out, turned
from pmwed_slp._paper.waves import MATCH, Waves, align, table_size

# Its rows are whole copies of its period. Unless it is EDITED, they match on its diagonal.
SEGMENT = row_type("start end kind period diagonal")
EDITED, MATCHING, PERIODIC, FORCED = range(4)
_SCREENED, _LANES = 24, 64  # letters that a quick test compares; diagonals tested at once


@kernel
def most_segments(rows: int, edits: int) -> int:
    return min((edits + 1) * (10 * edits + 20), rows) + 1


@allocating_kernel
def outline(
    reader: Reader, pattern: View, text: View, band: tuple[int, int], edits: int, segments: Rows
) -> int:
    """Write the segments for paths with so many edits, between two diagonals. Return their number,
    which is 0 only if there is no such path.
    """
    width = band[1] - band[0] + 1
    if pattern.size <= 4 * width:
        return _add(segments, 0, pattern.size, EDITED, pattern.size, 0)
    table, matches = np.empty(table_size(width, edits), np.int64), np.empty(edits + 1, MATCH)
    waves = Waves(pattern, text, 0, max(band[0], 0), min(band[1], text.size), band[0], band[1])
    used, count = align(reader, waves, table, edits, matches), 0
    if matches[used].end < pattern.size:
        return 0
    found = np.empty(2 * edits + 3, SEGMENT)
    letters = np.empty(2 * width + 8 * edits + _SCREENED + 2 * SLACK, np.uint8)
    for match in matches[: used + 1]:
        reach = max(match.diagonal - band[0], band[1] - match.diagonal, 1)
        if match.end - match.start <= 4 * reach:
            continue
        string = part(pattern, match.start, match.end)
        count = _add_letters(segments, count, match.start + reach, EDITED, pattern.size, 0)
        for long in found[: _parse_match(reader, string, reach, edits, letters, found)]:
            start, end = match.start + long.start, match.start + long.end
            count = _add_letters(segments, count, start, MATCHING, 2 * width, match.diagonal)
            count = _add(segments, count, end, long.kind, long.period, match.diagonal)
        end = match.end - reach
        count = _add_letters(segments, count, end, MATCHING, 2 * width, match.diagonal)
    return _add_letters(segments, count, pattern.size, EDITED, pattern.size, 0)


@step
def _add(segments: Rows, count: int, end: int, kind: int, period: int, diagonal: int) -> int:
    segment = segments[count]
    segment.start = segments[count - 1].end if count else 0
    segment.end, segment.kind, segment.period, segment.diagonal = end, kind, period, diagonal
    return count + 1


@step
def _add_letters(segments: Rows, count: int, end: int, kind: int, most: int, diagonal: int) -> int:
    """Add the rows up to `end`, in segments of bounded height."""
    for start in range(segments[count - 1].end if count else 0, end, most):
        rows = min(most, end - start)
        count = _add(segments, count, start + rows, kind, rows, diagonal)
    return count


@step
def _parse_match(
    reader: Reader, string: View, reach: int, edits: int, letters: Bytes, found: Rows
) -> int:
    """Write the match's PERIODIC and FORCED segments in order, and return their number."""
    met, count = _parse(reader, string, reach, edits, letters, found)
    if met >= string.size - reach:
        return count
    rest, behind = turned(part(string, met, string.size)), found[edits + 2 :]
    left, more = _parse(reader, rest, reach, edits, letters, behind)
    if met < string.size - left:
        forced, count = found[count], count + 1
        forced.start, forced.end, forced.kind, forced.period = met, string.size - left, FORCED, 1
    for at in range(more // 2):
        low, high = behind[at], behind[more - 1 - at]
        low.start, high.start, low.end, high.end = high.start, low.start, high.end, low.end
        low.period, high.period = high.period, low.period
    for at in range(more):
        long, start, end = found[count + at], behind[at].start, behind[at].end
        long.start, long.end = string.size - end, string.size - start
        long.kind, long.period = PERIODIC, behind[at].period
    return count + more


@step
def _parse(
    reader: Reader, string: View, reach: int, edits: int, letters: Bytes, found: Rows
) -> tuple[int, int]:
    """Write the long phrases. Return the row by which cheap paths have met the diagonal, which is
    beyond the string if they need not, and the number written.
    """
    at = count = spelled_from = spelled_to = 0
    for _ in range(edits + 1):
        if at >= string.size - reach:
            return string.size + 1, count
        if spelled_to < min(at + _SCREENED + reach, string.size):
            spelled_from, spelled_to = at, min(at + len(letters) - 2 * SLACK, string.size)
            spell_out(reader, part(string, spelled_from, spelled_to), letters, 0)
        rest = part(string, at, string.size)
        length, period = _longest_repeat(reader, rest, reach, letters[at - spelled_from :])
        rows = (length - 2 * reach) // period * period  # in which the whole band has the period
        if rows >= max(2 * period, reach):
            long, count = found[count], count + 1
            long.start, long.end = at + reach, at + reach + rows
            long.kind, long.period = PERIODIC, period
        at += length + 1
    return at + reach, count


@step
def _longest_repeat(reader: Reader, string: View, reach: int, letters: Bytes) -> tuple[int, int]:
    """The longest prefix that recurs up to `reach` letters further on, and how far on that is."""
    longest, period, limit = 0, 1, string.size - reach
    for first in range(1, reach + 1, _LANES):
        alive, length = -1 if reach - first >= _LANES - 1 else (2 << reach - first) - 1, 0
        while length < min(_SCREENED, limit):
            equal = alive & lanes_equal(load(letters, first + length), splat(letters[length]))
            if not equal:
                break
            alive, length = equal, length + 1
        if length > longest:
            longest, period = length, first + trailing_zeros(alive)
        while alive and length == _SCREENED:
            shift, alive = first + trailing_zeros(alive), alive & (alive - 1)
            if shift % period or not period < shift <= longest:
                recurring = min(lcp(reader, string, 0, string, shift), limit)
                if recurring > longest:
                    longest, period = recurring, shift
    reader.operations[0] += reach
    return longest, period
