"""The walk that finds the contexts, depth first through the records. `contexts` has the terms.

Its *stops* are each new leaf, each boundary in a new rule, and each record's end. A stop reads half
a dozen tables at random. So stops are handled in batches, a stage at a time, and each stage asks
for what the next will read.

Similar records have the same few symbols meet again and again, under different rules. So the
context at a boundary is remembered, by the two lowest symbols that hold the letters around it.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type, widened
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import (
    EMPTY,
    PATH_SIZE,
    SLACK,
    Grammar,
    child_count,
    child_of,
    is_leaf,
    is_run,
    prefetch_children,
    prefetch_letter,
    prefetch_symbol,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import local_array, prefetch
from pmwed_slp._search.corpus.draft import (
    LONGEST_BODY,
    LONGEST_DRAFTED,
    NO_CONTEXT,
    Draft,
    Finished,
    add_leaf,
    add_place,
    hashes_of,
    intern,
    prefetch_likely,
)

_BATCH = 64  # stops
_LEAF, _BOUNDARY, _RECORD_END = range(3)

# A symbol's head and tail are the lowest symbols that hold its first and last width - 1 letters.
# A tail also has the head that it last met, or EMPTY, and the context between them.
_ENDS = np.dtype([(name, np.int32) for name in ("head", "tail", "met", "context")])
# A stop lies in a node at some depth, between a child and the one of number `following`. Its
# context has `size` letters from `start` on, of which `before` are the child's.
_STOP = row_type(
    "kind node depth child following neighbour start before size windows tail head context "
    "hash first_hash last_hash"
)


class _Walk(NamedTuple):
    ends: Rows  # _ENDS, by symbol
    stops: Rows  # _STOP
    letters: Bytes  # [stop, letter]
    passed: Ints  # by depth: the letters of the node before the last stop there


def draft_of(grammar: Grammar, roots: Ints, width: int) -> Finished:
    """A record's node is numbered after the highest root."""
    ends = np.empty(int(roots.max(initial=EMPTY)) + 1, _ENDS)
    boundaries, bodies, letters, longest = _find_ends(grammar, width, ends)
    last_place = len(ends) + len(roots), longest
    draft = Draft.empty(width, boundaries + len(roots), bodies, letters, last_place)
    around = np.empty((_BATCH, 2 * width + SLACK), np.uint8)
    walk = _Walk(ends, np.empty(_BATCH, _STOP), around, np.empty(PATH_SIZE, np.int64))
    _walk(grammar, roots, draft, walk, np.zeros(len(ends), np.uint8))
    return draft.finished()


@kernel
def _find_ends(grammar: Grammar, width: int, ends: Rows) -> tuple[int, int, int, int]:
    """Return bounds on the boundaries, the leaves' bodies and drafted letters, and any length."""
    boundaries, bodies, letters, longest = 0, 0, 0, 0
    for symbol in range(len(ends)):
        length, own = symbol_length(grammar, symbol), ends[symbol]
        own.head, own.tail, own.met, longest = symbol, symbol, EMPTY, max(longest, length)
        if is_leaf(grammar, symbol):
            bodies += length // LONGEST_BODY + 1
            letters += min(length, LONGEST_DRAFTED * width)
            continue
        children = child_count(grammar, symbol)
        first, last = child_of(grammar, symbol, 0), child_of(grammar, symbol, children - 1)
        own.head = ends[first].head if symbol_length(grammar, first) >= width - 1 else symbol
        own.tail = ends[last].tail if symbol_length(grammar, last) >= width - 1 else symbol
        boundaries += max(children - 1, 1)
    return boundaries, bodies, letters, longest


@kernel
def _walk(grammar: Grammar, roots: Ints, draft: Draft, walk: _Walk, seen: Bytes) -> None:
    path, visited = local_array(PATH_SIZE, np.int64), local_array(PATH_SIZE, np.int64)
    count = 0
    for record, root in enumerate(roots):
        if root == EMPTY:
            continue
        path[0], visited[0], depth = root, 0, -widened(seen[root])
        while True:
            if count == _BATCH:
                _handle_stops(grammar, draft, walk, count)
                count = 0
            stop = walk.stops[count]
            if depth < 0:
                stop.kind, stop.node, stop.child = _RECORD_END, len(seen) + record, root
                count += 1
                break
            symbol = path[depth]
            children = child_count(grammar, symbol)
            if visited[depth] == children:
                stop.kind, stop.node = _LEAF, symbol
                seen[symbol], depth, count = 1, depth - 1, count + (children == 0)
                continue
            child = child_of(grammar, symbol, visited[depth])
            if not seen[child]:
                depth += 1
                path[depth], visited[depth] = child, 0
                continue
            visited[depth] += 1
            if visited[depth] < children or is_run(grammar, symbol):
                stop.kind, stop.node, stop.depth, stop.child = _BOUNDARY, symbol, depth, child
                stop.following, count = visited[depth], count + 1
                stop.neighbour = child_of(grammar, symbol, min(stop.following, children - 1))
                for either in (child, stop.neighbour):
                    prefetch_symbol(grammar, either)
                    prefetch(walk.ends, either)
    _handle_stops(grammar, draft, walk, count)


