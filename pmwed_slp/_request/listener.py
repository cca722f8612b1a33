"""Where remarks and progress go: to the terminal for a command, and to a logger for the library."""

import contextlib
from collections.abc import Callable, Iterator

Advance = Callable[[int, int | None], None]  # the work done, and all the work if it is known


def unwatched(done: int, total: int | None) -> None:
    pass


class Listener:
    """This is the library's. The command line overrides it."""

    def warn(self, message: str) -> None:
        """Say what may keep the user from the answer that they expect."""
        self._log("warning", message)

    def inform(self, message: str) -> None:
        """Say what was read or chosen."""
        self._log("info", message)

    @contextlib.contextmanager
    def progress(self, doing: str) -> Iterator[Advance]:
        yield unwatched

    def _log(self, level: str, message: str) -> None:
        import logging  # slow to import, and most searches have nothing to say

        getattr(logging.getLogger("pmwed_slp"), level)(message)


class _Silent(Listener):
    def _log(self, level: str, message: str) -> None:
        pass


LOGGER, SILENT = Listener(), _Silent()
