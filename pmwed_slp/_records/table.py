"""The immutable table of records. It holds a few arrays; names become objects only on request."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Strings
from pmwed_slp._errors import UnknownRecordError
from pmwed_slp._records.columns import Columns, decode, encode
from pmwed_slp._records.layout import LOWER_CASE, MADE, URACIL, Layout
from pmwed_slp._records.naming import header_of, names_of, unique_ids
from pmwed_slp._threads import cached_property

_MOST_SCANS = 32  # of the table of ids; a dictionary of them takes about as long to make


class Records:
    _scans_left = 0

    def __init__(self, columns: Columns, id_table: Strings | None = None) -> None:
        self.columns = columns
        if id_table is not None:
            self.id_table, self._scans_left = id_table, _MOST_SCANS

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
            )
        )

    @classmethod
    def concatenate(cls, parts: Sequence["Records"]) -> "Records":
        """Join tables. An id changes if its name is no longer unique."""
        if not parts:
            return cls.plain([], [], "")
        joined: list[Any] = [
            b"".join(column) if isinstance(column[0], bytes) else np.concatenate(column)
            for column in zip(*(part.columns for part in parts), strict=True)
        ]
        return cls(Columns(*joined))

    @classmethod
    def from_columns(cls, columns: Mapping[str, bytes]) -> "Records":
        """Undo `to_columns`, or raise DataError."""
        return cls(decode(columns))

    def to_columns(self) -> dict[str, bytes]:
        return encode(self.columns)

    def part(self, start: int, end: int) -> "Records":
        """Return the table of the records from `start` up to `end`."""
        columns = self.columns
        sizes = np.diff(np.cumsum(columns.sample_sizes).clip(start, end), prepend=start)
        samples = columns.samples.split(b"\0")
        return Records(
            Columns(
                headers=columns.headers[self._header_starts[start] : self._header_starts[end]],
                samples=b"".join(samples[at] + b"\0" for at in np.flatnonzero(sizes)),
                sample_sizes=sizes[sizes > 0],
                lengths=columns.lengths[start:end],
                forms=columns.forms[start:end],
                widths=columns.widths[start:end],
                digests=columns.digests[start:end],
                mark_counts=columns.mark_counts[start:end],
                marks=columns.marks[self._mark_starts[start] : self._mark_starts[end]],
            )
        )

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
        return unique_ids(names_of(self.columns.headers), self.samples)

    @cached_property
    def samples(self) -> list[str]:
        names = self.columns.samples.decode().split("\0")[:-1]
        return np.repeat(np.array(names, object), self.columns.sample_sizes).tolist()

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
        start, end = self._header_starts[number : number + 2]
        return self.columns.headers[start : end - 1]

    def digest(self, number: int) -> int | None:
        """Return the CRC-32 that the folded letters had when they were read, if they were."""
        columns = self.columns
        return None if columns.forms[number] == MADE else int(columns.digests[number])

    def layout(self, number: int) -> Layout:
        columns = self.columns
        marks = columns.marks[self._mark_starts[number] : self._mark_starts[number + 1]]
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
        return {record_id: number for number, record_id in enumerate(self.ids)}

    @cached_property
    def _header_starts(self) -> Ints:
        breaks = np.flatnonzero(np.frombuffer(self.columns.headers, np.uint8) == ord("\n"))
        return np.concatenate([[0], breaks + 1])

    @cached_property
    def _mark_starts(self) -> Ints:
        return np.concatenate([[0], np.cumsum(self.columns.mark_counts)])


def stored_sample(sample: str) -> bytes:
    return sample.encode("utf-8", "backslashreplace").replace(b"\0", b" ") + b"\0"
