"""A process that compiles the calls that it is sent. Claims keep several from doing the same.

Its first line of input is a `Task`. It answers each call with a line: its number, and what went
wrong if anything did. It ends when its input does, so it never outlives the command.
"""

import gc
import json
import os
import select
import sys

from pmwed_slp._background import start_thread
from pmwed_slp._errors import Error
from pmwed_slp._jit import cache
from pmwed_slp._jit.ahead.manifest import Manifest
from pmwed_slp._jit.ahead.processes import Task
from pmwed_slp._jit.processors import LEVELS, host


def main() -> None:
    task = Task(*json.loads(sys.stdin.readline()))
    start_thread(lambda: _exit_if_input_ends(None), "pmwed-slp-watch")
    gc.set_threshold(200_000)  # most of numba's objects live for ever
    manifest, postponed = Manifest.read(), []
    for number in task.order:
        if not _answer(manifest, task, number, 0):
            postponed.append(number)
    for number in postponed:
        _answer(manifest, task, number, float("inf"))
    os._exit(0)


def _exit_if_input_ends(timeout: float | None) -> None:
    if select.select([0], [], [], timeout)[0]:
        os._exit(0)


def _answer(manifest: Manifest, task: Task, number: int, timeout: float) -> bool:
    """Return False if another process is compiling that call."""
    _exit_if_input_ends(0)  # the thread that watches may not have started
    call, level = task.calls[number]
    fault = None
    try:
        processor = LEVELS.get(level) or host()
        kernel, signature = manifest.resolved(call)
        key = kernel.key(signature, processor)
        with cache.claimed(task.folder, key, timeout) as is_ours:
            if not is_ours:
                return False
            if task.accepts_any_entry:
                found = kernel.cached(signature)
            else:
                found = cache.read(key, [task.folder])
            if not found:
                code = cache.read(key) or kernel.compiled(signature, processor)
                cache.write(task.folder, key, code)
    except Error as error:
        sys.exit(str(error).replace("\n", " "))
    except OSError as error:
        sys.exit(f"cannot write to {task.folder}: {error.strerror}")
    except Exception as error:  # a stale call fails in any of numba's many ways
        fault = f"{call.split()[0]}: {type(error).__name__}: {error}".splitlines()[0]
    print(json.dumps([number, fault]), flush=True)
    return True


if __name__ == "__main__":
    main()
