"""Parent links. A *node* is a symbol or, numbered after them, a record, whose child is its root."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Int32s, Ints, widened
from pmwed_slp._grammar.symbols import (
    EMPTY,
    Grammar,
    child_count,
    child_counts,
    child_of,
    copies_in_run,
    is_run,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel


class Parents(NamedTuple):
    """Symbol s lies at offsets[i] in nodes[i], for i from first[s] up to first[s + 1]."""

    roots: Ints
    first_record: int  # the node of the first record
    first: Ints
    nodes: Int32s
    offsets: Ints  # in a run, minus its copies

    @classmethod
    def of(cls, grammar: Grammar, reached: Int32s, roots: Ints) -> "Parents":
        count = int(roots.max(initial=EMPTY)) + 1
        links = int(child_counts(grammar, reached).sum()) + len(roots)
        nodes, offsets = np.zeros(links, np.int32), np.zeros(links, np.int64)
        parents = cls(roots, count, np.zeros(count + 2, np.int64), nodes, offsets)
        _link(grammar, reached, parents)
        return parents


@inline_step
def root_of(parents: Parents, node: int) -> int:
    """The symbol that spells a node's letters."""
    return node if node < parents.first_record else parents.roots[node - parents.first_record]


@inline_step
def place_in_parent(parents: Parents, link: int) -> tuple[int, int]:
    """The offset and the number of copies."""
    return max(parents.offsets[link], 0), max(-parents.offsets[link], 1)


@inline_step
def period_of(grammar: Grammar, parents: Parents, node: int) -> int:
    """The length of a run's child, and 0 for other nodes."""
    if node >= parents.first_record or not is_run(grammar, node):
        return 0
    return symbol_length(grammar, child_of(grammar, node, 0))


@kernel
def _link(grammar: Grammar, reached: Int32s, parents: Parents) -> None:
    first = parents.first
    for narrow in reached:
        for number in range(child_count(grammar, widened(narrow))):
            first[child_of(grammar, widened(narrow), number) + 2] += 1
    for root in parents.roots:
        first[root + 2] += root != EMPTY
    for symbol in range(2, len(first)):
        first[symbol] += first[symbol - 1]
    for narrow in reached:  # first[s + 1] runs from the start of s's links to their end
        symbol = widened(narrow)
        offset = -copies_in_run(grammar, symbol) if is_run(grammar, symbol) else 0
        for number in range(child_count(grammar, symbol)):
            child = child_of(grammar, symbol, number)
            link = first[child + 1]
            parents.nodes[link], parents.offsets[link], first[child + 1] = symbol, offset, link + 1
            offset += symbol_length(grammar, child)
    for record in range(len(parents.roots)):
        if parents.roots[record] != EMPTY:
            link = first[parents.roots[record] + 1]
            parents.nodes[link], parents.offsets[link] = parents.first_record + record, 0
            first[parents.roots[record] + 1] = link + 1


def occurrences(parents: Parents, records: Ints | slice, letters: int) -> AnyInts:
    """Return how often each node occurs in these records. They hold that many letters, < 2^63."""
    dtype = np.int32 if letters < 1 << 31 else np.int64
    counts: AnyInts = np.zeros(parents.first_record + len(parents.roots), dtype)
    counts[parents.first_record :][records] = 1
    _count(parents, counts)
    return counts


@kernel
def _count(parents: Parents, counts: AnyInts) -> None:
    for symbol in range(parents.first_record - 1, -1, -1):
        for link in range(parents.first[symbol], parents.first[symbol + 1]):
            counts[symbol] += place_in_parent(parents, link)[1] * counts[parents.nodes[link]]


def with_short_cuts(parents: Parents) -> Parents:
    """Return links that pass over every rule with just one parent, as most near the roots have."""
    short = parents._replace(nodes=parents.nodes.copy(), offsets=parents.offsets.copy())
    _cut_short(short)
    return short


@kernel
def _cut_short(parents: Parents) -> None:
    first, nodes, offsets = parents.first, parents.nodes, parents.offsets
    for link in range(first[parents.first_record] - 1, -1, -1):  # parents before their children
        parent = nodes[link]
        if parent < parents.first_record and first[parent + 1] - first[parent] == 1:
            if offsets[link] >= 0 and offsets[first[parent]] >= 0:
                nodes[link] = nodes[first[parent]]
                offsets[link] += offsets[first[parent]]
