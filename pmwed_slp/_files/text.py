"""Encodings. UTF-16 and UTF-32 are *narrowed* to UTF-8, so that readers can look for ASCII."""

import codecs
import re

from pmwed_slp._errors import DataError
from pmwed_slp._files.streams import Chunks, Pathlike, peek, read_chunks, shown_name

_WIDE = {  # by a byte-order mark, or by the zeros in the first ASCII characters
    "utf-32-le": re.compile(rb"\xff\xfe\0\0|([\t-~]\0\0\0){2}"),
    "utf-32-be": re.compile(rb"\0\0\xfe\xff|(\0\0\0[\t-~]){2}"),
    "utf-16-le": re.compile(rb"\xff\xfe|([\t-~]\0){2}"),
    "utf-16-be": re.compile(rb"\xfe\xff|(\0[\t-~]){2}"),
}
_LEADING_MARKS = re.compile(rb"(\xef\xbb\xbf)*")
_MOST_MARKED = 12  # bytes
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LINE_BREAK = re.compile(r"\r\n|\r|\n")


def wide_encoding(head: bytes) -> str | None:
    if b"\0" not in head[:4] and not head.startswith((b"\xff", b"\xfe")):  # as in most files
        return None
    return next((encoding for encoding, start in _WIDE.items() if start.match(head)), None)


def narrowed_head(head: bytes) -> bytes:
    """Do to the beginning of a file what `narrowed` does to all of it."""
    if encoding := wide_encoding(head):
        head = head.decode(encoding, "ignore").encode()
    return _without_marks(head)


def narrowed_start(head: bytes, count: int) -> bytes:
    """Return the first `count` bytes that `narrowed` gives, after the marks that it drops."""
    if encoding := wide_encoding(head):
        head = head.decode(encoding, "ignore").encode()
    return head[: _marks_size(head) + count]


def narrowed(chunks: Chunks, name: str) -> Chunks:
    """Turn UTF-16 and UTF-32 into UTF-8, and drop the byte-order mark."""
    head, chunks = peek(chunks, 8)
    if encoding := wide_encoding(head):
        chunks = _transcoded(chunks, encoding, name)
    head, chunks = peek(chunks, _MOST_MARKED)
    return without_first(chunks, _marks_size(head))


def without_first(chunks: Chunks, count: int) -> Chunks:
    for chunk in chunks:
        if count < len(chunk):
            yield chunk[count:]
        count = max(0, count - len(chunk))


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOKS)


def read_text(path: Pathlike, workbooks: bool = False) -> bytes:
    """Return the whole of a text file, narrowed; or of a workbook, if the caller reads those."""
    data = b"".join(narrowed(read_chunks(path), shown_name(path)))
    if is_workbook(data) and not workbooks:
        raise DataError(
            f"{shown_name(path)} is a workbook, an office document or a zip archive; "
            "save it as CSV or plain text"
        )
    return data


def decoded(data: bytes) -> str:
    """Read UTF-8, and any other byte as Windows-1252, whose five unassigned ones are Latin-1."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)


def lines_of(text: str) -> list[str]:
    """Split at LF, CRLF and CR only; `str.splitlines` also splits at form feeds and the like."""
    return _LINE_BREAK.split(text)


def _without_marks(head: bytes) -> bytes:
    marks = _LEADING_MARKS.match(head)
    return head[marks.end() :] if marks else head


def _marks_size(head: bytes) -> int:
    return len(head[:_MOST_MARKED]) - len(_without_marks(head[:_MOST_MARKED]))


def _transcoded(chunks: Chunks, encoding: str, name: str) -> Chunks:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeDecodeError as error:
        raise DataError(
            f"{name} begins as {encoding.upper()}, but is cut off or damaged ({error.reason}); "
            "save it again as UTF-8"
        ) from None
