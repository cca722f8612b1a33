"""From the options that price edits to a `Costs`."""

from typing import Any

from pmwed_slp._costs import Costs
from pmwed_slp._errors import UsageError

_PRICES = ["substitution", "transition", "insertion", "deletion", "indel"]


def costs_of(settings: dict[str, Any], for_motifs: bool = False) -> Costs:
    prices = {name: settings[name] for name in _PRICES if settings.get(name) is not None}
    table, scores, gap = settings["costs"], settings["scores"], settings["gap"]
    gap_open = 0 if settings["gap_open"] is None else settings["gap_open"]
    if for_motifs and "substitution" in prices:  # a Costs cannot tell a given 1 from its default
        raise UsageError("a motif's matrix prices its substitutions, so leave out --substitution")
    if scores is not None:
        for name in [*prices, *["costs"] * (table is not None)]:
            raise UsageError(f"--scores sets every cost, so leave out --{name}")
        if gap is None:
            raise UsageError("--scores needs a gap penalty, such as --gap 4 for BLOSUM62")
        return Costs.from_scores(scores, gap, gap_open=gap_open)
    if gap is not None:
        raise UsageError("--gap goes with --scores; without a score matrix, use --indel")
    if (indel := prices.pop("indel", "inf" if for_motifs else None)) is not None:
        prices = {"insertion": indel, "deletion": indel} | prices
    prices["gap_open"] = gap_open
    return Costs(**prices) if table is None else Costs.read(table, **prices)
