"""From the paths given to the files meant: folders, archives and lists opened, formats judged.

Files are all looked at before any is read, so a wrong name stops a build at once. A pipe can be
opened only once, and its writer may wait for an earlier one, so it is looked at in its turn.
"""

import itertools
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from pmwed_slp._alphabets import BYTES, Alphabet
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.streams import (
    CHUNK_SIZE,
    Chunks,
    lies_plain,
    peek,
    read_chunks,
    shown_name,
    unreadable,
)
from pmwed_slp._readers import formats
from pmwed_slp._readers.formats import HEAD_SIZE, ForeignFormat
from pmwed_slp._readers.grammars import repair
from pmwed_slp._readers.inputs import Input, Place
from pmwed_slp._readers.lists import listed_paths, looks_like_list
from pmwed_slp._readers.selection import Candidate, Kind, Selection
from pmwed_slp._readers.signatures import signature_of

if TYPE_CHECKING:
    from pmwed_slp._files.archives import Member

_ARCHIVES = ("zip", "tar")


class Survey:
    def __init__(
        self,
        format: str | None,
        alphabet: Alphabet | None,
        notify: Callable[[str], None],
        on_read: Callable[[int], None],
        guard: Callable[[str], None] | None = None,
    ) -> None:
        if format is not None and format not in formats.FORMATS:
            raise UsageError(f"unknown format {format!r}; use {', '.join(formats.FORMATS)}")
        self._format, self._notify, self._on_read = format, notify, on_read
        self._guard = guard or (lambda path: None)
        self._selection = Selection(BYTES if format == "raw" else alphabet, notify)
        self._pairs: set[str] = set()  # the RePair grammars seen: both files name the same one
        self._open_lists: list[str] = []
        self._piped = 0  # bytes that the open pipe has given
        self._shelf = _Shelf()

    def inputs(self, paths: list[str]) -> Iterable[Input]:
        """Return a list if there is no pipe among the paths, and an iterator otherwise.

        Each of an iterator's inputs must be read before the next is asked for.
        """
        if paths.count("-") > 1:
            raise UsageError("standard input can be read only once; give `-` once")
        found = [
            self._expand(path) if _is_pipe(path) else list(self._expand(path)) for path in paths
        ]
        inputs = itertools.chain.from_iterable(found)
        return inputs if any(map(_is_pipe, paths)) else list(inputs)

    def at(self, places: Iterable[Place]) -> Iterator[Input]:
        """Yield the inputs that another survey has chosen."""
        for place in places:
            if place.member is None:
                yield from self._expand(place.path)
            else:
                member = self._shelf.member(place)
                yield self._judged(_as_input(member, place), member.head)

    def _expand(self, path: str) -> Iterator[Input]:
        if path != "-" and os.path.isdir(path):
            for item in self._selection.among(self._in_folder(path), f"the folder {path}"):
                self._guard(item.in_archive.path if item.in_archive else item.path)
                yield item
        elif path.startswith("@") and not os.path.lexists(path):
            self._guard(path[1:])
            yield from self._listed(path[1:], read_chunks(path[1:]))
        elif self._is_repair(path):
            yield from self._pair(path)
        else:
            if path != "-":
                self._guard(path)
            item, head = self._on_pipe(path) if _is_pipe(path) else self._on_disk(path)
            if self._is_archive(head):
                yield from self._selection.among(
                    self._in_archive(item), f"the archive {item.name}", item.size is None
                )
            elif (item := self._judged(item, head)).format == "list":
                yield from self._listed(
                    path, item.chunks() if item.size is None else read_chunks(path)
                )
            else:
                yield item

    def _is_repair(self, path: str) -> bool:
        return self._format in repair.FORMATS or (self._format is None and repair.is_pair(path))

    def _is_archive(self, head: bytes) -> bool:
        return self._format != "raw" and _signed_format(head) in _ARCHIVES

    def _pair(self, path: str) -> Iterator[Input]:
        identity = os.path.abspath(repair.stem_of(path))
        if identity not in self._pairs:
            self._pairs.add(identity)
            for suffix in (".R", ".C"):
                self._guard(repair.stem_of(path) + suffix)
            yield Input(path, self._format or repair.detect(path), 0, lambda: iter(()))

    def _on_pipe(self, path: str) -> tuple[Input, bytes]:
        """Return a file whose format is yet to be judged, and its head."""

        def on_read(count: int) -> None:
            self._piped += count
            self._on_read(count)

        self._piped = 0
        head, rest = peek(read_chunks(path, CHUNK_SIZE, on_read), HEAD_SIZE)
        return Input(path, "raw", None, lambda: rest), head

    def _on_disk(self, path: str) -> tuple[Input, bytes]:
        def chunks() -> Chunks:
            return read_chunks(path, CHUNK_SIZE, self._on_read)

        head = peek(read_chunks(path, HEAD_SIZE), HEAD_SIZE)[0]
        return Input(path, "raw", os.path.getsize(path), chunks, None, self._on_read), head

    def _judged(self, item: Input, head: bytes, is_named: bool = True) -> Input:
        """Give a file its format, or "list". One that `is_named` is taken as `--format` says."""
        if item.size == 0 and not head and formats.is_named_compressed(item.path):
            raise DataError(
                f"{item.name} is cut off: an archive is never empty; fetch or copy it again"
            )
        if self._format == "raw":
            return item
        if signature := signature_of(head):
            if signature.format is None:
                raise formats.refusal(signature, item.name)
            if self._format not in (None, signature.format):
                raise ForeignFormat(f"{item.name} is {signature.kind}; leave out --format")
            return item._replace(format=signature.format)
        if item.in_archive and item.path.endswith((".R", ".C")) and b"\0" in head[:64]:
            raise ForeignFormat(f"{item.name} is half of a RePair grammar; unpack the archive")
        named = formats.format_by_name(item.path)
        found = formats.detect(head, named)
        if found == "raw" and (named == "list" or looks_like_list(head, item.path)):
            return item._replace(format="list")
        if found == "raw" and self._format is None:
            found = formats.unless_named(item.path)
        if self._format and not is_named and (found == "raw" or self._format in formats.SIGNED):
            raise ForeignFormat(f"{item.name} is not {self._format}; leave out --format")
        return item._replace(format=self._format or found)

    def _candidate(self, item: Input, head: bytes) -> Candidate:
        try:
            return Candidate.of(self._judged(item, head, is_named=False), head)
        except ForeignFormat as refusal:
            if formats.format_by_name(item.path) and self._format not in formats.SIGNED:
                raise
            return Candidate(item, Kind.OTHER, refusal=refusal)

    def _in_folder(self, folder: str) -> Iterator[Candidate]:
        for path in _files_under(folder):
            if self._is_repair(path):
                pairs = self._pair(path) if repair.is_pair(path) else ()
                yield from (Candidate(item, Kind.UNSURE) for item in pairs)
                continue
            item, head = self._on_disk(path)
            if self._is_archive(head):
                yield from self._in_archive(item)
            else:
                yield self._candidate(item, head)

    def _in_archive(self, archive: Input) -> Iterator[Candidate]:
        if archive.size is not None:
            members = _members_at(archive.path, HEAD_SIZE)
        elif self._open_lists:
            raise UsageError(f"the archive {archive.name} is a pipe; name it outside the list")
        else:
            members = _members(archive.name, archive.chunks(), lambda: self._piped, CHUNK_SIZE)
        for number, member in enumerate(members):
            item = _as_input(member, place := Place(archive.path, number))
            if archive.size is not None:
                item = item._replace(chunks=self._reading(place))
            is_link = member.chunks is None
            yield Candidate(item, Kind.LINK) if is_link else self._candidate(item, member.head)

    def _reading(self, place: Place) -> Callable[[], Chunks]:
        def chunks() -> Chunks:
            member = self._shelf.member(place)
            unreported = member.size  # which is less than its content, if that is compressed
            for chunk in member.chunks or ():
                self._on_read(count := min(len(chunk), unreported))
                unreported -= count
                yield chunk

        return chunks

    def _listed(self, path: str, chunks: Chunks) -> Iterator[Input]:
        name, identity = shown_name(path), os.path.realpath(path)
        if identity in self._open_lists:
            raise DataError(f"the list {name} names itself; remove that line")
        paths = listed_paths(path, chunks)
        self._open_lists.append(identity)
        items = [item for listed in paths for item in self._expand(listed)]
        self._open_lists.pop()
        self._notify(f"read {name} as a list of files; to index its text, use --format raw")
        yield from items


