"""The entries of a tar archive, in the order in which they are stored, as a stream allows."""

import contextlib
import tarfile
from collections.abc import Iterator
from typing import Any

from pmwed_slp._errors import DataError
from pmwed_slp._files.entries import Entry, parts_of
from pmwed_slp._files.streams import Chunks, ForwardFile

_LONGEST_READ = 1 << 26  # only a wrong header asks for more at once
_CONTINUATION = b"M"  # the type of a member that began in an earlier volume


def tar_entries(name: str, chunks: Chunks, size: int) -> Iterator[Entry]:
    def stored(info: tarfile.TarInfo) -> Chunks:
        file: Any = archive.extractfile(info)
        with contextlib.closing(file):
            yield from iter(lambda: file.read(size), b"")

    # Reading past the end mark finds joined archives, and reaches the compressor's checksum.
    stream: Any = _TarStream(chunks)
    with tarfile.TarFile(
        fileobj=stream, tarinfo=_StrictInfo, ignore_zeros=True, encoding="utf-8"
    ) as archive:
        while info := archive.next():
            archive.members.clear()  # type: ignore[attr-defined]
            if info.type == _CONTINUATION or "GNU.volume.offset" in info.pax_headers:
                raise DataError(f"{name} is one volume of several; unpack them with `tar -xM`")
            if info.isreg():
                yield Entry(parts_of(info.name), info.size, stored(info))
            elif info.issym() or info.islnk():
                yield Entry(parts_of(info.name), 0, None)


class _TarStream(ForwardFile):
    is_at_end_mark = False

    def read(self, size: int) -> bytes:
        if size > _LONGEST_READ:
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
