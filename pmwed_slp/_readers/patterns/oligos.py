"""One pattern as people write it, such as 5'-ACG TAC-3', and the letters that it may have."""

import re
import string

from pmwed_slp._alphabets import IUPAC, fold
from pmwed_slp._errors import UsageError
from pmwed_slp._files.cells import visible

_PRIME = "['`\u00b4\u02b9\u02bc\u2018\u2019\u2032]"
_DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2212"
_FIRST_END = re.compile(rf"5(?:{_PRIME}|-)")
_LAST_END = re.compile(rf"3{_PRIME}|-3")
_BACKWARDS = re.compile(rf"3{_PRIME}")
_LETTERS = {"dna": "".join(IUPAC) + "U", "protein": string.ascii_uppercase + "*"}
_STRANGERS = {name: re.compile(f"[^{own}{own.lower()}]") for name, own in _LETTERS.items()}
_REMEDIES = {
    "dna": "use A, C, G, T, U and IUPAC codes, with N for inosine, and leave out gaps and labels",
    "protein": "use the one-letter codes and *, and leave out gaps",
}


def clean_pattern(text: str | bytes, alphabet: str, name: str | None = None) -> bytes:
    """Return a pattern's folded letters. In `bytes` every character counts."""
    if alphabet == "bytes":
        letters = fold(text, alphabet)
    else:
        text = text if isinstance(text, str) else text.decode("utf-8", "replace")
        bare = bare_letters(text)
        if stranger := _STRANGERS[alphabet].search(bare):
            shown = repr(name or (text if len(text) <= 60 else text[:57] + "..."))
            if _BACKWARDS.match(bare):
                raise UsageError(f"the pattern {shown} is written from 3' to 5'; turn it round")
            raise UsageError(
                f"the pattern {shown} has {stranger[0]!r} as letter {stranger.start() + 1}, which "
                f"cannot belong to {alphabet}; {_REMEDIES[alphabet]}"
            )
        letters = fold(bare, alphabet)
    if not letters:
        shown = f"the pattern {name!r}" if name else "a pattern"
        raise UsageError(f"{shown} is empty; give it at least one letter")
    return letters


def bare_letters(text: str) -> str:
    """Take off the white space and the labels of the ends."""
    letters = "".join(visible(text).split())
    if _FIRST_END.match(letters):
        letters = letters[2:].lstrip(_DASHES)
    return letters[:-2].rstrip(_DASHES) if _LAST_END.match(letters[-2:]) else letters


def is_pattern(text: str, alphabet: str) -> bool:
    if alphabet == "bytes":
        return bool(text)
    bare = bare_letters(text)
    return bool(bare) and not _STRANGERS[alphabet].search(bare)
