"""Genes that are looked for together. A *job* is one strand of one of them."""

from collections.abc import Iterator, Sequence

import numpy as np

from pmwed_slp._alphabets import Alphabet, reverse_complement
from pmwed_slp._arrays import Ints, Strings, runs_within
from pmwed_slp._screen.gene_table import GeneTable, can_be_filed
from pmwed_slp._screen.scoring import LETTERS, SHORTEST_PIECE, Gate, Thresholds, scoring_of
from pmwed_slp._screen.seed_rule import seed_rule
from pmwed_slp._threads import cached_property

MOST_LETTERS = 1 << 22  # of a panel's genes; its table takes 40 bytes for each


class Panel:
    """It travels to the records without its tables, which are made on first use."""

    def __init__(
        self,
        alphabet: Alphabet,
        genes: dict[int, bytes],
        thresholds: Thresholds,
        columns: int,
        is_filtered: bool,
    ) -> None:
        """`genes` are by their numbers. No match or piece of them has fewer than `columns`."""
        self.alphabet, self.thresholds, self.strands = alphabet, thresholds, len(alphabet.strands)
        self.numbers, self.lengths = list(genes), [len(gene) for gene in genes.values()]
        self.scoring, self.is_filtered = scoring_of(alphabet), is_filtered
        self._genes, self._columns = list(genes.values()), columns

    @cached_property
    def gate(self) -> Gate:
        return Gate.of(self.scoring, self.thresholds.identity, self._columns)

    @cached_property
    def table(self) -> GeneTable:
        rule = seed_rule(self.thresholds.identity, self._columns)
        assert rule is not None
        return GeneTable.of(self._strands(), self.alphabet, rule)

    @cached_property
    def jobs(self) -> Strings:
        return Strings.of(self._strands())

    @cached_property
    def tops(self) -> Ints:
        """The highest score that each job can have."""
        best = self.scoring.scores.reshape(LETTERS, LETTERS).max(axis=1).clip(0).astype(np.uint8)
        scores = np.frombuffer(b"".join(self._genes).translate(best.tobytes()), np.uint8)
        starts = np.cumsum([0, *self.lengths[:-1]])
        return np.add.reduceat(scores, starts, dtype=np.int64).repeat(self.strands)

    def _strands(self) -> list[bytes]:
        if self.strands == 1:
            return self._genes
        return [strand for gene in self._genes for strand in (gene, reverse_complement(gene))]


def panels(
    genes: Sequence[bytes], alphabet: Alphabet, thresholds: Thresholds, most: int = MOST_LETTERS
) -> Iterator[Panel]:
    """Short genes need shorter seeds, so they go in panels of their own, by powers of two."""
    by_kind: dict[tuple[int, bool], list[int]] = {}
    has_seeds: dict[int, bool] = {}
    for number, gene in enumerate(genes):
        columns = thresholds.fewest_columns(len(gene))
        if columns < SHORTEST_PIECE:
            columns = 1 << columns.bit_length() - 1
        if columns not in has_seeds:
            has_seeds[columns] = seed_rule(thresholds.identity, columns) is not None
        is_filtered = has_seeds[columns] and can_be_filed(gene, alphabet)
        by_kind.setdefault((columns, is_filtered), []).append(number)
    for kind, numbers in by_kind.items():
        for some in runs_within(np.array([len(genes[number]) for number in numbers]), most):
            yield Panel(
                alphabet, {numbers[at]: genes[numbers[at]] for at in some}, thresholds, *kind
            )
