"""The files in a zip or tar archive, one after another, as chunks. None is unpacked to disk.

A tar archive is read in the order in which it is stored, which is all that a stream allows, and a
zip archive in the order of a folder. An archive within an archive gives its files in its place.
"""

import contextlib
import copy
import lzma
import stat
import tarfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pmwed_slp._errors import DataError, Error, LimitError
from pmwed_slp._files.spool import Spool
from pmwed_slp._files.streams import Chunks, ForwardFile, decompressed, peek

MOST_DEPTH = 3
MOST_INFLATION = 10_000  # similar genomes under xz reach 1,000
ALWAYS_ALLOWED = 1 << 28  # bytes

_LONGEST_TAR_READ = 1 << 26  # only a wrong header asks for more at once
_SELF_CONTAINED = (zipfile.ZIP_BZIP2, 93, 95)  # with zstd and xz: streams that have a magic number
_FAULTS = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError, OverflowError, NotImplementedError, RecursionError),
)


class Member(NamedTuple):
    name: str  # as if the archive were a folder
    size: int
    head: bytes
    chunks: Chunks | None  # good until the next member is asked for; None for a link


class _Entry(NamedTuple):
    path: str
    size: int
    stored: Chunks | None


class Unpacker:
    """Walks one archive once. `kind_of` tells "zip" and "tar" from other files, by their head."""

    def __init__(
        self,
        kind_of: Callable[[bytes], str | None],
        stored_size: Callable[[], int],
        head_size: int,
        chunk_size: int,
    ) -> None:
        self._kind_of, self._stored_size = kind_of, stored_size
        self._head_size, self._chunk_size = head_size, chunk_size
        self._unpacked: Counter[int] = Counter()  # bytes, at each depth

    def members(self, name: str, chunks: Chunks, plain_path: str | None) -> Iterator[Member]:
        """Give `plain_path` if the archive lies there uncompressed: it then needs no copy."""
        head, chunks = peek(self._counted(chunks, name, 0), self._head_size)
        return self._members(Member(name, 0, head, chunks), 1, plain_path)

    def _members(self, archive: Member, depth: int, path: str | None = None) -> Iterator[Member]:
        assert archive.chunks is not None
        if depth > MOST_DEPTH:
            raise LimitError(
                f"{archive.name} is nested past the limit of {MOST_DEPTH} archives within each "
                "other; unpack the outer ones"
            )
        if self._kind_of(archive.head) == "zip":
            entries = _zip_entries(archive.name, archive.chunks, path, self._chunk_size)
        else:
            entries = _tar_entries(archive.chunks, self._chunk_size)
        for entry in _checked(entries, archive.name):
            parts = _parts_of(entry.path)
            if any(part.startswith(".") or part == "__MACOSX" for part in parts):
                continue
            name = "/".join([archive.name, *parts])
            if entry.stored is None:
                yield Member(name, 0, b"", None)
                continue
            chunks = decompressed(_checked(entry.stored, name), name, self._chunk_size)
            head, chunks = peek(self._counted(chunks, name, depth), self._head_size)
            member = Member(name, entry.size, head, chunks)
            if self._kind_of(head) in ("zip", "tar"):
                yield from self._members(member, depth + 1)
            else:
                yield member

    def _counted(self, chunks: Chunks, name: str, depth: int) -> Chunks:
        for chunk in chunks:
            self._unpacked[depth] += len(chunk)
            if self._unpacked[depth] > max(ALWAYS_ALLOWED, MOST_INFLATION * self._stored_size()):
                raise LimitError(
                    f"{name} inflates past the limit of {MOST_INFLATION:,} times the size of its "
                    "archive; if you trust the archive, unpack it and give the folder"
                )
            yield chunk


def _checked(items: Iterator[Any], name: str) -> Iterator[Any]:
    try:
        yield from items
    except Error:
        raise
    except _FAULTS as error:
        raise DataError(
            f"{name} is cut off or damaged ({str(error) or 'no end'}); fetch or copy it again"
        ) from None


