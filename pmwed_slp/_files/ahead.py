"""Reading and unpacking on a separate thread, a few chunks ahead of the caller."""

from queue import SimpleQueue

from pmwed_slp._background import start_thread
from pmwed_slp._files.streams import Chunks

_AHEAD = 4


def ahead(chunks: Chunks) -> Chunks:
    """The thread is a daemon, since a silent pipe must not keep the process from ending."""
    ready: SimpleQueue[bytes | BaseException | None] = SimpleQueue()
    asked: SimpleQueue[bool] = SimpleQueue()

    def read() -> None:
        try:
            while asked.get():
                ready.put(chunk := next(chunks, None))
                if chunk is None:
                    return
        except BaseException as error:
            ready.put(error)

    for _ in range(_AHEAD):
        asked.put(True)
    if not start_thread(read, "pmwed-slp-read"):
        yield from chunks
        return
    try:
        while (chunk := ready.get()) is not None:
            if isinstance(chunk, BaseException):
                raise chunk
            asked.put(True)
            yield chunk
    finally:
        asked.put(False)
