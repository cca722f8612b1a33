"""Making the table of grams, in extra memory of about a byte and a half for each position.

The highest bits of a key name its *partition*. Each pass over the text collects the positions of
some consecutive partitions, and then sorts each within the cache. So the table comes out in order,
and can be written to a file without ever being held.
"""

from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Ints, runs_within, widened
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.vectors import store
from pmwed_slp._jit.words import local_array, prefetch, shift_right, trailing_zeros
from pmwed_slp._search.corpus.bit_rows import FIELDS, BitRows, set_bits, set_field
from pmwed_slp._search.corpus.grams import KEY_BITS, Grams, keys_of_cell, places_within
from pmwed_slp._search.corpus.packed_text import CELL, PackedText

_MOST_PARTITION_BITS = 12
_PASSES = 8  # over a long text
_AT_ONCE = 64  # positions, for each of which a word has a bit
_LINE = 8  # entries in a line of the cache
_PER_CALL = 1 << 28  # positions; short calls let Ctrl-C through


def sorted_grams(text: PackedText, depth: int, least_held: int) -> Grams:
    """A pass collects `least_held` positions or more, if so many are left."""
    grams, chunks = grams_in_chunks(text, depth, least_held)
    words, done = np.zeros(text.size * grams.cells.bounds[FIELDS] // 64 + 2, np.int64), 0
    for chunk in chunks:
        words[done : done + len(chunk)] = chunk
        done += len(chunk)
    return grams._replace(cells=grams.cells._replace(words=words))


def grams_in_chunks(text: PackedText, depth: int, least_held: int) -> tuple[Grams, Iterator[Ints]]:
    """Return the table without the words of `cells`, and those. Taking them fills in `first`."""
    cells = BitRows.zeros(0, text.size // CELL)._replace(size=text.size)
    grams = Grams(depth, cells, BitRows.zeros((1 << 2 * depth) + 1, text.size))
    return grams, _chunks(text, grams, max(text.size // _PASSES, least_held))


def _chunks(text: PackedText, grams: Grams, most_held: int) -> Iterator[Ints]:
    bits, width = min(grams.depth + 1, _MOST_PARTITION_BITS), grams.cells.bounds[FIELDS]
    sizes, calls = np.zeros(1 << bits, np.int64), range(0, text.size, _PER_CALL)
    for start in calls:
        _count(text, start, bits, sizes)
    held = np.empty(min(max(most_held, sizes.max()), text.size), np.int64)
    next_rows = np.empty(1 << 2 * grams.depth - bits, np.int64)
    row, unfinished = 0, 0
    for some in runs_within(sizes, most_held):
        ends = sizes[some.start : some.stop].cumsum() - sizes[some.start : some.stop]
        for start in calls:
            _collect(text, start, bits, some.start, ends, held)
        words = np.zeros(int(ends[-1]) * width // 64 + 3, np.int64)
        words[0] = unfinished
        _sort(grams, held, ends, some.start, row, next_rows, words)
        finished = (row + int(ends[-1])) * width // 64 - row * width // 64
        row, unfinished = row + int(ends[-1]), words[finished]
        yield words[:finished]
    yield np.array([unfinished, 0], np.int64)


@kernel
def _count(text: PackedText, start: int, bits: int, sizes: Ints) -> None:
    keys = local_array(CELL, np.uint32)
    for first in range(start, min(start + _PER_CALL, text.size), CELL):
        store(keys, 0, keys_of_cell(text, first >> 4))
        for place in range(min(CELL, text.size - first)):
            sizes[np.uint64(widened(keys[place]) >> KEY_BITS - bits)] += 1


@kernel
def _collect(
    text: PackedText, start: int, bits: int, partition: int, ends: Ints, held: Ints
) -> None:
    """Add a key and a cell for each position of the partitions from this one on, at their ends."""
    keys, open_bits = local_array(_AT_ONCE, np.uint32), KEY_BITS - bits
    low, high = partition << open_bits, partition + len(ends) << open_bits
    for first in range(start, min(start + _PER_CALL, text.size), _AT_ONCE):
        wanted = 0
        for place in range(0, _AT_ONCE, CELL):
            own = keys_of_cell(text, first + place >> 4)
            store(keys, place, own)
            wanted |= places_within(own, low, high) << place
        if text.size - first < _AT_ONCE:
            wanted &= ~(-1 << text.size - first)
        while wanted:
            place = trailing_zeros(wanted)
            key = widened(keys[np.uint64(place)])
            number = np.uint64((key >> open_bits) - partition)
            held[np.uint64(ends[number])] = key << KEY_BITS | first + place >> 4
            prefetch(held, ends[number] + _LINE)
            ends[number] += 1
            wanted &= wanted - 1


@kernel
def _sort(
    grams: Grams, held: Ints, ends: Ints, partition: int, row: int, next_rows: Ints, words: Ints
) -> None:
    """Sort the partitions from this one on, which begins at `row`, and in the first of `words`."""
    width, buckets, shift = grams.cells.bounds[FIELDS], len(next_rows), 64 - 2 * grams.depth
    skipped, start = row * width & -64, 0
    for number, end in enumerate(ends):
        next_rows[:] = 0
        for entry in held[start:end]:
            next_rows[np.uint64(shift_right(entry, shift) & buckets - 1)] += 1
        for bucket in range(buckets):
            next_rows[bucket], row = row, row + next_rows[bucket]
            set_field(grams.first, (partition + number) * buckets + bucket + 1, 0, row)
        for entry in held[start:end]:
            own = np.uint64(shift_right(entry, shift) & buckets - 1)
            set_bits(words, next_rows[own] * width - skipped, entry & (1 << KEY_BITS) - 1)
            next_rows[own] += 1
        start = end
