"""The link to a Dask scheduler, with its failures turned into our errors."""

import contextlib
import logging
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from pmwed_slp._errors import Error, FileError, UsageError
from pmwed_slp._version import __version__

_PATIENCE = 3  # seconds of waiting before we look whether any worker is left


class Cluster:
    """It stays connected until it is closed or forgotten."""

    def __init__(self, address: str, notify: Callable[[str], None], is_quiet: bool = True) -> None:
        self.client, self._address, self.notify = _connect(address, is_quiet), address, notify
        self._has_said_waiting = False
        self.close = weakref.finalize(self, _disconnect, self.client)

    def submit(self, function: Callable[..., Any], *arguments: Any, key: str | None = None) -> Any:
        with self.reporting():
            return self.client.submit(function, *arguments, key=key, pure=False)

    def result(self, future: Any) -> Any:
        """Wait for a task. If its worker dies, Dask runs it again on another."""
        from distributed import wait

        with self.reporting():
            while not future.done():
                try:
                    wait(future, timeout=_PATIENCE)
                except TimeoutError:
                    self.threads()
            return future.result()

    def threads(self) -> int:
        """Return how many tasks can run at once, as soon as any can."""
        with self.reporting():
            while not (threads := sum(self.client.nthreads().values())):
                if not self._has_said_waiting:
                    self.notify(f"waiting for a worker; start one: dask worker {self._address}")
                    self._has_said_waiting = True
                self.client.wait_for_workers(1)
        return threads

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            with self.client.as_current():
                yield
        except Error:
            raise
        except (KilledWorker, MemoryError):
            raise FileError(
                f"the workers of {self._address} fail on this work, probably for lack of memory. "
                "Raise their --memory-limit, or use smaller shards"
            ) from None
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self.client.status != "running":
                raise FileError(
                    f"lost the connection to {self._address}. Start the scheduler and run again"
                ) from None
            raise FileError(
                f"the cluster at {self._address} failed: {error!r}. See its logs, and check that "
                f"the scheduler and every worker have pmwed-slp {__version__}"
            ) from error


def _connect(address: str, is_quiet: bool) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask. Install pmwed-slp again with its extra, as in "
            "`pip install '.[cluster]'` in its folder"
        ) from None
    if is_quiet:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it would repeat our errors
    try:
        return Client(address, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise UsageError(
            f"{address!r} is no scheduler's address: {error}. Give one like tcp://HOST:8786"
        ) from None
    except (OSError, RuntimeError) as error:
        raise FileError(
            f"cannot reach a Dask scheduler at {address}: {error}. Start one with `dask scheduler`"
        ) from None


def _disconnect(client: Any) -> None:
    with contextlib.suppress(OSError):  # the scheduler may be gone
        client.close(timeout=1)


def check_release(version: str) -> None:
    """On a worker, refuse the tasks of another release."""
    if version != __version__:
        raise UsageError(
            f"a worker has pmwed-slp {__version__}, and this command is {version}. "
            "Install the same release everywhere"
        )
