"""A pattern's cheapest hits are its *reference sites*: their flanks show the site elsewhere."""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._assay.excerpts import OUTSIDE, Places, Texts
from pmwed_slp._assay.loci import Loci
from pmwed_slp._assay.lower_bound_costs import known_letters
from pmwed_slp._assay.seeding import ODDS
from pmwed_slp._jit.decorators import kernel

NONE = -1
_NEAR = 32  # the letters on each side by which two places are compared
_SAMPLED = 48  # records
_MOST_COPIES = 512
_FAR = np.iinfo(np.int64).max


class ReferenceSites:
    def __init__(self, texts: Texts, loci: Loci) -> None:
        """There must be a hit."""
        self._texts, self._loci = texts, loci
        self._known = known_letters(texts.searched.alphabet)
        self._lead = ODDS[texts.searched.alphabet].lead
        self._sites = np.flatnonzero(loci.cost == loci.cost.min())
        self._rows = self._sample(self._sites)
        self._models = self._flanks = self.near_flanks(loci.places(self._rows))
        self._picked: list[int] = []
        self._distance = np.zeros(0, np.int64)

    def near_flanks(self, places: Places) -> Bytes:
        return self._known.take(self._texts.flanks(places, _NEAR))

    def first_alike(self, flanks: Bytes, models: Bytes | None = None) -> Ints:
        """Return [place, side]: the first of the models whose flank is alike, or NONE."""
        found = np.empty((len(flanks), 2), np.int64)
        _first_alike(flanks, self._models if models is None else models, self._lead, found)
        return found

    def confirm(self, rows: Ints) -> Ints:
        """Mark the hits with a flank like that of a reference site, and add them to those sites."""
        flanks = self.near_flanks(self._loci.places(rows))
        agrees = self.first_alike(flanks).max(axis=1) != NONE
        if len(good := np.flatnonzero(agrees)):
            some = good[:: -(-len(good) // _SAMPLED)]
            self._sites = np.append(self._sites, rows[good])
            self._rows = np.append(self._rows, rows[some])
            self._flanks = np.concatenate([self._flanks, flanks[some]])
        return agrees

    def too_few_known(self, flanks: Bytes) -> Ints:
        """Mark [place, side] where it, or every reference, has too few known letters to compare."""
        most = np.count_nonzero(self._models, axis=2).max(axis=0)
        return np.minimum(np.count_nonzero(flanks, axis=2), most) < 3 * self._lead // 2

    def flanks(self, reach: int, unlike: int, with_longest: bool) -> Bytes:
        """Return the flanks of a typical reference site, the most unlike ones, and the longest."""
        rows = self._rows[self._unlike(unlike)]
        if with_longest:
            longest = self._sites[self._flank_lengths(self._sites).argmax(axis=1)]
            rows = np.array(list(dict.fromkeys([*rows, *longest])))
        reach = max(1, min(reach, int(self._flank_lengths(rows).max())))
        return self._known.take(self._texts.flanks(self._loci.places(rows), reach))

    def places(self) -> Places:
        return self._loci.places(self._sites)

    def control(self) -> Ints:
        """Return the longest of the records that have the most copies of the site."""
        copies = np.bincount(self._loci.record[self._sites])
        records = np.flatnonzero(copies == copies.max())
        return records[[self._texts.searched.records.lengths[records].argmax()]]

    def distances(self, places: Places) -> Ints:
        """Return how far each place, all of one genome, is from the nearest hit on its strand."""
        loci, distances = self._loci, np.full(len(places.record), _FAR)
        if not len(distances):
            return distances
        first, last = np.searchsorted(loci.record, [places.record[0], places.record[-1] + 1])
        rows = first + np.argsort(loci.cost[first:last], kind="stable")[:_MOST_COPIES]
        for record, start, _, minus in loci.columns[:4, rows].T.tolist():
            apart = np.abs(places.start - start)
            if self._texts.circular:
                length = self._texts.searched.records.lengths[record]
                apart = np.minimum(apart % length, -apart % length)
            apart[(places.record != record) | (places.minus != minus)] = _FAR
            np.minimum(distances, apart, out=distances)
        return distances

    def _flank_lengths(self, rows: Ints) -> Ints:
        """Return the letters before and after each hit, along its strand."""
        record, start, end, minus = self._loci.places(rows)
        lengths = self._texts.searched.records.lengths[record]
        if self._texts.circular:
            return np.array([(lengths - end + start) // 2] * 2)
        return np.where(minus, [lengths - end, start], [start, lengths - end])

    def _sample(self, rows: Ints) -> Ints:
        """Take whole records, so as to have every copy of a repeat."""
        if len(rows) <= _SAMPLED:
            return rows
        record = self._loci.record[rows]
        taken = np.zeros(record[-1] + 1, np.bool_)
        taken[record[:: len(rows) // _SAMPLED]] = True
        return rows[taken[record]][:_MOST_COPIES]

    def _unlike(self, count: int) -> list[int]:
        flanks = self._flanks.reshape(len(self._flanks), -1)
        if not self._picked:
            kind = self.first_alike(self._flanks).max(axis=1) + 1
            typical = np.bincount(kind)[kind] * (kind > 0)
            self._picked.append(int((typical * np.count_nonzero(flanks, axis=1)).argmax()))
            self._distance = np.full(len(flanks), flanks.shape[1])
        while len(self._picked) < count:
            differing = (flanks != flanks[self._picked[-1]]) & (flanks != OUTSIDE)
            np.minimum(self._distance, differing.sum(axis=1), out=self._distance)
            if self._distance.max() < 2:
                break
            self._picked.append(int(self._distance.argmax()))
        return self._picked[:count]


@kernel
def _first_alike(flanks: Bytes, models: Bytes, lead: int, found: Ints) -> None:
    for place in range(len(flanks)):
        for side in range(2):
            found[place, side] = NONE
            for model in range(len(models)):
                score = 0
                for at in range(_NEAR):
                    ours, theirs = flanks[place, side, at], models[model, side, at]
                    score += ((ours != OUTSIDE) & (theirs != OUTSIDE)) * (2 * (ours == theirs) - 1)
                if score >= lead:
                    found[place, side] = model
                    break
