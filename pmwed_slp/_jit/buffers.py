"""Buffers of unknown size: a kernel says that one is full, and Python retries with larger ones."""

from collections.abc import Callable
from typing import TypeVar

from pmwed_slp._jit.decorators import inline_step

_Result = TypeVar("_Result")


class BufferFull(Exception):
    """A kernel's buffer is full. It never reaches a user."""


@inline_step
def need_capacity(needed: int, size: int) -> None:
    if needed > size:
        raise BufferFull


def with_growing_buffers(attempt: Callable[[int], _Result], capacity: int) -> _Result:
    """Call `attempt(capacity)` with a larger capacity until it fits. Untouched memory is free."""
    while True:
        try:
            return attempt(capacity)
        except BufferFull:
            capacity *= 4
