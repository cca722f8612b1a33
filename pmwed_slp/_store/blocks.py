"""Compression of one block of a column, by the codec that repays its time.

LZMA2 is the smallest but slow, so only small blocks try it. A block never decompresses to more
than the size stated beside it, which the container has bounded.
"""

import contextlib
import lzma
from collections.abc import Iterator
from typing import NamedTuple

import zstandard

BLOCK_SIZE = 8 << 20
PLAIN, ZSTD, LZMA2 = range(3)

_LZMA_UP_TO = 1 << 20
_LEAST_SAVING = 0.02


class Block(NamedTuple):
    codec: int
    size: int  # when decompressed
    stored: bytes


def is_block(value: object) -> bool:
    return (
        isinstance(value, list)
        and [type(field) for field in value] == [int, int, bytes]
        and value[0] in (PLAIN, ZSTD, LZMA2)
        and 0 < value[1] <= BLOCK_SIZE
    )


@contextlib.contextmanager
def _telling_memory() -> Iterator[None]:
    """zstandard has one class for all faults, so only the text tells a lack of memory."""
    try:
        yield
    except zstandard.ZstdError as error:
        if "allocation error" in str(error).lower():
            raise MemoryError from None
        raise


@_telling_memory()
def compress(data: bytes) -> Block:
    stored = {PLAIN: data}
    quick = zstandard.compress(data, 1)
    if len(data) <= _LZMA_UP_TO:
        filters = [{**_lzma_filter(len(data)), "preset": 2, "lc": 2, "pb": 0}]
        stored |= {ZSTD: quick, LZMA2: lzma.compress(data, lzma.FORMAT_RAW, filters=filters)}
    elif len(quick) < len(data) * (1 - _LEAST_SAVING):
        stored[ZSTD] = min(quick, zstandard.compress(data, 7), key=len)
    codec = min(stored, key=lambda codec: len(stored[codec]))
    return Block(codec, len(data), stored[codec])


def decompress(block: Block) -> bytes:
    """Return a block's bytes, or raise ValueError with the cause."""
    try:
        data = _DECODERS[block.codec](block)
    except (lzma.LZMAError, zstandard.ZstdError):
        raise ValueError("a block does not decompress") from None
    if data is None or len(data) != block.size:
        raise ValueError("a block does not have its stated size")
    return data


def _lzma_filter(size: int) -> dict[str, int]:
    return {"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}


@_telling_memory()
def _from_zstd(block: Block) -> bytes | None:
    # zstandard allocates whatever size the frame claims.
    if zstandard.frame_content_size(block.stored) != block.size:
        return None
    return zstandard.ZstdDecompressor().decompress(block.stored, allow_extra_data=False)


def _from_lzma(block: Block) -> bytes | None:
    decoder = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[_lzma_filter(block.size)])
    data = decoder.decompress(block.stored, max_length=block.size + 1)
    return data if decoder.eof and not decoder.unused_data else None


_DECODERS = {PLAIN: lambda block: block.stored, ZSTD: _from_zstd, LZMA2: _from_lzma}
