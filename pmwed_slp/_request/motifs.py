"""What motifs add to a request: costs of their own, and a k for each from a p-value."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from pmwed_slp._arrays import Ints
from pmwed_slp._collection.collection import Path, Searchable
from pmwed_slp._costs import Costs
from pmwed_slp._costs.amounts import MILLION, NO_K, Amount, shown
from pmwed_slp._costs.model import tariff_of
from pmwed_slp._costs.motifs import base_costs, motif_profile
from pmwed_slp._costs.profile import Profile
from pmwed_slp._costs.significance import bounds_on_k
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._readers.patterns.reading import listed
from pmwed_slp._request.listener import Listener
from pmwed_slp._request.request import Given, Request
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

_LEAST_P_VALUE = Decimal("1e-300")  # chances are floats


def motif_profiles(path: Path, listener: Listener) -> dict[str, Profile]:
    from pmwed_slp._readers.motifs.reader import read_motifs

    return {name: motif_profile(it) for name, it in read_motifs(path, listener.warn).items()}


def gap_costs(costs: Costs | None) -> Costs:
    """Return the costs of a search for motifs, which may price nothing but gaps."""
    if costs is None:
        return Costs(insertion=math.inf, deletion=math.inf)
    if not isinstance(costs, Costs):
        return costs  # the options refuse it
    tariff = tariff_of(costs)
    for priced, remedy in (
        (tariff.substitution != MILLION, "leave out --substitution"),
        (tariff.transition is not None, "leave out --transition"),
        (tariff.scores or tariff.function, "leave out --scores"),
        (any(all(pair) and cost for pair, cost in tariff.table), "list only gaps in --costs"),
    ):
        if priced:
            raise UsageError(
                f"a motif's matrix prices its substitutions, so {remedy}; "
                "to allow gaps, use --indel"
            )
    return costs


def probability(given: Amount) -> Fraction:
    try:
        if isinstance(given, Fraction):
            value = Decimal(given.numerator) / given.denominator
        else:
            value = Decimal(str(given).replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except InvalidOperation:
        value = Decimal("nan")
    if value.is_nan() or not _LEAST_P_VALUE <= value < 1:
        raise UsageError(f"--p-value is {given!r}; give a number between 0 and 1, such as 1e-5")
    return given if isinstance(given, Fraction) else Fraction(value)


def with_thresholds(
    motifs: list[Pattern], request: Request[Given], text: Searchable | None
) -> list[Pattern]:
    assert request.p_value is not None
    with request.listener.progress("setting thresholds"):
        motifs = thresholds(motifs, request.p_value, text, request.options)
    if too_likely := [motif.name for motif in motifs if motif.k == NO_K]:
        request.listener.warn(
            f"no hits for {len(too_likely):,} motif{'s' * (len(too_likely) > 1)} whose best words "
            f"alone are more likely than {float(request.p_value):g}; raise --p-value to search: "
            f"{listed(too_likely)}"
        )
    for motif in motifs if request.explain else ():
        if motif.k is not None and motif.k != NO_K:
            request.listener.warn(f"the motif {motif.name!r} has k = {shown(motif.k)}")
    return motifs


def thresholds(
    motifs: list[Pattern],
    p_value: Fraction,
    text: Searchable | None,
    options: Options,
    narrow: Callable[[Ints, Fraction], Iterator[tuple[int, int]]] = bounds_on_k,
) -> list[Pattern]:
    """Give each motif its k. With a text, stop narrowing k once both bounds have the same hits."""
    options = dataclasses.replace(options, report="fragments", best=False)
    unsettled = {motif: narrow(base_costs(motif.positions), p_value) for motif in motifs}
    lows: dict[Pattern, Pattern] = {}
    while unsettled:
        highs = {}
        for motif, bounds in unsettled.items():
            try:
                low, high = next(bounds)
            except LimitError as error:
                raise LimitError(f"the motif {motif.name!r} is too long: {error}") from None
            lows[motif] = dataclasses.replace(motif, k=low)
            if low < high:
                highs[motif] = dataclasses.replace(motif, k=high)
        if text is not None and highs:
            fewer = text.counts([lows[motif] for motif in highs], options)
            more = text.counts(list(highs.values()), options)
            highs = {it: highs[it] for it, a, b in zip(highs, fewer, more, strict=True) if a < b}
        unsettled = {motif: unsettled[motif] for motif in highs}
    return [lows[motif] for motif in motifs]
