"""A metadata table, joined to the genomes by their ids."""

import unicodedata
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.cells import columns_headed
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._files.text import read_text
from pmwed_slp._readers.metadata.conditions import NO_CONDITIONS, Conditions
from pmwed_slp._readers.metadata.dates import known_parts_of, months_of
from pmwed_slp._readers.metadata.keys import Keys
from pmwed_slp._readers.patterns.tables import first_year_of, tables_in

_DATE_TITLES = ("collectiondate", "samplecollectiondate", "isolatecollectiondate", "date")
_TITLE_ROWS = 20

_Table = tuple[list[str], list[list[str]]]  # the titles, and the rows under them


class Metadata(NamedTuple):
    """The columns that were used, and their values for each genome that meets the conditions."""

    key: str
    group: str | None
    date: str | None
    groups: list[str | None]
    months: list[str | None]
    without_row: int
    meets_conditions: list[bool]  # for every genome
    further: dict[str, list[str | None]]  # by the name under which each column was asked for
    listed: dict[str | None, set[str | None]]  # values of all rows; None is the groups' column


def read_metadata(
    path: Pathlike,
    ids: Sequence[str],
    notify: Callable[[str], None],
    key: str | None = None,
    group: str | None = None,
    date: str | None = None,
    header_of: Callable[[int], str] | None = None,
    conditions: Conditions = NO_CONDITIONS,
    further: Sequence[str] = (),
) -> Metadata:
    """`header_of` gives a genome's header by its number. `further` columns are read if present."""
    file, data = shown_name(path), read_text(path, workbooks=True)
    keys = Keys(ids, header_of)
    tables = [_headed(rows, keys) for rows in tables_in(data, file)]
    if not tables:
        raise DataError(f"{file} is empty; give it a header and a row for each genome")
    needed = [it for it in (key, group, date, *conditions.values) if it is not None]
    titles, rows = _best_table(tables, keys, needed)
    group_at, date_at = (_column(titles, name, file) for name in (group, date))
    if date_at is None:
        date_at = next((at for it in _DATE_TITLES for at in columns_headed(titles, it)), None)
    key_at = _key_column(titles, rows, keys, key, file)
    asked = [_column(titles, name, file) for name in conditions.values]
    further_at = {it: _column(titles, it, file) for it in further if columns_headed(titles, it)}
    used = [at for at in (group_at, date_at, *asked, *further_at.values()) if at is not None]
    found = _joined(rows, key_at, used, keys, titles, file, notify)
    if without := [name for name, row in zip(ids, found, strict=True) if row is None]:
        notify(
            f"{len(without):,} of {len(ids):,} genomes found no row in {file} by its column "
            f"{titles[key_at]!r}, such as {without[0]!r}"
        )
    groups, dates, *cells = (
        ["" if row is None or at is None else row[at] for row in found]
        for at in (group_at, date_at, *asked)
    )
    group, date = (None if at is None else titles[at] for at in (group_at, date_at))
    months = months_of(dates, f"{file}, column {date!r}", notify, first_year_of(data))
    meets = conditions.met_by(cells, len(ids), file, notify)
    if conditions.since is not None:
        if date is None:
            raise UsageError(f"--since needs a column of dates in {file}; name it with --date")
        days = known_parts_of(dates, months, first_year_of(data))
        meets = conditions.recent_among(meets, days, f"{file}, column {date!r}", notify)
    groups, months = list(compress(groups, meets)), list(compress(months, meets))
    named, met = _values(groups), list(compress(found, meets))
    others = {
        name: _values(["" if row is None or at is None else row[at] for row in met])
        for name, at in further_at.items()
    }
    _remark_on_spellings(named, f"{file}, column {group!r}", notify)
    listed = {
        name: set(_values(list({row[at] for row in rows})))
        for name, at in [(None, group_at), *further_at.items()]
        if at is not None
    }
    return Metadata(titles[key_at], group, date, named, months, len(without), meets, others, listed)


def _values(cells: list[str]) -> list[str | None]:
    return [None if it in ("", ".") else unicodedata.normalize("NFC", it) for it in cells]


