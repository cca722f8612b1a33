"""Patterns that are typed, as with -p."""

import os
from collections.abc import Iterable

from pmwed_slp._alphabets import Alphabet, as_text
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.patterns.reading import Notify, Reading


def clean_pattern(
    text: str | bytes, alphabet: Alphabet, name: str | None = None, notify: Notify | None = None
) -> bytes:
    """Return a pattern's folded letters. In `bytes` every character counts."""
    reading = Reading(alphabet)
    letters = _letters(reading, text if isinstance(text, str) else as_text(text), name or "")
    reading.say(notify, 1)
    return letters


def clean_patterns(texts: Iterable[str], alphabet: Alphabet, notify: Notify) -> dict[str, bytes]:
    """Return the folded letters by their text, with each kind of remark made once."""
    reading, patterns = Reading(alphabet), {}
    for text in texts:
        is_file = os.path.isfile(text)
        try:
            patterns[text] = _letters(reading, text, "")
        except UsageError:
            if not is_file:
                raise
            raise UsageError(
                f"{text} is a file, and not a pattern; to read patterns from it, use -f in place "
                "of -p"
            ) from None
        if is_file:
            kind = "searched as it stands; to read patterns from the file of that name, use -f"
            reading.remark(kind, None, repr(text))
    reading.say(notify, len(patterns))
    return patterns


def _letters(reading: Reading, text: str, name: str) -> bytes:
    letters = reading.entry(None, name, text).letters
    if reading.alphabet.is_nucleic and not text.isalpha():
        from pmwed_slp._readers.patterns.classifying import remark_if_several

        remark_if_several(reading, None, name, text)
    return letters
