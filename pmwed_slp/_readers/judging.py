"""The format of one input, from its beginning, its name, and whether the user named it.

A file that was only found, in a folder or an archive, needs better evidence than a named one. One
wrong guess there would push all the other files out, as raw files among sequence files.
"""

import os
import re
from collections import deque

from pmwed_slp._alphabets import BYTES
from pmwed_slp._errors import DataError
from pmwed_slp._files.text import narrowed
from pmwed_slp._readers import formats
from pmwed_slp._readers.formats import ForeignFormat
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.lists import looks_like_list
from pmwed_slp._readers.signatures import archive_format, signature_of

# Source code and prose may quote a sequence file, or look like one by chance.
_SOURCE_SUFFIXES = set(
    ".py .pyi .pyx .pyc .ipynb .r .rmd .c .h .cc .cpp .hpp .rs .go .java .js .ts .css .html .pl "
    ".pm .rb .jl .sh .bat .md .rst .tex .po .toml .ini .cfg .diff .patch".split()
)
_ARCHIVE_NAME = re.compile(r"\.(zip|z\d\d|tar|tgz)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)


def is_source_tree(paths: list[str]) -> bool:
    """Tell whether most files are named like source code, and none like a sequence file."""
    sources = sum(formats.suffix_of(path) in _SOURCE_SUFFIXES for path in paths)
    return 2 * sources > len(paths) and not any(map(formats.is_named_sequence, paths))


def is_archive(item: Input, head: bytes, is_named: bool) -> bool:
    """A zip archive may follow a program that unpacks it. Then only its end or its name tells."""
    if archive_format(head):
        return True
    has_archive_name = _ARCHIVE_NAME.search(item.path)
    if not (is_named or has_archive_name) or head.startswith(b">") or signature_of(head):
        return False
    if formats.detect(head, formats.format_by_name(item.path)) != "raw":
        return False
    if is_named and (has_archive_name or re.match(rb"#![^\0]*PK\x03\x04", head)):
        return True
    return item.is_on_disk and _ends_like_zip(item.path)


def _ends_like_zip(path: str) -> bool:
    with open(path, "rb") as file:
        file.seek(max(0, os.path.getsize(path) - formats.HEAD_SIZE))
        before, _, end_record = file.read().rpartition(b"PK\5\6")
    comment_size = int.from_bytes(end_record[16:18], "little")
    return b"PK\1\2" in before and len(end_record) == 18 + comment_size


def format_of(item: Input, head: bytes, given: str | None, is_named: bool) -> str:
    """Return a format, "blank" or "list". `given` is --format, which a named file must obey."""
    if item.size == 0 and not head and formats.is_named_compressed(item.path):
        raise DataError(
            f"{item.name} is cut off: an archive is never empty; fetch or copy it again"
        )
    if given == "raw":
        return "raw"
    if item.in_archive and item.path.endswith((".R", ".C")) and head[2:4] == b"\0\0":
        raise ForeignFormat(f"{item.name} is half of a RePair grammar; unpack the archive")
    needs_evidence = not is_named and given is None
    if needs_evidence and head.strip() and formats.suffix_of(item.path) in _SOURCE_SUFFIXES:
        return "raw"
    if signature := signature_of(head):
        if signature.format is None:
            raise formats.refusal(signature, item.name)
        if given not in (None, signature.format):
            raise ForeignFormat(f"{item.name} is {signature.kind}; leave out --format")
        return signature.format
    named = formats.format_by_name(item.path)
    found = formats.detect(head, named, strictly=needs_evidence)
    if found == "raw" and (named == "list" or looks_like_list(head, item.path)):
        return "list"
    if found == "raw" and given is None:
        found = formats.raw_or_by_name(item.path)
    if given and not is_named and (found == "raw" or given in formats.SIGNED):
        raise ForeignFormat(f"{item.name} is not {given}; leave out --format")
    return given or found


def reads_cleanly(item: Input) -> bool:
    """Read a whole sequence file or grammar as bytes, to tell whether it gives any record."""
    from pmwed_slp._readers.grammars import repair, slp
    from pmwed_slp._readers.remarks import Remarks
    from pmwed_slp._readers.sequences.any_format import ChunkReader

    try:
        if item.format in repair.FORMATS:
            repair.read_repair(item.path, item.format, "")
        elif item.format == "slp":
            slp.parse_slp(b"".join(narrowed(item.chunks(), item.name)), item.name).folded(BYTES)
        else:
            chunks = ChunkReader(BYTES, False, Remarks()).read(item)
            return sum(len(chunk.ends) for chunk in chunks) > 0
    except DataError:
        return False
    return True


def read_through(item: Input) -> None:
    """Raise if the file's compression or its archive is damaged."""
    deque(item.chunks(), maxlen=0)
