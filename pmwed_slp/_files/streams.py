"""A file, pipe or standard input as an iterator of decompressed chunks.

Compression is known by content. A damaged or cut-off archive is an error, never a shorter text.
"""

import contextlib
import errno
import io
import itertools
import os
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from pmwed_slp._errors import DataError, Error, FileError

CHUNK_SIZE = 1 << 20  # a chunk passes through several kernels while it is in the processor's cache

Chunks = Iterator[bytes]
Pathlike = str | os.PathLike[str]

_MAGIC = re.compile(  # a file that ends within its magic number is a cut-off archive too
    rb"(?P<gz>\x1f\x8b(\x08|\Z))"
    rb"|(?P<bz2>BZh([1-9](1AY&SY|\x17rE8P\x90)|[1-9]?1?A?Y?&?S?\Z))"
    rb"|(?P<xz>\xfd7(zXZ\0|z?X?Z?\Z))"
    rb"|(?P<zst>\x28\xb5(\x2f\xfd|\x2f?\Z)|[\x50-\x5f]\x2a\x4d\x18)"
)
_BGZF_START = re.compile(rb"\x1f\x8b\x08\x04.{6}\x06\0BC\x02\0", re.DOTALL)
_BGZF_END = b"BC\x02\0\x1b\0\x03" + bytes(9)  # the tail of the empty frame that ends the file
_MOST_LAYERS = 3
# zstd reports a lack of memory only in its message.
_NO_MEMORY = re.compile("not enough memory|unable to (create|allocate)", re.IGNORECASE)
_REMEDIES = {
    errno.ENOENT: "check the name",
    errno.EACCES: "check its permissions",
    errno.EISDIR: "give the name of a file",
}


def shown_name(path: Pathlike) -> str:
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def unreadable(path: Pathlike, error: OSError) -> FileError:
    remedy = _REMEDIES.get(error.errno or 0, "check the file and its disk")
    return FileError(f"cannot read {shown_name(path)}: {error.strerror or error}; {remedy}")


def read_chunks(
    path: Pathlike, size: int = CHUNK_SIZE, on_read: Callable[[int], None] = lambda count: None
) -> Chunks:
    """Yield non-empty chunks of about `size` bytes. `on_read` counts the bytes as stored."""
    return decompressed(stored_chunks(path, size, on_read), shown_name(path), size)


def codec_of(head: bytes) -> str | None:
    return magic.lastgroup if (magic := _MAGIC.match(head)) else None


def decompressed(chunks: Chunks, name: str, size: int = CHUNK_SIZE) -> Chunks:
    for _ in range(_MOST_LAYERS + 1):  # a download may compress a compressed file again
        head, chunks = peek(chunks, 16)
        if (codec := codec_of(head)) is None:
            yield from chunks
            return
        if _BGZF_START.match(head):
            chunks = _with_bgzf_end(chunks, name)
        chunks = _decoded(chunks, codec, size, name)
    raise DataError(f"{name} is compressed many times over; decompress it first")


def is_uncompressed(path: str, head: bytes) -> bool:
    """Tell whether the regular file whose content opens with `head` is stored uncompressed."""
    return next(stored_chunks(path, 4), b"") == head[:4]


def peek(chunks: Chunks, size: int) -> tuple[bytes, Chunks]:
    """Return the first `size` bytes, or all there are, and the chunks from the start again."""
    first = next(chunks, b"")
    if len(first) >= size or not first:
        return first[:size], itertools.chain([first] if first else [], chunks)
    taken, count = [first], len(first)
    while count < size and (chunk := next(chunks, b"")):
        taken.append(chunk)
        count += len(chunk)
    return b"".join(chunk[:size] for chunk in taken)[:size], itertools.chain(taken, chunks)


def stored_chunks(
    path: Pathlike, size: int, on_read: Callable[[int], None] = lambda count: None
) -> Chunks:
    try:
        with _open(os.fspath(path)) as file:
            while chunk := file.read(size):
                on_read(len(chunk))
                yield chunk
    except OSError as error:
        raise unreadable(path, error) from None


