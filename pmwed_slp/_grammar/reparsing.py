"""From a pruned grammar back to the parse, in time proportional to that.

A long leaf is cut again, with the letters around one of its occurrences as context. The children
of a pruned rule are then whole symbols of the parse, of several levels. Round by round, each
stretch of the lowest level is cut into blocks, until one symbol is left. A stretch has a cut at
both ends, so it parses as if it stood alone.

The result always has the right letters. If the file was forged, it need not be the standard parse.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type, widened
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.cuts import CONTEXT_AFTER, CONTEXT_BEFORE, CUT_SLACK, find_cuts
from pmwed_slp._grammar.interning import Interner, intern_leaf, intern_rule
from pmwed_slp._grammar.parse import ParseScratch, is_cut
from pmwed_slp._grammar.reach import ONCE, count_uses
from pmwed_slp._grammar.symbols import (
    EMPTY,
    Grammar,
    Rooted,
    child_count,
    child_of,
    copies_of,
    is_leaf,
    is_run,
    level_of,
    symbol_length,
)
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, kernel, step

OCCURRENCE = row_type("record start")
_LETTERS_PER_CALL = 1 << 24  # short calls let Ctrl-C through


class NotAParse(Exception):
    """No parse has this pruned grammar."""


class _Source(NamedTuple):
    grammar: Grammar
    roots: Ints
    uses: Bytes
    occurrences: Rows  # OCCURRENCE
    known: Ints  # each finished symbol's number in the parse


def reparse(arena: Arena, pruned: Rooted) -> Ints:
    """Add the parse of a pruned grammar's strings, and return their roots. May raise NotAParse."""
    grammar, roots = pruned
    uses, progress = count_uses(grammar, roots), np.zeros(1, np.int64)
    known = np.full(len(uses) + 1, EMPTY)  # the last entry serves the root EMPTY
    source = _Source(grammar, roots, uses, one_occurrence_each(pruned), known)
    while progress[0] < len(uses):
        arena.make(_reparse, source, progress)
    return known[roots]


def one_occurrence_each(pruned: Rooted) -> Rows:
    """Return an OCCURRENCE of each symbol. That of a root is a whole record."""
    occurrences = np.zeros(pruned.roots.max(initial=EMPTY) + 2, OCCURRENCE)  # the last for EMPTY
    occurrences["record"][:-1] = EMPTY
    _find_occurrences(*pruned, occurrences[:-1])
    return occurrences


@kernel
def _find_occurrences(grammar: Grammar, roots: Ints, occurrences: Rows) -> None:
    for record in range(len(roots)):
        if roots[record] != EMPTY:
            occurrences[roots[record]].record, occurrences[roots[record]].start = record, 0
    for symbol in range(len(occurrences) - 1, -1, -1):
        record, start = occurrences[symbol].record, occurrences[symbol].start
        for number in range(child_count(grammar, symbol)):
            child = child_of(grammar, symbol, number)
            if occurrences[child].record == EMPTY:
                occurrences[child].record, occurrences[child].start = record, start
            start += symbol_length(grammar, child)


@step
def cut_again(
    grammar: Grammar, root: int, start: int, size: int, letters: Bytes, ends: Ints
) -> tuple[int, int]:
    """Find the parse's leaves in a pruned leaf, which has `size` letters at `start` in a record.

    Return where the first begins in `letters`, and how many there are. `ends` gets their ends.
    """
    before = min(start, CONTEXT_BEFORE)
    after = min(symbol_length(grammar, root) - start - size, CONTEXT_AFTER)
    need_capacity(before + size + after + CUT_SLACK, min(len(letters), len(ends)))
    extract(grammar, root, start - before, start + size + after, letters, 0)
    count = 0
    for number in range(find_cuts(letters, before + size + after, ends)):
        ends[count] = ends[number]
        count += before < ends[number] < before + size
    ends[count] = before + size
    return before, count + 1


