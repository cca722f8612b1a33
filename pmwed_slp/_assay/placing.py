"""Where a pattern belongs in a genome, and what is there, if no hit shows it.

A run of N matches every pattern, so its presence says nothing: the place has to be found by the
site's flanks. Chains of seeds (see seeding.py) are sought ever further out, until they show it:

- A *bracket* is a chain before the site and then one after it. The site lies between them.
- An *open end* is a chain on one side only. Repeats give those too, so it counts only if it leads
  up to unknown letters or to the record's end. It shows a mutation only if it reaches the site, and
  the other flank does not contradict it.

One genome with a reference site is searched too, as a *control*. If it holds a part of the flanks
again, away from its hits, that part is a repeat. Chains that lie mostly in it show no mutation.

seeking.py finds the chains, and this module judges them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._assay.genomes import Genomes, firsts
from pmwed_slp._assay.lower_bound_costs import could_match, k_of, known_letters
from pmwed_slp._assay.reference_sites import NONE, ReferenceSites
from pmwed_slp._assay.seeding import Chains
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

SITES = ("intact", "mutated", "masked", "truncated", "unplaced")
INTACT, MUTATED, MASKED, TRUNCATED, UNPLACED = range(5)

LARGE_GENOME = 1_000_000  # letters, as of a bacterium
_FAR_BEYOND = 2_000  # a site further than this beyond a contig's end may just as well be absent
_NEARLY_WHOLE = 0.8  # of the letters of a large genome that has the site
# If more is deleted or replaced, the locus is absent. Among large genomes, whole genes come and go.
_LONGEST_DELETION, _LONGEST_DELETION_AMONG_LARGE = 15_000, 1_000
_SLACK = 6  # how far unseen indels may have moved a site
_CLOSE = 300  # a chain may stop this far short of where the likeness ends
_SHORTEST_GAP = 10  # unknown letters, which may stand for a longer stretch that is missing there
_RANKS_PER_KIND = 1 << 32
_LONGEST_INSERTION = 50_000
_MOST_SUPPORT_NEEDED = 1_000
_LEAST_UNEXPLAINED, _MOST_UNEXPLAINED = 100, 4_000


class Placements(NamedTuple):
    """Estimated sites. A genome may have several."""

    record: Ints
    start: Ints
    end: Ints
    minus: Ints
    site: Ints  # MUTATED, MASKED or TRUNCATED
    rank: Ints  # the lowest is its genome's best estimate
    low: Ints  # a hit that starts between low and high is this site
    high: Ints
    lead: Ints  # from `start` to where the chain on the left puts the site
    shift: Ints  # the letters inserted between the two chains; negative for a deletion

    def chosen(self, rows: Ints | Bools) -> "Placements":
        return Placements(*(column[rows] for column in self))

    @property
    def places(self) -> Places:
        return Places(*self[:4])

    @property
    def are_remote(self) -> Bools:
        """Mark the places that lie far from every letter that showed them."""
        return self.rank % _RANKS_PER_KIND > _CLOSE


NO_ROWS = np.zeros((len(Placements._fields), 0), np.int64)
SITE_ROW = Placements._fields.index("site")
NO_PLACEMENTS = Placements(*NO_ROWS)


class Judge:
    """Turns chains into placements, as rows of an array."""

    def __init__(
        self,
        texts: Texts,
        genomes: Genomes,
        pattern: Pattern,
        options: Options,
        references: ReferenceSites,
    ) -> None:
        self._texts, self._genomes, self._references = texts, genomes, references
        self._pattern, self._length, self._options = pattern, len(pattern), options
        self._lengths = texts.searched.records.lengths
        self._sizes = genomes.sizes(texts.searched.records)

    def judge_with_control(self, seek: Callable[[Ints], Chains], wanted: Bools, reach: int) -> Ints:
        """`seek` finds records' chains. The control is read only if a site seems to be mutated."""
        if not wanted.any():
            return NO_ROWS
        chains = seek(np.flatnonzero(wanted))
        rows = self.judge(chains)
        if not (rows[SITE_ROW] == MUTATED).any():
            return rows
        control = seek(np.flatnonzero(self._genomes.records_with(self._references.control())))
        if (is_unique := self._unique(chains, control, reach)).all():
            return rows
        sure = self.judge(chains.chosen(is_unique))
        return np.hstack([rows[:, rows[SITE_ROW] != MUTATED], sure[:, sure[SITE_ROW] == MUTATED]])

    def gaps(self, chains: Chains) -> Ints:
        """Return the letters between each chain and the site, as in the reference."""
        after_site = chains.start - chains.site - self._length
        return np.where(chains.after, after_site, chains.site - chains.end)

    def _spans(self, chains: Chains, reach: int) -> tuple[Ints, Ints]:
        """Return where each chain starts and ends, with both flanks laid on one line."""
        first = self.gaps(chains) + reach * (chains.after ^ chains.minus)
        return first, first + chains.end - chains.start

    def _unique(self, chains: Chains, control: Chains, reach: int) -> Bools:
        places = Places(control.record, control.site, control.site, control.minus)
        again = control.chosen(
            self._references.distances(places) > _CLOSE + self.gaps(control) // 2
        )
        if not len(again.record):
            return np.ones(len(chains.record), np.bool_)
        opened, closed = (
            np.bincount(at, minlength=2 * reach + 1) for at in self._spans(again, reach)
        )
        first, last = self._spans(chains, reach)
        unique_before = np.append(0, np.cumsum(np.cumsum(opened - closed) == 0))
        return 4 * (unique_before[last] - unique_before[first]) >= np.minimum(last - first, _CLOSE)

    def judge(self, chains: Chains) -> Ints:
        if not len(chains.record):
            return NO_ROWS
        chains = self._by_strand(chains)
        record, minus, after, gap = chains.record, chains.minus, chains.after, self.gaps(chains)
        follows = ~firsts(record, minus)[1:]
        left = np.flatnonzero(follows & (after[1:] > after[:-1]))
        left = left[self._are_brackets(chains, gap, left)]
        # A chain that leads on to a nearer one is no end.
        alike, nearing = follows & (after[1:] == after[:-1]), np.diff(gap)
        is_end = np.ones(len(record), np.bool_)
        is_end[:-1] &= ~(alike & (after[1:] == 0) & (nearing < 0))
        is_end[1:] &= ~(alike & (after[1:] == 1) & (nearing > 0))
        is_end[left] = is_end[left + 1] = False
        ends = self._credible(chains, gap, np.flatnonzero(is_end))
        return self._examined(chains, gap, np.append(left, ends), np.append(left + 1, ends))

    def _by_strand(self, chains: Chains) -> Chains:
        """In a circle, the first chain of a strand comes again after the last."""
        rows = np.array(chains)[:, np.lexsort((chains.minus, chains.record))]
        if self._texts.circular:
            again = rows[:, firsts(rows[0], rows[4]) & (rows[5] == 1)]
            again[1:4] += self._lengths[again[0]]
            rows = np.hstack([rows, again])
            rows = rows[:, np.lexsort((rows[4], rows[0]))]
        return Chains(*rows)

    def _are_brackets(self, chains: Chains, gap: Ints, left: Ints) -> Ints:
        """Two chains must keep their distance, or be parted by one plain insertion or deletion."""
        right = left + 1
        shift, gaps = chains.site[right] - chains.site[left], gap[left] + gap[right]
        is_insertion = (shift > 0) & (shift <= _LONGEST_INSERTION) & (gaps <= _CLOSE)
        is_deletion = (shift < 0) & (chains.start[right] - chains.end[left] <= _CLOSE)
        # Short repeats side by side look like a long deletion.
        if is_deletion.any():
            needed = np.minimum(-shift // 8, _MOST_SUPPORT_NEEDED)
            beyond = chains.end[left], self._lengths[chains.record[left]] - chains.start[right]
            support = _support(chains, in_line=True)[[left, right]]
            needed = np.clip(np.array(beyond) // 3, needed // 8, needed)
            is_deletion &= (support >= needed).all(axis=0)
        return (np.abs(shift) <= _CLOSE // 10 + gaps // 5) | is_deletion | is_insertion

    def _credible(self, chains: Chains, gap: Ints, ends: Ints) -> Ints:
        """Keep the genome's nearest ends, if few known letters lie between them and the site."""
        if not len(ends):
            return ends
        side = 2 * self._genomes.of_record[chains.record] + (chains.after ^ chains.minus)
        nearest = np.full(side.max() + 1, gap.max())
        np.minimum.at(nearest, side, gap)
        ends = ends[gap[ends] <= nearest[side[ends]] + _CLOSE]
        support = _support(chains, in_line=False)[ends]
        allowed = np.minimum(_LEAST_UNEXPLAINED + 2 * support, _MOST_UNEXPLAINED)
        between = gap[ends]
        if not self._texts.circular:
            record, start, end, _, _, after, _ = chains.chosen(ends)
            between = np.minimum(between, np.where(after, start, self._lengths[record] - end))
        far = np.flatnonzero(between > allowed)
        record, start, end, _, _, after, _ = chains.chosen(ends[far])
        size = np.minimum(between[far], 4 * allowed[far])
        first = np.where(after, start - size, end)
        unexplained = np.zeros(len(ends), np.int64)
        known = known_letters(self._texts.searched.alphabet) != 0
        for rows, letters in self._texts.in_parts(Places(record, first, first + size, 0 * size)):
            counts = np.add.reduceat(known.take(letters.data), letters.offsets[:-1], dtype=np.int64)
            unexplained[far[rows]] = counts
        return ends[unexplained <= allowed]

    def _examined(self, chains: Chains, gap: Ints, left: Ints, right: Ints) -> Ints:
        """Classify the letters between two chains' estimates. An open end gives one chain twice."""
        length, is_bracket = self._length, left != right
        record, minus = chains.record[left], chains.minus[left]
        ours, theirs = chains.site[left], chains.site[right]
        low, high = np.minimum(ours, theirs), np.maximum(ours, theirs) + length
        low = np.where(is_bracket, np.maximum(low, chains.end[left]), low)
        high = np.where(is_bracket, np.maximum(low, np.minimum(high, chains.start[right])), high)
        start = np.maximum(low, np.minimum(np.where(gap[left] <= gap[right], ours, theirs), high))
        places = Places(record, start, start + length, minus)
        windows = Places(record, low - _SLACK, high + _SLACK, minus)
        k = k_of(self._pattern, self._options)
        is_cut_off = self._texts.overhanging(places) & ~is_bracket
        fits, unknown = np.zeros(len(record), np.bool_), np.zeros_like(record)
        fits[~is_cut_off], unknown[~is_cut_off] = could_match(
            self._texts, windows.chosen(~is_cut_off), self._pattern, self._options, k
        )
        site = np.where(fits & self._texts.overhanging(windows), TRUNCATED, MUTATED)
        site[fits & (unknown > 0)] = MASKED
        site[(ours - theirs > _SLACK) & (unknown >= _SHORTEST_GAP)] = MASKED
        site[is_cut_off] = TRUNCATED
        site[is_cut_off & ~self._may_be_missing(places)] = UNPLACED
        are_large = self._sizes.max() >= LARGE_GENOME
        longest = _LONGEST_DELETION_AMONG_LARGE if are_large else _LONGEST_DELETION
        lost = np.maximum(ours - theirs, (gap[left] + gap[right]) * is_bracket)
        site[(site == MUTATED) & (lost > longest)] = UNPLACED
        near = np.minimum(gap[left], gap[right])
        unsure = np.flatnonzero((site == MUTATED) & ~is_bracket)
        if len(unsure):
            flanks = self._references.near_flanks(places.chosen(unsure))
            other_side = np.arange(len(unsure)), 1 ^ chains.after[left[unsure]] ^ minus[unsure]
            is_fine = self._references.too_few_known(flanks)
            is_fine |= self._references.first_alike(flanks) != NONE
            site[unsure[~is_fine[other_side] | (near[unsure] > _CLOSE)]] = UNPLACED
        kind = np.where(site == MASKED, 0, np.where(is_bracket, 1, 2 + (site == MUTATED)))
        leeway = _SLACK + length // 2 + near // 10
        is_between = is_bracket & (site == MUTATED)  # no better place is known for a hit in there
        first = np.where(is_between, chains.end[left], low) - leeway
        last = np.where(is_between, chains.start[right], np.maximum(low, high - length)) + leeway
        rank = kind * _RANKS_PER_KIND + near
        rows = np.array([*places, site, rank, first, last, ours - start, theirs - ours])
        if self._texts.circular:
            rows[1:3] -= start - start % self._lengths[record]
        return rows[:, site != UNPLACED]

    def _may_be_missing(self, places: Places) -> Bools:
        """Mark the places beyond a record's end for which the genome lacks enough letters.

        A plasmid or a contig may end on letters that lie some way from the site in other genomes.
        If its genome is as long as theirs, nothing is missing, and the locus is absent.
        """
        sizes, of_record = self._sizes, self._genomes.of_record
        if self._genomes.assembly is not None and sizes.max() >= LARGE_GENOME:
            of_record = self._genomes.assembly  # a bacterium's plasmid goes with its chromosome
            sizes = np.bincount(of_record, sizes).astype(np.int64)
        genome = of_record[places.record]
        beyond = np.maximum(-places.start, places.end - self._lengths[places.record])
        whole = sizes[of_record[self._references.places().record]].max()
        lacks_letters = sizes[genome] <= whole - beyond // 2
        is_partial = lacks_letters | (np.bincount(of_record)[genome] == 1)
        is_large = sizes[genome] >= LARGE_GENOME
        is_partial[is_large] = sizes[genome[is_large]] < _NEARLY_WHOLE * whole
        return is_partial | (beyond <= _FAR_BEYOND)


def _support(chains: Chains, in_line: bool) -> Ints:
    """Add up the scores of neighbours on one side; if `in_line`, with only small indels between."""
    is_new = firsts(chains.record, chains.minus, chains.after)
    is_new[1:] |= in_line & (np.abs(np.diff(chains.site)) > _CLOSE)
    stretch = np.cumsum(is_new)
    return np.bincount(stretch, chains.score)[stretch].astype(np.int64)
