"""`screen` written plainly: Smith and Waterman's whole table, for every gene, strand and record."""

import functools
import itertools
import re
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scoring_matrices import ScoringMatrix

CODES = dict(
    zip("ACGTRYSWKMBDHV", "A C G T AG CT CG AT GT AC CGT AGT ACT ACG".split(), strict=True)
)
_BLOSUM62 = ScoringMatrix.from_name("BLOSUM62")


def turned(letters):
    return letters.translate(str.maketrans("ACGTRYKMBVDH", "TGCAYRMKVBHD"))[::-1]


class Dna:
    opening, extension, strands = 5, 2, "+-"

    @staticmethod
    def is_match(ours, theirs):
        return set(CODES.get(theirs, "?")) <= set(CODES.get(ours, ""))

    @staticmethod
    @functools.cache
    def score(ours, theirs):
        return 2 if Dna.is_match(ours, theirs) else -3


class Protein:
    opening, extension, strands = 11, 1, "+"

    @staticmethod
    def is_match(ours, theirs):
        return ours == theirs != "X"

    @staticmethod
    @functools.cache
    def score(ours, theirs):
        return int(_BLOSUM62[ours, theirs])


class Column(NamedTuple):
    operation: str
    score: int
    in_gene: int  # the letters before it
    in_text: int


def best_local(gene, text, kind):
    """Return the columns of the best local alignment, which may be none."""
    table = np.zeros((len(gene) + 1, len(text) + 1), int)
    down, ramp = np.full(len(text) + 1, -(10**9)), kind.extension * np.arange(len(text) + 1)
    scores = {ours: np.array([kind.score(ours, it) for it in text], int) for ours in set(gene)}
    for row, letter in enumerate(gene, 1):
        down = np.maximum(down, table[row - 1] - kind.opening) - kind.extension
        cells = np.maximum(down, 0)
        cells[1:] = np.maximum(cells[1:], table[row - 1, :-1] + scores[letter])
        along = np.maximum.accumulate(cells + ramp) - ramp - kind.opening
        table[row] = np.maximum(cells, along)
    row, cell = map(int, np.unravel_index(table.argmax(), table.shape))
    columns = []
    while here := table[row, cell]:
        ours, theirs = gene[row - 1], text[cell - 1]
        if here == table[row - 1, cell - 1] + kind.score(ours, theirs):
            row, cell = row - 1, cell - 1
            operation = "=" if kind.is_match(ours, theirs) else "X"
            columns.append(Column(operation, kind.score(ours, theirs), row, cell))
            continue
        gaps = [("I", n, table[row - n, cell]) for n in range(1, row)]
        gaps += [("D", n, table[row, cell - n]) for n in range(1, cell)]
        operation, size, _ = next(
            it for it in gaps if it[2] - kind.opening - kind.extension * it[1] == here
        )
        for left in reversed(range(size)):
            row, cell = row - (operation == "I"), cell - (operation == "D")
            score = -kind.extension - kind.opening * (not left)
            columns.append(Column(operation, score, row, cell))
    return columns[::-1]


def alignments(gene, text, kind, shortest, start=0):
    """Yield the best alignment, and then those of the text on either side of it."""
    if len(text) >= shortest and (columns := best_local(gene, text, kind)):
        yield [it._replace(in_text=it.in_text + start) for it in columns]
        first, stop = columns[0].in_text, columns[-1].in_text + 1
        yield from alignments(gene, text[:first], kind, shortest, start)
        yield from alignments(gene, text[stop:], kind, shortest, start + stop)


def identity_of(columns):
    return Fraction(100 * sum(it.operation == "=" for it in columns), len(columns))


def covered(columns):
    return range(columns[0].in_gene, columns[-1].in_gene + 1)


def pieces(columns, identity):
    if len(covered(columns)) < 100:
        return []
    if identity_of(columns) >= identity:
        return [columns]
    scores = [0, *itertools.accumulate(it.score for it in columns)]
    highest = itertools.accumulate(scores, max)
    drop, bottom = max((top - scores[at], at) for at, top in enumerate(highest))
    if drop < 45:
        return []
    top = scores.index(scores[bottom] + drop)
    return pieces(columns[:top], identity) + pieces(columns[bottom:], identity)


class Row(NamedTuple):
    record: str
    strand: str
    start: int
    end: int
    gene: str
    gene_start: int
    gene_end: int
    gene_length: int
    identity: float
    coverage: float
    state: str
    cigar: str


def row_of(record, text, name, gene, strand, columns, is_match):
    start, end, part = columns[0].in_text, columns[-1].in_text + 1, covered(columns)
    is_cut = (part.start > 0 and start == 0) or (part.stop < len(gene) and end == len(text))
    state = "complete" if len(part) == len(gene) else "contig_end" if is_cut else "partial"
    operations = "".join(it.operation for it in columns)
    if strand == "-":
        part, operations = range(len(gene) - part.stop, len(gene) - part.start), operations[::-1]
    cigar = re.sub(r"(.)\1*", lambda run: f"{len(run[0])}{run[1]}", operations)
    shares = round(float(identity_of(columns)), 2), round(100 * len(part) / len(gene), 2)
    place = record, strand, start, end, name, part.start, part.stop, len(gene)
    return Row(*place, *shares, state if is_match else "broken", cigar)


def screen(records, genes, identity=90, coverage=60, kind=Dna, genome_of=lambda record: record):
    """Return the rows of `--all`, each with its score."""
    scores, by_gene = {}, defaultdict(list)
    for (record, text), (name, gene), strand in itertools.product(
        records.items(), genes.items(), kind.strands
    ):
        shortest = max(min(coverage * len(gene) // 100, 100) * identity // 100, 1)
        for columns in alignments(gene if strand == "+" else turned(gene), text, kind, shortest):
            is_match = identity_of(columns) >= identity
            is_match &= 100 * len(covered(columns)) >= coverage * len(gene)
            for part in [columns] if is_match else pieces(columns, identity):
                row = row_of(record, text, name, gene, strand, part, is_match)
                scores[row] = sum(it.score for it in part)
                if not is_match:
                    by_gene[genome_of(record), name].append(row)
    for (_, name), rows in by_gene.items():
        letters = {at for row in rows for at in range(row.gene_start, row.gene_end)}
        if 100 * len(letters) < coverage * len(genes[name]):
            scores = {row: score for row, score in scores.items() if row not in rows}
    return scores


def best_alleles(scores, genes):
    def rank(row):
        coverage = Fraction(row.gene_end - row.gene_start, row.gene_length)
        return -scores[row], -coverage, list(genes).index(row.gene), row.strand, row.start

    def lies_under(row, other):
        shared = min(row.end, other.end) - max(row.start, other.start)
        return row.record == other.record and 2 * shared > row.end - row.start

    kept = []
    for row in sorted(scores, key=rank):
        if not any(lies_under(row, other) for other in kept):
            kept.append(row)
    return kept
