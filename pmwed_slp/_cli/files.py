"""The files named on a command line, where `-` is standard input or output."""

import codecs
import contextlib
import io
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from pmwed_slp._errors import FileError, UsageError
from pmwed_slp._output.controls import for_terminal
from pmwed_slp._store.descriptors import descriptor_named

STANDARD = "-"


def index_path(name: str) -> str:
    """Return the path from which to read an index."""
    return "/dev/stdin" if name == STANDARD else name


def is_terminal(output: str) -> bool:
    if named := descriptor_named(output):
        return named.is_ours and os.path.exists(output) and os.isatty(named.number)
    return output == STANDARD and sys.stdout is not None and sys.stdout.isatty()


def check_output(output: str, inputs: Iterable[str | None], overwrite: bool = True) -> None:
    """Refuse, before any long work, an output that cannot be written or would destroy an input."""
    if output == STANDARD:
        return
    from pmwed_slp._store.atomic import check_destination  # standard output needs none of that

    for name in filter(None, inputs):
        if os.path.isfile(name) and os.path.isfile(output) and os.path.samefile(name, output):
            raise UsageError(f"{output} is both an input and the output. Choose another name")
    check_destination(output, overwrite)
    named = descriptor_named(output)
    if named and named.is_ours and not os.get_inheritable(named.number):  # this program opened it
        raise FileError(f"cannot write {output}: it is not open. Give the name of a file")


def check_text_output(output: str, inputs: Iterable[str | None]) -> None:
    """Results replace earlier results, but never an index, which may be the only copy."""
    from pmwed_slp._store.recognition import is_index

    if os.path.isfile(output) and is_index(output):
        raise UsageError(f"{output} is an index, and would be lost. Choose another name")
    check_output(output, inputs)


def refuse_terminal(output: str) -> None:
    if is_terminal(output):
        raise UsageError("an index is not text. Give -o a file name, or redirect the output")


@contextlib.contextmanager
def opened(output: str, overwrite: bool | None = None) -> Iterator[BinaryIO]:
    """Yield standard output, or a file that appears only once it is whole.

    `overwrite` is given for an index, whose writers take turns. Results wait for nobody.
    """
    if output != STANDARD:
        from pmwed_slp._store.atomic import replacing

        is_result = overwrite is None
        with replacing(
            output, is_result or bool(overwrite), None if is_result else lambda: None
        ) as stream:
            yield stream
        return
    if sys.stdout is None:
        raise FileError("standard output is closed. Redirect it to a file")
    stream = sys.stdout.buffer
    if isinstance(stream, io.FileIO):  # under PYTHONUNBUFFERED, a write could be left half done
        stream = open(stream.fileno(), "wb", closefd=False)
    try:
        yield stream
        stream.flush()
    except OSError as error:
        if type(error) is not OSError or error.filename:
            raise
        raise FileError(f"cannot write the output: {error.strerror}") from None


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
