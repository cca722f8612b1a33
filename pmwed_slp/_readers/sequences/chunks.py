"""What every format's reader yields: chunks of bounded size, however long or short the records."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints

GAPS = b"-."
WIDTH = 60  # of the FASTA that `extract` makes of other formats


class ParsedChunk(NamedTuple):
    """Letters as they were spelled, with `ends` as in `Letters`."""

    letters: Bytes
    ends: Ints
    headers: bytes  # continues those of the earlier chunks; each ends in a newline
    widths: Ints  # one for each of `ends`

    def without_gaps(self) -> "ParsedChunk":
        is_gap = (self.letters == GAPS[0]) | (self.letters == GAPS[1])
        gaps_before = np.searchsorted(np.flatnonzero(is_gap), self.ends)
        return self._replace(letters=self.letters[~is_gap], ends=self.ends - gaps_before)


class Record(NamedTuple):
    header: bytes
    parts: Iterable[bytes | memoryview]  # of its letters; read them before the next record


def chunks_of(records: Iterable[Record], size: int) -> Iterator[ParsedChunk]:
    letters, headers, ends = bytearray(), bytearray(), list[int]()

    def take_chunk() -> ParsedChunk:
        nonlocal letters, headers, ends
        columns = np.frombuffer(letters, np.uint8), np.array(ends, np.int64)
        chunk = ParsedChunk(*columns, bytes(headers), np.full(len(ends), WIDTH, np.int64))
        letters, headers, ends = bytearray(), bytearray(), []
        return chunk

    for header, parts in records:
        headers += header + b"\n"
        for part in parts:
            rest = memoryview(part)
            while len(rest) >= (free := size - len(letters)):
                letters += rest[:free]
                rest = rest[free:]
                yield take_chunk()
            letters += rest
        ends.append(len(letters))
        if len(headers) >= size:
            yield take_chunk()
    yield take_chunk()
