"""Verify on letters: the hits that start in a given part of one window, for each report.

The pattern and the window are stored reversed. So a pass from all columns gives each start's best
fragment, and a pass over the strings in their own direction gives each end's. Loci need both,
unless all starts lead to one end, as those around a lone hit do.

Long patterns take a short cut to their loci. The window's best alignment is found under a bound
that grows from the cost of the forced edits, which keeps the band narrow. An alignment that pairs
two letters as the best one does is no other locus, since swapping halves there would improve it,
and splits no gap. One that never does costs more than k, if enough edits are forced when the best
one's diagonals are banned. Under limits there is no such short cut, as the swap may break one.
"""

from pmwed_slp._align.band import Task, run_pass, value_at
from pmwed_slp._align.lower_bound import count_forced_edits, stretch_end
from pmwed_slp._align.prices import Prices, gaps_of, origin_of
from pmwed_slp._align.traceback import trace
from pmwed_slp._align.workspace import (
    EXTRA_IN_PATTERN,
    EXTRA_IN_TEXT,
    Alignments,
    Workspace,
    mirror,
)
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step

LOCI, STARTS, FRAGMENTS = range(3)
WHOLE = 3  # only the window itself
BEST = 4  # of equally good loci only the outer two, since one of those is first on each strand
LONG_PATTERN = 48
_ROWS_PER_FORCED_EDIT = 6  # about what unrelated DNA gives


