"""The arrays behind `Records`, and their stored form, which is part of the index format.

A column of integers is one byte that gives their size, then all lowest bytes, all second bytes and
so on: a compressor finds more in such planes than in whole numbers. Marks are stored as the
differences within their record. A column of `Files` or `Lines` is left out if it says nothing.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._errors import DataError
from pmwed_slp._records.files import ALL_FLAGS, ENCODINGS, Files
from pmwed_slp._records.layout import MADE
from pmwed_slp._records.lines import Lines


class Columns(NamedTuple):
    """One entry per record, unless a comment says otherwise."""

    headers: bytes  # each ends in a newline
    samples: bytes  # per stretch of records from one sample; each ends in NUL
    sample_sizes: Ints  # per stretch: how many records it has
    lengths: Ints
    forms: Bytes
    widths: Ints
    digests: Ints  # uint32; 0 where the form is MADE
    mark_counts: Ints
    marks: Ints  # those of all records in turn, each record's ascending
    files: Files
    lines: Lines


def encode(columns: Columns) -> dict[str, bytes]:
    steps = np.diff(columns.marks, prepend=0)
    firsts = _first_marks(columns.mark_counts)
    steps[firsts] = columns.marks[firsts]
    flat = columns._replace(marks=steps)._asdict()
    for name, column in (flat.pop("files")._asdict() | flat.pop("lines")._asdict()).items():
        if not _says_nothing(name, column):
            flat[name] = column
    return {name: it if isinstance(it, bytes) else _pack(it) for name, it in flat.items()}


def _says_nothing(name: str, column: bytes | Ints) -> bool:
    if isinstance(column, bytes):
        return not (column.strip(b"\0") if name == "paths" else column)
    return not column.any()


def decode(stored: Mapping[str, bytes]) -> Columns:
    """Check everything that code using the columns relies on."""
    for name in Columns._fields[:-2]:
        _require(isinstance(stored.get(name), bytes), name, "is missing")
    headers, samples = stored["headers"], stored["samples"]
    _require(headers[-1:] in (b"", b"\n"), "headers", "is cut off")
    _require(samples[-1:] in (b"", b"\0"), "samples", "is cut off")
    _require(_is_text(samples), "samples", "is not UTF-8")
    records = headers.count(b"\n")

    def integers(name: str, count: int, most: int) -> Ints:
        return _integers(stored, name, count, most)

    sample_sizes = integers("sample_sizes", samples.count(b"\0"), records)
    _require(sample_sizes.sum() == records, "sample_sizes", "does not add up to the records")
    lengths = integers("lengths", records, MAX_LENGTH)
    mark_counts = integers("mark_counts", records, len(stored["marks"]))
    steps = integers("marks", int(mark_counts.sum()), 2 * MAX_LENGTH)
    return Columns(
        headers,
        samples,
        sample_sizes,
        lengths,
        integers("forms", records, MADE).astype(np.uint8),
        integers("widths", records, MAX_LENGTH),
        integers("digests", records, 2**32 - 1).astype(np.uint32),
        mark_counts,
        _marks(steps, mark_counts, lengths),
        _files(stored, len(sample_sizes)),
        _lines(stored, records),
    )


def _integers(stored: Mapping[str, bytes], name: str, count: int, most: int) -> Ints:
    if name not in stored:
        return np.zeros(count, np.int64)
    values = _unpack(stored[name], count, name)
    _require(values.max(initial=0) <= most, name, "holds a value out of range")
    return values.view(np.int64)


def _files(stored: Mapping[str, bytes], count: int) -> Files:
    paths, leads = stored.get("paths", bytes(count)), stored.get("leads", b"")
    _require(paths.count(b"\0") == count and paths[-1:] in (b"", b"\0"), "paths", "is cut off")
    lead_sizes = _integers(stored, "lead_sizes", count, len(leads))
    _require(lead_sizes.sum() == len(leads), "lead_sizes", "does not add up to the leads")
    return Files(
        paths,
        _integers(stored, "file_flags", count, ALL_FLAGS),
        _integers(stored, "encodings", count, len(ENCODINGS) - 1),
        _integers(stored, "file_digests", count, 2**32),
        lead_sizes,
        leads,
    )


def _lines(stored: Mapping[str, bytes], records: int) -> Lines:
    fillers, most_runs = stored.get("fillers", b""), len(stored.get("run_lines", b""))
    counts = _integers(stored, "run_counts", records, most_runs)
    runs = int(counts.sum())
    _require(runs <= most_runs, "run_counts", "does not add up to the runs")
    sizes = _integers(stored, "filler_sizes", runs, len(fillers))
    _require(sizes.sum() == len(fillers), "filler_sizes", "does not add up to the fillers")
    widths, lines = (_integers(stored, it, runs, MAX_LENGTH) for it in ("run_widths", "run_lines"))
    return Lines(counts, widths, lines, sizes, fillers)


def _marks(steps: Ints, counts: Ints, lengths: Ints) -> Ints:
    # The sums may wrap around, but the first to leave its record's range cannot wrap into it.
    sums = np.cumsum(steps)
    firsts = _first_marks(counts)
    marks = sums - np.repeat(sums[firsts] - steps[firsts], counts[counts > 0])
    is_inside = (marks >= 0) & (marks < 2 * np.repeat(lengths, counts))
    _require(bool(is_inside.all()), "marks", "points outside a record")
    return marks


def _first_marks(counts: Ints) -> Ints:
    return (np.cumsum(counts) - counts)[counts > 0]


def _pack(values: Ints) -> bytes:
    size = max(1, (int(values.max(initial=0)).bit_length() + 7) // 8)
    return bytes([size]) + values.astype("<u8").view(np.uint8).reshape(-1, 8).T[:size].tobytes()


def _unpack(data: bytes, count: int, name: str) -> Ints:
    size = data[0] if data else 0
    _require(1 <= size <= 8 and len(data) == 1 + size * count, name, "has the wrong size")
    padded = np.zeros((count, 8), np.uint8)
    padded[:, :size] = np.frombuffer(data, np.uint8)[1:].reshape(size, count).T
    return padded.reshape(-1).view("<u8").astype(np.uint64, copy=False)


def _is_text(data: bytes) -> bool:
    return data.decode("utf-8", "ignore").encode() == data


def _require(holds: bool, name: str, fault: str) -> None:
    if not holds:
        raise DataError(f"the records' column {name!r} {fault}")
