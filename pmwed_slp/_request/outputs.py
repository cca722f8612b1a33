"""Where results go. An output never replaces an input, and appears only once it is whole."""

import contextlib
import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, BinaryIO

from pmwed_slp._errors import FileError, UsageError

STANDARD = "-"  # standard input or output
# The settings that name a file to be read, besides those that hold the text.
_SIDE_INPUTS = ("file", "motifs", "reference", "costs", "scores", "metadata", "region_file")


class Outputs:
    """Refuses, before any long work, the outputs that cannot be written or would lose data."""

    def __init__(self, *names: str | None, holds_index: bool = False, force: bool = True) -> None:
        self._existing: list[tuple[str, os.stat_result]] = []
        given = [name for name in names if name is not None]
        if len(set(map(os.path.realpath, given))) < len(given):
            paths = list(map(os.path.realpath, given))
            name = next(it for it, path in zip(given, paths, strict=True) if paths.count(path) > 1)
            name = "standard output" if name == STANDARD else name
            raise UsageError(f"{name} cannot hold both outputs; choose two names")
        self._files = [name for name in given if name != STANDARD]
        self._force = force
        for name in filter(os.path.isfile, self._files):
            from pmwed_slp._store.recognition import is_index

            if not holds_index and is_index(name):  # it may be the only copy
                raise UsageError(f"{name} is an index, and would be lost. Choose another name")
            self._existing.append((name, os.stat(name)))

    def check_inputs(self, paths: Iterable[str], settings: Mapping[str, Any]) -> None:
        """Check the files that are named. Those in folders and lists come to `guard` later."""
        others = [settings.get(name) for name in _SIDE_INPUTS]
        inputs = [*paths, *(os.fspath(it) for it in others if isinstance(it, str | os.PathLike))]
        names = settings.get("only") or ()
        inputs += [it[1:] for it in names if isinstance(it, str) and it.startswith("@")]
        if inputs.count(STANDARD) > 1:
            raise UsageError("standard input can be read only once; give `-` for one file at most")
        for path in inputs:
            self.guard(path)
        for name in self._files:
            _check_writable(name, self._force)

    def guard(self, path: str) -> None:
        for name, status in self._existing:
            try:
                found = os.fstat(sys.stdin.fileno()) if path == STANDARD else os.stat(path)
            except (OSError, ValueError, AttributeError):  # the reader will say what is wrong
                return
            if os.path.samestat(found, status):
                raise UsageError(f"{name} is both an input and the output. Choose another name")


def _check_writable(name: str, force: bool) -> None:
    from pmwed_slp._store.atomic import check_destination  # standard output needs none of that
    from pmwed_slp._store.descriptors import descriptor_named

    check_destination(name, force)
    named = descriptor_named(name)
    if named and named.is_ours and not os.get_inheritable(named.number):  # this program opened it
        raise FileError(f"cannot write {name}: it is not open. Give the name of a file")


@contextlib.contextmanager
def opened(output: str, overwrite: bool | None = None) -> Iterator[BinaryIO]:
    """Yield standard output, or a file that appears only once it is whole.

    `overwrite` is given for an index, whose writers take turns. Results wait for nobody.
    """
    if output != STANDARD:
        from pmwed_slp._store.atomic import replacing

        is_result = overwrite is None
        with replacing(
            output, is_result or bool(overwrite), None if is_result else lambda: None
        ) as stream:
            yield stream
        return
    if sys.stdout is None:
        raise FileError("standard output is closed. Redirect it to a file")
    stream = sys.stdout.buffer
    if isinstance(stream, io.FileIO):  # under PYTHONUNBUFFERED, a write could be left half done
        stream = open(stream.fileno(), "wb", closefd=False)
    try:
        yield stream
        stream.flush()
    except OSError as error:
        if type(error) is not OSError or error.filename:
            raise
        raise FileError(f"cannot write the output: {error.strerror}") from None
