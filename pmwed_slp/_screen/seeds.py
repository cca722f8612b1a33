"""The seeds of a table of genes in some letters. `seed_rule` says what a seed is.

At each position the entries of its gram are tested, 16 at once. Each lane follows the diagonals as
far as they lead with no edit, with one, and so on (Landau and Vishkin), and nearly all are dropped
after one. How far a diagonal has led is a word with a zero for each letter of the gene passed.
"""

from functools import partial
from typing import Any

import numpy as np

from pmwed_slp._arrays import Bytes, Rows, UInt32s, row_type, widened
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.vectors import (
    add,
    bitwise_and,
    lanes_at_most,
    load,
    splat,
    store,
    subtract,
    xor,
)
from pmwed_slp._jit.words import local_array, prefetch, trailing_zeros
from pmwed_slp._screen.gene_table import LANES, GeneTable, gram_of
from pmwed_slp._screen.seed_rule import BITS, MOST_EDITS, WINDOW, SeedRule

SEED = row_type("position entry")
_WINDOW = np.dtype([("low", np.uint32), ("high", np.uint32), ("position", np.uint32)])
SECTION = 1 << 20  # positions that are tested together
_ALL = (1 << BITS) - 1
_DIAGONALS = (2 * MOST_EDITS + 1) * LANES
_PARTS = 1 << 8  # of the table
_BOUNDS = _PARTS + 1
_AHEAD, _LINES_AHEAD = 8, 3  # windows whose cache misses overlap, and how much each asks for


def seeds_in(table: GeneTable, letters: Bytes, start: int, stop: int) -> Rows:
    """Return the seeds that begin from `start` up to `stop`, by position."""
    parts = [np.empty(0, SEED)]
    for first in range(start, stop, SECTION):
        windows = np.empty(min(SECTION, stop - first), _WINDOW)
        _sort_windows(table, letters[first:], windows)
        seeds = with_growing_buffers(partial(_attempt, table, windows), 1 << 16)
        seeds["position"] += first
        parts.append(seeds.take(seeds["position"].argsort(kind="stable")))
    return parts[-1] if len(parts) == 2 else np.concatenate(parts)


def _attempt(table: GeneTable, windows: Rows, capacity: int) -> Rows:
    seeds = np.empty(capacity, SEED)
    return seeds[: _test(table, windows, seeds)]


@kernel
def _sort_windows(table: GeneTable, letters: Bytes, windows: Rows) -> None:
    """Sort the first windows by the part of the table that they need, which the cache can hold."""
    firsts, size = local_array(_BOUNDS, np.int64), table.rule.gram
    firsts[:] = 0
    for counted in range(2):
        low, high = 0, 0
        for at in range(min(len(windows) + WINDOW, len(letters)) - 1, -1, -1):
            kind = table.classes[letters[np.uint64(at)]]
            low, high = (low << 1 | kind & 1) & _ALL, (high << 1 | kind >> 1) & _ALL
            if at < len(windows):
                part = np.uint64((gram_of(low, high, size) * _PARTS >> 2 * size) + 1 - counted)
                if counted:
                    window = windows[np.uint64(firsts[part])]
                    window.low, window.high, window.position = low, high, at
                firsts[part] += 1
        for later in range(1, _PARTS):
            firsts[later] += firsts[later - 1]


@kernel
def _test(table: GeneTable, windows: Rows, seeds: Rows) -> int:
    reached, rule, count = local_array(_DIAGONALS, np.uint32), table.rule, 0
    for at, window in enumerate(windows):
        later = windows[np.uint64(min(at + _AHEAD, len(windows) - 1))]
        ahead = table.first[np.uint64(gram_of(widened(later.low), widened(later.high), rule.gram))]
        for line in range(_LINES_AHEAD):
            prefetch(table.lows, ahead + line * LANES)
            prefetch(table.highs, ahead + line * LANES)
        low, high = widened(window.low), widened(window.high)
        gram, text = gram_of(low, high, rule.gram), (low >> rule.gram, high >> rule.gram)
        first, stop = table.first[np.uint64(gram)], table.first[np.uint64(gram + 1)]
        for entry in range(widened(first), widened(stop), LANES):
            genes = load(table.lows, entry), load(table.highs, entry)
            own = (1 << min(stop - entry, LANES)) - 1
            if not own & _seed_lanes(rule, genes, text, reached, 1):  # unrolled, so far quicker
                continue
            lanes = own & _test_fully(table, entry, text)
            while lanes:
                need_capacity(count + 1, len(seeds))
                seeds[count].position = window.position
                seeds[count].entry = entry + trailing_zeros(lanes)
                lanes, count = lanes & lanes - 1, count + 1
    return count


@step
def _test_fully(table: GeneTable, entry: int, text: tuple[int, int]) -> int:
    genes = load(table.lows, entry), load(table.highs, entry)
    reached = local_array(_DIAGONALS, np.uint32)
    return _seed_lanes(table.rule, genes, text, reached, widened(table.rule.edits))


@inline_step
def _seed_lanes(
    rule: SeedRule, genes: tuple[Any, Any], text: tuple[int, int], reached: UInt32s, edits: int
) -> int:
    """A bit for each lane that is a seed, or is not yet dropped after so many edits."""
    nowhere = splat(np.uint32(_ALL))
    here = _follow(genes, text, 0, nowhere)
    store(reached, MOST_EDITS * LANES, here)
    seeds = lanes_at_most(here, splat(rule.to_be_seed[0]))
    staying = lanes_at_most(here, splat(rule.to_stay[0]))
    for made in range(1, edits + 1):
        stays, leads, lower = 0, 0, nowhere
        for shift in range(-made, made + 1):
            at, bound = (MOST_EDITS + shift) * LANES, np.uint64(made * made + made + shift)
            own = load(reached, at) if abs(shift) < made else nowhere
            upper = load(reached, at + LANES) if shift + 1 < made else nowhere
            # A substitution, or a letter that the record lacks, passes a letter of the gene.
            before = bitwise_and(own, lower)
            if shift > -made:
                before = add(before, before)
            here, lower = _follow(genes, text, shift, bitwise_and(before, upper)), own
            store(reached, at, here)
            stays |= lanes_at_most(here, splat(rule.to_stay[bound]))
            if made < edits:
                leads |= lanes_at_most(here, splat(rule.to_be_seed[bound]))
        seeds |= staying & leads
        staying &= stays
        if not staying:
            break
    return seeds | staying


@inline_step
def _follow(genes: tuple[Any, Any], text: tuple[int, int], shift: int, reached: Any) -> Any:
    """Pass the letters that agree where the gene's letter i faces the record's i - shift."""
    low = splat(np.uint32(~(text[0] << MOST_EDITS + shift >> MOST_EDITS)))
    high = splat(np.uint32(~(text[1] << MOST_EDITS + shift >> MOST_EDITS)))
    agreeing = bitwise_and(xor(genes[0], low), xor(genes[1], high))
    stops, zero = xor(reached, bitwise_and(reached, agreeing)), splat(np.uint32(0))
    return subtract(zero, bitwise_and(stops, subtract(zero, stops)))
