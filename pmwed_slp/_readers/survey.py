"""From the user's paths to a list of inputs: folders, archives and lists are opened here.

Files are all looked at before any is read, so a wrong name stops a build at once. A pipe can be
opened only once, and its writer may wait for an earlier one, so it is looked at in its turn.
"""

import functools
import itertools
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from pmwed_slp._alphabets import BYTES, Alphabet
from pmwed_slp._errors import DataError, FileError, LimitError, UsageError
from pmwed_slp._files.spool import Spool
from pmwed_slp._files.streams import (
    CHUNK_SIZE,
    Chunks,
    is_uncompressed,
    peek,
    read_chunks,
    shown_name,
    stored_chunks,
    unreadable,
)
from pmwed_slp._readers import formats
from pmwed_slp._readers.candidates import Candidate, Kind
from pmwed_slp._readers.formats import HEAD_SIZE, ForeignFormat
from pmwed_slp._readers.grammars import repair
from pmwed_slp._readers.inputs import Input, Judgement, MemberPlace
from pmwed_slp._readers.judging import (
    format_of,
    is_archive,
    is_source_tree,
    read_through,
    reads_cleanly,
)
from pmwed_slp._readers.lists import listed_paths
from pmwed_slp._readers.naming import Namer
from pmwed_slp._readers.selection import Selection, spooled
from pmwed_slp._threads import cached_property

if TYPE_CHECKING:
    from pmwed_slp._readers.members import MemberReader


class Survey:
    def __init__(
        self,
        format: str | None,
        alphabet: Alphabet | None,
        notify: Callable[[str], None],
        on_read: Callable[[int], None],
        guard: Callable[[str], None] | None = None,
        names: str = "file",
    ) -> None:
        if format is not None and format not in formats.FORMATS:
            raise UsageError(f"unknown format {format!r}; use {', '.join(formats.FORMATS)}")
        self._format, self._notify, self._on_read = format, notify, on_read
        self._guard = guard or (lambda path: None)
        self._namer = Namer(names, _is_pipe)
        self._selection = Selection(BYTES if format == "raw" else alphabet, notify)
        self._takes_all = format == "raw" or (format is None and alphabet is BYTES)
        self._is_guessing = format is None and alphabet is None
        self._pairs: set[str] = set()  # the RePair grammars seen: both files name the same one
        self._open_lists: list[str] = []
        self._piped = 0  # bytes that the open pipe has given

    def inputs(self, paths: list[str]) -> Iterable[Input]:
        """Return a list if there is no pipe among the paths, and an iterator otherwise.

        Each of an iterator's inputs must be read before the next is asked for.
        """
        if paths.count("-") > 1:
            raise UsageError("standard input can be read only once; give `-` once")
        found = [
            self._expand(path) if _is_pipe(path) else list(self._expand(path)) for path in paths
        ]
        self._namer.expect(item for items in found if isinstance(items, list) for item in items)
        inputs = self._namer.named(itertools.chain.from_iterable(found), self._notify)
        return inputs if any(map(_is_pipe, paths)) else list(inputs)

    def at(self, paths: list[str], judgements: Iterable[Judgement]) -> Iterator[Input]:
        """Yield the inputs that a survey in another process has chosen."""
        for path, (member, format, is_damaged, kept_path, names) in zip(
            paths, judgements, strict=True
        ):
            if member is not None:
                item = self._members.at(MemberPlace(path, *member))
            elif format in repair.FORMATS:
                item = _unread(path, format)
            else:
                item = self._as_stored(path) if is_damaged else self._on_disk(path)[0]
            yield item._replace(
                format=format, is_damaged=is_damaged, kept_path=kept_path, names=names
            )

    @cached_property
    def _members(self) -> "MemberReader":
        from pmwed_slp._readers.members import MemberReader  # with tarfile and zipfile

        return MemberReader(self._takes_all, self._on_read)

    def _expand(self, path: str) -> Iterator[Input]:
        if path != "-" and os.path.isdir(path):
            for item in self._chosen_in(path):
                self._guard(item.in_archive.archive if item.in_archive else item.path)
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
            if self._format != "raw" and is_archive(item, head, is_named=True):
                yield from self._selection.among(
                    self._in_archive(item), f"the archive {item.name}", item.size is None
                )
            elif (format := format_of(item, head, self._format, is_named=True)) == "list":
                yield from self._listed(
                    path, item.chunks() if item.size is None else read_chunks(path)
                )
            else:
                yield item._replace(format=format)

    def _is_repair(self, path: str) -> bool:
        return self._format in repair.FORMATS or (self._format is None and repair.is_pair(path))

    def _pair(self, path: str) -> Iterator[Input]:
        identity = os.path.abspath(repair.stem_of(path))
        if identity not in self._pairs:
            self._pairs.add(identity)
            for half in repair.halves(path):
                self._guard(half)
            yield _unread(path, self._format or repair.detect(path))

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

    def _as_stored(self, path: str) -> Input:
        chunks = functools.partial(stored_chunks, path, CHUNK_SIZE, self._on_read)
        return Input(path, "raw", os.path.getsize(path), chunks, is_damaged=True)

    def _chosen_in(self, folder: str) -> list[Input]:
        paths, left_out = _files_under(folder)
        found = itertools.chain(left_out, self._in_folder(paths))
        try:
            return list(self._selection.among(found, f"the folder {folder}"))
        except (DataError, FileError, LimitError):
            if not (self._is_guessing and is_source_tree(paths)):
                raise
        self._notify(f"{folder} is mostly source code, so every file is taken, whatever it holds")
        return Survey(None, BYTES, self._notify, self._on_read, self._guard)._chosen_in(folder)

    def _in_folder(self, paths: list[str]) -> Iterator[Candidate]:
        for path in paths:
            if self._takes_all and not os.path.exists(path):
                yield Candidate(_unread(path), Kind.BROKEN_LINK)
            elif self._is_pair_in_folder(path):
                yield from (Candidate(item, Kind.UNSURE) for item in self._pair(path))
            elif self._format not in repair.FORMATS:
                yield from self._in_file(path)

    def _is_pair_in_folder(self, path: str) -> bool:
        if not path.endswith((".R", ".C")):  # a file that was found is no mere stem
            return False
        if not (self._is_repair(path) and repair.is_pair(path, strictly=True)):
            return False
        if not self._takes_all:
            return True
        is_whole = all(map(os.path.isfile, repair.halves(path)))
        return is_whole and reads_cleanly(_unread(path, repair.detect(path)))

    def _in_file(self, path: str) -> list[Candidate]:
        """Return a file of a folder, or its members. Source trees hold damaged files as tests."""
        try:
            item, head = self._on_disk(path)
            if self._format != "raw" and is_archive(item, head, is_named=False):
                found = list(self._in_archive(item))
            else:
                found = [self._candidate(item, head)]
            if self._takes_all and not formats.is_named_sequence(path):
                for each in found:
                    if each.item.in_archive or not is_uncompressed(path, head):
                        read_through(each.item)
            return found
        except (DataError, LimitError) as error:
            if self._format not in (None, "raw") or formats.is_named_sequence(path):
                raise
            if self._takes_all:
                return [Candidate(self._as_stored(path), Kind.RAW)]
            raise type(error)(f"{error}, or take every file with --alphabet bytes") from None

    def _in_archive(self, archive: Input) -> Iterator[Candidate]:
        is_piped = archive.size is None
        if not is_piped:
            members = self._members.on_disk(archive.path)
        elif self._open_lists:
            raise UsageError(f"the archive {archive.name} is a pipe; name it outside the list")
        else:
            members = self._members.on_pipe(archive, lambda: self._piped)
        spool = Spool() if is_piped else None
        for item, member in members:
            if member.is_hidden:
                yield Candidate(item, Kind.HIDDEN)
            elif member.chunks is None:
                yield Candidate(item, Kind.LINK)
            elif item.is_damaged or (self._takes_all and not item.size):
                yield Candidate(item, Kind.RAW)
            else:
                yield self._candidate(item, member.head, spool)

    def _candidate(self, item: Input, head: bytes, spool: Spool | None = None) -> Candidate:
        """Judge a file that was found. With a `spool`, it can be read only once."""
        try:
            format = format_of(item, head, self._format, is_named=False)
            needs_trial = self._takes_all and format not in ("raw", "blank", "list")
            if spool and (needs_trial or format == "gff"):
                item = spooled(item, spool)
            if needs_trial and not reads_cleanly(item._replace(format=format)):
                format = "raw"
            return Candidate.of(item._replace(format=format), head)
        except ForeignFormat as refusal:
            if self._takes_all:
                return Candidate(item, Kind.RAW)
            if formats.format_by_name(item.path) and self._format not in formats.SIGNED:
                raise
            return Candidate(item, Kind.OTHER, refusal=refusal)

    def _listed(self, path: str, chunks: Chunks) -> Iterator[Input]:
        name, identity = shown_name(path), os.path.realpath(path)
        if identity in self._open_lists:
            raise DataError(f"the list {name} names itself; remove that line")
        paths = listed_paths(path, chunks)
        self._open_lists.append(identity)
        items = [item for listed in paths for item in self._expand(listed)]
        self._open_lists.pop()
        self._namer.expect(items)
        self._notify(f"read {name} as a list of files; to index its text, use --format raw")
        yield from items


