"""An alignment of bytes, regrouped so that UTF-8 shows as characters.

A cell ends where the pattern and the match are both between two characters. It is as wide on the
screen as the wider of its two sides.
"""

import itertools
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from pmwed_slp._alphabets import as_bytes, as_text
from pmwed_slp._search.listing.batch import stretches

_STAND_INS = {"\n": "↵", "\t": "→"}
_UNPRINTABLE = "·"
_DOTTED_CIRCLE = "◌"  # carries a combining mark


class Cell(NamedTuple):
    operation: bytes  # as in a CIGAR
    pattern: str
    match: str
    width: int


def cells_of(pattern: bytes, match: bytes, cigar: bytes) -> Iterator[Cell]:
    pattern_ends, match_ends = _character_ends(pattern), _character_ends(match)
    pattern_start = match_start = 0
    operations = set[bytes]()
    for operation, count, in_pattern, in_match in stretches(cigar):
        for _ in range(count):
            operations.add(operation)
            in_pattern += operation != b"D"
            in_match += operation not in b"IS"
            if in_pattern in pattern_ends and in_match in match_ends:
                ours, theirs = pattern[pattern_start:in_pattern], match[match_start:in_match]
                yield _cell(operation if len(operations) == 1 else b"X", ours, theirs)
                pattern_start, match_start, operations = in_pattern, in_match, set()


def _character_ends(letters: bytes) -> set[int]:
    return set(itertools.accumulate((len(as_bytes(it)) for it in as_text(letters)), initial=0))


def _cell(operation: bytes, pattern: bytes, match: bytes) -> Cell:
    ours, theirs = ("".join(map(glyph_of, as_text(side))) for side in (pattern, match))
    width, nothing = max(_width(ours), _width(theirs)), " " if operation == b"S" else "-"
    ours, theirs = (side + nothing * (width - _width(side)) for side in (ours, theirs))
    return Cell(operation, ours, theirs, width)


def glyph_of(character: str) -> str:
    if not character.isprintable():
        return _STAND_INS.get(character, _UNPRINTABLE)
    return character if _width(character) else _DOTTED_CIRCLE + character


def _width(text: str) -> int:
    spacing = (it for it in text if unicodedata.category(it) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(it) in ("W", "F") else 1 for it in spacing)
