"""What a file of a folder or an archive holds, as far as the choice among them needs to know."""

import enum
import re
from typing import NamedTuple

from pmwed_slp._files.text import narrowed_head
from pmwed_slp._readers import formats
from pmwed_slp._readers.census import BASES
from pmwed_slp._readers.formats import ForeignFormat
from pmwed_slp._readers.inputs import Input

_SAMPLE_SIZE = 1 << 12  # bytes
_HEADER = re.compile(rb">[ \t]*(\S*)[^\r\n]*")
_NO_LETTERS = bytes(byte for byte in range(256) if not bytes([byte]).isalpha())
_SPACES = b" \t\n\r\v\f"
_ONLY_IN_PROTEINS = b"EFILPQ"  # a third of a protein's letters, and no code of bases
_PROTEIN_NAME = re.compile(r"\.(faa|pep|aa|prot?)(\.\w+)?$", re.IGNORECASE)


class Kind(enum.Enum):
    DNA = enum.auto()
    PROTEIN = enum.auto()
    UNSURE = enum.auto()  # sequences whose alphabet does not show
    RAW = enum.auto()
    LIST = enum.auto()  # of paths; it is not followed, but may be taken as text
    BLANK = enum.auto()
    OTHER = enum.auto()  # of a format that is not read
    COPY = enum.auto()
    LINK = enum.auto()  # within an archive
    BROKEN_LINK = enum.auto()
    HIDDEN = enum.auto()  # a file, or a whole folder
    PIPE = enum.auto()  # or a device; reading it might never end


class Candidate(NamedTuple):
    item: Input
    kind: Kind
    first_id: bytes = b""
    head_hash: int = 0
    is_bare_dna: bool = False
    refusal: ForeignFormat | None = None

    @classmethod
    def of(cls, item: Input, head: bytes) -> "Candidate":
        if item.format == "list":
            return cls(item._replace(format="raw"), Kind.LIST)
        text, first_id = narrowed_head(head[:_SAMPLE_SIZE]), b""
        kind = {"blank": Kind.BLANK, "slp": Kind.UNSURE, "raw": Kind.RAW}.get(item.format, Kind.DNA)
        if item.format == "fasta":
            first_id, kind = _fasta_sample(text, item.path)
        elif item.format == "gff":
            from pmwed_slp._readers.sequences.gff import first_sequence_text

            if not (section := first_sequence_text(item.chunks(), item.name)):
                raise formats.lacks_genome(item.name)
            first_id, kind = _fasta_sample(section[:_SAMPLE_SIZE], item.path)
        elif item.format in ("genbank", "embl"):
            from pmwed_slp._readers.sequences.flatfile import first_entry

            first_id, is_protein = first_entry(narrowed_head(head), item.format)
            kind = Kind.PROTEIN if is_protein else Kind.DNA
        elif item.format == "2bit":
            from pmwed_slp._readers.sequences.twobit import first_name

            first_id = first_name(head)
        return cls(item, kind, first_id, hash(text), kind is Kind.RAW and _is_bare_dna(text))


def _is_bare_dna(text: bytes) -> bool:
    others = text[: len(text) // 5].translate(None, _SPACES + BASES)
    if 10 * len(others) > len(text):  # for most files, the first fifth decides
        return False
    return formats.is_nucleotides(text.translate(None, _SPACES))


def _fasta_sample(text: bytes, path: str) -> tuple[bytes, Kind]:
    """Return the first id, and the kind of the letters."""
    header = _HEADER.search(text)
    first_id, start = (header[1], header.start()) if header else (b"", 0)
    letters = _HEADER.sub(b"", text[start:]).translate(None, _NO_LETTERS).upper()
    if letters and formats.is_nucleotides(letters):
        return first_id, Kind.DNA
    telling = len(letters) - len(letters.translate(None, _ONLY_IN_PROTEINS))
    is_protein = 10 * telling >= len(letters) or _PROTEIN_NAME.search(path)
    return first_id, Kind.PROTEIN if letters and is_protein else Kind.UNSURE
