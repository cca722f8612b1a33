"""Building on several threads: records are dealt to *workers*, each with an arena of its own.

The parse depends only on the letters, so adopting the others' strings into the first worker's arena
gives what one builder would have made. Another is emptied whenever it grows large, which bounds
what is held twice. The caller's thread stays free to read, to report progress and to handle Ctrl-C.
"""

from collections import deque
from concurrent.futures import Future
from typing import Self

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._background import ThreadPool
from pmwed_slp._contents import Letters
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._threads import new_lock

MOST_WORKERS = 8  # about as many as one reader can supply
_WAITING_PER_WORKER = 4
_LONG_TURN = 16  # times the least turn


class _Worker:
    def __init__(self) -> None:
        self.arena = Arena()
        self.builder = StreamBuilder(self.arena)
        self.thread = ThreadPool(1, "pmwed-slp-build")
        self.waiting: deque[Future[None]] = deque()
        self.roots: list[Ints] = []  # in the first worker's arena
        self.records: list[range] = []  # their numbers among all


class ParallelBuilder:
    def __init__(self, threads: int, turn: int = 1 << 20, shared_symbols: int = 1 << 23) -> None:
        """A worker gets at least `turn` letters in a row.

        It is emptied above its part of `shared_symbols`. That should be rare, since it must then
        learn again all that the records have in common.
        """
        self._turn, self._worker_symbols = turn, shared_symbols // min(threads, MOST_WORKERS)
        self._is_threaded = threads > 1
        self._workers = [_Worker() for _ in range(min(threads, MOST_WORKERS))]
        self._worker = self._first = self._workers[0]
        self._first_arena_lock = new_lock()
        self._records = self._letters = self._turn_began = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.thread.close()

    @property
    def symbols(self) -> int:
        """About how many it holds. The workers may be behind."""
        return sum(len(worker.arena) for worker in self._workers)

    def feed(self, batch: Letters) -> None:
        letters, ends = batch
        if len(ends) and self._letters + ends[-1] - self._turn_began >= self._turn:
            self._give(Letters(letters[: ends[-1]], ends), ends_turn=True)
            self._worker, self._turn_began = self._next_worker(), self._letters
            batch = Letters(letters[ends[-1] :], ends[:0])
        self._give(batch, ends_turn=False)

    def finish(self) -> tuple[Arena, Ints]:
        """Return the arena, and the roots of all records in the order they were fed."""
        for worker in self._workers:
            while worker.waiting:
                worker.waiting.popleft().result()
        roots = np.empty(self._records, np.int64)
        for worker in self._workers:
            if worker.records:
                self._collect(worker)
                numbers = [np.arange(stretch.start, stretch.stop) for stretch in worker.records]
                roots[np.concatenate(numbers)] = np.concatenate(worker.roots)
        return self._first.arena, roots

    def _next_worker(self) -> _Worker:
        """Long records come one after another, so a second arena would only double the work."""
        if self._letters - self._turn_began > _LONG_TURN * self._turn:
            return self._first
        return min(self._workers, key=lambda worker: sum(not job.done() for job in worker.waiting))

    def _give(self, batch: Letters, ends_turn: bool) -> None:
        worker = self._worker
        if len(batch.ends):
            worker.records.append(range(self._records, self._records + len(batch.ends)))
        # The first letters may have to wait for the compiler, which only this thread can interrupt.
        if self._is_threaded and self._letters:
            while len(worker.waiting) >= _WAITING_PER_WORKER:
                worker.waiting.popleft().result()
            worker.waiting.append(worker.thread.submit(self._build, worker, batch, ends_turn))
        else:
            self._build(worker, batch, ends_turn)
        self._records += len(batch.ends)
        self._letters += len(batch.letters)

    def _build(self, worker: _Worker, batch: Letters, ends_turn: bool) -> None:
        if worker is self._first:
            with self._first_arena_lock:
                worker.builder.feed(batch)
            return
        worker.builder.feed(batch)
        if ends_turn and len(worker.arena) > self._worker_symbols:
            self._collect(worker)

    def _collect(self, worker: _Worker) -> None:
        """Note the roots of its records. Any worker but the first is emptied."""
        roots = worker.builder.finish()
        if worker is not self._first:
            worker.arena.rest()
            with self._first_arena_lock:
                roots = self._first.arena.adopt(worker.arena.grammar, roots)
            worker.arena = Arena()
            worker.builder = StreamBuilder(worker.arena)
        worker.roots.append(roots)