def _remark_on_spellings(
    groups: list[str | None], place: str, notify: Callable[[str], None]
) -> None:
    """Remark on groups that are spelt nearly alike. Case may matter, so they are not joined."""
    spellings: dict[str, list[str]] = {}
    for value in filter(None, dict.fromkeys(groups)):
        plain = " ".join(unicodedata.normalize("NFKC", value).casefold().rstrip(".").split())
        spellings.setdefault(plain, []).append(value)
    if alike := [" and ".join(map(repr, it)) for it in spellings.values() if len(it) > 1]:
        more = f" (and {len(alike) - 3:,} more)" * (len(alike) > 3)
        notify(
            f"{place}: {'; '.join(alike[:3])}{more} are separate groups; respell them to join them"
        )


def _headed(rows: list[list[str]], keys: Keys) -> _Table:
    """Pass over titles above the header. Without a header, the columns are named 1, 2 and so on."""
    by_alias = not any(keys.is_any_in(row, by_alias=False) for row in rows)
    filled = [sum(map(bool, row)) for row in rows[:_TITLE_ROWS]]
    first = next(at for at, count in enumerate(filled) if 2 * count > max(filled))
    has_genome = [keys.is_any_in(row, by_alias) for row in rows[: first + 1]]
    first = next((at for at in range(1, first + 1) if has_genome[at]), first + 1) - 1
    if not has_genome[first]:
        return rows[first], rows[first + 1 :]
    return [str(number + 1) for number in range(len(rows[0]))], rows[first:]


def _best_table(tables: list[_Table], keys: Keys, names: list[str]) -> _Table:
    """Of a workbook's sheets, take the one with the named columns and the most genomes."""

    def rank(table: _Table) -> tuple[bool, bool, int]:
        titles, rows = table
        count, _ = _fullest_column(rows, range(len(titles)), keys)
        return count > 0, all(columns_headed(titles, str(name)) for name in names), count

    return max(tables, key=rank) if len(tables) > 1 else tables[0]


def _fullest_column(rows: list[list[str]], columns: Sequence[int], keys: Keys) -> tuple[int, int]:
    """Return the most genomes that any of the columns holds, and that column."""
    for at in columns:  # the usual case, for which no header need be read
        if keys.id_set.issubset(row[at] for row in rows):
            return len(keys.id_set), at
    for loosely in (False, True):
        counts = {at: keys.count_in([row[at] for row in rows], loosely) for at in columns}
        if any(counts.values()):
            break
    best = max(counts, key=counts.__getitem__)
    return counts[best], best


def _column(titles: list[str], name: str | None, file: str) -> int | None:
    if name is None:
        return None
    found = columns_headed(titles, str(name))
    if len(found) > 1:
        raise DataError(f"{file} has {len(found)} columns named {name!r}; rename all but one")
    if not found:
        shown = ", ".join(map(repr, titles[:30])) + ", ..." * (len(titles) > 30)
        raise UsageError(f"{file} has no column {name!r}; choose from {shown}")
    return found[0]


def _key_column(
    titles: list[str], rows: list[list[str]], keys: Keys, key: str | None, file: str
) -> int:
    asked = _column(titles, key, file)
    count, best = _fullest_column(rows, range(len(titles)) if asked is None else [asked], keys)
    if count or not keys.ids:
        return best
    fault = f"no column of {file} holds any" if key is None else f"{file}: {key!r} holds none"
    raise DataError(
        f"{fault} of the genomes' ids, such as {keys.ids[0]!r}; check the file, the key, and "
        "whether a genome is a record or a sample"
    )


def _joined(
    rows: list[list[str]],
    key: int,
    used: list[int],
    keys: Keys,
    titles: list[str],
    file: str,
    notify: Callable[[str], None],
) -> list[list[str] | None]:
    """Return each genome's row, and remark on those that were not found by their id."""
    by_value: dict[str, list[list[str]]] = {}
    for row in rows:
        by_value.setdefault(row[key], []).append(row)
    found, examples = [], dict[str, list[str]]()
    for name, (values, how) in zip(
        keys.ids, keys.values_in([row[key] for row in rows]), strict=True
    ):
        own = [row for value in values for row in by_value[value]]
        for at in used if len(own) > 1 else ():
            if len({row[at] for row in own}) > 1:
                raise DataError(
                    f"{file} has {len(own)} rows for {name!r}, which differ in {titles[at]!r}; "
                    "keep one"
                )
        found.append(own[0] if own else None)
        if how:
            examples.setdefault(how, []).append(f"{name!r} as {values[0]!r}")
    for how, texts in examples.items():
        notify(f"{len(texts):,} genome(s) found their row in {file} {how}, such as {texts[0]}")
    return found
