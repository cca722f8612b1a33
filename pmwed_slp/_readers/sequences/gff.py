"""GFF3 with its genome: lines of annotation, and then `##FASTA` and the sequences."""

import re
from collections.abc import Callable

from pmwed_slp._files.streams import Chunks
from pmwed_slp._readers.sequences.lines import line_frames

# Old files leave the directive out.
_PAST_ANNOTATION = re.compile(rb"\n##FASTA.*|(?=\n[ \t]*>)")
_PAST_SEQUENCES = re.compile(rb"(?=\n##gff-version)")  # files may have been joined
_CIRCLE = b"is_circular=true"


def fasta_of(chunks: Chunks, name: str, on_circle: Callable[[], None]) -> Chunks:
    """Yield the file with its annotation as empty lines, so that line numbers stay right.

    An extra line break comes first.
    """
    in_annotation = True
    for text in line_frames(chunks, name):
        at = 0
        while at < len(text):
            found = (_PAST_ANNOTATION if in_annotation else _PAST_SEQUENCES).search(text, at)
            end = found.end() if found else len(text)
            part, at = text[at:end], end
            if in_annotation:
                if _CIRCLE in part.lower():
                    on_circle()
                part = b"\n" * part.count(b"\n")
            if part:
                yield part
            in_annotation ^= bool(found)


def first_sequence_text(chunks: Chunks, name: str) -> bytes:
    """Return the beginning of the FASTA section, or nothing if there is none."""
    return next(filter(None, map(bytes.lstrip, fasta_of(chunks, name, lambda: None))), b"")
