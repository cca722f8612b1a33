"""What each genome has at a pattern's site.

A hit of cost 0 is always a site. An inexact one is if a flank is like that of a reference site.
Otherwise it still is, unless the genome has the site elsewhere, or another contig of its assembly
has, or other genomes have this same hit off target, beside their real site, or chance explains it.
"""

import copy

import numpy as np

from pmwed_slp._arrays import Bools, Ints, nth_copies
from pmwed_slp._assay.chance import beyond_chance, evidence
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._assay.genomes import Genomes, best_of_each
from pmwed_slp._assay.loci import Loci
from pmwed_slp._assay.lower_bound_costs import could_match
from pmwed_slp._assay.overview import Overviews
from pmwed_slp._assay.placing import (
    INTACT,
    MASKED,
    MUTATED,
    NO_PLACEMENTS,
    TRUNCATED,
    UNPLACED,
    Placements,
)
from pmwed_slp._assay.reference_sites import NONE, ReferenceSites
from pmwed_slp._assay.seeking import Placer
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

NO_HIT = -1
_MOST_OFF_TARGET = 2048


class Survey:
    """`site` and `row` have an entry per genome: what is there, and the hit that shows it."""

    def __init__(
        self,
        texts: Texts,
        genomes: Genomes,
        pattern: Pattern,
        options: Options,
        loci: Loci,
        overviews: Overviews,
        every_hit_is_site: bool = False,
        doubts_weak_hits: bool = False,
    ) -> None:
        """With `doubts_weak_hits`, hits show no site if chance explains even the cheapest."""
        self._overviews = overviews
        self.texts, self.genomes, self.pattern = texts, genomes, pattern
        self.options, self.loci = options, loci
        self.site = np.full(len(genomes.names), UNPLACED, np.int8)
        self.row = np.full(len(genomes.names), NO_HIT)
        self.placements = NO_PLACEMENTS
        self.is_site = (loci.cost == 0) | every_hit_is_site
        self._genome = genomes.of_record[loci.record]
        self._references: ReferenceSites | None = None
        self.has_references = len(loci) > 0
        if doubts_weak_hits and len(loci) and not self.is_site.any():
            cheapest = np.flatnonzero(loci.cost == loci.cost.min())
            self.has_references = bool(self._beyond_chance(cheapest).any())
        if self.has_references and not self._have_site().all():
            self._judge_inexact_hits()
        self.adopt(self._best(np.flatnonzero(self.is_site)))

    def chosen(self, marks: Bools) -> "Survey":
        """Return the finished survey of only the marked genomes."""
        if marks.all():
            return self
        some = copy.copy(self)
        some.genomes, some.site, some.row = (
            self.genomes.chosen(marks),
            self.site[marks],
            self.row[marks],
        )
        some.placements = self.placements.chosen(
            marks[self.genomes.of_record[self.placements.record]]
        )
        return some

    def adopt(self, rows: Ints) -> None:
        """Take these hits as their genomes' sites."""
        self.row[self._genome[rows]] = rows
        self.site[self._genome[rows]] = self.sites_of(rows)

    def place(self, wanted: Bools) -> Placements:
        """Return the estimated sites in the marked genomes, whether they have hits or not."""
        if not self.has_references or not wanted.any():
            return NO_PLACEMENTS
        arguments = self.texts, self.genomes, self.pattern, self.options
        return Placer(*arguments, self.references(), self._overviews).place(wanted)

    def references(self) -> ReferenceSites:
        """Ask only if it `has_references`."""
        if self._references is None:
            self._references = ReferenceSites(self.texts, self.loci)
        return self._references

    def learn_from(self, look_alikes: Loci) -> None:
        """Place a pattern without references, by other hits that show its site."""
        self._references, self.has_references = ReferenceSites(self.texts, look_alikes), True
        self._place_the_rest()
        self.is_site[self._at_their_place(self._undecided_rows())] = True
        self.adopt(self._best(np.flatnonzero(self.is_site)))

    def leading(self) -> Placements:
        """Return the best estimate for each placed genome without a hit."""
        genome = self.genomes.of_record[self.placements.record]
        best = best_of_each(genome, self.placements.rank)
        return self.placements.chosen(best[self.row[genome[best]] == NO_HIT])

    def sites_of(self, rows: Ints) -> Ints:
        """Return the state of each hit. A masked or truncated one fits gapless from one end."""
        site = np.where(self.loci.cost[rows] == 0, INTACT, MUTATED)
        if not len(inexact := np.flatnonzero(site)):
            return site
        record, start, end, minus = self.loci.places(rows[inexact])
        length = len(self.pattern)
        gapped = np.flatnonzero(end - start != length)
        tried = np.append(np.arange(len(inexact)), gapped)
        # A pattern may hang over both ends of a short record.
        is_whole_record = end - start == self.texts.searched.records.lengths[record]
        is_within = is_whole_record & (end - start < length)
        first = np.append(np.where(is_within, end - length, start), end[gapped] - length)
        places = Places(record[tried], first, np.append(start + length, end[gapped]), minus[tried])
        fits, unknown = could_match(self.texts, places, self.pattern, self.options, 0)
        site[inexact[tried[fits & (unknown > 0)]]] = MASKED
        site[inexact[tried[fits & self.texts.overhanging(places)]]] = TRUNCATED
        return site

    def _have_site(self) -> Bools:
        return self.genomes.holding(self.loci.record[self.is_site])

    def _assembly_has_site(self) -> Bools:
        return self.genomes.with_other_contigs(self._have_site())

    def _undecided_rows(self) -> Ints:
        return np.flatnonzero(~self._have_site()[self._genome])

    def _place_the_rest(self) -> None:
        placed = self.place(~self._have_site())
        # A contig that joins two repeats looks like a deletion, so trust its assembly instead.
        has_site = self._assembly_has_site()[self.genomes.of_record[placed.record]]
        self.placements = placed.chosen(~(has_site & placed.are_remote & (placed.site == MUTATED)))
        leading = self.leading()
        self.site[self.genomes.of_record[leading.record]] = leading.site

    def _judge_inexact_hits(self) -> None:
        references = self.references()
        if len(rows := self._undecided_rows()):
            self.is_site[rows] = references.confirm(rows)
        self._place_the_rest()
        if len(rows := self._undecided_rows()):
            is_unplaced = self.site[self._genome[rows]] == UNPLACED
            alone = rows[is_unplaced & ~self._assembly_has_site()[self._genome[rows]]]
            alone = alone[self._beyond_chance(alone) | (self.sites_of(alone) != MUTATED)]
            self.is_site[alone[~self._are_off_target(alone, references)]] = True
            self.is_site[self._at_their_place(rows[~is_unplaced])] = True

    def _beyond_chance(self, rows: Ints) -> Bools:
        if not self.texts.searched.alphabet.is_nucleic:
            return np.ones(len(rows), np.bool_)
        bits = evidence(self.pattern, self.loci.chosen(rows))
        sizes = self.genomes.sizes(self.texts.searched.records)
        return beyond_chance(bits, sizes[self._genome[rows]])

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

    def _are_off_target(self, rows: Ints, references: ReferenceSites) -> Ints:
        """Mark the hits that lie where genomes with a real site have a further, chance hit."""
        others = np.flatnonzero(~self.is_site & self._assembly_has_site()[self._genome])
        if not len(rows) or not len(others):
            return np.zeros(len(rows), np.bool_)
        others = others[np.unique(self.loci.variant[others], return_index=True)[1]]
        off_target = references.near_flanks(self.loci.places(others[:_MOST_OFF_TARGET]))
        off_target = off_target[references.first_alike(off_target).max(axis=1) == NONE]
        flanks = references.near_flanks(self.loci.places(rows))
        return references.first_alike(flanks, off_target).max(axis=1) != NONE

    def _best(self, rows: Ints) -> Ints:
        genome = self._genome[rows]
        if (genome[1:] > genome[:-1]).all():
            return rows
        return self.loci.best_per_genome(rows, genome)
