"""All primers in one tube: any two may give a product, and so may one with itself."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._assay.excerpts import Texts
from pmwed_slp._assay.hit_tree import END, MINUS, RECORD, START
from pmwed_slp._assay.loci import hits_of, rows_between
from pmwed_slp._assay.pairing import NO_HITS, Pairing, Products
from pmwed_slp._assay.pcr import FORWARD, PROBE, REVERSE, Pcr


class Primer(NamedTuple):
    name: str
    uses: set[tuple[int, int]]  # the assays that have it, by number, each with its role there
    plus: Ints  # its hits on each strand
    minus: Ints


class Multiplex:
    """Stands in for a Pcr. Its "assays" are the pairs of primers that may have a product."""

    def __init__(self, pcr: Pcr) -> None:
        self._pcr = pcr
        self.texts: Texts = pcr.texts
        primers, self._probes = _primers_and_probes(pcr)
        self.pairs = list(self._within_reach(primers))
        self.names = [f"{left.name}+{right.name}" for left, right in self.pairs]

    def pairing(self, left: Primer, right: Primer) -> Pairing:
        return self._pcr.pairing(left.plus, right.minus, self._probes)

    def products(self) -> Iterator[tuple[int, Products]]:
        """Yield the products in output order, with their pair's number."""
        for number, pair in enumerate(self.pairs):
            for products in self.pairing(*pair).products():
                yield number, products

    def _within_reach(self, primers: list[Primer]) -> Iterator[tuple[Primer, Primer]]:
        """Yield the pairs with hits near each other, so that the many others need no pairing."""
        rights = np.hstack([NO_HITS, *(it.minus for it in primers)])
        owner = np.arange(len(primers)).repeat([it.minus.shape[1] for it in primers])
        record, end = rights[RECORD], rights[END]
        if self.texts.circular:
            end = np.append(end, end + self.texts.searched.records.lengths[record])
            record, owner = np.tile(record, 2), np.tile(owner, 2)
        order = np.lexsort((end, record))
        record, end, owner = record[order], end[order], owner[order]
        for left in primers:
            start = left.plus[START]
            reach = np.minimum(self._pcr.max_length, end.max(initial=0))
            first, last = rows_between(record, end, left.plus[RECORD], start, start + reach)
            opened, closed = (np.bincount(at, minlength=len(end) + 1) for at in (first, last))
            for right in np.unique(owner[np.cumsum(opened - closed)[:-1] > 0]).tolist():
                yield left, primers[right]


def are_partners(left: Primer, right: Primer) -> bool:
    """Tell whether some assay has the two as its forward and its reverse primer."""
    return any((assay, FORWARD + REVERSE - role) in right.uses for assay, role in left.uses)


def _primers_and_probes(pcr: Pcr) -> tuple[list[Primer], Ints]:
    """A primer that assays share counts once. Different primers of one name get #2, #3."""
    primers: dict[tuple[str, bytes], Primer] = {}
    uses: dict[bytes, set[tuple[int, int]]] = {}
    probes, seen = [NO_HITS], Counter[str]()
    for number, (assay, roles) in enumerate(zip(pcr.assays, pcr.loci(), strict=True)):
        probes.append(hits_of(roles[PROBE]))
        for role, oligos in ((FORWARD, assay.forward), (REVERSE, assay.reverse)):
            for (name, oligo), loci in zip(oligos.items(), roles[role], strict=True):
                letters, hits = bytes(oligo), hits_of([loci])
                uses.setdefault(letters, set()).add((number, role))
                if (name, letters) not in primers:
                    seen[name] += 1
                    shown = name if seen[name] == 1 else f"{name}#{seen[name]}"
                    strands = (hits.compress(hits[MINUS] == it, axis=1) for it in (0, 1))
                    primers[name, letters] = Primer(shown, uses[letters], *strands)
    return list(primers.values()), np.hstack(probes)
