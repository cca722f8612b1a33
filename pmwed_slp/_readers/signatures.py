"""Formats that can be told by how they open: those that are read, and those refused by name."""

import functools
import re
from typing import NamedTuple

from pmwed_slp._files.text import narrowed_head
from pmwed_slp._store.recognition import MAGIC, PREPARED_MAGIC


class Signature(NamedTuple):
    start: bytes  # a regular expression
    kind: str
    remedy: str = "convert it to FASTA"  # for the message, if it is refused
    format: str | None = None  # of the reader that takes it
    is_biological: bool = True
    needs: bytes = b""  # must occur in the head; testing it first saves compiling `start`


_SAMTOOLS = "use `samtools fasta`"
_END = rb"[ \t]*[\r\n]"
_COMMENTS = rb"(?:\s*+#[^\r\n]*+)*+\s*+"
_TITLES = rb"(?:\s*+[^\s>@][^\r\n]*+){0,30}?\s*+"
_TAG = rb"\w\w:[AifZJHB]:"
_GFA_LINE = (
    rb"(?:H(?:[ \t]+%b|%b)|S[ \t]\S+[ \t](?:\*|[A-Za-z=.]++)(?:%b|[ \t]%b|\Z)"
    rb"|[LJ][ \t]\S+[ \t][+-][ \t]\S+[ \t][+-]\s|P\t\S+\t\S*?[+-][,;\s]"
    rb"|W\t\S+\t\d+\t\S+\t\S+\t\S+\t[<>])"
) % (_TAG, _END + rb"\s*[SLPW]\t", _END, _TAG)
_SECOND_GFA_LINE = rb"[^\r\n]*+%b(?:%b|[AC]\t\S+\t|\Z)" % (_COMMENTS, _GFA_LINE)
_GFA_HEADERS = rb"%b(?:H\b[^\r\n]*+%b)*+" % (_COMMENTS, _COMMENTS)
_ZIP_MEMBER = rb"PK\x03\x04.{26}"  # its name follows
_OFFICE_PARTS = (
    rb"\[Content_Types\]\.xml|_rels/\.rels|docProps/(app|core)\.xml|word/document\.xml"
    rb"|xl/(workbook|styles|sharedStrings|worksheets/sheet\d+)\.xml|(xl|word|ppt)/media/image"
    rb"|ppt/(presentation|slides/slide\d+)\.xml"
)
# A zip archive that opens in one of an office document's folders, and has one of its parts.
_OFFICE_ZIP = rb"(?=%b(\[Content_Types\]|_rels/|docProps/|xl/|word/|ppt/)).*?%b(%b)" % (
    _ZIP_MEMBER,
    _ZIP_MEMBER,
    _OFFICE_PARTS,
)
_OPEN_DOCUMENT = _ZIP_MEMBER + rb"mimetype.{0,64}application/"
_TAR_CHECKSUM = re.compile(rb" *([0-7]+)[ \0]+")


def _other(start: bytes, kind: str, remedy: str, format: str | None = None) -> Signature:
    return Signature(start, kind, remedy, format, is_biological=False)


