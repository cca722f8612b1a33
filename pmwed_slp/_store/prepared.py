"""INDEX.prepared: arrays that follow from an index, laid out to be mapped into memory.

    name, the index's checksum, the code's digest, arrays..., contents, their size, SHA-256

The contents are marshalled trees of tuples, dictionaries, numbers, bytes and arrays. The file is a
cache and no format, since only the very code that wrote it reads it.

Kernels check no bounds, so nothing is mapped until this user has verified all of the file and of
its index. A *stamp* in the user's cache then records the inode, size and times of both files. Later
commands skip the verification for as long as the stamp still matches.
"""

import contextlib
import hashlib
import importlib
import marshal
import mmap
import os
import stat
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, BinaryIO

import numpy as np

from pmwed_slp._jit import cache
from pmwed_slp._store.descriptors import descriptor_named
from pmwed_slp._store.recognition import DIGEST_SIZE, PREPARED_MAGIC

SUFFIX = ".prepared"

_NUMBER_SIZE = 8
_HEAD_SIZE = len(PREPARED_MAGIC) + 2 * DIGEST_SIZE
_REFUTED = b"not "  # put before the stamp of a file that failed verification
_ALIGNMENT = 64  # bytes, as vector loads prefer
_CHUNK = 1 << 20
_ALWAYS_VERIFIED = 2 << 20  # bytes; a file this small is verified in a millisecond
# A change within the same tick of a file system's clock would leave the times as they are.
_FINE_TICK, _COARSE_TICK = 20 * 10**6, 2 * 10**9  # nanoseconds


class Unusable(Exception):
    """The argument says what is wrong, in words that follow the file's name."""

    def remark(self, path: str, index: str) -> str:
        import shlex

        return (
            f"{path} is ignored, as it {self}. "
            f"Run `pmwed-slp prepare {shlex.quote(index)}`, or delete it"
        )


class Prepared:
    """Arrays are mapped copy-on-write, since read-only ones would compile every kernel again."""

    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, 0, mmap.MAP_PRIVATE | _no_reserve())
        end = len(self._memory) - DIGEST_SIZE - _NUMBER_SIZE
        size = int.from_bytes(self._memory[end : end + _NUMBER_SIZE], "little")
        self._trees = marshal.loads(self._memory[end - size : end])
        self._dtypes: dict[str, np.dtype[Any]] = {}  # dispatch is quickest on the same object

    def __getitem__(self, name: str) -> Any:
        return self._value(self._trees[name])

    def _value(self, tree: Any) -> Any:
        match tree:
            case ["array", start, element, shape]:
                if (key := str(element)) not in self._dtypes:
                    self._dtypes[key] = np.dtype(element)
                return np.ndarray(shape, self._dtypes[key], self._memory, start)
            case ["bytes", start, size]:
                return self._memory[start : start + size]
            case ["tuple", members]:
                return tuple(map(self._value, members))
            case ["named", module, name, members]:
                kind = getattr(importlib.import_module(f"pmwed_slp.{module}"), name)
                return kind._make(map(self._value, members))
            case dict():
                return {key: self._value(member) for key, member in tree.items()}
        return tree


def _no_reserve() -> int:
    """Return MAP_NORESERVE, which Python's mmap has only from 3.13 on.

    Without it Linux refuses a copy-on-write mapping larger than memory, though we write no page.
    """
    if sys.platform != "linux":
        return 0
    unusual = {"ppc": 0x40, "sparc": 0x40, "mips": 0x400, "alpha": 0x10000}
    values = (value for name, value in unusual.items() if os.uname().machine.startswith(name))
    return getattr(mmap, "MAP_NORESERVE", next(values, 0x4000))


def can_have_one(index: str) -> bool:
    return os.path.isfile(index) and descriptor_named(index) is None


def beside(index: str) -> str | None:
    """Return the prepared file of an index, or else of the index behind a link, if there is one."""
    if can_have_one(index):
        for name in (index, *[os.path.realpath(index)] * os.path.islink(index)):
            if os.path.lexists(name + SUFFIX):
                return name + SUFFIX
    return None


def write(stream: BinaryIO | None, checksum: str, code: bytes, trees: Mapping[str, Any]) -> bytes:
    """Return the file's SHA-256. Without a stream, that is all.

    An iterator of int64 arrays is written as one array, a chunk at a time. Members of a tuple are
    written in order.
    """
    writer = _Writer(stream)
    writer.put(PREPARED_MAGIC + bytes.fromhex(checksum) + code)
    contents = marshal.dumps(writer.tree(dict(trees)), 2)  # later versions are not repeatable
    writer.put(contents + len(contents).to_bytes(_NUMBER_SIZE, "little"))
    writer.put(digest := writer.digest.digest())
    return digest


