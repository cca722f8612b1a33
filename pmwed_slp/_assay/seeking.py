"""Seeking the flanks of a site in the genomes without a hit, ever further out.

Two kinds of genome are placed by an overview (see overview.py), which many oligos share: a partial
genome that stops short of the site, and a genome so large that each reading of it counts.
"""

import functools
from collections.abc import Sequence

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.excerpts import Texts
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.overview import Overviews
from pmwed_slp._assay.placing import LARGE_GENOME, NO_ROWS, SITE_ROW, TRUNCATED, Judge, Placements
from pmwed_slp._assay.reference_sites import ReferenceSites
from pmwed_slp._assay.seeding import ODDS, find_chains
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

# The letters on each side, the number of unlike references, and whether the longest ones join them.
_ROUNDS = ((500, 3, False), (4_000, 1, True), (32_000, 10, True), (256_000, 1, True))
_REACH_IN_LARGE, _REACH_IN_PARTIAL = 32_000, 256_000  # of an overview
_LEAST_PARTIAL = 16  # genomes; fewer do not repay an overview


class Placer:
    def __init__(
        self,
        texts: Texts,
        genomes: Genomes,
        pattern: Pattern,
        options: Options,
        references: ReferenceSites,
        overviews: Overviews,
    ) -> None:
        self._texts, self._genomes, self._references = texts, genomes, references
        self._length, self._options, self._overviews = len(pattern), options, overviews
        self._lengths = texts.searched.records.lengths
        self._sizes = genomes.sizes(texts.searched.records)
        self._judge = Judge(texts, genomes, pattern, options, references)

    def place(self, wanted: Bools) -> Placements:
        """Return the sites in those of the marked genomes that can be placed, by record."""
        is_large = self._sizes >= LARGE_GENOME
        if self._genomes.assembly is not None and is_large.any():
            is_large[:] = True  # the others are plasmids or contigs
        cut_off = self._in_partial_genomes(wanted & ~is_large)
        small = wanted & ~is_large & ~self._genomes.holding(cut_off[0])
        found = [cut_off, self._in_rounds(small[self._genomes.of_record], _ROUNDS)]
        rows = np.hstack([*found, self._in_large_genomes(wanted & is_large)])
        return Placements(*rows[:, np.argsort(rows[0], kind="stable")])

    def _in_rounds(self, unplaced: Bools, rounds: Sequence[tuple[int, int, bool]]) -> Ints:
        """Seek the flanks in the marked records, until their genomes are placed."""
        found, searched, seen = [NO_ROWS], self._texts.searched, (0, 0)
        strand = self._options.strand
        unplaced = unplaced & (self._lengths >= ODDS[searched.alphabet].gram)
        for reach, unlike, with_longest in rounds:
            if not unplaced.any():
                break
            flanks = self._references.flanks(reach, unlike, with_longest)
            if len(flanks) <= seen[0] and flanks.shape[2] <= seen[1]:
                continue
            seen = len(flanks), flanks.shape[2]
            seek = functools.partial(
                find_chains, searched, flanks=flanks, site_length=self._length, strand=strand
            )
            found.append(self._judge.judge_with_control(seek, unplaced, flanks.shape[2]))
            unplaced &= ~self._genomes.records_with(found[-1][0])
        return np.hstack(found)

    def _in_partial_genomes(self, wanted: Bools) -> Ints:
        """Place the genomes of one record that end before the site, if the site is no repeat."""
        of_record, sites = self._genomes.of_record, self._references.places()
        records = np.flatnonzero((wanted & (np.bincount(of_record) == 1))[of_record])
        records = records[self._lengths[records] < self._lengths[sites.record].max()]
        is_repeat = np.bincount(sites.record).max() > 1
        if len(records) < _LEAST_PARTIAL or is_repeat or self._texts.circular:
            return NO_ROWS
        overview, hit = self._overviews.around(sites, _REACH_IN_PARTIAL)
        chains = overview.chains(records, hit, self._options.strand)
        is_inside = (chains.site > -self._length) & (chains.site < self._lengths[chains.record])
        may_hold_site = self._genomes.holding(chains.record[is_inside])[of_record]
        rows = self._judge.judge(chains.chosen(~may_hold_site[chains.record]))
        is_cut_off = rows[SITE_ROW] == TRUNCATED
        return rows[:, ~self._genomes.holding(rows[0, ~is_cut_off])[of_record[rows[0]]]]

    def _in_large_genomes(self, wanted: Bools) -> Ints:
        """Seek the nearest flanks where the overview shows any, and go by it for the rest."""
        if not wanted.any():
            return NO_ROWS
        unplaced = wanted[self._genomes.of_record]
        overview, hit = self._overviews.around(self._references.places(), _REACH_IN_LARGE)
        seek = functools.partial(overview.chains, hit=hit, strand=self._options.strand)
        chains = seek(np.flatnonzero(unplaced))
        is_near = np.zeros(len(unplaced), np.bool_)
        is_near[chains.record[self._judge.gaps(chains) < _ROUNDS[0][0]]] = True
        near = self._in_rounds(unplaced & is_near, _ROUNDS[:1])
        unplaced &= ~self._genomes.records_with(near[0])
        return np.hstack([near, self._judge.judge_with_control(seek, unplaced, 3 * overview.reach)])
