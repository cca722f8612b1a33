"""What the encoder and the decoder both expect next. All of this is part of the index format.

The letters just passed stand for a place in the genome, and select a *slot* (tails.py). The shared
symbols that have begun at a slot wait in a move-to-front list, so a copy is stored as its rank.
The first leaf that began at each slot continues a *reference* text, so a new leaf is stored as its
changes to that. A place in the reference is one of its leaves, and a number of letters past it.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Rows, UInt32s, widened
from pmwed_slp._grammar.symbols import (
    Grammar,
    child_of,
    copies_in_run,
    copy_leaf,
    is_leaf,
    is_packed,
    is_run,
    leaf_letter,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import highest_bit, prefetch
from pmwed_slp._store.streams import RANKS, TOKEN_STREAMS

NO_SYMBOL = -1
_UNMASKED = 12  # letters that a leaf must end in, for its slot to identify a place
_FARTHEST = 1 << 12  # letters past the leaf; beyond this the place is lost
_MOST_PAST = 1 << 30  # only a damaged file gets so far, and 32 bits must not overflow
_SLOTS_AHEAD = 8
_NOW = -1  # the last row of `places` is the present one
_MASKED = ord("N")

_PLACE = np.dtype([("slot", np.int32), ("leaf", np.int32), ("past", np.int32)])
_LONGEST_LIST = 2 * RANKS - 1


class Predictor(NamedTuple):
    places: Rows  # _PLACE, after each symbol; its leaf is NO_SYMBOL if it only moves the place on
    heads: UInt32s  # by slot: half of where its list begins
    successors: Int32s  # by slot: 1 + the first leaf that began there, or 0
    # int32. A list is its length and then its symbols, the front one last, and has room up to a
    # power of two. The first is the empty list, and the entry after it is half the room taken.
    lists: Int32s

    @classmethod
    def of_size(cls, symbols: int, slots: int, tokens: int) -> "Predictor":
        places = np.zeros(symbols + 1, _PLACE)
        places["leaf"][_NOW] = NO_SYMBOL
        heads, successors = np.zeros(slots, np.uint32), np.zeros(slots, np.int32)
        return cls(places, heads, successors, np.zeros(4 * tokens + 2, np.int32))


@inline_step
def begin_record(predictor: Predictor) -> None:
    now = predictor.places[_NOW]
    now.slot, now.leaf, now.past = 0, NO_SYMBOL, 0


@inline_step
def present_slot(predictor: Predictor) -> int:
    return widened(predictor.places[_NOW].slot)


@inline_step
def prefetch_slot(predictor: Predictor, slot: int) -> None:
    prefetch(predictor.heads, slot)


@step
def remember(predictor: Predictor, slot: int, symbol: int) -> None:
    lists, start = predictor.lists, 2 * widened(predictor.heads[slot])
    size = widened(lists[start])
    if not size & (size + 1):  # it is full
        kept, moved = min(size, RANKS - 1), start  # a symbol beyond the last rank never comes back
        if size < _LONGEST_LIST:
            moved = 2 + 2 * (widened(lists[1]) & 0xFFFFFFFF)
            predictor.heads[slot], lists[1] = moved // 2, moved // 2 + size
        for at in range(1, kept + 1):
            lists[moved + at] = lists[start + size - kept + at]
        start, size = moved, kept
    lists[start], lists[start + size + 1] = size + 1, symbol


@inline_step
def _ranked(predictor: Predictor, slot: int) -> tuple[int, int]:
    """Where the front of a slot's list is, and how many ranks it fills."""
    start = 2 * widened(predictor.heads[slot])
    return start + predictor.lists[start], min(widened(predictor.lists[start]), RANKS)


@inline_step
def prefetch_next_lists(predictor: Predictor, slot: int) -> None:
    """Ask for the lists that a walk along a genome reaches after this slot."""
    if slot + 2 * _SLOTS_AHEAD < len(predictor.heads):
        prefetch(predictor.heads, slot + 2 * _SLOTS_AHEAD)
        for later in range(slot + 1, slot + _SLOTS_AHEAD + 1):
            prefetch(predictor.lists, 2 * widened(predictor.heads[np.uint64(later)]))


