"""What every format's reader yields: chunks of bounded size, however long or short the records."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._files.streams import CHUNK_SIZE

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
    blocks: Iterable[bytes | memoryview]  # used up before the next record is asked for


def chunks_of(records: Iterable[Record]) -> Iterator[ParsedChunk]:
    letters, headers, ends = bytearray(), bytearray(), list[int]()

    def parsed() -> ParsedChunk:
        nonlocal letters, headers, ends
        columns = np.frombuffer(letters, np.uint8), np.array(ends, np.int64)
        full = ParsedChunk(*columns, bytes(headers), np.full(len(ends), WIDTH, np.int64))
        letters, headers, ends = bytearray(), bytearray(), []
        return full

    for header, blocks in records:
        headers += header + b"\n"
        for whole in blocks:
            block = memoryview(whole)
            while len(block) >= (room := CHUNK_SIZE - len(letters)):
                letters += block[:room]
                block = block[room:]
                yield parsed()
            letters += block
        ends.append(len(letters))
        if len(headers) >= CHUNK_SIZE:
            yield parsed()
    yield parsed()
