"""Writes that leave the old file or the new one, whole, whenever the process stops.

The writer of NAME holds an flock on `.NAME.lock`, fills `.NAME.partial`, syncs it and renames it.
Both names are fixed, so the next writer clears away what a killed one left. The kernel drops the
lock of a dead process, so it is never stale. Readers need no lock. A writer that does not build on
the old file can do without one too, and then fills a partial file of a name of its own.
"""

import contextlib
import errno
import hashlib
import io
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from pmwed_slp._errors import FileError
from pmwed_slp._store.descriptors import check_writable, is_written_directly, open_directly
from pmwed_slp._store.locks import NoLock, acquire, release, share
from pmwed_slp._store.permissions import copy_permissions
from pmwed_slp._threads import new_lock

_LONGEST_NAME = 200  # bytes; leaves room for the suffixes on common file systems
_REMEDIES = {
    errno.ENOSPC: "Free some space, or write to another disk",
    errno.EDQUOT: "Free some space, or write to another disk",
    errno.EFBIG: "Raise the limit on file size, or write to another disk",
    errno.ENOENT: "Create its folder first",
    errno.EISDIR: "Give the name of a file",
    errno.ENOLCK: "Write to a file system that has locks",
    errno.EBADF: "Open that stream for writing, or give the name of a file",
}

_holders: dict[Path, int] = {}  # for each target that this process has locked, the thread
_holders_guard = new_lock()
unlocked_partials: dict[str, int] = {}  # other temporary files, each with its folder's descriptor
os.register_at_fork(after_in_child=unlocked_partials.clear)
os.register_at_fork(after_in_child=_holders.clear)  # the files are the parent's to finish or remove


@contextlib.contextmanager
def replacing(
    path: str | os.PathLike[str],
    overwrite: bool,
    on_wait: Callable[[], None] | None = lambda: None,
    readable_as: str | None = None,
) -> Iterator[BinaryIO]:
    """Yield a stream whose content takes the place of `path` unless an error is raised.

    A link stays a link, and a replaced file keeps its permissions. Open streams, pipes and devices
    are written directly. With None for `on_wait`, no lock delays or fails the write. With
    `readable_as`, the file gets the read permissions of that one instead.
    """
    if is_written_directly(path):
        with _reporting(path):
            direct = _Output(open_directly(path), path)
        with io.BufferedWriter(direct) as stream:
            yield stream
        return
    with _claimed(path, on_wait) as (target, claim):
        check_destination(path, overwrite)
        partial = _beside(claim, "partial")
        with _while_held(claim, path):
            # A leftover may be a second name of the target, so it must not be truncated.
            _remove(partial)
            model = readable_as or (target if target.exists() else None)
            mode = 0o600 if model else 0o666  # whoever opened it now could read it later
            raw = _Output(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), path)
        try:
            if model:
                with _reporting(path):
                    copy_permissions(model, raw.fileno(), read_only=bool(readable_as))
            stream = io.BufferedWriter(raw)
            yield stream
            with _reporting(path):
                stream.flush()
                os.fsync(raw.fileno())
            with _while_held(claim, path):
                _rename(partial, target, overwrite)
            _sync_folder(target.parent)
        finally:
            with contextlib.suppress(OSError):
                raw.close()
            with contextlib.suppress(OSError), _while_held(claim, path):
                partial.unlink(missing_ok=True)