def _unread(path: str, format: str = "raw") -> Input:
    """Return an input without chunks: one that is left out, or a RePair pair, read by its path."""
    return Input(path, format, 0, lambda: iter(()))


def _is_pipe(path: str) -> bool:
    try:
        return path == "-" or stat.S_IFMT(os.stat(path).st_mode) not in (stat.S_IFREG, stat.S_IFDIR)
    except (OSError, ValueError):
        return False


def _files_under(folder: str) -> tuple[list[str], list[Candidate]]:
    """Return the files in the order of their names, and what is left out. Links are followed."""
    visited, paths, left_out = set(), [], []
    waiting = [(folder, os.path.realpath(folder))]
    while waiting:
        parent, real_parent = waiting.pop()
        visited.add(real_parent)
        folders = []
        for entry in _entries_of(parent):
            if entry.name[0] == ".":
                left_out.append(Candidate(_unread(entry.path), Kind.HIDDEN))
            elif entry.is_file(follow_symlinks=False):  # known without a system call
                paths.append(entry.path)
            elif entry.is_dir(follow_symlinks=False):
                folders.append((entry.path, os.path.join(real_parent, entry.name)))
            elif os.path.isdir(entry.path):
                folders.append((entry.path, os.path.realpath(entry.path)))
            elif _is_pipe(entry.path):
                left_out.append(Candidate(_unread(entry.path), Kind.PIPE))
            else:
                paths.append(entry.path)
        waiting += [(path, real) for path, real in reversed(folders) if real not in visited]
    return paths, left_out


def _entries_of(folder: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return sorted(entries, key=lambda entry: entry.name)
    except OSError as error:
        raise unreadable(folder, error) from None
