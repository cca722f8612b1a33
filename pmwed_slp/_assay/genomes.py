"""What counts as one genome: a record, or all the records of a sample."""

import re
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._errors import UsageError
from pmwed_slp._records import Records

_PART_OF_A_GENOME = re.compile(rb"contig|scaffold|plasmid|segment|shotgun|\bnode_\d", re.IGNORECASE)
_HEADERS_READ = 200


class Genomes(NamedTuple):
    per: str  # "record" or "sample"
    names: list[str]
    of_record: Ints

    @classmethod
    def of(cls, records: Records, per: str) -> "Genomes":
        if per == "record":
            return cls(per, records.ids, np.arange(len(records)))
        if per != "sample":
            raise UsageError(f"per is {per!r}; use record or sample")
        numbers = {name: number for number, name in enumerate(dict.fromkeys(records.samples))}
        return cls(per, list(numbers), np.array([numbers[it] for it in records.samples], np.int64))

    def holding(self, records: Ints) -> Ints:
        """Mark the genomes that have any of these records."""
        marks = np.zeros(len(self.names), np.bool_)
        marks[self.of_record[records]] = True
        return marks


def look_like_assemblies(records: Records) -> bool:
    """Tell whether samples seem to be genomes in pieces, by their headers or unequal lengths."""
    sample = Genomes.of(records, "sample").of_record
    sizes = np.bincount(sample)
    in_company = np.flatnonzero(sizes[sample] > 1)
    if any(_PART_OF_A_GENOME.search(records.header(at)) for at in in_company[:_HEADERS_READ]):
        return True
    longest = np.zeros(len(sizes), np.int64)
    np.maximum.at(longest, sample, records.lengths)
    small = records.lengths[in_company] < longest[sample[in_company]] // 2
    return len(sizes) > 1 and len(small) > 0 and 2 * int(small.sum()) >= len(small)


def firsts(*sorted_keys: Ints) -> Ints:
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
