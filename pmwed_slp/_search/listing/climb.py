"""The quick way to list few hits: follow the parent links up from each entry, and sort.

A hit travels as one number, whose bits hold its pattern, record, start and its variant's rank.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints, Rows, row_type, widened
from pmwed_slp._grammar.symbols import Grammar, symbol_length
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import prefetch
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.parents import Parents, parent_of, period_of, place_in_parent
from pmwed_slp._search.listing.node_hits import NodeHits

_WORTH_A_SORT = 256  # hits per pattern, from which a call for each is quicker than one for all
_CLIMBER = row_type("node key")


class Shifts(NamedTuple):
    """Where the fields of a hit's number begin."""

    start: int
    record: int
    pattern: int

    @classmethod
    def of(cls, corpus: Corpus, variants: int) -> "Shifts":
        record = variants.bit_length() + corpus.longest.bit_length()
        return cls(variants.bit_length(), record, record + len(corpus.lengths).bit_length())

    def hold(self, patterns: int) -> bool:
        return patterns << self.pattern <= 1 << 63


def climb(
    corpus: Corpus,
    found: NodeHits,
    firsts: Ints,
    counts: list[int],
    minus: Ints,
    unit: int,
    best: bool,
) -> tuple[Ints, Ints]:
    """Return the columns of `Batch` from record to variant, and where each pattern's rows begin.

    Pattern i has counts[i] hits, from the entries that begin at firsts[i]. `minus` is by variant.
    """
    variants, total = found.variants, sum(counts)
    shifts = Shifts.of(corpus, len(variants))
    by_rank, ranks = variants["length"].argsort(kind="stable"), np.empty(len(variants), np.int64)
    ranks[by_rank] = np.arange(len(ranks))
    columns, first_rows = np.empty((6, total + 1), np.int64), np.zeros(len(firsts), np.int64)
    keys = columns[-1]
    ring = np.empty(1 << max(counts).bit_length(), _CLIMBER)  # at most one entry per hit
    rules = corpus.grammar, corpus.short_cuts(total), corpus.is_searched
    _climb(*rules, found.entries, firsts, ranks, shifts, ring, keys)
    if total < _WORTH_A_SORT * len(counts):
        keys[:total].sort()
    else:
        for low, high in pairwise(accumulate(counts, initial=0)):
            keys[low:high].sort()
    _unpack(keys[:total], shifts, by_rank, variants, minus, (unit, best), columns, first_rows)
    return columns, np.maximum.accumulate(first_rows)


@kernel
def _climb(
    grammar: Grammar,
    parents: Parents,
    is_searched: Bools,
    entries: Rows,
    firsts: Ints,
    ranks: Ints,
    shifts: Shifts,
    ring: Rows,
    keys: Ints,
) -> None:
    """Climb breadth first, so that the cache misses of different hits overlap."""
    taken = queued = count = 0
    for pattern in range(len(firsts) - 1):
        for at in range(firsts[pattern], firsts[pattern + 1]):
            entry = entries[at]
            period = period_of(grammar, parents, entry.node) if entry.count > 1 else 0
            key = (pattern << shifts.pattern) + (entry.offset << shifts.start)
            key += ranks[~entry.target]
            for copy in range(entry.count):
                climber = entry.node, key + (copy * period << shifts.start)
                queued, count = _arrive(parents, shifts, climber, ring, queued, keys, count)
        while taken < queued:
            here, taken = ring[np.uint64(taken & len(ring) - 1)], taken + 1
            node, key = np.uint64(here.node), here.key
            for link in range(parents.first[node], parents.first[node + np.uint64(1)]):
                parent = parent_of(parents, link)
                if len(is_searched) and not is_searched[np.uint64(parent)]:
                    continue
                offset, copies = place_in_parent(parents, link)
                climber = parent, key + (offset << shifts.start)
                queued, count = _arrive(parents, shifts, climber, ring, queued, keys, count)
                for _ in range(1, copies):
                    period = symbol_length(grammar, widened(node))
                    climber = climber[0], climber[1] + (period << shifts.start)
                    queued, count = _arrive(parents, shifts, climber, ring, queued, keys, count)


@inline_step
def _arrive(
    parents: Parents,
    shifts: Shifts,
    climber: tuple[int, int],
    ring: Rows,
    queued: int,
    keys: Ints,
    count: int,
) -> tuple[int, int]:
    """Queue the node, or emit a hit if it is a record. Writing both avoids an erratic branch."""
    (node, key), waiting = climber, ring[np.uint64(queued & len(ring) - 1)]
    record = node - parents.first_record
    waiting.node, waiting.key, keys[np.uint64(count)] = node, key, key + (record << shifts.record)
    prefetch(parents.first, node)
    return queued + (record < 0), count + (record >= 0)


@kernel
def _unpack(
    keys: Ints,
    shifts: Shifts,
    by_rank: Ints,
    variants: Rows,
    minus: Ints,
    settings: tuple[int, bool],
    columns: Ints,
    firsts: Ints,
) -> None:
    """`keys` may be the last of the columns. `firsts` is set after each pattern with hits."""
    (unit, best), count, held = settings, 0, -1
    for key in keys:
        number = by_rank[np.uint64(key & (1 << shifts.start) - 1)]
        variant = variants[np.uint64(number)]
        if best and key >> shifts.record == held:
            rival = variants[columns[5, count - 1]]
            ours = variant.cost, variant.gaps, -variant.length
            if ours >= (rival.cost, rival.gaps, -rival.length):
                continue
            count -= 1
        start, at = (key & (1 << shifts.record) - 1) >> shifts.start, np.uint64(count)
        columns[0, at] = (key & (1 << shifts.pattern) - 1) >> shifts.record
        columns[1, at], columns[2, at] = start, start + variant.length
        columns[3, at], columns[4, at] = minus[np.uint64(number)], variant.cost * unit
        columns[5, at], count, held = number, count + 1, key >> shifts.record
        firsts[np.uint64((key >> shifts.pattern) + 1)] = count
