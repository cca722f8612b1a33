"""From the paths given to the files meant: folders and list files are opened up, formats judged.

Files are all looked at before any is read, so a wrong name stops a build at once. A pipe can be
opened only once, and its writer may wait for an earlier one, so it is looked at in its turn.
"""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pmwed_slp._errors import DataError, FileError, UsageError
from pmwed_slp._files.streams import CHUNK_SIZE, Chunks, peek, read_chunks, shown_name, unreadable
from pmwed_slp._files.text import narrowed, narrowed_head
from pmwed_slp._readers import formats
from pmwed_slp._readers.formats import HEAD_SIZE, ForeignFormat
from pmwed_slp._readers.grammars import repair

_LIST_SAMPLE = 20
_LONGEST_PATH = 4096


class Input(NamedTuple):
    path: str
    format: str  # one of FORMATS, or "blank"
    size: int | None  # as stored; None for a pipe
    chunks: Callable[[], Chunks]

    @property
    def name(self) -> str:
        return shown_name(self.path)

    @property
    def sample(self) -> str:
        is_pair = self.format in repair.FORMATS
        sample = formats.sample_of(repair.stem_of(self.path) if is_pair else self.path)
        stem, suffix = os.path.splitext(sample)
        is_any_format = self.format == "raw" and suffix[1:].isalpha() and len(suffix) <= 5
        return stem if is_any_format else sample

    @property
    def record_name(self) -> str:
        """Name the one record of a file without headers. An id would end at white space."""
        return "_".join(self.sample.split())


class Survey:
    def __init__(
        self,
        format: str | None,
        notify: Callable[[str], None],
        on_read: Callable[[int], None],
    ) -> None:
        if format is not None and format not in formats.FORMATS:
            raise UsageError(f"unknown format {format!r}; use {', '.join(formats.FORMATS)}")
        self._format, self._notify, self._on_read = format, notify, on_read
        self._pairs: set[str] = set()  # the RePair grammars seen: both files name the same one
        self._open_lists: list[str] = []

    def inputs(self, paths: list[str]) -> Iterable[Input]:
        """Return a list if there is no pipe among the paths, and an iterator otherwise."""
        if paths.count("-") > 1:
            raise UsageError("standard input can be read only once; give `-` once")
        found = (item for path in paths for item in self._expand(path))
        return found if any(map(_is_pipe, paths)) else list(found)

    def _expand(self, path: str) -> Iterator[Input]:
        if path != "-" and os.path.isdir(path):
            yield from self._in_folder(path)
        elif path.startswith("@") and not os.path.lexists(path):
            yield from self._listed(path[1:], read_chunks(path[1:]))
        elif self._is_repair(path):
            yield from self._pair(path)
        elif (item := self._look_at(path)).format == "list":
            yield from self._listed(path, item.chunks() if item.size is None else read_chunks(path))
        else:
            yield item

    def _is_repair(self, path: str) -> bool:
        return self._format in repair.FORMATS or (self._format is None and repair.is_pair(path))

    def _pair(self, path: str) -> Iterator[Input]:
        identity = os.path.abspath(repair.stem_of(path))
        if identity not in self._pairs:
            self._pairs.add(identity)
            yield Input(path, self._format or repair.detect(path), 0, lambda: iter(()))

    def _look_at(self, path: str) -> Input:
        def chunks() -> Chunks:
            return read_chunks(path, CHUNK_SIZE, self._on_read)

        if _is_pipe(path):
            head, rest = peek(chunks(), HEAD_SIZE)
            return Input(path, self._format_of(path, head), None, lambda: rest)
        head = peek(read_chunks(path, HEAD_SIZE), HEAD_SIZE)[0]
        size = os.path.getsize(path)
        if not size and not head and formats.is_named_compressed(path):
            raise DataError(f"{path} is cut off: an archive is never empty; fetch or copy it again")
        return Input(path, self._format_of(path, head), size, chunks)

    def _format_of(self, path: str, head: bytes) -> str:
        if self._format == "raw":
            return "raw"
        formats.refuse_foreign(head, shown_name(path))
        named = formats.format_by_name(path)
        found = formats.detect(head, named)
        if found == "raw" and (named == "list" or _looks_like_list(head, path)):
            return "list"
        return self._format or found

    def _in_folder(self, folder: str) -> Iterator[Input]:
        """Take the sequence files and grammars or, if there are none, the raw files."""
        items: list[Input] = []
        others, refusals = [], []
        for path in _files_under(folder):
            try:
                if self._is_repair(path):
                    items += self._pair(path) if repair.is_pair(path) else []
                    continue
                if self._format not in (None, "raw") and not self._is_sequence_file(path):
                    others.append(path)
                elif (item := self._look_at(path)).format == "list":
                    others.append(path)
                else:
                    items.append(item)
            except ForeignFormat as refusal:
                if formats.format_by_name(path):
                    raise
                others.append(path)
                refusals.append(refusal)
        if any(item.format not in ("raw", "blank") for item in items):
            others += [item.path for item in items if item.format == "raw"]
            items = [item for item in items if item.format != "raw"]
        if refusals and not items:
            raise refusals[0]
        if not items:
            raise DataError(f"the folder {folder} has no file that can be read; check the name")
        if others:
            self._notify(
                f"passed over {some_of(sorted(others))}, as not FASTA, FASTQ or a grammar; "
                "--format raw takes every file"
            )
        yield from items

    def _is_sequence_file(self, path: str) -> bool:
        head = peek(read_chunks(path, HEAD_SIZE), HEAD_SIZE)[0]
        return formats.detect(head, formats.format_by_name(path)) != "raw"

    def _listed(self, path: str, chunks: Chunks) -> Iterator[Input]:
        name, identity = shown_name(path), os.path.realpath(path)
        if identity in self._open_lists:
            raise DataError(f"the list {name} names itself; remove that line")
        entries = _entries(b"".join(narrowed(chunks, name)))
        paths = [_resolve(entry, path, f"{name}, line {line}") for line, entry in entries]
        self._open_lists.append(identity)
        items = [item for listed in paths for item in self._expand(listed)]
        self._open_lists.pop()
        self._notify(f"read {name} as a list of files; to index its text, use --format raw")
        yield from items


