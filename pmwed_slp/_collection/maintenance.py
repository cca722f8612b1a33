"""Growing, shrinking and checking index files. Text is expanded only for the digests of files.

The parse depends only on the letters, so joined grammars are the grammar of one build. A writer
holds the lock of its output from before it reads until the rename, so that it cannot lose records
that another adds meanwhile. These functions read the index itself, never a prepared file.
"""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from pmwed_slp._alphabets import DNA, PROTEIN
from pmwed_slp._collection.collection import Collection, load, only
from pmwed_slp._collection.digests import digests_of
from pmwed_slp._collection.preparing import check_prepared, without_prepared
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.inputs import some_of
from pmwed_slp._records.layout import MADE, MEMORY
from pmwed_slp._store.atomic import check_destination, locked, replacing
from pmwed_slp._store.container import FORMAT_VERSION, damaged
from pmwed_slp._store.recognition import stated_checksum, stated_version

_Path = str | os.PathLike[str]
_Notify = Callable[[str], None]

_LEAST_TO_JUDGE = 50  # fewer letters say little about an alphabet


def _quiet(message: str) -> None:
    pass


def append(
    path: _Path,
    inputs: Sequence[_Path],
    notify: _Notify = _quiet,
    replace: str | None = None,
    **reading: Any,
) -> None:
    """Add the records of sequence files, in the index's alphabet. See `build_collection`."""
    from pmwed_slp._collection import removing
    from pmwed_slp._collection.building import build_collection  # only this needs the readers
    from pmwed_slp._collection.originals import warn_of_losses

    removing.check_replace(replace)
    with _changing(path, "append", notify) as old:
        new = build_collection(inputs, old.alphabet, notify=notify, **reading)
        _warn_if_other_alphabet(new, path, notify)
        warn_of_losses(new.records, reading.get("inform", notify))
        removed, before = removing.replaced(old.records, new.records, replace), old.records
        if removes := bool(removed.records.any() or removed.stretches.any()):
            old = removing.without(old, removed)
        remarks = list(removing.repeats(old.records, new.records))
        joined = Collection.merged([old, new])
        del old, new
        _save(joined, path, removes, remarks)
    removing.report_removal(before, removed, joined.records, notify, notify)
    for remark in remarks:
        notify(remark)


def remove(path: _Path, names: Sequence[str], notify: _Notify = _quiet) -> None:
    from pmwed_slp._collection import removing

    with _changing(path, "remove", notify) as old:
        removed, remarks = removing.named(old.records, names), list[str]()
        if removed.records.all():
            raise UsageError(f"that would leave no record in {path}. To be rid of all, delete it")
        _save(rest := removing.without(old, removed), path, True, remarks)
    removing.report_removal(old.records, removed, rest.records, notify, notify)
    for remark in remarks:
        notify(remark)


def _save(index: Collection, path: _Path, has_lost_records: bool, remarks: list[str]) -> None:
    """The prepared file goes first, so that no kill leaves removed letters in it."""
    remarks += _remarks_on_formats([path], path)
    with (
        without_prepared(os.fspath(path)) if has_lost_records else contextlib.nullcontext() as name
    ):
        index.save(path)
    if name:
        remarks.append(f"deleted {name}, which held the removed records. Prepare the index again")


@contextlib.contextmanager
def _changing(path: _Path, command: str, notify: _Notify) -> Iterator[Collection]:
    if os.path.exists(path) and not os.path.isfile(path):
        raise UsageError(
            f"{path} is not a regular file. Give {command} the index that it is to change"
        )
    stated_checksum(os.fspath(path))  # a missing index is a fault of reading, not of locking
    with locked(path, _waiting(path, notify)):
        check_destination(path, overwrite=True)
        yield load(path, use_prepared=False)


def merge(
    paths: Sequence[_Path],
    output: _Path,
    force: bool,
    notify: _Notify = _quiet,
    names: Iterable[str] | None = None,
) -> None:
    """Write the records of several indexes, in order, to one. It may be one of them."""
    waiting = _waiting(output, notify)
    is_input = os.path.realpath(output) in map(os.path.realpath, paths)
    lock = locked(output, waiting) if is_input else contextlib.nullcontext()
    with lock, replacing(output, force, waiting) as stream:
        only(load(list(paths), use_prepared=False), names).write(stream)
        remarks = _remarks_on_formats(paths, output)
    for remark in remarks:
        notify(remark)


def check(
    path: _Path,
    notify: _Notify = _quiet,
    names: Iterable[str] | None = None,
    threads: int = 1,
    inform: _Notify = _quiet,
) -> None:
    """Raise DataError unless checksum, structure, parse and the digests are right.

    `names` limit the records and files whose digests are compared. `inform` is told which files
    cannot come back byte for byte.
    """
    from pmwed_slp._collection.originals import warn_of_losses, wrong_files

    whole = load(path, use_prepared=False)
    whole.check_parse()
    index = only(whole, names)
    columns = index.records.columns
    found = digests_of(*index.readable())
    wrong = np.flatnonzero((found != columns.digests) & (columns.forms != MADE))
    if len(wrong):
        ids = some_of([repr(index.records.ids[number]) for number in wrong])
        raise damaged(path, f"the letters of {ids} are not those that were read")
    if files := wrong_files(index, threads):
        records = index.records
        shown = some_of([repr(records.paths[at] or records.stretch_samples[at]) for at in files])
        raise damaged(path, f"the bytes of {shown} are not those that were read")
    if (columns.forms < MEMORY).any() or any(index.records.paths):  # some came from files
        warn_of_losses(index.records, inform)
    check_prepared(os.fspath(path), whole, notify)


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
