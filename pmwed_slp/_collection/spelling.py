"""Stretches of records as text: their letters as they were spelled, in lines, under their headers.

A long stretch is cut into *parts*. Each can be written without the ones before it, so memory stays
bounded, and threads can share the work.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Bytes, Ints, Rows, letters_of, row_type, runs_within
from pmwed_slp._background import in_order
from pmwed_slp._collection.collection import Collection
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.expanding import expand, new_queue
from pmwed_slp._grammar.symbols import SLACK, Grammar
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import load, store
from pmwed_slp._jit.words import copy
from pmwed_slp._records.layout import LOWER_CASE, URACIL
from pmwed_slp._records.ragged import starts_of

# Styles: bare letters; FASTA in lines of the record's width; FASTA in the lines that it had.
BARE, WRAPPED, AS_READ = range(3)
# A stretch runs from `first` to `stop`. A part holds its letters from `start` to `end`, counted
# along its strand. `header` is a line of the headers that were given, or of the records' own.
STRETCH = row_type("record first stop minus header style start end")
CHUNK_LETTERS = 1 << 20

_MOST_BYTES = 1 << 31  # in the text of one chunk
_LETTERS_PER_HEADER = 64  # what a stretch weighs besides its letters
_LF, _MARK, _A, _Z, _T, _U = b"\n>AZTU"
_CASE = 32
_COMPLEMENTS = np.frombuffer(COMPLEMENT, np.uint8)


class _Tables(NamedTuple):
    roots: Ints
    widths: Ints
    headers: Bytes
    header_starts: Ints
    marks: Ints
    mark_starts: Ints
    uracil_marks: Ints  # how many of the marks before each one are for U
    run_starts: Ints
    run_widths: Ints
    run_ends: Ints  # in the record's letters
    filler_starts: Ints
    fillers: Bytes  # those of the runs, and then an LF


class Speller:
    def __init__(self, collection: Collection, headers: bytes | None = None) -> None:
        """`headers`, each ending in an LF, stand in for the records' own."""
        records, (self._grammar, roots) = collection.records, collection.readable()
        columns, lines = records.columns, records.columns.lines
        self._lengths = records.lengths
        header_lines = letters_of(columns.headers if headers is None else headers)
        self._tables = tables = _Tables(
            roots,
            columns.widths,
            header_lines,
            np.append(0, np.flatnonzero(header_lines == _LF) + 1),
            columns.marks,
            records.mark_starts,
            starts_of(columns.marks & 1 == URACIL),
            starts_of(lines.run_counts),
            lines.run_widths.copy(),
            np.empty(len(lines.run_widths), np.int64),
            starts_of(np.append(lines.filler_sizes, 1)),
            letters_of(lines.fillers + b"\n"),
        )
        if len(lines.run_widths):
            _place_runs(tables, lines.run_lines, records.lengths)

    def whole(self, records: range, style: int) -> Rows:
        """Return these records as stretches."""
        stretches = np.zeros(len(records), STRETCH)
        stretches["record"] = stretches["header"] = np.arange(records.start, records.stop)
        stretches["stop"], stretches["style"] = self._lengths[records.start : records.stop], style
        return stretches

    def chunks(
        self, stretches: Rows, threads: int = 1, size: int = CHUNK_LETTERS
    ) -> Iterator[memoryview]:
        """Yield the text, with at most `size` letters at a time."""
        is_short = (stretches["stop"] - stretches["first"]).sum(dtype=float) <= size
        return in_order(self._text, _parts(stretches, size), 1 if is_short else threads)

    def _text(self, parts: Rows) -> memoryview:
        sizes = parts["end"] - parts["start"]
        letters, queue = np.empty(sizes.max() + SLACK, np.uint8), new_queue()

        def attempt(capacity: int) -> memoryview:
            if capacity > _MOST_BYTES + 4 * (len(self._tables.fillers) + len(self._tables.headers)):
                raise LimitError(
                    "the index has gigabytes of text between the lines of its sequences; "
                    "print its records with `pmwed-slp extract`, which leaves those out"
                )
            out = np.empty(capacity, np.uint8)
            size = _write_parts(self._grammar, self._tables, parts, letters, queue, out)
            return out.data[:size]

        return with_growing_buffers(attempt, int(sizes.sum()) * 9 // 8 + 256 * len(parts) + 1024)


def _parts(stretches: Rows, size: int) -> Iterator[Rows]:
    lengths = stretches["stop"] - stretches["first"]
    for some in runs_within(np.minimum(lengths, size) + _LETTERS_PER_HEADER, size):
        own = slice(some.start, some.stop)
        for start in range(0, max(int(lengths[own].max()), 1), size):
            parts = stretches[own].copy()
            parts["start"], parts["end"] = start, np.minimum(lengths[own], start + size)
            yield parts


@kernel
def _place_runs(tables: _Tables, run_lines: Ints, lengths: Ints) -> None:
    """Fill in the widths and counts that are stored as 0. No run reaches beyond its record."""
    for record in range(len(lengths)):
        at, stop = 0, tables.run_starts[record + 1]
        for run in range(tables.run_starts[record], stop):
            left = lengths[record] - at
            width = left if run == stop - 1 else min(tables.run_widths[run], left)
            if width:
                lines = run_lines[run] if run_lines[run] else (left - 1) // width
                at += width * (1 if run == stop - 1 else min(lines, left // width))
            tables.run_widths[run], tables.run_ends[run] = width, at


@kernel
def _write_parts(
    grammar: Grammar, tables: _Tables, parts: Rows, letters: Bytes, queue: Rows, out: Bytes
) -> int:
    at = 0
    for part in parts:
        size, record = part.end - part.start, part.record
        low = part.stop - part.end if part.minus else part.first + part.start
        expand(grammar, tables.roots[record], low, low + size, letters, queue)
        if part.minus:
            _complement(letters, size)
        _respell(tables, record, letters, low, size, part.minus)
        if part.minus:
            for left in range(size // 2):
                letters[left], letters[size - 1 - left] = letters[size - 1 - left], letters[left]
        if part.style == BARE:
            at = _put(out, at, letters, 0, size)
        else:
            at = _write_fasta(tables, part, letters, out, at)
    return at


@inline_step
def _complement(letters: Bytes, size: int) -> None:
    for at in range(size):
        letters[at] = _COMPLEMENTS[letters[at]]


@step
def _respell(tables: _Tables, record: int, letters: Bytes, low: int, size: int, minus: int) -> None:
    """Undo the folding of the record's letters from `low` on. A complement has T, never U."""
    first, stop = tables.mark_starts[record], tables.mark_starts[record + 1]
    mark = _first_above(tables.marks, first, stop, 2 * low - 1)
    uracil_marks = tables.uracil_marks[mark] - tables.uracil_marks[first]
    is_uracil, is_lower = uracil_marks & 1, (mark - first - uracil_marks) & 1
    done = 0
    while done < size:
        until = min((tables.marks[mark] >> 1) - low, size) if mark < stop else size
        if is_uracil and not minus:
            for at in range(done, until):
                letters[at] = _U if letters[at] == _T else letters[at]
        if is_lower:
            for at in range(done, until):
                letters[at] |= _CASE if _A <= letters[at] <= _Z else 0
        if until < size:
            is_lower ^= tables.marks[mark] & 1 == LOWER_CASE
            is_uracil ^= tables.marks[mark] & 1 == URACIL
        done, mark = max(done, until), mark + 1


@step
def _write_fasta(tables: _Tables, part: Any, letters: Bytes, out: Bytes, at: int) -> int:
    if part.start == 0:
        need_capacity(at + 1, len(out))
        out[at], start = _MARK, tables.header_starts[part.header]
        at = _put(out, at + 1, tables.headers, start, tables.header_starts[part.header + 1] - 1)
    first, stop = tables.run_starts[part.record], tables.run_starts[part.record + 1]
    if part.style == WRAPPED or first == stop:
        length, line_feed = part.stop - part.first, len(tables.run_ends)
        if part.start == 0:
            at = _put_filler(tables, line_feed, out, at)
        width = tables.widths[part.record] if tables.widths[part.record] else max(length, 1)
        return _put_lines(tables, part, letters, (0, length, width), line_feed, out, at)
    if part.start == 0:
        at = _put_filler(tables, first, out, at)
    for run in range(_first_above(tables.run_ends, first, stop, part.start), stop):
        begin = tables.run_ends[run - 1] if run > first else 0
        if begin >= part.end:
            break
        lines = begin, tables.run_ends[run], max(tables.run_widths[run], 1)
        at = _put_lines(tables, part, letters, lines, run, out, at)
    return at


@step
def _put_lines(
    tables: _Tables,
    part: Any,
    letters: Bytes,
    lines: tuple[int, int, int],
    filler: int,
    out: Bytes,
    at: int,
) -> int:
    """Write what the part has of the lines from `begin` to `stop`, each with this filler."""
    begin, stop, width = lines
    done, until = max(begin, part.start), min(stop, part.end)
    line_end = min(done + width - (done - begin) % width, stop)
    while done < until:
        size = min(line_end, until) - done
        need_capacity(at + size + SLACK, len(out))
        for offset in range(0, size, SLACK):
            store(out, at + offset, load(letters, done - part.start + offset))
        at, done = at + size, done + size
        if done == line_end:
            at, line_end = _put_filler(tables, filler, out, at), min(line_end + width, stop)
    return at


@inline_step
def _put_filler(tables: _Tables, number: int, out: Bytes, at: int) -> int:
    start, end = tables.filler_starts[number], tables.filler_starts[number + 1]
    need_capacity(at + end - start, len(out))
    if end - start == 1:
        out[at] = tables.fillers[start]
        return at + 1
    return _put(out, at, tables.fillers, start, end)


@inline_step
def _put(out: Bytes, at: int, source: Bytes, start: int, end: int) -> int:
    need_capacity(at + end - start, len(out))
    copy(out, at, source, start, end - start)
    return at + end - start


@inline_step
def _first_above(ascending: Ints, low: int, high: int, value: int) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if ascending[middle] > value else (middle + 1, high)
    return low
