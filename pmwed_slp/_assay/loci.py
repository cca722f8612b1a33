"""One pattern's hits, held as whole columns. Only a few patterns' hits are held at a time."""

import bisect
import copy
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._assay.excerpts import Places
from pmwed_slp._assay.genomes import firsts
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._search.listing.batch import Batch, by_pattern, held, stretches
from pmwed_slp._search.listing.best import best_in
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern


class Loci:
    """Rows in output order. Variants are numbered through all the batches."""

    def __init__(self, batches: Iterable[Batch]) -> None:
        self._tables: list[tuple[Any, Any]] = []
        self._first_variants = [0]
        parts = [np.zeros((6, 0), np.int64)]
        for batch in batches:
            if not self._tables or self._tables[-1][0] is not batch.cigars:
                self._tables.append((batch.cigars, batch.matches))
                self._first_variants.append(
                    self._first_variants[-1] + len(batch.cigars.offsets) - 1
                )
            variant = batch.variant + self._first_variants[-2]
            parts.append(
                np.array([batch.record, batch.start, batch.end, batch.minus, batch.cost, variant])
            )
        self._hold(parts[1] if len(parts) == 2 else np.hstack(parts))

    def _hold(self, columns: Ints) -> None:
        self.columns = columns
        self.record, self.start, self.end, self.minus, self.cost, self.variant = columns

    def chosen(self, rows: Ints) -> "Loci":
        some = copy.copy(self)
        some._hold(self.columns.take(rows, axis=1))
        return some

    def merged(self, other: "Loci") -> "Loci":
        """Add the other's hits, but for those at a place where there is one already."""
        both, known = copy.copy(self), self._first_variants[-1]
        both._tables = self._tables + other._tables
        both._first_variants = self._first_variants + [
            known + it for it in other._first_variants[1:]
        ]
        columns = np.hstack([self.columns, np.vstack([other.columns[:5], other.variant + known])])
        columns = columns.take(np.lexsort(columns[3::-1]), axis=1)
        both._hold(columns.compress(firsts(*columns[:4]), axis=1))
        return both

    def __len__(self) -> int:
        return len(self.record)

    def places(self, rows: Ints) -> Places:
        return Places(*self.columns[:4].take(rows, axis=1))

    def cigar(self, variant: int) -> bytes:
        table = bisect.bisect(self._first_variants, variant) - 1
        return self._tables[table][0].at(variant - self._first_variants[table])

    def match(self, variant: int) -> bytes:
        table = bisect.bisect(self._first_variants, variant) - 1
        return self._tables[table][1]().at(variant - self._first_variants[table])

    def letters_under(self, operations: bytes) -> Ints:
        """Count for each hit the letters under these operations of its CIGAR."""
        variants, of_row = np.unique(self.variant, return_inverse=True)
        counts = [
            sum(count for it, count, *_ in stretches(self.cigar(variant)) if it in operations)
            for variant in variants.tolist()
        ]
        return np.array(counts, np.int64)[of_row]

    def best_per_genome(self, rows: Ints, genome: Ints) -> Ints:
        """Return the best of these rows in each genome, ranked as a search ranks a record's."""
        variants, of_row = np.unique(self.variant[rows], return_inverse=True)
        cigars = Strings.of([self.cigar(variant) for variant in variants.tolist()])
        # Row numbers serve as the starts, so that a genome's earliest record wins a tie.
        places = genome, rows, rows + self.end[rows] - self.start[rows], self.minus[rows]
        return best_in(Batch(0, *places, self.cost[rows], of_row, cigars, held(cigars)))[0].start


def hits_of(role: Sequence[Loci]) -> Ints:
    """Join the hits of a role's oligos, in the form that pairing takes."""
    parts = [loci.columns[:5] for loci in role]
    return parts[0] if len(parts) == 1 else np.hstack([np.zeros((5, 0), np.int64), *parts])


def rows_between(
    records: Ints, positions: Ints, record: Ints, low: Ints, high: Ints
) -> tuple[Ints, Ints]:
    """Of rows sorted by record and position, return the range from each low to its high."""
    first, last = np.searchsorted(records, record), np.searchsorted(records, record, "right")

    def first_from(wanted: Ints) -> Ints:
        left, right = first, last
        while (is_open := left < right).any():
            middle = (left + right) // 2
            is_early = is_open & (positions.take(middle, mode="clip") < wanted)
            left, right = np.where(is_early, middle + 1, left), np.where(is_early, right, middle)
        return left

    return first_from(low), first_from(high + 1)


def loci_of_each(
    searched: Searchable, patterns: Sequence[Pattern], options: Options, most: int
) -> Iterator[Loci | None]:
    """Yield each pattern's hits, or None if it has more than `most`."""
    rest = patterns
    while rest:
        for number, batches in by_pattern(searched.rows(rest, options), len(rest)):
            kept = _at_most(batches, most)
            yield None if kept is None else Loci(kept)
            if kept is None:  # reading past its rows could take for ever, so search anew
                rest = rest[number + 1 :]
                break
        else:
            return


def _at_most(batches: Iterable[Batch], rows: int) -> list[Batch] | None:
    kept = []
    for batch in batches:
        kept.append(batch)
        if (rows := rows - len(batch.record)) < 0:
            return None
    return kept
