"""Which genomes are wanted, by their metadata: --where and --since."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pmwed_slp._errors import DataError, UsageError

_Notify = Callable[[str], None]
_DATE = re.compile(r"\d{4}(-\d\d){0,2}", re.ASCII)
_MOST_VALUES_NAMED = 10


class Conditions(NamedTuple):
    values: dict[str, list[str]]  # a genome needs one of each column's
    since: str | None  # the first day, as 2022-10-31

    @classmethod
    def of(cls, where: Any, since: Any, has_metadata: bool) -> "Conditions":
        values: dict[str, list[str]] = {}
        for column, value in _pairs(where):
            # A column is found whatever its case.
            title = next((it for it in values if it.casefold() == column.casefold()), column)
            values.setdefault(title, []).append(_plain(value))
        if (values or since is not None) and not has_metadata:
            option = "--where" if values else "--since"
            raise UsageError(f"{option} chooses by a column of a table; give --metadata too")
        return cls(values, None if since is None else _day(since))

    def met_by(
        self, cells: Sequence[Sequence[str]], genomes: int, file: str, notify: _Notify
    ) -> list[bool]:
        """Mark the genomes that have the values. `cells` has each column's, by genome."""
        meets = [True] * genomes
        for (column, wanted), own in zip(self.values.items(), cells, strict=True):
            plain = {cell: _plain(cell) for cell in own}
            if absent := [value for value in wanted if value not in plain.values()]:
                known = sorted(set(plain.values()))
                shown = ", ".join(map(repr, known[:_MOST_VALUES_NAMED]))
                fault = (
                    f"{file}: no genome has {absent[0]!r} in the column {column!r}; "
                    f"it has {shown}{', ...' * (len(known) > _MOST_VALUES_NAMED)}"
                )
                if len(absent) == len(wanted):
                    raise DataError(fault)
                notify(fault)
            meets = [met and plain[cell] in wanted for met, cell in zip(meets, own, strict=True)]
        if self.values and not any(meets):
            raise DataError(f"{file}: no genome meets every --where at once; ask for less")
        return meets

    def recent_among(
        self, meets: list[bool], dates: Sequence[str], place: str, notify: _Notify
    ) -> list[bool]:
        """Keep the marks of those whose date, as far as it is known, cannot be too early."""
        since = self.since or ""
        recent = [
            met and date != "" and _first_day(date) >= since
            for met, date in zip(meets, dates, strict=True)
        ]
        left_out = [
            date for met, kept, date in zip(meets, recent, dates, strict=True) if met > kept
        ]
        if vague := sum(map(since.startswith, left_out)):
            notify(f"{place}: left out {vague:,} genome(s) whose date is missing or too vague")
        if not any(recent):
            latest = max(left_out, default="") or "unknown"
            raise DataError(f"{place}: no genome is from {since} or later; the latest is {latest}")
        return recent


NO_CONDITIONS = Conditions({}, None)


def _pairs(where: Any) -> list[tuple[str, str]]:
    if isinstance(where, Mapping):
        return [(str(column), str(it)) for column, own in where.items() for it in _listed(own)]
    pairs = []
    for text in [] if where is None else _listed(where):
        column, sign, value = str(text).partition("=")
        if not sign or not column.strip():
            raise UsageError(f"cannot read --where {text!r}; write it like clade=21K")
        pairs.append((column.strip(), value))
    return pairs


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _plain(value: str) -> str:
    """A dot stands for no value, as in the tables of verdicts."""
    return unicodedata.normalize("NFC", value.strip()) or "."


def _day(since: Any) -> str:
    text = since.isoformat()[:10] if isinstance(since, datetime.date) else str(since)
    try:
        return str(datetime.date.fromisoformat(_first_day(text) if _DATE.fullmatch(text) else ""))
    except ValueError:
        raise UsageError(
            f"cannot read --since {text!r}; write it like 2024-03-15, 2024-03 or 2024"
        ) from None


def _first_day(date: str) -> str:
    return f"{date}-01-01"[:10]
