"""The types of the library's arguments."""

from collections.abc import Iterable, Mapping
from typing import Literal, Protocol

from pmwed_slp._costs.amounts import Amount
from pmwed_slp._costs.profile import Profile
from pmwed_slp._primitives.fragment import Fragment


class BioSequence(Protocol):
    """Biopython's Seq, MutableSeq and SeqRecord, as far as a type checker can tell them."""

    def reverse_complement(self) -> object: ...


String = str | bytes | Fragment | BioSequence
Pattern = String | Profile
Patterns = Pattern | Mapping[str, Pattern] | Iterable[Pattern]
K = Amount | Mapping[str, Amount] | None
Column = str | int
PamSide = Literal[3, 5, "3", "5"]
Per = Literal["record", "sample"]
Names = str | Iterable[str]
Naming = Literal["file", "folder", "path"]
InputFormat = Literal[
    "fasta", "fastq", "genbank", "embl", "2bit", "gfa", "raw", "slp", "repair", "bigrepair"
]
