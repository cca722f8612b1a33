"""Which files of a folder or an archive are meant. Those that are not are named in a remark.

Sequence files go before raw ones, and genomes before proteins, with which they cannot share an
alphabet. A download often holds the same genome twice, which would double its hits.
"""

import enum
import itertools
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pmwed_slp._alphabets import BYTES, PROTEIN, Alphabet
from pmwed_slp._errors import DataError
from pmwed_slp._files.spool import Spool
from pmwed_slp._files.text import narrowed_head
from pmwed_slp._readers import formats
from pmwed_slp._readers.formats import ForeignFormat
from pmwed_slp._readers.inputs import Input, some_of


class Kind(enum.Enum):
    DNA = enum.auto()
    PROTEIN = enum.auto()
    UNSURE = enum.auto()  # sequences whose alphabet does not show
    RAW = enum.auto()
    BLANK = enum.auto()
    OTHER = enum.auto()  # of a format that is not read
    COPY = enum.auto()
    LINK = enum.auto()


_WHY_NOT = {
    Kind.DNA: "as DNA among proteins; --alphabet dna takes those instead",
    Kind.PROTEIN: "as proteins among genomes; --alphabet protein takes those instead",
    Kind.RAW: "as neither sequence files nor grammars; --format raw takes every file of a folder",
    Kind.COPY: "as seeming copies of another file, by name and first record; give them apart",
    Kind.LINK: "as links within an archive; to follow them, unpack it",
}
_GLANCE = 1 << 12  # bytes
_HEADER = re.compile(rb">[ \t]*(\S*)[^\r\n]*")
_NO_LETTERS = bytes(byte for byte in range(256) if not bytes([byte]).isalpha())
_ONLY_IN_PROTEINS = b"EFILPQ"  # a third of a protein's letters, and no code of bases
_PROTEIN_NAME = re.compile(r"\.(faa|pep|aa|prot?)(\.\w+)?$", re.IGNORECASE)
_OF_A_DOWNLOAD = re.compile(
    r"dataset_catalog\.json|.*(data|sequence)_report\.jsonl|data_summary\.tsv|fetch\.txt"
    r"|md5checksums\.txt|.*_assembly_(report|stats)\.txt|filereport_.*|SraRun(Table|Info)\..*"
)
_METADATA = re.compile(
    r"(readme|licen[cs]e|manifest|.*md5|.*sums?\b|.*metadata).*|.*\.(jsonl?|[ct]sv|xml|ya?ml)(\.gz)?",
    re.IGNORECASE,
)
_CHECKSUMS_OR_METADATA = re.compile(r"md5|sums?\b|metadata", re.IGNORECASE)


class Candidate(NamedTuple):
    item: Input
    kind: Kind
    first_id: bytes = b""
    head_hash: int = 0
    is_bare_dna: bool = False
    refusal: ForeignFormat | None = None

    @classmethod
    def of(cls, item: Input, head: bytes) -> "Candidate":
        text, first_id = narrowed_head(head[:_GLANCE]), b""
        kinds = {"list": Kind.OTHER, "blank": Kind.BLANK, "slp": Kind.UNSURE, "raw": Kind.RAW}
        kind = kinds.get(item.format, Kind.DNA)
        if item.format == "fasta":
            first_id = header[1] if (header := _HEADER.search(text)) else b""
            kind = _kind_of(_HEADER.sub(b"", text[header.start() if header else 0 :]), item.path)
        elif item.format in ("genbank", "embl"):
            from pmwed_slp._readers.sequences.flatfile import glance

            first_id, is_protein = glance(narrowed_head(head), item.format)
            kind = Kind.PROTEIN if is_protein else Kind.DNA
        elif item.format == "2bit":
            from pmwed_slp._readers.sequences.twobit import first_name

            first_id = first_name(head)
        is_bare_dna = kind is Kind.RAW and formats.is_nucleotides(b"".join(text.split()))
        return cls(item, kind, first_id, hash(text), is_bare_dna)


