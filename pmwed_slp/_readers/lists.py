"""Files that list other files, one a line."""

import os

from pmwed_slp._errors import DataError, FileError
from pmwed_slp._files.streams import Chunks, shown_name
from pmwed_slp._files.text import narrowed, narrowed_head
from pmwed_slp._readers import formats

_LIST_SAMPLE = 20
_LONGEST_PATH = 4096


def listed_paths(path: str, chunks: Chunks) -> list[str]:
    name = shown_name(path)
    entries = _entries(b"".join(narrowed(chunks, name)))
    return [_resolve(entry, path, f"{name}, line {line}") for line, entry in entries]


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


def looks_like_list(head: bytes, path: str) -> bool:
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
