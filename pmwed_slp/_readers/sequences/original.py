"""What is noted of a file while it is read, so that it can be written back."""

import os

import numpy as np

from pmwed_slp._files.checksums import crc32
from pmwed_slp._files.streams import Chunks
from pmwed_slp._readers.formats import is_named_compressed
from pmwed_slp._readers.inputs import Input
from pmwed_slp._records import files
from pmwed_slp._records.files import Files
from pmwed_slp._records.lines import Lines


class Original:
    """Read the file through `watched`. The reader of FASTA fills in the other attributes."""

    def __init__(self, item: Input) -> None:
        self.watched = item._replace(chunks=self._chunks)
        self.encoding: str | None = None
        self.lead = b""
        self.lines: Lines | None = None
        self.lacks_header = self.lost_gaps = False
        self._item, self._size, self._digest = item, 0, 0

    @property
    def is_exact(self) -> bool:
        return self._item.format in ("fasta", "raw", "blank") and not self.lost_gaps

    @property
    def was_unpacked(self) -> bool:
        """Tell whether it was compressed, though its name does not say so."""
        is_changed = self._item.size not in (None, self._size)
        return self.is_exact and is_changed and not is_named_compressed(self._item.path)

    def columns(self) -> Files:
        path = os.fsencode(self._item.kept_path) + b"\0"
        if not self.is_exact:
            flags = files.GAPLESS if self.lost_gaps else 0
            return Files.unknown(1)._replace(paths=path, file_flags=np.array([flags]))
        flags = files.EXACT | files.HEADERLESS * self.lacks_header
        flags |= files.UNPACKED * self.was_unpacked | files.AS_STORED * self._item.is_damaged
        numbers = flags, files.ENCODINGS.index(self.encoding), 1 + self._digest, len(self.lead)
        flag_column, encodings, digests, lead_sizes = np.array(numbers).reshape(4, 1)
        return Files(path, flag_column, encodings, digests, lead_sizes, self.lead)

    def _chunks(self) -> Chunks:
        for chunk in self._item.chunks():
            self._size += len(chunk)
            self._digest = crc32(chunk, self._digest)
            yield chunk
