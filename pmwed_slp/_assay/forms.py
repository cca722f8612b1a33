"""The distinct letters at an oligo's site, within k or beyond it, and how grave each change is."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.pcr import PROBE
from pmwed_slp._assay.placed_letters import Reading, affine_cigar, readings
from pmwed_slp._assay.placing import MASKED, MUTATED, SITES
from pmwed_slp._assay.survey import NO_HIT, Survey
from pmwed_slp._search.listing.batch import stretches

STATES = (*SITES, "beyond_k")
BEYOND = len(SITES)  # a further state of a site: mutated, and without a hit
NO_FORM = -1
_UNRELATED = 0.4  # changes per letter
THREE_PRIME = 5  # letters
SEVERE_IN_PRIMER, SEVERE_IN_PROBE = 3, 2  # mismatches


class Form(NamedTuple):
    letters: bytes
    cigar: bytes
    indel: int  # as in a Reading
    state: int
    cost: int | None  # None without a hit
    mismatches: tuple[int, ...]  # the oligo's positions at which a known letter differs
    gaps: tuple[int, ...]  # the letters that each inserts; negative for a deletion
    at_three_prime: int  # the mismatches in a primer's last letters
    is_severe: bool

    @property
    def is_unrelated(self) -> bool:
        """Whether the site is gone: deleted, or replaced by letters no more alike than chance."""
        return len(self.mismatches) + len(self.gaps) >= _UNRELATED * len(self.letters)


class Forms:
    """`of_genome` and `state` have an entry per genome."""

    def __init__(self, survey: Survey, role: int) -> None:
        self.survey, self.role, self.oligo = survey, role, bytes(survey.pattern)
        self.forms: list[Form] = []
        self._numbers: dict[tuple[bytes, int, int], int] = {}
        has_hit = survey.row != NO_HIT
        self.state = np.where((survey.site == MUTATED) & ~has_hit, BEYOND, survey.site)
        self.of_genome = np.full(len(has_hit), NO_FORM)
        self.of_genome[has_hit] = self._of_hits(survey.row[has_hit], self.state[has_hit])
        placed = survey.leading()
        placed = placed.chosen((placed.site == MUTATED) | (placed.site == MASKED))
        genome = survey.genomes.of_record[placed.record]
        found = zip(readings(survey, placed), self.state[genome].tolist(), strict=True)
        self.of_genome[genome] = [self._number(reading, state, None) for reading, state in found]

    def having(self, marks: list[bool]) -> Bools:
        """Mark the genomes that have any of the marked forms."""
        return np.array([*marks, False])[self.of_genome]

    def counts(self, genomes: Bools) -> Ints:
        """Return how many of the marked genomes have each form."""
        return np.bincount(self.of_genome[genomes] + 1, minlength=len(self.forms) + 1)[1:]

    def _of_hits(self, rows: Ints, states: Ints) -> Ints:
        loci = self.survey.loci
        kinds = len(STATES) * loci.variant[rows] + states
        _, firsts, of_row = np.unique(kinds, return_index=True, return_inverse=True)
        numbers = []
        for row, state in zip(rows[firsts].tolist(), states[firsts].tolist(), strict=True):
            letters, cigar = loci.match(loci.variant[row]), loci.cigar(loci.variant[row])
            if state == MUTATED and cigar.count(b"I") + cigar.count(b"D") > 1:
                cigar = affine_cigar(self.oligo, letters)
            numbers.append(self._number(Reading(letters, cigar, 0), state, int(loci.cost[row])))
        return np.array(numbers, np.int64)[of_row]

    def _number(self, reading: Reading, state: int, cost: int | None) -> int:
        key = reading.letters, reading.indel, state
        if key not in self._numbers:
            self._numbers[key] = len(self.forms)
            self.forms.append(self._form(reading, state, cost))
        return self._numbers[key]

    def _form(self, reading: Reading, state: int, cost: int | None) -> Form:
        if state not in (MUTATED, BEYOND):
            return Form(*reading, state, cost, (), (), 0, False)
        mismatches, gaps = list[int](), list[int]()
        for operation, count, in_oligo, in_site in stretches(reading.cigar):
            if operation == b"X":
                faced = enumerate(reading.letters[in_site : in_site + count], in_oligo)
                mismatches += (
                    at for at, it in faced if not bases_of(it) & bases_of(self.oligo[at])
                )
            elif operation in b"ID":
                gaps.append(count if operation == b"D" else -count)
        is_primer, first = self.role != PROBE, len(self.oligo) - THREE_PRIME
        at_end = sum(is_primer and at >= first for at in mismatches)
        are_many = len(mismatches) >= (SEVERE_IN_PRIMER if is_primer else SEVERE_IN_PROBE)
        is_severe = bool(gaps or reading.indel or at_end or are_many)
        return Form(*reading, state, cost, tuple(mismatches), tuple(gaps), at_end, is_severe)


def bases_of(letter: int) -> set[str]:
    return set(IUPAC.get(chr(letter), chr(letter)))
