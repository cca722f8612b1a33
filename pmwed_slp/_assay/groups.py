"""Verdicts summed over groups of genomes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Bools, Ints
from pmwed_slp._assay.verdicts import VERDICTS


class Groups(NamedTuple):
    names: list[str | None]  # sorted; None, for the genomes without a value, comes last
    of_genome: Ints

    @classmethod
    def of(cls, values: Sequence[str | None]) -> "Groups":
        distinct = set(values)
        names = [*sorted(filter(None, distinct)), *[None] * (None in distinct)]
        numbers = {name: number for number, name in enumerate(names)}
        return cls(names, np.array([numbers[value] for value in values], np.int64))

    @classmethod
    def one(cls, genomes: int) -> "Groups":
        return cls(["all"], np.zeros(genomes, np.int64))

    def tally(self, verdict: AnyInts, marks: Bools | slice = slice(None)) -> Ints:
        """Return the genomes, or the marked ones, in [group, verdict]."""
        cells = len(self.names) * len(VERDICTS)
        counts = np.bincount(
            self.of_genome[marks] * len(VERDICTS) + verdict[marks], minlength=cells
        )
        return counts.reshape(-1, len(VERDICTS))
