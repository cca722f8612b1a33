"""The members of archives as inputs. A member is known by its archive's path and its number."""

import os
from collections.abc import Callable, Iterator

from pmwed_slp._errors import DataError
from pmwed_slp._files.archives import Member, Unpacker
from pmwed_slp._files.streams import CHUNK_SIZE, Chunks, is_uncompressed, peek, read_chunks
from pmwed_slp._readers.formats import HEAD_SIZE, is_named_sequence
from pmwed_slp._readers.inputs import Input, MemberPlace
from pmwed_slp._readers.signatures import archive_format


class MemberReader:
    """Keeps one archive open, so that its members cost one pass if they are read in order."""

    def __init__(self, keeps_damaged: bool, on_read: Callable[[int], None]) -> None:
        self._keeps_damaged, self._on_read = keeps_damaged, on_read
        self._last: MemberPlace | None = None
        self._open: Iterator[tuple[int, Member]] = iter(())

    def on_disk(self, path: str) -> Iterator[tuple[Input, Member]]:
        """Yield inputs that can be read at any time, and more than once."""
        for number, member in enumerate(_in_file(path, HEAD_SIZE, self._keeps_damaged)):
            place = MemberPlace(path, number, self._keeps_damaged)
            yield _as_input(member, place)._replace(chunks=self._reader_of(place)), member

    def on_pipe(self, archive: Input, piped: Callable[[], int]) -> Iterator[tuple[Input, Member]]:
        """Yield inputs that can be read once, before the next. `piped` counts the stored bytes."""
        unpacker = _unpacker(piped, CHUNK_SIZE, self._keeps_damaged)
        for number, member in enumerate(unpacker.members(archive.name, archive.chunks(), None)):
            yield _as_input(member, MemberPlace(archive.path, number, self._keeps_damaged)), member

    def at(self, place: MemberPlace) -> Input:
        """Return an input that can be read once, before the next is asked for."""
        return _as_input(self._member(place), place)

    def _reader_of(self, place: MemberPlace) -> Callable[[], Chunks]:
        def chunks() -> Chunks:
            member = self._member(place)
            unreported = member.size  # which is less than its content, if that is compressed
            for chunk in member.chunks or ():
                self._on_read(count := min(len(chunk), unreported))
                unreported -= count
                yield chunk

        return chunks

    def _member(self, place: MemberPlace) -> Member:
        if self._last is None or self._last.archive != place.archive or self._last >= place:
            self._open = enumerate(_in_file(place.archive, CHUNK_SIZE, place.keeps_damaged))
        self._last = place
        for number, member in self._open:
            if number == place.number:
                return member
        raise DataError(f"{place.archive} has changed while it was read; try again")


def _in_file(path: str, chunk_size: int, keeps_damaged: bool) -> Iterator[Member]:
    head, chunks = peek(read_chunks(path, chunk_size), 4)
    size, plain_path = os.path.getsize(path), path if is_uncompressed(path, head) else None
    return _unpacker(lambda: size, chunk_size, keeps_damaged).members(path, chunks, plain_path)


def _unpacker(stored_size: Callable[[], int], chunk_size: int, keeps_damaged: bool) -> Unpacker:
    def may_be_damaged(name: str) -> bool:
        return keeps_damaged and not is_named_sequence(name)

    return Unpacker(archive_format, stored_size, HEAD_SIZE, chunk_size, may_be_damaged)


def _as_input(member: Member, place: MemberPlace) -> Input:
    def chunks() -> Chunks:
        return member.chunks or iter(())

    return Input(member.name, "raw", member.size, chunks, place, is_damaged=member.is_damaged)
