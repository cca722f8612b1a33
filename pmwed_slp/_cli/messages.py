"""What goes to standard error: messages, and progress bars where someone is watching."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import click

from pmwed_slp._background import start_thread
from pmwed_slp._output.controls import for_terminal
from pmwed_slp._request.listener import Advance, Listener, unwatched

_WORTH_A_HINT = 1.0  # seconds
_QUIET_SECONDS = 1.0  # quick commands show no bar, and never pay for importing rich


def say(message: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError):  # a lost message must not cost the results
            sys.stderr.write(f"pmwed-slp: {for_terminal(message)}\n")
            sys.stderr.flush()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


@contextlib.contextmanager
def progress(doing: str, output: str | None = None) -> Iterator[Advance]:
    """Show a bar during the work, unless its `output` is filling the same screen."""
    watched = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    if not watched or (output == "-" and not _output_is_file()):
        yield unwatched
        return
    bar, finished = _Bar(doing), threading.Event()
    drawing = start_thread(lambda: bar.draw_until(finished), "pmwed-slp-progress")
    try:
        yield bar.advance
    finally:
        finished.set()
        if drawing:
            drawing.join()
        bar.hide()


class _Terminal(Listener):
    warn = inform = staticmethod(say)  # type: ignore[assignment]
    progress = staticmethod(progress)  # type: ignore[assignment]


TERMINAL = _Terminal()


def hint_at_preparing(paths: Sequence[str], seconds_to_save: Callable[[], float]) -> None:
    """Only when the command has finished is it known which tables it derived."""

    def hint() -> None:
        if sys.exception() is None and (seconds := seconds_to_save()) > _WORTH_A_HINT:
            import shlex

            names = shlex.quote(paths[0]) if len(paths) == 1 else "INDEX..."
            say(f"`pmwed-slp prepare {names}` would have saved about {seconds:.1f} s of this run")

    click.get_current_context().call_on_close(hint)


def _output_is_file() -> bool:
    # A pipe too may end on the screen, in `less` or `head`.
    return sys.stdout is not None and not sys.stdout.isatty() and sys.stdout.seekable()


class _Bar:
    def __init__(self, doing: str) -> None:
        self._doing = doing
        self._state: dict[str, int | None] = {"completed": 0, "total": None}
        self._display: Any = None

    def draw_until(self, finished: threading.Event) -> None:
        if finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

        columns = self._doing, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        console = Console(stderr=True, soft_wrap=True)
        display: Any = Progress(
            *columns, console=console, transient=True, redirect_stdout=False, auto_refresh=False
        )
        display.add_task("", **self._state)
        display.start()
        console.show_cursor()  # a signal would leave it hidden
        self._display = display
        while not finished.wait(0.1):  # rich would start another thread for this
            display.refresh()

    def advance(self, done: int, total: int | None) -> None:
        self._state = {"completed": done, "total": total}
        if self._display:
            self._display.update(self._display.task_ids[0], **self._state)

    def hide(self) -> None:
        if self._display:
            self._display.stop()
