"""The immutable table of records. It holds a few arrays; names become objects only on request."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Bytes, Ints, Strings
from pmwed_slp._errors import UnknownRecordError
from pmwed_slp._records.columns import Columns, decode, encode
from pmwed_slp._records.files import HEADERLESS, NO_DIGEST, Files
from pmwed_slp._records.id_tables import numbers_by_id, texts_of
from pmwed_slp._records.layout import LOWER_CASE, MADE, URACIL, Layout
from pmwed_slp._records.lines import Lines
from pmwed_slp._records.naming import header_of, names_of, unique_ids
from pmwed_slp._records.ragged import chosen_ended, chosen_parts, joined, starts_of
from pmwed_slp._threads import cached_property

_MOST_SCANS = 32  # of the table of ids; a dictionary of them takes about as long to make


class Choice(NamedTuple):
    """Some of a table's records, as booleans."""

    records: Bools
    stretches: Bools  # it decides only for those without records

    def inverted(self) -> "Choice":
        return Choice(~self.records, ~self.stretches)


class Records:
    _scans_left = 0
    _has_given_ids = False

    def __init__(self, columns: Columns, id_table: Strings | None = None) -> None:
        """With an `id_table`, the ids are those, whatever the headers would give."""
        self.columns = columns
        if id_table is not None:
            self.id_table, self._scans_left = id_table, _MOST_SCANS
            self._has_given_ids = True

    @classmethod
    def plain(cls, names: Sequence[str], lengths: Sequence[int] | Ints, sample: str) -> "Records":
        """Describe strings that were made or imported: they have no layout and no digest."""
        headers = b"".join(header_of(name) + b"\n" for name in names)
        return cls.of_headers(headers, lengths, stored_sample(sample), [len(names)])

    @classmethod
    def of_headers(
        cls,
        headers: bytes,
        lengths: Sequence[int] | Ints,
        samples: bytes,
        sample_sizes: Sequence[int] | Ints,
    ) -> "Records":
        """As `plain`, from these four of the columns."""
        count = len(lengths)
        return cls(
            Columns(
                headers=headers,
                samples=samples,
                sample_sizes=np.array(sample_sizes, np.int64),
                lengths=np.array(lengths, np.int64),
                forms=np.full(count, MADE, np.uint8),
                widths=np.zeros(count, np.int64),
                digests=np.zeros(count, np.uint32),
                mark_counts=np.zeros(count, np.int64),
                marks=np.zeros(0, np.int64),
                files=Files.unknown(len(sample_sizes)),
                lines=Lines.regular(count),
            )
        )

    @classmethod
    def concatenate(cls, parts: Sequence["Records"]) -> "Records":
        """Join tables. An id changes if its name is no longer unique."""
        if not parts:
            return cls.plain([], [], "")
        return cls(joined([part.columns for part in parts]))

    @classmethod
    def from_columns(cls, columns: Mapping[str, bytes]) -> "Records":
        """Undo `to_columns`, or raise DataError."""
        return cls(decode(columns))

    def to_columns(self) -> dict[str, bytes]:
        return encode(self.columns)

    def stretches(self, start: int, end: int) -> "Records":
        """Return the table of what the inputs from `start` up to `end` gave."""
        sizes = self.columns.sample_sizes
        is_chosen = np.zeros(len(sizes), np.bool_)
        is_chosen[start:end] = True
        return self.chosen(Choice(is_chosen.repeat(sizes), is_chosen))

    def chosen(self, choice: Choice) -> "Records":
        """Return the table of some records. An id changes if its name becomes unique."""
        columns, records, stretches = self.columns, choice.records, self._kept_stretches(choice)
        sizes = self.counts_by_stretch(records)
        has_first = np.append(records, True)[starts_of(columns.sample_sizes)[:-1]]
        flags, digests = columns.files.file_flags, columns.files.file_digests
        files = columns.files._replace(
            file_flags=np.where(has_first, flags, flags & ~HEADERLESS),
            file_digests=np.where(sizes == columns.sample_sizes, digests, NO_DIGEST),
        )
        return Records(
            Columns(
                headers=chosen_ended(columns.headers, b"\n", records),
                samples=chosen_ended(columns.samples, b"\0", stretches),
                sample_sizes=sizes[stretches],
                lengths=columns.lengths[records],
                forms=columns.forms[records],
                widths=columns.widths[records],
                digests=columns.digests[records],
                mark_counts=columns.mark_counts[records],
                marks=chosen_parts(columns.marks, columns.mark_counts, records),
                files=files.chosen(stretches),
                lines=columns.lines.chosen(records),
            )
        )

    def within(self, outer: Choice, inner: Choice) -> Choice:
        """Turn a choice among the records of `self.chosen(outer)` into one among these."""
        records, stretches = outer.records.copy(), self._kept_stretches(outer)
        records[outer.records], stretches[stretches.copy()] = inner
        return Choice(records, stretches)

    def counts_by_stretch(self, marks: Bools) -> Ints:
        """Return how many of each stretch's records are marked."""
        return np.diff(starts_of(marks)[starts_of(self.columns.sample_sizes)])

    def _kept_stretches(self, choice: Choice) -> Bools:
        has_chosen = self.counts_by_stretch(choice.records) > 0
        return np.where(self.columns.sample_sizes > 0, has_chosen, choice.stretches)

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def lengths(self) -> Ints:
        return self.columns.lengths

    @property
    def forms(self) -> Bytes:
        return self.columns.forms

    @cached_property
    def ids(self) -> list[str]:
        if self._has_given_ids:
            return texts_of(self.id_table)
        return unique_ids(names_of(self.columns.headers), self.samples)

    @cached_property
    def samples(self) -> list[str]:
        return np.repeat(np.array(self.stretch_samples, object), self.columns.sample_sizes).tolist()

    @cached_property
    def stretch_samples(self) -> list[str]:
        return self.columns.samples.decode().split("\0")[:-1]

    @cached_property
    def paths(self) -> list[str]:
        """The path of each stretch of records, or "" where there is none."""
        return os.fsdecode(self.columns.files.paths).split("\0")[:-1]

    @cached_property
    def id_table(self) -> Strings:
        """The ids in UTF-8. A prepared file has them, so that its users make no object for each."""
        return Strings.of([name.encode("utf-8", "surrogateescape") for name in self.ids])

    @cached_property
    def sample_table(self) -> tuple[Strings, Ints]:
        """The sample of each stretch of records, and where each stretch ends."""
        names = self.columns.samples.split(b"\0")[:-1]
        return Strings.of(names), np.cumsum(self.columns.sample_sizes)

    def __contains__(self, record_id: object) -> bool:
        return self._find(record_id) is not None

    def numbers_of(self, ids: Sequence[str]) -> Mapping[str, int]:
        """Return the records by id: at least all that have one of these."""
        if not self._scans_left:
            return self._numbers
        if len(ids) == 1:
            number = self._find(ids[0])
            return {} if number is None else {ids[0]: number}
        return numbers_by_id(self.id_table, ids)

    def number(self, record_id: str) -> int:
        if (number := self._find(record_id)) is not None:
            return number
        names = names_of(self.columns.headers)
        word = (str(record_id).split() or [""])[0]
        meant = [known for known, name in zip(self.ids, names, strict=True) if name == word]
        if meant:
            remedy = f"use {' or '.join(map(repr, meant[:3]))}{' or the like' * (len(meant) > 3)}"
        else:
            remedy = "`pmwed-slp info INDEX --records` lists the ids"
        raise UnknownRecordError(f"no record has the id {record_id!r}; {remedy}")

    def header(self, number: int) -> bytes:
        """Return the header line as it was given, without its '>' and its line break."""
        start, end = self.header_starts[number : number + 2]
        return self.columns.headers[start : end - 1]

    def digest(self, number: int) -> int | None:
        """Return the CRC-32 that the folded letters had when they were read, if they were."""
        columns = self.columns
        return None if columns.forms[number] == MADE else int(columns.digests[number])

    def layout(self, number: int) -> Layout:
        columns = self.columns
        marks = columns.marks[self.mark_starts[number] : self.mark_starts[number + 1]]
        flips = (marks, marks)
        if len(marks):
            flips = (marks[marks & 1 == LOWER_CASE] >> 1, marks[marks & 1 == URACIL] >> 1)
        return Layout(int(columns.forms[number]), int(columns.widths[number]), flips)

    def _find(self, record_id: object) -> int | None:
        if not self._scans_left or not (isinstance(record_id, str) and record_id.isascii()):
            return self._numbers.get(record_id)  # type: ignore[call-overload]
        self._scans_left = max(self._scans_left - 1, 0)
        data, offsets = self.id_table
        left = np.flatnonzero(np.diff(offsets) == len(record_id))
        for at, byte in reversed(list(enumerate(record_id.encode()))):  # ids differ near their end
            left = left[data[offsets[left] + at] == byte]
        return int(left[0]) if len(left) else None

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return dict(zip(self.ids, range(len(self)), strict=True))

    @cached_property
    def header_starts(self) -> Ints:
        breaks = np.flatnonzero(np.frombuffer(self.columns.headers, np.uint8) == ord("\n"))
        return np.concatenate([[0], breaks + 1])

    @cached_property
    def mark_starts(self) -> Ints:
        return np.concatenate([[0], np.cumsum(self.columns.mark_counts)])


def stored_sample(sample: str) -> bytes:
    return sample.encode("utf-8", "backslashreplace").replace(b"\0", b" ") + b"\0"
