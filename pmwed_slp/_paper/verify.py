"""Verify with CIGARs, in time that does not depend on the pattern's length.

The outline cuts both strings short, the band of `_align` aligns what is left, and each cut is then
put back into a run of matches in the CIGARs. That is quicker than a fern unless much is left.
"""

from typing import NamedTuple

from pmwed_slp._align.prices import Prices
from pmwed_slp._align.verify import FRAGMENTS, verify
from pmwed_slp._align.workspace import EXTRA_IN_TEXT, SAME, Alignments, Workspace, mirror
from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._paper.ferns.outline import FORCED, outline
from pmwed_slp._paper.ferns.weights import Allowance, fits_in_a_word
from pmwed_slp._paper.start_ranges import view_of
from pmwed_slp._paper.views import Reader, View, part, spell_out

# With many segments the strings are far from periodic, so one diagonal soon leads. If all gaps cost
# alike, the band then skips most of its rows.
_GAIN_OF_SKIPS = 64


class Verification(NamedTuple):
    first: int  # the range of the windows
    stop: int
    report: int
    traced: bool
    most_cells: int  # a window with more cells is left to a fern, unless CIGARs are wanted
    for_ferns: Bytes  # by window: whether it was left


@kernel
def verify_windows(
    reader: Reader,
    prices: Prices,
    allowance: Allowance,
    pattern: View,
    windows: Rows,
    job: Verification,
    segments: Rows,
    workspace: Workspace,
    out: Alignments,
) -> None:
    for number in range(job.first, job.stop):
        text = view_of(windows, number)
        band = -prices.deletions, text.size - pattern.size + prices.deletions
        if band[1] < 0:
            continue
        count = outline(reader, pattern, text, band, allowance.edits, segments)
        if not count:
            continue
        cuts, width = segments[: _to_cuts(segments[:count], allowance.edits)], band[1] - band[0] + 1
        removed = 0
        for cut in cuts:
            removed += cut.end - cut.start
        sizes = pattern.size - removed, text.size - removed
        cells = float(sizes[0]) * width * (width if job.report == FRAGMENTS else 1)
        skips = prices.insertion > 0 and prices.deletion > 0 and count > 2 * width
        is_slow = cells > job.most_cells * (_GAIN_OF_SKIPS if skips else 1)
        if is_slow and not job.traced and fits_in_a_word(allowance, width):
            job.for_ferns[number] = 1
            continue
        need_capacity(sizes[0], len(workspace.pattern))
        _spell_cut_short(reader, pattern, cuts, False, workspace.pattern, 0)
        _spell_cut_short(reader, text, cuts, True, workspace.text, workspace.begin)
        mirror(workspace.pattern, 0, sizes[0])
        mirror(workspace.text, workspace.begin, workspace.begin + sizes[1])
        first_hit, first_run = out.used[0], out.used[1]
        starts = windows[number].first, windows[number].stop
        verify(prices, workspace, sizes, starts, job.report, job.traced, out)
        reader.operations[0] += int(cells)
        for hit in out.hits[first_hit : out.used[0]]:
            hit.window, hit.length = number, hit.length + removed
            _put_back(cuts, allowance.edits, out.runs[first_run : hit.runs_end])
            first_run = hit.runs_end


@inline_step
def _rows_kept(kind: int, period: int, edits: int) -> int:
    return 1 if kind == FORCED else (edits + 1) * period


@step
def _to_cuts(segments: Rows, edits: int) -> int:
    """Keep only the segments that have rows to spare, and of each only those rows."""
    count = 0
    for at in range(len(segments)):
        segments[count] = segments[at]
        cut = segments[count]
        cut.start += _rows_kept(cut.kind, cut.period, edits)
        count += cut.start < cut.end
    return count


@step
def _spell_cut_short(
    reader: Reader, view: View, cuts: Rows, is_text: bool, out: Bytes, at: int
) -> None:
    start = 0
    for cut in cuts:
        end = cut.start + cut.diagonal * is_text
        spell_out(reader, part(view, start, end), out, at)
        start, at = cut.end + cut.diagonal * is_text, at + end - start
    spell_out(reader, part(view, start, view.size), out, at)


@inline_step
def _put_back(cuts: Rows, edits: int, runs: Ints) -> None:
    """Lengthen, for each cut, the first run of matches that spans one of the periods before it."""
    start = done = removed = 0  # rows count as in the shortened pattern
    for at in range(len(runs)):
        end = start + (runs[at] >> 2) * (runs[at] & 3 != EXTRA_IN_TEXT)
        while done < len(cuts) and runs[at] & 3 == SAME:
            cut = cuts[done]
            kept = cut.start - removed - _rows_kept(cut.kind, cut.period, edits)
            if min(end, cut.start - removed) - max(start, kept) < cut.period:
                break
            runs[at] += 4 * (cut.end - cut.start)
            done, removed = done + 1, removed + cut.end - cut.start
        start = end
