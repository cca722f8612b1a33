"""Where letters are cut into leaves. The rule and its constants are part of the index format.

Each place between letters gets a 16-bit hash of the GRAM letters before it. A place is a cut if no
hash within RADIUS places is lower. Ties cut too, so a short tandem repeat becomes equal leaves.
A place is judged only with its whole neighbourhood in the string, so nothing else bears on it.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.vectors import (
    add,
    lanes_equal,
    load,
    load_widened,
    minimum,
    multiply,
    shift_lanes_right,
    splat,
    store,
    xor,
)
from pmwed_slp._jit.words import local_array, trailing_zeros

GRAM, RADIUS = 8, 16
CONTEXT_BEFORE, CONTEXT_AFTER = RADIUS + GRAM, RADIUS
CUT_SLACK = 128  # bytes that are read, and ignored, after the end

_WEIGHTS = (0x9E37, 0x79B9, 0x7F4B, 0x7C15, 0xF39D, 0xC061, 0x5CED, 0xC835)
_SCRAMBLE = 0x2545
_LANES = 32
_STRIP = 2048  # places judged per pass, so that the passes stay in the first-level cache
_STRIP_ROOM = _STRIP + 4 * _LANES


@kernel
def find_cuts(letters: Bytes, end: int, cuts: Ints) -> int:
    """Write the cuts of letters[:end] in order, and return their number."""
    hashes = local_array(_STRIP_ROOM, np.uint16)  # hashes[i] is that of place first + i - RADIUS
    least_of_six = local_array(_STRIP_ROOM, np.uint16)
    count = 0
    for first in range(CONTEXT_BEFORE, end - CONTEXT_AFTER + 1, _STRIP):
        places = min(_STRIP, end - CONTEXT_AFTER + 1 - first)
        for at in range(0, places + 2 * RADIUS, _LANES):
            gram = first - CONTEXT_BEFORE + at
            total = splat(np.uint16(0))
            for letter in range(GRAM):
                weight = splat(np.uint16(_WEIGHTS[letter]))
                total = add(total, multiply(load_widened(letters, gram + letter), weight))
            total = xor(total, shift_lanes_right(total, splat(np.uint16(7))))
            store(hashes, at, multiply(total, splat(np.uint16(_SCRAMBLE))))
        for at in range(0, places + 2 * RADIUS, _LANES):
            least = load(hashes, at)
            for shift in range(1, 6):
                least = minimum(least, load(hashes, at + shift))
            store(least_of_six, at, least)
        for at in range(0, places, _LANES):
            least = load(least_of_six, at + 2 * RADIUS - 5)
            for shift in range(0, 2 * RADIUS - 5, 6):
                least = minimum(least, load(least_of_six, at + shift))
            found = lanes_equal(least, load(hashes, at + RADIUS))
            found &= (1 << min(places - at, _LANES)) - 1
            while found:
                cuts[count] = first + at + trailing_zeros(found)
                count, found = count + 1, found & (found - 1)
    return count
