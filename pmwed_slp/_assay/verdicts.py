"""One verdict for each genome and assay."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Bools, Ints
from pmwed_slp._assay.genomes import Genomes, best_of_each, firsts
from pmwed_slp._assay.hit_tree import COST, RECORD, START
from pmwed_slp._assay.loci import hits_of
from pmwed_slp._assay.overview import Overviews
from pmwed_slp._assay.pairing import NO_PROBE, NO_PRODUCT, Pairing, Products
from pmwed_slp._assay.pcr import FORWARD, PROBE, REVERSE, Pcr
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
    verdict: AnyInts
    length: Ints  # or NO_VALUE
    site: Ints  # [role, genome]; NO_VALUE if the assay has no probe
    cost: Ints  # [role, genome]; NO_VALUE without a hit

    def chosen(self, marks: Bools) -> "Outcome":
        surveys = [[survey.chosen(marks) for survey in role] for role in self.surveys]
        by_genome = self.verdict[marks], self.length[marks]
        return Outcome(self.assay, surveys, *by_genome, self.site[:, marks], self.cost[:, marks])


def outcomes(pcr: Pcr, genomes: Genomes) -> Iterator[Outcome]:
    hints, overviews = pcr.hints(), Overviews(pcr.texts)
    for assay, roles in zip(pcr.assays, pcr.loci(), strict=True):
        surveys = [
            [
                Survey(
                    pcr.texts, genomes, oligo, pcr.options, loci, overviews, doubts_weak_hits=True
                )
                for oligo, loci in zip(oligos.values(), role, strict=True)
            ]
            for oligos, role in zip(assay[1:], roles, strict=True)
        ]
        outcome = _outcome(pcr, genomes, assay, surveys)
        if (outcome.length == NO_VALUE).all():
            hints.examine(assay, roles)
        yield outcome
    hints.report()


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

    Among equals, the first with a known mismatch is taken, or else the first. Products are listed
    for one start in each genome at a time, and only for starts that reach the genome's least cost.
    """
    hits = [hits_of([it.loci for it in role]) for role in surveys]
    pairing, fields = pcr.pairing(*hits), len(Products._fields)
    least = pairing.least_costs(with_probe=bool(surveys[PROBE]))
    genome = genomes.of_record[pairing.left[RECORD]]
    lowest = np.full(len(genomes.names), NO_PRODUCT)
    np.minimum.at(lowest, genome, least)
    waiting = (least == lowest[genome]) & (least < NO_PRODUCT)
    start = np.cumsum(firsts(pairing.left[RECORD], pairing.left[START]))  # numbers the starts
    listing = _preferring_mutated_probes(pcr, surveys, hits)
    best, is_first_round = np.zeros((fields + len(surveys), 0), np.int64), True
    while waiting.any():
        earliest = np.full(len(lowest), len(start))
        np.minimum.at(earliest, genome[waiting], start[waiting])
        wanted = waiting & (start == earliest[genome])
        for products in (listing or pairing).products(wanted):
            if listing:
                products = products._replace(probe_cost=products.probe_cost // 2)
            rows = _with_sites(products, surveys, lowest[genomes.of_record[products.record]])
            best = np.hstack([best, rows])
            is_unsure = (best[fields:] != MUTATED).all(axis=0)
            best = best.take(best_of_each(genomes.of_record[best[RECORD]], is_unsure), axis=1)
        is_settled = genomes.holding(best[RECORD, (best[fields:] == MUTATED).any(axis=0)])
        waiting &= ~wanted & ~is_settled[genome] & (least > 0)
        if is_first_round and waiting.any():
            waiting &= _least_if_mutated(pcr, surveys, hits) == least
        is_first_round = False
    return Products(*best[:fields]), best[fields:]


def _preferring_mutated_probes(pcr: Pcr, surveys: Surveys, hits: list[Ints]) -> Pairing | None:
    """Return a pairing that breaks ties among probes, if a record has several inexact ones.

    A probe costs twice as much there, and 1 more unless a known letter differs.
    """
    probes = hits[PROBE].copy()
    if np.bincount(probes[RECORD, probes[COST] > 0]).max(initial=0) < 2:
        return None
    sites = _sites_of(surveys[PROBE], np.arange(probes.shape[1]))
    probes[COST] = 2 * probes[COST] + (sites != MUTATED)
    return pcr.pairing(hits[FORWARD], hits[REVERSE], probes)


def _with_sites(products: Products, surveys: Surveys, lowest: Ints) -> Ints:
    """Return as rows the whole products of the lowest cost, with each role's site below them."""
    total = products.forward_cost + products.reverse_cost + np.maximum(products.probe_cost, 0)
    is_whole = (products.probe != NO_PROBE) | (not surveys[PROBE])
    rows = np.array(products).compress(is_whole & (total == lowest), axis=1)
    return np.vstack([rows, *map(_sites_of, surveys, rows[-3:])])


def _sites_of(role: Sequence[Survey], hits: Ints) -> Ints:
    sites = np.full(len(hits), INTACT)
    for survey, which, rows in _by_oligo(role, hits):
        sites[which] = survey.sites_of(rows)
    return sites


def _least_if_mutated(pcr: Pcr, surveys: Surveys, hits: list[Ints]) -> Ints:
    """Return each left end's least cost among the products with a known mismatch in some role."""
    least = []
    for number, role in enumerate(surveys):
        if role:
            only = [it.copy() for it in hits]
            sites = _sites_of(role, np.arange(hits[number].shape[1]))
            only[number][COST, sites != MUTATED] = NO_PRODUCT
            least.append(pcr.pairing(*only).least_costs(bool(surveys[PROBE])))
    return np.min(least, axis=0)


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
