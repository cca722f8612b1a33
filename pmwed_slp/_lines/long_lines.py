"""A line too long to hold. It stays in a grammar or a temporary file, and is read in parts."""

from collections.abc import Iterator

LONGEST_HELD = 1 << 18  # bytes


class LongLine:
    def __init__(self, size: int, part_size: int) -> None:
        self.size, self.part_size = size, part_size

    def read(self, start: int, end: int) -> bytes:
        raise NotImplementedError

    def distinct_spans(self, reach: int) -> Iterator[tuple[int, int]]:
        """Yield ascending spans, so that a copy of any `reach` bytes of the line lies in one."""
        yield 0, self.size


Content = bytes | LongLine  # a line without its line feed


def size_of(line: Content) -> int:
    return len(line) if isinstance(line, bytes) else line.size


def parts_of(line: Content, start: int = 0, end: int | None = None) -> Iterator[bytes]:
    """Yield the bytes of line[start:end], some at a time."""
    if isinstance(line, bytes):
        yield line[start:end]
        return
    end = line.size if end is None else end
    for at in range(start, end, line.part_size):
        yield line.read(at, min(at + line.part_size, end))
