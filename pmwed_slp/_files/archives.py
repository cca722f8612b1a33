"""The files in a zip or tar archive, one after another, as chunks. None is unpacked to disk.

An archive within an archive gives its files in its place.
"""

import lzma
import tarfile
import zipfile
import zlib
from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pmwed_slp._errors import DataError, Error, LimitError
from pmwed_slp._files.spool import Spool
from pmwed_slp._files.streams import CHUNK_SIZE, Chunks, codec_of, decompressed, peek
from pmwed_slp._files.tars import tar_entries
from pmwed_slp._files.zips import zip_entries

MOST_DEPTH = 3
MOST_INFLATION = 10_000  # similar genomes under xz reach 1,000
ALWAYS_ALLOWED = 1 << 28  # bytes

_FAULTS = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, ValueError, OverflowError, NotImplementedError, RecursionError),
)


class Member(NamedTuple):
    name: str  # as if the archive were a folder
    size: int
    head: bytes
    chunks: Chunks | None  # valid until the next member is asked for; None for a link, or if hidden
    is_damaged: bool = False  # it does not unpack, so these are its bytes as stored
    is_hidden: bool = False  # then `name` ends at the first hidden folder, if it lies in one


class Unpacker:
    """Walks one archive once. `kind_of` tells "zip" and "tar" from other files, by their head.

    A member that does not unpack is an error, unless `may_be_damaged` accepts its name.
    """

    def __init__(
        self,
        kind_of: Callable[[bytes], str | None],
        stored_size: Callable[[], int],
        head_size: int,
        chunk_size: int,
        may_be_damaged: Callable[[str], bool] = lambda name: False,
    ) -> None:
        self._kind_of, self._stored_size = kind_of, stored_size
        self._head_size, self._chunk_size = head_size, chunk_size
        self._may_be_damaged = may_be_damaged
        self._sizes: Counter[int] = Counter()  # bytes at each depth; at -depth, those copied

    def members(self, name: str, chunks: Chunks, plain_path: str | None) -> Iterator[Member]:
        """Give `plain_path` if the archive is an uncompressed file, which needs no copy."""
        head, chunks = peek(self._counted(chunks, name, 0), self._head_size)
        return self._members(Member(name, 0, head, chunks), 1, plain_path)

    def _members(self, archive: Member, depth: int, path: str | None = None) -> Iterator[Member]:
        assert archive.chunks is not None
        if depth > MOST_DEPTH:
            raise LimitError(
                f"{archive.name} is nested past the limit of {MOST_DEPTH} archives within each "
                "other; unpack the outer ones"
            )
        if self._kind_of(archive.head) == "tar":
            entries = tar_entries(archive.name, archive.chunks, self._chunk_size)
        else:
            entries = zip_entries(archive.name, archive.chunks, path, self._chunk_size)
        for parts, size, stored in _checked(entries, archive.name):
            if hidden := [at for at, part in enumerate(parts, 1) if _is_hidden(part)]:
                yield Member(
                    "/".join([archive.name, *parts[: hidden[0]]]), 0, b"", None, is_hidden=True
                )
                continue
            name = "/".join([archive.name, *parts])
            if stored is None:
                yield Member(name, 0, b"", None)
                continue
            head, stored = peek(_checked(stored, name), self._head_size)
            if self._may_be_damaged(name) and (codec_of(head) or self._kind_of(head)):
                spool = Spool()
                span = spool.add(self._counted(stored, name, -depth))
                stored = spool.chunks(span)
                if not self._unpacks_cleanly(name, spool.chunks(span), depth):
                    yield Member(name, size, head, stored, is_damaged=True)
                    continue
            yield from self._unpacked(name, size, stored, depth)

    def _unpacked(self, name: str, size: int, stored: Chunks, depth: int) -> Iterator[Member]:
        chunks = decompressed(stored, name, self._chunk_size)
        head, chunks = peek(self._counted(chunks, name, depth), self._head_size)
        member = Member(name, size, head, chunks)
        return self._members(member, depth + 1) if self._kind_of(head) else iter([member])

    def _unpacks_cleanly(self, name: str, stored: Chunks, depth: int) -> bool:
        trial = Unpacker(
            self._kind_of, self._stored_size, self._head_size, CHUNK_SIZE, self._may_be_damaged
        )
        try:
            for member in trial._unpacked(name, 0, stored, depth):
                deque(member.chunks or (), maxlen=0)
        except (DataError, LimitError):
            return False
        return True

    def _counted(self, chunks: Chunks, name: str, depth: int) -> Chunks:
        for chunk in chunks:
            self._sizes[depth] += len(chunk)
            if self._sizes[depth] > max(ALWAYS_ALLOWED, MOST_INFLATION * self._stored_size()):
                raise LimitError(
                    f"{name} inflates past the limit of {MOST_INFLATION:,} times the size of its "
                    "archive; if you trust the archive, unpack it and give the folder"
                )
            yield chunk


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _checked(items: Iterator[Any], name: str) -> Iterator[Any]:
    try:
        yield from items
    except Error:
        raise
    except _FAULTS as error:
        raise DataError(
            f"{name} is cut off or damaged ({str(error) or 'no end'}); fetch or copy it again"
        ) from None