def some_of(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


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


def _entries(text: bytes) -> list[tuple[int, str]]:
    lines = enumerate((os.fsdecode(line.strip().strip(b'"\x1a')) for line in text.splitlines()), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def _places(entry: str, list_path: str) -> list[str]:
    """Return what an entry can mean: a path from the list's folder, or from the current one."""
    entry = os.path.expanduser(entry)
    places = (os.path.join(os.path.dirname(list_path) or ".", entry), os.path.join(".", entry))
    return [place for place in places if os.path.exists(place)]


def _resolve(entry: str, list_path: str, where: str) -> str:
    places = _places(entry, list_path)
    if not places:
        raise FileError(
            f"{where}: there is no file {entry!r}; mend the list or, if this is no list of files, "
            "use --format raw"
        )
    if not os.path.samefile(places[0], places[-1]):
        raise DataError(
            f"{where}: {entry!r} exists both beside the list and in the current folder; "
            "write its whole path"
        )
    return places[0].removeprefix("./") if places[0] != "./-" else places[0]


def _looks_like_list(head: bytes, path: str) -> bool:
    """Tell whether most of the first lines name a file that exists, or a sequence file."""
    text = narrowed_head(head)
    entries = [entry for _, entry in _entries(text)[:_LIST_SAMPLE]] if b"\0" not in text else []
    names_file = [
        len(entry) < _LONGEST_PATH
        and (
            any(map(os.path.isfile, _places(entry, path)))
            or (formats.format_by_name(entry) is not None and len(entry.split()) == 1)
        )
        for entry in entries
    ]
    return 2 * sum(names_file) > len(entries)