def _parts_of(path: str) -> list[str]:
    return [part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")]


def _zip_entries(name: str, chunks: Chunks, path: str | None, size: int) -> Iterator[_Entry]:
    def folder_order(info: zipfile.ZipInfo) -> tuple[list[str], list[str]]:
        parts = _parts_of(info.filename)
        return parts[:-1], parts[-1:]

    spool = Spool()
    if path is None:  # a zip archive's directory is at its end
        spool.add(chunks)
    with zipfile.ZipFile(path or spool.file) as archive:
        infos = archive.infolist()
        ends = [*sorted(info.header_offset for info in infos), archive.start_dir][1:]
        for info, end in zip(sorted(infos, key=lambda info: info.header_offset), ends, strict=True):
            if info.header_offset + info.compress_size > end:
                raise zipfile.BadZipFile("its members overlap")
        for info in sorted(infos, key=folder_order):
            if stat.S_ISLNK(info.external_attr >> 16):
                yield _Entry(info.filename, 0, None)
            elif not info.filename.endswith(("/", "\\")):
                yield _Entry(info.filename, info.file_size, _zip_chunks(archive, info, name, size))


def _zip_chunks(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str, size: int) -> Chunks:
    if info.flag_bits & 1:
        raise DataError(f"{name} is encrypted; unpack it and give the folder")
    if info.compress_type in _SELF_CONTAINED:
        # zipfile would inflate any amount at once. These streams carry checksums of their own.
        info = copy.copy(info)
        info.compress_type, info.file_size = zipfile.ZIP_STORED, info.compress_size
        del info.CRC
        with archive.open(info) as file:
            packed = iter(lambda: file.read(size), b"")
            head, packed = peek(packed, 16)
            plain_head, plain = peek(decompressed(packed, name, size), 16)
            if plain_head == head:
                raise zipfile.BadZipFile("its compressed data has a wrong start")
            yield from plain
        return
    if info.compress_type == zipfile.ZIP_LZMA:
        size = min(size, 1 << 12)  # for the same reason
    elif info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        method = "Deflate64" if info.compress_type == 9 else f"method {info.compress_type}"
        raise DataError(
            f"{name} is compressed with {method}, which is not read; unpack it and give the folder"
        )
    with archive.open(info) as file:
        yield from iter(lambda: file.read(size), b"")


class _TarStream(ForwardFile):
    is_at_end_mark = False

    def read(self, size: int) -> bytes:
        if size > _LONGEST_TAR_READ:
            raise tarfile.ReadError("a header is too long")
        return super().read(size)


class _StrictInfo(tarfile.TarInfo):
    """tarfile takes a wrong or missing header for the archive's end, and so loses files."""

    @classmethod
    def fromtarfile(cls, archive: Any) -> Any:
        stream = archive.fileobj
        try:
            info = super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            kind = type(error).__name__  # the subclasses are not public
            if kind == "EOFHeaderError":
                stream.is_at_end_mark = True
            elif kind != "EmptyHeaderError" or not stream.is_at_end_mark:
                raise tarfile.ReadError(error) from None
            raise
        stream.is_at_end_mark = False
        return info


def _tar_entries(chunks: Chunks, size: int) -> Iterator[_Entry]:
    def stored(info: tarfile.TarInfo) -> Chunks:
        file: Any = archive.extractfile(info)
        with contextlib.closing(file):
            yield from iter(lambda: file.read(size), b"")

    # Reading past the end mark finds joined archives, and reaches the compressor's checksum.
    stream: Any = _TarStream(chunks)
    with tarfile.TarFile(fileobj=stream, tarinfo=_StrictInfo, ignore_zeros=True) as archive:
        while info := archive.next():
            archive.members.clear()  # type: ignore[attr-defined]
            if info.isreg():
                yield _Entry(info.name, info.size, stored(info))
            elif info.issym() or info.islnk():
                yield _Entry(info.name, 0, None)
