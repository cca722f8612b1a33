"""What counts as one genome: a record, a sample, or the records whose headers share a name."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._errors import UsageError
from pmwed_slp._files.text import decoded
from pmwed_slp._records import Records

_PART_OF_A_GENOME = re.compile(rb"contig|scaffold|plasmid|segment|shotgun|\bnode_\d", re.IGNORECASE)
_HEADERS_READ = 200
_LARGEST = 1 << 53


class Genomes(NamedTuple):
    per: str  # "record", "sample" or "genome id"
    names: list[str]
    of_record: Ints
    assembly: Ints | None  # each genome's sample, where genomes are records that seem to be contigs

    @classmethod
    def of(cls, records: Records, per: str) -> "Genomes":
        if per not in ("record", "sample"):
            raise UsageError(f"per is {per!r}; use record or sample")
        names, sample = _numbered(records.samples)
        if per == "sample":
            return cls(per, names, sample, None)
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

    @classmethod
    def by_header(
        cls, records: Records, genome_id: str, notify: Callable[[str], None]
    ) -> "Genomes":
        """Join the records in whose headers a regular expression finds the same first group."""
        search = checked_genome_id(genome_id).search
        headers = [decoded(records.header(at)) for at in range(len(records))]
        found = [match[1] if (match := search(header)) else None for header in headers]
        if without := [header for header, name in zip(headers, found, strict=True) if not name]:
            if len(without) == len(headers):
                raise UsageError(
                    f"--genome-id {genome_id} finds nothing in any header, such as "
                    f"{without[0][:80]!r}; give one whose first group is the genome's name"
                )
            notify(
                f"--genome-id finds nothing in {len(without):,} of {len(headers):,} headers, such "
                f"as {without[0][:80]!r}; each of those records counts as a genome"
            )
        names, genome = _numbered([it or own for it, own in zip(found, records.ids, strict=True)])
        return cls("genome id", names, genome, None)

    def holding(self, records: Ints | Bools) -> Bools:
        """Mark the genomes that have any of these records."""
        marks = np.zeros(len(self.names), np.bool_)
        marks[self.of_record[records]] = True
        return marks

    def records_with(self, records: Ints) -> Bools:
        """Mark all the records of the genomes that have any of these."""
        return self.holding(records)[self.of_record]

    def sizes(self, records: Records) -> Ints:
        """Return the letters of each genome."""
        return np.minimum(np.bincount(self.of_record, records.lengths), _LARGEST).astype(np.int64)

    def with_other_contigs(self, marks: Bools) -> Bools:
        """Spread the marks over each assembly. A file of mostly marked records is no assembly."""
        if self.assembly is None:
            return marks
        marked, sizes = np.bincount(self.assembly, marks), np.bincount(self.assembly)
        return marks | ((marked > 0) & (2 * marked <= sizes))[self.assembly]


def checked_genome_id(genome_id: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(genome_id)
    except (re.error, TypeError, OverflowError) as error:
        raise UsageError(f"--genome-id {genome_id} is no regular expression: {error}") from None
    if not compiled.groups or not isinstance(compiled.pattern, str):
        raise UsageError(
            f"--genome-id {genome_id} has no group; put the genome's name in brackets, "
            "as in '^([^|]+)'"
        )
    return compiled


def _numbered(names: Sequence[str]) -> tuple[list[str], Ints]:
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return list(numbers), np.array([numbers[it] for it in names], np.int64)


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
