"""Where a pattern belongs in the records that have no hit.

A run of N matches every pattern, so its presence says nothing: the place has to be found. A record
with a hit lends its surroundings. Short *anchors* are cut from both sides, ever further out, and
searched for exactly. The nearest anchor that a record holds just once gives the place, exactly if
no insertion or deletion lies in between.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Ints
from pmwed_slp._collection.collection import Collection
from pmwed_slp._search.options import Options

_REACH = 25_000  # letters on either side
_DONORS_TRIED = 8
_MOST_ROWS_PER_RECORD = 4  # an anchor with more is a repeat
_ANCHOR = {
    "dna": re.compile(rb"[ACGT]{20}"),
    "protein": re.compile(rb"[^XBZJ]{8}"),
    "bytes": re.compile(rb".{20}", re.DOTALL),
}


class Places(NamedTuple):
    """Stretches in forward coordinates. An estimate may reach beyond its record's ends."""

    record: Ints
    start: Ints
    end: Ints
    minus: Ints

    def rows(self) -> list[list[int]]:
        return np.array(self).T.tolist()


def surroundings(
    collection: Collection, place: list[int], margin: int
) -> tuple[bytes, bytes, bytes]:
    """Return the letters before, in and after a place, all in the pattern's direction."""
    record, start, end, minus = place
    first, last = max(0, start - margin), min(int(collection.records.lengths[record]), end + margin)
    letters = collection.letters(record, first, last).tobytes()
    if minus:
        letters, first = letters.translate(COMPLEMENT)[::-1], start - (last - end)
    return letters[: start - first], letters[start - first : end - first], letters[end - first :]


def estimate(
    collection: Collection, hits: Places, wanted: Ints, length: int, strand: str
) -> Places:
    """Return the places, each of `length` letters, for the `wanted` records that can be placed."""
    found = [np.zeros((4, 0), np.int64)]
    unplaced = np.zeros(len(collection.records), np.bool_)
    unplaced[wanted] = True
    if len(wanted) and len(hits.record):
        for anchor, offset in _anchors(collection, hits, length):
            record, start, end, minus = _single_occurrences(collection, anchor, strand, unplaced)
            start = np.where(minus, end + offset - length, start - offset)
            found.append(np.array([record, start, start + length, minus]))
            unplaced[record] = False
            if not unplaced.any():
                break
    return Places(*np.hstack(found))


def _anchors(collection: Collection, hits: Places, length: int) -> list[tuple[bytes, int]]:
    """Return anchors with their offsets from the pattern's start, nearest first."""
    known = _ANCHOR[collection.alphabet]
    tried = slice(None, None, -(-len(hits.record) // _DONORS_TRIED))
    donors = Places(*(column[tried] for column in hits)).rows()
    choices = []
    for before, _, after in (surroundings(collection, donor, _REACH) for donor in donors):
        left = [(gap, cut[::-1], -gap - len(cut)) for gap, cut in _cuts(known, before[::-1])]
        right = [(gap, cut, length + gap) for gap, cut in _cuts(known, after)]
        choices.append(sorted(left + right))
    return [(anchor, offset) for _, anchor, offset in max(choices, key=len)]


def _cuts(known: re.Pattern[bytes], flank: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield stretches of known letters at growing distances. Masked flanks yield fewer."""
    distance = 0
    while found := known.search(flank, distance):
        yield found.start(), found[0]
        distance = max(found.end(), found.start() * 3 // 2)


def _single_occurrences(collection: Collection, anchor: bytes, strand: str, among: Ints) -> Ints:
    """Return the columns of `Places` for those of the marked records that hold the anchor once."""
    parts, rows = [np.zeros((4, 0), np.int64)], 0
    for batch in collection.rows({"anchor": anchor}, Options(strand=strand, threads=1)):
        rows += len(batch.record)
        if rows > _MOST_ROWS_PER_RECORD * len(among):
            return parts[0]
        columns = np.array([batch.record, batch.start, batch.end, batch.minus])
        parts.append(columns[:, among[batch.record]])
    columns = np.hstack(parts)
    _, first, counts = np.unique(columns[0], return_index=True, return_counts=True)
    return columns[:, first[counts == 1]]