class Selection:
    def __init__(self, alphabet: Alphabet | None, notify: Callable[[str], None]) -> None:
        self._takes_any, self._notify = alphabet is BYTES, notify
        self._wanted, self._unwanted = Kind.DNA, Kind.PROTEIN
        if alphabet is PROTEIN:
            self._wanted, self._unwanted = Kind.PROTEIN, Kind.DNA

    def among(self, found: Iterator[Candidate], where: str, once: bool = False) -> Iterator[Input]:
        """If a file can be read only `once`, it is set aside until one settles the choice."""
        rest = found if once else iter(_with_copies_marked(list(found)))
        opening, spool = [], Spool()
        for candidate in rest:
            if candidate.kind is self._wanted:
                opening.append(candidate)
                break
            opening.append(_set_aside(candidate, spool) if once else candidate)
        unwanted = self._unwanted_kinds(opening, where)
        passed, taken = defaultdict(list), []
        for item, kind, *_ in itertools.chain(opening, rest):
            if kind in unwanted:
                passed[Kind.RAW if kind is Kind.OTHER else kind].append(item.name)
            else:
                taken.append(item._replace(chunks=lambda: iter(())))  # a pipe's are let go
                yield item
        for kind, names in passed.items():
            self._notify(f"passed over {some_of(sorted(names))}, {_WHY_NOT[kind]}")
        if shared := _shared_samples(taken):
            self._notify(
                f"in {where}, files in different folders have one name, and so count as one "
                f"sample: {some_of(shared)}; rename them to keep them apart"
            )

    def _unwanted_kinds(self, candidates: list[Candidate], where: str) -> set[Kind]:
        kinds = {candidate.kind for candidate in candidates}
        unwanted = {Kind.OTHER, Kind.COPY, Kind.LINK}
        if self._wanted in kinds and not self._takes_any:
            unwanted.add(self._unwanted)
        if kinds & {Kind.DNA, Kind.PROTEIN, Kind.UNSURE}:
            return unwanted | {Kind.RAW}
        is_sequence_meant = not self._takes_any and not any(c.is_bare_dna for c in candidates)
        if is_sequence_meant and _is_only_metadata(candidates):
            names = some_of([os.path.basename(candidate.item.path) for candidate in candidates])
            raise DataError(
                f"{where} holds metadata but no sequence ({names}); download it again with the "
                "genomes or, to index its text, use --alphabet bytes"
            )
        for refusal in filter(None, (candidate.refusal for candidate in candidates)):
            if Kind.RAW not in kinds or (refusal.is_biological and is_sequence_meant):
                raise refusal
        if kinds <= unwanted:
            raise DataError(f"{where} has no file that can be read; check the name")
        return unwanted


def _shared_samples(items: list[Input]) -> list[str]:
    folders = defaultdict(set)
    if len({os.path.dirname(item.path) for item in items}) > 1:
        for item in items:
            folders[item.sample].add(os.path.dirname(item.path))
    return [repr(sample) for sample in folders if len(folders[sample]) > 1]


def _kind_of(text: bytes, path: str) -> Kind:
    letters = text.translate(None, _NO_LETTERS).upper()
    if letters and formats.is_nucleotides(letters):
        return Kind.DNA
    telling = len(letters) - len(letters.translate(None, _ONLY_IN_PROTEINS))
    is_protein = 10 * telling >= len(letters) or _PROTEIN_NAME.search(path)
    return Kind.PROTEIN if letters and is_protein else Kind.UNSURE


def _set_aside(candidate: Candidate, spool: Spool) -> Candidate:
    if candidate.kind in (Kind.OTHER, Kind.LINK):
        return candidate
    span = spool.add(candidate.item.chunks())
    return candidate._replace(item=candidate.item._replace(chunks=lambda: spool.chunks(span)))


def _is_only_metadata(candidates: list[Candidate]) -> bool:
    """A folder of tables or JSON may well be meant as text, unless it bears a download's marks."""
    names = [os.path.basename(candidate.item.path) for candidate in candidates]
    is_download = all(candidate.item.in_archive for candidate in candidates) or any(
        map(_CHECKSUMS_OR_METADATA.search, names)
    )
    is_all_metadata = bool(names) and all(map(_METADATA.fullmatch, names))
    return any(map(_OF_A_DOWNLOAD.fullmatch, names)) or (is_download and is_all_metadata)


def _with_copies_marked(candidates: list[Candidate]) -> list[Candidate]:
    """Mark the members that also lie unpacked, and the other formats of a FASTA file."""

    def identity(candidate: Candidate) -> tuple[str, int | None, int]:
        return os.path.basename(candidate.item.path), candidate.item.size, candidate.head_hash

    def opening(candidate: Candidate) -> tuple[str, bytes]:
        return os.path.dirname(candidate.item.path), candidate.first_id

    def is_copy(candidate: Candidate) -> bool:
        item = candidate.item
        if item.in_archive and identity(candidate) in unpacked:
            return True
        # NCBI puts genomic.gbff beside ACCESSION_ASSEMBLY_genomic.fna.
        twins = fasta_files.get(opening(candidate), ()) if item.format in formats.SIGNED else ()
        return any(f"_{twin.sample}".endswith(f"_{item.sample}") for twin in twins)

    if all(c.item.is_on_disk and c.item.format not in formats.SIGNED for c in candidates):
        return candidates
    unpacked = {identity(candidate) for candidate in candidates if candidate.item.is_on_disk}
    fasta_files = defaultdict(list)
    for candidate in candidates:
        if candidate.item.format == "fasta" and candidate.first_id:
            fasta_files[opening(candidate)].append(candidate.item)
    return [each._replace(kind=Kind.COPY) if is_copy(each) else each for each in candidates]