class _Writer:
    def __init__(self, stream: BinaryIO | None) -> None:
        self.digest, self._stream, self._size = hashlib.sha256(), stream, 0
        self._written: dict[int, list[Any]] = {}  # tables may share an array

    def put(self, data: Any) -> None:
        for start in range(0, len(data), _CHUNK):
            self.digest.update(chunk := data[start : start + _CHUNK])
            if self._stream is not None:
                self._stream.write(chunk)
        self._size += len(data)

    def tree(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            if id(value) not in self._written:
                element = value.dtype.descr if value.dtype.names else value.dtype.str
                start = self._placed(np.ascontiguousarray(value).reshape(-1).view(np.uint8))
                self._written[id(value)] = ["array", start, element, value.shape]
            return self._written[id(value)]
        if isinstance(value, Iterator):
            start = self._placed(b"")
            for chunk in value:
                self.put(chunk.view(np.uint8))
            return ["array", start, np.dtype(np.int64).str, ((self._size - start) // 8,)]
        if isinstance(value, bytes):
            return ["bytes", self._placed(value), len(value)]
        if isinstance(value, dict):
            return {key: self.tree(member) for key, member in sorted(value.items())}
        if isinstance(value, tuple):
            members, kind = list(map(self.tree, value)), type(value)
            home = kind.__module__.removeprefix("pmwed_slp."), kind.__name__
            return ["tuple", members] if kind is tuple else ["named", *home, members]
        assert value is None or isinstance(value, int | float | str | np.generic), value
        return value.item() if isinstance(value, np.generic) else value

    def _placed(self, data: Any) -> int:
        self.put(bytes(-self._size % _ALIGNMENT))
        self.put(data)
        return self._size - len(data)


def read(
    path: str, index: str, code: bytes, expected: Callable[[], bytes] | None = None
) -> Prepared:
    """Map a prepared file, or raise Unusable.

    With `expected`, which computes the right SHA-256, it is verified whatever its stamp says.
    """
    try:
        with _opened(path) as file, _opened(index) as source:
            _check_owner(os.fstat(file.fileno()), os.fstat(source.fileno()))
            _check_head(file.read(_HEAD_SIZE), _stated_digest(source), code)
            _verify(path, file, source, expected() if expected else None)
            return Prepared(file.fileno())
    except OSError as error:
        raise Unusable(f"cannot be read ({error.strerror})") from None
    except ValueError:
        raise Unusable("is damaged") from None


def is_for(path: str, checksum: str) -> bool:
    """Tell whether a prepared file names the index with this checksum. Nothing is verified."""
    with contextlib.suppress(OSError, Unusable), _opened(path) as file:
        return file.read(_HEAD_SIZE).startswith(PREPARED_MAGIC + bytes.fromhex(checksum))
    return False


def wait_a_tick(path: str) -> None:
    """Let a file that was just written grow old enough to be stamped."""
    if (status := os.stat(path)).st_size > _ALWAYS_VERIFIED:
        time.sleep(_tick(status) / 1e9)


def _opened(path: str) -> BinaryIO:
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)  # a pipe must not make us wait
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise Unusable("is not a regular file")
    return open(descriptor, "rb", buffering=0)


def _check_owner(prepared: os.stat_result, index: os.stat_result) -> None:
    if prepared.st_uid not in (0, os.geteuid(), index.st_uid):
        raise Unusable("belongs to another user than the index")
    if prepared.st_mode & stat.S_IWOTH:
        raise Unusable("may be changed by anybody")


def _check_head(head: bytes, checksum: bytes, code: bytes) -> None:
    if len(head) < _HEAD_SIZE or not head.startswith(PREPARED_MAGIC):
        raise Unusable("is damaged, or no prepared file")
    if not head.startswith(PREPARED_MAGIC + checksum):
        raise Unusable("was made for another index, or before this one changed")
    if not head.endswith(code):
        raise Unusable("was made by another version of pmwed-slp")


def _verify(path: str, file: BinaryIO, index: BinaryIO, expected: bytes | None) -> None:
    now, stamp = time.time_ns(), _stamp(file, index)
    statuses = [os.fstat(each.fileno()) for each in (file, index)]
    place = f"{os.path.realpath(path)!a} {statuses[0].st_dev}"
    key = f"verified-{hashlib.sha256(place.encode()).hexdigest()[:32]}"
    known, is_large = cache.read(key), statuses[0].st_size > _ALWAYS_VERIFIED
    if expected is None and known == _REFUTED + stamp:
        raise Unusable("is damaged")
    if expected is None and known == stamp and is_large:
        return
    is_sound = expected in (None, _stated_digest(file)) and _is_intact(file) and _is_intact(index)
    is_settled = all(now - status.st_ctime_ns >= _tick(status) for status in statuses)
    if (not is_sound or (is_large and is_settled)) and (folder := cache.own_folder()):
        with contextlib.suppress(OSError):  # the next command will verify it again
            cache.write(folder, key, stamp if is_sound else _REFUTED + stamp)
    if not is_sound or stamp != _stamp(file, index):
        raise Unusable("is damaged")


def _stamp(*files: BinaryIO) -> bytes:
    """Any write moves a file's change time, and no program can set that back."""
    statuses = (os.fstat(file.fileno()) for file in files)
    facts = [(s.st_dev, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in statuses]
    return repr(facts).encode() + b"".join(map(_stated_digest, files))


def _tick(status: os.stat_result) -> int:
    return _FINE_TICK if status.st_ctime_ns % 10**9 else _COARSE_TICK


def _stated_digest(file: BinaryIO) -> bytes:
    """Both kinds of file end in the SHA-256 of all before it."""
    size = os.fstat(file.fileno()).st_size
    return os.pread(file.fileno(), DIGEST_SIZE, max(0, size - DIGEST_SIZE))


def _is_intact(file: BinaryIO) -> bool:
    digest, end = hashlib.sha256(), os.fstat(file.fileno()).st_size - DIGEST_SIZE
    for start in range(0, end, _CHUNK):
        digest.update(os.pread(file.fileno(), min(_CHUNK, end - start), start))
    return digest.digest() == _stated_digest(file)
