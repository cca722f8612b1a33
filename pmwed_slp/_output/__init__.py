"""Writers: hits and assessments as lines of text, and as pictures."""

from collections.abc import Callable

Write = Callable[[bytes | memoryview], object]
Writers = dict[str, Callable[[Write], None]]  # of one result, by format
