"""Chains against a long stretch of one reference record, found once for all the sites in it.

Seeking a site's flanks reads every record that lacks a hit. The oligos of an assay, or of a whole
scheme, lie in the same stretch, so its chains serve each of them after a shift.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._assay.lower_bound_costs import known_letters
from pmwed_slp._assay.seeding import Chains, find_chains

_MOST_KEPT = 8


class Hit(NamedTuple):
    record: int
    start: int
    end: int
    minus: int


class Overview:
    """The stretch has `reach` letters on each side of `middle`. Records are read when asked for."""

    def __init__(self, texts: Texts, record: int, middle: int, reach: int) -> None:
        self._texts, self.record, self.middle, self.reach = texts, record, middle, reach
        flanks = texts.flanks(Places(*np.array([[record], [middle], [middle], [0]])), reach)
        self._flanks = known_letters(texts.searched.alphabet).take(flanks)
        self._is_read = np.zeros(len(texts.searched.records), np.bool_)
        self._chains = Chains(*np.zeros((len(Chains._fields), 0), np.int64))

    def chains(self, records: Ints, hit: Hit, strand: str) -> Chains:
        """Return these records' chains as if they had been sought by the flanks of this hit."""
        self._read(records[~self._is_read[records]])
        is_wanted = np.zeros(len(self._is_read), np.bool_)
        is_wanted[records] = True
        is_kept = is_wanted[self._chains.record]
        if strand != "both":
            is_kept &= (self._chains.minus ^ hit.minus) == (strand == "-")
        record, start, end, middle, turned, _, score = self._chains.chosen(is_kept)
        site = np.where(turned, middle + self.middle - hit.end, middle + hit.start - self.middle)
        site_end, minus = site + hit.end - hit.start, turned ^ hit.minus
        # Cut each chain into its parts before and after the site, and keep those that have letters.
        before = record, start, np.minimum(end, site), site, minus, 0 * site, score
        after = record, np.maximum(start, site_end), end, site, minus, 0 * site + 1, score
        parts = Chains(*np.stack([before, after], axis=2).reshape(len(before), -1))
        return parts.chosen(parts.start < parts.end)

    def _read(self, records: Ints) -> None:
        if len(records):
            found = find_chains(self._texts.searched, records, self._flanks, 0, "both")
            rows = np.hstack([np.array(self._chains), np.array(found)])
            self._chains = Chains(*rows[:, np.argsort(rows[0], kind="stable")])
            self._is_read[records] = True


class Overviews:
    """The latest overviews of one request."""

    def __init__(self, texts: Texts) -> None:
        self._texts, self._kept = texts, list[Overview]()

    def around(self, sites: Places, reach: int) -> tuple[Overview, Hit]:
        """Return an overview that shows one of these sites, and that site.

        It shows the whole record, or at least three quarters of `reach` on each side.
        """
        lengths = self._texts.searched.records.lengths
        longest = lengths[sites.record].max()
        for kept in self._kept:
            is_whole = self._is_whole(kept.record, kept.reach)
            is_central = (kept.reach >= reach) & (np.abs(sites.start - kept.middle) <= reach // 4)
            rows = np.flatnonzero((sites.record == kept.record) & (is_whole | is_central))
            if len(rows) and 2 * lengths[kept.record] >= longest:
                return kept, Hit(*(int(column[rows[0]]) for column in sites))
        hit = Hit(*(int(column[lengths[sites.record].argmax()]) for column in sites))
        half = (int(longest) + 1) // 2
        middle = half if self._is_whole(hit.record, reach) else hit.start
        made = Overview(self._texts, hit.record, middle, min(reach, half))
        self._kept = [made, *self._kept[: _MOST_KEPT - 1]]
        return made, hit

    def _is_whole(self, record: int, reach: int) -> bool:
        return (
            not self._texts.circular and self._texts.searched.records.lengths[record] <= 2 * reach
        )
