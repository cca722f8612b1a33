"""A place in a parse tree that moves in one direction, and Extract, which is built on it.

A cursor is an array: the current symbol, the top of its stack, and one frame per open ancestor.
A frame holds the current child's place in `children`, how many children remain (this one
included), and the stride to the next: 1 or -1 in a block, and 0 in a run.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, widened
from pmwed_slp._grammar.bases import unpack_vector
from pmwed_slp._grammar.symbols import (
    EMPTY,
    PACKED,
    PATH_SIZE,
    RUN,
    SLACK,
    Grammar,
    copies_in_run,
    copy_leaf,
    length_of,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import load, store
from pmwed_slp._jit.words import copy, local_array

FORWARD, BACKWARD = 1, -1
CURRENT = 0  # EMPTY once the string has ended
_TOP, _BOTTOM = 1, 2
_PLACE, _REMAINING, _STRIDE, _FRAME = 0, 1, 2, 3
CURSOR_SIZE = _BOTTOM + _FRAME * PATH_SIZE


@inline_step
def descend(grammar: Grammar, cursor: Ints, direction: int) -> None:
    """Move to the current rule's first child in this direction."""
    node = grammar.symbols[cursor[CURRENT]]
    place, remaining, stride = node.first, widened(node.arity), direction
    if node.kind == RUN:
        remaining, stride = copies_in_run(grammar, cursor[CURRENT]), 0
    elif direction == BACKWARD:
        place += remaining - 1
    top = cursor[_TOP] + _FRAME
    cursor[top + _PLACE], cursor[top + _REMAINING], cursor[top + _STRIDE] = place, remaining, stride
    cursor[_TOP], cursor[CURRENT] = top, grammar.children[place]


@inline_step
def copies_ahead(cursor: Ints) -> int:
    """How often the current symbol repeats from here on within its parent."""
    top = cursor[_TOP]
    return 1 if cursor[top + _STRIDE] else cursor[top + _REMAINING]


@inline_step
def advance(grammar: Grammar, cursor: Ints, copies: int) -> None:
    """Pass copies of the current symbol, and stop on the highest symbol that follows."""
    top = cursor[_TOP]
    while cursor[top + _REMAINING] == copies:
        if top == _BOTTOM:
            cursor[CURRENT] = EMPTY
            return
        top, copies = top - _FRAME, 1
    cursor[top + _REMAINING] -= copies
    cursor[top + _PLACE] += cursor[top + _STRIDE]
    cursor[_TOP], cursor[CURRENT] = top, grammar.children[cursor[top + _PLACE]]


@step
def seek(grammar: Grammar, cursor: Ints, root: int, skip: int, direction: int) -> int:
    """Pass `skip` letters from the root's start or end. Return how many lie in the current leaf."""
    cursor[CURRENT] = root if skip < length_of(grammar, root) else EMPTY
    cursor[_TOP], cursor[_BOTTOM + _REMAINING], cursor[_BOTTOM + _STRIDE] = _BOTTOM, 1, 0
    if cursor[CURRENT] == EMPTY:
        return 0
    while True:
        node = grammar.symbols[cursor[CURRENT]]
        if skip >= node.length:
            copies = skip // node.length if copies_ahead(cursor) > 1 else 1
            skip -= copies * node.length
            advance(grammar, cursor, copies)
        elif skip == 0 or not node.arity:
            return skip
        else:
            descend(grammar, cursor, direction)


@step
def item_at(grammar: Grammar, root: int, position: int, level: int) -> tuple[int, int]:
    """Return the symbol of this level that holds the position, a run if any, and its start."""
    symbol, start = root, 0
    while grammar.symbols[symbol].level > level:
        node = grammar.symbols[symbol]
        place = node.first
        symbol = grammar.children[place]
        if node.kind == RUN:
            start = position - (position - start) % grammar.symbols[symbol].length
        while start + grammar.symbols[symbol].length <= position:
            start, place = start + grammar.symbols[symbol].length, place + 1
            symbol = grammar.children[place]
    return symbol, start


@step
def leaf_around(grammar: Grammar, root: int, position: int) -> tuple[int, int]:
    """Return the start and end of the leaf that holds the position."""
    symbol, start = item_at(grammar, root, position, 0)
    size = grammar.symbols[symbol].length
    if grammar.symbols[symbol].kind == RUN:
        size //= copies_in_run(grammar, symbol)
        start = position - (position - start) % size
    return start, start + size


@kernel
def extract(grammar: Grammar, root: int, start: int, end: int, out: Bytes, at: int) -> None:
    """Write the root's letters [start, end) at out[at:]. The next SLACK bytes may be spoiled."""
    cursor = local_array(CURSOR_SIZE, np.int64)
    skip = seek(grammar, cursor, root, start, FORWARD)
    stop = at + end - start
    while at < stop:
        node = grammar.symbols[cursor[CURRENT]]
        if node.arity:
            descend(grammar, cursor, FORWARD)
            continue
        size = min(node.length - skip, stop - at)
        if size > SLACK or at + SLACK > len(out):
            copy_leaf(grammar, cursor[CURRENT], skip, size, out, at)
        elif node.kind == PACKED:
            unpack_vector(grammar.letters, node.first + skip, out, at)
        else:
            store(out, at, load(grammar.letters, node.first + skip))
        copies = 1 if skip else copies_ahead(cursor)
        if copies > 1:
            whole = min(copies * node.length, stop - at)
            while size < whole:
                more = min(size, whole - size)
                copy(out, at + size, out, at, more)
                size += more
        at, skip = at + size, 0
        advance(grammar, cursor, copies)
