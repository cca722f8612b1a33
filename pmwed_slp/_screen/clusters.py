"""From the seeds of a locus to *clusters*, and to the best alignment through each of those.

A cluster is some seeds of one job on neighbouring diagonals. It is aligned in a narrow band first.
A better alignment that passes through it can afford only so many gap letters, and that gives the
width of a band which is sure to hold the best one.
"""

from typing import Any

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, Strings, row_type, widened
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._screen.band import ALIGNMENT, Band, Scratch, best_end, trace
from pmwed_slp._screen.gene_table import NO_OWNER, GeneTable, place_of
from pmwed_slp._screen.scoring import Gate, Scoring

# Its diagonals and its seeds' positions, and the text that it may be aligned with. All are ranges.
CLUSTER = row_type("job low high seeds_start seeds_end start end")
_CLOSE, _WIDEST = 16, 1 << 10  # diagonals
_NARROW = 7  # diagonals on each side


def clusters_of(table: GeneTable, jobs: int, seeds: Rows, length: int) -> Rows:
    """Return the clusters by job. The locus has so many letters."""

    def attempt(capacity: int) -> Rows:
        rows = np.empty(capacity, CLUSTER)
        return rows[: _gather(table, seeds, np.zeros(jobs, np.int32), rows)]

    rows = with_growing_buffers(attempt, 1 << 10)
    rows["start"], rows["end"] = 0, length
    rows = rows[np.lexsort((rows["low"], rows["job"]))]
    return rows[: _join(rows)]


def all_clusters(job: int, gene_length: int, length: int) -> Rows:
    """Return clusters that rule nothing out."""
    width = max(gene_length, _WIDEST)
    lows = np.arange(1 - gene_length, length, width)
    rows = np.zeros(len(lows), CLUSTER)
    rows["job"], rows["low"], rows["high"] = job, lows, np.minimum(lows + width, length)
    rows["seeds_start"], rows["seeds_end"] = lows, rows["high"] + gene_length
    rows["end"] = length
    return rows


@kernel
def _gather(table: GeneTable, seeds: Rows, latest: Int32s, rows: Rows) -> int:
    """`latest` holds for each job 1 + its latest cluster."""
    count = 0
    for seed in seeds:
        owner, position = widened(table.first_owner[seed.entry]), seed.position
        while owner != NO_OWNER:
            job, offset = place_of(table, owner)
            owner, diagonal = widened(table.next_owner[owner]), position - offset
            if not latest[job] or not _takes(rows[latest[job] - 1], diagonal, diagonal + 1):
                need_capacity(count + 1, len(rows))
                new = rows[count]
                new.job, new.low, new.high, new.seeds_start = job, diagonal, diagonal + 1, position
                latest[job] = count = count + 1
            rows[latest[job] - 1].seeds_end = position + 1
    return count


@kernel
def _join(rows: Rows) -> int:
    """Join the sorted clusters that seeds of a repeat kept apart."""
    count = 0
    for row in rows:
        last = rows[max(count - 1, 0)]
        if count and last.job == row.job and _takes(last, row.low, row.high):
            last.seeds_start = min(last.seeds_start, row.seeds_start)
            last.seeds_end = max(last.seeds_end, row.seeds_end)
        else:
            rows[count], count = row, count + 1
    return count


@inline_step
def _takes(cluster: Any, low: int, high: int) -> bool:
    """Widen a cluster to these diagonals, if they are close to it."""
    is_close = low < cluster.high + _CLOSE and cluster.low < high + _CLOSE
    low, high = min(cluster.low, low), max(cluster.high, high)
    if not is_close or high - low > _WIDEST:
        return False
    cluster.low, cluster.high = low, high
    return True


def aligned(
    scoring: Scoring, gate: Gate, jobs: Strings, tops: Ints, text: Bytes, clusters: Rows
) -> tuple[Rows, Ints]:
    """Return an ALIGNMENT for each cluster, with a score of 0 if there is none, and their runs.

    `tops` has the highest score that each job can have.
    """

    def attempt(capacity: int) -> tuple[Rows, Ints]:
        cells, moves, runs = np.empty(capacity, np.int32), *np.empty((2, capacity), np.int64)
        found = np.zeros(len(clusters), ALIGNMENT)
        used = _align(scoring, gate, jobs, tops, text, clusters, Scratch(cells, moves, runs), found)
        return found, runs[:used].copy()

    return with_growing_buffers(attempt, 1 << 18)


@kernel
def _align(
    scoring: Scoring,
    gate: Gate,
    jobs: Strings,
    tops: Ints,
    text: Bytes,
    clusters: Rows,
    scratch: Scratch,
    found: Rows,
) -> int:
    used, scores_only = 0, len(clusters) < 0  # as a constant it would compile a second `best_end`
    for number, cluster in enumerate(clusters):
        gene = jobs.data[jobs.offsets[cluster.job] : jobs.offsets[cluster.job + 1]]
        near = _near_seeds(gate, cluster, len(gene))
        if near.end - near.start < gate.matches:
            continue
        if best_end(gate.scoring, gene, text, near, scratch, scores_only)[0] < gate.score:
            continue
        margin = _NARROW
        band = _widened(cluster, margin, len(gene))
        end = best_end(scoring, gene, text, band, scratch, not scores_only)
        best, gaps = end[0], (tops[cluster.job] - end[0] - scoring.opening) // scoring.extension
        if gaps > margin:
            wide = _widened(cluster, gaps, len(gene))
            best = best_end(scoring, gene, text, wide, scratch, scores_only)[0]
        while end[0] < best:  # the moves of the widest band could take too much memory
            margin *= 4
            band = _widened(cluster, margin, len(gene))
            end = best_end(scoring, gene, text, band, scratch, not scores_only)
        if end[0]:
            found[number].runs_start = used
            trace(scoring, gene, text, band, scratch, end, found[number])
            used = found[number].runs_end
    return used


@inline_step
def _near_seeds(gate: Gate, cluster: Any, gene_length: int) -> Band:
    """Where a stretch that passes the gate lies, if its seed is in this cluster."""
    low, high = cluster.low - gate.diagonals, cluster.high + gate.diagonals
    start = max(cluster.start, cluster.seeds_start - 2 * gate.columns, low)
    end = min(cluster.end, cluster.seeds_end + 2 * gate.columns, high + gene_length)
    return Band(low, high, start, end)


@inline_step
def _widened(cluster: Any, margin: int, gene_length: int) -> Band:
    low = max(cluster.low - margin, cluster.start - gene_length)
    return Band(low, min(cluster.high + margin, cluster.end), cluster.start, cluster.end)
