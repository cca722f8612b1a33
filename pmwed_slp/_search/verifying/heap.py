"""A binary heap of ranges, ordered by their low end."""

from pmwed_slp._arrays import Rows
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step

# The heap is an array of RANGE whose first row is no entry: its `of` counts them.


@inline_step
def size(heap: Rows) -> int:
    return heap[0].of


@step
def push(heap: Rows, low: int, high: int) -> None:
    at = heap[0].of = size(heap) + 1
    need_capacity(at + 1, len(heap))
    while at > 1 and heap[at >> 1].low > low:
        heap[at], at = heap[at >> 1], at >> 1
    heap[at].low, heap[at].high = low, high


@step
def pop_joined(heap: Rows) -> tuple[int, int]:
    """Take the first range, joined with all that touch it."""
    low, high = heap[1].low, heap[1].high
    while size(heap) and heap[1].low <= high:
        high, at, last = max(high, heap[1].high), 1, size(heap)
        while 2 * at < last:
            child = 2 * at + (heap[2 * at + 1].low < heap[2 * at].low)
            if heap[child].low >= heap[last].low:
                break
            heap[at], at = heap[child], child
        heap[at], heap[0].of = heap[last], last - 1
    return low, high