@contextlib.contextmanager
def filling(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a folder that becomes `path`, with all its files at once, if no error is raised.

    No system call swaps two full folders everywhere, so `path` must be new or empty.
    """
    with _claimed(path, lambda: None) as (target, claim):
        partial = _beside(claim, "partial")
        with _while_held(claim, path):
            if target.exists() and any(target.iterdir()):
                raise FileError(f"{path} is not empty. Choose a new folder")
            _remove(partial)
            partial.mkdir()
            if target.exists():
                with _opened_folder(partial) as descriptor:
                    copy_permissions(target, descriptor, read_only=False)
        yield partial
        with _while_held(claim, path):
            os.replace(partial, target)
        _sync_folder(target.parent)


def check_destination(path: str | os.PathLike[str], overwrite: bool) -> None:
    """Raise what `replacing` would raise at once, so that long work need not come first."""
    if is_written_directly(path):
        with _reporting(path):
            check_writable(path)
        return
    target = Path(os.path.realpath(path))
    with _reporting(path):
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            raise _os_error(errno.EISDIR)
        with contextlib.suppress(FileNotFoundError):
            target.stat()  # reports a loop of links, or a file in place of a folder
            if not overwrite:
                raise _os_error(errno.EEXIST)
            if not os.access(target, os.W_OK):
                raise _os_error(errno.EACCES)
        target.parent.stat()
        if not os.access(target.parent, os.W_OK):
            raise _os_error(errno.EACCES)


@contextlib.contextmanager
def locked(
    path: str | os.PathLike[str], on_wait: Callable[[], None] = lambda: None
) -> Iterator[Path]:
    """Wait until no other writer has `path`, and keep them out. Yield the path behind any links.

    The thread that holds the lock may take it again.
    """
    with _claimed(path, on_wait, needs_lock=True) as (target, _):
        yield target


@contextlib.contextmanager
def _claimed(
    path: str | os.PathLike[str], on_wait: Callable[[], None] | None, needs_lock: bool = False
) -> Iterator[tuple[Path, Path]]:
    """Yield the path behind any links, and the one after which to name temporary files."""
    claim = target = Path(os.path.realpath(path))
    if _holders.get(target) == threading.get_ident():
        yield target, claim
        return
    with contextlib.ExitStack() as stack:
        with _reporting(path):
            if not target.name:
                raise _os_error(errno.EISDIR)
            try:
                lock = acquire(_beside(target, "lock"), on_wait)
                stack.callback(release, lock, os.getpid())
            except OSError as error:
                if needs_lock or not (on_wait is None or isinstance(error, NoLock)):
                    raise
                claim = target.with_name(f"{target.name}.{os.urandom(6).hex()}")
        stack.callback(_release, claim)
        _holders[claim] = threading.get_ident()
        if claim == target:
            share(lock.fileno())
        yield target, claim


def discard_unfinished() -> None:
    """Remove this process's temporary files, from any thread. Writes under way then fail."""
    with _holders_guard:
        for target in list(_holders):
            _remove_own_files(target)
    for name, folder in list(unlocked_partials.items()):
        with contextlib.suppress(OSError):
            os.unlink(name, dir_fd=folder)


def _release(target: Path) -> None:
    with _holders_guard:
        if _holders.get(target) == threading.get_ident():
            _remove_own_files(target)


def _remove_own_files(target: Path) -> None:
    del _holders[target]
    for kind in ("partial", "lock"):
        with contextlib.suppress(OSError):
            _remove(_beside(target, kind))


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        import shutil  # slow to import, and seldom needed

        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def _while_held(target: Path, path: str | os.PathLike[str]) -> Iterator[None]:
    """Once the lock is discarded, the temporary name may belong to another process."""
    with _holders_guard, _reporting(path):
        if _holders.get(target) != threading.get_ident():
            raise _os_error(errno.ECANCELED)
        yield


def _beside(target: Path, kind: str) -> Path:
    name = os.fsencode(target.name)
    stem = target.name if len(name) <= _LONGEST_NAME else hashlib.sha256(name).hexdigest()
    return target.with_name(f".{stem}.{kind}")


def _rename(partial: Path, target: Path, overwrite: bool) -> None:
    if not overwrite:
        try:
            os.link(partial, target)  # unlike a rename, it fails if the name has been taken
            return
        except OSError:
            if os.path.lexists(target):
                raise _os_error(errno.EEXIST) from None
            # This file system has no hard links. The lock still keeps our own writers out.
    os.replace(partial, target)


def _sync_folder(folder: Path) -> None:
    # Some file systems cannot, and the file is in place.
    with contextlib.suppress(OSError), _opened_folder(folder) as descriptor:
        os.fsync(descriptor)


@contextlib.contextmanager
def _opened_folder(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


class _Output(io.FileIO):
    """A file whose failures are told apart from those of the code that fills it."""

    def __init__(self, descriptor: int, path: str | os.PathLike[str]) -> None:
        super().__init__(descriptor, "w")
        self._path = path

    def write(self, data: Any, /) -> int:
        with _reporting(self._path):
            return super().write(data)


def _os_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


@contextlib.contextmanager
def _reporting(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except (FileError, BrokenPipeError):
        raise
    except FileExistsError:
        raise FileError(
            f"{path} exists already. Choose another name, or replace it with --force"
        ) from None
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose a place where you may write")
        raise FileError(f"cannot write {path}: {error.strerror}. {remedy}") from None
