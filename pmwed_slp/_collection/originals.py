"""The files that an index was made from: their bytes, and the digests that prove them."""

import codecs
import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from pmwed_slp._arrays import Bools
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.spelling import AS_READ, BARE, Speller
from pmwed_slp._files.checksums import crc32
from pmwed_slp._files.text import without_first
from pmwed_slp._readers.formats import without_compression
from pmwed_slp._readers.inputs import some_of
from pmwed_slp._records import Records
from pmwed_slp._records.files import (
    AS_STORED,
    ENCODINGS,
    EXACT,
    GAPLESS,
    HEADERLESS,
    NO_DIGEST,
    UNPACKED,
)
from pmwed_slp._records.layout import FASTA, RAW
from pmwed_slp._records.listing import File, files_of
from pmwed_slp._records.ragged import starts_of

_DIFFERENCES = {
    "part": "only the chosen records of {files} are written",
    "gaps": "the alignment gaps and line breaks of {files} were not kept, due to --drop-gaps",
    "unpacked": "the compression of {files} was not kept, though the name does not show it",
    "format": "the format of {files} was not kept: only the records' headers and letters were",
    "no path": "the index has only the headers and letters of {files}",
}


class Originals:
    """A file is known by the number of its stretch of records."""

    def __init__(self, collection: Collection, threads: int = 1) -> None:
        self.speller, self._threads = Speller(collection), threads
        self._records, self._files = collection.records, collection.records.columns.files
        self._firsts = starts_of(self._records.columns.sample_sizes).tolist()
        self._lead_starts = starts_of(self._files.lead_sizes).tolist()

    def records_of(self, file: int) -> range:
        return range(self._firsts[file], self._firsts[file + 1])

    def chunks(self, file: int) -> Iterator[bytes | memoryview]:
        """Yield the bytes of a file whose flags have EXACT."""
        records, text = self.records_of(file), iter(list[bytes | memoryview]())
        if records:
            style = BARE if self._records.forms[records.start] == RAW else AS_READ
            text = self.speller.chunks(self.speller.whole(records, style), self._threads)
            if self._files.file_flags[file] & HEADERLESS:
                header_line = b">%b\n" % self._records.header(records.start)
                text = without_first(map(bytes, text), len(header_line))
        lead = self._files.leads[self._lead_starts[file] : self._lead_starts[file + 1]]
        text = itertools.chain([lead], text)
        if encoding := ENCODINGS[self._files.encodings[file]]:
            decoded = codecs.iterdecode(map(bytes, text), "utf-8", "replace")
            return codecs.iterencode(decoded, encoding)
        return text

    def digest(self, file: int) -> int:
        """Return what the column of digests should hold."""
        digest = 0
        for chunk in self.chunks(file):
            digest = crc32(chunk, digest)
        return 1 + digest


def wrong_files(collection: Collection, threads: int = 1) -> list[int]:
    """Return the files that do not come back as they were read."""
    digests = collection.records.columns.files.file_digests
    if not (known := np.flatnonzero(digests != NO_DIGEST).tolist()):
        return []
    originals = Originals(collection, threads)
    return [file for file in known if originals.digest(file) != digests[file]]


def differences(records: Records, opening: str = "not byte for byte") -> Iterator[str]:
    """Say which files do not come back byte for byte, and why."""
    flags, is_part = records.columns.files.file_flags.tolist(), lacking_digests(records)
    topics = defaultdict[str, list[str]](list)
    for file in files_of(records):
        first, name = file.stretches[0], file.path or f"the sample {file.sample}"
        if flags[first] & GAPLESS:
            topics["gaps"].append(name)
        elif len(file.stretches) > 1 or not flags[first] & EXACT:
            topics["format" if file.path else "no path"].append(name)
        elif is_part[first]:
            topics["part"].append(name)
        elif flags[first] & UNPACKED:
            topics["unpacked"].append(name)
    for topic, names in topics.items():
        yield f"{opening}: {_DIFFERENCES[topic].format(files=some_of(names))}"


def written_name(records: Records, file: File) -> str:
    """Return the path under which `extract --to` writes a file."""
    if not file.path:
        return f"{file.sample}.fa"
    is_stored = records.columns.files.file_flags[file.stretches[0]] & AS_STORED
    return file.path if is_stored else without_compression(file.path)


def warn_of_losses(records: Records, inform: Callable[[str], None]) -> None:
    """Tell whoever is about to delete the files which of them the index cannot replace."""
    if not (records.columns.files.file_flags & (EXACT | UNPACKED) == EXACT).all():
        for remark in differences(records, "`extract --to` cannot give every file back as it was"):
            inform(remark)
    names = Counter(written_name(records, file) for file in files_of(records))
    if shared := [name for name, count in names.items() if count > 1]:
        inform(
            f"several files would get one name, so `extract --to` can write them only one at a "
            f"time, chosen with --only: {some_of(shared)}"
        )


def lacking_digests(records: Records) -> Bools:
    """Mark the FASTA files that have lost some of their records, and with them their digest."""
    files, is_fasta = records.columns.files, records.counts_by_stretch(records.forms == FASTA) > 0
    return is_fasta & (files.file_flags & EXACT > 0) & (files.file_digests == NO_DIGEST)


def with_digests(collection: Collection) -> Records:
    """Return the records with a digest for what is left of each such file."""
    columns, lacking = collection.records.columns, lacking_digests(collection.records)
    digests = columns.files.file_digests.copy()
    if lacking.any():
        originals = Originals(collection)
        digests[lacking] = [originals.digest(file) for file in np.flatnonzero(lacking).tolist()]
    return Records(columns._replace(files=columns.files._replace(file_digests=digests)))
