"""Dates as databases and spreadsheets write them, reduced to months such as 2022-10."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Sequence

_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_TIME = r"(?:[T ]\d\d?:\d\d.*)?"
_YEAR = r"(?P<year>(?:1[6-9]|2[01])\d\d)"
_NAME = r"(?P<name>[a-z]{3})[a-z]*\.?"
_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-/.](?P<month>\d\d?)(?:[-/.](?:(?P<day>\d\d?)|xx|\?\?))?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",  # with points, the day comes first
        rf"(?:(?P<day>\d\d?)\.?[- ])?{_NAME}[- ](?:(?P<later_day>\d\d?),? )?{_YEAR}",
        rf"{_YEAR}[- ]{_NAME}(?:[- ](?P<day>\d\d?))?",
    )
]
_EITHER_ORDER = re.compile(rf"(\d\d?)[-/](\d\d?)[-/]{_YEAR}{_TIME}")
# From 1968 to 2099. Lower numbers are more likely the days since 1960 or 1970 of SAS, Stata or R.
_DAY_NUMBER = re.compile(r"(2[5-9]\d{3}|[3-6]\d{4}|7[0-2]\d{3})(?:[.,]\d+)?", re.ASCII)
_DAY_ZERO = {1900: datetime.date(1899, 12, 30), 1904: datetime.date(1904, 1, 1)}
_NO_MONTH = re.compile(
    r"[\dx]{4}([-/.](xx|00|\?\?)){0,2}|[-.?]*|n/?a|nan|none|null|unknown|missing.*|not \w+",
    re.IGNORECASE,
)


def months_of(
    dates: Sequence[str], where: str, notify: Callable[[str], None], first_year: int = 1900
) -> list[str | None]:
    """Return None where a date gives no month, and remark on those that cannot be read.

    A spreadsheet that has lost a date's format shows the days since `first_year` began.
    """
    counts = Counter(dates)
    months = {date: _month(date) for date in counts}
    if numbers := [found for date in counts if (found := _DAY_NUMBER.fullmatch(date))]:
        days = {it[0]: _DAY_ZERO[first_year] + datetime.timedelta(int(it[1])) for it in numbers}
        months |= {date: _spelled(str(day.year), day.month) for date, day in days.items()}
        notify(
            f"{where}: read numbers as a spreadsheet's days since {first_year}, such as "
            f"{numbers[0][0]} as {days[numbers[0][0]]}"
        )
    either = [found for date in counts if (found := _EITHER_ORDER.fullmatch(date))]
    possible = [place for place in (1, 2) if all(int(found[place]) <= 12 for found in either)]
    for found in either:
        if len({int(found[place]) for place in possible}) == 1:
            months[found[0]] = _spelled(found["year"], int(found[possible[0]]))
    if unread := [it for it in counts if months[it] is None and not _NO_MONTH.fullmatch(it)]:
        cause = "may be day first or month first" if _EITHER_ORDER.fullmatch(unread[0]) else ""
        notify(
            f"{where}: left out the dates of {sum(map(counts.__getitem__, unread)):,} genome(s), "
            f"such as {unread[0][:40]!r}, which {cause or 'is not understood'}; "
            "write dates like 2022-10-31"
        )
    return [months[date] for date in dates]


def known_parts_of(
    dates: Sequence[str], months: Sequence[str | None], first_year: int = 1900
) -> list[str]:
    """Return each date as far as it is known: 2022-10-31, 2022-10, 2022 or nothing."""
    known = {pair: _as_known(*pair, first_year) for pair in set(zip(dates, months, strict=True))}
    return [known[pair] for pair in zip(dates, months, strict=True)]


def _as_known(date: str, month: str | None, first_year: int) -> str:
    if month is None:
        year = re.match(_YEAR, date) if _NO_MONTH.fullmatch(date) else _EITHER_ORDER.fullmatch(date)
        return year["year"] if year else ""
    if found := _DAY_NUMBER.fullmatch(date):
        return str(_DAY_ZERO[first_year] + datetime.timedelta(int(found[1])))
    if found := _EITHER_ORDER.fullmatch(date):
        day = found[2] if int(found[1]) == int(month[5:]) else found[1]
    else:
        parts = next(filter(None, (form.fullmatch(date) for form in _FORMS))).groupdict()
        day = parts.get("day") or parts.get("later_day") or "0"
    return f"{month}-{int(day):02}" if int(day) else month


def is_date(text: str) -> bool:
    return bool(_month(text) or _EITHER_ORDER.fullmatch(text) or _NO_MONTH.fullmatch(text))


def _month(date: str) -> str | None:
    for form in _FORMS:
        if found := form.fullmatch(date):
            if "name" not in form.groupindex:
                return _spelled(found["year"], int(found["month"]))
            if found["name"].lower() in _NAMES:
                return _spelled(found["year"], 1 + _NAMES.index(found["name"].lower()))
    return None


def _spelled(year: str, month: int) -> str | None:
    return f"{year}-{month:02}" if 1 <= month <= 12 else None
