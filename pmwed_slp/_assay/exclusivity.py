"""How near an assay comes to the genomes that it should not detect."""

import dataclasses
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._assay.pcr import Pcr, patterns_of
from pmwed_slp._assay.targets import Targets
from pmwed_slp._assay.verdicts import MISMATCHED, Outcome
from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._search.pattern import Pattern

LEAST_IDENTITY = 80  # percent; a large genome has that for most oligos by chance


class Neighbour(NamedTuple):
    """The genomes of one group that are no targets."""

    group: str | None
    counts: Ints  # by verdict
    identities: list[float | None]  # of each oligo's nearest match; None below LEAST_IDENTITY

    @property
    def detected(self) -> int:
        return int(self.counts[: MISMATCHED + 1].sum())


def neighbours(pcr: Pcr, outcome: Outcome, targets: Targets, of_record: Ints) -> list[Neighbour]:
    """Return the detected groups first, and then the nearest."""
    if targets.marks.all():
        return []
    groups, oligos = targets.others, patterns_of([outcome.assay])
    counts = groups.tally(outcome.verdict, ~targets.marks)
    # Targets, and records of no reported genome, go to a last group that is not read.
    unread = len(groups.names)
    group = np.append(np.where(targets.marks, unread, groups.of_genome), unread)[of_record]
    identity = np.zeros((unread + 1, len(oligos)))
    plain = [
        Pattern(it.name, bytes(it), k=len(it) * (100 - LEAST_IDENTITY) // 100 * MILLION)
        for it in oligos
    ]
    options = dataclasses.replace(
        pcr.options, k=0, costs=None, best=True, engine="auto", max_mismatches=None, max_gaps=None
    )
    for batch in pcr.texts.searched.rows(plain, options):
        percent = 100 - 100 * (batch.cost // MILLION) / len(oligos[batch.pattern])
        np.maximum.at(identity[:, batch.pattern], group[batch.record], percent)
    found = [
        Neighbour(name, own, [round(it, 1) or None for it in percents])
        for name, own, percents in zip(groups.names, counts, identity.tolist(), strict=False)
        if own.any()
    ]
    return sorted(found, key=lambda it: (-it.detected, -sum(filter(None, it.identities))))
