"""Lines as GNU grep writes them, or as JSON Lines."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pmwed_slp._costs.amounts import shown
from pmwed_slp._lines.documents import Context, Document, Lines
from pmwed_slp._lines.long_lines import Content, parts_of
from pmwed_slp._lines.matcher import Matcher
from pmwed_slp._output import Write
from pmwed_slp._output.controls import WIDE_CONTROL, as_hex, for_terminal

_PATH, _NUMBER, _SEPARATOR, _MATCH = b"35", b"32", b"36", b"01;31"  # GNU grep's colours


class Style(NamedTuple):
    """What the options ask to be printed."""

    line_number: bool = False
    files_with_matches: bool = False
    counts: bool = False
    only_matching: bool = False
    json: bool = False
    text: bool = False
    context: Context | None = None  # if there is one, even of no lines, `--` parts the groups
    colour: bool = False
    is_terminal: bool = False


def writer_for(
    write: Write, style: Style, matcher: Matcher, say: Callable[[str], None]
) -> "Writer":
    return (_JsonWriter if style.json else _TextWriter)(write, style, matcher, say)


class Writer:
    def __init__(
        self, write: Write, style: Style, matcher: Matcher, say: Callable[[str], None]
    ) -> None:
        self._write, self._style, self._matcher, self._say = write, style, matcher, say
        self.has_matched = False

    def add(self, document: Document) -> None:
        if self._style.files_with_matches:
            if document.has_match():
                self.has_matched = True
                self._write_path(document.path, None)
        elif self._style.counts:
            count = document.count(nul_ends_lines=not (self._style.text or self._style.json))
            self.has_matched |= count > 0
            self._write_path(document.path, count)
        else:
            self._write_lines(document)

    def _write_path(self, path: str, count: int | None) -> None:
        raise NotImplementedError

    def _write_lines(self, document: Document) -> None:
        raise NotImplementedError


class _TextWriter(Writer):
    def __init__(
        self, write: Write, style: Style, matcher: Matcher, say: Callable[[str], None]
    ) -> None:
        super().__init__(write, style, matcher, say)
        self._separators = {True: self._painted(b":", _SEPARATOR)}  # by whether the line matches
        self._separators[False] = self._painted(b"-", _SEPARATOR)

    def _write_path(self, path: str, count: int | None) -> None:
        rest = b"" if count is None else b"%b%d" % (self._separators[True], count)
        self._write(self._shown_path(path) + rest + b"\n")

    def _write_lines(self, document: Document) -> None:
        style, path = self._style, self._shown_path(document.path)
        is_verbatim = not (
            style.only_matching or style.colour or style.is_terminal or style.context
        )
        last_number = -1
        for lines in document.lines(style.context or Context()):
            if lines.are_binary and not style.text:
                if any(lines.are_matches):
                    self.has_matched = True
                    self._say(f"{document.path}: binary file matches")
                    return
            elif is_verbatim and isinstance(lines.contents[0], bytes):  # long lines come alone
                self.has_matched = True
                self._write(_verbatim(path, lines, style.line_number))
            else:
                for number, content, is_match in zip(*lines[:3], strict=True):
                    if style.context and self.has_matched and number != last_number + 1:
                        self._write(self._painted(b"--", _SEPARATOR) + b"\n")
                    self.has_matched, last_number = True, number  # context comes with a match
                    self._write_line(self._prefix(path, number, is_match), content, is_match)

    def _prefix(self, path: bytes, number: int, is_match: bool) -> bytes:
        separator = self._separators[is_match]
        if not self._style.line_number:
            return path + separator
        return path + separator + self._painted(b"%d" % number, _NUMBER) + separator

    def _write_line(self, prefix: bytes, line: Content, is_match: bool) -> None:
        style = self._style
        spans = (
            self._matcher.spans(line) if is_match and (style.colour or style.only_matching) else ()
        )
        if style.only_matching:
            for start, end in spans:
                self._write(prefix + self._shown_match(line, start, end) + b"\n")
            return
        self._write(prefix)
        done = 0
        for start, end in spans:
            self._write_parts(parts_of(line, done, start))
            self._write(self._shown_match(line, start, end))
            done = end
        self._write_parts(parts_of(line, done))
        self._write(b"\n")

    def _write_parts(self, parts: Iterable[bytes]) -> None:
        for part in self._escaped(parts):
            self._write(part)

    def _shown_match(self, line: Content, start: int, end: int) -> bytes:
        return self._painted(b"".join(self._escaped(parts_of(line, start, end))), _MATCH)

    def _escaped(self, parts: Iterable[bytes]) -> Iterable[bytes]:
        if not self._style.is_terminal:
            return parts
        return (for_terminal(text).encode() for text in _decoded(parts))

    def _shown_path(self, path: str) -> bytes:
        if self._style.is_terminal:
            path = for_terminal(path).replace("\n", as_hex("\n"))
        return self._painted(os.fsencode(path), _PATH)

    def _painted(self, text: bytes, colour: bytes) -> bytes:
        return b"\x1b[%bm\x1b[K%b\x1b[m\x1b[K" % (colour, text) if self._style.colour else text


def _verbatim(path: bytes, lines: Lines, with_numbers: bool) -> bytes:
    """Write matching lines that need no work of their own, all at once."""
    template = path.replace(b"%", b"%%") + (b":%d:%b\n" if with_numbers else b":%b\n")
    cells = zip(lines.numbers, lines.contents, strict=True) if with_numbers else lines.contents
    return b"".join(map(template.__mod__, cells))


class _JsonWriter(Writer):
    def __init__(
        self, write: Write, style: Style, matcher: Matcher, say: Callable[[str], None]
    ) -> None:
        import json

        super().__init__(write, style, matcher, say)
        self._encode = json.JSONEncoder(ensure_ascii=False).encode
        self._unescaped_control = re.compile(f"\x7f|{WIDE_CONTROL}")

    def _write_path(self, path: str, count: int | None) -> None:
        rest = b"" if count is None else b',"count":%d' % count
        self._write(b'{"path":"%b"%b}\n' % (self._escaped(path), rest))

    def _write_lines(self, document: Document) -> None:
        path = self._escaped(document.path)
        for lines in document.lines(self._style.context or Context()):
            self.has_matched = True
            for number, content, is_match in zip(*lines[:3], strict=True):
                self._write(b'{"path":"%b","line_number":%d,"line":"' % (path, number))
                for text in _decoded(parts_of(content)):
                    self._write(self._escaped(text))
                fragment = b'"start":null,"end":null,"cost":null'
                if is_match:
                    start, end, cost = self._matcher.best(content)
                    fragment = b'"start":%d,"end":%d,"cost":%b' % (start, end, shown(cost).encode())
                self._write(b'",%b}\n' % fragment)

    def _escaped(self, text: str) -> bytes:
        """Return a JSON string without its quotes. A byte that is not UTF-8 becomes \\udcXX."""
        escaped = self._encode(text)[1:-1]
        return self._unescaped_control.sub(lambda it: f"\\u{ord(it[0]):04x}", escaped).encode()


def _decoded(parts: Iterable[bytes]) -> Iterator[str]:
    return codecs.iterdecode(parts, "utf-8", "surrogateescape")
