"""What is noted of a file while it is read, so that it can be written back."""

import os

from pmwed_slp._files.checksums import crc32
from pmwed_slp._files.streams import Chunks
from pmwed_slp._readers.formats import is_named_compressed
from pmwed_slp._readers.inputs import Input
from pmwed_slp._records import files
from pmwed_slp._records.files import FileEntry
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

    def entry(self) -> FileEntry:
        path = os.fsencode(self._item.kept_path)
        if not self.is_exact:
            return FileEntry(path, files.GAPLESS if self.lost_gaps else 0, 0, files.NO_DIGEST, b"")
        flags = files.EXACT | files.HEADERLESS * self.lacks_header
        flags |= files.UNPACKED * self.was_unpacked | files.AS_STORED * self._item.is_damaged
        encoding = files.ENCODINGS.index(self.encoding)
        return FileEntry(path, flags, encoding, 1 + self._digest, self.lead)

    def _chunks(self) -> Chunks:
        for chunk in self._item.chunks():
            self._size += len(chunk)
            self._digest = crc32(chunk, self._digest)
            yield chunk
