"""Paths as callers give them. A search of an index needs this, and nothing else of files."""

import os
from typing import Any

from pmwed_slp._errors import UsageError


def as_names(paths: Any) -> list[str]:
    try:
        several = [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)
        names = [os.fsdecode(path) for path in several]
    except TypeError:
        raise UsageError(f"expected a path or a list of paths, not {paths!r}") from None
    if not names or isinstance(paths, dict):
        raise UsageError("give at least one path; for strings, use Index.from_sequences")
    return names


def path_of(path: Any, role: str) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise UsageError(f"{role} must be the path of a file, not {type(path).__name__}")
    return os.fsdecode(path)
