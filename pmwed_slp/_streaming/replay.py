"""Inputs that can be read a second time, though some are pipes.

A search starts on a guess of the alphabet, and takes every input for a sequence file. If either is
wrong it starts anew. Files are then opened again, and of pipes a copy has been kept, up to a limit.
"""

import contextlib
from collections.abc import Iterable, Iterator

from pmwed_slp._errors import FileError
from pmwed_slp._files.spool import Span, Spool
from pmwed_slp._files.streams import Chunks
from pmwed_slp._readers.inputs import Input

_IN_MEMORY = 1 << 22


class Replay:
    def __init__(self, inputs: Iterable[Input], most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._are_files, self._coming = isinstance(inputs, list), iter(inputs)
        self._seen: list[Input] = []
        self._spool: Spool | None = Spool(_IN_MEMORY)
        self._is_again, self._half_read = False, 0

    @property
    def is_possible(self) -> bool:
        return self._spool is not None and not self._half_read

    def __iter__(self) -> Iterator[Input]:
        """This may be called twice."""
        self._is_again = bool(self._seen)
        yield from list(self._seen)
        for item in self._coming:
            if not (self._are_files or item.is_on_disk):
                item = self._keeping(item)
            self._seen.append(item)
            yield item

    def _keeping(self, item: Input) -> Input:
        copy: Span | None = None

        def chunks() -> Chunks:
            nonlocal copy
            if self._is_again:
                yield from self._spool.chunks(copy) if self._spool and copy else item.chunks()
                return
            start = self._spool.size if self._spool else 0
            self._half_read += 1
            for chunk in item.chunks():
                self._keep(chunk)
                yield chunk
            self._half_read -= 1
            copy = Span(start, self._spool.size) if self._spool else None

        return item._replace(chunks=chunks)

    def _keep(self, chunk: bytes) -> None:
        if self._spool and self._spool.size + len(chunk) <= self._most_bytes:
            with contextlib.suppress(FileError):  # the copy is seldom needed
                self._spool.add(iter([chunk]))
                return
        self._spool = None
