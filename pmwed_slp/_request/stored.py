"""Telling an index from other inputs, on standard input too."""

import sys

from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._store.recognition import MAGIC, is_index


def holds_index(name: str) -> bool:
    if name != "-":
        return is_index(name)
    peek = getattr(getattr(sys.stdin, "buffer", None), "peek", None)
    return peek is not None and peek(1).startswith(MAGIC[:2])


def from_standard_input() -> Collection:
    import shutil
    import tempfile

    # Looking at standard input has taken its first bytes, so it cannot be opened anew.
    with tempfile.NamedTemporaryFile(prefix="stdin-", suffix=".pmw") as copy:
        shutil.copyfileobj(sys.stdin.buffer, copy)
        copy.flush()
        return load(copy.name)
