"""What a file holds, judged by its first 64 kB and, where those leave doubt, by its name.

Reading prose as FASTA would lose text, and reading FASTA as raw bytes would lose hits. So a '>'
alone decides nothing: the lines under it must look like sequence.
"""

import functools
import os
import re
from typing import NamedTuple

from pmwed_slp._errors import DataError
from pmwed_slp._files.text import narrowed_head
from pmwed_slp._readers.signatures import Signature, signature_of

SIGNED = ("genbank", "embl", "2bit", "gfa", "gff")  # known by a signature, whatever their name
SEQUENCE_FORMATS = ("fasta", "fastq", *SIGNED, "raw")
# What --format takes.
FORMATS = ("fasta", "fastq", "genbank", "embl", "2bit", "gfa", "raw", "slp", "repair", "bigrepair")
HEAD_SIZE = 1 << 16

_COMPRESSED = {".gz", ".bgz", ".bgzf", ".gzip", ".bz2", ".xz", ".zst", ".zstd"}
_FASTA_SUFFIXES = ".fa .fasta .fna .faa .ffn .frn .fas .fsa .fst .mfa .mpfa .afa".split()
_FORMAT_OF_SUFFIX = {
    **dict.fromkeys(_FASTA_SUFFIXES, "fasta"),
    **dict.fromkeys([".fq", ".fastq"], "fastq"),
    **dict.fromkeys([".fofn", ".list", ".lst"], "list"),
    ".slp": "slp",
}
_SIGNED_SUFFIXES = {
    **dict.fromkeys([".gb", ".gbk", ".gbff", ".genbank", ".gpff"], "genbank"),
    ".embl": "embl",
    ".2bit": "2bit",
    ".gfa": "gfa",
    **dict.fromkeys([".gff", ".gff3"], "gff"),
}
_OTHER_SUFFIXES = ".txt .text .raw .seq .dna .rna .nt .nu .nuc .aa .pep .pro .prot .aln .fx".split()
_KNOWN_SUFFIXES = {*_FORMAT_OF_SUFFIX, *_OTHER_SUFFIXES}

_HEADER = re.compile(rb"(?:\A|(?<=[\r\n]))[ \t]*([>@])")
_LATER_HEADERS = re.compile(rb"\n[ \t]*[>@]"), re.compile(rb"\r[ \t]*[>@]")
_COMMENTS = (b"#", b";", b"!")
_LAYOUT = b" \t0123456789-.*\xc2\xa0"
_MOST_TITLES = 30  # lines above the first header
_SAMPLE_LINES = 200

_NAME = rb"[^\s=\"^#>%]+"
_LITERAL = rb'"(?:[^"\\]|\\.)*+"'
_SLP_LINE = re.compile(
    rb"%%alphabet .*|>.*|%b *=(?: *(?:%b|\w++)(?:\^\d+)?)++(?: *#.*)?" % (_NAME, _LITERAL)
)
_SETTING = re.compile(rb"%b *= *(?:%b|\d+|true|false)(?: *#.*)?|>.*" % (_NAME, _LITERAL))


class ForeignFormat(DataError):
    """A file of a known format that is not read."""

    def __init__(self, message: str, is_biological: bool = True) -> None:
        super().__init__(message)
        self.is_biological = is_biological


class Opening(NamedTuple):
    """Where the records of FASTA or FASTQ begin, in the narrowed text."""

    offset: int
    line: int
    titles: int  # lines before it that are neither blank nor comments
    lacks_header: bool = False


def sample_of(path: str) -> str:
    """Return a file's name without folder, format and compression suffixes."""
    return "stdin" if path == "-" else _without_suffixes(os.path.basename(path))


@functools.lru_cache(1 << 12)  # it is asked several times about each file, and names recur
def _without_suffixes(name: str) -> str:
    name = without_compression(name)
    while (parts := os.path.splitext(name))[1].lower() in _KNOWN_SUFFIXES:
        name = parts[0]
    return name


def format_by_name(path: str) -> str | None:
    return _FORMAT_OF_SUFFIX.get(suffix_of(path))


def raw_or_by_name(path: str) -> str:
    """For a file that looks raw, return the format that its suffix promises, or else raw."""
    if suffix_of(path) in (".phy", ".phylip"):
        raise refusal(Signature(b"", "a PHYLIP alignment"), path)
    return _SIGNED_SUFFIXES.get(suffix_of(path), "raw")


def is_named_sequence(path: str) -> bool:
    suffix = suffix_of(path)
    return suffix in _SIGNED_SUFFIXES or _FORMAT_OF_SUFFIX.get(suffix) in ("fasta", "fastq")


def is_named_compressed(path: str) -> bool:
    return without_compression(path) != path


def refuse_foreign(head: bytes, name: str, raw_serves: bool = True) -> None:
    """Refuse every format that has a signature, for a reader that takes none of them."""
    if signature := signature_of(head):
        raise refusal(signature, name, raw_serves)


def refusal(signature: Signature, name: str, raw_serves: bool = True) -> ForeignFormat:
    other = ", or index its bytes as they are with --format raw" if raw_serves else ""
    return ForeignFormat(
        f"{name} is {signature.kind}, which is not read; {signature.remedy}{other}",
        signature.is_biological,
    )


