"""A hook for when compiling begins, and a clock that leaves it out. This imports no NumPy."""

import contextlib
import time
from collections.abc import Callable, Iterator

_listeners: list[Callable[[], None]] = []
_seconds_compiling = 0.0


def before_first_compilation(listener: Callable[[], None]) -> None:
    """Call `listener` once, when a kernel is about to be compiled rather than loaded."""
    _listeners.append(listener)


def announce_compilation() -> None:
    while _listeners:
        _listeners.pop()()


def working_time() -> float:
    """Read a clock, in seconds, that leaves out the time taken to compile and link kernels."""
    return time.perf_counter() - _seconds_compiling


@contextlib.contextmanager
def excluded_from_working_time() -> Iterator[None]:
    global _seconds_compiling
    started = time.perf_counter()
    try:
        yield
    finally:
        _seconds_compiling += time.perf_counter() - started
