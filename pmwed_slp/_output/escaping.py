"""Spelling arbitrary bytes so that they break no row and control no terminal.

A whole table of strings is escaped at once, by a look-up per byte, so the cost per string stays
out of the interpreter. Valid UTF-8 passes through.
"""

import re
from collections.abc import Callable, Iterable

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Rows, Strings, letters_of
from pmwed_slp._output.controls import WIDE_CONTROL, as_hex
from pmwed_slp._threads import cached_property

_CONTROLS = bytes([*range(32), 127])
_SHORT_FORMS = {ord("\t"): rb"\t", ord("\n"): rb"\n", ord("\r"): rb"\r", ord("\\"): rb"\\"}
_FIRST, _END = 256, 512  # codes beside the bytes: a byte in first place, and a string's end


def _as_json(character: str) -> str:
    return f"\\u{ord(character):04x}"


class Dialect:
    """Escapes the `special` bytes everywhere, and the `not_first` bytes at a string's start."""

    def __init__(self, spell: Callable[[str], str], special: bytes, not_first: bytes = b"") -> None:
        self._spell, self._escaped = spell, [*special, *(_FIRST + byte for byte in not_first)]
        self._plain = bytes(range(128)).translate(None, special)
        self._not_first = np.zeros(256, np.bool_)
        self._not_first[list(not_first)] = True

    @cached_property
    def _spellings(self) -> Rows:
        spell, spellings = self._spell, [bytes([byte]) for byte in range(256)] * 2 + [b"\n"]
        for code in self._escaped:
            spellings[code] = _SHORT_FORMS.get(code) or spell(as_text(bytes([code % 256]))).encode()
        return np.array(spellings)  # padded with zero bytes

    def escape(self, strings: Strings) -> Strings:
        data, offsets = strings.data[: strings.offsets[-1]], strings.offsets
        firsts = offsets[:-1][offsets[:-1] < offsets[1:]]
        firsts = firsts[self._not_first[data[firsts]]]
        if not len(firsts) and not data.tobytes().translate(None, self._plain):
            return strings
        codes = data.astype(np.uint16)
        codes[firsts] += _FIRST
        lines = self._spellings[np.insert(codes, offsets[1:], _END)].tobytes().replace(b"\0", b"")
        if not lines.isascii():
            lines = re.sub(
                WIDE_CONTROL, lambda found: self._spell(found[0]), as_text(lines)
            ).encode()
        ends = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n"))
        return Strings(
            letters_of(lines.replace(b"\n", b"")), np.append(0, ends - np.arange(len(ends)))
        )

    def table(self, texts: Iterable[str]) -> Strings:
        return self.escape(Strings.of([text.encode("utf-8", "surrogateescape") for text in texts]))

    def cell(self, text: str) -> bytes:
        return self.table([text]).at(0)


# A spreadsheet takes a cell that opens with = + - or @ for a formula.
TSV = Dialect(as_hex, _CONTROLS + b'\\"', not_first=b"=+-@")
JSON = Dialect(_as_json, _CONTROLS + b'\\"')
# Tools look these names up in the FASTA file, so as little as possible changes.
NAME = Dialect(as_hex, _CONTROLS, not_first=b"#")
ASCII = Dialect(as_hex, _CONTROLS + bytes(range(128, 256)))
SEQUENCE = Dialect(as_hex, _CONTROLS, not_first=b">")  # one line of FASTA
SCREEN = Dialect(as_hex, _CONTROLS)
