"""Growing and checking index files. All of it works on grammars, and expands no stored text.

The parse depends only on the letters, so joined grammars are the grammar of one build. A writer
holds the lock of its output from before it reads until the rename, so that it cannot lose records
that another adds meanwhile. These functions read the index itself, never a prepared file.
"""

import contextlib
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pmwed_slp._alphabets import DNA, PROTEIN
from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._collection.digests import digests_of
from pmwed_slp._collection.preparing import check_prepared
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.inputs import some_of
from pmwed_slp._records.layout import MADE
from pmwed_slp._store.atomic import check_destination, locked, replacing
from pmwed_slp._store.container import FORMAT_VERSION, damaged
from pmwed_slp._store.recognition import stated_checksum, stated_version

_Path = str | os.PathLike[str]
_Notify = Callable[[str], None]

_LEAST_TO_JUDGE = 50  # fewer letters say little about an alphabet


def _quiet(message: str) -> None:
    pass


def append(path: _Path, inputs: Sequence[_Path], notify: _Notify = _quiet, **reading: Any) -> None:
    """Add the records of sequence files, in the index's alphabet. See `build_collection`."""
    from pmwed_slp._collection.building import build_collection  # only this needs the readers

    if os.path.exists(path) and not os.path.isfile(path):
        raise UsageError(f"{path} is not a regular file. Give append the index that it is to grow")
    stated_checksum(os.fspath(path))  # a missing index is a fault of reading, not of locking
    with locked(path, _waiting(path, notify)):
        check_destination(path, overwrite=True)
        old = load(path, use_prepared=False)
        new = build_collection(inputs, old.alphabet, notify=notify, **reading)
        _warn_if_other_alphabet(new, path, notify)
        joined = Collection.merged([old, new])
        _warn_if_renamed(old, joined, notify)
        del old, new
        remarks = _remarks_on_formats([path], path)
        joined.save(path)
    for remark in remarks:
        notify(remark)


def merge(paths: Sequence[_Path], output: _Path, force: bool, notify: _Notify = _quiet) -> None:
    """Write the records of several indexes, in order, to one. It may be one of them."""
    waiting = _waiting(output, notify)
    is_input = os.path.realpath(output) in map(os.path.realpath, paths)
    lock = locked(output, waiting) if is_input else contextlib.nullcontext()
    with lock, replacing(output, force, waiting) as stream:
        load(list(paths), use_prepared=False).write(stream)
        remarks = _remarks_on_formats(paths, output)
    for remark in remarks:
        notify(remark)


def check(path: _Path, notify: _Notify = _quiet) -> None:
    """Raise DataError unless checksum, structure, parse and each record's digest are right."""
    index = load(path, use_prepared=False)
    index.check_parse()
    columns = index.records.columns
    found = digests_of(*index.readable())
    wrong = np.flatnonzero((found != columns.digests) & (columns.forms != MADE))
    if len(wrong):
        ids = some_of([repr(index.records.ids[number]) for number in wrong])
        raise damaged(path, f"the letters of {ids} are not those that were read")
    check_prepared(os.fspath(path), index, notify)


def _remarks_on_formats(paths: Sequence[_Path], output: _Path) -> list[str]:
    """Say so if any of the indexes has an older format than their output."""
    for path in filter(os.path.isfile, paths):
        if (version := stated_version(os.fspath(path))) < FORMAT_VERSION:
            return [
                f"{path} was read in format {version}, and {output} is written in format "
                f"{FORMAT_VERSION}, which older releases cannot open"
            ]
    return []


def _waiting(path: _Path, notify: _Notify) -> Callable[[], None]:
    return lambda: notify(f"waiting for another command that is writing {path}")


def _warn_if_other_alphabet(new: Collection, path: _Path, notify: _Notify) -> None:
    """Only the letters of distinct leaves are counted, which is close enough for a warning."""
    census = Census()
    census.count(new.arena.leaf_letters())
    unexpected = PROTEIN if census.is_dna else DNA
    if census.letters >= _LEAST_TO_JUDGE and new.alphabet == unexpected:
        looks = "look" if census.is_dna else "do not look"
        notify(f"the alphabet of {path} is {new.alphabet}, but the new letters {looks} like DNA")


def _warn_if_renamed(old: Collection, joined: Collection, notify: _Notify) -> None:
    for before, after in zip(old.records.ids, joined.records.ids, strict=False):
        if before != after:
            notify(f"new records share names with old ones, so ids change: {before} is now {after}")
            return
