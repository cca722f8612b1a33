"""DNA at two bits a base: A, C, T and G as 0 to 3, four to a byte, lowest first.

The code of a base is the second and third bit of its letter. Places in packed bytes count bases.
"""

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import lanes_equal, load, load_unpacked, splat, store
from pmwed_slp._jit.words import copy, load_word, local_array, trailing_zeros

BASES_PER_BYTE = 4
_LETTERS = int.from_bytes(b"ACTG", "little")
_A, _C, _G, _T = b"ACGT"
_LANES = 64


@inline_step
def base_at(packed: Bytes, place: int) -> int:
    code = packed[np.uint64(place >> 2)] >> 2 * (place & 3) & 3
    return _LETTERS >> 8 * code & 255


@inline_step
def unpack_vector(packed: Bytes, place: int, out: Bytes, at: int) -> None:
    """Write 64 letters at out[at:]. It reads 24 bytes."""
    store(out, at, load_unpacked(packed, place, _LETTERS))


@step
def unpack(packed: Bytes, place: int, size: int, out: Bytes, at: int) -> None:
    """Write just `size` letters at out[at:]. Up to 24 bytes after them are read."""
    if size < _LANES:
        letters = local_array(_LANES, np.uint8)
        unpack_vector(packed, place, letters, 0)
        copy(out, at, letters, 0, size)
        return
    for done in range(0, size - _LANES, _LANES):
        unpack_vector(packed, place + done, out, at + done)
    unpack_vector(packed, place + size - _LANES, out, at + size - _LANES)


@step
def pack(letters: Bytes, start: int, size: int, packed: Bytes, place: int) -> None:
    """Add bases to bytes that are still zero. Both arrays need 8 spare bytes."""
    for done in range(0, size, 8):
        codes = load_word(letters, start + done) >> 1 & 0x0303030303030303
        codes = (codes | codes >> 6) & 0x000F000F000F000F
        codes = (codes | codes >> 12) & 0x000000FF000000FF
        codes = (codes | codes >> 24) & (1 << 2 * min(size - done, 8)) - 1
        at, codes = np.uint64(place + done >> 2), codes << 2 * (place & 3)
        packed[at] |= codes
        packed[at + np.uint64(1)] = codes >> 8
        packed[at + np.uint64(2)] = codes >> 16


@step
def are_bases(letters: Bytes, start: int, size: int) -> bool:
    """Whether the letters can be packed. Up to 64 bytes after them are read."""
    for done in range(0, size, _LANES):
        some = load(letters, start + done)
        found = lanes_equal(some, splat(np.uint8(_A))) | lanes_equal(some, splat(np.uint8(_C)))
        found |= lanes_equal(some, splat(np.uint8(_G))) | lanes_equal(some, splat(np.uint8(_T)))
        if trailing_zeros(~found) < min(size - done, _LANES):
            return False
    return True
