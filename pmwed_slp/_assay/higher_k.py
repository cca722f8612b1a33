"""Without -k, one changed letter fails an assay. What would a usual k show?"""

import dataclasses

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.hit_tree import RECORD
from pmwed_slp._assay.loci import hits_of
from pmwed_slp._assay.pairing import NO_PRODUCT
from pmwed_slp._assay.pcr import Pcr
from pmwed_slp._assay.placing import UNPLACED
from pmwed_slp._assay.verdicts import FAILED, NO_VALUE, Outcome
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._oligos import Assay

USUAL_K = 3
_MOST_NAMED = 4


class HigherK:
    """Collects the assays that fail although a site is there, and searches those again."""

    def __init__(self, pcr: Pcr, of_record: Ints) -> None:
        self._pcr, self._of_record = pcr, of_record
        self._failing: list[tuple[Assay, Bools]] = []

    def examine(self, outcome: Outcome) -> None:
        failed = outcome.verdict == FAILED
        if not np.isin(outcome.site[:, failed], (UNPLACED, NO_VALUE)).all():
            self._failing.append((outcome.assay, failed))

    def remark(self) -> str | None:
        if not self._failing:
            return None
        try:
            gains = sorted(self._gains(), key=lambda it: -it[1])
        except (UsageError, LimitError):  # these costs or oligos do not allow that k
            return None
        parts = [f"{name}, {gain:,} of {failed:,}" for name, gain, failed in gains if gain]
        if not parts:
            return None
        more = f"; and some for {len(parts) - _MOST_NAMED:,} more" * (len(parts) > _MOST_NAMED)
        return (
            f"without -k, a single mismatch fails an assay. With -k {USUAL_K}, these failed "
            f"genomes would be mismatched instead: {'; '.join(parts[:_MOST_NAMED])}{more}"
        )

    def _gains(self) -> list[tuple[str, int, int]]:
        """Return each assay's name, the failed genomes that get a product, and all that failed."""
        first, gains = self._pcr, []
        options = dataclasses.replace(first.options, k=USUAL_K)
        assays = [assay for assay, _ in self._failing]
        pcr = Pcr(
            first.texts.searched,
            assays,
            options,
            first.max_length,
            gapless_first=first.gapless_first,
        )
        for (assay, failed), roles in zip(self._failing, pcr.loci(), strict=True):
            pairing = pcr.pairing(*map(hits_of, roles))
            has_product = pairing.least_costs(bool(assay.probes)) < NO_PRODUCT
            genomes = np.unique(self._of_record[pairing.left[RECORD, has_product]])
            gains.append((assay.name, int(failed[genomes[genomes >= 0]].sum()), int(failed.sum())))
        return gains
