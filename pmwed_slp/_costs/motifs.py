"""A matrix of counts as a profile: each letter costs the bits that it loses against the best."""

import math
from collections.abc import Sequence

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._costs.profile import Positions, Pricing, Profile

_BASES = (b"A", b"C", b"G", b"T")
_PSEUDOCOUNT = 0.25


def motif_profile(columns: Sequence[Sequence[float]]) -> Profile:
    letters = b"".join(_BASES[counts.index(max(counts))] for counts in columns)
    return Profile._of(letters, Positions([_pricing(counts) for counts in columns]))


def base_costs(positions: Positions | None) -> Ints:
    """Return a motif's costs as [position, base], in millionths, and without a PAM."""
    assert positions is not None
    listed = [each.listed for each in positions.of_letters if each.knows_only_bases]
    return np.array([[cost for _, cost in position] for position in listed], np.int64)


def _pricing(counts: Sequence[float]) -> Pricing:
    best = max(counts) + _PSEUDOCOUNT  # the column's total drops out of a difference of scores
    lost = [round(MILLION * math.log2(best / (count + _PSEUDOCOUNT))) for count in counts]
    return Pricing(listed=tuple(zip(_BASES, lost, strict=True)), knows_only_bases=True)
