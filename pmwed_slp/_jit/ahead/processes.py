"""Compiling in worker processes. numba compiles on one core, so threads would not help."""

import contextlib
import json
import os
import selectors
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple

from pmwed_slp._errors import Error
from pmwed_slp._jit import cache
from pmwed_slp._jit.ahead.manifest import Manifest
from pmwed_slp._jit.processors import NATIVE

_MOST_WORKERS = 8  # each takes a few hundred MB
_MOST_BACKGROUND_WORKERS = 3

_background_workers: list[Any] = []  # kept alive here, since each ends when its input is closed


class Task(NamedTuple):
    folder: str
    calls: list[tuple[str, str]]  # each with NATIVE or the name of a level
    order: list[int]
    accepts_any_entry: bool  # whether code in another folder, or for an older processor, is enough


def calls_for(levels: Sequence[str]) -> list[tuple[str, str]]:
    """Sorted, so that a worker meets kernels that share steps one after another."""
    return [(call, level) for level in levels for call in sorted(Manifest.read().all_calls())]


def compile_calls(calls: list[tuple[str, str]], folder: str, cores: int) -> Iterator[str | None]:
    """Yield for each call, as it is finished, None or why it could not be compiled."""
    count, numbers = min(cores, _MOST_WORKERS, len(calls)), list(range(len(calls)))
    with contextlib.ExitStack() as stack:
        messages = stack.enter_context(tempfile.TemporaryFile())
        answers = stack.enter_context(selectors.DefaultSelector())
        for first in (len(calls) * worker // count for worker in range(count)):
            task = Task(folder, calls, numbers[first:] + numbers[:first], False)
            try:
                worker = _started(task, subprocess.PIPE, messages)
            except OSError as error:
                if answers.get_map():  # fewer workers will do
                    break
                raise Error(
                    f"cannot start a process to compile in: {error.strerror}. "
                    "Raise the limit on processes (ulimit -u) or on memory"
                ) from None
            stack.callback(worker.stdout.close)
            stack.callback(worker.wait)
            stack.callback(_close_input, worker)
            answers.register(worker.stdout, selectors.EVENT_READ, bytearray())
        open_calls = set(numbers)
        for number, fault in map(json.loads, _lines(answers)):
            if number in open_calls:
                open_calls.remove(number)
                yield fault
            if not open_calls:
                break
        if open_calls:
            messages.seek(0)
            last_line = messages.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise Error(last_line or "the compiler was stopped; if memory ran out, use -t 1")


def compile_in_background(command: str, cores: int) -> list[Any]:
    """Have idle cores compile what a command is about to call, and return the workers.

    They begin with its last kernel. Then they go on to a search, which is likely to come next.
    """
    manifest, folder, workers = Manifest.read(), cache.own_folder(), []
    ours = manifest.all_calls([command])[::-1]
    calls = dict.fromkeys(ours + manifest.all_calls(["search"]))
    if folder and ours and os.environ.get("PMWED_SLP_DISPATCH") != "numba":
        task = Task(folder, [(call, NATIVE) for call in calls], list(range(len(calls))), True)
        with contextlib.suppress(OSError):
            for _ in range(min(cores - 1, _MOST_BACKGROUND_WORKERS)):
                workers.append(_started(task, subprocess.DEVNULL, subprocess.DEVNULL))
    _background_workers.extend(workers)
    return workers


def _started(task: Task, answers: int, messages: int | IO[bytes]) -> Any:
    worker: Any = subprocess.Popen(
        [sys.executable, "-P", "-m", "pmwed_slp._jit.ahead.worker"],
        stdin=subprocess.PIPE,
        stdout=answers,
        stderr=messages,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    with contextlib.suppress(BrokenPipeError):  # a dead worker is noticed by its missing answers
        worker.stdin.write(json.dumps(task).encode() + b"\n")
        worker.stdin.flush()
    return worker


def _close_input(worker: Any) -> None:
    with contextlib.suppress(BrokenPipeError):
        worker.stdin.close()


def _lines(pipes: selectors.BaseSelector) -> Iterator[bytes]:
    """Yield whole lines as they arrive, until all pipes end. A key's data is its partial line."""
    while pipes.get_map():
        for key, _ in pipes.select():
            if not (received := os.read(key.fd, 1 << 16)):
                pipes.unregister(key.fileobj)
            *lines, key.data[:] = (key.data + received).split(b"\n")
            yield from lines
