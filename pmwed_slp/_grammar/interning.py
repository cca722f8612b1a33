"""Adding symbols to a grammar. Interning gives equal content one symbol, through a hash table."""

from typing import Any, NamedTuple

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, widened
from pmwed_slp._grammar.bases import unpack
from pmwed_slp._grammar.symbols import BLOCK, LEAF, PACKED, RUN, SLACK, Grammar, copies_in_run
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import lanes_equal, load
from pmwed_slp._jit.words import common_prefix, copy, hash_letters, mix, prefetch, trailing_zeros

_STAGE = 8  # lookups between two stages of prefetching
LOOKUPS_AHEAD = 3 * _STAGE


class Interner(NamedTuple):
    """A grammar that can grow."""

    grammar: Grammar
    used: Ints  # entries taken in symbols, children and letters
    slots: Int32s  # open addressing, at most half full; holds symbol + 1


class GrammarFull(Exception):
    """An array of the grammar must grow. Interning is idempotent, so the caller just retries."""


@inline_step
def symbol_count(used: Ints) -> int:
    return used[0]


@inline_step
def spare_letters(grammar: Grammar, used: Ints) -> int:
    return len(grammar.letters) - used[2]


@inline_step
def hash_rule(grammar: Grammar, children: Ints, start: int, end: int, copies: int) -> int:
    state = mix(1, copies)
    for at in range(start, end):
        state = mix(state, grammar.symbols[children[at]].hash)
    return state


@step
def append_leaf(grammar: Grammar, used: Ints, letters: Bytes, start: int, end: int) -> int:
    symbol, first = used[0], used[2]
    if symbol == len(grammar.symbols) or first + end - start + SLACK > len(grammar.letters):
        raise GrammarFull
    copy(grammar.letters, first, letters, start, end - start)
    node = grammar.symbols[symbol]
    node.length, node.hash, node.first = end - start, hash_letters(letters, start, end), first
    node.arity, node.level, node.kind = 0, 0, LEAF
    used[0], used[2] = symbol + 1, first + end - start
    return symbol


@inline_step
def append_unpacked_leaf(grammar: Grammar, used: Ints, packed: Bytes, first: int, size: int) -> int:
    """Add a plain leaf of bases, from the base `first` on. `spare_letters` must allow for it."""
    unpack(packed, first, size, grammar.letters, used[2])
    return append_leaf(grammar, used, grammar.letters, used[2], used[2] + size)


@inline_step
def append_placed_leaf(grammar: Grammar, used: Ints, first: int, size: int, is_packed: bool) -> int:
    """Add a leaf of a pruned grammar, whose letters are in their place already."""
    symbol = used[0]
    if symbol == len(grammar.symbols):
        raise GrammarFull
    node = grammar.symbols[symbol]
    node.length, node.hash, node.first = size, 0, first
    node.arity, node.level, node.kind = 0, 0, PACKED if is_packed else LEAF
    used[0], used[2] = symbol + 1, used[2] + size
    return symbol


@step
def append_rule(
    grammar: Grammar, used: Ints, children: Ints, start: int, end: int, copies: int
) -> int:
    """Add the block children[start:end] or, with copies > 1, the run of its one child."""
    symbol, first = used[0], used[1]
    if symbol == len(grammar.symbols) or first + end - start > len(grammar.children):
        raise GrammarFull
    length = level = 0
    for at in range(start, end):
        grammar.children[first + at - start] = children[at]
        length += grammar.symbols[children[at]].length
        level = max(level, widened(grammar.symbols[children[at]].level))
    node = grammar.symbols[symbol]
    node.length, node.first, node.arity = length * copies, first, end - start
    node.hash = hash_rule(grammar, children, start, end, copies)
    node.level = level + (copies == 1)
    node.kind = BLOCK if copies == 1 else RUN
    used[0], used[1] = symbol + 1, first + end - start
    return symbol


