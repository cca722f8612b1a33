"""Writing INDEX.prepared, and proving that one holds what its index gives."""

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import Any

from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._collection.prepared_contents import code_digest, trees_of
from pmwed_slp._errors import FileError, UsageError
from pmwed_slp._store import prepared
from pmwed_slp._store.atomic import check_destination, locked, replacing
from pmwed_slp._store.recognition import is_index, stated_checksum


def check_preparable(path: str) -> None:
    """Refuse, before any long work, what `prepare` could not finish."""
    if os.path.exists(path) and not prepared.can_have_one(path):
        raise UsageError(f"{path} is not a regular file. Give prepare the name of an index")
    stated_checksum(path)
    output = path + prepared.SUFFIX
    if os.path.exists(output) and (not os.path.isfile(output) or is_index(output)):
        raise FileError(f"{output} exists, and is no prepared file. Move it away")
    check_destination(output, overwrite=True)


def prepare(path: str, notify: Callable[[str], None]) -> str:
    """Write the prepared file from the index alone, and return its name."""
    check_preparable(path)
    output, checksum = path + prepared.SUFFIX, stated_checksum(path)
    trees = _trees(load(path, use_prepared=False))
    waiting = f"waiting for another command that is writing {output}"
    # The file holds the letters, so it gets the same read permissions as the index.
    with replacing(output, True, lambda: notify(waiting), readable_as=path) as stream:
        if stated_checksum(path) != checksum:  # under the lock, which `remove` takes too
            raise FileError(f"{path} was replaced while it was read. Prepare it again")
        prepared.write(stream, checksum, code_digest(), trees)
    del trees
    prepared.wait_a_tick(output)
    try:
        prepared.read(output, path, code_digest())  # so that the next command need not verify it
    except prepared.Unusable as fault:
        raise FileError(f"{output} cannot be used, as it {fault}. Try another disk") from None
    return output


@contextlib.contextmanager
def without_prepared(path: str) -> Iterator[str | None]:
    """Delete an index's prepared files, and let none be written meanwhile. Yield one's name."""
    dropped = None
    with contextlib.ExitStack() as locks:
        for name in dict.fromkeys(it + prepared.SUFFIX for it in (path, os.path.realpath(path))):
            target = locks.enter_context(locked(name))  # its end clears what a killed writer left
            if os.path.isfile(name) and not is_index(name):
                os.unlink(target)
                dropped = name
                if os.path.islink(name):
                    os.unlink(name)
        yield dropped


def check_prepared(path: str, index: Collection, notify: Callable[[str], None]) -> None:
    """Say if the prepared file differs from one made anew. No command will trust it then."""
    if name := prepared.beside(path):

        def digest() -> bytes:
            return prepared.write(None, stated_checksum(path), code_digest(), _trees(index))

        try:
            prepared.read(name, path, code_digest(), digest)
        except prepared.Unusable as fault:
            notify(fault.remark(name, path))


def _trees(index: Collection) -> dict[str, Any]:
    parts = index.corpus().lasting_parts()
    return trees_of(index.alphabet, index.readable(), index.records, parts)
