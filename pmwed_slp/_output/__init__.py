"""Writers: hits as lines of text, and the assay report."""

from collections.abc import Callable

Write = Callable[[bytes | memoryview], object]