class _Shelf:
    """Keeps one archive open, so that its members cost one pass if they are asked for in order."""

    def __init__(self) -> None:
        self._last: Place | None = None
        self._members: Iterator[tuple[int, Member]] = iter(())

    def member(self, place: Place) -> "Member":
        if self._last is None or self._last.path != place.path or self._last >= place:
            self._members = enumerate(_members_at(place.path, CHUNK_SIZE))
        self._last = place
        for number, member in self._members:
            if number == place.member:
                return member
        raise DataError(f"{place.path} has changed while it was read; try again")


def _as_input(member: "Member", place: Place) -> Input:
    return Input(member.name, "raw", member.size, lambda: member.chunks or iter(()), place)


def _signed_format(head: bytes) -> str | None:
    may_be_archive = head.startswith(b"PK") or head[257:262] == b"ustar"  # most files are not
    signature = signature_of(head) if may_be_archive else None
    return signature.format if signature else None


def _members_at(path: str, chunk_size: int) -> Iterator["Member"]:
    head, chunks = peek(read_chunks(path, chunk_size), 4)
    size, plain_path = os.path.getsize(path), path if lies_plain(path, head) else None
    return _members(path, chunks, lambda: size, chunk_size, plain_path)


def _members(
    name: str, chunks: Chunks, size: Callable[[], int], chunk_size: int, path: str | None = None
) -> Iterator["Member"]:
    from pmwed_slp._files.archives import Unpacker

    return Unpacker(_signed_format, size, HEAD_SIZE, chunk_size).members(name, chunks, path)


def _is_pipe(path: str) -> bool:
    try:
        return path == "-" or stat.S_IFMT(os.stat(path).st_mode) not in (stat.S_IFREG, stat.S_IFDIR)
    except (OSError, ValueError):
        return False


def _files_under(folder: str) -> Iterator[str]:
    """Yield the files in the order of their names, but for hidden ones. Links are followed."""

    def refuse(error: OSError) -> None:
        raise unreadable(error.filename, error)

    visited = set()
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        visited.add(os.path.realpath(parent))
        folders[:] = [
            name
            for name in sorted(folders)
            if name[0] != "." and os.path.realpath(os.path.join(parent, name)) not in visited
        ]
        paths = (os.path.join(parent, name) for name in sorted(files) if name[0] != ".")
        yield from (path for path in paths if not _is_pipe(path))
