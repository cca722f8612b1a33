"""One file to be read: on disk, on a pipe or in an archive."""

import functools
import os
from collections.abc import Callable
from typing import NamedTuple

from pmwed_slp._files.streams import CHUNK_SIZE, Chunks, shown_name
from pmwed_slp._readers import formats
from pmwed_slp._readers.grammars import repair

_OWN_SUFFIXES = {
    "genbank": ".gb .gbk .gbff .gbf .genbank .gp .gpff .genpept .ape .ddbj .flat".split(),
    "embl": ".embl .emb .em .ebl .dat .swiss .sp".split(),
    "gff": [".gff", ".gff3"],
    "2bit": [".2bit"],
    "gfa": [".gfa", ".gfa1", ".rgfa"],
}


class MemberPlace(NamedTuple):
    archive: str
    number: int
    keeps_damaged: bool  # the numbers depend on whether damaged members are taken as stored


# What another process needs, besides the path, to read an input as it was judged here: the rest
# of its MemberPlace, its format, whether it is damaged, its kept path, and what names its sample.
Judgement = tuple[tuple[int, bool] | None, str, bool, str, str]


class Input(NamedTuple):
    path: str  # a member's goes through its archive, as if that were a folder
    format: str  # of a sequence file or a grammar, or "blank"
    size: int | None  # as stored; None for a pipe
    chunks: Callable[[], Chunks]
    in_archive: MemberPlace | None = None
    on_read: Callable[[int], None] = lambda count: None  # progress, if the file is mapped instead
    is_damaged: bool = False  # it does not unpack, so `chunks` gives its bytes as stored
    chunk_size: int = CHUNK_SIZE  # the most letters that a reader should spell out at once
    kept_path: str = ""  # as an index keeps it; a pipe has none
    names: str = "file"  # what names its sample: the "file", its "folder" or its "path"

    @property
    def name(self) -> str:
        return shown_name(self.path)

    @property
    def is_on_disk(self) -> bool:
        return self.size is not None and self.in_archive is None

    @property
    def place(self) -> tuple[str, Judgement]:
        path, member = self.path, None
        if self.in_archive:
            path, member = self.in_archive.archive, self.in_archive[1:]
        judgement = member, self.format, self.is_damaged, self.kept_path, self.names
        return os.path.join(os.getcwd(), path), judgement

    @property
    def sample(self) -> str:
        if self.kept_path and self.names == "path":
            return self.kept_path
        if self.kept_path and self.names == "folder":
            if folder := os.path.basename(os.path.dirname(os.path.abspath(self.path))):
                return folder
        is_pair = self.format in repair.FORMATS
        sample = formats.sample_of(repair.stem_of(self.path) if is_pair else self.path)
        return _without_format_suffix(sample, self.format)

    @property
    def record_name(self) -> str:
        """Name the one record of a file without headers. An id would end at white space."""
        return "_".join(self.sample.split())


@functools.lru_cache(1 << 12)  # it is asked several times about each file, and names recur
def _without_format_suffix(sample: str, format: str) -> str:
    stem, suffix = os.path.splitext(sample)
    is_any_format = format == "raw" and suffix[1:].isalpha() and len(suffix) <= 5
    is_own_format = suffix.lower() in _OWN_SUFFIXES.get(format, ())
    return stem if is_any_format or is_own_format else sample


def some_of(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")
