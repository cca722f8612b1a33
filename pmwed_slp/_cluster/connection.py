"""The link to a Dask scheduler, with its failures turned into our errors."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from pmwed_slp._errors import Error, FileError, UsageError
from pmwed_slp._version import __version__

_PATIENCE = 3  # seconds of waiting before we look whether any worker is left


class Cluster:
    def __init__(self, client: Any, address: str, notify: Callable[[str], None]) -> None:
        self.client = client
        self._address = address
        self.notify = notify
        self._has_said_waiting = False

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


@contextlib.contextmanager
def connected(address: str, notify: Callable[[str], None]) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask. Install pmwed-slp again with its extra, as in "
            "`pip install '.[cluster]'` in its folder"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it would repeat our errors
    try:
        client = Client(address, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise UsageError(
            f"{address!r} is no scheduler's address: {error}. Give one like tcp://HOST:8786"
        ) from None
    except (OSError, RuntimeError) as error:
        raise FileError(
            f"cannot reach a Dask scheduler at {address}: {error}. Start one with `dask scheduler`"
        ) from None
    try:
        with client.as_current():
            yield Cluster(client, address, notify)
    finally:
        with contextlib.suppress(OSError):  # a scheduler that is gone needs no farewell
            client.close(timeout=1)


def check_release(version: str) -> None:
    """On a worker, refuse the tasks of another release."""
    if version != __version__:
        raise UsageError(
            f"a worker has pmwed-slp {__version__}, and this command is {version}. "
            "Install the same release everywhere"
        )
