"""Where compiled kernels are kept.

numba notices changes only in a function's own file, though its callees are compiled into it. So
each module's folder is named by a hash of its source and of every module of ours that it imports.
"""

import functools
import hashlib
import os
import re
import stat
import tempfile
from pathlib import Path

_PACKAGE_PARENT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from (pmwed_slp[\w.]*) import", re.MULTILINE)


def module_folder(module: str, flags: str) -> Path | None:
    """Return the folder for a module's kernels, or None if they must run uncached."""
    root = cache_root()
    if root is None or not module.startswith("pmwed_slp."):
        return None
    name = hashlib.sha256(_source_digest(module) + flags.encode()).hexdigest()[:20]
    return root / name


@functools.cache
def cache_root() -> Path | None:
    """Return the first usable one of the chosen, the user's and a temporary folder."""
    candidates = []
    if chosen := os.environ.get("PMWED_SLP_CACHE"):
        candidates.append(Path(chosen))
    else:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        if os.path.isabs(home):
            candidates.append(Path(home, "pmwed-slp"))
    if any(map(_is_own_folder, candidates)):
        return candidates[0]
    try:
        fallback = Path(tempfile.gettempdir(), f"pmwed-slp-{_user()}")
    except OSError:
        return None
    return fallback if not fallback.is_symlink() and _is_own_folder(fallback) else None


def _is_own_folder(folder: Path) -> bool:
    # The cache holds machine code and pickles, so nobody else may be able to write to it.
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return False
    if hasattr(os, "geteuid") and (status.st_uid != _user() or status.st_mode & stat.S_IWOTH):
        return False
    return os.access(folder, os.W_OK)


def _user() -> int:
    return os.geteuid() if hasattr(os, "geteuid") else 0


@functools.cache
def _source_digest(module: str) -> bytes:
    path = _PACKAGE_PARENT.joinpath(*module.split("."))
    source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    imported = (_source_digest(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha256(b"".join([source, *imported])).digest()
