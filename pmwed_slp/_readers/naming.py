"""The path that an index keeps of each input, and whether that or the file's name is its sample."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from pmwed_slp._errors import UsageError
from pmwed_slp._files.streams import shown_name
from pmwed_slp._readers.inputs import Input, some_of

_NAMINGS = ("file", "folder", "path")


class Namer:
    """Paths count from the current folder if it holds every file, or else the deepest that does."""

    def __init__(self, names: str, is_pipe: Callable[[str], bool]) -> None:
        if names not in _NAMINGS:
            raise UsageError(f"names is {names!r}; use file, folder or path")
        self._names, self._is_pipe = names, is_pipe
        self._folders: set[str] = set()
        self._base: str | None = None

    def expect(self, items: Iterable[Input]) -> None:
        """Take note of files that are to come, before the first is named."""
        paths = {_outer_path(item) for item in items if not self._is_piped(item)}
        self._folders.update(map(os.path.abspath, set(map(os.path.dirname, paths))))

    def named(self, items: Iterable[Input], notify: Callable[[str], None]) -> Iterator[Input]:
        folders_of = defaultdict[str, set[str]](set)
        for item in items:
            item = item._replace(kept_path=self._path_of(item), names=self._names)
            folders_of[item.sample].add(os.path.dirname(item.kept_path))
            yield item
        if shared := [repr(sample) for sample, folders in folders_of.items() if len(folders) > 1]:
            alike, other = ("files in different folders", "--names folder or ")
            if self._names == "folder":
                alike, other = "different folders", ""
            notify(
                f"{alike} have one name, and so count as one sample: {some_of(shared)}; "
                f"{other}--names path keeps them apart"
            )

    def _is_piped(self, item: Input) -> bool:
        return not item.is_on_disk and self._is_pipe(_outer_path(item))

    def _path_of(self, item: Input) -> str:
        if self._is_piped(item):  # it has no path, but its members have theirs
            archive = shown_name(_outer_path(item))
            return item.path.removeprefix(f"{archive}/") if item.in_archive else ""
        if self._base is None:
            self._base = _base_of(self._folders)
        # A list on a pipe may name files outside the base, when earlier ones have been read.
        return os.path.abspath(item.path).removeprefix(self._base).lstrip("/")


def _outer_path(item: Input) -> str:
    return item.in_archive.archive if item.in_archive else item.path


def _base_of(folders: set[str]) -> str:
    """Return it with a slash at its end."""
    common = os.path.join(os.path.commonpath(list(folders)), "")
    try:
        current = os.path.join(os.getcwd(), "")
    except FileNotFoundError:
        return common
    return current if common.startswith(current) else common
