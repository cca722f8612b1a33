"""How many threads to use."""

import operator
import os

from pmwed_slp._errors import UsageError


def thread_count(threads: int | None) -> int:
    """Return the number asked for, or else that of the cores this process may use."""
    if threads is None:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    if not hasattr(threads, "__index__") or operator.index(threads) < 1:
        raise UsageError(f"threads is {threads!r}, but must be a whole number of at least 1")
    return operator.index(threads)
