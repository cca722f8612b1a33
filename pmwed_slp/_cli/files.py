"""The files named on a command line, where `-` is standard input or output."""

import codecs
import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, BinaryIO

from pmwed_slp._cli.messages import hint_at_preparing, say
from pmwed_slp._errors import UsageError
from pmwed_slp._output.controls import for_terminal
from pmwed_slp._request.outputs import STANDARD, opened
from pmwed_slp._store.descriptors import descriptor_named

if TYPE_CHECKING:
    from pmwed_slp._collection.collection import Collection


def index_path(name: str) -> str:
    """Return the path from which to read an index."""
    return "/dev/stdin" if name == STANDARD else name


def loaded(name: str, names: list[str] | None = None) -> "Collection":
    from pmwed_slp._collection.collection import load, only

    index = load(index_path(name), say)
    hint_at_preparing([name], index.seconds_to_save)
    return only(index, names)


def is_terminal(output: str) -> bool:
    if named := descriptor_named(output):
        return named.is_ours and os.path.exists(output) and os.isatty(named.number)
    return output == STANDARD and sys.stdout is not None and sys.stdout.isatty()


def refuse_terminal(output: str) -> None:
    if is_terminal(output):
        raise UsageError("an index is not text. Give -o a file name, or redirect the output")


@contextlib.contextmanager
def text_output(output: str) -> Iterator[BinaryIO]:
    """Like `opened`, for text that no writer has escaped: a terminal gets no control characters."""
    with opened(output) as stream:
        if not stream.isatty():
            yield stream
            return
        with io.BufferedWriter(_Screen(stream)) as screen:
            yield screen


class _Screen(io.RawIOBase):
    def __init__(self, terminal: BinaryIO) -> None:
        self._terminal = terminal
        self._decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        self._show(bytes(data), final=False)
        return len(data)

    def close(self) -> None:
        self._show(b"", final=True)
        super().close()

    def _show(self, data: bytes, final: bool) -> None:
        self._terminal.write(for_terminal(self._decoder.decode(data, final)).encode())
