"""Extract for long stretches: it goes down the grammar breadth first, so that cache misses overlap.

A cursor must wait for each symbol before it can ask for the next. Here a symbol is asked for when
it joins a queue, and is read much later. Leaves are then written out of order, so each puts back
the bytes that its last vector spoils.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Rows, row_type, widened
from pmwed_slp._grammar.bases import BASES_PER_BYTE, unpack_vector
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import (
    PACKED,
    PATH_SIZE,
    RUN,
    SLACK,
    Grammar,
    child_of,
    symbol_length,
)
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import load, store
from pmwed_slp._jit.words import prefetch

_AT_ONCE = 1 << 15  # letters
_AHEAD = 8  # places in the queue
_FOLLOWS = -(1 << 62)  # for the start of a symbol that follows the one before it in the queue
_QUEUED = row_type("symbol start")


def new_queue() -> Rows:
    """A tree has fewer inner nodes than leaves, apart from the two paths to a stretch's ends."""
    return np.empty(2 * (_AT_ONCE + PATH_SIZE), _QUEUED)


@step
def expand(grammar: Grammar, root: int, start: int, end: int, out: Bytes, queue: Rows) -> None:
    """Write the root's letters [start, end) at out[0:]. SLACK more bytes must follow them."""
    for first in range(start, end, _AT_ONCE):
        queue[0].symbol, queue[0].start = root, -start
        _expand_queued(grammar, first - start, min(first + _AT_ONCE, end) - start, out, queue)


@inline_step
def _expand_queued(grammar: Grammar, low: int, high: int, out: Bytes, queue: Rows) -> None:
    """Fill out[low:high]. The starts in the queue are places in `out`."""
    taken, queued, end = 0, 1, 0
    while taken < queued:
        _prefetch_content(grammar, queue[np.uint64(min(taken + _AHEAD, queued - 1))].symbol)
        symbol, start = queue[np.uint64(taken)].symbol, queue[np.uint64(taken)].start
        node, taken = grammar.symbols[np.uint64(symbol)], taken + 1
        start = end if start == _FOLLOWS else start
        end = start + node.length
        is_inside = low <= start and end <= high
        if is_inside and not node.arity:
            spoiled = load(out, end)
            for done in range(0, node.length, SLACK):
                if node.kind == PACKED:
                    unpack_vector(grammar.letters, node.first + done, out, start + done)
                else:
                    store(out, start + done, load(grammar.letters, node.first + done))
            store(out, end, spoiled)
        elif node.kind == RUN or not node.arity:
            first, stop = max(start, low), min(end, high)
            spoiled = load(out, stop)
            extract(grammar, symbol, first - start, stop - start, out, first)
            store(out, stop, spoiled)
        elif is_inside:
            for number in range(node.arity):
                child = widened(grammar.children[np.uint64(node.first + number)])
                queued = _enqueue(grammar, queue, queued, child, _FOLLOWS if number else start)
        else:
            for number in range(node.arity):
                child = child_of(grammar, symbol, number)
                if start >= high:
                    break
                if start + symbol_length(grammar, child) > low:
                    queued = _enqueue(grammar, queue, queued, child, start)
                start += symbol_length(grammar, child)


@inline_step
def _enqueue(grammar: Grammar, queue: Rows, queued: int, symbol: int, start: int) -> int:
    need_capacity(queued + 1, len(queue))
    prefetch(grammar.symbols, symbol)
    queue[np.uint64(queued)].symbol, queue[np.uint64(queued)].start = symbol, start
    return queued + 1


@inline_step
def _prefetch_content(grammar: Grammar, symbol: int) -> None:
    node = grammar.symbols[np.uint64(symbol)]
    prefetch(grammar.children, node.first if node.arity else 0)
    prefetch(grammar.letters, node.first // BASES_PER_BYTE if node.kind == PACKED else node.first)