def _open(path: str) -> contextlib.AbstractContextManager[BinaryIO]:
    if "\0" in path:
        raise OSError(errno.ENOENT, "a file's name cannot hold a NUL")
    if path != "-":
        return open(path, "rb")
    if sys.stdin is None:
        raise OSError(errno.ENOENT, "it is closed")
    return contextlib.nullcontext(sys.stdin.buffer)


def _with_bgzf_end(chunks: Chunks, name: str) -> Chunks:
    """Cut between two frames, BGZF is still valid gzip. Only the missing end frame shows it."""
    last_bytes, expects_end = b"", True
    for chunk in chunks:
        window = last_bytes + chunk
        if (end := window.rfind(_BGZF_END)) >= 0:  # plain gzip members may follow a whole file
            following = window[end + len(_BGZF_END) :][:16]
            expects_end = bool(_BGZF_START.match(following))
        last_bytes = window[-2 * len(_BGZF_END) :]
        yield chunk
    if expects_end:
        raise DataError(
            f"{name} is cut off: it lacks the block that ends a BGZF file; "
            "fetch it again or, if you know it to be whole, pipe it through `gzip -dc`"
        )


def _decoded(chunks: Chunks, codec: str, size: int, name: str) -> Chunks:
    try:
        if codec == "xz":
            import lzma

            yield from _all_streams(chunks, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), size)
        elif codec == "bz2":
            import bz2

            yield from _all_streams(chunks, bz2.BZ2Decompressor, size)
        else:
            from xopen import xopen

            stored: Any = io.BufferedReader(ChunkFile(chunks))
            with xopen(stored, "rb", threads=0, format=codec) as file:
                yield from iter(lambda: file.read(size), b"")
    except (Error, MemoryError, ImportError):
        raise
    except EOFError:
        raise DataError(
            f"{name} is cut off: its {codec} data ends early; fetch or copy it again"
        ) from None
    except Exception as error:  # each of xopen's back ends has classes of its own
        if _NO_MEMORY.search(str(error)):
            raise MemoryError from None
        raise DataError(
            f"{name} is damaged: its {codec} data does not decompress ({error}); "
            "fetch or copy it again"
        ) from None


def _all_streams(chunks: Chunks, start: Callable[[], Any], size: int) -> Chunks:
    """Decompress joined streams. `lzma.open` and `bz2.open` silently stop at a damaged one."""
    decoder = None
    for data in chunks:
        while data or (decoder and not decoder.needs_input):
            if decoder is None and not (data := data.lstrip(b"\0")):  # padding between streams
                break
            decoder = decoder or start()
            if plain := decoder.decompress(data, size):
                yield plain
            data, decoder = (decoder.unused_data, None) if decoder.eof else (b"", decoder)
    if decoder:
        raise EOFError


class ChunkFile(io.RawIOBase):
    """Chunks as a file, for libraries that want one."""

    def __init__(self, chunks: Chunks) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(rest))
        buffer[:count], self._rest = rest[:count], rest[count:]
        return count


class ForwardFile:
    """Chunks as a file that can seek, but only forward. A huge read allocates only what exists."""

    def __init__(self, chunks: Chunks) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")
        self._position = 0

    def read(self, size: int) -> bytes:
        return b"".join(self._parts(size))

    def seek(self, position: int) -> None:
        if position < self._position:
            raise io.UnsupportedOperation("it points back to an earlier place")
        for _ in self._parts(position - self._position):
            pass

    def tell(self) -> int:
        return self._position

    def seekable(self) -> bool:
        return True

    def _parts(self, size: int) -> Iterator[memoryview]:
        while size > 0 and (rest := self._rest or memoryview(next(self._chunks, b""))):
            part, self._rest = rest[:size], rest[size:]
            self._position += len(part)
            size -= len(part)
            yield part
