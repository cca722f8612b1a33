"""Parent links. A *node* is a symbol or, numbered after them, a record, whose child is its root."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, widened
from pmwed_slp._grammar.symbols import EMPTY, RUN, Grammar, copies_in_run
from pmwed_slp._jit.decorators import inline_step, kernel


class Family(NamedTuple):
    """Symbol s lies at offsets[i] in parents[i], for i from first[s] up to first[s + 1]."""

    roots: Ints
    first_record: int  # the node of the first record
    first: Ints
    parents: Ints  # int32
    offsets: Ints  # in a run, minus its copies

    @classmethod
    def of(cls, grammar: Grammar, reached: Ints, roots: Ints) -> "Family":
        count = int(roots.max(initial=EMPTY)) + 1
        links = int(grammar.symbols["arity"][reached].sum()) + len(roots)
        parents, offsets = np.empty(links, np.int32), np.empty(links, np.int64)
        family = cls(roots, count, np.zeros(count + 2, np.int64), parents, offsets)
        _link(grammar, reached, family)
        return family


@inline_step
def root_of(family: Family, node: int) -> int:
    """The symbol that spells a node's letters."""
    return node if node < family.first_record else family.roots[node - family.first_record]


@inline_step
def place_in_parent(family: Family, link: int) -> tuple[int, int]:
    """The offset and the number of copies."""
    return max(family.offsets[link], 0), max(-family.offsets[link], 1)


@inline_step
def period_of(grammar: Grammar, family: Family, node: int) -> int:
    """The length of a run's child, and 0 for other nodes."""
    if node >= family.first_record or grammar.symbols[node].kind != RUN:
        return 0
    return grammar.symbols[grammar.children[grammar.symbols[node].first]].length


@kernel
def _link(grammar: Grammar, reached: Ints, family: Family) -> None:
    first = family.first
    for symbol in reached:
        node = grammar.symbols[symbol]
        for at in range(node.first, node.first + node.arity):
            first[grammar.children[at] + 2] += 1
    for root in family.roots:
        first[root + 2] += root != EMPTY
    for symbol in range(2, len(first)):
        first[symbol] += first[symbol - 1]
    for narrow in reached:  # first[s + 1] runs from the start of s's links to their end
        symbol = widened(narrow)
        node = grammar.symbols[symbol]
        offset = -copies_in_run(grammar, symbol) if node.kind == RUN else 0
        for at in range(node.first, node.first + node.arity):
            child = grammar.children[at]
            link = first[child + 1]
            family.parents[link], family.offsets[link], first[child + 1] = symbol, offset, link + 1
            offset += grammar.symbols[child].length
    for record in range(len(family.roots)):
        if family.roots[record] != EMPTY:
            link = first[family.roots[record] + 1]
            family.parents[link], family.offsets[link] = family.first_record + record, 0
            first[family.roots[record] + 1] = link + 1


def occurrences(family: Family, records: range, letters: int) -> Ints:
    """Return how often each node occurs in these records. They hold that many letters, < 2^63."""
    dtype = np.int32 if letters < 1 << 31 else np.int64
    counts = np.zeros(family.first_record + len(family.roots), dtype)
    counts[family.first_record :][records.start : records.stop] = 1
    _count(family, counts)
    return counts


@kernel
def _count(family: Family, counts: Ints) -> None:
    for symbol in range(family.first_record - 1, -1, -1):
        for link in range(family.first[symbol], family.first[symbol + 1]):
            counts[symbol] += place_in_parent(family, link)[1] * counts[family.parents[link]]


def with_short_cuts(family: Family) -> Family:
    """Return links that pass over every rule with just one parent, as most near the roots have."""
    short = family._replace(parents=family.parents.copy(), offsets=family.offsets.copy())
    _cut_short(short)
    return short


@kernel
def _cut_short(family: Family) -> None:
    first, parents, offsets = family.first, family.parents, family.offsets
    for link in range(first[family.first_record] - 1, -1, -1):  # parents before their children
        parent = parents[link]
        if parent < family.first_record and first[parent + 1] - first[parent] == 1:
            if offsets[link] >= 0 and offsets[first[parent]] >= 0:
                parents[link] = parents[first[parent]]
                offsets[link] += offsets[first[parent]]
