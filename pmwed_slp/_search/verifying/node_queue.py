"""A priority queue of nodes, each with a list of ranges. The lowest node comes out first.

Two levels of bits tell which nodes have ranges. An emptied queue is all zeros, so it can be reused.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Int32s, Ints, Rows, widened
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import trailing_zeros
from pmwed_slp._search.verifying.heap import push

NO_NODE = -1


class NodeQueue(NamedTuple):
    latest: Int32s  # by node: its latest range, or 0
    nodes: Ints  # a bit per node
    words: Ints  # a bit per word of `nodes`

    @classmethod
    def of_size(cls, nodes: int) -> "NodeQueue":
        bits = (np.zeros((nodes >> shift) + 1, np.int64) for shift in (6, 12))
        return cls(np.zeros(nodes, np.int32), *bits)


# The lists lie in `links`, an array of RANGE in which `of` is the node's previous range. Row 0 is a
# header: its `low` counts the rows ever used, and its `of` begins the list of free rows.


@step
def enqueue(queue: NodeQueue, links: Rows, node: int, low: int, high: int) -> None:
    """Add a range, unless it is empty."""
    if low >= high:
        return
    latest, head = widened(queue.latest[node]), links[0]
    known = links[latest]
    if latest and low <= known.high and known.low <= high:
        known.low, known.high = min(known.low, low), max(known.high, high)
        return
    at = head.of
    if at:
        head.of = links[at].of
    else:
        at = head.low = head.low + 1
        need_capacity(at + 1, len(links))
    links[at].of, links[at].low, links[at].high, queue.latest[node] = latest, low, high, at
    queue.nodes[node >> 6] |= 1 << (node & 63)
    queue.words[node >> 12] |= 1 << (node >> 6 & 63)


@inline_step
def dequeue(queue: NodeQueue, links: Rows, after: int, heap: Rows) -> int:
    """Move the ranges of the first node to the heap, and return it. None lies before `after`."""
    top = after >> 12
    while not queue.words[top]:
        top += 1
        if top == len(queue.words):
            return NO_NODE
    word = 64 * top + trailing_zeros(queue.words[top])
    node = 64 * word + trailing_zeros(queue.nodes[word])
    queue.nodes[word] &= queue.nodes[word] - 1
    queue.words[top] &= queue.words[top] - (queue.nodes[word] == 0)
    at, queue.latest[node] = widened(queue.latest[node]), 0
    while at:
        taken = links[at]
        push(heap, taken.low, taken.high)
        taken.of, links[0].of, at = links[0].of, at, taken.of
    return node
