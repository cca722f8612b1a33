"""Names such as /dev/stderr and /dev/fd/3, which stand for a stream that is open already.

Behind such a name may be a log that others write to, so it is neither replaced nor opened anew.
"""

import errno
import fcntl
import os
import re
from typing import NamedTuple

_MOST_LINKS = 40


class Descriptor(NamedTuple):
    number: int
    is_ours: bool  # and not another process's


def descriptor_named(path: str | os.PathLike[str]) -> Descriptor | None:
    """Follow links one at a time: the last of them would lead on to the file behind the stream."""
    name = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        if last.isascii() and last.isdigit():
            place = re.fullmatch(r"/dev/fd|/proc/(\d+)(/task/\d+)?/fd", os.path.realpath(folder))
            if place:
                own = os.path.basename(os.path.realpath("/proc/self"))
                return Descriptor(int(last), place[1] in (None, own))
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def is_written_directly(path: str | os.PathLike[str]) -> bool:
    is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_special or descriptor_named(path) is not None


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise OSError if the name is that of a stream which is closed, or only for reading."""
    named = descriptor_named(path)
    if named and named.is_ours:
        if named.number >> 31 or not fcntl.fcntl(named.number, fcntl.F_GETFL) & os.O_ACCMODE:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))


def open_directly(path: str | os.PathLike[str]) -> int:
    """Return a new descriptor that writes where the stream, pipe or device would write next."""
    check_writable(path)
    named = descriptor_named(path)
    if named and named.is_ours:
        return os.dup(named.number)
    return os.open(path, os.O_WRONLY | (os.O_APPEND if named else 0))
