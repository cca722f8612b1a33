"""What the encoder and the decoder both expect next. All of this is part of the index format.

The *tail*, a hash of the letters just passed, stands for a place in the genome. The symbols of a
level that have followed a tail wait in a move-to-front list, so a copy is stored as its rank.
The first leaf that followed each tail continues a *reference* text, so a new leaf is stored as
its changes to that. A place in the reference is one of its leaves, and a number of letters past it.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Rows, UInt32s, widened
from pmwed_slp._grammar.symbols import (
    Grammar,
    child_of,
    copy_leaf,
    is_leaf,
    is_run,
    leaf_hash,
    leaf_letter,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import mix, prefetch
from pmwed_slp._store.streams import RANKS

LONGEST_CHANGED_LEAF = 128
NO_SYMBOL = -1
_TAIL_LETTERS = 12
_FARTHEST = 1 << 12  # letters past the leaf; beyond this the place is lost
_NOW = -1  # the last row of `places` is the present one
_MASKED = ord("N")

_PLACE = np.dtype([("tail", np.int32), ("leaf", np.int32), ("past", np.int32)])
_LONGEST_LIST = 2 * RANKS - 1


class Predictor(NamedTuple):
    places: Rows  # _PLACE, after each symbol; its leaf is NO_SYMBOL if it only moves the place on
    heads: UInt32s  # by slot: half of where its list begins
    successors: Int32s  # by slot: 1 + the first leaf after that tail, or 0
    # int32. A list is its length and then its symbols, the front one last, and has room up to a
    # power of two. The first is the empty list, and the entry after it is half the room taken.
    lists: Int32s

    @classmethod
    def of_size(cls, numbers: int, symbols: int, tokens: int) -> "Predictor":
        """For `symbols` stored symbols, whose numbers are below `numbers`."""
        slots = 1 << min(symbols.bit_length() + 1, 24)
        places = np.zeros(numbers + 1, _PLACE)
        places["leaf"][_NOW] = NO_SYMBOL
        heads, successors = np.zeros(slots, np.uint32), np.zeros(slots, np.int32)
        return cls(places, heads, successors, np.zeros(4 * tokens + 2, np.int32))


@inline_step
def _slot(predictor: Predictor, tail: int, level: int) -> int:
    return mix(tail, level << 32) & (len(predictor.heads) - 1)


@inline_step
def present_slot(predictor: Predictor, level: int) -> int:
    slot = _slot(predictor, predictor.places[_NOW].tail, level)
    prefetch(predictor.heads, slot)  # a new symbol needs it only once it is finished
    return slot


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


@step
def pass_over(predictor: Predictor, symbol: int, length: int) -> None:
    now, after = predictor.places[_NOW], predictor.places[symbol]
    now.tail = after.tail
    if after.leaf == NO_SYMBOL:
        now.past = min(now.past + length, _FARTHEST)
    else:
        now.leaf, now.past = after.leaf, after.past


@step
def reference(predictor: Predictor, grammar: Grammar, size: int, out: Bytes) -> bool:
    """Find the next letters of the reference, if it has that many. Write them if there is room."""
    now = predictor.places[_NOW]
    leaf, skip, done = widened(now.leaf), widened(now.past), 0
    if leaf == NO_SYMBOL or skip == _FARTHEST or size > LONGEST_CHANGED_LEAF:
        return False
    while done < size:
        leaf = predictor.successors[_slot(predictor, predictor.places[leaf].tail, 0)] - 1
        if leaf == NO_SYMBOL:
            return False
        length = symbol_length(grammar, leaf)
        if skip >= length:
            skip -= length
            now.leaf, now.past = leaf, skip
        else:
            more = min(length - skip, size - done)
            if len(out):
                copy_leaf(grammar, leaf, skip, more, out, done)
            done, skip = done + more, 0
    return True


@step
def learn(predictor: Predictor, grammar: Grammar, symbol: int, slot: int, changed: bool) -> None:
    """Take in a new symbol, which began at `slot`. Its children have been passed, once each."""
    now, after = predictor.places[_NOW], predictor.places[symbol]
    length = symbol_length(grammar, symbol)
    after.tail, after.leaf, after.past = now.tail, now.leaf, now.past
    remember(predictor, slot, symbol)
    if is_run(grammar, symbol):
        base = child_of(grammar, symbol, 0)
        after.leaf = predictor.places[base].leaf
        pass_over(predictor, base, length - symbol_length(grammar, base))
    elif is_leaf(grammar, symbol):
        start = max(0, length - _TAIL_LETTERS)
        after.tail = leaf_hash(grammar, symbol, start, length) & 0x7FFFFFFF
        prefetch(predictor.successors, _slot(predictor, widened(after.tail), 0))
        prefetch(predictor.heads, _slot(predictor, widened(after.tail), 0))
        masked = length < _TAIL_LETTERS
        for at in range(start + 1, length):
            before, letter = leaf_letter(grammar, symbol, at - 1), leaf_letter(grammar, symbol, at)
            masked |= before == _MASKED and letter == _MASKED
        if masked:  # a short or N-masked tail occurs in many places, so it identifies none
            after.leaf = NO_SYMBOL
        elif changed:
            after.past += length
        else:
            after.leaf, after.past = symbol, 0
        if not predictor.successors[slot]:
            predictor.successors[slot] = symbol + 1
        pass_over(predictor, symbol, length)