_OFFICE = _other(
    rb"(?s)%b|%b|\{\\rtf|\xd0\xcf\x11\xe0" % (_OFFICE_ZIP, _OPEN_DOCUMENT),
    "an office document",
    "save it as plain text",
)
# An archive that was written in parts has a mark in front, even if there is only one part.
_ZIP = _other(rb"(PK\x07\x08|PK00)?PK(\x03\x04|\x05\x06)", "a zip archive", "unpack it", "zip")
_TAR = _other(b"", "a tar archive", "unpack it", "tar")
_SIGNATURES = [
    _OFFICE,
    _ZIP,
    _other(rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|\x1f\x9d", "an archive", "unpack it"),
    _other(
        MAGIC,
        "a pmwed-slp index",
        "use `pmwed-slp merge` to join indexes, and search one by its own name or as `-`",
    ),
    _other(PREPARED_MAGIC, "the prepared file of an index", "give the index itself"),
    Signature(rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43", "a 2bit file", format="2bit"),
    Signature(
        rb"\s*LOCUS[ \t]+\S+[ \t].*\d|.{0,40}Genetic Sequence Data Bank|"
        rb"%bLOCUS[ \t][^\r\n]*\s+(DEFINITION|ACCESSION|FEATURES|ORIGIN)\b" % _TITLES,
        "a GenBank file",
        format="genbank",
        needs=b"LOCUS",
    ),
    Signature(
        _TITLES + rb"ID   \S[^\r\n]*([;.]\s*[\r\n]\s*(XX|(AC|PA|DE|FH|FT|SQ)   )|\d (BP|AA)\.)",
        "an EMBL or UniProt file",
        format="embl",
        needs=b"ID   ",
    ),
    Signature(
        _COMMENTS + rb"H\t([^\r\n]*\t)?VN:Z:2|" + _GFA_HEADERS + rb"S\t\S+\t\d+\t[A-Za-z*]",
        "a graph in GFA 2",
        "convert it to GFA 1",
        needs=b"\t",
    ),
    Signature(
        _GFA_HEADERS + rb"(?s:(?=S\t\S+\t\*)(?!.*[\r\n]S\t\S+\t[A-Za-z]))",
        "a GFA graph without sequences",
        "give the graph that has them",
        needs=b"\t*",
    ),
    Signature(
        rb"%bH[ \t]VN:Z:1|%b(?=%b)%b" % (_TITLES, _COMMENTS, _GFA_LINE, _SECOND_GFA_LINE),
        "a GFA graph",
        format="gfa",
    ),
    Signature(rb"@(HD|SQ|RG|PG)\t\w\w:|@CO\t", "a SAM file", _SAMTOOLS),
    Signature(rb"\S+\t\d+\t\S+\t\d+\t\d+\t(\*|\d\S*)\t\S+\t\d+\t", "a SAM file", _SAMTOOLS),
    Signature(rb"BAM\x01", "a BAM file", _SAMTOOLS),
    Signature(rb"CRAM[\x01-\x04]", "a CRAM file", _SAMTOOLS),
    Signature(rb"##fileformat=VCF|BCF\x02", "a VCF or BCF file", "use `bcftools consensus`"),
    Signature(
        _TITLES + rb"##gff-version", "a GFF file", "give the genome's FASTA", "gff", needs=b"##gff"
    ),
    Signature(rb"#gtf-version", "a GTF file", "give the genome's FASTA"),
    Signature(rb"# STOCKHOLM \d", "a Stockholm alignment"),
    Signature(rb"(CLUSTAL|MUSCLE).*alignment", "a Clustal alignment"),
    Signature(rb"(?i)\s*#NEXUS", "a NEXUS file"),
    Signature(rb"(?i)\s*#MEGA\s+!?(title|format)", "a MEGA alignment"),
    Signature(rb"##maf\s", "a MAF alignment"),
    Signature(rb"!![NA]A_", "a GCG or MSF file"),
    Signature(_TITLES + rb"[^\r\n]*MSF: +\d+ +Type: [NP]", "a GCG or MSF file", needs=b"MSF: "),
    Signature(  # the numbers of sequences and of sites, and then a name and its letters
        rb"\s*\d+[ \t]+\d+[ \tA-Za-z]*[\r\n]\s*(\S+\s+|[^\r\n]{10}[ \t]*)"
        rb"([A-Z?*.-]{2,}+[ \t]*|[acgtun?.-]{2,}+[ \t]*|[a-z?*.-]{10,}+[ \t]*)++([\r\n]|\Z)",
        "a PHYLIP alignment",
    ),
    Signature(rb">(P1|F1|DL|DC|RL|RC|N1|N3);[^=\n]*\n.*\n[^>]*\*", "a PIR file"),
    Signature(rb"AS \d+ \d+\s+CO \S+ \d", "an ACE assembly"),
    Signature(rb"\s*(Seq-entry|Bioseq(-set)?|Seq-submit) ::=", "an ASN.1 file"),
    Signature(
        rb"(?s)\s*<\?xml.{0,400}<(GBSet|INSDSet|TSeqSet|Bioseq-set|seqXML|uniprot)\b",
        "an XML file of sequences",
    ),
    Signature(rb"ABIF\0", "an ABI trace"),
    Signature(rb"\.scf\0", "an SCF trace"),
    Signature(rb"\.sff\0", "an SFF file"),
    Signature(rb"\t\0\0\0\x0eSnapGene", "a SnapGene file", "export it as GenBank or FASTA"),
    Signature(rb"\x3a\x3d\xe9\x6b|\x6b\xe9\x3d\x3a", "a nib file"),
    Signature(rb"NCBI\.sra", "an SRA archive", "use `fasterq-dump`"),
]


def archive_format(head: bytes) -> str | None:
    """Return "zip", "tar" or None."""
    if _is_tar(head):
        return "tar"
    is_zip = head.startswith(b"PK") and re.match(_ZIP.start, head)
    return "zip" if is_zip and not re.match(_OFFICE.start, head) else None


def _is_tar(head: bytes) -> bool:
    """The v7 form and a volume's label have no magic word, so the header's checksum tells."""
    if head.startswith((b"ustar\0", b"ustar  \0"), 257):
        return True
    stated = _TAR_CHECKSUM.fullmatch(head[148:156])
    if not stated or b"\0" not in head[:512]:
        return False
    header = head[:148] + b" " * 8 + head[156:512]
    signed_sum = sum(memoryview(header).cast("b"))  # as some old programs add
    return int(stated[1], 8) in (sum(header), signed_sum)


def signature_of(head: bytes) -> Signature | None:
    if _is_tar(head):
        return _TAR
    text = narrowed_head(head)
    if text.startswith(b">") and text[3:4] != b";":
        return None  # FASTA, as most files are
    heads = [head] if text == head else [head, text]
    for signature in _SIGNATURES:
        for each in heads:
            if signature.needs in text and _compiled(signature.start).match(each):
                return signature
    return None


_compiled = functools.cache(re.compile)  # several times as quick as re's own cache
