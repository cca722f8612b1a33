"""The errors for text that can be read in two ways, shared by lists, tables and BED files."""

import re

from pmwed_slp._errors import Error
from pmwed_slp._readers.patterns.classifying import holds_oligo
from pmwed_slp._readers.patterns.reading import Reading, shortened
from pmwed_slp._readers.patterns.titles import direction_in


def backwards_error(reading: Reading, line: int, header: str) -> Error:
    return reading.error(
        line,
        f"{shortened(header)!r} says that oligos are written from 3' to 5'; "
        "turn them round, and head them 5' to 3'",
    )


def several_oligos_error(reading: Reading, line: int, text: str) -> Error:
    return reading.error(
        line,
        f"{shortened(text)!r} may be one pattern or several; "
        "take the white space out, or give each a line or a cell of its own",
    )


def name_or_letters_error(reading: Reading, line: int, word: str) -> Error:
    return reading.error(
        line,
        f"{word!r} may be a name or the first letters; "
        "put a tab after a name, or take the space out",
    )


def check_comment(reading: Reading, line: int, text: str) -> None:
    """Remark on an oligo in a comment, and refuse a comment that says oligos run 3' to 5'."""
    if holds_oligo(text, reading.alphabet):
        reading.not_searched(line, text)
    elif says_backwards(text) and reading.alphabet.is_nucleic:
        raise backwards_error(reading, line, text)


def says_backwards(text: str) -> bool:
    """Tell whether prose says 3' to 5'. Without a prime, 3-5 is only a range."""
    return direction_in(text) == "3" and bool(re.search(r"3 ?(['`]|[^\0-~])", text))
