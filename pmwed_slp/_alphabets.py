"""The three alphabets: how the letters of each fold, pair and stand for others."""

import sys
from collections.abc import Mapping
from typing import Any, Literal

from pmwed_slp._errors import UsageError

AlphabetName = Literal["dna", "protein", "bytes"]

IUPAC = {
    "A": "A", "C": "C", "G": "G", "T": "T",
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
}  # fmt: skip
COMPLEMENT = bytes.maketrans(b"ACGTRYKMBVDH", b"TGCAYRMKVBHD")
_IDENTITY = bytes(range(256))


class Alphabet:
    """There is one object of each, in every process, so compare them with `is`."""

    name: AlphabetName
    folding = _IDENTITY  # a table for bytes.translate; it is part of the index format
    strands = "+"
    is_nucleic = False  # its letters are the four bases and the IUPAC codes
    is_text = False  # every byte is a letter, so nothing is notation
    bases = b""  # the letters that `codes` are made of, where there is a fixed set
    codes: Mapping[int, bytes] = {}  # what each unknown letter may be; b"" for any

    def fold(self, text: str | bytes) -> bytes:
        return as_bytes(text).translate(self.folding)

    def on_either_strand(self, letters: bytes) -> bytes:
        """Return the distinct letters that a pattern can face in a text that has these."""
        return bytes(sorted(set(letters)))

    def __str__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return alphabet_named, (self.name,)


class _Dna(Alphabet):
    name = "dna"
    folding = _IDENTITY.upper().replace(b"U", b"T")
    strands, is_nucleic, bases = "+-", True, b"ACGT"
    codes: Mapping[int, bytes] = {
        ord(code): it.encode() for code, it in IUPAC.items() if len(it) > 1
    }

    def on_either_strand(self, letters: bytes) -> bytes:
        return super().on_either_strand(letters + letters.translate(COMPLEMENT))


class _Protein(Alphabet):
    name = "protein"
    folding = _IDENTITY.upper()
    codes: Mapping[int, bytes] = {ord("B"): b"DN", ord("Z"): b"EQ", ord("J"): b"IL", ord("X"): b""}


class _Bytes(Alphabet):
    name = "bytes"
    is_text = True


DNA, PROTEIN, BYTES = _Dna(), _Protein(), _Bytes()
ALPHABETS: dict[str, Alphabet] = {each.name: each for each in (DNA, PROTEIN, BYTES)}


def alphabet_named(name: str) -> Alphabet:
    if not isinstance(name, str) or name not in ALPHABETS:
        raise UsageError(f"unknown alphabet {name!r}; use dna, protein or bytes")
    return ALPHABETS[name]


def reverse_complement(letters: bytes) -> bytes:
    """Turn folded DNA round."""
    return letters.translate(COMPLEMENT)[::-1]


def as_bytes(text: str | bytes) -> bytes:
    """A str is taken as UTF-8."""
    try:
        return text.encode("utf-8", "surrogateescape") if isinstance(text, str) else bytes(text)
    except UnicodeEncodeError as error:
        raise UsageError(
            f"character {error.start} of a string is not valid Unicode; pass bytes"
        ) from None


def as_text(letters: bytes) -> str:
    """Return letters as a str from which `as_bytes` recovers them, valid UTF-8 or not."""
    return letters.decode("utf-8", "surrogateescape")


def plain_string(value: Any) -> Any:
    """Return the letters of Biopython's Seq, MutableSeq or SeqRecord. Other values pass."""
    if (sequences := sys.modules.get("Bio.Seq")) is None:  # then the value cannot be one
        return value
    is_record = isinstance(value, getattr(sys.modules.get("Bio.SeqRecord"), "SeqRecord", ()))
    if not is_record and not isinstance(value, sequences.Seq | sequences.MutableSeq):
        return value
    try:
        return bytes(value.seq if is_record else value)
    except (TypeError, ValueError):
        raise UsageError(f"the sequence {getattr(value, 'id', value)!r} has no letters") from None
