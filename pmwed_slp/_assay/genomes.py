"""What counts as one genome: a record, or all the records of a sample."""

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

    def holding(self, records: Ints) -> Bools:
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
