"""k as users give it: a cost, a share of each pattern's length, or either of those by name."""

import dataclasses
from fractions import Fraction
from typing import Any

from pmwed_slp._costs.amounts import FORBIDDEN, MILLION, UNBOUNDED, millionths, signed_millionths
from pmwed_slp._errors import UsageError
from pmwed_slp._search.pattern import Pattern


class _LeftOut(int):
    """A 0 that can be told from one that the caller gave."""


LEFT_OUT = _LeftOut(0)  # the library's default k. It is 0, but unbounded beside a limit.


class GivenK:
    def __init__(self, given: Any, option: str = "k") -> None:
        self._given, self._option = None if given is LEFT_OUT else given, option
        self._by_name: dict[str, int | Fraction] | None = None
        if hasattr(given, "items"):  # a mapping, or a pandas Series
            self._by_name = {
                str(name): _cost_or_share(each, f"the {option} of {str(name)[:40]!r}")
                for name, each in given.items()
            }
        elif self._given is not None:
            self._for_all = _cost_or_share(given, option)

    @property
    def is_given(self) -> bool:
        return self._given is not None

    @property
    def varies(self) -> bool:
        """Whether each pattern needs a k of its own."""
        return self._by_name is not None or _is_share(self._given)

    def __str__(self) -> str:
        return str(self._given) if self._by_name is None else "a value by name"

    def applied(self, pattern: Pattern, assay: str | None = None) -> Pattern:
        """Return the pattern, which has no PAM yet, with its k. An oligo may take its assay's."""
        if self._by_name is None:
            k = self._for_all
        elif (name := pattern.name if pattern.name in self._by_name else assay) in self._by_name:
            k = self._by_name[name]
        else:
            raise UsageError(
                f"{self._option} has no entry for the pattern {pattern.name[:40]!r}; "
                "give it one for each pattern's name"
            )
        if isinstance(k, Fraction):
            k = min(round(k * len(pattern) * MILLION), UNBOUNDED)
        return dataclasses.replace(pattern, k=k)


def _is_share(given: Any) -> bool:
    return isinstance(given, str) and given.rstrip().endswith("%")


def _cost_or_share(given: Any, name: str) -> int | Fraction:
    """Return a cost in millionths, or a share as a fraction."""
    if not _is_share(given):
        if (cost := millionths(given, name)) >= FORBIDDEN:
            raise UsageError(f"{name} is {given}, so every position would match; use a lower k")
        return cost
    try:
        share = Fraction(signed_millionths(given.rstrip()[:-1], name), 100 * MILLION)
    except UsageError:
        share = None
    if share is None or not 0 <= share <= 1:
        raise UsageError(
            f"{name} is {given!r}; give a share of the pattern's length from 0% to 100%, such as 5%"
        )
    return share
