"""Each motif's k for a p-value, worked out only as closely as a text needs."""

import dataclasses
from collections.abc import Mapping
from fractions import Fraction

from pmwed_slp._alphabets import DNA
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._costs.motifs import Motif
from pmwed_slp._costs.significance import bounds_on_k
from pmwed_slp._errors import LimitError
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern


def thresholds(
    motifs: Mapping[str, Motif], p_value: Fraction, text: Searchable | None, options: Options
) -> dict[str, int]:
    """Return each motif's k or, given a text, a k that has the same hits in it."""
    options = dataclasses.replace(options, report="fragments", best=False)
    narrowing = {name: bounds_on_k(motif.costs, p_value) for name, motif in motifs.items()}
    found: dict[str, int] = {}
    while narrowing:
        lows, highs = {}, {}
        for name, bounds in narrowing.items():
            try:
                found[name], high = next(bounds)
            except LimitError as error:
                raise LimitError(f"the motif {name!r} is too long: {error}") from None
            if found[name] < high:
                lows[name], highs[name] = map(motifs[name].profile, (found[name], high))
        unsettled = list(lows)
        if text is not None and unsettled:
            ours = ([Pattern.of(*it, DNA) for it in each.items()] for each in (lows, highs))
            counts = zip(lows, *(text.counts(each, options) for each in ours), strict=True)
            unsettled = [name for name, fewer, more in counts if fewer < more]
        narrowing = {name: narrowing[name] for name in unsettled}
    return found
