"""Text as frames of lines, for the formats that are taken apart with string methods."""

import itertools

from pmwed_slp._files.streams import Chunks
from pmwed_slp._files.text import narrowed

LONGEST_WHOLE_LINE = 1 << 16


def line_frames(chunks: Chunks, name: str) -> Chunks:
    """Yield frames in which an LF opens every line. Only a very long line spans two frames."""
    rest = b"\n"
    for chunk in itertools.chain(narrowed(chunks, name), [b""]):
        text = rest + chunk
        held = b"\r" if chunk.endswith(b"\r") else b""  # its LF may follow
        if b"\r" in text:
            text = text.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        cut = text.rfind(b"\n", -LONGEST_WHOLE_LINE)
        if not chunk or (cut < 0 and len(text) > LONGEST_WHOLE_LINE):
            cut = len(text)
        frame, rest = text[: max(cut, 0)], text[max(cut, 0) :] + held
        if not frame.isascii():  # joined files have byte-order marks, and web pages no-break spaces
            frame = frame.replace(b"\xef\xbb\xbf", b"").replace(b"\xc2\xa0", b" ")
        if frame := frame.replace(b"\x1a", b""):  # the end of a DOS file
            yield frame
