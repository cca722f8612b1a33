"""The file that each stretch of records came from, and what restoring it needs besides the records.

A stretch is what one input gave. It has no record if the file was blank.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._records.ragged import chosen_ended, chosen_parts

# The flags and the numbers of the encodings are part of the index format.
EXACT = 1  # FASTA or a raw file, which comes back byte for byte
HEADERLESS = 2  # its first header was made from its name, and is not written back
GAPLESS = 4  # FASTA whose alignment gaps were dropped
UNPACKED = 8  # it was compressed, though its name does not say so
AS_STORED = 16  # it did not unpack, so its name keeps any compression suffix
SPLIT = 32  # one of the stretches of a grammar whose records have several samples
ALL_FLAGS = 63
ENCODINGS = (None, "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
NO_DIGEST = 0


class FileEntry(NamedTuple):
    path: bytes
    flags: int
    encoding: int
    digest: int
    lead: bytes


class Files(NamedTuple):
    """One entry per stretch."""

    paths: bytes  # each ends in NUL, and is empty if there was no path
    file_flags: Ints
    encodings: Ints
    file_digests: Ints  # 1 + the CRC-32 of the file's bytes, or NO_DIGEST
    lead_sizes: Ints
    leads: bytes  # the text before each file's first header

    @classmethod
    def unknown(cls, count: int) -> "Files":
        flags, encodings, digests, lead_sizes = np.zeros((4, count), np.int64)
        return cls(bytes(count), flags, encodings, digests, lead_sizes, b"")

    @classmethod
    def of(cls, entries: Sequence[FileEntry]) -> "Files":
        rows = [(it.flags, it.encoding, it.digest, len(it.lead)) for it in entries]
        flags, encodings, digests, lead_sizes = np.array(rows, np.int64).reshape(-1, 4).T.copy()
        paths = b"".join(it.path + b"\0" for it in entries)
        leads = b"".join(it.lead for it in entries)
        return cls(paths, flags, encodings, digests, lead_sizes, leads)

    def chosen(self, is_chosen: Bools) -> "Files":
        leads = chosen_parts(np.frombuffer(self.leads, np.uint8), self.lead_sizes, is_chosen)
        return Files(
            chosen_ended(self.paths, b"\0", is_chosen),
            self.file_flags[is_chosen],
            self.encodings[is_chosen],
            self.file_digests[is_chosen],
            self.lead_sizes[is_chosen],
            leads.tobytes(),
        )
