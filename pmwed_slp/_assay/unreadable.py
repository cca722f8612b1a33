"""Is a genome without a product `unknown`, or has it `failed`?

A masked or truncated site is *unreadable*. Such sites are paired along with the real hits. If that
gives a product, the genome cannot be judged. Nor can it if both primers' sites are unreadable, or
if its contigs break between them.
"""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import AnyInts, Bools, Ints
from pmwed_slp._assay.chance import beyond_chance, evidence
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.hit_tree import COST, END, MINUS, RECORD, START
from pmwed_slp._assay.loci import Loci, hits_of, loci_of_each
from pmwed_slp._assay.lower_bound_costs import could_match, k_of, known_letters
from pmwed_slp._assay.pairing import NO_PROBE, Products
from pmwed_slp._assay.pcr import FORWARD, MOST_HITS, PROBE, REVERSE, Pcr
from pmwed_slp._assay.placing import MASKED, TRUNCATED, UNPLACED, Placements
from pmwed_slp._assay.survey import NO_HIT, Survey
from pmwed_slp._costs import FORBIDDEN, Costs
from pmwed_slp._search.pattern import Pattern

USUAL_LENGTH = 500  # of a product, where no genome shows it
_UNREADABLE = FORBIDDEN  # the cost of such a site, so that any real hit comes first
_LETTERS_PER_EDIT = 5  # in the search for look-alikes
_GAP_OPEN = 4
_CHEAP_GAPS = Costs(substitution=4, insertion=1, deletion=1, gap_open=_GAP_OPEN)
_LEAST_KEPT, _LONGEST_GAP = 15, 16  # letters of a probe, in a look-alike with a long gap
_SAMPLES, _MOST_KNOWN = 40, 4  # a record is blank if at most 4 of 40 sampled letters are known

Surveys = Sequence[Sequence[Survey]]  # an assay's, by role


