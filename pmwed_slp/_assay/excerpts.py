"""The letters at many places at once, wherever the records lie."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.workspace import COMPLEMENTS, mirror
from pmwed_slp._arrays import Bools, Bytes, Ints, Strings
from pmwed_slp._collection.collection import Collection, Searchable
from pmwed_slp._grammar.circles import extract_around
from pmwed_slp._grammar.symbols import SLACK, Grammar, length_of
from pmwed_slp._grammar.text import check_expandable
from pmwed_slp._jit.decorators import kernel

OUTSIDE = 0  # the letter that stands beyond a record's ends


class Places(NamedTuple):
    """Stretches in forward coordinates. They may reach beyond their records' ends."""

    record: Ints
    start: Ints
    end: Ints
    minus: Ints

    def chosen(self, rows: Ints | Bools | slice) -> "Places":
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

    def in_parts(self, places: Places, most: int = 1 << 22) -> Iterator[tuple[slice, Strings]]:
        """Yield the letters of some consecutive places at a time: about `most` letters."""
        step = max(1, most // int((places.end - places.start).max(initial=1)))
        for first in range(0, len(places.record), step):
            part = slice(first, first + step)
            yield part, self.letters(places.chosen(part))

    def flanks(self, places: Places, size: int) -> Bytes:
        """Return [place, side, letter]: what precedes and follows each, along its strand."""
        record, start, end, minus = places
        starts = np.empty((len(record), 2), np.int64)
        starts[:, 0] = np.where(minus, end, start - size)
        starts[:, 1] = np.where(minus, start - size, end)
        sides = Places(record.repeat(2), starts.ravel(), starts.ravel() + size, minus.repeat(2))
        return self.letters(sides).data.reshape(len(record), 2, size)

    def overhanging(self, places: Places) -> Bools:
        """Mark the places that reach beyond their records."""
        beyond = (places.start < 0) | (places.end > self.searched.records.lengths[places.record])
        return beyond & (not self.circular)


def _letters(collection: Collection, places: Ints, circular: bool) -> Bytes:
    size = int((places[2] - places[1]).sum())
    check_expandable(size)
    letters, (grammar, roots) = np.empty(size + SLACK, np.uint8), collection.readable()
    _extract_places(grammar, roots[places[0]], places, circular, letters)
    return letters[:size]


@kernel
def _extract_places(
    grammar: Grammar, roots: Ints, places: Ints, circular: bool, out: Bytes
) -> None:
    at = 0
    for row in range(len(roots)):
        start, end, length = places[1, row], places[2, row], length_of(grammar, roots[row])
        low, high = start, end  # the part that lies in the record
        if not (circular and length):
            low = min(max(start, 0), end)
            high = max(min(end, length), low)
        extract_around(grammar, roots[row], low, high, out, at + low - start)
        stop = at + end - start
        out[at : at + low - start] = OUTSIDE
        out[at + high - start : stop] = OUTSIDE
        if places[3, row]:
            mirror(out, at, stop)
            for letter in range(at, stop):
                out[letter] = COMPLEMENTS[out[letter]]
        at = stop
