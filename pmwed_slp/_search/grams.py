"""Exact seeds, looked up in a table of the contexts' q-grams.

A hit has at most e edits, so of e + 1 *slots* of the pattern one has none. More holds: from some
slot on, every next t slots have at most t edits in all. Most chance matches of a short seed fail
that test at once, before they climb the grammar.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import common_prefix, load_word, mix
from pmwed_slp._search.contexts import Contexts
from pmwed_slp._search.suspects import Suspects, suspect

GRAM_SIZES = (8, 4)
PATTERN_SLACK = 8  # bytes read after a pattern
_DENSE_UP_TO = 1 << 25  # letters; a longer text lists every fourth position, to save memory
_MOST_LETTERS = 1 << 33
_GRAMS_TRIED = 64  # per slot
_SLOTS_AHEAD = 3

SEED = row_type("start size gram")  # places in the pattern


class Grams(NamedTuple):
    """Bucket b lists positions[first[b] : first[b + 1]], each divided by the stride."""

    size: int
    stride: int
    first: Ints  # int32
    positions: Ints  # int32

    @classmethod
    def of(cls, contexts: Contexts, size: int) -> "Grams":
        stride = stride_for(contexts)
        count = -(-contexts.size // stride)
        first = np.zeros((1 << min(count.bit_length(), 18)) + 2, np.int32)
        grams = cls(size, stride, first, np.empty(count, np.int32))
        _fill(contexts.text, grams)
        return grams


def stride_for(contexts: Contexts) -> int:
    return 1 if contexts.size <= _DENSE_UP_TO else 4


def shortest_seed(contexts: Contexts, gram_size: int) -> float:
    return gram_size + stride_for(contexts) - 1 if contexts.size < _MOST_LETTERS - 4 else np.inf


@inline_step
def _bucket(grams: Grams, letters: Bytes, at: int) -> int:
    return mix(0, load_word(letters, at) << 8 * (8 - grams.size)) & (len(grams.first) - 3)


@kernel
def _fill(text: Bytes, grams: Grams) -> None:
    first = grams.first
    for number in range(len(grams.positions)):
        first[_bucket(grams, text, number * grams.stride) + 2] += 1
    for bucket in range(2, len(first)):
        first[bucket] += first[bucket - 1]
    for number in range(len(grams.positions)):
        bucket = _bucket(grams, text, number * grams.stride) + 1
        grams.positions[first[bucket]] = number
        first[bucket] += 1


@kernel
def choose_seeds(
    grams: Grams, width: int, pattern: Bytes, free: Bytes, slots: Ints, seeds: Rows
) -> int:
    """In each slot, seed with a rare gram of the longest stretch without free substitutions.

    Return the number of positions to check, or -1 if a slot has no stretch that is long enough.
    """
    total, span = 0, grams.size + grams.stride - 1
    for slot in range(len(seeds)):
        start, end, clean_from = 0, 0, slots[slot]
        for at in range(slots[slot], slots[slot + 1]):
            if free[pattern[at]]:
                clean_from = at + 1
            elif at + 1 - clean_from > end - start:
                start, end = clean_from, at + 1
        if end - start < span:
            return -1
        seed, fewest = seeds[slot], -1
        for gram in range(start, end - span + 1, (end - start) // _GRAMS_TRIED + 1):
            listed = 0
            for at in range(gram, gram + grams.stride):
                bucket = _bucket(grams, pattern, at)
                listed += grams.first[bucket + 1] - grams.first[bucket]
            if fewest < 0 or listed < fewest:
                seed.gram, fewest = gram, listed
        seed.size, total = min(end - start, width), total + fewest
        seed.start = min(seed.gram, end - seed.size)
    return total


@kernel
def suspect_seeds(
    suspects: Suspects,
    contexts: Contexts,
    grams: Grams,
    pattern: Bytes,
    slots: Ints,
    seeds: Rows,
    reach: tuple[int, int],
) -> None:
    """`reach` is the range of windows around where the pattern would start without any gap.

    With no `slots`, the test of the next slots is left out.
    """
    text = contexts.text
    for slot in range(len(seeds)):
        seed = seeds[slot]
        for gram in range(seed.gram, seed.gram + grams.stride):
            bucket = _bucket(grams, pattern, gram)
            for number in grams.positions[grams.first[bucket] : grams.first[bucket + 1]]:
                at = number * grams.stride - (gram - seed.start)
                if at < 0 or common_prefix(pattern, seed.start, text, at, seed.size) < seed.size:
                    continue
                if not len(slots) or _goes_on(contexts, at - seed.start, pattern, slots, slot):
                    suspect(suspects, contexts, at, reach[0] - seed.start, reach[1] - seed.start)


@inline_step
def _goes_on(contexts: Contexts, diagonal: int, pattern: Bytes, slots: Ints, slot: int) -> bool:
    """Whether t edits may get through the next t slots, as far as the context shows."""
    horizon, row = slots[slot] + contexts.width - _SLOTS_AHEAD, slots[slot + 1] - 1
    for edits in range(min(_SLOTS_AHEAD + 1, len(slots) - 1 - slot)):
        row, stop, matched = row + 1, min(horizon, slots[-1]), 0
        if row >= stop:
            return True
        for column in range(row + diagonal - edits, row + diagonal + edits + 1):
            matched = max(matched, common_prefix(pattern, row, contexts.text, column, stop - row))
        row += matched
        if row < min(stop, slots[slot + edits + 1]):
            return False
    return True
