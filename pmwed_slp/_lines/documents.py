"""What grep asks of one text, be that a file or a record of an index."""

from collections.abc import Iterator
from typing import NamedTuple

from pmwed_slp._lines.long_lines import Content

# GNU grep reads so many bytes at a time, and calls a file binary from the first read with a NUL.
READ_SIZE = 96 << 10
NEVER = (1 << 63) - 1  # the position of the first NUL in a text that has none


class Context(NamedTuple):
    """How many lines to show around each that matches."""

    before: int = 0
    after: int = 0


class Lines(NamedTuple):
    """Some lines of one text, in order."""

    numbers: list[int]  # from 1
    contents: list[Content]
    are_matches: list[bool]  # the others are context
    are_binary: bool  # whether they end in the part that GNU grep would not print


class Document:
    """A file can be read only once, so ask it one question."""

    path: str

    def lines(self, context: Context) -> Iterator[Lines]:
        """Yield the lines that match, and their context. No batch is empty."""
        raise NotImplementedError

    def has_match(self) -> bool:
        return any(True for _ in self.lines(Context()))

    def count(self, nul_ends_lines: bool) -> int:
        """Count the lines that match.

        With `nul_ends_lines`, count as GNU grep does in a binary file. But a match across a NUL
        is not lost: the result is never less than the plain count.
        """
        raise NotImplementedError


def binary_from(first_nul: int) -> int:
    return NEVER if first_nul == NEVER else first_nul - first_nul % READ_SIZE
