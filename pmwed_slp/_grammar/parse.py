"""How a string is parsed into symbols, and `splice`, from which every new string is made.

cuts.py cuts the letters into leaves. Then each round (1) folds equal neighbours into runs, (2) cuts
before each item whose hash is a local minimum, though never before the first two items or the last,
and (3) makes a block of the items between two cuts. Rounds go on until one item is left:

    leaves     a   b   b b   c   d   e   f   g
    runs       a   b*3       c   d   e   f   g
    hashes     5   8         2   7   9   4   6      c and f are local minima
    blocks    [a   b*3]     [c   d   e] [f   g]     the three items of the next round

These rules are part of the index format. A cut depends on three items alone, so equal text gets
equal symbols wherever it lies, except near its ends. To join two parsed strings it is therefore
enough, in each round, to peel a few items off both sides of the boundary, back to a cut that
nothing new can move, and to parse what lies between as if it stood alone. That takes O(log n)
expected time plus the new letters.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, widened
from pmwed_slp._grammar.cursor import (
    BACKWARD,
    CURRENT,
    CURSOR_SIZE,
    FORWARD,
    advance,
    copies_ahead,
    descend,
    extract,
    leaf_around,
    seek,
)
from pmwed_slp._grammar.cuts import CONTEXT_AFTER, CONTEXT_BEFORE, CUT_SLACK, find_cuts
from pmwed_slp._grammar.interning import (
    LOOKUPS_AHEAD,
    Interner,
    hash_rule,
    intern_hashed_leaf,
    intern_hashed_rule,
    intern_leaf,
    intern_rule,
    is_block_of,
    is_leaf_of,
    prefetch_lookups,
)
from pmwed_slp._grammar.symbols import EMPTY, RUN, Grammar, length_of
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import copy, hash_letters, local_array

_GUESSES = 1 << 17  # a power of two, as the size of a ParseScratch is
_UNSURE_ITEMS = 3  # the item at the boundary may grow, and a cut looks one item each way


class ParseScratch(NamedTuple):
    """Working space. Item i of a round is copies[i] times symbols[i]."""

    letters: Bytes
    made: Ints  # first the cuts; then the symbols that the last round made
    symbols: Ints
    copies: Ints
    # int32 pairs, by a symbol's low bits: the leaf that last followed it, and the block that last
    # began with it. In repetitive text these are mostly right, which saves hashing.
    guesses: Int32s

    @classmethod
    def of_size(cls, size: int) -> "ParseScratch":
        made, symbols, copies = (np.empty(size, np.int64) for _ in range(3))
        guesses = np.zeros(2 * min(size, _GUESSES), np.int32)
        return cls(np.empty(size, np.uint8), made, symbols, copies, guesses)


@inline_step
def is_cut(before: int, here: int, after: int) -> bool:
    return here < before and here <= after


@step
def first_sure_cut(grammar: Grammar, root: int, start: int) -> int:
    """The first leaf boundary that stays a cut whatever precedes `start`, or the root's end."""
    if start + CONTEXT_BEFORE >= length_of(grammar, root):
        return length_of(grammar, root)
    return leaf_around(grammar, root, start + CONTEXT_BEFORE - 1)[1]


@step
def last_sure_cut(grammar: Grammar, root: int, end: int) -> int:
    """The last leaf boundary that stays a cut whatever follows `end`, or 0."""
    return 0 if end <= CONTEXT_AFTER else leaf_around(grammar, root, end - CONTEXT_AFTER)[0]


@step
def peel_item(
    grammar: Grammar, cursor: Ints, direction: int, level: int, peeled: int
) -> tuple[int, int]:
    """Take the next (symbol, copies) of this round, or (EMPTY, 0) once a sure cut is reached."""
    if cursor[CURRENT] == EMPTY:
        return EMPTY, 0
    node = grammar.symbols[cursor[CURRENT]]
    if node.level > level and peeled >= _UNSURE_ITEMS:
        return EMPTY, 0
    while node.level > level or node.kind == RUN:
        descend(grammar, cursor, direction)
        node = grammar.symbols[cursor[CURRENT]]
    symbol, copies = cursor[CURRENT], copies_ahead(cursor)
    advance(grammar, cursor, copies)
    return symbol, copies


@inline_step
def _push(scratch: ParseScratch, count: int, symbol: int, copies: int) -> int:
    if count and scratch.symbols[count - 1] == symbol:
        scratch.copies[count - 1] += copies
        return count
    need_capacity(count + 1, len(scratch.symbols))
    scratch.symbols[count], scratch.copies[count] = symbol, copies
    return count + 1


@step
def _peel(
    grammar: Grammar, scratch: ParseScratch, count: int, cursor: Ints, direction: int, level: int
) -> int:
    peeled = 0
    while True:
        symbol, copies = peel_item(grammar, cursor, direction, level, peeled)
        if symbol == EMPTY:
            return count
        count, peeled = _push(scratch, count, symbol, copies), peeled + 1


@inline_step
def _guessing_fails(misses: int, tried: int) -> bool:
    """A wrong guess waits for memory, so diverse text is quicker to look up with prefetching."""
    return misses > 6 + tried // 8


