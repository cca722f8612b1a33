"""From findings to the rows of a screen: which pieces count, and which allele each locus gets."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints, Rows, nth_copies, runs_within
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._screen.finding import Findings
from pmwed_slp._screen.scoring import Thresholds

_ROWS_AT_ONCE = 1 << 19  # before the alleles are chosen


class Chosen(NamedTuple):
    """Columns, by record, start, end, strand and gene."""

    record: Ints
    start: Ints
    end: Ints
    finding: Ints


def chosen_rows(
    found: Findings, genome_of: Ints, gene_lengths: Ints, thresholds: Thresholds, keeps_all: bool
) -> Chosen:
    """`genome_of` is by record. A few genomes are taken at a time, since alleles can be many."""
    findings = found.findings
    to_cover = np.array([thresholds.letters_to_cover(it) for it in gene_lengths.tolist()])
    ranks = ranks_of(findings, gene_lengths)
    copies = found.copies[genome_of[found.copies["record"]].argsort(kind="stable")]
    bounds = np.flatnonzero(np.diff(genome_of[copies["record"]], prepend=-1, append=-1))
    rows_by_genome = np.diff(np.append(0, copies["count"].cumsum())[bounds])
    parts = [np.empty((4, 0), np.int64)]
    for genomes in runs_within(rows_by_genome, _ROWS_AT_ONCE):
        rows = _every_row(copies[bounds[genomes.start] : bounds[genomes.stop]], findings)
        counts = findings["is_match"][rows[3]] > 0
        pieces = rows[:, ~counts]
        counts[~counts] = _cover_enough(genome_of[pieces[0]], findings[pieces[3]], to_cover)
        rows = rows[:, counts]
        if not keeps_all:
            rows = np.ascontiguousarray(rows[:, np.lexsort((rows[1], ranks[rows[3]], rows[0]))])
            rows = rows[:, : _keep_uncovered(Chosen(*rows))].copy()
        parts.append(rows)
    record, start, end, finding = rows = np.concatenate(parts, axis=1)
    order = np.lexsort((findings["gene"][finding], findings["minus"][finding], end, start, record))
    return Chosen(*rows[:, order])


def ranks_of(findings: Rows, gene_lengths: Ints) -> Ints:
    """Number the findings by score, coverage, gene and strand. Equals get the same number."""
    coverage = (findings["gene_end"] - findings["gene_start"]) / gene_lengths[findings["gene"]]
    keys = np.array([findings["minus"], findings["gene"], -coverage, -findings["score"]])
    order, ranks = np.lexsort(keys), np.zeros(len(findings), np.int64)
    ranks[order[1:]] = np.diff(keys[:, order]).any(axis=0).cumsum()
    return ranks


def _every_row(copies: Rows, findings: Rows) -> Ints:
    counts = copies["count"]
    finding = copies["first"].repeat(counts) + nth_copies(counts)
    record, origin = copies["record"].repeat(counts), copies["start"].repeat(counts)
    start, end = origin + findings["start"][finding], origin + findings["end"][finding]
    return np.array([record, start, end, finding])


def _cover_enough(genome: Ints, pieces: Rows, to_cover: Ints) -> Bools:
    """Mark the pieces that, with the others of their gene and genome, cover enough of the gene."""
    group = np.unique(genome * len(to_cover) + pieces["gene"], return_inverse=True)[1]
    order = np.lexsort((pieces["gene_start"], group))
    # Each group gets positions of its own, so that one running maximum serves all.
    origin = group[order] * pieces["gene_end"].max(initial=0)
    start, end = origin + pieces["gene_start"][order], origin + pieces["gene_end"][order]
    reached = np.maximum.accumulate(np.append(0, end))
    covered = np.bincount(group[order], reached[1:] - np.maximum(reached[:-1], start))
    return covered[group] >= to_cover[pieces["gene"]]


@kernel
def _keep_uncovered(rows: Chosen) -> int:
    """Move to the front the rows of which at most half lies under any better one that is kept.

    They come by record, and then best first. Return how many are kept.
    """
    record, start, end, finding = rows
    count = 0
    for row in range(len(record)):
        better = count - 1
        while better >= 0 and record[better] == record[row]:
            shared = min(end[row], end[better]) - max(start[row], start[better])
            if 2 * shared > end[row] - start[row]:
                break
            better -= 1
        else:
            record[count], start[count], end[count] = record[row], start[row], end[row]
            finding[count], count = finding[row], count + 1
    return count
