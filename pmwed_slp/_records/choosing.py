"""From the names that a user gives to records. A name is an id, a sample, a path or `@FILE`."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._errors import DataError, UnknownRecordError, UsageError
from pmwed_slp._records.columns import Columns
from pmwed_slp._records.naming import names_of
from pmwed_slp._records.ragged import chosen_parts, starts_of
from pmwed_slp._records.table import Choice, Records
from pmwed_slp._threads import cached_property


def choice_of(records: Records, names: Any, refuses_doubt: bool = False) -> Choice:
    """A name that is both an id and a sample means both, unless that is a doubt to be refused."""
    finder = _Finder(records)
    choice = Choice(np.zeros(len(records), np.bool_), np.zeros(len(records.paths), np.bool_))
    listed = list(_listed(_as_list(names), finder))
    records.expect_lookups(len(listed))
    for name, place in listed:
        numbers, stretches = finder.find(name)
        if not numbers and not stretches:
            raise UnknownRecordError(place + _unknown(records, name))
        if refuses_doubt and numbers and stretches:
            if finder.records_in(stretches) != numbers:
                raise UsageError(place + _doubtful(records, name, numbers[0], stretches[0]))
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
        data, offsets = self._whole.id_table
        sizes, marks = np.diff(offsets), self._choice.records
        return Strings(chosen_parts(data[: offsets[-1]], sizes, marks), starts_of(sizes[marks]))

    @cached_property
    def sample_table(self) -> tuple[Strings, Ints]:
        return self._whole.sample_table[0], self._whole.counts_by_stretch(
            self._choice.records
        ).cumsum()


class _Finder:
    def __init__(self, records: Records) -> None:
        self._records, self._firsts = records, starts_of(records.columns.sample_sizes).tolist()
        self._by_sample = _numbers_by_name(records.stretch_samples)

    def find(self, name: str) -> tuple[list[int], list[int]]:
        """Return the records that have this id, and the stretches that have this sample."""
        numbers = [self._records.number(name)] if name in self._records else []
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
        return _numbers_by_name(self._records.paths)


def _numbers_by_name(names: Iterable[str]) -> dict[str, list[int]]:
    numbers = defaultdict(list)
    for number, name in enumerate(names):
        numbers[name].append(number)
    return numbers


def _as_list(names: Any) -> list[str]:
    is_one = isinstance(names, str | bytes) or not isinstance(names, Iterable)
    several = [names] if is_one else list(names)
    for name in several:
        if not isinstance(name, str):
            raise UsageError(f"a name is a record's id or a sample, as a str, and not {name!r}")
    return several


def _listed(names: list[str], finder: _Finder) -> Iterator[tuple[str, str]]:
    """Yield each name, with the place of its line if it comes from a list."""
    for name in names:
        if not name.startswith("@") or any(finder.find(name)):
            yield name, ""
            continue
        from pmwed_slp._files.streams import shown_name
        from pmwed_slp._files.text import decoded, lines_of, read_text

        lines = [line.strip() for line in lines_of(decoded(read_text(name[1:])))]
        entries = [
            (line, f"{shown_name(name[1:])}, line {number}: ")
            for number, line in enumerate(lines, 1)
            if line and (not line.startswith("#") or any(finder.find(line)))
        ]
        if not entries:  # it must not pass for "everything", nor a script's slip for a result
            raise DataError(f"there is no name in {shown_name(name[1:])}; write one a line")
        yield from entries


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
