"""Classify a cell or a word by its letters alone: an oligo, a short pattern, or something else.

Valid letters prove little: many ordinary words are IUPAC codes, and every word is a peptide. So
DNA is told by its share of plain bases, and protein by its capitals.
"""

import functools
import re
from enum import IntEnum

from pmwed_slp._alphabets import PROTEIN, Alphabet
from pmwed_slp._readers.patterns.labels import LABEL
from pmwed_slp._readers.patterns.notation import Unreadable, read_oligo
from pmwed_slp._readers.patterns.reading import Reading, bare_letters, is_plain, shortened
from pmwed_slp._readers.patterns.titles import is_known_title

_SHORTEST_OLIGO = 12
_SHORTEST_PEPTIDE = 8
_SHORTEST_GUESSED = 4  # shorter words may well be names, like F and R
PLAIN_OLIGO = re.compile(f"[ACGT]{{{_SHORTEST_OLIGO},}}")  # the common case, checked first
TAG_PAIR = re.compile(  # the tags at both ends of a read; unlike GATA:ACGTTGCATGCAAT, a named oligo
    r"(?i)([ACGT]{4,}|-):([ACGT]{4,11}|-)|([ACGT]{8,}|-):[ACGT]{12,}"
)
_EMPTY_WORDS = re.compile(
    r"[-\u2010-\u2015\u2212_./?*x0 ]*|#?n[./ ]?[ad]\.?|nan|null|nil|none|no|no probe|tb[ad]|missing"
    r"|unknown|empty|sybr(?: green)?|not (?:used|applicable|available)|\(none\)|keine?|aucune?",
    re.IGNORECASE,
)
_AMID_BASES = re.compile(r"[\s+*]|(?<![a-z])[rmd](?=[ACGTU])|[(\[/][^()\[\]/]{1,12}[)\]/]")
_IS_BASE = bytes(byte in b"ACGTUacgtu" for byte in range(256))


class TextKind(IntEnum):
    """Ordered by how likely a text is to be a pattern."""

    OTHER = 0
    LETTERS = 1  # can be read as a pattern, as TAT and SYBR can
    SHORT = 2  # more like a pattern than a word, but too short to be sure
    OLIGO = 3


def letters_in(text: str, alphabet: Alphabet) -> str | None:
    """Return the letters of a text that can be read as one pattern."""
    if alphabet.is_text or (text.isascii() and is_plain(text.encode(), alphabet)):
        return text
    if alphabet is PROTEIN:
        bare = bare_letters(text)
        return bare if re.fullmatch(r"[A-Za-z*]*", bare) else None
    return _ordered_letters(text)


@functools.lru_cache(1 << 12)
def _ordered_letters(text: str) -> str | None:
    try:
        return read_oligo(text).letters
    except Unreadable:
        return None


def classify(text: str, alphabet: Alphabet) -> TextKind:
    if alphabet.is_nucleic and PLAIN_OLIGO.fullmatch(text):
        return TextKind.OLIGO
    letters = None if text.isdigit() and not alphabet.is_text else letters_in(text, alphabet)
    if not letters:
        return TextKind.OTHER
    if len(letters) < _SHORTEST_GUESSED:
        return TextKind.LETTERS
    if alphabet.is_text:
        return TextKind.SHORT
    if alphabet is PROTEIN:
        if not letters.isupper():
            return TextKind.LETTERS
        return TextKind.OLIGO if len(letters) >= _SHORTEST_PEPTIDE else TextKind.SHORT
    if LABEL.fullmatch(text):
        return TextKind.LETTERS
    if text.isalpha() and len(text) < _SHORTEST_OLIGO:
        letters = text if "I" in text.upper() else letters  # the i of "Minus" is no inosine
    share = sum(map(letters.upper().count, "ACGTUN")) / len(letters)
    if len(letters) >= _SHORTEST_OLIGO and share >= (0.3 if letters.isupper() else 0.6):
        return TextKind.OLIGO
    return TextKind.SHORT if share >= (0.6 if letters.isupper() else 0.85) else TextKind.LETTERS