@inline_step
def token_stream(predictor: Predictor, slot: int) -> int:
    return min(highest_bit(_ranked(predictor, slot)[1]) + 1, TOKEN_STREAMS - 1)


@inline_step
def rank_of(predictor: Predictor, slot: int, symbol: int) -> int:
    """RANKS if it is not predicted."""
    front, ranks = _ranked(predictor, slot)
    for rank in range(ranks):
        if predictor.lists[np.uint64(front - rank)] == symbol:
            return rank
    return RANKS


@inline_step
def promote(predictor: Predictor, slot: int, rank: int) -> int:
    """Move the symbol of this rank to the front. Return it, or NO_SYMBOL if there is none."""
    lists, (front, ranks) = predictor.lists, _ranked(predictor, slot)
    if rank >= ranks:
        return NO_SYMBOL
    symbol = widened(lists[front - rank])
    for at in range(front - rank, front):
        lists[np.uint64(at)] = lists[np.uint64(at + 1)]
    lists[front] = symbol
    return symbol


@inline_step
def pass_over(predictor: Predictor, grammar: Grammar, symbol: int, copies: int) -> None:
    now, after = predictor.places[_NOW], predictor.places[symbol]
    now.slot = after.slot
    if after.leaf == NO_SYMBOL:
        now.past = min(now.past + copies * symbol_length(grammar, symbol), _FARTHEST)
    else:
        now.leaf, now.past = after.leaf, after.past


@step
def reference(predictor: Predictor, grammar: Grammar, size: int, leaves: int, out: Bytes) -> int:
    """Write the reference's next letters, up to `size` and from so many leaves. Count them."""
    now = predictor.places[_NOW]
    leaf, skip, done = widened(now.leaf), widened(now.past), 0
    if leaf == NO_SYMBOL or skip == _FARTHEST:
        return 0
    while done < size and leaves:
        leaf = predictor.successors[predictor.places[leaf].slot] - 1
        if leaf == NO_SYMBOL:
            break
        length = symbol_length(grammar, leaf)
        if skip >= length:
            skip -= length
            now.leaf, now.past = leaf, skip
        else:
            more = min(length - skip, size - done)
            copy_leaf(grammar, leaf, skip, more, out, done)
            done, skip, leaves = done + more, 0, leaves - 1
    return done


@step
def learn(
    predictor: Predictor, grammar: Grammar, symbol: int, began: int, ended: int, changed: bool
) -> None:
    """Take in a new symbol. A leaf has the slots at its ends; a rule's children were passed."""
    now, after = predictor.places[_NOW], predictor.places[symbol]
    after.slot, after.leaf, after.past = now.slot, now.leaf, now.past
    if is_run(grammar, symbol):
        base = child_of(grammar, symbol, 0)
        after.leaf = predictor.places[base].leaf
        pass_over(predictor, grammar, base, copies_in_run(grammar, symbol) - 1)
    elif is_leaf(grammar, symbol):
        after.slot = ended
        prefetch(predictor.successors, ended)
        if _ends_masked(grammar, symbol):
            after.leaf = NO_SYMBOL
        elif changed:
            after.past = min(after.past + symbol_length(grammar, symbol), _MOST_PAST)
        else:
            after.leaf, after.past = symbol, 0
        if not predictor.successors[began]:
            predictor.successors[began] = symbol + 1
        pass_over(predictor, grammar, symbol, 1)


@inline_step
def _ends_masked(grammar: Grammar, leaf: int) -> bool:
    """A short or N-masked end occurs in many places, so it identifies none."""
    length = symbol_length(grammar, leaf)
    if length < _UNMASKED or is_packed(grammar, leaf):
        return length < _UNMASKED
    masked = False
    for at in range(length - _UNMASKED + 1, length):
        before, letter = leaf_letter(grammar, leaf, at - 1), leaf_letter(grammar, leaf, at)
        masked |= before == _MASKED and letter == _MASKED
    return masked