@step
def _handle_stops(grammar: Grammar, draft: Draft, walk: _Walk, count: int) -> None:
    stops, ends = walk.stops, walk.ends
    for number in range(count):
        _measure(grammar, walk, number, draft.width - 1)
    for stop in stops[:count]:
        if stop.windows > 0 and stop.head != EMPTY and ends[stop.tail].met == stop.head:
            stop.context = ends[stop.tail].context
            prefetch(draft.contexts, stop.context)
        elif stop.windows > 0:
            _prefetch_content(grammar, stop.tail, symbol_length(grammar, stop.tail) - stop.before)
            _prefetch_content(grammar, stop.neighbour if stop.head == EMPTY else stop.head, 0)
    for number, stop in enumerate(stops[:count]):
        if stop.windows > 0 and stop.context == NO_CONTEXT:
            _read(grammar, walk, number)
    for number, stop in enumerate(stops[:count]):
        if stop.windows > 0 and stop.context == NO_CONTEXT:
            letters = walk.letters[number][: stop.size]
            stop.hash, stop.first_hash, stop.last_hash = hashes_of(draft, letters, stop.windows)
    for with_letters in range(2):
        for stop in stops[:count]:
            if stop.windows > 0 and stop.context == NO_CONTEXT:
                hashes = stop.hash, stop.first_hash, stop.last_hash
                prefetch_likely(draft, hashes, with_letters > 0)
    for number, stop in enumerate(stops[:count]):
        if stop.kind == _LEAF:
            add_leaf(grammar, draft, stop.node, walk.letters[number])
        elif stop.windows > 0:
            if stop.context == NO_CONTEXT:
                hashes = stop.hash, stop.first_hash, stop.last_hash
                stop.context = intern(
                    draft, walk.letters[number][: stop.size], stop.windows, hashes
                )
            if stop.head != EMPTY:
                ends[stop.tail].met, ends[stop.tail].context = stop.head, stop.context
            add_place(draft, stop.context, stop.node, stop.start)


@inline_step
def _measure(grammar: Grammar, walk: _Walk, number: int, margin: int) -> None:
    """Find the windows that start in the stop's child and end after it, within the node."""
    stop = walk.stops[number]
    stop.windows, stop.head, stop.context = 0, EMPTY, NO_CONTEXT
    if stop.kind == _LEAF:
        return
    boundary = symbol_length(grammar, stop.child)
    stop.before, stop.tail = min(boundary, margin), walk.ends[stop.child].tail
    if stop.kind == _RECORD_END:
        stop.size, stop.windows, stop.neighbour = stop.before, stop.before, stop.child
    else:
        boundary += walk.passed[stop.depth] if stop.following > 1 else 0
        walk.passed[stop.depth] = boundary
        stop.size = stop.before + min(symbol_length(grammar, stop.node) - boundary, margin)
        stop.windows = stop.size - margin
        if symbol_length(grammar, stop.neighbour) >= margin:
            stop.head = walk.ends[stop.neighbour].head
    stop.start = boundary - stop.before
    prefetch(walk.ends, stop.tail)
    prefetch_symbol(grammar, stop.tail)
    prefetch_symbol(grammar, stop.head)


@inline_step
def _prefetch_content(grammar: Grammar, symbol: int, position: int) -> None:
    if is_leaf(grammar, symbol):
        prefetch_letter(grammar, symbol, position)
    else:
        prefetch_children(grammar, symbol)


@inline_step
def _read(grammar: Grammar, walk: _Walk, number: int) -> None:
    stop, out = walk.stops[number], walk.letters[number]
    length = symbol_length(grammar, stop.tail)
    extract(grammar, stop.tail, length - stop.before, length, out, 0)
    if stop.kind == _RECORD_END:
        return
    if stop.head != EMPTY or is_run(grammar, stop.node):
        source = stop.node if stop.head == EMPTY else stop.head
        extract(grammar, source, 0, stop.size - stop.before, out, stop.before)
        return
    at, following = stop.before, stop.following
    while at < stop.size:
        child = child_of(grammar, stop.node, following)
        size = min(symbol_length(grammar, child), stop.size - at)
        extract(grammar, child, 0, size, out, at)
        at, following = at + size, following + 1
