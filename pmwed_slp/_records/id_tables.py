"""Looking up many ids in a table of them, without an object for each of its other ids.

A hash of every id is quick to take in NumPy. Only the ids whose hash is wanted are decoded.
"""

from collections.abc import Sequence

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Bools, Ints, Strings
from pmwed_slp._records.ragged import chosen_parts, starts_of

_HASH_BITS = 20
_MOST_HASHED = 128  # bytes of an id, so that one long id does not slow all others
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)


def numbers_by_id(table: Strings, ids: Sequence[str]) -> dict[str, int]:
    """Return the numbers of those of the ids that the table has, and perhaps of a few others."""
    is_wanted = np.zeros(1 << _HASH_BITS, np.bool_)
    is_wanted[_hashes(Strings.of([_encoded(name) for name in ids]))] = True
    is_candidate = is_wanted[_hashes(table)]
    candidates = texts_of(chosen_strings(table, is_candidate))
    return dict(zip(candidates, np.flatnonzero(is_candidate).tolist(), strict=True))


def chosen_strings(table: Strings, is_chosen: Bools) -> Strings:
    data, sizes = table.data[: table.offsets[-1]], np.diff(table.offsets)
    return Strings(chosen_parts(data, sizes, is_chosen), starts_of(sizes[is_chosen]))


def texts_of(table: Strings) -> list[str]:
    data, offsets = table.data[: table.offsets[-1]], table.offsets
    if not data.all():  # NUL cannot part them
        return [as_text(table.at(number)) for number in range(len(offsets) - 1)]
    return as_text(np.insert(data, offsets[1:], 0).tobytes()).split("\0")[:-1]


def _encoded(name: str) -> bytes:
    try:
        return name.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # no id has such a character, so any hash will do
        return b""


def _hashes(table: Strings) -> Ints:
    """Hash eight bytes of every string at a time."""
    padded = np.append(table.data[: table.offsets[-1]], np.zeros(8, np.uint8))
    word_at = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    starts, ends = table.offsets[:-1], table.offsets[1:]
    ends = np.minimum(ends, starts + _MOST_HASHED)
    hashes = np.zeros(len(starts), np.uint64)
    while (left := np.minimum(ends - starts, 8)).any():
        mixed = (hashes ^ (hashes >> np.uint64(32))) + (word_at[starts] & _FIRST_BYTES[left])
        hashes, starts = np.where(left > 0, mixed * _MULTIPLIER, hashes), starts + left
    return (hashes >> np.uint64(64 - _HASH_BITS)).astype(np.int64)
