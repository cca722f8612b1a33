"""The one row-assembling kernel that all line formats share.

A format describes its line as a list of fields: fixed bytes, a column of integers, a column of
costs, or a column of keys into a table of strings (one per record, say, or one per variant). So
Python works per batch, and only the kernel works per row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Strings
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import copy, highest_bit
from pmwed_slp._output import Write

_TABLES = 9  # tuples of another length would compile the kernel again
_INTEGER, _COST, _FIXED = -1, -2, -3  # a field's kind; any other is the number of its table
_ROWS_AT_ONCE = 128
_LOG_OF_2 = 1233  # to the base 10, times 2^12
_POWERS_OF_10 = 10 ** np.arange(19)
_MILLION = 10**6
_ZERO, _POINT = b"0."


class Pick(NamedTuple):
    """Row r shows table[keys[r]]."""

    table: Strings
    keys: Ints


class Millionths(NamedTuple):
    """A column shown as decimals without trailing zeros."""

    values: Ints


Field = bytes | Ints | Millionths | Pick  # numbers are never negative


def separated(*fields: Field) -> list[Field]:
    """Return the fields with tabs between them."""
    return [part for field in fields for part in (b"\t", field)][1:]


def write_rows(write: Write, fields: Sequence[Field], buffer_size: int = 1 << 18) -> None:
    """Write one row per entry of the columns, a buffer at a time."""
    layout, columns, tables = _prepare(fields)
    data, offsets = zip(*tables, strict=True)
    buffer, row = np.empty(buffer_size, np.uint8), 0
    places = np.empty(_ROWS_AT_ONCE, np.int64)
    while row < columns.shape[1]:
        row, size = _assemble(layout, columns, data, offsets, row, places, buffer)
        if size:
            write(buffer.data[:size])
        else:
            buffer = np.empty(4 * len(buffer), np.uint8)


def _prepare(fields: Sequence[Field]) -> tuple[Ints, Ints, list[Strings]]:
    """Return a (kind, column or fixed string) pair per field, the columns, and the tables."""
    layout: list[tuple[int, int]] = []
    columns: list[Ints] = []
    tables: list[Strings] = []
    fixed: list[bytes] = []
    for field in fields:
        if isinstance(field, bytes):
            if layout and layout[-1][0] == _FIXED:
                fixed[-1] += field
            else:
                layout.append((_FIXED, len(fixed)))
                fixed.append(field)
        elif isinstance(field, Pick):
            layout.append((len(tables), len(columns)))
            tables.append(field.table)
            columns.append(field.keys)
        elif isinstance(field, Millionths):
            layout.append((_COST, len(columns)))
            columns.append(field.values)
        else:
            layout.append((_INTEGER, len(columns)))
            columns.append(field)
    assert len(tables) < _TABLES
    tables += [Strings.of(fixed)] * (_TABLES - len(tables))
    return np.array(layout, np.int64), np.array(columns, np.int64), tables


@kernel
def _assemble(
    layout: Ints,
    columns: Ints,
    data: tuple[Bytes, ...],
    offsets: tuple[Ints, ...],
    first_row: int,
    places: Ints,
    buffer: Bytes,
) -> tuple[int, int]:
    """Fill the buffer with whole rows. Return the next row and the bytes filled.

    Some rows at a time are measured and then written, field by field, so that each loop is tight.
    """
    filled = 0
    while first_row < columns.shape[1]:
        count = min(len(places), columns.shape[1] - first_row)
        for row in range(count):
            places[row] = 0
        for field in range(len(layout)):
            kind, source = layout[field, 0], layout[field, 1]
            values = columns[0 if kind == _FIXED else source, first_row : first_row + count]
            _measure(kind, source, values, offsets[_TABLES - 1 if kind < 0 else kind], places)
        fitting = 0
        while fitting < count and filled + places[fitting] <= len(buffer):
            places[fitting], filled, fitting = filled, filled + places[fitting], fitting + 1
        for field in range(len(layout)):
            kind, source = layout[field, 0], layout[field, 1]
            values = columns[0 if kind == _FIXED else source, first_row : first_row + fitting]
            table = _TABLES - 1 if kind < 0 else kind
            _put(kind, source, values, data[table], offsets[table], places, buffer)
        first_row += fitting
        if fitting < count:
            break
    return first_row, filled


@inline_step
def _measure(kind: int, source: int, values: Ints, offsets: Ints, sizes: Ints) -> None:
    if kind == _FIXED:
        size = offsets[source + 1] - offsets[source]
        for row in range(len(values)):
            sizes[row] += size
    elif kind == _INTEGER:
        for row in range(len(values)):
            sizes[row] += _digits(values[row])
    elif kind == _COST:
        for row in range(len(values)):
            fraction = values[row] % _MILLION
            sizes[row] += _digits(values[row] // _MILLION) + (fraction > 0)
            while fraction:
                sizes[row], fraction = sizes[row] + 1, 10 * fraction % _MILLION
    else:
        for row in range(len(values)):
            sizes[row] += offsets[np.uint64(values[row] + 1)] - offsets[np.uint64(values[row])]


@inline_step
def _put(
    kind: int, source: int, values: Ints, data: Bytes, offsets: Ints, places: Ints, buffer: Bytes
) -> None:
    if kind == _INTEGER:
        for row in range(len(values)):
            places[row] = _put_integer(buffer, places[row], values[row])
    elif kind == _COST:
        for row in range(len(values)):
            places[row] = _put_cost(buffer, places[row], values[row])
    elif kind == _FIXED and offsets[source + 1] - offsets[source] == 1:
        letter = data[offsets[source]]
        for row in range(len(values)):
            buffer[np.uint64(places[row])] = letter
            places[row] += 1
    else:
        for row in range(len(values)):
            key = source if kind == _FIXED else values[row]
            start, end = offsets[np.uint64(key)], offsets[np.uint64(key + 1)]
            if end - start == 1:
                buffer[np.uint64(places[row])] = data[np.uint64(start)]
            else:
                copy(buffer, places[row], data, start, end - start)
            places[row] += end - start


@inline_step
def _digits(value: int) -> int:
    digits = (highest_bit(value | 1) + 1) * _LOG_OF_2 >> 12  # one too few, at most
    return digits + ((value | 1) >= _POWERS_OF_10[np.uint64(digits)])


@inline_step
def _put_integer(buffer: Bytes, at: int, value: int) -> int:
    end, rest, ten = at + _digits(value), np.uint64(value), np.uint64(10)
    for place in range(end - 1, at - 1, -1):
        buffer[np.uint64(place)], rest = np.uint64(_ZERO) + rest % ten, rest // ten
    return end


@inline_step
def _put_cost(buffer: Bytes, at: int, millionths: int) -> int:
    at = _put_integer(buffer, at, millionths // _MILLION)
    fraction = millionths % _MILLION
    if fraction:
        buffer[at] = _POINT
        at += 1
    while fraction:
        buffer[at] = _ZERO + 10 * fraction // _MILLION
        at, fraction = at + 1, 10 * fraction % _MILLION
    return at
