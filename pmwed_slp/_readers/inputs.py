"""One file to be read: on disk, on a pipe or in an archive."""

import os
from collections.abc import Callable
from typing import NamedTuple

from pmwed_slp._files.streams import Chunks, shown_name
from pmwed_slp._readers import formats
from pmwed_slp._readers.grammars import repair

_OWN_SUFFIXES = {
    "genbank": ".gb .gbk .gbff .gbf .genbank .gp .gpff .genpept .ape .ddbj .flat".split(),
    "embl": ".embl .emb .em .ebl .dat .swiss .sp".split(),
    "2bit": [".2bit"],
    "gfa": [".gfa", ".gfa1", ".rgfa"],
}


class Place(NamedTuple):
    """What another process needs to find an input."""

    path: str
    member: int | None  # its number, if the path is an archive's


class Input(NamedTuple):
    path: str  # a member's goes through its archive, as if that were a folder
    format: str  # one of FORMATS, or "blank"
    size: int | None  # as stored; None for a pipe
    chunks: Callable[[], Chunks]
    in_archive: Place | None = None
    on_read: Callable[[int], None] = lambda count: None  # for a reader that goes past `chunks`

    @property
    def name(self) -> str:
        return shown_name(self.path)

    @property
    def is_on_disk(self) -> bool:
        return self.size is not None and self.in_archive is None

    @property
    def place(self) -> Place:
        path, member = self.in_archive or (self.path, None)
        return Place(os.path.join(os.getcwd(), path), member)

    @property
    def sample(self) -> str:
        is_pair = self.format in repair.FORMATS
        sample = formats.sample_of(repair.stem_of(self.path) if is_pair else self.path)
        stem, suffix = os.path.splitext(sample)
        is_any_format = self.format == "raw" and suffix[1:].isalpha() and len(suffix) <= 5
        is_own_format = suffix.lower() in _OWN_SUFFIXES.get(self.format, ())
        return stem if is_any_format or is_own_format else sample

    @property
    def record_name(self) -> str:
        """Name the one record of a file without headers. An id would end at white space."""
        return "_".join(self.sample.split())


def some_of(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")