@step
def verify(
    prices: Prices,
    workspace: Workspace,
    sizes: tuple[int, int],
    starts: tuple[int, int],
    report: int,
    traced: bool,
    out: Alignments,
) -> None:
    """Add the hits with starts[0] <= start < starts[1], given the pattern's and window's sizes."""
    rows, end = sizes[0], workspace.begin + sizes[1]
    last_source = min(end, end - rows + prices.deletions)
    diagonals, forced = (workspace.begin - prices.deletions, last_source), 0
    if last_source < workspace.begin:
        return
    if rows >= LONG_PATTERN:
        forced = count_forced_edits(prices, workspace, rows, diagonals)
        if forced * prices.cheapest > prices.k:
            return
    task, columns = Task(rows, end, forced, prices.k), (end - starts[1] + 1, end - starts[0])
    if report == LOCI or report == BEST:
        per_edit = max(_ROWS_PER_FORCED_EDIT, prices.shortest_stretch)
        is_long = rows >= max(LONG_PATTERN, per_edit * (prices.k // prices.cheapest))
        if is_long and not prices.mismatch_layers and not prices.gap_layers:
            if _add_sole_locus(prices, workspace, task, diagonals, columns, out):
                return
        if starts[1] - starts[0] <= 2 * (prices.insertions + prices.deletions + 1):
            last = run_pass(prices, workspace, task, workspace.begin, last_source)
            if last < 0:
                return
            if _share_the_best_end(prices, workspace, task, last, columns):
                _report(prices, workspace, task, last, columns, report, traced, out)
                return
        if not _find_best_starts(prices, workspace, task, last_source):
            return
    last_start = workspace.begin if report == WHOLE else last_source
    last = run_pass(prices, workspace, task, workspace.begin, last_start)
    if last >= 0 and report != FRAGMENTS:
        _report(prices, workspace, task, last, columns, report, traced, out)
    elif last >= 0:
        for source in range(workspace.begin, last_source + 1):
            last = run_pass(prices, workspace, task, source, source)
            if last >= 0:
                _report(prices, workspace, task, last, columns, report, traced, out)


@step
def _report(
    prices: Prices,
    workspace: Workspace,
    task: Task,
    last: int,
    columns: tuple[int, int],
    report: int,
    traced: bool,
    out: Alignments,
) -> None:
    count, row, any_start = 0, workspace.rows[last], report != LOCI and report != BEST
    for column in range(min(row.high, columns[1]), max(row.low, columns[0]) - 1, -1):
        value = value_at(prices, workspace, last, task.rows, column)
        if value < prices.dead:
            if any_start or workspace.best_starts[origin_of(prices, value)] == column:
                workspace.tracers[count].column, workspace.tracers[count].value = column, value
                count += 1
    if report == BEST:
        count = _keep_best(workspace, count)
    first = out.used[0]
    need_capacity(first + count, len(out.hits))
    for number in range(count):
        hit, tracer = out.hits[first + number], workspace.tracers[number]
        hit.start, hit.cost = task.end - tracer.column, tracer.value >> prices.cost_shift
        hit.length = tracer.column - workspace.begin - origin_of(prices, tracer.value)
        hit.gaps, tracer.head = gaps_of(prices, tracer.value), 0
    if count and traced:
        trace(prices, workspace, task, last, count)
    for number in range(count):
        link = workspace.tracers[number].head
        while link:
            need_capacity(out.used[1] + 1, len(out.runs))
            out.runs[out.used[1]], link = workspace.links[link], workspace.links[link + 1]
            out.used[1] += 1
        out.hits[first + number].runs_end = out.used[1]
    out.used[0] += count


@inline_step
def _keep_best(workspace: Workspace, count: int) -> int:
    tracers, kept = workspace.tracers, min(count, 1)
    for number in range(1, count):
        worse_by = (
            tracers[number].value - tracers[number].column - tracers[0].value + tracers[0].column
        )
        if worse_by <= 0:
            kept = 1 if worse_by else 2
            tracers[kept - 1] = tracers[number]
    return kept


@step
def _reverse(workspace: Workspace, task: Task) -> None:
    mirror(workspace.pattern, 0, task.rows)
    mirror(workspace.text, workspace.begin, task.end)
    starts, kinds, last = workspace.stretches, workspace.kinds, 2 * task.rows
    for low in range(task.rows if len(kinds) else 0):
        kinds[low], kinds[last - low] = kinds[last - low], kinds[low]
    for low in range(task.forced_edits // 2 + 1):
        high = task.forced_edits - low
        starts[low], starts[high] = task.rows - starts[high], task.rows - starts[low]


@step
def _best_column(prices: Prices, workspace: Workspace, task: Task, last: int) -> int:
    """Where the window's best fragment starts."""
    best, best_rank = 0, prices.dead
    for column in range(workspace.rows[last].low, workspace.rows[last].high + 1):
        # The origin's field has spare for every difference of columns, so this favours length.
        shorter_by = workspace.rows[last].high - column
        rank = value_at(prices, workspace, last, task.rows, column) + shorter_by
        if rank < best_rank:
            best, best_rank = column, rank
    return best


@inline_step
def _share_the_best_end(
    prices: Prices, workspace: Workspace, task: Task, last: int, columns: tuple[int, int]
) -> bool:
    """Whether the hits that start in these columns all end where the window's best one does.

    If so, note where that starts, as `_find_best_starts` would.
    """
    row, best = workspace.rows[last], _best_column(prices, workspace, task, last)
    origin = origin_of(prices, value_at(prices, workspace, last, task.rows, best))
    for column in range(max(row.low, columns[0]), min(row.high, columns[1]) + 1):
        value = value_at(prices, workspace, last, task.rows, column)
        if value < prices.dead and origin_of(prices, value) != origin:
            return False
    workspace.best_starts[origin] = best
    return True


@inline_step
def _find_best_starts(prices: Prices, workspace: Workspace, task: Task, last_source: int) -> bool:
    """For each end of a hit, note the column at which its best fragment starts."""
    _reverse(workspace, task)
    last = run_pass(prices, workspace, task, workspace.begin, last_source)
    _reverse(workspace, task)
    if last >= 0:
        for origin in range(last_source - workspace.begin + 1):
            value = value_at(prices, workspace, last, task.rows, task.end - origin)
            workspace.best_starts[origin] = (
                task.end - origin_of(prices, value) if value < prices.dead else 0
            )
    return last >= 0


@inline_step
def _add_sole_locus(
    prices: Prices,
    workspace: Workspace,
    task: Task,
    diagonals: tuple[int, int],
    columns: tuple[int, int],
    out: Alignments,
) -> bool:
    """Add the best alignment if it starts here. If others may be loci too, just return False."""
    proven = task.forced_edits * prices.cheapest
    slack, last = 3 * prices.cheapest + proven // 2, -1
    while last < 0:
        narrow = Task(task.rows, task.end, task.forced_edits, min(proven + slack, prices.k))
        last, slack = run_pass(prices, workspace, narrow, workspace.begin, diagonals[1]), 4 * slack
        if last < 0 and narrow.bound == prices.k:
            return True
    best = _best_column(prices, workspace, task, last)
    hits, runs = out.used[0], out.used[1]
    _report(prices, workspace, narrow, last, (best, best), STARTS, True, out)
    row, column, unpaid = task.rows, best, prices.k
    for run in out.runs[runs : out.used[1]]:
        stop = row
        row -= (run >> 2) * (run & 3 != EXTRA_IN_TEXT)
        column -= (run >> 2) * (run & 3 != EXTRA_IN_PATTERN)
        reached = row if run & 3 < EXTRA_IN_PATTERN else stop
        while reached < stop and unpaid >= 0:
            reached = stretch_end(prices, workspace, reached, stop, diagonals, column - row)
            unpaid -= prices.cheapest * (reached <= stop)
    if unpaid >= 0 or not columns[0] <= best <= columns[1]:
        out.used[0], out.used[1] = hits, runs
    return unpaid < 0
