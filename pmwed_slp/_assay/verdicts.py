"""One verdict for each genome and assay."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._assay.genomes import Genomes, best_of_each
from pmwed_slp._assay.pairing import NO_PROBE, Products
from pmwed_slp._assay.pcr import PROBE, Pcr, hits_of
from pmwed_slp._assay.placing import INTACT, MUTATED, SITES, UNPLACED
from pmwed_slp._assay.survey import NO_HIT, Survey
from pmwed_slp._assay.unreadable import USUAL_LENGTH, Surveys, might_amplify, place_by_look_alikes
from pmwed_slp._oligos import Assay

VERDICTS = ("perfect", "mismatched", "unknown", "failed")
PERFECT, MISMATCHED, UNKNOWN, FAILED = range(4)
NO_VALUE = NO_PROBE


class Outcome(NamedTuple):
    """The arrays have an entry per genome. They describe its cheapest product, if it has one."""

    assay: Assay
    surveys: Surveys
    verdict: Ints
    length: Ints  # or NO_VALUE
    site: Ints  # [role, genome]; NO_VALUE if the assay has no probe
    cost: Ints  # [role, genome]; NO_VALUE without a hit


def outcomes(pcr: Pcr, genomes: Genomes) -> Iterator[Outcome]:
    for assay, roles in zip(pcr.assays, pcr.loci(), strict=True):
        surveys = [
            [
                Survey(pcr.texts, genomes, oligo, pcr.options, loci)
                for oligo, loci in zip(oligos.values(), role, strict=True)
            ]
            for oligos, role in zip(assay[1:], roles, strict=True)
        ]
        yield _outcome(pcr, genomes, assay, surveys)


def _outcome(pcr: Pcr, genomes: Genomes, assay: Assay, surveys: Surveys) -> Outcome:
    place_by_look_alikes(pcr, surveys)
    products, sites = _cheapest_products(pcr, genomes, surveys)
    genome = genomes.of_record[products.record]
    verdict = np.full(len(genomes.names), FAILED, np.int8)
    verdict[genome] = np.where((sites == MUTATED).any(axis=0), MISMATCHED, UNKNOWN)
    verdict[genome[(sites == INTACT).all(axis=0)]] = PERFECT
    length = np.full(len(verdict), NO_VALUE)
    length[genome] = products.end - products.start
    if len(genome) < len(verdict):
        usual = int(np.median(length[genome])) if len(genome) else USUAL_LENGTH
        verdict[might_amplify(pcr, surveys, verdict == FAILED, usual)] = UNKNOWN
    site, cost = np.full((2, len(surveys), len(verdict)), NO_VALUE)
    for number, role in enumerate(surveys):
        if role:
            for survey, _, rows in _by_oligo(role, products[-3:][number]):
                survey.adopt(rows)
            site[number], cost[number] = _best_of_role(role)
            site[number, genome], cost[number, genome] = sites[number], products[4:7][number]
    return Outcome(assay, surveys, verdict, length, site, cost)


def _cheapest_products(pcr: Pcr, genomes: Genomes, surveys: Surveys) -> tuple[Products, Ints]:
    """Return each genome's cheapest product that has every oligo, and [role, product] its sites.

    Among equals, one with a known mismatch is preferred to one that has only unknown letters.
    """
    fields = len(Products._fields)
    best = np.zeros((fields + len(surveys), 0), np.int64)
    for batch in pcr.pair(*(hits_of([it.loci for it in role]) for role in surveys)):
        rows = np.array(batch)
        if surveys[PROBE]:
            rows = rows.compress(batch.probe != NO_PROBE, axis=1)
        genome, total = genomes.of_record[rows[0]], _total(rows)
        least = np.full(len(genomes.names), total.max(initial=0))
        np.minimum.at(least, genome, total)
        rows = rows.compress(total == least[genome], axis=1)
        sites = np.full((len(surveys), rows.shape[1]), INTACT)
        for role, own, hits in zip(surveys, sites, rows[-3:], strict=True):
            for survey, which, own_rows in _by_oligo(role, hits):
                own[which] = survey.sites_of(own_rows)
        best = np.hstack([best, np.vstack([rows, sites])])
        is_unsure = (best[fields:] != MUTATED).all(axis=0)
        best = best.take(best_of_each(genomes.of_record[best[0]], _total(best), is_unsure), axis=1)
    return Products(*best[:fields]), best[fields:]


def _total(rows: Ints) -> Ints:
    products = Products(*rows[: len(Products._fields)])
    return products.forward_cost + products.reverse_cost + np.maximum(products.probe_cost, 0)


def _by_oligo(role: Sequence[Survey], hits: Ints) -> Iterator[tuple[Survey, Ints, Ints]]:
    """Split hits numbered through a role: yield each oligo, which hits are its, and their rows."""
    first = 0
    for survey in role:
        which = np.flatnonzero((hits >= first) & (hits < first + len(survey.loci)))
        yield survey, which, hits[which] - first
        first += len(survey.loci)


def _best_of_role(role: Sequence[Survey]) -> tuple[Ints, Ints]:
    """Return each genome's site and cost: of the cheapest hit, or else of an unreadable site."""
    site = np.full(len(role[0].site), UNPLACED)
    cost = np.full(len(site), NO_VALUE)
    rank = np.arange(len(SITES))
    rank[[MUTATED, UNPLACED]] += len(SITES)
    for survey in role:
        own = np.append(survey.loci.cost, NO_VALUE)[survey.row]
        is_cheaper = (survey.row != NO_HIT) & ((cost == NO_VALUE) | (own < cost))
        is_better = (cost == NO_VALUE) & (rank[survey.site] < rank[site])
        site, cost = np.where(is_cheaper | is_better, [survey.site, own], [site, cost])
    return site, cost
