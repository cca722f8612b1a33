"""Writing the files of an index back into a folder. What is not as it was read gets a remark."""

import os
from collections.abc import Callable, Iterator

import numpy as np

from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.extracting import are_bare
from pmwed_slp._collection.originals import Originals, differences, written_name
from pmwed_slp._collection.spelling import BARE, WRAPPED
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._files.checksums import crc32
from pmwed_slp._records.files import EXACT, NO_DIGEST
from pmwed_slp._records.layout import RAW
from pmwed_slp._records.listing import File, files_of
from pmwed_slp._store.folders import FolderWriter, check_paths


def restore(
    collection: Collection,
    folder: str,
    force: bool,
    notify: Callable[[str], None],
    threads: int = 1,
) -> int:
    """Return the number of files."""
    restorer, files = _Restorer(collection, threads), files_of(collection.records)
    names = [restorer.name_of(file) for file in files]
    check_paths(folder, names, force)
    _check_room(folder, sum(file.letters for file in files))
    with FolderWriter(folder, force) as writer:
        for file, name in zip(files, names, strict=True):
            writer.write(name, restorer.chunks(file, name))
    for remark in differences(collection.records):
        notify(remark)
    return len(files)


class _Restorer:
    def __init__(self, collection: Collection, threads: int) -> None:
        self._collection, self._threads = collection, threads
        self._originals = Originals(collection, threads)
        self._files = collection.records.columns.files

    def name_of(self, file: File) -> str:
        records = self._collection.records
        if not file.path and file.records > 1 and (records.forms[self._records(file)] == RAW).any():
            raise DataError(
                f"several raw files would be written as {file.sample}.fa, since the index has no "
                "paths for them, so nothing was written. Choose one with --only"
            )
        return written_name(records, file)

    def chunks(self, file: File, name: str) -> Iterator[bytes | memoryview]:
        first, speller = file.stretches[0], self._originals.speller
        if len(file.stretches) == 1 and self._files.file_flags[first] & EXACT:
            return self._proven(first, name)
        is_bare = file.records == 1 and are_bare(self._collection, self._records(file))
        stretches = [
            speller.whole(self._originals.records_of(number), BARE if is_bare else WRAPPED)
            for number in file.stretches
        ]
        return speller.chunks(np.concatenate(stretches), self._threads)

    def _records(self, file: File) -> list[int]:
        return [record for at in file.stretches for record in self._originals.records_of(at)]

    def _proven(self, file: int, name: str) -> Iterator[bytes | memoryview]:
        digest, expected = 0, self._files.file_digests[file]
        records = self._originals.records_of(file)
        is_text = self._collection.alphabet.is_text
        if is_text and len(records) == 1 and self._collection.records.forms[records.start] == RAW:
            expected = 1 + int(self._collection.records.columns.digests[records.start])
        for chunk in self._originals.chunks(file):
            digest = crc32(chunk, digest)
            yield chunk
        if expected not in (NO_DIGEST, 1 + digest):
            raise DataError(
                f"{name!r} does not come back as it was read, so the index is damaged. "
                "Restore the index from a copy, or print the records with `pmwed-slp extract`"
            )


def _check_room(folder: str, letters: int) -> None:
    """A grammar of a few bytes can spell more than any disk holds."""
    place = os.path.abspath(folder)
    while not os.path.exists(place):
        place = os.path.dirname(place)
    disk = os.statvfs(place)
    if 0 < disk.f_blocks * disk.f_frsize < letters:
        raise LimitError(
            f"the files have {letters:,} letters, which is more than the disk of {folder} holds, "
            "so nothing was written. Choose some with --only"
        )
