"""GenBank and EMBL, and their relatives GenPept, DDBJ and UniProt.

An entry opens with a LOCUS or ID line that states its length. Its letters stand among position
numbers, between an ORIGIN or SQ line and `//`. Of its annotation, only the accession, the version
and the description are kept. The libraries for these formats hold a whole entry in memory.
"""

import re
import string
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple, NoReturn

from pmwed_slp._errors import DataError
from pmwed_slp._files.streams import Chunks
from pmwed_slp._readers.sequences.chunks import GAPS, Record
from pmwed_slp._readers.sequences.lines import line_frames

_KEPT_ANNOTATION = 1 << 16  # bytes; the names come first
_LINE = rb"\n[ \t]{0,4}"  # lines that continue a field are indented further
_LAYOUT = (string.digits + string.whitespace).encode()
_LETTERS = string.ascii_letters.encode() + b"*" + GAPS
_STRAY = re.compile(b"[^%b]" % re.escape(_LAYOUT + _LETTERS))
_LENGTH = re.compile(rb"(?i)\s(\d{1,18})\s+(bp|aa)\b")
_LOST_SEQUENCE = re.compile(rb"(?i)\n[ \t]*(>|(ORIGIN|SQ|LOCUS|ID)\s|[ \d]*([ACGTUN] ?){10})")
_CONTENT = re.compile(rb"\n[ \t]*[^\s/]")
_CIRCLE = re.compile(rb"(?i)\s*\S+[ \t]+\S+[ \t].*circular\b")  # in the first line, after the name
_GLUED_LOCUS = re.compile(rb"\s*LOCUS[ \t]+(\S*[^\s\d]\S*\d)[ \t]+(bp|aa)\b")
_PLACEHOLDER = re.compile(rb"(?i)[\W\d]*|x+|<?(unknown|unassigned|none|n/?a)\b.*")


def _field(annotation: bytes, key: bytes) -> bytes:
    """Return a GenBank field, with the lines that continue it."""
    found = re.search(rb"%b%b\b(.*(?:\n+[ \t]{5}.*)*)" % (_LINE, key), annotation)
    return b" ".join(found[1].split()) if found else b""


def _coded(annotation: bytes, code: bytes) -> bytes:
    """Return all the EMBL lines of one code."""
    lines = re.findall(rb"%b%b[ \t](.*)" % (_LINE, code), annotation)
    return b" ".join(b" ".join(lines).split())


def _header(names: list[bytes], description: bytes) -> bytes:
    """Editors leave the accession blank or fill in a placeholder; the last name is the fallback."""
    words = [(name.replace(b";", b" ").split() or [b""])[0] for name in names]
    name = next((word for word in words if not _PLACEHOLDER.fullmatch(word)), words[-1])
    return b"%b %b" % (name, description) if (description := description.rstrip(b". ")) else name


def _genbank_header(annotation: bytes) -> bytes:
    names = [_field(annotation, key) for key in (b"VERSION", b"ACCESSION", b"LOCUS")]
    return _header(names, _field(annotation, b"DEFINITION"))


def _embl_header(annotation: bytes) -> bytes:
    identity, accessions = _coded(annotation, b"ID"), _coded(annotation, b"AC")
    names = [_coded(annotation, b"SV"), accessions, identity]  # until 2006, and in UniProt
    if (modern := re.match(rb"([^\s;]+); SV (\d+);", identity)) and not _PLACEHOLDER.fullmatch(
        modern[1]
    ):
        names = [b"%b.%b" % modern.groups()]
    elif submitted := re.search(rb"\* _?(\S+)", accessions):  # no accession yet
        names = [submitted[1]]
    return _header(names, _coded(annotation, b"DE"))


class _Dialect(NamedTuple):
    entry: re.Pattern[bytes]
    past_annotation: re.Pattern[bytes]  # its group matches the line above the letters
    past_letters: re.Pattern[bytes]
    header: Callable[[bytes], bytes]

    @classmethod
    def of(cls, entry: bytes, origin: bytes, header: Callable[[bytes], bytes]) -> "_Dialect":
        return cls(
            re.compile(_LINE + entry),
            re.compile(rb"%b(?:(%b.*)|//|%b)" % (_LINE, origin, entry)),
            re.compile(rb"\n(?:[ \t]*+//|[ \t]{0,4}%b)" % entry),
            header,
        )


_DIALECTS = {
    "genbank": _Dialect.of(rb"LOCUS[ \t]", rb"ORIGIN\b", _genbank_header),
    "embl": _Dialect.of(rb"ID(?:   |\t)", rb"SQ\b", _embl_header),
}


