"""Buffers of unknown size: a kernel says that one is full, and Python retries with more room."""

from collections.abc import Callable
from typing import TypeVar

from pmwed_slp._jit.decorators import inline_step

_Result = TypeVar("_Result")


class OutOfRoom(Exception):
    """A kernel's buffer is full. It never reaches a user."""


@inline_step
def need_room(needed: int, size: int) -> None:
    if needed > size:
        raise OutOfRoom


def with_room(attempt: Callable[[int], _Result], room: int) -> _Result:
    """Call `attempt(room)` with more and more room until it fits. Untouched memory is free."""
    while True:
        try:
            return attempt(room)
        except OutOfRoom:
            room *= 4
