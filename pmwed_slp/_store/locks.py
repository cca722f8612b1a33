"""An exclusive flock on a file that its holder removes. The kernel drops that of a dead process."""

import contextlib
import errno
import fcntl
import io
import os
from collections.abc import Callable
from pathlib import Path

_UNSUPPORTED = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


class NoLock(OSError):
    """This file system has no locks."""


def acquire(lock: Path, on_wait: Callable[[], None] | None) -> io.FileIO:
    """Return the open file that holds the lock. Without `on_wait`, do not wait for it.

    Unlike a bare descriptor, a file object that Ctrl-C keeps from `release` still gets closed.
    """
    while True:
        file = io.FileIO(_open(lock))
        try:
            _lock(file.fileno(), lock, on_wait)
            # A holder removes the file before it lets go, and a lock on a removed file is void.
            with contextlib.suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(file.fileno()), lock.stat()):
                    return file
        except BaseException:
            file.close()
            raise
        release(file, os.getpid())


def release(file: io.FileIO, holder: int) -> None:
    """Unlock, in the process `holder`. Closing is not enough once a forked child has a copy."""
    with file, contextlib.suppress(OSError):
        if os.getpid() == holder:
            fcntl.flock(file, fcntl.LOCK_UN)


def share(descriptor: int) -> None:
    """NFS grants an exclusive lock only to a writer, so everyone may write to this empty file."""
    with contextlib.suppress(OSError):
        status = os.fstat(descriptor)
        if status.st_nlink == 1 and not status.st_size:
            os.fchmod(descriptor, 0o666)


def _open(lock: Path) -> int:
    try:
        return os.open(lock, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    except PermissionError:
        if not lock.exists():
            raise
        return os.open(lock, os.O_RDONLY | os.O_NOFOLLOW)  # another user's; this serves locally


def _lock(descriptor: int, lock: Path, on_wait: Callable[[], None] | None) -> None:
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if on_wait is None:
                raise
            on_wait()
            fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError as error:
        if error.errno in _UNSUPPORTED:
            with contextlib.suppress(OSError):
                lock.unlink()
            raise NoLock(errno.ENOLCK, "its file system has no locks") from None
        if error.errno == errno.EBADF:
            cause = f"another user's lock {lock.name} is in the way, until its owner removes it"
            raise OSError(errno.EACCES, cause) from None
        raise
