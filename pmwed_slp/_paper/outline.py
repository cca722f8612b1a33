"""Where a pattern and a text of nearly its length can be cut short, with no effect on any distance.

One unit-cost alignment gives O(k) long matches, in which the alignment graph is that of a string
against itself. From each end of a match, a self-alignment runs for k edits.

- Small self-edit distance: the match is O(k) stretches with periods of O(k). A cheap path crosses
  one of k + 1 copies of a period for free, so further copies change nothing.
- Otherwise every cheap path meets the match's diagonal near both ends, and so may stay on it.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_kernel, inline_step, kernel, step
from pmwed_slp._paper.views import Reader, View, part, spell_out, turned
from pmwed_slp._paper.waves import MATCH, Waves, align, spread, table_size

# From `row` on, `copies` of a period stay, and then `removed` letters go: in the text, `diagonal`
# letters further on. A forced diagonal counts as one copy of a period of 1.
CUT = row_type("row diagonal period copies removed")
NO_ALIGNMENT = -1


@kernel
def most_cuts(edits: int) -> int:
    return (edits + 1) * (2 * edits + 3)


@allocating_kernel
def outline(
    reader: Reader, pattern: View, text: View, band: tuple[int, int], edits: int, cuts: Rows
) -> int:
    """Write the cuts in order, for paths with so many edits within a band. Return their number."""
    width = band[1] - band[0] + 1
    if pattern.size <= 4 * width:
        return 0
    table, matches = np.empty(table_size(width, edits), np.int64), np.empty(edits + 1, MATCH)
    waves = Waves(pattern, text, 0, max(band[0], 0), min(band[1], text.size), band[0], band[1])
    used, count = align(reader, waves, table, edits, matches), 0
    if matches[used].end < pattern.size:
        return NO_ALIGNMENT
    for match in matches[: used + 1]:
        reach = max(match.diagonal - band[0], band[1] - match.diagonal, 1)
        if match.end - match.start <= 4 * reach:
            continue
        first = count
        inner = part(pattern, match.start + reach, match.end)
        ahead, count = _walk(reader, inner, reach, edits, table, cuts, count)
        for cut in cuts[first:count]:
            cut.row += match.start + reach
        met = match.start + 2 * reach + ahead + 1  # by this row, every cheap path has met it
        if met + 1 < match.end - reach:
            inner = turned(part(pattern, met + 1 - reach, match.end - reach))
            behind, end = _walk(reader, inner, reach, edits, table, cuts, count + 1)
            forced = match.end - 2 * reach - behind - 1 - met
            count = _turn_back(cuts, count, end, match.end - reach, (met, forced))
        for cut in cuts[first:count]:
            cut.diagonal = match.diagonal
    return count


@step
def _walk(
    reader: Reader, string: View, reach: int, edits: int, table: Ints, cuts: Rows, count: int
) -> tuple[int, int]:
    """Self-align the string from any of `reach` diagonals, and cut the periodic stretches.

    Return the furthest row and the new number of cuts. The last `reach` letters are only faced.
    """
    waves = Waves(part(string, 0, string.size - reach), string, 0, 1, reach, 1, reach)
    furthest = -1
    for wave in range(edits + 1):
        row, period = spread(reader, waves, table, wave)
        spare = (row - furthest - 1 - 2 * reach) // period - (edits + 1)
        if spare > 0:
            cut, count = cuts[count], count + 1
            cut.row, cut.period = furthest + 1 + reach, period
            cut.copies, cut.removed = edits + 1, spare * period
        furthest = row
        if furthest == waves.ours.size:
            break
    return furthest, count


@inline_step
def _turn_back(cuts: Rows, count: int, end: int, origin: int, forced: tuple[int, int]) -> int:
    """Put the cuts of a backward walk, cuts[count + 1 : end], in order after the forced rows."""
    for cut in cuts[count + 1 : end]:
        cut.row = origin - cut.row - cut.copies * cut.period - cut.removed
    low, high = count + 1, end - 1
    while low < high:  # cuts[count] is spare
        cuts[count] = cuts[low]
        cuts[low] = cuts[high]
        cuts[high] = cuts[count]
        low, high = low + 1, high - 1
    if forced[1] > 1:
        cut = cuts[count]
        cut.row, cut.period, cut.copies, cut.removed = forced[0], 1, 1, forced[1] - 1
        return end
    for at in range(count, end - 1):
        cuts[at] = cuts[at + 1]
    return end - 1


@inline_step
def removed_by(cuts: Rows) -> int:
    total = 0
    for cut in cuts:
        total += cut.removed
    return total


@step
def spell_cut_short(
    reader: Reader, view: View, cuts: Rows, is_text: bool, out: Bytes, at: int
) -> None:
    start = 0
    for cut in cuts:
        end = cut.row + cut.copies * cut.period + cut.diagonal * is_text
        spell_out(reader, part(view, start, end), out, at)
        start, at = end + cut.removed, at + end - start
    spell_out(reader, part(view, start, view.size), out, at)