def lacks_genome(name: str) -> ForeignFormat:
    return ForeignFormat(
        f"{name} is a GFF file without a ##FASTA section, so it has no sequence; give the "
        "genome's FASTA, or index its bytes as they are with --format raw"
    )


def detect(head: bytes, named: str | None, strictly: bool = False) -> str:
    """Return "fasta", "fastq", "slp", "raw" or "blank". `named` is the format by the name.

    `strictly`, a grammar needs its name, and records need lines that are clearly sequence.
    """
    text = narrowed_head(head)
    if named == "slp":
        return named
    if not text.strip() and len(head) < HEAD_SIZE:
        return "blank"
    header = _first_header(text)
    if named in ("fasta", "fastq"):
        return named if header is None else "fasta" if header[1] == b">" else "fastq"
    if not strictly and _is_grammar(_content_lines(text, whole=len(head) < HEAD_SIZE)):
        return "slp"
    if header is None or len(_content_lines(text[: header.start()])) > _MOST_TITLES:
        return "raw"
    is_first = not text[: header.start()].strip()
    is_trusted = is_first and not strictly
    lines = _content_lines(text[header.end(0) - 1 :])
    if header[1] == b"@":
        plus = next((at for at, line in enumerate(lines) if line.startswith(b"+")), None)
        body = lines[1:plus]
        if not body:
            return "fastq" if plus and is_trusted else "raw"
        is_fastq = _are_sequence(body, strictly=not (plus and is_trusted))
        if strictly and plus is None and len(head) < HEAD_SIZE:
            is_fastq = is_fastq and is_nucleotides(b"".join(body))
        return "fastq" if is_fastq else "raw"
    body = [line for line in lines if not line.startswith(b">")]
    is_fasta = _are_sequence(body, strictly=not is_trusted) if body else is_trusted
    return "fasta" if is_fasta else "raw"


def find_opening(head: bytes, name: str, format: str) -> Opening:
    """Skip the titles above the first record. A sequence among them is an error."""
    text = narrowed_head(head)
    header = _first_header(text)
    if header is None:
        lines = _content_lines(text)
        if lines and (format == "fastq" or not _are_sequence(lines, strictly=True)):
            raise DataError(
                f"{name} should be {format.upper()}, but has no header line and begins "
                f"{lines[0][:30].decode('ascii', 'replace')!r}; check the file, or use --format raw"
            )
        return Opening(0, 1, 0, lacks_header=bool(lines))
    above = text[: header.start()].splitlines()
    for number, line in enumerate(above, 1):
        letters = line.translate(None, _LAYOUT)
        is_word = line.strip().isalpha() or (len(line.split()) == 1 and letters.isupper())
        is_long_word = is_word and len(letters) >= 20 and letters.isalpha()
        if is_long_word or (len(letters) >= 4 and is_nucleotides(letters)):
            raise DataError(
                f"{name}, line {number}: a sequence stands above the first header; "
                "give it a header line, or make it a comment with '#'"
            )
    titles = sum(1 for line in above if line.strip() and not line.strip().startswith(_COMMENTS))
    return Opening(header.start(), len(above) + 1, titles)


def _first_header(text: bytes) -> re.Match[bytes] | None:
    """As `_HEADER.search`, which is slow because it tries every byte."""
    if header := _HEADER.match(text):
        return header
    end = len(text)
    for later in _LATER_HEADERS:  # an expression that opens with one fixed byte is found quickly
        if found := later.search(text, 0, end):
            header, end = _HEADER.match(text, found.start() + 1), found.start()
    return header


def suffix_of(path: str) -> str:
    return _suffix_of_name(os.path.basename(path))


@functools.lru_cache(1 << 12)
def _suffix_of_name(name: str) -> str:
    return os.path.splitext(without_compression(name))[1].lower()


def without_compression(name: str) -> str:
    while (parts := os.path.splitext(name))[1].lower() in _COMPRESSED:
        name = parts[0]
    return name


def _content_lines(text: bytes, whole: bool = True) -> list[bytes]:
    lines = [line.strip() for line in text.splitlines()[: None if whole else -1]]
    return [line for line in lines if line and not line.startswith(_COMMENTS)][:_SAMPLE_LINES]


def _is_grammar(lines: list[bytes]) -> bool:
    """A file of settings, like `name = "x"`, is valid as a grammar too, but is not meant as one."""
    if not lines or not all(map(_SLP_LINE.fullmatch, lines)):
        return False
    if lines[0].startswith(b"%alphabet"):
        return True
    declares = any(line.startswith(b">") for line in lines)
    return b'"' in lines[0] and (declares or not all(map(_SETTING.fullmatch, lines)))


def is_nucleotides(letters: bytes) -> bool:
    return 10 * len(letters.upper().translate(None, b"ACGTUN")) <= len(letters)


def _are_sequence(lines: list[bytes], strictly: bool) -> bool:
    """Tell whether most of the text is sequence. Strictly, a short word is not."""

    def is_sequence(line: bytes) -> bool:
        letters, words = line.translate(None, _LAYOUT), line.split()
        if is_nucleotides(letters):
            return bool(letters) or not strictly
        if len(words) == 1 and not strictly:
            return True
        return letters.isalpha() and (letters.isupper() or len(letters) >= 9 * len(words))

    return 10 * sum(len(line) for line in lines if is_sequence(line)) >= 6 * sum(map(len, lines))