def is_oligo(text: str, alphabet: Alphabet) -> bool:
    return classify(text, alphabet) == TextKind.OLIGO


def looks_like_pattern(text: str, alphabet: Alphabet) -> bool:
    return classify(text, alphabet) >= TextKind.SHORT


def holds_oligo(text: str, alphabet: Alphabet) -> bool:
    """Tell whether an oligo is anywhere in a text, be it misspelt or amid prose."""
    if alphabet.is_text or len(text) < _SHORTEST_PEPTIDE:
        return False
    if alphabet is PROTEIN:
        return bool(re.search("[A-Z]{12}", text)) or is_oligo(text, alphabet)
    if len(text) < _SHORTEST_OLIGO and text.isascii() and "(" not in text:  # (CA)8 is longer
        return False
    if PLAIN_OLIGO.search(text):
        return True
    if any(is_oligo(part, alphabet) for part in [text, *_long_words(text)]):
        return True
    for squeezed in (text, _AMID_BASES.sub("", text), _AMID_BASES.sub("", text).replace("-", "")):
        bases = squeezed.encode("ascii", "replace").translate(_IS_BASE)
        starts = range(len(bases) - _SHORTEST_OLIGO + 1)
        if any(bases.count(0, at, at + _SHORTEST_OLIGO) <= 1 for at in starts):
            return True
    return False


def is_surely_pattern(text: str, alphabet: Alphabet) -> bool:
    """Tell a pattern from a header in capitals, such as START, RIGHT or PEPTIDE."""
    if holds_oligo(text, alphabet) and not (alphabet is PROTEIN and is_known_title(text)):
        return True
    if classify(text, alphabet) < TextKind.SHORT:
        return False
    if not alphabet.is_nucleic:
        return not is_known_title(text)
    return not text.isalpha() or 5 * sum(map(text.upper().count, "ACGTU")) >= 4 * len(text)


def is_misspelt(text: str, alphabet: Alphabet) -> bool:
    """Tell whether a text that cannot be read was meant as a pattern, and not as a note."""
    letters = [letter for letter in text if letter.isalpha()]
    if alphabet is PROTEIN:
        return len(letters) > 2 and "".join(letters).isupper()
    if any(len(word) > 3 and is_known_title(word) for word in text.split()):  # "Target 2 (N)"
        return holds_oligo(text, alphabet)
    bases = sum(letter in "ACGTUNacgtun" for letter in letters)
    return holds_oligo(text, alphabet) or (len(letters) > 2 and 3 * bases >= 2 * len(letters))


def means_empty(text: str, alphabet: Alphabet) -> bool:
    """Tell whether a cell is blank, or says so, as "-" and "n/a" do."""
    return not text or (not alphabet.is_text and bool(_EMPTY_WORDS.fullmatch(text)))


def may_be_several(text: str, alphabet: Alphabet) -> bool:
    """Tell whether white space in a pattern may be what parts two oligos."""
    if not alphabet.is_nucleic or len(words := text.split()) < 2:
        return False
    for parts in (words, re.split(r"\s{2,}|[\t\n]", text)):
        if sum(is_oligo(part, alphabet) for part in parts) > 1:
            return True
    # Among groups of one size, a shorter one ends an oligo.
    sizes = [len(word) for word in words]
    short = [at for at, size in enumerate(sizes[:-1]) if size != sizes[0]]
    if len(short) != 1 or sizes[short[0]] > sizes[0] or not "".join(words).isalpha():
        return False
    return min(sum(sizes[: short[0] + 1]), sum(sizes[short[0] + 1 :])) >= 15


def remark_if_several(reading: Reading, line: int | None, name: str, text: str) -> None:
    if may_be_several(text, reading.alphabet):
        kind = "searched as one pattern, though its parts may be oligos of their own"
        reading.remark(kind, line, repr(name or shortened(text)))


def _long_words(text: str) -> list[str]:
    return re.findall(f"[A-Za-z]{{{_SHORTEST_OLIGO},}}", text)
