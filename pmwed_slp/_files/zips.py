"""The entries of a zip archive, in the order of a folder.

zipfile believes the archive's directory, so one wrong length there can hide the members after it.
The directory is therefore checked against the end record and the members' offsets first.
"""

import copy
import io
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from pmwed_slp._errors import DataError
from pmwed_slp._files.entries import Entry, parts_of
from pmwed_slp._files.spool import Spool
from pmwed_slp._files.streams import Chunks, decompressed, peek

_MEMBER, _END, _ZIP64_END, _SPLIT = b"PK\3\4", b"PK\5\6", b"PK\6\6", b"PK\7\x08"
_TAIL_SIZE = 1 << 17  # holds the end records and the longest comment
_NAME_OFFSET = 30  # in a member's own header
_IS_ENCRYPTED, _IS_UTF8 = 1, 1 << 11  # flags
_SELF_CONTAINED = (zipfile.ZIP_BZIP2, 93, 95)  # with zstd and xz: streams that have a magic number


def zip_entries(name: str, chunks: Chunks, path: str | None, size: int) -> Iterator[Entry]:
    spool = Spool()
    if path is None:  # the directory is at the end, so a stream needs a copy
        spool.add(chunks)
    with open(path, "rb") if path else spool.file as file:
        count = _stated_count(file, name)
        with zipfile.ZipFile(file) as archive:
            _check_directory(archive, file, count)
            named = [(parts_of(_name_of(info)), info) for info in archive.infolist()]
            for parts, info in sorted(named, key=lambda pair: (pair[0][:-1], pair[0][-1:])):
                if stat.S_ISLNK(info.external_attr >> 16):
                    yield Entry(parts, 0, None)
                elif info.file_size or not info.filename.endswith(("/", "\\")):
                    yield Entry(parts, info.file_size, _chunks(archive, info, name, size))


def _stated_count(file: IO[bytes], name: str) -> int:
    """Return the number of members by the end record. A part of a split archive is refused."""
    file.seek(0)
    is_part = file.read(4) == _SPLIT or re.search(r"\.z\d\d$", name, re.IGNORECASE)
    file.seek(max(0, file.seek(0, io.SEEK_END) - _TAIL_SIZE))
    tail = file.read()
    end = tail.rfind(_END, 0, len(tail) - 18)
    if end < 0 and not is_part:
        raise zipfile.BadZipFile("no list of members is found")
    if end >= 76 and tail.startswith(_ZIP64_END, end - 76):
        part, count = tail[end - 60 : end - 56], tail[end - 44 : end - 36]
    else:
        part, count = tail[end + 4 : end + 6], tail[end + 10 : end + 12]
    if end < 0 or any(part):
        raise DataError(
            f"{name} is cut off, or one part of a split zip archive; fetch it again, or "
            "unpack the parts, as 7-Zip can, and give the folder"
        )
    return int.from_bytes(count, "little")


def _check_directory(archive: zipfile.ZipFile, file: IO[bytes], count: int) -> None:
    infos = sorted(archive.infolist(), key=lambda info: info.header_offset)
    # Old programs let the count of 16 bits wrap round, or stop at its highest value.
    if count not in (len(infos), len(infos) & 0xFFFF, min(len(infos), 0xFFFF)):
        raise zipfile.BadZipFile(f"its directory lists {len(infos):,} of {count:,} members")
    starts = [*(info.header_offset for info in infos), archive.start_dir]
    for info, end in zip(infos, starts[1:], strict=True):
        if info.header_offset + info.compress_size > end:
            raise zipfile.BadZipFile("its members overlap")
        file.seek(info.header_offset + _NAME_OFFSET)
        if file.read(len(name := _stored_name(info))) != name:  # a wrong one may look hidden
            raise zipfile.BadZipFile(f"{info.filename!r} is not where its directory says")
    file.seek(0)
    if _MEMBER in file.read(min(max(starts[0], 0), 8)):  # as after `cat a.zip b.zip`
        raise zipfile.BadZipFile("its directory lacks the first member, as in joined archives")


def _stored_name(info: zipfile.ZipInfo) -> bytes:
    return info.orig_filename.encode("utf-8" if info.flag_bits & _IS_UTF8 else "cp437")


def _name_of(info: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without setting its flag, or put it into an extra field."""
    if info.flag_bits & _IS_UTF8:
        return info.filename
    stored = _stored_name(info)
    field = info.extra.find(b"\1" + zlib.crc32(stored).to_bytes(4, "little"))  # version, checksum
    if field >= 4 and info.extra.startswith(b"up", field - 4):
        length = int.from_bytes(info.extra[field - 2 : field], "little")
        stored = info.extra[field + 5 : field + length] or stored
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return info.filename


def _chunks(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str, size: int) -> Chunks:
    if info.flag_bits & _IS_ENCRYPTED:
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
