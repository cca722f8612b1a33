"""How many threads to use, and locks that survive a fork.

A child process has only the thread that forked. A lock that another thread held would stay locked
in it for ever, and what that thread was changing would stay half made. So a fork first waits until
it holds every lock from `new_lock`, and both processes then release them. Whoever holds such a
lock must therefore not wait for the caller's own code, which might fork.
"""

import functools
import importlib
import operator
import os
import sys
import threading
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

from pmwed_slp._errors import UsageError

_Value = TypeVar("_Value")
_locks: "weakref.WeakSet[threading.RLock]" = weakref.WeakSet()
_locks_guard = threading.RLock()
_held_for_fork = threading.local()


def thread_count(threads: int | None) -> int:
    """Return the number asked for, or else that of the cores this process may use."""
    if threads is None:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    if not hasattr(threads, "__index__") or operator.index(threads) < 1:
        raise UsageError(f"threads is {threads!r}, but must be a whole number of at least 1")
    return operator.index(threads)


def new_lock() -> "threading.RLock":
    """Return a reentrant lock that no other thread holds when the process forks."""
    lock = threading.RLock()
    with _locks_guard:
        _locks.add(lock)
    return lock


class cached_property(functools.cached_property[_Value]):
    """That of Python 3.11 computes its value under a lock, so this one takes it from `new_lock`."""

    def __init__(self, function: Callable[[Any], _Value]) -> None:
        super().__init__(function)
        self.lock = new_lock()


@functools.cache
def import_with_fork_lock(module: str) -> None:
    """Import a module that takes a lock of its own before a fork, as `logging` does.

    A fork must take our locks first, since their holders may need that one to finish. The handler
    that was registered last runs first, so ours is registered again.
    """
    importlib.import_module(module)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_acquire_all)


def _acquire_all() -> None:
    """Wait for one lock at a time while holding no other, so that their order does not matter."""
    if getattr(_held_for_fork, "locks", None):  # see `import_with_fork_lock`
        return
    held = _held_for_fork.locks = []
    busy: threading.RLock | None = _locks_guard
    while busy is not None:
        _release_all()
        busy.acquire()
        held.append(busy)
        _locks_guard.acquire()  # its holders wait for nothing else
        held.append(_locks_guard)
        busy = None
        for lock in list(_locks):
            if not lock.acquire(blocking=False):
                busy = lock
                break
            held.append(lock)


def _release_all() -> None:
    while _held_for_fork.locks:
        _held_for_fork.locks.pop().release()


def _forget_unfinished_imports() -> None:
    """In a child, drop the modules that other threads were importing, so that it imports them anew.

    Much of this package is imported on first use. Python locks each module meanwhile, and neither
    resets those locks in a child nor has a public way to reach them.
    """
    module_locks = getattr(sys.modules.get("_frozen_importlib"), "_module_locks", {})
    for name, reference in list(module_locks.items()):
        if getattr(reference(), "owner", None) != threading.get_ident():
            module_locks.pop(name, None)
            if getattr(getattr(sys.modules.get(name), "__spec__", None), "_initializing", False):
                del sys.modules[name]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_unfinished_imports)
    os.register_at_fork(
        before=_acquire_all, after_in_parent=_release_all, after_in_child=_release_all
    )
