"""UTF-8 in kernels, decoded as by `as_text`: a byte that is not UTF-8 is a character by itself."""

import numpy as np

from pmwed_slp._arrays import Bytes, widened
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.vectors import lanes_at_most, load, splat, store
from pmwed_slp._jit.words import trailing_zeros

LINE_FEED = 10
CODE_POINTS = 0x110000
LONGEST_CHARACTER = 4  # bytes
VECTOR = 64
_INVALID = 0xDC00  # plus the byte


@inline_step
def character_at(text: Bytes, at: int) -> tuple[int, int]:
    """Return the code point that begins here, and its size in bytes."""
    lead = widened(text[at])
    if lead < 0x80:
        return lead, 1
    size = 2 + (lead >= 0xE0) + (lead >= 0xF0)
    if not 0xC2 <= lead <= 0xF4 or at + size > len(text):
        return _INVALID + lead, 1
    point = lead & (0x7F >> size)
    for later in range(1, size):
        byte = widened(text[at + later])
        if byte & 0xC0 != 0x80:
            return _INVALID + lead, 1
        point = point << 6 | byte & 0x3F
    is_overlong = (size == 3 and point < 0x800) or (size == 4 and point < 0x10000)
    if is_overlong or 0xD800 <= point < 0xE000 or point >= CODE_POINTS:
        return _INVALID + lead, 1
    return point, size


def short_code(character: str) -> int:
    """Return the byte that `shorten` writes for a character."""
    point = ord(character)
    return point if point < 0x80 else 0x80 | point & 0x7F


@kernel
def shorten(text: Bytes, codes: Bytes) -> int:
    """Write one byte for each character, and count them.

    ASCII stays as it is. Other characters keep their last seven bits, which tell apart the letters
    of an alphabet such as Cyrillic or Greek.
    """
    at = count = 0
    while at < len(text):
        if at + VECTOR <= len(text):
            letters = load(text, at)
            store(codes, count, letters)
            ascii_letters = trailing_zeros(~lanes_at_most(letters, splat(np.uint8(0x7F))))
            at, count = at + ascii_letters, count + ascii_letters
        elif text[at] < 0x80:
            codes[count] = text[at]
            at, count = at + 1, count + 1
        while at < len(text) and text[at] >= 0x80:
            point, size = character_at(text, at)
            codes[count] = 0x80 | point & 0x7F
            at, count = at + size, count + 1
    return count
