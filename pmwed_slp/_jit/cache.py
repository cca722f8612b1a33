"""Where compiled kernels are kept, so that machines and users can share them.

An entry is one file, which never changes. Its name is a hash of all that the code depends on: the
sources, the signature, the compiler and the processor. It opens with a digest of that name and of
its content, so a damaged or misplaced entry is a miss. Machine code is run, so a folder or file is
read only if it belongs to this user or to root, and is not world-writable.
"""

import contextlib
import functools
import hashlib
import importlib.util
import os
import stat
import sys
import time
from collections.abc import Iterator

import numpy as np

from pmwed_slp._jit import llvm
from pmwed_slp._jit.processors import Processor
from pmwed_slp._jit.sources import file_digest, source_digest

_JIT = os.path.dirname(os.path.abspath(__file__))
_INSTALLED = os.path.join(_JIT, "__pycache__", "kernels")
_DIGEST_SIZE = 32
_CLAIM_TIMEOUT = 60  # seconds; whoever has claimed an entry may have been suspended


def key_of(module: str, description: str, processor: Processor) -> str:
    rest = f"{module} {description} {processor}".encode()
    return hashlib.sha256(_toolchain_digest() + source_digest(module) + rest).hexdigest()[:40]


def read(key: str, folders: list[str] | None = None) -> bytes | None:
    for folder in _readable_folders() if folders is None else folders:
        with contextlib.suppress(OSError), open(os.path.join(folder, key), "rb") as file:
            if _is_trusted(os.fstat(file.fileno())):
                digest, content = file.read(_DIGEST_SIZE), file.read()
                if digest == _digest(key, content):
                    return content
    return None


def write(folder: str, key: str, content: bytes) -> None:
    unfinished = os.path.join(folder, f".{key}.{os.urandom(8).hex()}")
    try:
        with open(unfinished, "xb") as file:
            file.write(_digest(key, content) + content)
        os.chmod(unfinished, 0o644)
        os.replace(unfinished, os.path.join(folder, key))
    finally:
        with contextlib.suppress(OSError):
            os.unlink(unfinished)


@contextlib.contextmanager
def claimed(folder: str, key: str, timeout: float = _CLAIM_TIMEOUT) -> Iterator[bool]:
    """Keep other processes from compiling an entry too. Yield False if one is still at it.

    A claim is a lock on one byte of one file. It only saves time, so no fault here is an error.
    """
    import fcntl

    with contextlib.ExitStack() as stack:
        deadline, is_ours = time.monotonic() + timeout, True
        with contextlib.suppress(OSError):
            flags = os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW
            claims = os.open(os.path.join(folder, ".claims"), flags, 0o644)
            stack.callback(os.close, claims)
            while is_ours:
                try:
                    fcntl.lockf(claims, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, int(key[:7], 16))
                    break
                except (BlockingIOError, PermissionError):
                    if is_ours := time.monotonic() < deadline:
                        time.sleep(0.01)
        yield is_ours


@functools.cache
def own_folder() -> str | None:
    """Return where a kernel goes that was compiled on first use."""
    return next(filter(_is_writable, _usual_folders()), None) or _temporary_folder()


def shared_folder() -> str | None:
    """Return where `compile` puts kernels: the chosen folder, the installation, or the user's."""
    return next(filter(_is_writable, _permanent_folders()), None)


def _digest(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _usual_folders() -> list[str]:
    if chosen := os.environ.get("PMWED_SLP_CACHE"):
        return [os.path.abspath(chosen)]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [os.path.join(home, "pmwed-slp")] if os.path.isabs(home) else []


def _permanent_folders() -> list[str]:
    installed = [] if os.environ.get("PMWED_SLP_CACHE") else [_INSTALLED]
    return installed + _usual_folders()


def _readable_folders() -> list[str]:
    folders = dict.fromkeys([own_folder(), *_permanent_folders()])
    return [folder for folder in folders if folder and _is_trusted_folder(folder)]


def _temporary_folder() -> str | None:
    import tempfile

    try:
        folder = os.path.join(tempfile.gettempdir(), f"pmwed-slp-{os.geteuid()}")
    except OSError:
        return None
    return folder if not os.path.islink(folder) and _is_writable(folder) else None


def _is_writable(folder: str) -> bool:
    with contextlib.suppress(OSError):
        os.makedirs(folder)
        os.chmod(folder, 0o755)  # whatever the umask
    return _is_trusted_folder(folder) and os.access(folder, os.W_OK)


def _is_trusted_folder(folder: str) -> bool:
    try:
        return os.path.isdir(folder) and _is_trusted(os.stat(folder))
    except OSError:
        return False


def _is_trusted(status: os.stat_result) -> bool:
    return status.st_uid in (0, os.geteuid()) and not status.st_mode & stat.S_IWOTH


@functools.cache
def _toolchain_digest() -> bytes:
    import llvmlite

    numba = importlib.util.find_spec("numba")
    assert numba and numba.origin
    ours = sorted(os.path.join(_JIT, name) for name in os.listdir(_JIT) if name.endswith(".py"))
    version = os.path.join(os.path.dirname(numba.origin), "_version.py")
    if not os.path.isfile(version):
        raise llvm.Unlinkable("numba has no file _version.py")
    facts = (
        *(llvmlite.__version__, llvm.text_of("GetProcessTriple"), np.__version__),
        *(sys.implementation.cache_tag, getattr(sys, "abiflags", "")),
        os.environ.get("NUMBA_BOUNDSCHECK", ""),
    )
    digests = b"".join(map(file_digest, [version, *ours]))
    return hashlib.sha256(repr(facts).encode() + digests).digest()
