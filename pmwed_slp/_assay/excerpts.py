"""The letters at many places at once, wherever the records lie."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Bytes, Ints, Strings, letters_of
from pmwed_slp._collection.collection import Collection, Searchable
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import SLACK, Grammar, length_of
from pmwed_slp._grammar.text import check_expandable
from pmwed_slp._jit.decorators import kernel

OUTSIDE = 0  # the letter that stands beyond a record's ends
COMPLEMENTS = letters_of(COMPLEMENT)
_LETTERS_AT_ONCE = 1 << 22


class Places(NamedTuple):
    """Stretches in forward coordinates. They may reach beyond their records' ends."""

    record: Ints
    start: Ints
    end: Ints
    minus: Ints

    def chosen(self, rows: Ints | slice) -> "Places":
        return Places(*(column[rows] for column in self))


class Texts(NamedTuple):
    """The records, and how their ends are read."""

    searched: Searchable
    circular: bool

    def letters(self, places: Places) -> Strings:
        """Return each place's letters, read along its strand."""
        offsets = np.zeros(len(places.record) + 1, np.int64)
        np.cumsum(places.end - places.start, out=offsets[1:])
        task = functools.partial(_letters, circular=self.circular)
        return Strings(self.searched.gather(task, np.array(places)), offsets)

    def in_parts(self, places: Places) -> Iterator[tuple[slice, Strings]]:
        """Yield the letters of some consecutive places at a time."""
        step = max(1, _LETTERS_AT_ONCE // int((places.end - places.start).max(initial=1)))
        for first in range(0, len(places.record), step):
            yield (
                slice(first, first + step),
                self.letters(places.chosen(slice(first, first + step))),
            )

    def flanks(self, places: Places, size: int) -> Bytes:
        """Return [place, side, letter]: what precedes and follows each, along its strand."""
        record, start, end, minus = places
        starts = np.empty((len(record), 2), np.int64)
        starts[:, 0] = np.where(minus, end, start - size)
        starts[:, 1] = np.where(minus, start - size, end)
        sides = Places(record.repeat(2), starts.ravel(), starts.ravel() + size, minus.repeat(2))
        return self.letters(sides).data.reshape(len(record), 2, size)

    def overhanging(self, places: Places) -> Ints:
        """Mark the places that reach beyond their records."""
        beyond = (places.start < 0) | (places.end > self.searched.records.lengths[places.record])
        return beyond & (not self.circular)


def _letters(collection: Collection, places: Ints, circular: bool) -> Bytes:
    size = int((places[2] - places[1]).sum())
    check_expandable(size)
    letters, roots = np.empty(size + SLACK, np.uint8), collection.roots[places[0]]
    _extract_places(collection.arena.grammar, roots, places, circular, COMPLEMENTS, letters)
    return letters[:size]


@kernel
def _extract_places(
    grammar: Grammar, roots: Ints, places: Ints, circular: bool, complements: Bytes, out: Bytes
) -> None:
    at = 0
    for row in range(len(roots)):
        first, length = at, length_of(grammar, roots[row])
        position, end = places[1, row], places[2, row]
        while position < end:
            start = position % length if circular and length else position
            if 0 <= start < length:
                size = min(end - position, length - start)
                extract(grammar, roots[row], start, start + size, out, at)
            else:
                size = min(end, 0) - position if start < 0 else end - position
                for outside in range(at, at + size):
                    out[outside] = OUTSIDE
            at, position = at + size, position + size
        last = at - 1
        while places[3, row] and first <= last:
            out[first], out[last] = complements[out[last]], complements[out[first]]
            first, last = first + 1, last - 1