@kernel
def _reparse(interner: Interner, scratch: ParseScratch, source: _Source, progress: Ints) -> None:
    grammar, items = source.grammar, scratch.symbols
    stop = interner.used[2] + _LETTERS_PER_CALL
    while progress[0] < len(source.uses) and interner.used[2] < stop:
        symbol, count = progress[0], 0
        if source.uses[symbol] and not _is_loose(source, symbol):
            if is_leaf(grammar, symbol):
                count = _push_leaves(interner, scratch, source, symbol, count)
            for number in range(child_count(grammar, symbol)):
                child = child_of(grammar, symbol, number)
                if _is_loose(source, child):
                    count = _push_leaves(interner, scratch, source, child, count)
                else:
                    need_capacity(count + 1, len(items))
                    items[count], count = source.known[child], count + 1
            if is_run(grammar, symbol):
                items[0] = _rule_of(interner, items, 0, 1, copies_of(grammar, symbol))
            level = 0
            while count > 1:
                count, level = _round(interner, items, count, level), level + 1
            source.known[symbol] = items[0]
        progress[0] = symbol + 1


@inline_step
def _is_loose(source: _Source, symbol: int) -> bool:
    """Whether it is leaves that were joined, rather than one symbol of the parse."""
    return source.uses[symbol] == ONCE and is_leaf(source.grammar, symbol)


@step
def _push_leaves(
    interner: Interner, scratch: ParseScratch, source: _Source, leaf: int, count: int
) -> int:
    place, size = source.occurrences[leaf], symbol_length(source.grammar, leaf)
    root, letters, ends = source.roots[place.record], scratch.letters, scratch.made
    start, leaves = cut_again(source.grammar, root, place.start, size, letters, ends)
    need_capacity(count + leaves, len(scratch.symbols))
    for number in range(leaves):
        scratch.symbols[count + number] = intern_leaf(interner, letters, start, ends[number])
        start = ends[number]
    return count + leaves


@step
def _round(interner: Interner, items: Ints, count: int, level: int) -> int:
    """Replace each stretch of this level by its blocks, and return the number of items left."""
    grammar, left, start = interner.grammar, 0, 0
    while start < count:
        end = start
        while end < count and level_of(grammar, items[end]) == level:
            end += 1
        if end == start:
            items[left], left, start = items[start], left + 1, start + 1
            continue
        if end == start + 1:
            raise NotAParse
        for cut in range(start + 2, end + 1):
            if cut == end or (cut < end - 1 and _is_cut_before(grammar, items, cut)):
                items[left] = _rule_of(interner, items, start, cut, 1)
                left, start = left + 1, cut
    return left


@inline_step
def _is_cut_before(grammar: Grammar, items: Ints, at: int) -> bool:
    symbols = grammar.symbols
    return is_cut(symbols[items[at - 1]].hash, symbols[items[at]].hash, symbols[items[at + 1]].hash)


@step
def _rule_of(interner: Interner, items: Ints, start: int, end: int, copies: int) -> int:
    return widened(intern_rule(interner, items, start, end, copies))


@kernel
def narrow_down(grammar: Grammar, symbols: Ints, starts: Ints, sizes: Ints) -> None:
    """Replace each symbol by its lowest descendant that holds the stretch, and shift the start."""
    for at in range(len(symbols)):
        symbol, start = symbols[at], starts[at]
        while sizes[at] > 0 and not is_leaf(grammar, symbol):
            child, number = child_of(grammar, symbol, 0), 0
            inside = start % symbol_length(grammar, child) if is_run(grammar, symbol) else start
            while inside >= symbol_length(grammar, child):
                inside, number = inside - symbol_length(grammar, child), number + 1
                child = child_of(grammar, symbol, number)
            if inside + sizes[at] > symbol_length(grammar, child):
                break
            symbol, start = child, inside
        symbols[at], starts[at] = symbol, start
