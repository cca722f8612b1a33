"""Threads for one search. Results come in order, and only a few are held ahead of the reader."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from pmwed_slp._background import in_order

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Workers(NamedTuple):
    threads: int

    def split(self, count: int, most: int) -> list[range]:
        """Cut range(count) into parts of at most `most`, and into enough to keep threads busy."""
        parts = 1 if self.threads == 1 else 4 * self.threads
        size = max(1, min(most, -(-count // parts)))
        return [range(start, min(start + size, count)) for start in range(0, count, size)]

    def map(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
        return in_order(work, items, self.threads)


ALONE = Workers(1)
