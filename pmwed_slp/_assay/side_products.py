"""Products that nobody designed: further ones of an assay, and those of primers in one tube."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.genomes import best_of_each
from pmwed_slp._assay.loci import hits_of
from pmwed_slp._assay.multiplex import Multiplex, are_partners
from pmwed_slp._assay.pairing import NO_PROBE, Pairing, Products
from pmwed_slp._assay.pcr import Pcr
from pmwed_slp._assay.verdicts import NO_VALUE, Outcome

_SAME_PLACE = 8  # letters by which two alignments at one site may differ


class SideProduct(NamedTuple):
    name: str  # of the assay, or LEFT+RIGHT
    length: int
    has_probe: bool
    cost: int  # the least that both primers cost together, in millionths
    genomes: int


def extra_products(
    pcr: Pcr, outcome: Outcome, targets: Bools, of_record: Ints
) -> list[SideProduct]:
    """Return all but each genome's intended product, by length, the cheapest first."""
    hits = (hits_of([it.loci for it in role]) for role in outcome.surveys)
    products = _distinct(pcr.pairing(*hits), of_record)
    genome, length = of_record[products.record], products.end - products.start
    is_extra = np.ones(len(genome), np.bool_)
    cost = products.forward_cost + products.reverse_cost
    is_unlike = np.abs(length - outcome.length[genome]) > _SAME_PLACE
    intended = best_of_each(genome, is_unlike.astype(np.int64), cost)
    is_extra[intended[(targets | (outcome.length != NO_VALUE))[genome[intended]]]] = False
    found = _by_length(outcome.assay.name, Products(*(it[is_extra] for it in products)), of_record)
    return sorted(found, key=lambda it: it.cost)


def cross_products(pcr: Pcr, of_record: Ints) -> list[SideProduct]:
    """Return the commonest product of each pair of primers that no assay has, commonest first."""
    tube, found = Multiplex(pcr), list[SideProduct]()
    for name, pair in zip(tube.names, tube.pairs, strict=True):
        if not are_partners(*pair):
            found += _by_length(name, _distinct(tube.pairing(*pair), of_record), of_record)[:1]
    return sorted(found, key=lambda it: (-it.genomes, it.length))


def _distinct(pairing: Pairing, of_record: Ints) -> Products:
    """Return the products in reported genomes, each place once. Of a repeat, only the shortest."""
    batches = pairing.shortest_products() if pairing.is_dense else pairing.products()
    rows = np.hstack([np.zeros((len(Products._fields), 0), np.int64), *map(np.array, batches)])
    products = Products(*rows)
    is_new = np.ones(len(products.record), np.bool_)
    moved = np.maximum(np.abs(np.diff(products.start)), np.abs(np.diff(products.end)))
    is_new[1:] = (np.diff(products.record) != 0) | (moved > _SAME_PLACE)
    best = best_of_each(np.cumsum(is_new), products.forward_cost + products.reverse_cost)
    return Products(*rows[:, best[of_record[products.record[best]] >= 0]])


def _by_length(name: str, products: Products, of_record: Ints) -> list[SideProduct]:
    kind = 2 * (products.end - products.start) + (products.probe != NO_PROBE)
    cost = products.forward_cost + products.reverse_cost
    cheapest = best_of_each(kind, cost)
    pairs = np.unique(np.array([kind, of_record[products.record]]), axis=1)
    genomes = np.unique(pairs[0], return_counts=True)[1]
    columns = kind[cheapest].tolist(), cost[cheapest].tolist(), genomes.tolist()
    found = [
        SideProduct(name, own // 2, bool(own % 2), least, count)
        for own, least, count in zip(*columns, strict=True)
    ]
    return sorted(found, key=lambda it: (-it.genomes, it.cost, it.length))