def first_entry(head: bytes, format: str) -> tuple[bytes, bool]:
    """Return the first entry's id, and whether it is a protein."""
    dialect, text = _DIALECTS[format], b"\n" + head.replace(b"\r", b"\n")
    text = text[entry.start() :] if (entry := dialect.entry.search(text)) else text
    text = text[: end.start()] if (end := dialect.past_annotation.search(text, 1)) else text
    stated = _stated(text)
    return dialect.header(text).partition(b" ")[0], bool(stated and stated[2].lower() == b"aa")


def _stated(annotation: bytes) -> re.Match[bytes] | None:
    return _LENGTH.search(annotation[1:].partition(b"\n")[0])


class FlatFileReader:
    def __init__(self, name: str, format: str, remark: Callable[[str, int], None]) -> None:
        self._name, self._dialect, self._remark = name, _DIALECTS[format], remark
        self._frames: Chunks = iter(())
        self._frame, self._at = b"", 0
        self._line = 0  # in which the text before `_at` ends
        self._found: re.Match[bytes] | None = None

    def records(self, chunks: Chunks) -> Iterator[Record]:
        self._frames = line_frames(chunks, self._name)
        comments = empty = circles = glued = 0
        while True:
            comments += self._pass_to_entry()
            if not self._found:
                break
            first_line, annotation = self._line + 1, bytearray(self._take(self._found.end()))
            for text in self._until(self._dialect.past_annotation):
                annotation += text[: max(0, _KEPT_ANNOTATION - len(annotation))]
            if not self._found:
                self._cut_off(first_line)
            stated = _stated(bytes(annotation))
            length = int(stated[1]) if stated else None
            if self._found[1]:
                self._take(self._found.end())
                letters = self._letters(first_line, length)
                if (first := next(letters, b"")) or length == 0:
                    header = self._dialect.header(bytes(annotation))
                    circles += bool(_CIRCLE.match(annotation))
                    if locus := _GLUED_LOCUS.match(annotation):
                        glued += locus[1] == header.partition(b" ")[0]
                    yield Record(header, chain([first], letters))
                    continue
            empty += 1
        self._remark("no letters", empty)
        self._remark("circle", circles)
        self._remark("glued locus", glued)
        self._remark("comments", comments)

    def _pass_to_entry(self) -> int:
        """Return the number of lines passed over, none of which may look like sequence."""
        count = 0
        for text in self._until(self._dialect.entry):
            if lost := _LOST_SEQUENCE.search(text):
                self._fail(text, lost, "this line belongs to no entry; mend or remove it")
            count += len(_CONTENT.findall(text))
        return count

    def _letters(self, first_line: int, stated: int | None) -> Chunks:
        length = 0
        for text in self._until(self._dialect.past_letters):
            if letters := text.translate(None, _LAYOUT):
                if letters.translate(None, _LETTERS) and (stray := _STRAY.search(text)):
                    shown = text[stray.start() :][:4].decode("utf-8", "replace")[0]
                    self._fail(text, stray, f"{shown!r} cannot be a letter; mend the entry")
                length += len(letters)
                yield letters
        if not self._found and (stated is None or length < stated):
            self._cut_off(first_line)
        if length and stated not in (None, length):
            raise DataError(
                f"{self._name}, line {first_line}: this entry states {stated:,} letters, but has "
                f"{length:,}; fetch it again or, if you edited it, correct that line"
            )

    def _until(self, pattern: re.Pattern[bytes]) -> Chunks:
        """Take the text before the next match, which is then `_found`, or else all of it."""
        while self._at < len(self._frame) or self._next_frame():
            self._found = pattern.search(self._frame, self._at)
            yield self._take(self._found.start() if self._found else len(self._frame))
            if self._found:
                return
        self._found = None

    def _next_frame(self) -> bool:
        self._frame, self._at = next(self._frames, b""), 0
        return bool(self._frame)

    def _take(self, end: int) -> bytes:
        text, self._at = self._frame[self._at : end], end
        self._line += text.count(b"\n")
        return text

    def _fail(self, taken: bytes, fault: re.Match[bytes], message: str) -> NoReturn:
        line = self._line - taken.count(b"\n", fault.end())
        raise DataError(f"{self._name}, line {line}: {message}")

    def _cut_off(self, first_line: int) -> NoReturn:
        raise DataError(
            f"{self._name}, line {first_line}: the file ends before this entry does, so it is "
            "cut off; fetch or copy it again"
        )
