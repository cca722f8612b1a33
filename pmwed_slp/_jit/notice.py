"""A hook that tells the user why a first run is slow. It can be set without importing numba."""

from collections.abc import Callable

_listeners: list[Callable[[], None]] = []


def before_first_compilation(listener: Callable[[], None]) -> None:
    """Call `listener` once, when a kernel is about to be compiled rather than loaded."""
    _listeners.append(listener)


def announce_compilation() -> None:
    while _listeners:
        _listeners.pop()()
