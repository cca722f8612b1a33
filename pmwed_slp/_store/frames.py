"""Compression of one frame of a column, by the codec that is worth its time.

LZMA2 is the smallest but slow, so only small frames try it. A frame never decompresses to more
than the size stated beside it, which the container has bounded.
"""

import contextlib
import lzma
from collections.abc import Iterator
from typing import NamedTuple

import zstandard

FRAME_SIZE = 8 << 20
PLAIN, ZSTD, LZMA2 = range(3)

_LZMA_UP_TO = 1 << 20
_LEAST_SAVING = 0.05  # less is not worth decompressing; the bases of a mammal gain 4%
_PENALTIES = {PLAIN: 1, ZSTD: 1, LZMA2: 1.02}  # on sizes, for being slow to read


class Frame(NamedTuple):
    codec: int
    size: int  # when decompressed
    stored: bytes


def is_frame(value: object) -> bool:
    return (
        isinstance(value, list)
        and [type(field) for field in value] == [int, int, bytes]
        and value[0] in (PLAIN, ZSTD, LZMA2)
        and 0 < value[1] <= FRAME_SIZE
    )


@contextlib.contextmanager
def _raising_memory_error() -> Iterator[None]:
    """zstandard has one class for all errors, so only the message shows a lack of memory."""
    try:
        yield
    except zstandard.ZstdError as error:
        if "allocation error" in str(error).lower():
            raise MemoryError from None
        raise


@_raising_memory_error()
def compress(data: bytes) -> Frame:
    stored = {PLAIN: data}
    quick = zstandard.compress(data, 1)
    if len(data) <= _LZMA_UP_TO:
        filters = [{**_lzma_filter(len(data)), "preset": 2, "lc": 2, "pb": 0}]
        stored |= {ZSTD: quick, LZMA2: lzma.compress(data, lzma.FORMAT_RAW, filters=filters)}
    elif len(quick) < len(data) * (1 - _LEAST_SAVING):
        stored[ZSTD] = min(quick, zstandard.compress(data, 7), key=len)
    codec = min(stored, key=lambda codec: len(stored[codec]) * _PENALTIES[codec])
    return Frame(codec, len(data), stored[codec])


def decompress(frame: Frame) -> bytes:
    """Return a frame's bytes, or raise ValueError with the cause."""
    try:
        data = _DECODERS[frame.codec](frame)
    except (lzma.LZMAError, zstandard.ZstdError):
        raise ValueError("a frame does not decompress") from None
    if data is None or len(data) != frame.size:
        raise ValueError("a frame does not have its stated size")
    return data


def _lzma_filter(size: int) -> dict[str, int]:
    return {"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}


@_raising_memory_error()
def _from_zstd(frame: Frame) -> bytes | None:
    # zstandard allocates whatever size its header claims.
    if zstandard.frame_content_size(frame.stored) != frame.size:
        return None
    return zstandard.ZstdDecompressor().decompress(frame.stored, allow_extra_data=False)


def _from_lzma(frame: Frame) -> bytes | None:
    decoder = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[_lzma_filter(frame.size)])
    data = decoder.decompress(frame.stored, max_length=frame.size + 1)
    return data if decoder.eof and not decoder.unused_data else None


_DECODERS = {PLAIN: lambda frame: frame.stored, ZSTD: _from_zstd, LZMA2: _from_lzma}
