"""The envelope of an index file: a few facts and named columns of bytes, as one msgpack array.

    [format name, version, facts, {column: [[codec, size, stored bytes], ...]}, padding, SHA-256]

A column is cut into frames, each compressed on its own. The last 32 bytes are the SHA-256 of all
before them. Reading trusts nothing: a checksum shows that bytes arrived, not who wrote them.
"""

import hashlib
import os
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO

import msgpack

from pmwed_slp._background import ThreadPool
from pmwed_slp._errors import DataError
from pmwed_slp._store.frames import FRAME_SIZE, Frame, compress, decompress, is_frame
from pmwed_slp._store.recognition import DIGEST_SIZE, MAGIC, opened, resembles_magic

OLDEST_VERSION, FORMAT_VERSION = 1, 2  # all are read, and the last is written

# The columns of a file may hold this many bytes, plus this many per byte of the file.
FREE_EXPANSION = 16 << 20
MAX_EXPANSION = 256

_DIGEST_HEADER = msgpack.packb(bytes(DIGEST_SIZE))[:-DIGEST_SIZE]
# msgpack allocates a list as soon as it has read its length.
_UNPACK_LIMITS = {"max_array_len": 1 << 16, "max_map_len": 1 << 10}


def damaged(path: str | os.PathLike[str], cause: str) -> DataError:
    """Return the error for an index file whose content is wrong."""
    return DataError(f"{path} is damaged: {cause}. Restore it from a copy, or build it again")


class Container:
    """A file whose checksum and envelope are right. Columns are decompressed on request."""

    def __init__(
        self,
        path: str,
        version: int,
        file_size: int,
        facts: dict[str, Any],
        frames: dict[str, list[Frame]],
    ) -> None:
        self.path = path
        self.version = version
        self.file_size = file_size
        self.facts = facts
        self._frames = frames

    def column(self, name: str) -> bytes:
        return b"".join(self._decompressed(name))

    def read_into(self, name: str, out: memoryview) -> None:
        """Write a column at the beginning of `out`, without holding it twice."""
        for frame in self._decompressed(name):
            out[: len(frame)], out = frame, out[len(frame) :]

    def _decompressed(self, name: str) -> Iterator[bytes]:
        if name not in self._frames:
            raise damaged(self.path, f"it lacks the column {name!r}")
        try:
            yield from map(decompress, self._frames[name])
        except ValueError as error:
            raise damaged(self.path, f"in the column {name!r}, {error}") from None

    def columns(self, prefix: str = "") -> dict[str, bytes]:
        """Return the columns whose names begin with `prefix`, by the rest of their names."""
        names = (name for name in self._frames if name.startswith(prefix))
        return {name.removeprefix(prefix): self.column(name) for name in names}

    def lengths(self, prefix: str) -> dict[str, int]:
        """Return the lengths of what `columns` would return."""
        return {
            name.removeprefix(prefix): sum(frame.size for frame in frames)
            for name, frames in self._frames.items()
            if name.startswith(prefix)
        }

    def sizes(self) -> dict[str, int]:
        """Return the bytes that each column takes in the file."""
        return {
            name: sum(len(frame.stored) for frame in frames)
            for name, frames in self._frames.items()
        }


def write_container(
    stream: BinaryIO,
    facts: Mapping[str, Any],
    columns: Mapping[str, bytes],
    threads: int = 1,
    version: int = FORMAT_VERSION,
) -> None:
    digest = hashlib.sha256()
    for chunk in _chunks(facts, columns, threads, version):
        digest.update(chunk)
        stream.write(chunk)
    stream.write(digest.digest())


def _chunks(
    facts: Mapping[str, Any], columns: Mapping[str, bytes], threads: int, version: int
) -> Iterator[bytes]:
    packer = msgpack.Packer()
    yield MAGIC + packer.pack(version) + packer.pack(dict(facts))
    yield packer.pack_map_header(len(columns))
    stored = 0
    for name, frames in zip(columns, _compressed(columns, threads), strict=True):
        yield packer.pack(name) + packer.pack_array_header(len(frames))
        for frame in frames:
            stored += len(frame.stored)
            yield packer.pack(frame)
    # Without padding, the reader would take columns that compress too well for a zip bomb.
    needed = -((FREE_EXPANSION - sum(map(len, columns.values()))) // MAX_EXPANSION)
    yield packer.pack(bytes(max(0, needed - stored))) + _DIGEST_HEADER


def _compressed(columns: Mapping[str, bytes], threads: int) -> list[list[Frame]]:
    def frames_of(column: bytes) -> list[Frame]:
        return [compress(column[at : at + FRAME_SIZE]) for at in range(0, len(column), FRAME_SIZE)]

    if threads == 1:
        return list(map(frames_of, columns.values()))
    with ThreadPool(threads, "pmwed-slp-store") as pool:
        jobs = [pool.submit(frames_of, column) for column in columns.values()]
        return [job.result() for job in jobs]


def read_container(path: str | os.PathLike[str]) -> Container:
    name = os.fspath(path)
    data = _read(name)
    intact = hashlib.sha256(memoryview(data)[:-DIGEST_SIZE]).digest() == data[-DIGEST_SIZE:]
    version = _checked_version(name, data, intact)
    try:
        parts = msgpack.unpackb(data, **_UNPACK_LIMITS)
    except msgpack.ExtraData:
        raise damaged(name, "other bytes follow its end") from None
    except (ValueError, TypeError, OverflowError, msgpack.UnpackException):
        raise damaged(name, "it is cut off, or bytes in it have changed") from None
    if not intact:
        raise damaged(name, "its checksum does not match its content")
    if not data.startswith(MAGIC) or not _is_envelope(*parts[2:]):
        raise damaged(name, "its table of columns is malformed")
    frames = {column: [Frame(*frame) for frame in listed] for column, listed in parts[3].items()}
    expanded = sum(frame.size for listed in frames.values() for frame in listed)
    if expanded > FREE_EXPANSION + MAX_EXPANSION * len(data):
        raise damaged(name, f"its {len(data):,} bytes claim to expand to {expanded:,}")
    return Container(name, version, len(data), parts[2], frames)


def _read(path: str) -> bytes:
    with opened(path) as stream:
        head = stream.read(len(MAGIC))
        if resembles_magic(head):
            return head + stream.read()
    what = "is not a pmwed-slp index" if head else "is empty, so it is not a pmwed-slp index"
    raise DataError(f"{path} {what}. Make one with `pmwed-slp build`")


def _checked_version(path: str, data: bytes, intact: bool) -> int:
    # Up to 127, a number is its own msgpack encoding.
    version = data[len(MAGIC)] if len(data) > len(MAGIC) else FORMAT_VERSION
    if version < OLDEST_VERSION:
        raise damaged(path, f"there is no format version {version}")
    if version > FORMAT_VERSION:
        doubt = "" if intact else ", or else damaged"
        raise DataError(
            f"{path} is too new{doubt}: it has format version {version}, from a newer release, "
            f"and this one reads up to version {FORMAT_VERSION}. Upgrade pmwed-slp"
        )
    return version


def _is_envelope(facts: object, columns: object, padding: object, digest: object) -> bool:
    return (
        isinstance(facts, dict)
        and isinstance(columns, dict)
        and all(isinstance(name, str) for name in (*facts, *columns))
        and all(isinstance(each, list) and all(map(is_frame, each)) for each in columns.values())
        and isinstance(padding, bytes)
        and isinstance(digest, bytes)
        and len(digest) == DIGEST_SIZE
    )
