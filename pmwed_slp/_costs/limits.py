"""Limits on the mismatches and the gaps of an alignment, whatever those cost."""

from numbers import Integral
from typing import NamedTuple

from pmwed_slp._errors import UsageError


class Limits(NamedTuple):
    """None stands for a limit that does not apply."""

    mismatches: int | None = None  # substitutions that cost something
    gaps: int | None = None  # inserted plus deleted letters, but for those that hang over

    def for_length(self, length: int) -> "Limits":
        """A pattern has no more mismatches than letters."""
        if self.mismatches is None or self.mismatches <= length:
            return self
        return Limits(length, self.gaps)


NO_LIMITS = Limits()


def checked_count(value: int | None, option: str) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 0:
        raise UsageError(f"{option} is {value!r}; give a whole number of at least 0")
    return int(value)
