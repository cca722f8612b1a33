"""What --motifs and --p-value do to a request."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction

from pmwed_slp._cli.messages import counted, progress, say
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._collection.thresholds import thresholds
from pmwed_slp._costs import Costs
from pmwed_slp._costs.amounts import NO_K, shown
from pmwed_slp._costs.end_weights import EndWeights
from pmwed_slp._costs.motifs import Motif
from pmwed_slp._costs.profile import Profile
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.motifs.reader import read_motifs
from pmwed_slp._readers.patterns.reading import listed
from pmwed_slp._search.options import Options

_LEAST_P_VALUE = Decimal("1e-300")  # chances are floats


def motif_prices(prices: dict[str, str | None]) -> dict[str, str | None]:
    """Forbid the gaps that have no price."""
    for name in ("substitution", "transition", "scores", "gap"):
        if prices[name] is not None:
            raise UsageError(
                f"a motif's matrix prices its substitutions, so leave out --{name}; "
                "to allow gaps, use --indel"
            )
    return prices | {"indel": prices["indel"] or "inf"}


def check_gaps_only(costs: Costs | None) -> None:
    if costs is not None and any(all(pair) and cost for pair, cost in costs._prices.table):
        raise UsageError(
            "a motif's matrix prices its substitutions, so list only gaps in the file of --costs"
        )


def probability(text: str) -> Fraction:
    try:
        value = Decimal(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except InvalidOperation:
        value = Decimal("nan")
    if value.is_nan() or not _LEAST_P_VALUE <= value < 1:
        raise UsageError(f"--p-value is {text!r}; give a number between 0 and 1, such as 1e-5")
    return Fraction(value)


def motif_patterns(
    searched: Searchable,
    options: Options,
    file: str,
    ends: EndWeights,
    p_value: Fraction | None,
    needs_k: bool,
    explain: bool,
) -> dict[str, Profile]:
    """Unless the caller `needs_k` itself, a profile may have another k that gives the same hits."""
    motifs = {name: Motif.of(columns, ends) for name, columns in read_motifs(file, say).items()}
    if p_value is None:
        return {name: motif.profile() for name, motif in motifs.items()}
    with progress("setting thresholds"):
        found = thresholds(motifs, p_value, None if needs_k or explain else searched, options)
    if hopeless := [name for name, k in found.items() if k == NO_K]:
        say(
            f"no hits for {counted(len(hopeless), 'motif')} whose best words alone are more likely "
            f"than {float(p_value):g}; raise --p-value to search: {listed(hopeless)}"
        )
    for name, k in found.items():
        if explain and k != NO_K:
            say(f"the motif {name!r} has k = {shown(k)}")
    return {name: motif.profile(found[name]) for name, motif in motifs.items()}
