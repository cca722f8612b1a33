"""Gene databases: FASTA as ResFinder, CARD, VFDB and PubMLST publish it.

A gene's name is the first word of its header, as in BLAST. Files that were joined with `cat` may
have a header at the end of a line of letters, and byte-order marks within.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pmwed_slp._alphabets import IUPAC, Alphabet
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.streams import shown_name
from pmwed_slp._files.text import decoded, read_text

_FASTA_NAME = re.compile(r"[^.].*\.(fa|fas|fasta|fsa|fna|ffn|faa|tfa)(\.(gz|bz2|xz|zst))?", re.I)
_COMMENT = re.compile(rb"^[ \t]*[;#].*", re.MULTILINE)
# Without the comment, the letters after it would count as the rest of the gene before it.
_HEADER_IN_COMMENT = re.compile(rb"^[\w*. \t-]+\n\s*([;#].*>).*\n\s*\w", re.MULTILINE)
_HEADER = re.compile(rb">(.*)")
_LAYOUT, _GAPS = b" \t\n\v\f0123456789", b"-."
_CODES = "".join(IUPAC).encode()
_AMINO_ACIDS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ*"
_LEAST_SHARE_IN_PROTEINS = 0.1  # of letters that DNA lacks; a third is usual
_LONGEST_PEPTIDE_LIKE_DNA = 50
_MOST_NAMED = 5


class Gene(NamedTuple):
    name: str
    letters: bytes
    file: str | None = None
    line: int = 0  # of its header

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}: " if self.file else ""
        return f"{place}the gene {self.name[:60]!r}"


def files_of(path: str) -> list[str]:
    """Return the FASTA files in a folder, or else the path itself."""
    if not os.path.isdir(path):
        return [path]
    if not (names := sorted(filter(_FASTA_NAME.fullmatch, os.listdir(path)))):
        raise DataError(f"the folder {path} has no FASTA file, such as *.fa; name the genes' file")
    return [os.path.join(path, name) for name in names]


def read_genes(path: str) -> Iterator[Gene]:
    """Yield the genes with their letters as they are written."""
    file, data = shown_name(path), read_text(path).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.replace(b"\xef\xbb\xbf", b"").replace(b"\xc2\xa0", b" ")
    if b";" in data or b"#" in data:
        if hidden := _HEADER_IN_COMMENT.search(data):
            line = 1 + data.count(b"\n", 0, hidden.start(1))
            raise DataError(
                f"{file}, line {line}: this comment has a header, but letters follow it; "
                "give the header a line of its own, or remove it with its letters"
            )
        data = _COMMENT.sub(b"", data)
    opening, *parts = _HEADER.split(data)
    if stray := re.search(rb"\S", opening):
        line = 1 + opening.count(b"\n", 0, stray.start())
        raise DataError(
            f"{file}, line {line}: this is no header; give the genes as FASTA, "
            "each after a line that begins with >"
        )
    if not parts:
        raise DataError(f"{file} is empty; give a FASTA file of genes")
    line = 1 + opening.count(b"\n")
    for header, body in zip(parts[::2], parts[1::2], strict=True):
        words = decoded(header).split(maxsplit=1)
        yield Gene(words[0] if words else f"line_{line}", body, file, line)
        line += body.count(b"\n")


def checked_genes(
    genes: Iterable[Gene], alphabet: Alphabet, notify: Callable[[str], None]
) -> list[Gene]:
    """Fold the letters, and leave out the genes that have none or that repeat an earlier one."""
    kept: dict[tuple[str, bytes], Gene] = {}
    names, remarks = set[str](), dict[str, list[str]]()
    for gene in genes:
        written = gene.letters.translate(alphabet.folding, _LAYOUT)
        letters = _checked_letters(gene, written.translate(None, _GAPS), alphabet)
        kinds = {
            "have no letters, and are left out": not letters,
            "have alignment gaps, which are left out": any(gap in written for gap in _GAPS),
            "share a name with an earlier one that has other letters; each is screened": (
                letters and gene.name in names and (gene.name, letters) not in kept
            ),
        }
        for kind in filter(kinds.get, kinds):
            remarks.setdefault(kind, []).append(gene.name)
        if letters:
            kept.setdefault((gene.name, letters), gene._replace(letters=letters))
            names.add(gene.name)
    for kind, named in remarks.items():
        listed = ", ".join(map(repr, named[:_MOST_NAMED])) + ", ..." * (len(named) > _MOST_NAMED)
        notify(f"{len(named):,} gene(s) {kind}: {listed}")
    if not kept:
        raise DataError("there is no gene with any letters; give at least one")
    return list(kept.values())


def _checked_letters(gene: Gene, letters: bytes, alphabet: Alphabet) -> bytes:
    if alphabet.is_nucleic:
        letters = letters.replace(b"X", b"N")
        strange = letters.translate(None, _CODES)
        amino_acids = len(strange) - len(strange.translate(None, _AMINO_ACIDS))
        if amino_acids > _LEAST_SHARE_IN_PROTEINS * len(letters):
            raise UsageError(
                f"{gene} is a protein, but the records are DNA, and nothing is translated; "
                "give the genes as DNA, or screen an index of proteins"
            )
    else:
        letters = letters.rstrip(b"*")  # the stop
        strange = letters.translate(None, _AMINO_ACIDS)
        if len(letters) > _LONGEST_PEPTIDE_LIKE_DNA and not letters.translate(None, b"ACGTUN"):
            raise UsageError(
                f"{gene} is DNA, but the records are proteins, and nothing is translated; "
                "give the genes as proteins, or screen an index of DNA"
            )
    if strange:
        kind = "base or IUPAC code" if alphabet.is_nucleic else "amino acid"
        raise DataError(f"{gene} has {decoded(strange)[0]!r}, which is no {kind}; correct that")
    return letters
