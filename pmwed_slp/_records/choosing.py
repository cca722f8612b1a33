"""From the names that a user gives to records. A name is an id, a sample, a path or `@FILE`."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._errors import DataError, UnknownRecordError, UsageError
from pmwed_slp._records.columns import Columns
from pmwed_slp._records.id_tables import chosen_strings
from pmwed_slp._records.naming import names_of
from pmwed_slp._records.ragged import starts_of
from pmwed_slp._records.table import Choice, Records
from pmwed_slp._threads import cached_property

_Key = TypeVar("_Key")


def choice_of(records: Records, names: Any, refuses_doubt: bool = False) -> Choice:
    """A name that is both an id and a sample means both, unless that is a doubt to be refused."""
    finder = _Finder(records)
    choice = Choice(np.zeros(len(records), np.bool_), np.zeros(len(records.paths), np.bool_))
    for listed in _lists(_as_list(names), finder):
        ids = listed.ids
        choice.records[[ids[name] for name in listed.names if name in ids]] = True
        for name in finder.beyond_ids(listed.names, ids):
            numbers, stretches = finder.find(name, ids)
            if not numbers and not stretches:
                raise UnknownRecordError(listed.place_of(name) + _unknown(records, name))
            if refuses_doubt and numbers and stretches and finder.records_in(stretches) != numbers:
                doubt = _doubtful(records, name, numbers[0], stretches[0])
                raise UsageError(listed.place_of(name) + doubt)
            choice.records[numbers] = True
            choice.stretches[stretches] = True
    choice.records[choice.stretches.repeat(records.columns.sample_sizes)] = True
    return choice


def with_ids_kept(records: Records, choice: Choice) -> Records:
    """Return the chosen records under the ids that they have among all."""
    return _Chosen(records, choice)


class _Chosen(Records):
    """Its columns are copied only on request, since the rows of a search need few of them."""

    _has_given_ids = True

    def __init__(self, whole: Records, choice: Choice) -> None:
        self._whole, self._choice = whole, choice
        self._lengths = whole.lengths[choice.records]

    def __reduce__(self) -> tuple[type[Records], tuple[Columns, Strings]]:
        return Records, (self.columns, self.id_table)

    @cached_property
    def columns(self) -> Columns:  # type: ignore[override]
        return self._whole.chosen(self._choice).columns

    @property
    def lengths(self) -> Ints:
        return self._lengths

    @cached_property
    def id_table(self) -> Strings:
        return chosen_strings(self._whole.id_table, self._choice.records)

    @cached_property
    def sample_table(self) -> tuple[Strings, Ints]:
        counts = self._whole.counts_by_stretch(self._choice.records)
        return self._whole.sample_table[0], counts.cumsum()


class _List(NamedTuple):
    """Names that were given directly, or in one file."""

    names: list[str]
    ids: Mapping[str, int]  # the records of those that are ids
    file: str = ""
    lines: Sequence[str] = ()

    def place_of(self, name: str) -> str:
        return f"{self.file}, line {self.lines.index(name) + 1}: " if self.file else ""


class _Finder:
    def __init__(self, records: Records) -> None:
        self._records, self._firsts = records, starts_of(records.columns.sample_sizes).tolist()
        self._by_sample = numbers_by_key(records.stretch_samples)

    def ids_among(self, names: list[str]) -> Mapping[str, int]:
        return self._records.numbers_of(names)

    def beyond_ids(self, names: list[str], ids: Mapping[str, int]) -> list[str]:
        """Return the names that are not simply one record's id."""
        samples = self._by_sample
        return [name for name in names if name not in ids or name in samples]

    def find(self, name: str, ids: Mapping[str, int]) -> tuple[list[int], list[int]]:
        """Return the records that have this id, and the stretches that have this sample."""
        numbers = [ids[name]] if name in ids else []
        stretches = self._by_sample.get(name, [])
        if numbers or stretches or not name:
            return numbers, stretches
        return self._in_sample(name), self._by_path.get(os.path.normpath(name), [])

    def records_in(self, stretches: list[int]) -> list[int]:
        firsts = self._firsts
        return [record for at in stretches for record in range(firsts[at], firsts[at + 1])]

    def _in_sample(self, name: str) -> list[int]:
        """`sample#name` stays valid when the record's namesakes have gone."""
        for at in (at for at, letter in enumerate(name) if letter == "#"):
            sample, own = name[:at], name[at + 1 :]
            if own in self._records and self._records.samples[self._records.number(own)] == sample:
                return [self._records.number(own)]
        return []

    @cached_property
    def _by_path(self) -> dict[str, list[int]]:
        return numbers_by_key(self._records.paths)


def numbers_by_key(keys: Iterable[_Key]) -> dict[_Key, list[int]]:
    numbers = defaultdict(list)
    for number, key in enumerate(keys):
        numbers[key].append(number)
    return numbers


def _as_list(names: Any) -> list[str]:
    is_one = isinstance(names, str | bytes) or not isinstance(names, Iterable)
    several = [names] if is_one else list(names)
    for name in several:
        if not isinstance(name, str):
            raise UsageError(f"a name is a record's id or a sample, as a str, and not {name!r}")
    return several


def _lists(names: list[str], finder: _Finder) -> Iterator[_List]:
    direct = [name for name in names if not name.startswith("@")]
    files = [name for name in names if name.startswith("@")]
    if direct:
        yield _List(direct, finder.ids_among(direct))
    for name in files:
        ids = finder.ids_among([name])  # a record or a sample may itself begin with @
        yield _List([name], ids) if any(finder.find(name, ids)) else _read_list(name[1:], finder)


def _read_list(path: str, finder: _Finder) -> _List:
    from pmwed_slp._files.streams import shown_name
    from pmwed_slp._files.text import decoded, lines_of, read_text

    lines = [line.strip() for line in lines_of(decoded(read_text(path)))]
    ids = finder.ids_among(lines)
    names = [line for line in lines if line and (line[0] != "#" or any(finder.find(line, ids)))]
    if not names:  # it must not pass for "everything", nor a script's slip for a result
        raise DataError(f"there is no name in {shown_name(path)}; write one a line")
    return _List(names, ids, shown_name(path), lines)


def _unknown(records: Records, name: str) -> str:
    word, names = (name.split() or [""])[0], names_of(records.columns.headers)
    meant = [
        known
        for known, own in zip(records.ids, names, strict=True)
        if word in (own, own.rpartition(".")[0] or own)
    ]
    remedy = "`pmwed-slp info INDEX --records` lists them"
    if meant:
        remedy = f"use {' or '.join(map(repr, meant[:3]))}{' or the like' * (len(meant) > 3)}"
    return f"{name!r} is neither a record's id nor a sample; {remedy}"


def _doubtful(records: Records, name: str, record: int, stretch: int) -> str:
    path = records.paths[stretch]
    other = f"its path {path!r}" if path else "the ids of its records"
    return (
        f"{name!r} is both a record's id and a sample with other records; "
        f"for the record write '{records.samples[record]}#{name}', and for the sample {other}"
    )
