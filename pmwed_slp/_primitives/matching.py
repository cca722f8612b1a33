"""IPM and periods, on the rounds of the parse (after Duyster and Kociumaka, SPIRE 2024).

Round by round, the items at the pattern's ends whose parse depends on context are peeled off. Every
occurrence has the last *core* that is left, so it has the core's first symbol, the *key*, at a
known offset. An occurrence also touches the text's middle and spans few items of that round, so
only those near the middle are tried, each with O(1) LCP queries. That is O(log n) expected time.
"""

import math

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._grammar.cursor import (
    BACKWARD,
    CURSOR_SIZE,
    FORWARD,
    extract,
    item_at,
    seek,
)
from pmwed_slp._grammar.cuts import CONTEXT_BEFORE
from pmwed_slp._grammar.parse import first_sure_cut, last_sure_cut, peel_item
from pmwed_slp._grammar.symbols import (
    EMPTY,
    SLACK,
    Grammar,
    base_of,
    length_of,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import common_prefix, local_array
from pmwed_slp._primitives.extension import extension

Span = tuple[int, int, int]  # a root, and the start and end of a fragment of it
Progression = tuple[int, int, int]  # first, step and last; empty if first > last

FEW_LEAVES = 128  # letters; patterns up to this length are compared as letters
_ROOM = 3 * FEW_LEAVES + SLACK
_NONE = (1, 0, 0)


@inline_step
def _united(known: Progression, first: int, step: int, last: int) -> Progression:
    """Add occurrences. All of them together are known to form a progression."""
    if first > last:
        return known
    step = step if first < last else 0
    if known[0] > known[2]:
        return first, step, last
    step = math.gcd(math.gcd(known[1], step), first - known[0])
    return min(first, known[0]), step, max(last, known[2])


@kernel
def occurrences(grammar: Grammar, pattern: Span, text: Span) -> Progression:
    """IPM, for a pattern that is not empty and a text at most twice as long.

    Positions are those of the text's root. The step is 0 unless there are several.
    """
    size, found = pattern[2] - pattern[1], _NONE
    last_start = text[2] - size
    if last_start < text[1]:
        return found
    if size <= FEW_LEAVES:
        letters = local_array(_ROOM, np.uint8)
        extract(grammar, pattern[0], pattern[1], pattern[2], letters, 0)
        extract(grammar, text[0], text[1], text[2], letters, size)
        for start in range(text[1], last_start + 1):
            if common_prefix(letters, 0, letters, size + start - text[1], size) == size:
                found = _united(found, start, 0, start)
        return found

    level, key_at, items = _core(grammar, pattern)
    if level < 0:  # no whole leaf lies in the pattern, so it is hardly longer than two
        for start in range(text[1], last_start + 1):
            found = _with_checked(grammar, found, pattern, text, start)
        return found
    key = base_of(grammar, item_at(grammar, pattern[0], key_at, level)[0])
    offset = key_at - pattern[1]
    for direction in (BACKWARD, FORWARD):
        position = text[1] + size - 1
        position = min(max(position, text[1] + offset), last_start + offset)
        for _ in range(items):
            if not text[1] + offset <= position <= last_start + offset:
                break
            item, start = item_at(grammar, text[0], position, level)
            if item == key:
                found = _with_checked(grammar, found, pattern, text, start - offset)
            elif base_of(grammar, item) == key:
                period = symbol_length(grammar, key)
                found = _with_run(grammar, found, pattern, text, offset, start, period)
            position = start + symbol_length(grammar, item) if direction == FORWARD else start - 1
    return found


@inline_step
def _core(grammar: Grammar, pattern: Span) -> tuple[int, int, int]:
    """Return the last core's level and start, and how many items of it an occurrence can touch."""
    root = pattern[0]
    start, end = first_sure_cut(grammar, root, pattern[1]), last_sure_cut(grammar, root, pattern[2])
    if start >= end:
        return -1, 0, 0
    left, right = local_array(CURSOR_SIZE, np.int64), local_array(CURSOR_SIZE, np.int64)
    seek(grammar, left, root, start, FORWARD)
    seek(grammar, right, root, length_of(grammar, root) - end, BACKWARD)
    level, outside = 0, 2 * (CONTEXT_BEFORE + 2)
    while True:
        from_left, left_items = _peel(grammar, left, FORWARD, level)
        from_right, right_items = _peel(grammar, right, BACKWARD, level)
        outside += left_items + right_items
        if start + from_left >= end - from_right:
            return level, start, outside + 2
        # Blocks have two items or more, but for the one that sticks out at each end.
        level, outside = level + 1, outside // 2 + 2
        start, end = start + from_left, end - from_right


@step
def _peel(grammar: Grammar, cursor: Ints, direction: int, level: int) -> tuple[int, int]:
    letters = items = 0
    while True:
        symbol, copies = peel_item(grammar, cursor, direction, level, items)
        if symbol == EMPTY:
            return letters, items
        letters, items = letters + copies * symbol_length(grammar, symbol), items + 1


@step
def _with_checked(
    grammar: Grammar, known: Progression, pattern: Span, text: Span, start: int
) -> Progression:
    size = pattern[2] - pattern[1]
    if text[1] <= start <= text[2] - size:
        if extension(grammar, pattern[:2], (text[0], start), size, FORWARD) == size:
            return _united(known, start, 0, start)
    return known


@step
def _periodic_extent(grammar: Grammar, span: Span, at: int, period: int) -> tuple[int, int]:
    """How far within the span the period that begins at `at` goes on, each way."""
    here, there = (span[0], at), (span[0], at + period)
    before = extension(grammar, here, there, at - span[1], BACKWARD)
    after = extension(grammar, here, there, span[2] - at - period, FORWARD)
    return max(at - before, span[1]), min(at + period + after, span[2])


@inline_step
def _with_run(
    grammar: Grammar,
    known: Progression,
    pattern: Span,
    text: Span,
    offset: int,
    at: int,
    period: int,
) -> Progression:
    """Add the occurrences whose key lies in the run of keys that begins at `at`."""
    our_start, our_end = _periodic_extent(grammar, pattern, pattern[1] + offset, period)
    start, end = _periodic_extent(grammar, text, at, period)
    if our_end < pattern[2]:  # where the period breaks off in both, they must line up
        return _with_checked(grammar, known, pattern, text, end - (our_end - pattern[1]))
    if our_start > pattern[1]:
        return _with_checked(grammar, known, pattern, text, start - (our_start - pattern[1]))
    first, last = start + (at - offset - start) % period, end - (pattern[2] - pattern[1])
    return _united(known, first, period, last - (last - first) % period)


@kernel
def shortest_period(grammar: Grammar, span: Span) -> int:
    """Return the shortest period if it is at most half the length, and 0 if not."""
    root, start, end = span
    if end - start < 2:
        return 0
    half = (root, start, start + (end - start + 1) // 2)
    first, _, last = occurrences(grammar, half, (root, start + 1, end))
    if first > last:
        return 0
    repeated = extension(grammar, (root, start), (root, first), end - first, FORWARD)
    return first - start if repeated == end - first else 0
