"""The *pruned* grammar, which is what is stored and searched.

Most symbols of the parse are used once. They make equal text parse alike, which reading does not
need. So each is replaced by its children, and leaves that become neighbours are joined:

    parse     R = X Y    X = a b S    Y = S c d        S is used twice; a to d are leaves
    pruned    R = ab S S cd

Text without repeats becomes a few long leaves, and those of only A, C, G and T are packed. Runs and
their children stay. So does a block that has collected MOST_INLINED children, which keeps rules
narrow enough to be walked. Each rule is a symbol of the parse, so no path gets longer.
The result depends only on the letters of the roots, and has no unused symbol.

`letters` holds the plain leaves, and then the packed ones. Hashes mean nothing here.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, row_type, widened
from pmwed_slp._grammar.bases import BASES_PER_BYTE, are_bases, pack
from pmwed_slp._grammar.reach import ONCE, count_uses
from pmwed_slp._grammar.symbols import (
    BLOCK,
    EMPTY,
    LEAF,
    PACKED,
    PATH_SIZE,
    SLACK,
    SYMBOL,
    Grammar,
    Rooted,
)
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import copy, local_array

LONGEST_JOINED = 1 << 16  # letters
MOST_INLINED = 8

_SYMBOLS, _CHILDREN, _PLAIN, _PACKED = range(4)
_LOOSE = -1
# A child of a rule that is not finished: a symbol, or _LOOSE letters that may still be joined.
_ITEM = row_type("symbol first length kind")


class _Draft(NamedTuple):
    grammar: Grammar
    used: Ints  # symbols and children so far; the next places for plain and packed letters
    known: Int32s  # by symbol of the parse: 0, or 1 + its number here
    items: Rows  # _ITEM; a stack


def prune(parse: Grammar, roots: Ints) -> Rooted:
    """Return the pruned grammar of these roots."""
    uses = count_uses(parse, roots)
    symbols, children, plain, bases = _measure(parse, uses)
    first_base = BASES_PER_BYTE * plain

    def attempt(capacity: int) -> Rooted:
        letters = np.zeros(plain + bases // BASES_PER_BYTE + 1 + SLACK, np.uint8)
        room = Grammar(np.empty(symbols, SYMBOL), np.empty(children, np.int32), letters)
        used, known = np.array([0, 0, 0, first_base]), np.zeros(len(uses), np.int32)
        new_roots = np.full(len(roots), EMPTY)
        _prune(parse, roots, uses, _Draft(room, used, known, np.empty(capacity, _ITEM)), new_roots)
        grammar = Grammar(room.symbols[: used[_SYMBOLS]], room.children[: used[_CHILDREN]], letters)
        return Rooted(grammar, new_roots)

    return with_growing_buffers(attempt, 1 << 10)


@kernel
def _measure(parse: Grammar, uses: Bytes) -> tuple[int, int, int, int]:
    """Count the symbols in use, their children, their plain letters and their bases."""
    symbols = children = plain = bases = 0
    for symbol in range(len(uses)):
        node = parse.symbols[symbol]
        if not uses[symbol]:
            continue
        symbols, children = symbols + 1, children + node.arity
        if node.kind == LEAF and are_bases(parse.letters, node.first, node.length):
            bases += node.length
        elif node.kind == LEAF:
            plain += node.length
    return symbols, children, plain, bases


@kernel
def _prune(parse: Grammar, roots: Ints, uses: Bytes, draft: _Draft, new_roots: Ints) -> None:
    path, visited = local_array(PATH_SIZE, np.int64), local_array(PATH_SIZE, np.int64)
    starts = local_array(PATH_SIZE, np.int64)  # where the items of each open symbol begin
    items, known = draft.items, draft.known
    for record in range(len(roots)):
        if roots[record] == EMPTY:
            continue
        path[0], visited[0], starts[0], depth, count = roots[record], 0, 0, 0, 0
        while depth >= 0:
            symbol, start = path[depth], starts[depth]
            node = parse.symbols[symbol]
            need_capacity(count + 1, len(items))
            if not known[symbol]:
                if visited[depth] < node.arity:
                    path[depth + 1] = parse.children[node.first + visited[depth]]
                    visited[depth] += 1
                    visited[depth + 1], starts[depth + 1], depth = 0, count, depth + 1
                    continue
                if node.kind == LEAF:
                    _push_letters(parse, symbol, draft, count)
                    count += 1
                is_narrow = node.kind in (LEAF, BLOCK) and count - start < MOST_INLINED
                if uses[symbol] == ONCE and is_narrow:
                    depth -= 1
                    if start > starts[depth]:
                        count = _join_at(items, start, count)
                    continue
                known[symbol] = _keep(parse, symbol, draft, start, count) + 1
            items[start].symbol, count, depth = known[symbol] - 1, start + 1, depth - 1
        new_roots[record] = items[0].symbol


@inline_step
def _push_letters(parse: Grammar, leaf: int, draft: _Draft, count: int) -> None:
    node, item, used = parse.symbols[leaf], draft.items[count], draft.used
    item.symbol, item.length = _LOOSE, node.length
    if are_bases(parse.letters, node.first, node.length):
        item.first, item.kind = used[_PACKED], PACKED
        pack(parse.letters, node.first, node.length, draft.grammar.letters, item.first)
        used[_PACKED] += node.length
    else:
        item.first, item.kind = used[_PLAIN], LEAF
        copy(draft.grammar.letters, item.first, parse.letters, node.first, node.length)
        used[_PLAIN] += node.length


@inline_step
def _join_at(items: Rows, at: int, count: int) -> int:
    """Join an item to the one before it, if both are loose and alike. Return the new count."""
    left, right = items[at - 1], items[at]
    if left.symbol != _LOOSE or right.symbol != _LOOSE or left.kind != right.kind:
        return count
    if left.length + right.length > LONGEST_JOINED:
        return count
    left.length += right.length  # letters are written in the order of the walk
    for later in range(at + 1, count):
        items[later - 1] = items[later]
    return count - 1


@step
def _keep(parse: Grammar, symbol: int, draft: _Draft, start: int, end: int) -> int:
    """Make a symbol of items[start:end], which spell this symbol of the parse."""
    grammar, used, items = draft.grammar, draft.used, draft.items
    old = parse.symbols[symbol]
    if end - start == 1 and items[start].symbol == _LOOSE:
        item = items[start]
        return _append(draft, item.length, item.first, 0, widened(old.level), item.kind)
    first = used[_CHILDREN]
    for at in range(start, end):
        item = items[at]
        if item.symbol == _LOOSE:
            item.symbol = _append(draft, item.length, item.first, 0, 0, item.kind)
        grammar.children[first + at - start] = item.symbol
    used[_CHILDREN] += end - start
    return _append(draft, old.length, first, end - start, widened(old.level), widened(old.kind))


@inline_step
def _append(draft: _Draft, length: int, first: int, arity: int, level: int, kind: int) -> int:
    symbol = draft.used[_SYMBOLS]
    node = draft.grammar.symbols[symbol]
    node.length, node.hash, node.first = length, 0, first
    node.arity, node.level, node.kind = arity, level, kind
    draft.used[_SYMBOLS] = symbol + 1
    return symbol
