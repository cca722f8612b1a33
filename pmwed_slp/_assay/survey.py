"""What each genome has at a pattern's site.

A hit of cost 0 is always a site. An inexact one is if its surroundings agree with a donor's. If
they do not, it still is, unless something speaks against it: the genome has the site elsewhere, or
another contig of its assembly has, or other genomes have this same hit beside their real site.
"""

import numpy as np

from pmwed_slp._arrays import Ints, nth_copies
from pmwed_slp._assay.donors import NONE, Donors
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._assay.genomes import Genomes, best_of_each
from pmwed_slp._assay.loci import Loci
from pmwed_slp._assay.placing import (
    INTACT,
    MASKED,
    MUTATED,
    NO_PLACEMENTS,
    TRUNCATED,
    UNPLACED,
    Placements,
    Placer,
)
from pmwed_slp._assay.unknowns import NOWHERE, first_fits
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

NO_HIT = -1
_MOST_DECOYS = 2048


class Survey:
    """`site` and `row` have an entry per genome: what is there, and the hit that shows it."""

    def __init__(
        self,
        texts: Texts,
        genomes: Genomes,
        pattern: Pattern,
        options: Options,
        loci: Loci,
        trusting: bool = False,
    ) -> None:
        """If `trusting`, every hit is taken for a site."""
        self.texts, self.genomes, self.pattern = texts, genomes, pattern
        self.options, self.loci = options, loci
        self.site = np.full(len(genomes.names), UNPLACED, np.int8)
        self.row = np.full(len(genomes.names), NO_HIT)
        self.placements = NO_PLACEMENTS
        self.is_site = (loci.cost == 0) | trusting
        self._genome = genomes.of_record[loci.record]
        self._donors: Donors | None = None
        if len(loci) and not self._settled().all():
            self._vet()
        self.adopt(self._best(np.flatnonzero(self.is_site)))

    def adopt(self, rows: Ints) -> None:
        """Let these hits speak for their genomes."""
        self.row[self._genome[rows]] = rows
        self.site[self._genome[rows]] = self.sites_of(rows)

    def place(self, wanted: Ints) -> Placements:
        """Return the estimated sites in the marked genomes, whether they have hits or not."""
        if not self.has_donors or not wanted.any():
            return NO_PLACEMENTS
        donors = self._donors = self._donors or Donors(self.texts, self.loci)
        return Placer(self.texts, self.genomes, self.pattern, self.options, donors).place(wanted)

    @property
    def has_donors(self) -> bool:
        return len(self.loci) > 0 or self._donors is not None

    def learn_from(self, look_alikes: Loci) -> None:
        """Place a pattern that has no hit, by other hits that show its site."""
        self._donors = Donors(self.texts, look_alikes)
        self._place_the_rest()

    def leading(self) -> Placements:
        """Return the estimate that speaks for each placed genome without a hit."""
        genome = self.genomes.of_record[self.placements.record]
        best = best_of_each(genome, self.placements.rank)
        return self.placements.chosen(best[self.row[genome[best]] == NO_HIT])

    def sites_of(self, rows: Ints) -> Ints:
        """Tell what these hits are. One that could be perfect has no gap, seen from one end."""
        site = np.where(self.loci.cost[rows] == 0, INTACT, MUTATED)
        if not len(inexact := np.flatnonzero(site)):
            return site
        record, start, end, minus = self.loci.places(rows[inexact])
        length = len(self.pattern)
        gapped = np.flatnonzero(end - start != length)
        tried = np.append(np.arange(len(inexact)), gapped)
        # A pattern may hang over both ends of a short record.
        is_within = (end - start < length) & (
            end - start == self.texts.searched.records.lengths[record]
        )
        first = np.append(np.where(is_within, end - length, start), end[gapped] - length)
        places = Places(record[tried], first, np.append(start + length, end[gapped]), minus[tried])
        fit, unknown = first_fits(self.texts, places, self.pattern, self.options.costs, 0)
        site[inexact[tried[(fit != NOWHERE) & (unknown > 0)]]] = MASKED
        site[inexact[tried[(fit != NOWHERE) & self.texts.overhanging(places)]]] = TRUNCATED
        return site

    def _settled(self) -> Ints:
        return self.genomes.holding(self.loci.record[self.is_site])

    def _accounted_for(self) -> Ints:
        return self.genomes.with_other_contigs(self._settled())

    def _open_rows(self) -> Ints:
        return np.flatnonzero(~self._settled()[self._genome])

    def _place_the_rest(self) -> None:
        placed = self.place(~self._settled())
        # Between two repeats, a contig seems to have lost all that the donor has between them.
        is_doubted = self._accounted_for()[self.genomes.of_record[placed.record]]
        self.placements = placed.chosen(
            ~(is_doubted & placed.are_remote & (placed.site == MUTATED))
        )
        leading = self.leading()
        self.site[self.genomes.of_record[leading.record]] = leading.site

    def _vet(self) -> None:
        donors = self._donors = Donors(self.texts, self.loci)
        if len(rows := self._open_rows()):
            self.is_site[rows] = donors.vouch(rows)
        self._place_the_rest()
        if len(rows := self._open_rows()):
            is_unplaced = self.site[self._genome[rows]] == UNPLACED
            alone = rows[is_unplaced & ~self._accounted_for()[self._genome[rows]]]
            self.is_site[alone[~self._are_decoys(alone, donors)]] = True
            self.is_site[self._at_their_place(rows[~is_unplaced])] = True

    def _at_their_place(self, rows: Ints) -> Ints:
        placed, loci = self.placements, self.loci
        first = np.searchsorted(placed.record, loci.record[rows])
        counts = np.searchsorted(placed.record, loci.record[rows], "right") - first
        rows, placed = rows.repeat(counts), placed.chosen(first.repeat(counts) + nth_copies(counts))
        offset = loci.start[rows] - placed.low
        if self.texts.circular:
            offset %= self.texts.searched.records.lengths[placed.record]
        is_near = (offset >= 0) & (offset <= placed.high - placed.low)
        return rows[is_near & (loci.minus[rows] == placed.minus)]

    def _are_decoys(self, rows: Ints, donors: Donors) -> Ints:
        """Mark the hits that lie where genomes with a real site have a further, chance hit."""
        others = np.flatnonzero(~self.is_site & self._accounted_for()[self._genome])
        if not len(rows) or not len(others):
            return np.zeros(len(rows), np.bool_)
        others = others[np.unique(self.loci.variant[others], return_index=True)[1]]
        decoys = donors.near(self.loci.places(others[:_MOST_DECOYS]))
        decoys = decoys[donors.agreeing(decoys).max(axis=1) == NONE]
        return donors.agreeing(donors.near(self.loci.places(rows)), decoys).max(axis=1) != NONE

    def _best(self, rows: Ints) -> Ints:
        genome, loci = self._genome[rows], self.loci
        if (genome[1:] > genome[:-1]).all():
            return rows
        gaps, inexact = np.zeros(len(rows), np.int64), loci.cost[rows] > 0
        gaps[inexact] = loci.gaps(rows[inexact])
        return rows[best_of_each(genome, loci.cost[rows], gaps, loci.start[rows] - loci.end[rows])]
