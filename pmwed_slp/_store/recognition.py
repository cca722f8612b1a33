"""Recognising an index file by its first and last bytes, without importing the codec."""

import contextlib
import os
from collections.abc import Iterator
from typing import BinaryIO

from pmwed_slp._errors import FileError

FORMAT_NAME = "pmwed-slp index"
MAGIC = b"\x96\xaf" + FORMAT_NAME.encode()  # in msgpack, an array of six and a string of 15
PREPARED_MAGIC = b"\x89pmwed-slp prepared\0"
DIGEST_SIZE = 32


def is_index(path: str | os.PathLike[str]) -> bool:
    """Tell whether a file is meant as an index, so that a damaged one is not taken for text.

    Pipes are not looked into, since that would consume them.
    """
    if os.fspath(path).endswith(".pmw"):
        return True
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as stream:
            return resembles_magic(stream.read(len(MAGIC)))
    except OSError:
        return False


def resembles_magic(head: bytes) -> bool:
    if len(head) < len(MAGIC):
        return bool(head) and MAGIC.startswith(head)
    return sum(ours != theirs for ours, theirs in zip(MAGIC, head, strict=True)) <= 1


def stated_checksum(path: str) -> str:
    """Return the checksum at the file's end, which identifies its content. It is not verified."""
    with opened(path) as stream:
        stream.seek(max(0, os.fstat(stream.fileno()).st_size - DIGEST_SIZE))
        return stream.read().hex()


def stated_version(path: str) -> int:
    """Return the format version of an index that is known to be sound."""
    with opened(path) as stream:
        return stream.read(len(MAGIC) + 1)[-1]


@contextlib.contextmanager
def opened(path: str) -> Iterator[BinaryIO]:
    try:
        with open(path, "rb") as stream:
            yield stream
    except OSError as error:
        raise FileError(
            f"cannot read {path}: {error.strerror}. Give the path of a readable index"
        ) from None
