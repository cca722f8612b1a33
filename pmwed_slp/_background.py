"""Starting threads where the system may refuse them, under a limit on processes or on memory.

Threads only save time, so whoever is refused one does the work itself.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pmwed_slp._threads import import_with_fork_lock

if TYPE_CHECKING:
    from concurrent.futures import Future

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def start_thread(work: Callable[[], object], name: str) -> threading.Thread | None:
    """Run `work` on a daemon thread. Return None if the system refuses one."""
    thread = threading.Thread(target=work, name=name, daemon=True)
    try:
        thread.start()
    except RuntimeError:
        return None
    return thread


class ThreadPool:
    """A ThreadPoolExecutor whose `submit` runs a job itself if no thread can be started."""

    def __init__(self, threads: int, name: str) -> None:
        from concurrent import futures  # a short search needs no pool

        import_with_fork_lock("concurrent.futures.thread")
        self._new_future = futures.Future
        self._executor = futures.ThreadPoolExecutor(threads, name)
        # The executor keeps a task even if it fails to start a thread for it. So its tasks only
        # take the next job from here, and no job can run twice.
        self._jobs: deque[tuple[Future[Any], Callable[[], Any]]] = deque()

    def submit(self, work: Callable[..., _Result], *arguments: Any) -> "Future[_Result]":
        future: Future[_Result] = self._new_future()
        self._jobs.append((future, lambda: work(*arguments)))
        try:
            self._executor.submit(self._run_next)
        except RuntimeError:
            self._run_next()
        return future

    def close(self) -> None:
        """Drop the jobs that have not begun, and do not wait for the others."""
        self._jobs.clear()
        self._executor.shutdown(wait=False, cancel_futures=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run_next(self) -> None:
        try:
            future, work = self._jobs.popleft()
        except IndexError:
            return
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
            if not isinstance(error, Exception):  # Ctrl-C must not wait until the result is read
                raise


def in_order(
    work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Iterator[_Result]:
    """Yield the results in order, with only a few held ahead of the reader."""
    if threads == 1 or (isinstance(items, Sized) and len(items) <= 1):
        yield from map(work, items)
        return
    pool = ThreadPool(threads, "pmwed-slp")
    pending: deque[Future[_Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.close()
