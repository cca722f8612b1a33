"""Ranges that wait at nodes, to be taken node by node in rising order.

Two levels of bits tell which nodes have any. A taken agenda is all zeros again, so it is reused.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, widened
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import trailing_zeros
from pmwed_slp._search.verifying.heap import push

NO_NODE = -1


class Agenda(NamedTuple):
    latest: Ints  # int32, by node: its latest range, or 0
    nodes: Ints  # a bit per node
    words: Ints  # a bit per word of `nodes`

    @classmethod
    def of_size(cls, nodes: int) -> "Agenda":
        bits = (np.zeros((nodes >> shift) + 1, np.int64) for shift in (6, 12))
        return cls(np.zeros(nodes, np.int32), *bits)


# `waiting` is an array of RANGE, each `of` the one before it at its node. Its first row is none:
# its `low` counts the rows ever used, and its `of` begins the chain of those that are free again.


@step
def post(agenda: Agenda, waiting: Rows, node: int, low: int, high: int) -> None:
    """Add a range, unless it is empty."""
    if low >= high:
        return
    latest, head = widened(agenda.latest[node]), waiting[0]
    known = waiting[latest]
    if latest and low <= known.high and known.low <= high:
        known.low, known.high = min(known.low, low), max(known.high, high)
        return
    at = head.of
    if at:
        head.of = waiting[at].of
    else:
        at = head.low = head.low + 1
        need_capacity(at + 1, len(waiting))
    waiting[at].of, waiting[at].low, waiting[at].high, agenda.latest[node] = latest, low, high, at
    agenda.nodes[node >> 6] |= 1 << (node & 63)
    agenda.words[node >> 12] |= 1 << (node >> 6 & 63)


@inline_step
def take(agenda: Agenda, waiting: Rows, after: int, heap: Rows) -> int:
    """Move the ranges of the first node to the heap, and return it. None lies before `after`."""
    top = after >> 12
    while not agenda.words[top]:
        top += 1
        if top == len(agenda.words):
            return NO_NODE
    word = 64 * top + trailing_zeros(agenda.words[top])
    node = 64 * word + trailing_zeros(agenda.nodes[word])
    agenda.nodes[word] &= agenda.nodes[word] - 1
    agenda.words[top] &= agenda.words[top] - (agenda.nodes[word] == 0)
    at, agenda.latest[node] = widened(agenda.latest[node]), 0
    while at:
        taken = waiting[at]
        push(heap, taken.low, taken.high)
        taken.of, waiting[0].of, at = waiting[0].of, at, taken.of
    return node