@step
def _make_leaves(interner: Interner, scratch: ParseScratch, start: int, end: int, size: int) -> int:
    """Turn letters[start:end], with their context in letters[:size], into leaves in `made`."""
    letters, made = scratch.letters, scratch.made
    cuts = find_cuts(letters, size, made)
    made[cuts] = end
    count, reached = 0, start
    for number in range(cuts + 1):
        cut = min(made[number], end)
        if cut > reached:
            made[count], count, reached = cut, count + 1, cut
    grammar, leaf, misses = interner.grammar, 0, 0
    for number in range(count):
        if _guessing_fails(misses, number):
            _look_up_leaves(interner, scratch, number, count, start)
            break
        cut, slot = made[number], 2 * leaf & (len(scratch.guesses) - 1)
        leaf = widened(scratch.guesses[slot])
        if not (leaf < interner.used[0] and is_leaf_of(grammar, leaf, letters, start, cut)):
            leaf = scratch.guesses[slot] = intern_leaf(interner, letters, start, cut)
            misses += 1
        made[number], start = leaf, cut
    return count


@step
def _look_up_leaves(
    interner: Interner, scratch: ParseScratch, first: int, count: int, start: int
) -> None:
    """Turn the cuts in made[first:count] into leaves. The first of them begins at `start`."""
    letters, made, hashes = scratch.letters, scratch.made, scratch.copies
    for at in range(first, count):
        hashes[at] = hash_letters(letters, made[at - 1] if at > first else start, made[at])
    for at in range(first - LOOKUPS_AHEAD, count):
        prefetch_lookups(interner, hashes[first:count], at - first, interner.grammar.letters)
        if at < first:
            continue
        cut = made[at]
        made[at], start = intern_hashed_leaf(interner, letters, start, cut, hashes[at]), cut
        scratch.guesses[2 * made[at - 1] & (len(scratch.guesses) - 1)] = made[at]


@step
def _make_runs(interner: Interner, scratch: ParseScratch, count: int) -> None:
    items, copies = scratch.symbols, scratch.copies
    for at in range(count):
        if copies[at] > 1:
            items[at] = intern_rule(interner, items, at, at + 1, copies[at])


@step
def _make_blocks(interner: Interner, scratch: ParseScratch, count: int) -> int:
    symbols, items, made = interner.grammar.symbols, scratch.symbols, scratch.made
    blocks = 0
    for at in range(2, count - 1):  # the ends first, in a loop without branches
        made[blocks] = at
        blocks += is_cut(
            symbols[items[at - 1]].hash, symbols[items[at]].hash, symbols[items[at + 1]].hash
        )
    made[blocks] = count
    start = misses = 0
    for block in range(blocks + 1):
        if _guessing_fails(misses, block):
            _look_up_blocks(interner, scratch, block, blocks + 1, start)
            break
        end = made[block]
        slot = (2 * items[start] + 1) & (len(scratch.guesses) - 1)
        guess = widened(scratch.guesses[slot])
        if not is_block_of(interner.grammar, guess, items, start, end):
            guess = scratch.guesses[slot] = intern_rule(interner, items, start, end, 1)
            misses += 1
        made[block], start = guess, end
    return blocks + 1


@step
def _look_up_blocks(
    interner: Interner, scratch: ParseScratch, first: int, count: int, start: int
) -> None:
    """Turn the ends in made[first:count] into blocks. The first of them begins at `start`."""
    grammar, items, made, hashes = interner.grammar, scratch.symbols, scratch.made, scratch.copies
    for at in range(first, count):
        hashes[at] = hash_rule(grammar, items, made[at - 1] if at > first else start, made[at], 1)
    for at in range(first - LOOKUPS_AHEAD, count):
        prefetch_lookups(interner, hashes[first:count], at - first, grammar.children)
        if at < first:
            continue
        end = made[at]
        made[at] = intern_hashed_rule(interner, items, start, end, 1, hashes[at])
        scratch.guesses[(2 * items[start] + 1) & (len(scratch.guesses) - 1)] = made[at]
        start = end


@kernel
def splice(
    interner: Interner,
    scratch: ParseScratch,
    left: tuple[int, int],
    middle: Bytes,
    right: tuple[int, int],
) -> int:
    """Return the root of left[:end] + middle + right[start:], given (root, end), (root, start)."""
    grammar = interner.grammar
    (left_root, left_end), (right_root, right_start) = left, right
    left_cut = last_sure_cut(grammar, left_root, left_end)
    right_cut = first_sure_cut(grammar, right_root, right_start)
    left_start = max(0, left_cut - CONTEXT_BEFORE)
    right_end = min(length_of(grammar, right_root), right_cut + CONTEXT_AFTER)

    right_at = left_end - left_start + len(middle)
    size = right_at + right_end - right_start
    need_capacity(size + CUT_SLACK, len(scratch.letters))
    extract(grammar, left_root, left_start, left_end, scratch.letters, 0)
    copy(scratch.letters, left_end - left_start, middle, 0, len(middle))
    extract(grammar, right_root, right_start, right_end, scratch.letters, right_at)
    made = _make_leaves(
        interner, scratch, left_cut - left_start, right_at + right_cut - right_start, size
    )

    before, after = local_array(CURSOR_SIZE, np.int64), local_array(CURSOR_SIZE, np.int64)
    seek(grammar, before, left_root, length_of(grammar, left_root) - left_cut, BACKWARD)
    seek(grammar, after, right_root, right_cut, FORWARD)
    level, items, copies = 0, scratch.symbols, scratch.copies
    while True:
        count = _peel(grammar, scratch, 0, before, BACKWARD, level)
        for low in range(count // 2):
            high = count - 1 - low
            items[low], items[high] = items[high], items[low]
            copies[low], copies[high] = copies[high], copies[low]
        for at in range(made):
            count = _push(scratch, count, scratch.made[at], 1)
        count = _peel(grammar, scratch, count, after, FORWARD, level)
        _make_runs(interner, scratch, count)
        if count <= 1:
            return items[0] if count else EMPTY
        made, level = _make_blocks(interner, scratch, count), level + 1
