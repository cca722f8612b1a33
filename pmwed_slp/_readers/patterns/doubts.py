"""The refusals and remarks that lists, tables and primer schemes share."""

import re

from pmwed_slp._errors import Error
from pmwed_slp._readers.patterns.likeness import holds_oligo
from pmwed_slp._readers.patterns.reading import Reading, shortened
from pmwed_slp._readers.patterns.titles import direction_in


def backwards(reading: Reading, line: int, header: str) -> Error:
    return reading.error(
        line,
        f"{shortened(header)!r} says that oligos are written from 3' to 5'; "
        "turn them round, and head them 5' to 3'",
    )


def several(reading: Reading, line: int, text: str) -> Error:
    return reading.error(
        line,
        f"{shortened(text)!r} may be one pattern or several; "
        "take the white space out, or give each a line or a cell of its own",
    )


def name_or_letters(reading: Reading, line: int, word: str) -> Error:
    return reading.error(
        line,
        f"{word!r} may be a name or the first letters; "
        "put a tab after a name, or take the space out",
    )


def check_comment(reading: Reading, line: int, text: str) -> None:
    """Name an oligo in a text that is not searched, and heed what it says of the direction."""
    if holds_oligo(text, reading.alphabet):
        reading.not_searched(line, text)
    elif says_backwards(text) and reading.alphabet.is_nucleic:
        raise backwards(reading, line, text)


def says_backwards(text: str) -> bool:
    """In prose, 3-5 is a range, so a prime must be there."""
    return direction_in(text) == "3" and bool(re.search(r"3 ?(['`]|[^\0-~])", text))
