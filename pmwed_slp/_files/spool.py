"""A temporary buffer that spills to disk."""

import tempfile
import weakref
from typing import NamedTuple

from pmwed_slp._errors import FileError
from pmwed_slp._files.streams import CHUNK_SIZE, Chunks

_IN_MEMORY = 16 << 20


class Span(NamedTuple):
    start: int
    end: int


class Spool:
    def __init__(self, in_memory: int | None = None) -> None:
        self.file = tempfile.SpooledTemporaryFile(in_memory or _IN_MEMORY)
        self.size = 0
        weakref.finalize(self, self.file.close)

    def add(self, chunks: Chunks) -> Span:
        start = self.size
        for chunk in chunks:
            try:
                self.file.seek(self.size)
                self.size += self.file.write(chunk)
                self.file.flush()
            except OSError as error:
                raise FileError(
                    f"cannot write a temporary file: {error.strerror}; "
                    "set TMPDIR to a folder with free space"
                ) from None
        return Span(start, self.size)

    def chunks(self, span: Span, size: int = CHUNK_SIZE) -> Chunks:
        """Reads of several spans may be interleaved."""
        for start in range(span.start, span.end, size):
            self.file.seek(start)
            yield self.file.read(min(size, span.end - start))
