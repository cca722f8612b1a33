"""Tables of natural numbers in which each field has just the bits that its largest value needs.

The widths are data, not types, so one compiled kernel serves small and huge tables alike. Rows
lie end to end in 64-bit words, the lowest bits first.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Int32s, Ints, widened
from pmwed_slp._errors import LimitError
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import prefetch, shift_right

FIELDS = 4  # at most
START = 0  # the field by which the rows of a table with landmarks are sorted
MOST_NUMBERED = (1 << 31) - 1  # rows of a table whose row numbers are kept in 32 bits
_MOST_LANDMARK_SHIFT = 14
_AHEAD = 24  # rows whose cache misses overlap


class BitRows(NamedTuple):
    words: Ints  # the last is spare, so that two can be read anywhere
    size: int  # rows
    bounds: tuple[int, ...]  # field f takes a row's bits from bounds[f] up to bounds[f + 1]

    @classmethod
    def zeros(cls, size: int, *largest: int) -> "BitRows":
        """Return rows whose fields can hold up to these values."""
        bounds = [0]
        for value in (*largest, *[0] * (FIELDS - len(largest))):
            bounds.append(bounds[-1] + int(value).bit_length())
        return cls(np.zeros(size * bounds[-1] // 64 + 2, np.int64), size, tuple(bounds))

    @classmethod
    def of(cls, *columns: AnyInts) -> "BitRows":
        rows = cls.zeros(len(columns[0]), *(column.max(initial=0) for column in columns))
        for field, column in enumerate(columns):
            _fill(rows, field, np.ascontiguousarray(column, np.int64))
        return rows

    def column(self, field: int) -> Ints:
        values = np.empty(self.size, np.int64)
        _spell(self, field, values)
        return values

    def grouped(self, keys: Int32s, groups: int) -> tuple["BitRows", Ints]:
        """Sort the first rows by their keys. Also return where each key's rows begin."""
        words = np.zeros(len(keys) * self.bounds[FIELDS] // 64 + 2, np.int64)
        rows, first = BitRows(words, len(keys), self.bounds), np.zeros(groups + 2, np.int64)
        _group(self, keys, first, rows)
        return rows, first[:-1]


class Landmarks(NamedTuple):
    """They find a position among rows that are sorted by START, of which the first starts at 0."""

    shift: int
    rows: Int32s  # the last row that starts by each multiple of 2 ** shift

    @classmethod
    def of(cls, rows: BitRows, positions: int) -> "Landmarks":
        check_numbered(rows.size)
        shift = min((positions // max(rows.size, 1)).bit_length() + 1, _MOST_LANDMARK_SHIFT)
        landmarks = cls(shift, np.zeros((positions >> shift) + 2, np.int32))
        _mark(rows, landmarks)
        return landmarks


def check_numbered(rows: int) -> None:
    """Refuse a table whose row numbers would wrap around, which would lose hits."""
    if rows > MOST_NUMBERED:
        raise LimitError(
            f"searching this index needs a table of {rows:,} rows, but the limit is "
            f"{MOST_NUMBERED:,}; split it in shards"
        )


@inline_step
def field_of(rows: BitRows, row: int, field: int) -> int:
    bit = row * rows.bounds[FIELDS] + rows.bounds[field]
    word, shift = bit >> 6, bit & 63
    value = shift_right(rows.words[np.uint64(word)], shift)
    value |= rows.words[np.uint64(word + 1)] << 1 << 63 - shift
    return value & ~(-1 << rows.bounds[field + 1] - rows.bounds[field])


@inline_step
def set_field(rows: BitRows, row: int, field: int, value: int) -> None:
    """The field must still be 0."""
    set_bits(rows.words, row * rows.bounds[FIELDS] + rows.bounds[field], value)


@inline_step
def set_bits(words: Ints, bit: int, value: int) -> None:
    word, shift = bit >> 6, bit & 63
    words[np.uint64(word)] |= value << shift
    words[np.uint64(word + 1)] |= value >> 1 >> 63 - shift


@inline_step
def prefetch_row(rows: BitRows, row: int) -> None:
    prefetch(rows.words, row * rows.bounds[FIELDS] >> 6)


@inline_step
def row_at(rows: BitRows, landmarks: Landmarks, position: int) -> int:
    """The last row that starts no later than the position."""
    landmark = position >> landmarks.shift
    row = widened(landmarks.rows[np.uint64(landmark)])
    span = landmarks.rows[np.uint64(landmark + 1)] + 1 - row
    while span > 1:
        half = span >> 1
        row += half * (field_of(rows, row + half, START) <= position)
        span -= half
    return row


@kernel
def _fill(rows: BitRows, field: int, values: Ints) -> None:
    for row in range(rows.size):
        set_field(rows, row, field, values[row])


@kernel
def _spell(rows: BitRows, field: int, values: Ints) -> None:
    for row in range(rows.size):
        values[row] = field_of(rows, row, field)


@kernel
def _group(source: BitRows, keys: Int32s, first: Ints, target: BitRows) -> None:
    last = len(keys) - 1
    for row, key in enumerate(keys):
        prefetch(first, keys[min(row + _AHEAD, last)] + 2)
        first[key + 2] += 1
    for group in range(2, len(first)):
        first[group] += first[group - 1]
    for row, key in enumerate(keys):  # first[k + 1] runs from the start of k's rows to their end
        prefetch(first, keys[min(row + 2 * _AHEAD, last)] + 1)
        prefetch_row(target, first[keys[min(row + _AHEAD, last)] + 1])
        for field in range(FIELDS):
            if source.bounds[field] < source.bounds[field + 1]:
                set_field(target, first[key + 1], field, field_of(source, row, field))
        first[key + 1] += 1


@kernel
def _mark(rows: BitRows, landmarks: Landmarks) -> None:
    row = 0
    for landmark in range(len(landmarks.rows)):
        position = landmark << landmarks.shift
        while row + 1 < rows.size and field_of(rows, row + 1, START) <= position:
            row += 1
        landmarks.rows[landmark] = row