@inline_step
def is_leaf_of(grammar: Grammar, symbol: int, letters: Bytes, start: int, end: int) -> bool:
    """Whether it is a leaf of these letters, at most SLACK of them. That many are read."""
    node, size = grammar.symbols[symbol], end - start
    if node.length != size or node.kind != LEAF:
        return False
    equal = lanes_equal(load(grammar.letters, node.first), load(letters, start))
    return trailing_zeros(~equal) >= size


@inline_step
def _has_children(grammar: Grammar, symbol: int, children: Ints, start: int, end: int) -> bool:
    node, unequal = grammar.symbols[symbol], 0
    if node.arity != end - start:
        return False
    for at in range(start, end):
        unequal |= grammar.children[node.first + at - start] ^ children[at]
    return not unequal


@inline_step
def is_block_of(grammar: Grammar, symbol: int, children: Ints, start: int, end: int) -> bool:
    is_block = grammar.symbols[symbol].kind == BLOCK
    return is_block and _has_children(grammar, symbol, children, start, end)


@inline_step
def prefetch_lookups(interner: Interner, hashes: Ints, at: int, content: Any) -> None:
    """Prefetch for the lookups that follow that of hashes[at]. Begin at -LOOKUPS_AHEAD.

    A lookup reads a slot, then a symbol, then the symbol's part of `content`. Each is asked for
    once the one before it has arrived, so that the cache misses of many lookups overlap.
    """
    symbols, slots, mask = interner.grammar.symbols, interner.slots, len(interner.slots) - 1
    if at + 3 * _STAGE < len(hashes):
        prefetch(slots, hashes[at + 3 * _STAGE] & mask)
    if 0 <= at + 2 * _STAGE < len(hashes):
        slot = hashes[at + 2 * _STAGE]
        prefetch(symbols, slots[slot & mask] - 1)
        prefetch(symbols, slots[(slot + 1) & mask] - 1)  # in case of a collision
    if 0 <= at + _STAGE < len(hashes):
        symbol = slots[hashes[at + _STAGE] & mask] - 1
        prefetch(content, symbols[max(symbol, 0)].first)


@inline_step
def intern_leaf(interner: Interner, letters: Bytes, start: int, end: int) -> int:
    return intern_hashed_leaf(interner, letters, start, end, hash_letters(letters, start, end))


@inline_step
def intern_hashed_leaf(
    interner: Interner, letters: Bytes, start: int, end: int, content: int
) -> int:
    grammar, slots, size = interner.grammar, interner.slots, end - start
    slot = content & (len(slots) - 1)
    while slots[slot]:
        node = grammar.symbols[slots[slot] - 1]
        if node.hash == content and node.kind == LEAF and node.length == size:
            if common_prefix(grammar.letters, node.first, letters, start, size) == size:
                return slots[slot] - 1
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = append_leaf(grammar, interner.used, letters, start, end) + 1
    return slots[slot] - 1


@inline_step
def intern_rule(interner: Interner, children: Ints, start: int, end: int, copies: int) -> int:
    content = hash_rule(interner.grammar, children, start, end, copies)
    return intern_hashed_rule(interner, children, start, end, copies, content)


@inline_step
def intern_hashed_rule(
    interner: Interner, children: Ints, start: int, end: int, copies: int, content: int
) -> int:
    grammar, slots = interner.grammar, interner.slots
    slot = content & (len(slots) - 1)
    while slots[slot]:
        symbol = slots[slot] - 1
        node = grammar.symbols[symbol]
        if node.hash == content and _has_children(grammar, symbol, children, start, end):
            if copies == 1 or copies_in_run(grammar, symbol) == copies:
                return symbol
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = append_rule(grammar, interner.used, children, start, end, copies) + 1
    return slots[slot] - 1


@kernel
def fill_slots(symbols: Rows, count: int, slots: Int32s) -> None:
    for symbol in range(count):
        slot = symbols[symbol].hash & (len(slots) - 1)
        while slots[slot]:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = symbol + 1
