"""What concerns the whole process: signals, and a quick start and exit."""

import atexit
import contextlib
import gc
import os
import signal
import sys
from typing import NoReturn

from pmwed_slp._background import start_thread

# Imports make about 100,000 objects that live for ever. Even one garbage collection would cost
# a twentieth of a short search.
_OBJECTS_PER_COLLECTION = 200_000
# Each ends a process by default. Terminals, users, job schedulers and limits on time send them.
_STOPPING = "SIGHUP SIGINT SIGQUIT SIGTERM SIGUSR1 SIGUSR2 SIGALRM SIGVTALRM SIGXCPU".split()


def main() -> NoReturn:
    _stop_on_signals()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy would start an idle thread per core
    from pmwed_slp._cli.app import run

    status = run(sys.argv[1:], own_process=True)
    # A normal exit would tear down every module, and wait for search threads whose results are
    # not needed.
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    os._exit(status)


def _stop_on_signals() -> None:
    """Python runs a handler only once a kernel has returned, so a thread listens as well."""
    known = (getattr(signal, name) for name in _STOPPING if hasattr(signal, name))
    # What the parent ignores stays ignored, as SIGHUP is under nohup. But scripts rely on these
    # two, and a shell ignores the first in every job that a script puts in the background.
    always = signal.SIGINT, signal.SIGTERM
    stopping = [it for it in known if it in always or signal.getsignal(it) != signal.SIG_IGN]
    reader, writer = os.pipe()
    os.set_blocking(writer, False)

    def listen() -> None:
        while (number := os.read(reader, 1)[0]) not in stopping:
            pass
        _stop(number)

    signal.set_wakeup_fd(writer)
    for number in stopping:
        signal.signal(number, lambda number, frame: _stop(number))
    start_thread(listen, "pmwed-slp-signals")  # without it, a signal waits for the kernel


def _stop(signal_number: int) -> NoReturn:
    try:
        # A command that writes no file has not imported this.
        getattr(sys.modules.get("pmwed_slp._store.atomic"), "discard_unfinished", lambda: None)()
        if os.isatty(2):
            os.write(2, b"\n")
    finally:
        os._exit(128 + signal_number)
