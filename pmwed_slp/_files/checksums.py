"""CRC-32, by the quickest library at hand."""

try:  # the same CRC-32, twenty times as fast; xopen brings it on the common processors
    from zlib_ng.zlib_ng import crc32
except ImportError:
    from zlib import crc32  # type: ignore

__all__ = ["crc32"]
