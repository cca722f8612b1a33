"""A matrix of counts as a profile: each letter costs the bits that it loses against the best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._costs.end_weights import EndWeights
from pmwed_slp._costs.profile import Positions, Pricing, Profile

_BASES = (b"A", b"C", b"G", b"T")
_PSEUDOCOUNT = 0.25


class Motif(NamedTuple):
    letters: bytes
    positions: Positions
    costs: Ints  # [position, base], in millionths; without the PAM

    @classmethod
    def of(cls, columns: Sequence[Sequence[float]], ends: EndWeights) -> "Motif":
        letters = b"".join(_BASES[counts.index(max(counts))] for counts in columns)
        pricings = ends.weighted([_pricing(counts) for counts in columns])
        costs = np.array([[cost for _, cost in pricing.listed] for pricing in pricings], np.int64)
        return cls(ends.joined(letters), ends.positions(pricings), costs)

    def profile(self, k: int | None = None) -> Profile:
        return Profile._of(self.letters, self.positions, k)


def _pricing(counts: Sequence[float]) -> Pricing:
    best = max(counts) + _PSEUDOCOUNT  # the column's total drops out of a difference of scores
    lost = [round(MILLION * math.log2(best / (count + _PSEUDOCOUNT))) for count in counts]
    return Pricing(listed=tuple(zip(_BASES, lost, strict=True)), knows_only_bases=True)
