"""UCSC's 2bit: four bases a byte, with lists of the spans that are N or in lower case.

Numbers have 32 bits, in the byte order that the signature shows.

    file    signature, version, number of records, 0; then for each a name and an offset
    name    a byte of length, and the letters. In version 1 the offset has 64 bits.
    record  length; count, starts and sizes of the N spans; the same of the case spans; 0; bases

A plain file is mapped. Any other is streamed, for which its records must lie in their order.
"""

import contextlib
import io
import itertools
import mmap
from collections.abc import Iterator
from typing import Literal, NamedTuple, NoReturn

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, UInt32s
from pmwed_slp._errors import DataError
from pmwed_slp._files.streams import CHUNK_SIZE, ForwardFile
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.sequences.chunks import Record

_ORDERS: dict[bytes, Literal["little", "big"]] = {
    b"\x43\x27\x41\x1a": "little",
    b"\x1a\x41\x27\x43": "big",
}
_FOUR_BASES = np.frombuffer(bytes(itertools.chain(*itertools.product(b"TCAG", repeat=4))), "u4")
_N, _LOWER = ord("N"), 32
_NO_SPANS = np.empty(0, np.int64)


class _Spans(NamedTuple):
    """Ascending in both columns, so that those in a range can be found by bisection."""

    starts: Ints
    ends: Ints

    def paint(self, letters: Bytes, start: int, kept_bits: int, set_bits: int) -> None:
        if len(self.starts):
            first = int(self.ends.searchsorted(start))
            _paint(letters, start, self.starts[first:], self.ends[first:], kept_bits, set_bits)


def first_name(head: bytes) -> bytes:
    return head[17 : 17 + sum(head[16:17])]


def twobit_records(item: Input) -> Iterator[Record]:
    with _mapped(item) or contextlib.nullcontext(ForwardFile(item.chunks())) as file:
        yield from _Reader(item, file).records()


def _mapped(item: Input) -> mmap.mmap | None:
    if item.is_on_disk:
        # If mapping fails, streaming either works or gives a better message.
        with contextlib.suppress(OSError, ValueError), open(item.path, "rb") as file:
            if file.read(4) in _ORDERS:
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return None


class _Reader:
    def __init__(self, item: Input, file: mmap.mmap | ForwardFile) -> None:
        self._item, self._file, self._unreported = item, file, 0
        if (order := _ORDERS.get(file.read(4))) is None:
            raise DataError(f"{item.name} lacks the signature of 2bit; leave out --format")
        self._order = order

    def records(self) -> Iterator[Record]:
        version, count, _ = self._number(), self._number(), self._number()
        if version > 1:
            raise DataError(
                f"{self._item.name} is 2bit of version {version}, and only 0 and 1 are read; "
                "use `twoBitToFa`"
            )
        index = [(self._read(self._number(1)), self._number(4 << version)) for _ in range(count)]
        index_end = self._file.tell()
        for name, offset in index:
            if b"\n" in name or b"\r" in name or offset < index_end:
                self._fail("damaged: its list of records is wrong")
            yield Record(name, self._letters(offset))
        self._release_pages()
        while isinstance(self._file, ForwardFile) and self._file.read(CHUNK_SIZE):
            pass  # a compressor's checksum is at the end

    def _letters(self, offset: int) -> Iterator[memoryview]:
        try:
            self._file.seek(offset)
        except io.UnsupportedOperation:
            raise DataError(
                f"the records of {self._item.name} do not lie in their order, so it cannot be "
                "streamed; give it as a plain file"
            ) from None
        except (ValueError, OverflowError):
            self._fail("cut off")
        length = self._number()
        unknown, lower, _ = self._spans(length), self._spans(length), self._number()
        step = self._item.chunk_size // 4 * 4
        for start in range(0, length, step):
            count = min(step, length - start)
            packed = np.frombuffer(self._read((count + 3) // 4), np.uint8)
            _unpack(packed, _FOUR_BASES, fours := np.empty(len(packed), np.uint32))
            letters = fours.view(np.uint8)[:count]
            unknown.paint(letters, start, 0, _N)
            lower.paint(letters, start, 255, _LOWER)
            yield letters.data

    def _spans(self, length: int) -> _Spans:
        if not (count := self._number()):
            return _Spans(_NO_SPANS, _NO_SPANS)
        numbers = np.frombuffer(self._read(8 * count), "<u4" if self._order == "little" else ">u4")
        starts, sizes = numbers.astype(np.int64).reshape(2, count)
        order = starts.argsort(kind="stable")
        ends = np.maximum.accumulate((starts + sizes)[order])
        if ends[-1] > length:
            self._fail("damaged: a stretch of N or of lower case leaves its record")
        return _Spans(np.maximum(starts[order], np.append(0, ends[:-1])), ends)

    def _number(self, size: int = 4) -> int:
        return int.from_bytes(self._read(size), self._order)

    def _read(self, size: int) -> bytes:
        if len(data := self._file.read(size)) < size:
            self._fail("cut off")
        self._unreported += size
        if self._unreported >= CHUNK_SIZE:
            self._release_pages()
        return data

    def _release_pages(self) -> None:
        """Pages that were read would otherwise count as this process's memory."""
        if isinstance(self._file, mmap.mmap):
            self._file.madvise(mmap.MADV_DONTNEED)
            self._item.on_read(self._unreported)
        self._unreported = 0

    def _fail(self, fault: str) -> NoReturn:
        raise DataError(f"{self._item.name} is {fault}; fetch or copy it again")


@kernel
def _unpack(packed: Bytes, four_bases: UInt32s, fours: UInt32s) -> None:
    for at, byte in enumerate(packed):
        fours[at] = four_bases[byte]


@kernel
def _paint(
    letters: Bytes, start: int, starts: Ints, ends: Ints, kept_bits: int, set_bits: int
) -> None:
    for span in range(len(starts)):
        if starts[span] >= start + len(letters):
            return
        painted = letters[max(starts[span] - start, 0) : ends[span] - start]
        for at in range(len(painted)):
            painted[at] = painted[at] & kept_bits | set_bits
