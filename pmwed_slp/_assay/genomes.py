"""What counts as one genome: a record, or all the records of a sample."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._errors import UsageError
from pmwed_slp._records import Records

_PART_OF_A_GENOME = re.compile(rb"contig|scaffold|plasmid|segment|shotgun|\bnode_\d", re.IGNORECASE)
_HEADERS_READ = 200


class Genomes(NamedTuple):
    per: str  # "record" or "sample"
    names: list[str]
    of_record: Ints
    assembly: Ints | None  # each genome's sample, where genomes are records that seem to be contigs

    @classmethod
    def of(cls, records: Records, per: str) -> "Genomes":
        if per not in ("record", "sample"):
            raise UsageError(f"per is {per!r}; use record or sample")
        numbers = {name: number for number, name in enumerate(dict.fromkeys(records.samples))}
        sample = np.array([numbers[it] for it in records.samples], np.int64)
        if per == "sample":
            return cls(per, list(numbers), sample, None)
        assembly = sample if _look_like_assemblies(records, sample) else None
        return cls(per, records.ids, np.arange(len(records)), assembly)

    def parted(self, is_chosen: Bools) -> tuple["Genomes", Bools]:
        """Make a genome of what each has besides these records. Mark the genomes of the chosen."""
        has_chosen, has_other = self.holding(is_chosen), self.holding(~is_chosen)
        is_split = has_chosen & has_other
        rest = len(self.names) + np.cumsum(is_split) - 1
        is_moved = ~is_chosen & is_split[self.of_record]
        names = self.names + list(itertools.compress(self.names, is_split))
        of_record = np.where(is_moved, rest[self.of_record], self.of_record)
        marks = np.append(has_chosen, np.zeros(is_split.sum(), np.bool_))
        return self._replace(names=names, of_record=of_record), marks

    def chosen(self, marks: Bools) -> "Genomes":
        """Return the marked genomes. The records of the others then belong to genome -1."""
        numbers = np.where(marks, np.cumsum(marks) - 1, -1)
        names = list(itertools.compress(self.names, marks))
        assembly = None if self.assembly is None else self.assembly[marks]
        return Genomes(self.per, names, numbers[self.of_record], assembly)

    @property
    def records(self) -> Ints:
        """Those that belong to a genome. Where genomes are records, they are in the same order."""
        return np.flatnonzero(self.of_record >= 0)

    def holding(self, records: Ints | Bools) -> Bools:
        """Mark the genomes that have any of these records."""
        marks = np.zeros(len(self.names), np.bool_)
        marks[self.of_record[records]] = True
        return marks

    def with_other_contigs(self, marks: Bools) -> Bools:
        """Spread the marks over each assembly. A file of mostly marked records is no assembly."""
        if self.assembly is None:
            return marks
        marked, sizes = np.bincount(self.assembly, marks), np.bincount(self.assembly)
        return marks | ((marked > 0) & (2 * marked <= sizes))[self.assembly]


def _look_like_assemblies(records: Records, sample: Ints) -> bool:
    """Tell whether samples seem to be genomes in contigs, by their headers or unequal lengths."""
    sizes = np.bincount(sample)
    grouped = np.flatnonzero(sizes[sample] > 1)
    if any(_PART_OF_A_GENOME.search(records.header(at)) for at in grouped[:_HEADERS_READ]):
        return True
    longest = np.zeros(len(sizes), np.int64)
    np.maximum.at(longest, sample, records.lengths)
    small = records.lengths[grouped] < longest[sample[grouped]] // 2
    return len(sizes) > 1 and len(small) > 0 and 2 * int(small.sum()) >= len(small)


def firsts(*sorted_keys: Ints) -> Bools:
    """Mark the first of each stretch of rows with equal keys."""
    marks = np.zeros(len(sorted_keys[0]), np.bool_)
    marks[:1] = True
    for key in sorted_keys:
        marks[1:] |= key[1:] != key[:-1]
    return marks


def best_of_each(owner: Ints, *keys: Ints) -> Ints:
    """Return for each owner its row with the lowest keys, the earliest among equals."""
    if (owner[1:] > owner[:-1]).all():
        return np.arange(len(owner))
    order = np.lexsort((*keys[::-1], owner))
    return order[firsts(owner[order])]
