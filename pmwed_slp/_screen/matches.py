"""The matches and pieces of a panel's genes in one locus, which is plain letters."""

import bisect
import heapq
import itertools
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.workspace import CHANGED, EXTRA_IN_PATTERN, EXTRA_IN_TEXT, SAME
from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._screen.clusters import CLUSTER, aligned, all_clusters, clusters_of
from pmwed_slp._screen.panel import Panel
from pmwed_slp._screen.scoring import LETTERS, SHORTEST_PIECE
from pmwed_slp._screen.seeds import seeds_in

BREAK = 45  # an alignment is broken where it loses so much, as by a gap of 20 bases


class Alignment(NamedTuple):
    """The gene's positions are those of the job's strand, and the runs come last first."""

    score: int
    start: int
    end: int
    gene_start: int
    gene_end: int
    matches: int
    columns: int
    drop: int
    runs: Ints


class Found(NamedTuple):
    job: int
    is_match: bool  # or else a piece
    alignment: Alignment


_Cluster = tuple[int, ...]  # the fields of a CLUSTER


def found_in(panel: Panel, text: Bytes, seeds_start: int, seeds_end: int) -> Iterator[Found]:
    for clusters in _clusters(panel, text, seeds_start, seeds_end):
        by_job = itertools.groupby(_aligned(panel, text, clusters), lambda each: each[0][0])
        for job, candidates in by_job:
            for alignment in _best_first(panel, text, list(candidates)):
                yield from _judged(panel, text, job, alignment)


def _clusters(panel: Panel, text: Bytes, seeds_start: int, seeds_end: int) -> Iterator[Rows]:
    if panel.is_filtered:
        seeds = seeds_in(panel.table, text, seeds_start, seeds_end)
        yield clusters_of(panel.table, len(panel.tops), seeds, len(text))
    else:
        for job in range(len(panel.tops)):
            yield all_clusters(job, panel.lengths[job // panel.strands], len(text))


def _aligned(panel: Panel, text: Bytes, clusters: Rows) -> Iterator[tuple[_Cluster, Alignment]]:
    found, runs = aligned(panel.scoring, panel.gate, panel.jobs, panel.tops, text, clusters)
    kept = found["score"] > 0
    for cluster, row in zip(clusters[kept].tolist(), found[kept].tolist(), strict=True):
        yield cluster, Alignment._make((*row[:-2], runs[row[-2] : row[-1]]))


def _best_first(
    panel: Panel, text: Bytes, candidates: list[tuple[_Cluster, Alignment]]
) -> Iterator[Alignment]:
    """Yield one job's alignments. Each takes its letters of the text away from the later ones."""
    waiting: list[tuple[int, int, int, _Cluster, Alignment]] = []
    taken: list[tuple[int, int]] = []
    numbers = itertools.count()
    while candidates or waiting:
        for cluster, best in candidates:
            heapq.heappush(waiting, (-best.score, best.end, next(numbers), cluster, best))
        *_, cluster, best = heapq.heappop(waiting)
        at = bisect.bisect_right(taken, best.start, key=itemgetter(1))
        if at == len(taken) or taken[at][0] >= best.end:
            taken.insert(at, (best.start, best.end))
            yield best
        rest = list(_rest_of(cluster, taken, panel.gate.matches))
        candidates = list(_aligned(panel, text, np.array(rest, CLUSTER))) if rest else []


def _rest_of(cluster: _Cluster, taken: list[tuple[int, int]], shortest: int) -> Iterator[_Cluster]:
    """Yield the cluster anew for each stretch of its text that is free and may have seeds."""
    *_, seeds_start, seeds_end, start, end = cluster
    first = bisect.bisect_right(taken, max(start, seeds_start), key=itemgetter(1))
    for at in range(first, len(taken) + 1):
        low = max(start, taken[at - 1][1]) if at else start
        high = min(end, taken[at][0]) if at < len(taken) else end
        if low >= min(seeds_end, end):
            return
        if high > seeds_start and high - low >= shortest:
            yield *cluster[:-2], low, high


def _judged(panel: Panel, text: Bytes, job: int, alignment: Alignment) -> Iterator[Found]:
    thresholds, covered = panel.thresholds, alignment.gene_end - alignment.gene_start
    is_identical_enough = thresholds.is_identical_enough(alignment.matches, alignment.columns)
    to_cover = thresholds.letters_to_cover(panel.lengths[job // panel.strands])
    if is_identical_enough and covered >= to_cover:
        yield Found(job, True, alignment)
        return
    parts = [alignment]
    while parts:
        part = parts.pop()
        if part.gene_end - part.gene_start < SHORTEST_PIECE:
            continue
        if thresholds.is_identical_enough(part.matches, part.columns):
            yield Found(job, False, part)
        elif part.drop >= BREAK:
            parts += _beside_the_worst_stretch(panel, text, job, part)


def _beside_the_worst_stretch(
    panel: Panel, text: Bytes, job: int, alignment: Alignment
) -> list[Alignment]:
    scoring, runs = panel.scoring, alignment.runs[::-1]
    operations = (runs & 3).repeat(runs >> 2)
    # These three are by boundary between columns.
    in_gene = alignment.gene_start + np.append(0, np.cumsum(operations != EXTRA_IN_TEXT))
    in_text = alignment.start + np.append(0, np.cumsum(operations != EXTRA_IN_PATTERN))
    ours = panel.jobs.data[panel.jobs.offsets[job] + in_gene[:-1]].astype(np.int64)
    gaps = -scoring.extension - scoring.opening * (np.diff(operations, prepend=SAME) != 0)
    pairs = scoring.scores[ours * LETTERS + text[in_text[:-1]]]
    scores = np.append(0, np.cumsum(np.where(operations <= CHANGED, pairs, gaps)))

    def drops(first: int, stop: int) -> Ints:
        return np.maximum.accumulate(scores[first : stop + 1]) - scores[first : stop + 1]

    def part(first: int, stop: int) -> Alignment:
        own = operations[first:stop]
        starts = np.flatnonzero(np.diff(own, prepend=-1))
        own_runs = 4 * np.diff(starts, append=len(own)) + own[starts]
        places = *in_text[[first, stop]], *in_gene[[first, stop]]
        counts = np.count_nonzero(own == SAME), len(own), drops(first, stop).max()
        numbers = map(int, (scores[stop] - scores[first], *places, *counts))
        return Alignment._make((*numbers, own_runs[::-1]))

    all_drops = drops(0, len(operations))
    bottom = int(np.flatnonzero(all_drops == all_drops.max())[-1])
    return [part(0, int(scores[:bottom].argmax())), part(bottom, len(operations))]
