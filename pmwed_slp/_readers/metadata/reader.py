"""A metadata table, joined to the genomes by their ids."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._readers.metadata.dates import months_of
from pmwed_slp._readers.patterns.tables import read_table

_DATE_TITLES = ("collectiondate", "samplecollectiondate", "isolatecollectiondate", "date")
_ASSEMBLY = re.compile(r"(GC[AF]_\d{9}\.\d+)_.+")  # as NCBI names its files
_VERSIONED = re.compile(r"([A-Z]{1,6}_?[A-Z]{0,6}\d{5,})\.\d+")
_TITLE_ROWS = 20


class Metadata(NamedTuple):
    """The columns that were used, and their values for each genome."""

    key: str
    group: str | None
    date: str | None
    groups: list[str | None]
    months: list[str | None]
    without_row: int


def read_metadata(
    path: Pathlike,
    ids: Sequence[str],
    notify: Callable[[str], None],
    key: str | None = None,
    group: str | None = None,
    date: str | None = None,
) -> Metadata:
    file = shown_name(path)
    titles, rows = _headed(read_table(path), set(ids), file)
    group_at, date_at = (_column(titles, name, file) for name in (group, date))
    if date_at is None:
        plain = [_plain(title) for title in titles]
        date_at = next((plain.index(title) for title in _DATE_TITLES if title in plain), None)
    key_at = _key_column(titles, rows, ids, key, file)
    used = [at for at in (group_at, date_at) if at is not None]
    found = _joined(rows, key_at, used, ids, titles, file, notify)
    if without := [name for name, row in zip(ids, found, strict=True) if row is None]:
        notify(
            f"{len(without):,} of {len(ids):,} genomes found no row in {file} by its column "
            f"{titles[key_at]!r}, such as {without[0]!r}"
        )
    groups, dates = (
        ["" if row is None or at is None else row[at] for row in found]
        for at in (group_at, date_at)
    )
    group, date = (None if at is None else titles[at] for at in (group_at, date_at))
    months = months_of(dates, f"{file}, column {date!r}", notify)
    named = [None if it in ("", ".") else unicodedata.normalize("NFC", it) for it in groups]
    _remark_on_spellings(named, f"{file}, column {group!r}", notify)
    return Metadata(titles[key_at], group, date, named, months, len(without))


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


def _headed(rows: list[list[str]], ids: set[str], file: str) -> tuple[list[str], list[list[str]]]:
    """Pass over titles above the header. Without a header, the columns are named 1, 2 and so on."""
    if not rows:
        raise DataError(f"{file} is empty; give it a header and a row for each genome")
    filled = [sum(map(bool, row)) for row in rows[:_TITLE_ROWS]]
    first = next(at for at, count in enumerate(filled) if 2 * count > max(filled))
    first = next((at for at in range(1, first + 1) if not ids.isdisjoint(rows[at])), first + 1) - 1
    if ids.isdisjoint(rows[first]):
        return rows[first], rows[first + 1 :]
    return [str(number + 1) for number in range(len(rows[0]))], rows[first:]


def _plain(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())


def _column(titles: list[str], name: str | None, file: str) -> int | None:
    if name is None:
        return None
    exact = [at for at, title in enumerate(titles) if title == name]
    found = exact or [at for at, title in enumerate(titles) if _plain(title) == _plain(str(name))]
    if len(found) > 1:
        raise DataError(f"{file} has {len(found)} columns named {name!r}; rename all but one")
    if not found:
        shown = ", ".join(map(repr, titles[:30])) + ", ..." * (len(titles) > 30)
        raise UsageError(f"{file} has no column {name!r}; choose from {shown}")
    return found[0]


def _key_column(
    titles: list[str], rows: list[list[str]], ids: Sequence[str], key: str | None, file: str
) -> int:
    asked = _column(titles, key, file)
    columns = range(len(titles)) if asked is None else [asked]
    for spell in (str, _accession):
        known = set(map(spell, ids))
        held = {at: len(known.intersection(spell(row[at]) for row in rows)) for at in columns}
        if any(held.values()) or not ids:
            return max(held, key=held.__getitem__)
    fault = f"no column of {file} holds any" if key is None else f"{file}: {key!r} holds none"
    raise DataError(
        f"{fault} of the genomes' ids, such as {ids[0]!r}; check the file, the key, and whether "
        "a genome is a record or a sample"
    )


def _accession(name: str) -> str:
    """Strip an accession's version, or the rest of an assembly's file name."""
    for form in (_ASSEMBLY, _VERSIONED):
        if found := form.fullmatch(name):
            name = found[1]
    return name


def _joined(
    rows: list[list[str]],
    key: int,
    used: list[int],
    ids: Sequence[str],
    titles: list[str],
    file: str,
    notify: Callable[[str], None],
) -> list[list[str] | None]:
    """Return each genome's row: that with its id, or else with its accession."""
    by_id: dict[str, list[list[str]]] = {}
    for row in rows:
        by_id.setdefault(row[key], []).append(row)
    found = [by_id.get(name, []) for name in ids]
    if not all(found):
        by_accession: dict[str, list[list[str]]] = {}
        for name in by_id.keys() - {"", *ids}:
            by_accession.setdefault(_accession(name), []).extend(by_id[name])
        loose = [at for at, own in enumerate(found) if not own]
        loose = [at for at in loose if _accession(ids[at]) in by_accession]
        for at in loose:
            found[at] = by_accession[_accession(ids[at])]
        if loose:
            notify(
                f"{len(loose):,} genome(s) found their row in {file} by accession only, such as "
                f"{ids[loose[0]]!r} as {found[loose[0]][0][key]!r}"
            )
    for name, own in zip(ids, found, strict=True):
        for at in used if len(own) > 1 else ():
            if len({row[at] for row in own}) > 1:
                raise DataError(
                    f"{file} has {len(own)} rows for {name!r}, which differ in {titles[at]!r}; "
                    "keep one"
                )
    return [own[0] if own else None for own in found]
