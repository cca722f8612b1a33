"""The three alphabets: which letters are the same in a search, and the IUPAC codes."""

from pmwed_slp._errors import UsageError

ALPHABETS = ("dna", "protein", "bytes")

IUPAC = {
    "A": "A", "C": "C", "G": "G", "T": "T",
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
}  # fmt: skip

_IDENTITY = bytes(range(256))

# Tables for bytes.translate. Folding is part of the index format.
FOLD = {
    "dna": _IDENTITY.upper().replace(b"U", b"T"),
    "protein": _IDENTITY.upper(),
    "bytes": _IDENTITY,
}
COMPLEMENT = bytes.maketrans(b"ACGTRYKMBVDH", b"TGCAYRMKVBHD")


def check_alphabet(alphabet: str) -> str:
    if alphabet not in ALPHABETS:
        raise UsageError(f"unknown alphabet {alphabet!r}; use dna, protein or bytes")
    return alphabet


def fold(text: str | bytes, alphabet: str) -> bytes:
    """Return the letters as a search sees them. A str is taken as UTF-8."""
    try:
        raw = text.encode("utf-8", "surrogateescape") if isinstance(text, str) else bytes(text)
    except UnicodeEncodeError as error:
        raise UsageError(
            f"character {error.start} of a string is not valid Unicode; pass bytes"
        ) from None
    return raw.translate(FOLD[alphabet])


def as_text(letters: bytes) -> str:
    """Return letters as a str from which `fold` recovers them, valid UTF-8 or not."""
    return letters.decode("utf-8", "surrogateescape")