def place_by_look_alikes(pcr: Pcr, surveys: Surveys) -> None:
    """Place the oligos that have no references, by look-alikes that would give a product.

    That product must be one that chance does not explain.
    """
    hitless = [it for role in surveys for it in role if not it.has_references]
    _learn_from_products(
        pcr, surveys, {it: _look_alikes(it, len(it.pattern) // _LETTERS_PER_EDIT) for it in hitless}
    )
    # Every genome may have the same long deletion under a probe. The primers show where to look.
    if all(any(it.has_references for it in surveys[role]) for role in (FORWARD, REVERSE)):
        gapped = {
            it: _look_alikes(it, _GAP_OPEN + min(spare, _LONGEST_GAP), _CHEAP_GAPS)
            for it in surveys[PROBE]
            if not it.has_references and (spare := len(it.pattern) - _LEAST_KEPT) > 0
        }
        _learn_from_products(pcr, surveys, gapped)


def _learn_from_products(pcr: Pcr, surveys: Surveys, loose: dict[Survey, Loci]) -> None:
    if not loose:
        return
    loci = [[loose.get(it, it.loci) for it in role] for role in surveys]
    used = [np.zeros(sum(map(len, role)), np.bool_) for role in loci]
    pairing = pcr.pairing(*map(hits_of, loci))
    bits = [  # by role; the last entry serves NO_PROBE
        np.concatenate([*map(evidence, [it.pattern for it in role], own), [0]])
        for role, own in zip(surveys, loci, strict=True)
    ]
    genomes = surveys[FORWARD][0].genomes
    # The shortest products use the same hits as all do, but for ties among probes.
    for products in pairing.shortest_products() if pairing.is_dense else pairing.products():
        total = bits[FORWARD][products.forward] + bits[REVERSE][products.reverse]
        total += np.maximum(0, bits[PROBE][products.probe])
        sizes = genomes.sizes(pcr.texts.searched.records)[genomes.of_record[products.record]]
        is_real = beyond_chance(total, sizes, products.end - products.start)
        products = Products(*(column[is_real] for column in products))
        used[FORWARD][products.forward] = used[REVERSE][products.reverse] = True
        used[PROBE][products.probe[products.probe != NO_PROBE]] = True
    for role, marks, own in zip(surveys, used, loci, strict=True):
        for survey, part in zip(role, np.split(marks, np.cumsum([*map(len, own)])), strict=False):
            if survey in loose and part.any():
                survey.learn_from(loose[survey].chosen(np.flatnonzero(part)))


def _look_alikes(survey: Survey, k: int, costs: Costs | None = None) -> Loci:
    loose = dataclasses.replace(
        survey.options, k=k, costs=costs, engine="auto", max_mismatches=None, max_gaps=None
    )
    pattern = Pattern("look-alike", bytes(survey.pattern))
    [loci] = loci_of_each(survey.texts.searched, [pattern], loose, MOST_HITS)
    return loci or Loci([])


def might_amplify(pcr: Pcr, surveys: Surveys, wanted: Bools, usual_length: int) -> Bools:
    """Mark the wanted genomes that might have a product if all their letters were known."""
    genomes = surveys[FORWARD][0].genomes
    sites = [_sites(role, [it.placements for it in role], wanted) for role in surveys]
    for role, partner in ((FORWARD, REVERSE), (REVERSE, FORWARD)):
        for survey in surveys[role]:
            if not survey.has_references:
                guessed = _possible_sites(survey, _facing(pcr, sites[partner], len(survey.pattern)))
                sites[role] = np.hstack([sites[role], guessed])
    for survey in surveys[PROBE]:
        if survey.has_references:
            continue
        for products in pcr.pairing(*sites).longest_products():
            for minus in (products.minus, 1 - products.minus):
                _possible_sites(survey, Places(*products[:3], minus))
    unreadable = _by_role(surveys, lambda it: _is_unreadable(it.site))
    has_hit = _by_role(surveys, lambda it: it.row != NO_HIT)
    possible = wanted & (unreadable | has_hit).all(axis=0)
    found = possible & (unreadable & ~has_hit)[[FORWARD, REVERSE]].all(axis=0)
    found |= possible & _are_split(pcr.texts, genomes, sites, usual_length)
    found |= _have_product(pcr, genomes, sites, unreadable[PROBE])
    if (rest := possible & ~found).any():  # an oligo with a hit may have a second, unreadable site
        sites = [_sites(role, [it.place(rest) for it in role], rest) for role in surveys]
        found |= _have_product(pcr, genomes, sites, unreadable[PROBE])
    unseen = (unreadable | has_hit | _by_role(surveys, lambda it: it.site == UNPLACED)).all(axis=0)
    return found | _are_blank(pcr.texts, genomes, wanted & unseen & ~possible & ~found)


def _by_role(surveys: Surveys, marks: Callable[[Survey], Bools]) -> Bools:
    """Mark [role, genome] if any of the role's oligos does, or if the assay has none."""
    found = np.ones((len(surveys), len(surveys[FORWARD][0].site)), np.bool_)
    for number, role in enumerate(surveys):
        if role:
            found[number] = np.any([marks(survey) for survey in role], axis=0)
    return found


def _is_unreadable(site: AnyInts) -> Bools:
    return (site == MASKED) | (site == TRUNCATED)


def _sites(role: Sequence[Survey], placements: Sequence[Placements], wanted: Bools) -> Ints:
    """Return a role's hits and its unreadable sites in the wanted genomes."""
    parts = [hits_of([survey.loci for survey in role])]
    for placed in placements:
        parts.append(_as_hits(placed.chosen(_is_unreadable(placed.site)).places))
    hits = np.hstack(parts)
    return hits.compress(wanted[role[0].genomes.of_record[hits[RECORD]]], axis=1) if role else hits


def _as_hits(places: Places) -> Ints:
    return np.array([*places, np.full(len(places.record), _UNREADABLE)])


def _facing(pcr: Pcr, hits: Ints, length: int) -> Places:
    """Return where the other primer would lie. At least half of it must be in the record."""
    record, start, end, minus, _ = hits.compress(hits[COST] < _UNREADABLE, axis=1)
    reach = min(pcr.max_length, USUAL_LENGTH)
    start, end = np.where(minus, [end - reach, end], [start, start + reach])
    lengths = pcr.texts.searched.records.lengths[record]
    if pcr.texts.circular:
        size = np.minimum(reach, lengths)
        start = np.where(minus, end - size, start) % lengths
        return Places(record, start, start + size, 1 - minus)
    start, end = np.maximum(start, -(length // 2)), np.minimum(end, lengths + length // 2)
    return Places(record, start, end, 1 - minus)


def _possible_sites(survey: Survey, windows: Places) -> Ints:
    """Return as hits the windows that could hold an oligo whose flanks are not known."""
    windows = windows.chosen(windows.end > windows.start)
    k = k_of(survey.pattern, survey.options)
    fits, unknown = could_match(survey.texts, windows, survey.pattern, survey.options, k)
    windows, masked = windows.chosen(fits), unknown[fits] > 0
    survey.site[survey.genomes.of_record[windows.record]] = np.where(masked, MASKED, TRUNCATED)
    return _as_hits(windows)


def _have_product(pcr: Pcr, genomes: Genomes, sites: list[Ints], needs_no_probe: Bools) -> Bools:
    """Mark the genomes in which a real primer site has a product if unreadable sites count."""
    # Let an unreadable primer site cost 1 and all else 0, so that only two of those add up to 2.
    forward, reverse, probes = (np.vstack([it[:COST], it[COST] >= _UNREADABLE]) for it in sites)
    probes[COST] = 0
    pairing = pcr.pairing(forward, reverse, probes)
    record = pairing.left[RECORD]
    is_optional = needs_no_probe[genomes.of_record[record]]
    least = np.where(is_optional, pairing.least_costs(False), pairing.least_costs(True))
    return genomes.holding(record[least < 2])


def _are_split(texts: Texts, genomes: Genomes, sites: list[Ints], usual_length: int) -> Bools:
    """Mark the genomes whose primers each run off another record, within a product's length."""
    least, most = np.full((2, 2, len(genomes.names)), [[[len(genomes.of_record)]], [[-1]]])
    for role in (FORWARD, REVERSE):
        hits = sites[role]
        lengths = texts.searched.records.lengths[hits[RECORD]]
        to_end = np.where(hits[MINUS], hits[END], lengths - hits[START])
        records = hits[RECORD, (to_end < usual_length) & (not texts.circular)]
        np.minimum.at(least[role], genomes.of_record[records], records)
        np.maximum.at(most[role], genomes.of_record[records], records)
    return (most.min(axis=0) >= 0) & (least.min(axis=0) < most.max(axis=0))


def _are_blank(texts: Texts, genomes: Genomes, wanted: Bools) -> Bools:
    """Mark those of the wanted genomes that have next to no known letters, judged by a sample."""
    blank = np.flatnonzero(wanted[genomes.of_record])
    for samples in (_MOST_KNOWN + 1, _SAMPLES):  # the first, small sample rules out nearly all
        lengths = texts.searched.records.lengths[blank]
        at = (lengths[:, None] * (np.arange(samples) / samples)).astype(np.int64).ravel()
        letters = texts.letters(Places(blank.repeat(samples), at, at + 1, 0 * at)).data
        known = np.count_nonzero(known_letters(DNA)[letters].reshape(-1, samples), axis=1)
        blank = blank[known <= _MOST_KNOWN]
    is_blank = np.zeros(len(genomes.of_record), np.bool_)
    is_blank[blank] = True
    return wanted & ~genomes.holding(np.flatnonzero(~is_blank))
