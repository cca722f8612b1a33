"""What a user asks for, checked once, before any long work."""

import dataclasses
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeVar

from pmwed_slp._costs.end_weights import EndWeights
from pmwed_slp._errors import UsageError
from pmwed_slp._request.budgets import GivenK
from pmwed_slp._request.listener import Listener
from pmwed_slp._search.options import Options

# The options of a command, or the keywords of a call, which have the same names. Each part of the
# request takes those that it knows, so a new option is declared only where it is used.
Settings = Mapping[str, Any]

_OPTIONS = [field.name for field in dataclasses.fields(Options)]
_END_WEIGHTS = ["three_prime", "five_prime", "pam", "pam_side"]


class Given:
    """Patterns or assays as the user gave them. They are read once the text's alphabet is known."""

    are_motifs = False


_Given = TypeVar("_Given", bound=Given, covariant=True)
_Exact = TypeVar("_Exact", bound=Given)


class Request(NamedTuple, Generic[_Given]):
    given: _Given
    options: Options
    k: GivenK
    ends: EndWeights
    p_value: Fraction | None
    explain: bool
    listener: Listener
    flank: int | None = None


def request_of(given: _Exact, settings: Settings, listener: Listener) -> Request[_Exact]:
    ends = EndWeights(**picked(settings, _END_WEIGHTS))
    options, p_value = picked(settings, _OPTIONS), settings.get("p_value")
    if p_value is not None and not given.are_motifs:
        raise UsageError("--p-value goes with --motifs; for other patterns, use -k")
    k = GivenK(options.get("k"))
    if p_value is not None and (k.varies or options.get("k")):
        raise UsageError("--p-value sets each motif's k, so leave out -k")
    if p_value is not None or k.varies:
        options["k"] = 0  # each pattern brings its own
    elif not k.is_given:
        options["k"] = None
    if given.are_motifs:
        from pmwed_slp._request.motifs import gap_costs, probability

        options["costs"] = gap_costs(options.get("costs"))
        p_value = None if p_value is None else probability(p_value)
    explain = bool(settings.get("explain"))
    if (flank := settings.get("flank")) is not None:
        from pmwed_slp._request.flanks import checked_flank

        flank = checked_flank(flank)
    return Request(given, Options(**options), k, ends, p_value, explain, listener, flank)


def picked(settings: Settings, names: list[str]) -> dict[str, Any]:
    """Return those of these settings that were given."""
    return {name: settings[name] for name in names if name in settings}
