"""Rules out the ends of records at which a pattern cannot lie, 64 ends at a time.

The dynamic program starts at the record's end and runs inwards, with a lane for each record. Its
first column holds the cost of letting so many pattern letters hang over. It follows only the rows
that are within k in some lane, so unrelated ends die after a few letters.

It gives a lower bound: letters fall into 15 classes, costs are rounded down to a byte, and every
insertion is the cheapest. Class 0 pads short records and matches anything.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import AnyInts, Bytes, Ints, letters_of, nth_copies, widened
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import (
    add_saturating,
    lanes_at_most,
    load,
    load_repeated,
    look_up,
    minimum,
    splat,
    store,
)
from pmwed_slp._search.panel import Panel

_LANES, _CLASSES, _DEAD = 64, 16, 255
_DEPTHS = 32, 64, 128, 256


@inline_step
def note_end(letters: Bytes, first: int, stride: int, size: int, classes: Bytes) -> None:
    """Write the classes of `size` letters, from the outermost inwards."""
    for at in range(size):
        classes[at] = 1 + letters[first + stride * at] % (_CLASSES - 1)


class Ends(NamedTuple):
    """The heads, or the tails, of some records. Equal ones mostly share a lane."""

    lanes: Bytes  # by group of 64 lanes, depth and lane
    records: Ints  # by lane
    firsts: Ints  # where each lane's records begin

    @classmethod
    def of(cls, classes: Bytes) -> "Ends":
        """Take [record, depth], as `note_end` fills it. Similar ends are sorted into one group."""
        records = classes.view(">u8")[:, 0].argsort()
        words = classes.view(np.uint64).take(records, axis=0)
        is_new = np.ones(len(records), np.bool_)
        is_new[1:] = (words[1:] != words[:-1]).any(axis=1)
        firsts = np.flatnonzero(is_new)
        padded = np.append(firsts, firsts[-1:].repeat(-len(firsts) % _LANES))
        groups = words.take(padded, axis=0).view(np.uint8).reshape(-1, _LANES, classes.shape[1])
        return cls(groups.transpose(0, 2, 1).copy(), records, np.append(firsts, len(records)))


class _Costs(NamedTuple):
    substitutions: Bytes  # by row of costs and class
    deletions: Bytes  # by row of costs
    insertion: int
    overhang: int
    k: int
    inset: int  # a hit may also begin up to so many letters inside the record


class EndFilter:
    def __init__(self, panel: Panel, hanging: Panel, inset: int) -> None:
        """`hanging` is the panel as priced for overhang."""
        wanted, budget = inset + 2 * panel.budget.edits + 16, hanging.budget
        self.depth = next((depth for depth in _DEPTHS if depth >= wanted), _DEPTHS[-1])
        self._panel, self._most_rows = hanging, self.depth + hanging.prices.deletions + 1
        divisor, rows = budget.k // (_DEAD - 1) + 1, budget.letter_rows

        def scaled(costs: Ints | int) -> Bytes:
            return np.where(np.greater(costs, budget.k), _DEAD, costs // divisor).astype(np.uint8)

        letters = np.array(budget.columns[:-1], np.int64)
        deletions = np.zeros(len(budget.units), np.uint8)
        deletions[rows] = scaled(budget.units[rows, NO_LETTER])
        rest = int(scaled(budget.cheapest_insertion)), int(scaled(budget.overhang))
        self._costs = []
        for window in hanging.windows:
            faced = letters_of(COMPLEMENT)[letters] if window.minus else letters
            table = np.full((len(budget.units), _CLASSES), _DEAD, np.uint8)
            table[:, 0], cells = 0, np.ix_(rows, 1 + letters % (_CLASSES - 1))
            np.minimum.at(table, cells, scaled(budget.units[np.ix_(rows, faced)]))
            self._costs.append(_Costs(table.ravel(), deletions, *rest, budget.k // divisor, inset))

    def survivors(
        self, heads_and_tails: list[Ends], patterns: range
    ) -> Iterator[tuple[int, int, Ints, Ints]]:
        """Yield a strand, an end of the pattern (1: its last letter), patterns and records.

        Each pattern, counted from the first of these, may lie at its record's end in that way.
        """
        column = np.empty((self._most_rows + 1) * _LANES, np.uint8)
        for end in range(2):
            parts = [self._outer_rows(number, end) for number in patterns]
            rows = np.concatenate(parts, dtype=np.int64)
            bounds = np.cumsum([0, *map(len, parts)])
            for strand, window in enumerate(self._panel.windows):
                ends = heads_and_tails[end ^ window.minus]
                passed = np.empty((len(patterns), len(ends.lanes)), np.int64)
                _filter(ends.lanes, rows, bounds, self._costs[strand], column, passed)
                yield strand, end, *_records_of(passed, ends)

    def _outer_rows(self, number: int, end: int) -> AnyInts:
        """Return the rows of costs of the pattern's letters, from one end inwards."""
        rows = self._panel.rows_of(number)
        size = min(len(rows), self._most_rows)
        first = (len(rows) - size) * end
        outer: AnyInts
        if isinstance(rows, Text):
            outer = rows.letters(first, first + size)
        else:
            outer = (letters_of(rows) if isinstance(rows, bytes) else rows)[first : first + size]
        return outer[::-1] if end else outer


