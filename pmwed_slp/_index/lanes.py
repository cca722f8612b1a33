"""Building on several threads: records are dealt to *lanes*, each with an arena of its own.

The parse depends only on the letters, so adopting a lane's strings into the common arena gives what
one builder would have made. A lane is emptied whenever it grows large, which bounds what is held
twice. The caller's thread stays free to read, to report progress and to hear Ctrl-C.
"""

import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._sources import Letters

MOST_LANES = 8  # about as many as one reader can supply
TURN = 1 << 20  # letters that a lane gets before the next record may go to another
LANE_SYMBOLS = 1 << 20
_WAITING_PER_LANE = 4


class _Lane:
    def __init__(self) -> None:
        self.arena = Arena()
        self.builder = StreamBuilder(self.arena)
        self.worker = ThreadPoolExecutor(1, "pmwed-slp-build")
        self.waiting: deque[Future[None]] = deque()
        self.roots: list[Ints] = []  # in the common arena
        self.records: list[range] = []  # their numbers among all


class Lanes:
    def __init__(self, threads: int) -> None:
        self._is_threaded = threads > 1
        self._lanes = [_Lane() for _ in range(min(threads, MOST_LANES))]
        self._lane = self._lanes[0]
        self._common: Arena | None = None
        self._common_lock = threading.Lock()
        self._records = self._letters = self._turn_began = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for lane in self._lanes:
            lane.worker.shutdown(wait=False, cancel_futures=True)

    def feed(self, batch: Letters) -> None:
        letters, ends = batch
        if len(ends) and self._letters + ends[-1] - self._turn_began >= TURN:
            self._give(Letters(letters[: ends[-1]], ends), ends_turn=True)
            self._turn_began = self._letters
            self._lane = min(
                self._lanes, key=lambda lane: sum(not job.done() for job in lane.waiting)
            )
            batch = Letters(letters[ends[-1] :], ends[:0])
        self._give(batch, ends_turn=False)

    def finish(self) -> tuple[Arena, Ints]:
        """Return the common arena, and the roots of all records in the order they were fed."""
        for lane in self._lanes:
            while lane.waiting:
                lane.waiting.popleft().result()
        roots = np.empty(self._records, np.int64)
        for lane in sorted(self._lanes, key=lambda lane: -len(lane.arena)):
            if lane.records:
                self._empty(lane)
                numbers = [np.arange(stretch.start, stretch.stop) for stretch in lane.records]
                roots[np.concatenate(numbers)] = np.concatenate(lane.roots)
        return Arena() if self._common is None else self._common, roots

    def _give(self, batch: Letters, ends_turn: bool) -> None:
        lane = self._lane
        if len(batch.ends):
            lane.records.append(range(self._records, self._records + len(batch.ends)))
        # The first letters may have to wait for the compiler, which only this thread can interrupt.
        if self._is_threaded and self._letters:
            while len(lane.waiting) >= _WAITING_PER_LANE:
                lane.waiting.popleft().result()
            lane.waiting.append(lane.worker.submit(self._build, lane, batch, ends_turn))
        else:
            self._build(lane, batch, ends_turn)
        self._records += len(batch.ends)
        self._letters += len(batch.letters)

    def _build(self, lane: _Lane, batch: Letters, ends_turn: bool) -> None:
        lane.builder.feed(batch)
        if ends_turn and self._is_threaded and len(lane.arena) > LANE_SYMBOLS:
            self._empty(lane)

    def _empty(self, lane: _Lane) -> None:
        roots = lane.builder.finish()
        with self._common_lock:
            if self._common is None:
                self._common = lane.arena
            else:
                lane.arena.rest()
                roots = self._common.adopt(lane.arena.grammar, roots)
        lane.roots.append(roots)
        lane.arena = Arena()
        lane.builder = StreamBuilder(lane.arena)
