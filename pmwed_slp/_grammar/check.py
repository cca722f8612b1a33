"""Checks that a loaded grammar has the parse that building would give.

Scanning needs only a sound structure, which the loader ensures. LCP's speed, IPM and splicing rely
on the parse itself. Every cut depends on a short neighbourhood, which lies in a leaf or across a
boundary of some rule, so one pass over those is a proof.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._grammar.cursor import extract, leaf_around
from pmwed_slp._grammar.cuts import CONTEXT_AFTER, CONTEXT_BEFORE, CUT_SLACK, find_cuts
from pmwed_slp._grammar.parse import is_cut
from pmwed_slp._grammar.symbols import (
    BLOCK,
    EMPTY,
    LEAF,
    Grammar,
    base_of,
    child_count,
    child_of,
)
from pmwed_slp._jit.decorators import kernel, step

_NEIGHBOURHOOD = CONTEXT_BEFORE + CONTEXT_AFTER


def has_standard_parse(grammar: Grammar, count: int, roots: Ints) -> bool:
    symbols = grammar.symbols[:count]
    longest_leaf = symbols["length"][symbols["kind"] == LEAF].max(initial=0)
    room = max(longest_leaf, 2 * _NEIGHBOURHOOD) + CUT_SLACK
    letters, cuts = np.empty(room, np.uint8), np.empty(room, np.int64)
    return _all_cuts_are_right(grammar, count, roots, letters, cuts) and not _has_duplicates(
        grammar, count
    )


def _has_duplicates(grammar: Grammar, count: int) -> bool:
    """Whether two symbols have the same content. Such symbols have the same hash."""
    hashes = grammar.symbols["hash"][:count]
    ordered = np.sort(hashes)
    suspects = np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
    seen = set()
    for length, _, first, arity, _, kind in grammar.symbols[suspects].tolist():
        parts = (
            grammar.children[first : first + arity] if arity else grammar.letters[first:][:length]
        )
        if (content := (kind, length, parts.tobytes())) in seen:
            return True
        seen.add(content)
    return False


@kernel
def _all_cuts_are_right(
    grammar: Grammar, count: int, roots: Ints, letters: Bytes, cuts: Ints
) -> bool:
    for symbol in range(count):
        node = grammar.symbols[symbol]
        if node.kind == LEAF and not _leaves_are_right(
            grammar, symbol, 0, node.length, letters, cuts
        ):
            return False
        boundary = 0
        for at in range(node.first, node.first + node.arity - (node.kind == BLOCK)):
            left, right = grammar.children[at], grammar.children[at + (node.kind == BLOCK)]
            if node.kind == BLOCK and base_of(grammar, left) == base_of(grammar, right):
                return False
            if at >= node.first + 2 and _is_cut_before(grammar, grammar.children[at - 1], at):
                return False
            boundary += grammar.symbols[left].length
            start = max(0, boundary - _NEIGHBOURHOOD)
            end = min(node.length, boundary + _NEIGHBOURHOOD)
            if not _leaves_are_right(grammar, symbol, start, end, letters, cuts):
                return False
            if not _boundary_is_right(grammar, left, right):
                return False
    for root in roots:
        if root != EMPTY and grammar.symbols[root].kind != LEAF:
            length = grammar.symbols[root].length
            if leaf_around(grammar, root, 0)[1] < CONTEXT_BEFORE:
                return False
            if leaf_around(grammar, root, length - 1)[0] > length - CONTEXT_AFTER:
                return False
    return True


@step
def _is_cut_before(grammar: Grammar, before: int, at: int) -> bool:
    symbols, children = grammar.symbols, grammar.children
    return is_cut(symbols[before].hash, symbols[children[at]].hash, symbols[children[at + 1]].hash)


@step
def _boundary_is_right(grammar: Grammar, left: int, right: int) -> bool:
    """Whether each lower round cuts between two neighbours of one level."""
    while grammar.symbols[left].level:
        before, after = base_of(grammar, left), base_of(grammar, right)
        left = child_of(grammar, before, child_count(grammar, before) - 1)
        right = child_of(grammar, after, 0)
        if base_of(grammar, left) == base_of(grammar, right):
            return False
        if not _is_cut_before(grammar, left, grammar.symbols[after].first):
            return False
    return True


@step
def _leaves_are_right(
    grammar: Grammar, symbol: int, start: int, end: int, letters: Bytes, cuts: Ints
) -> bool:
    """Whether leaves end at just the cuts that the letters [start, end) decide."""
    if end - start < _NEIGHBOURHOOD:
        return True
    extract(grammar, symbol, start, end, letters, 0)
    boundary = leaf_around(grammar, symbol, start + CONTEXT_BEFORE - 1)[1]
    for number in range(find_cuts(letters, end - start, cuts)):
        if boundary != start + cuts[number]:
            return False
        boundary = leaf_around(grammar, symbol, boundary)[1]
    return boundary > end - CONTEXT_AFTER