def _records_of(passed: Ints, ends: Ends) -> tuple[Ints, Ints]:
    """Turn a bit for each pattern and lane into pairs of a pattern and a record."""
    patterns, groups = passed.nonzero()
    if not len(patterns):
        return patterns, groups
    word, bit = (passed[patterns, groups, None] >> np.arange(_LANES) & 1).nonzero()
    lanes = groups[word] * _LANES + bit
    is_used = lanes < len(ends.firsts) - 1
    patterns, lanes = patterns[word][is_used], lanes[is_used]
    sizes = ends.firsts[lanes + 1] - ends.firsts[lanes]
    places = ends.firsts[lanes].repeat(sizes) + nth_copies(sizes)
    return patterns.repeat(sizes), ends.records[places]


@kernel
def _filter(
    lanes: Bytes, rows: Ints, bounds: Ints, costs: _Costs, column: Bytes, passed: Ints
) -> None:
    for group in range(len(lanes)):
        for pattern in range(len(bounds) - 1):
            own = rows[bounds[pattern] : bounds[pattern + 1]]
            passed[pattern, group] = _passing_lanes(lanes[group], own, costs, column)


@step
def _passing_lanes(classes: Bytes, rows: Ints, costs: _Costs, column: Bytes) -> int:
    """Return a bit for each lane that reaches the last row, or is alive at the last letter."""
    low = high = hanging = 0  # the rows from `low` to `high` are alive
    while hanging <= costs.k:
        if high == len(rows):
            return -1
        store(column, _LANES * high, splat(np.uint8(hanging)))
        hanging += min(widened(costs.deletions[rows[high]]), costs.overhang)
        high += hanging <= costs.k
    dead, k = splat(np.uint8(_DEAD)), splat(np.uint8(costs.k))
    insertion, passed, alive = splat(np.uint8(costs.insertion)), 0, 0
    for depth in range(len(classes)):
        letters, diagonal, above = load(classes[depth], 0), dead, dead
        last, alive = high, 0
        for row in range(low, len(rows) + 1):
            left = load(column, _LANES * row) if row <= last else dead
            value = add_saturating(left, insertion)
            if row:
                kind = rows[row - 1]
                facing = look_up(load_repeated(costs.substitutions, _CLASSES * kind), letters)
                value = minimum(value, add_saturating(diagonal, facing))
                value = minimum(value, add_saturating(above, splat(costs.deletions[kind])))
            elif depth < costs.inset:
                value = left
            store(column, _LANES * row, value)
            diagonal, above, live = left, value, lanes_at_most(value, k)
            if live:
                low, high, alive = low if alive else row, row, alive | live
                passed |= live if row == len(rows) else 0
            elif row > last:
                break
        if not alive:
            break
    return passed | alive
