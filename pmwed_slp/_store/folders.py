"""Writing files under a folder, by paths that come from strangers.

No path leads out of the folder. Each step down opens a folder relative to the one before, and
follows no link, so a link that appears meanwhile is refused too. A file is filled under a
temporary name and then renamed: it appears whole, and never changes what an old name pointed to.
"""

import contextlib
import errno
import os
import stat
from collections.abc import Iterable, Sequence
from typing import Self

from pmwed_slp._errors import DataError, FileError
from pmwed_slp._store.atomic import unlocked_partials
from pmwed_slp._store.recognition import is_index

_LONGEST_NAME = 255  # bytes
_FOLDER = os.O_RDONLY | os.O_DIRECTORY


def check_paths(folder: str, paths: Sequence[str], force: bool) -> None:
    """Refuse, before anything is written, the paths that are unsafe, clash or are taken."""
    files, folders = set[str](), set[str]()
    for path in paths:
        _check_spelling(path)
        if path in files:
            raise _clash(f"two files would be written as {path!r}")
        files.add(path)
        while (path := path.rpartition("/")[0]) and path not in folders:
            folders.add(path)
    if both := files & folders:
        raise _clash(f"{min(both)!r} would be both a file and a folder")
    if not os.path.lexists(folder):
        return
    if not os.path.isdir(folder):
        raise FileError(f"{folder} is not a folder. Give --to another name")
    for path in [*sorted(folders), *paths]:  # each folder before those within it
        _check_place(os.path.join(folder, path), path in folders, force)


def _check_spelling(path: str) -> None:
    parts = path.split("/")
    if any(part in ("", ".", "..") for part in parts):
        fault = "could lead out of the folder"
    elif any(len(os.fsencode(part)) > _LONGEST_NAME for part in parts):
        fault = "has too long a name"
    else:
        return
    raise DataError(
        f"the path {path!r} in the index {fault}, so nothing was written. "
        "Print its records with `pmwed-slp extract INDEX --only NAME` instead"
    )


def _clash(fault: str) -> DataError:
    return DataError(
        f"{fault}, so nothing was written. Choose among them with --only; "
        "`pmwed-slp info INDEX --files` and --records list them"
    )


def _unwritable(place: str, error: OSError) -> FileError:
    return FileError(f"cannot write {place}: {error.strerror}. Choose another folder")


def _check_place(place: str, is_folder: bool, force: bool) -> None:
    try:
        mode = os.lstat(place).st_mode
    except FileNotFoundError:
        return
    except OSError as error:
        raise _unwritable(place, error) from None
    if is_folder and not stat.S_ISDIR(mode):
        kind = "a link, which could lead out of the folder" if stat.S_ISLNK(mode) else "no folder"
        raise FileError(f"{place} is {kind}, so nothing was written. Move it away")
    if not is_folder and stat.S_ISDIR(mode):
        raise FileError(f"{place} is a folder, so nothing was written. Move it away")
    if not is_folder and stat.S_ISREG(mode) and is_index(place):  # it may be the only copy
        raise FileError(f"{place} is an index, and would be lost. Choose another folder")
    if not is_folder and not force:
        raise FileError(
            f"{place} exists already, so nothing was written. "
            "Choose another folder, or replace such files with --force"
        )


class FolderWriter:
    """Takes paths that have passed `check_paths`."""

    def __init__(self, folder: str, force: bool) -> None:
        self._folder, self._force = folder, force
        self._partial = f".pmwed-slp-{os.urandom(6).hex()}.partial"
        try:
            os.makedirs(folder, exist_ok=True)
            self._open = [("", os.open(folder, _FOLDER))]  # the way to the last file, by name
        except OSError as error:
            raise _unwritable(folder, error) from None
        self._written = set[tuple[int, int]]()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close_from(0)

    def write(self, path: str, chunks: Iterable[bytes | memoryview]) -> None:
        *folders, name = path.split("/")
        try:
            self._write(self._entered(folders), name, chunks)
        except OSError as error:
            raise FileError(
                f"cannot write {os.path.join(self._folder, path)}: {error.strerror}. "
                "The files before it are whole"
            ) from None

    def _write(self, parent: int, name: str, chunks: Iterable[bytes | memoryview]) -> None:
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
        unlocked_partials[self._partial] = parent
        try:
            with open(os.open(self._partial, flags, 0o666, dir_fd=parent), "wb") as stream:
                stream.writelines(chunks)
                status = os.fstat(stream.fileno())
            with contextlib.suppress(FileNotFoundError):
                old = os.lstat(name, dir_fd=parent)
                # Where case does not count, two paths can name one file.
                if not self._force or (old.st_dev, old.st_ino) in self._written:
                    raise OSError(errno.EEXIST, os.strerror(errno.EEXIST))
                if stat.S_ISREG(old.st_mode):
                    os.chmod(self._partial, old.st_mode & 0o777, dir_fd=parent)
            os.replace(self._partial, name, src_dir_fd=parent, dst_dir_fd=parent)
            self._written.add((status.st_dev, status.st_ino))
        except BaseException:
            with contextlib.suppress(OSError):
                os.unlink(self._partial, dir_fd=parent)
            raise
        finally:
            del unlocked_partials[self._partial]

    def _entered(self, folders: list[str]) -> int:
        for depth, name in enumerate(folders, 1):
            if depth < len(self._open) and self._open[depth][0] == name:
                continue
            self._close_from(depth)
            parent = self._open[-1][1]
            with contextlib.suppress(FileExistsError):
                os.mkdir(name, dir_fd=parent)
            self._open.append((name, os.open(name, _FOLDER | os.O_NOFOLLOW, dir_fd=parent)))
        return self._open[len(folders)][1]

    def _close_from(self, depth: int) -> None:
        while len(self._open) > depth:
            os.close(self._open.pop()[1])
