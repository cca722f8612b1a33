"""The quick way to list few hits: follow the parent links up from each entry, and sort.

A hit travels as one number, whose bits hold its record, its start and its variant's rank.
"""

from collections.abc import Sequence

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type, widened
from pmwed_slp._grammar.symbols import Grammar
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.parents import Parents, period_of, place_in_parent
from pmwed_slp._search.listing.node_hits import NodeHits

_CLIMBER = row_type("node key")


def climb(corpus: Corpus, strands: Sequence[NodeHits], total: int, lengths: Ints) -> Ints | None:
    """Return [record, start, variant] in output order, or None if the hits do not fit this way."""
    start_shift = len(lengths).bit_length()
    shifts = start_shift, start_shift + corpus.longest.bit_length()
    if len(corpus.parents.roots) << shifts[1] >> 63 or any(len(found.periods) for found in strands):
        return None
    by_rank, ranks = lengths.argsort(kind="stable"), np.empty_like(lengths)
    ranks[by_rank] = np.arange(len(ranks))
    keys, hits = np.empty(total, np.int64), np.empty((3, total), np.int64)
    stack, done = np.empty(total, _CLIMBER), 0  # each climber leads to a hit of its own
    for found in strands:
        parents, entries = corpus.short_cuts(), found.entries
        done += _climb(corpus.grammar, parents, entries, ranks, shifts, stack, keys[done:])
        ranks = ranks[len(found.variants) :]
    keys.sort()
    _unpack(keys, shifts, by_rank, hits)
    return hits


@inline_step
def _push(stack: Rows, size: int, node: int, key: int, copies: int, stride: int) -> int:
    for copy in range(copies):
        stack[size + copy].node, stack[size + copy].key = node, key + copy * stride
    return size + copies


@kernel
def _climb(
    grammar: Grammar,
    parents: Parents,
    entries: Rows,
    ranks: Ints,
    shifts: tuple[int, int],
    stack: Rows,
    keys: Ints,
) -> int:
    start_shift, record_shift = shifts
    size = count = 0
    for entry in entries:
        period = period_of(grammar, parents, entry.node) if entry.count > 1 else 0
        key = (entry.offset << start_shift) + ranks[~entry.target]
        size = _push(stack, size, entry.node, key, entry.count, period << start_shift)
    while size:
        size -= 1
        node, key = stack[size].node, stack[size].key
        if node >= parents.first_record:
            keys[count], count = key + (node - parents.first_record << record_shift), count + 1
            continue
        for link in range(parents.first[node], parents.first[node + 1]):
            offset, copies = place_in_parent(parents, link)
            stride = grammar.symbols[node].length << start_shift if copies > 1 else 0
            parent = widened(parents.nodes[link])
            size = _push(stack, size, parent, key + (offset << start_shift), copies, stride)
    return count


@kernel
def _unpack(keys: Ints, shifts: tuple[int, int], by_rank: Ints, hits: Ints) -> None:
    start_shift, record_shift = shifts
    for at, key in enumerate(keys):
        hits[0, at] = key >> record_shift
        hits[1, at] = (key & (1 << record_shift) - 1) >> start_shift
        hits[2, at] = by_rank[key & (1 << start_shift) - 1]
