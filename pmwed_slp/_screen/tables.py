"""The result of a screen, as rows or as a matrix."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.traceback import spell
from pmwed_slp._arrays import Floats, Ints, Rows, nth_copies
from pmwed_slp._assay.excerpts import Places
from pmwed_slp._assay.genomes import Genomes, best_of_each
from pmwed_slp._assay.tables import COUNT, PERCENT, TEXT, WORD, Part, Table
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._screen.choosing import Chosen, ranks_of
from pmwed_slp._screen.finding import Findings

COLUMNS = {
    **{"sample": TEXT, "record": TEXT, "strand": WORD, "start": COUNT, "end": COUNT, "gene": TEXT},
    **{"gene_start": COUNT, "gene_end": COUNT, "gene_length": COUNT},
    **{"identity": PERCENT, "coverage": PERCENT, "state": WORD, "cigar": WORD},
}
_ROWS_IN_A_PART = 1 << 14


class Matrix(NamedTuple):
    """It lists only the cells that have a row, by genome."""

    genomes: list[str]
    genes: list[str]
    genome: Ints
    gene: Ints
    identity: Floats

    def cells(self, first: int, stop: int) -> Floats:
        """Return [genome, gene] for some genomes, with NaN where there is no row."""
        own = slice(*self.genome.searchsorted([first, stop]))
        cells = np.full((stop - first, len(self.genes)), np.nan)
        cells[self.genome[own] - first, self.gene[own]] = self.identity[own]
        return cells

    def chosen(self, genes: Ints) -> "Matrix":
        numbers = np.full(len(self.genes), -1)
        numbers[genes] = range(len(genes))
        kept, names = numbers[self.gene] >= 0, [self.genes[gene] for gene in genes]
        cells = self.genome[kept], numbers[self.gene[kept]], self.identity[kept]
        return Matrix(self.genomes, names, *cells)

    def table(self) -> Table:
        def parts() -> Iterator[Part]:
            size = max(16 * _ROWS_IN_A_PART // (len(self.genes) + 1), 1)
            for first in range(0, len(self.genomes), size):
                names = self.genomes[first : first + size]
                cells = self.cells(first, first + len(names)).T
                yield [names, *np.where(np.isnan(cells), np.array(None), cells).tolist()]

        columns = {"genome": TEXT}
        for name in self.genes:
            while name in columns:  # a gene may be called "genome"
                name += "_"
            columns[name] = PERCENT
        return Table(columns, parts())


class Screened(NamedTuple):
    text: Searchable
    genomes: Genomes
    names: Sequence[str]  # of the genes
    gene_lengths: Ints
    found: Findings
    rows: Chosen

    def findings(self, part: slice = slice(None)) -> Rows:
        return self.found.findings[self.rows.finding[part]]

    def places(self) -> Places:
        return Places(*self.rows[:3], self.found.findings["minus"][self.rows.finding])

    def table(self) -> Table:
        return Table(COLUMNS, self._parts())

    def matrix(self) -> Matrix:
        """Genes of one name share a column."""
        own, genome = self.findings(), self.genomes.of_record[self.rows.record]
        first_named: dict[str, int] = {}
        firsts = np.array([first_named.setdefault(name, at) for at, name in enumerate(self.names)])
        genes, gene = np.unique(firsts[own["gene"]], return_inverse=True)
        identity = identities(own)
        best = best_of_each(genome * len(genes) + gene, ranks_of(own, self.gene_lengths))
        names = [self.names[number] for number in genes]
        return Matrix(self.genomes.names, names, genome[best], gene[best], identity[best])

    def _parts(self) -> Iterator[Part]:
        records, run_ends = self.text.records, self.found.findings["runs"].cumsum()
        for first in range(0, len(self.rows.record), _ROWS_IN_A_PART):
            part = slice(first, first + _ROWS_IN_A_PART)
            record, start, end, finding = (column[part] for column in self.rows)
            own = self.findings(part)
            length, counts = self.gene_lengths[own["gene"]], own["runs"]
            runs = self.found.runs[(run_ends[finding] - counts).repeat(counts) + nth_copies(counts)]
            cigars = spell(runs, counts.cumsum())
            yield (
                _looked_up(records.samples, record),
                _looked_up(records.ids, record),
                _looked_up("+-", own["minus"]),
                start.tolist(),
                end.tolist(),
                _looked_up(self.names, own["gene"]),
                own["gene_start"].tolist(),
                own["gene_end"].tolist(),
                length.tolist(),
                identities(own).tolist(),
                _percent(own["gene_end"] - own["gene_start"], length).tolist(),
                _states(own, length, start, records.lengths[record] - end),
                [cigars.at(row).decode() for row in range(len(own))],
            )


def identities(findings: Rows) -> Floats:
    return _percent(findings["matches"], findings["columns"])


def _percent(part: Ints, whole: Ints) -> Floats:
    """Python's `round` agrees with how a number is printed, and NumPy's does not always."""
    return np.array([round(percent, 2) for percent in (100 * part / whole).tolist()])


def _states(findings: Rows, gene_length: Ints, before: Ints, after: Ints) -> list[str]:
    """The record has so many letters before and after each row."""
    lacks_start, lacks_end = findings["gene_start"] > 0, findings["gene_end"] < gene_length
    before, after = np.where(findings["minus"], [after, before], [before, after])
    conditions = {
        "broken": findings["is_match"] == 0,
        "contig_end": lacks_start & (before == 0) | lacks_end & (after == 0),
        "partial": lacks_start | lacks_end,
    }
    return np.select(list(conditions.values()), list(conditions), "complete").tolist()


def _looked_up(names: Sequence[str], numbers: Ints) -> list[str]:
    return [names[number] for number in numbers.tolist()]
