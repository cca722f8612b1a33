"""From a file of motifs, or a zip archive of such files, to counts by name."""

import os
import re
from collections.abc import Iterator

from pmwed_slp._alphabets import DNA
from pmwed_slp._errors import DataError
from pmwed_slp._files.cells import visible
from pmwed_slp._files.streams import CHUNK_SIZE, Pathlike, shown_name
from pmwed_slp._files.text import decoded, lines_of, narrowed, read_text
from pmwed_slp._readers.motifs.bare import bare_matrices
from pmwed_slp._readers.motifs.matrix import Matrix, are_shares
from pmwed_slp._readers.motifs.meme import is_meme, meme_matrices
from pmwed_slp._readers.motifs.transfac import is_transfac, transfac_matrices
from pmwed_slp._readers.patterns.reading import Notify, Reading, listed, numbered

_ZIP = b"PK\x03\x04"
_COMMENT = re.compile(r"#(?!N/A\s|[A-Z/0]+[!?]\s)")  # a spreadsheet's #N/A or #REF! spoils a row
_SUFFIXES = re.compile(r"(?i)(\.[a-z]+)?(\.(b?gz|bz2|xz|zst))?$")


def read_motifs(path: Pathlike, notify: Notify) -> dict[str, list[list[float]]]:
    """Return each position's counts of A, C, G and T. An id that is used again gets #2, #3."""
    file = shown_name(path)
    unnamed = "motif" if os.fspath(path) == "-" else None
    matrices = [
        matrix
        for name, data in _files(file, read_text(path, workbooks=True))
        for matrix in _matrices(name, data, unnamed, notify)
    ]
    if not matrices:
        raise DataError(f"there is no motif in {file}; give matrices in JASPAR's or MEME's format")
    names = numbered([matrix.name for matrix in matrices])
    motifs = {name: matrix.columns for name, matrix in zip(names, matrices, strict=True)}
    if shares := [name for name, columns in motifs.items() if are_shares(columns)]:
        notify(
            f"{file}: read as counts from a single site, which tell letters apart weakly; if these "
            f"are probabilities, multiply them by the number of sites: {listed(shares)}"
        )
    return motifs


def _files(file: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    if not data.startswith(_ZIP):
        yield file, data
        return
    from pmwed_slp._files.archives import Unpacker

    def kind_of(head: bytes) -> str | None:
        return "zip" if head.startswith(_ZIP) else None

    unpacker = Unpacker(kind_of, lambda: len(data), len(_ZIP), CHUNK_SIZE)
    for member in unpacker.members(file, iter([data]), None):
        if member.is_hidden:
            continue
        if member.chunks is None:
            raise DataError(f"{member.name} is a link; put the file itself into the archive")
        yield member.name, b"".join(narrowed(member.chunks, member.name))


def _matrices(file: str, data: bytes, unnamed: str | None, notify: Notify) -> Iterator[Matrix]:
    if b"\0" in data or data.lstrip().startswith((b"<", b"{")):
        raise DataError(
            f"{file} is no plain text; give matrices in JASPAR's or MEME's text format, such as "
            "the meme.txt that lies beside meme.html and meme.xml"
        )
    trimmed = enumerate(map(str.strip, lines_of(visible(decoded(data)))), 1)
    lines = [(number, text) for number, text in trimmed if text and not _COMMENT.match(text)]
    reading = Reading(DNA, file)
    unnamed = unnamed or _SUFFIXES.sub("", os.path.basename(file), count=1) or "motif"
    if is_meme(lines):
        yield from meme_matrices(reading, lines)
    elif is_transfac(lines):
        yield from transfac_matrices(reading, lines, unnamed)
    elif lines:
        yield from bare_matrices(reading, lines, unnamed)
    reading.say(notify, 0)
