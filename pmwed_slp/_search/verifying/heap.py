"""A binary heap of ranges, ordered by what they are `of` and then by their low end."""

from pmwed_slp._arrays import Rows
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.room import need_room

# The heap is an array of RANGE whose first row is no entry: its `of` counts them.


@inline_step
def size(heap: Rows) -> int:
    return heap[0].of


@inline_step
def _precedes(heap: Rows, at: int, of: int, low: int) -> bool:
    return (heap[at].of < of) | ((heap[at].of == of) & (heap[at].low < low))


@inline_step
def _rise(heap: Rows, at: int, of: int, low: int, high: int) -> None:
    while at > 1 and not _precedes(heap, at >> 1, of, low + 1):
        heap[at], at = heap[at >> 1], at >> 1
    heap[at].of, heap[at].low, heap[at].high = of, low, high


@step
def push(heap: Rows, of: int, low: int, high: int) -> None:
    """Add a range, unless it is empty."""
    if low < high:
        need_room(size(heap) + 2, len(heap))
        heap[0].of += 1
        _rise(heap, size(heap), of, low, high)


@step
def pop_joined(heap: Rows) -> tuple[int, int, int]:
    """Take the first range, joined with all that touch it."""
    of, low, high = heap[1].of, heap[1].low, heap[1].high
    while size(heap) and heap[1].of == of and heap[1].low <= high:
        high, at, last = max(high, heap[1].high), 1, size(heap)
        while 2 * at < last:  # the hole sinks to the bottom, which takes no guesses
            child = 2 * at + _precedes(heap, 2 * at + 1, heap[2 * at].of, heap[2 * at].low)
            if child == last:
                break
            heap[at], at = heap[child], child
        heap[0].of -= 1
        if at < last:
            _rise(heap, at, heap[last].of, heap[last].low, heap[last].high)
    return of, low, high
