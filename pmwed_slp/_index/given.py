"""Patterns as callers of the library give them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from pmwed_slp._alphabets import PROTEIN, Alphabet, as_text
from pmwed_slp._costs.profile import Profile
from pmwed_slp._primitives.fragment import Fragment

Pattern = str | bytes | Fragment | Profile
_LONGEST_NAME = 10_000  # a longer Fragment is not named by its letters


def named(pattern: Pattern) -> tuple[str, Pattern]:
    if isinstance(pattern, Fragment) and len(pattern) > _LONGEST_NAME:
        return repr(pattern), pattern
    is_bytes = isinstance(pattern, bytes | bytearray | memoryview)
    return as_text(bytes(pattern)) if is_bytes else str(pattern), pattern  # type: ignore[arg-type]


def all_named(patterns: Any) -> list[tuple[str, Pattern]]:
    """Take one pattern, several, or several by name."""
    if isinstance(patterns, Pattern) or not isinstance(patterns, Iterable):
        return [named(patterns)]
    return list(patterns.items() if isinstance(patterns, Mapping) else map(named, patterns))


def warn_of_signs(patterns: Iterable[tuple[str, Pattern]], alphabet: Alphabet) -> None:
    """A space or a dye is searched as it stands, and would quietly cost every hit."""
    if alphabet.is_text:
        return
    for name, pattern in patterns:
        if isinstance(pattern, str | bytes) and not pattern.isalpha():
            text = pattern if isinstance(pattern, str) else as_text(pattern)
            if sign := re.search("[^A-Za-z*]" if alphabet is PROTEIN else "[^A-Za-z]", text):
                import logging  # only now, as it is slow to import

                logging.getLogger("pmwed_slp").warning(
                    f"the pattern {str(name)[:60]!r} has {sign[0]!r}, which is searched as a "
                    "letter; take out spaces, labels and the marks of the ends"
                )
                return
