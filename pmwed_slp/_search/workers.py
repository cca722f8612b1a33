"""Threads for one search. Results come in order, and only a few are held ahead of the reader."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import NamedTuple, TypeVar

from pmwed_slp._background import ThreadPool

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
        if self.threads == 1 or (isinstance(items, Sized) and len(items) <= 1):
            yield from map(work, items)
            return
        from concurrent.futures import Future

        pool = ThreadPool(self.threads, "pmwed-slp")
        pending: deque[Future[_Result]] = deque()
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > 2 * self.threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.close()


ALONE = Workers(1)
