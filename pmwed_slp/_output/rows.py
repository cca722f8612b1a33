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
from pmwed_slp._jit.words import copy
from pmwed_slp._output import Write

BUFFER_SIZE = 1 << 18
_TABLES = 6  # tuples of another length would compile the kernel again
_INTEGER, _COST, _FIXED = -1, -2, -3  # a field's kind; any other is the number of its table
_LONGEST_NUMBER = 20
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


def write_rows(write: Write, fields: Sequence[Field]) -> None:
    """Write one row per entry of the columns, a buffer at a time."""
    layout, columns, tables = _prepare(fields)
    data, offsets = zip(*tables, strict=True)
    buffer, row = np.empty(BUFFER_SIZE, np.uint8), 0
    while row < columns.shape[1]:
        row, size = _assemble(layout, columns, data, offsets, row, buffer)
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
    buffer: Bytes,
) -> tuple[int, int]:
    """Fill the buffer with whole rows. Return the next row and the bytes filled."""
    at = 0
    for row in range(first_row, columns.shape[1]):
        row_start = at
        for field in range(layout.shape[0]):
            kind, source = layout[field, 0], layout[field, 1]
            value = source if kind == _FIXED else columns[source, row]
            if kind == _INTEGER or kind == _COST:
                if at + _LONGEST_NUMBER > len(buffer):
                    return row, row_start
                if kind == _COST:
                    at = _put_cost(buffer, at, value)
                else:
                    at = _put_integer(buffer, at, value)
                continue
            table = _TABLES - 1 if kind == _FIXED else kind
            start = offsets[table][value]
            size = offsets[table][value + 1] - start
            if at + size > len(buffer):
                return row, row_start
            if size == 1:
                buffer[at] = data[table][start]
            else:
                copy(buffer, at, data[table], start, size)
            at += size
    return columns.shape[1], at


@inline_step
def _put_integer(buffer: Bytes, at: int, value: int) -> int:
    end, rest = at + 1, value
    while rest >= 10:
        end, rest = end + 1, rest // 10
    place = end
    while place > at:
        place -= 1
        buffer[place] = _ZERO + value % 10
        value //= 10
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
