"""Verify and ListAllOccs for O(k) starts, in time that does not depend on the pattern's length.

The outline cuts both strings short, the band aligns what is left, and each cut is then put back
into a run of matches in the CIGARs.
"""

from pmwed_slp._align.prices import Prices
from pmwed_slp._align.verify import verify
from pmwed_slp._align.workspace import EXTRA_IN_TEXT, SAME, Alignments, Workspace, mirror
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.room import need_room
from pmwed_slp._paper.outline import NO_ALIGNMENT, outline, removed_by, spell_cut_short
from pmwed_slp._paper.start_ranges import view_of
from pmwed_slp._paper.views import Reader, View


@kernel
def verify_windows(
    reader: Reader,
    prices: Prices,
    pattern: View,
    windows: Rows,
    job: tuple[int, int, int, bool, int],
    cuts: Rows,
    workspace: Workspace,
    out: Alignments,
) -> None:
    """`job` is the range of the windows, the report, whether to trace, and the most edits."""
    first_window, stop_window, report, traced, edits = job
    for number in range(first_window, stop_window):
        text = view_of(windows, number)
        band = -prices.deletions, text.size - pattern.size + prices.deletions
        if band[1] < 0:
            continue
        count = outline(reader, pattern, text, band, edits, cuts)
        if count == NO_ALIGNMENT:
            continue
        removed = removed_by(cuts[:count])
        sizes = pattern.size - removed, text.size - removed
        need_room(sizes[0], len(workspace.pattern))
        spell_cut_short(reader, pattern, cuts[:count], False, workspace.pattern, 0)
        spell_cut_short(reader, text, cuts[:count], True, workspace.text, workspace.begin)
        mirror(workspace.pattern, 0, sizes[0])
        mirror(workspace.text, workspace.begin, workspace.begin + sizes[1])
        first_hit, first_run = out.used[0], out.used[1]
        starts = windows[number].first, windows[number].stop
        verify(prices, workspace, sizes, starts, report, traced, out)
        for hit in out.hits[first_hit : out.used[0]]:
            hit.window, hit.length = number, hit.length + removed
            _put_back(cuts[:count], out.runs[first_run : hit.runs_end])
            first_run = hit.runs_end


@inline_step
def _put_back(cuts: Rows, runs: Ints) -> None:
    """Lengthen, for each cut, the first run of matches that spans one of its periods."""
    start = done = removed = 0  # rows count as in the shortened pattern
    for at in range(len(runs)):
        end = start + (runs[at] >> 2) * (runs[at] & 3 != EXTRA_IN_TEXT)
        while done < len(cuts) and runs[at] & 3 == SAME:
            cut = cuts[done]
            kept = cut.row - removed
            if min(end, kept + cut.copies * cut.period) - max(start, kept) < cut.period:
                break
            runs[at] += 4 * cut.removed
            done, removed = done + 1, removed + cut.removed
        start = end
