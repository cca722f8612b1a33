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
    copies_of,
    is_run,
    lengths_of,
    prefetch_symbol,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import prefetch
from pmwed_slp._search.corpus.bit_rows import BitRows, field_of, prefetch_row, set_field

# The fields of a link. Its place is twice the child's offset, or in a run twice the copies, plus 1.
_PARENT, _PLACE = 0, 1
_AHEAD = 8  # symbols whose children's cache misses overlap


class Parents(NamedTuple):
    """Symbol s has a link for each place in a parent: those from first[s] up to first[s + 1]."""

    roots: Ints
    first_record: int  # the node of the first record
    first: Ints
    links: BitRows

    @classmethod
    def of(cls, grammar: Grammar, reached: Int32s, roots: Ints) -> "Parents":
        count = int(roots.max(initial=EMPTY)) + 1
        size = int(child_counts(grammar, reached).sum()) + len(roots)
        longest = int(lengths_of(grammar, roots).max(initial=0))
        links = BitRows.zeros(size, count + len(roots), 2 * longest + 1)
        parents = cls(roots, count, np.zeros(count + 2, np.int64), links)
        _link(grammar, reached, parents)
        return parents


@inline_step
def root_of(parents: Parents, node: int) -> int:
    """The symbol that spells a node's letters."""
    return node if node < parents.first_record else parents.roots[node - parents.first_record]


@inline_step
def parent_of(parents: Parents, link: int) -> int:
    return field_of(parents.links, link, _PARENT)


@inline_step
def place_in_parent(parents: Parents, link: int) -> tuple[int, int]:
    """The offset and the number of copies."""
    place = field_of(parents.links, link, _PLACE)
    return (0, place >> 1) if place & 1 else (place >> 1, 1)


@inline_step
def period_of(grammar: Grammar, parents: Parents, node: int) -> int:
    """The length of a run's child, and 0 for other nodes."""
    if node >= parents.first_record or not is_run(grammar, node):
        return 0
    return symbol_length(grammar, child_of(grammar, node, 0))


@kernel
def _link(grammar: Grammar, reached: Int32s, parents: Parents) -> None:
    first, last = parents.first, len(reached) - 1
    for narrow in reached:
        for number in range(child_count(grammar, widened(narrow))):
            first[child_of(grammar, widened(narrow), number) + 2] += 1
    for root in parents.roots:
        first[root + 2] += root != EMPTY
    for symbol in range(2, len(first)):
        first[symbol] += first[symbol - 1]
    for at, narrow in enumerate(reached):
        far, near = reached[min(at + 2 * _AHEAD, last)], reached[min(at + _AHEAD, last)]
        _prefetch_links(grammar, parents, widened(far), widened(near))
        symbol, offset = widened(narrow), 0
        if is_run(grammar, symbol):
            place = 2 * copies_in_run(grammar, symbol) + 1
            _add_link(parents, child_of(grammar, symbol, 0), symbol, place)
            continue
        for number in range(child_count(grammar, symbol)):
            child = child_of(grammar, symbol, number)
            _add_link(parents, child, symbol, 2 * offset)
            offset += symbol_length(grammar, child)
    for record, root in enumerate(parents.roots):
        if root != EMPTY:
            _add_link(parents, root, parents.first_record + record, 0)


@inline_step
def _prefetch_links(grammar: Grammar, parents: Parents, far: int, near: int) -> None:
    for number in range(child_count(grammar, far)):
        prefetch(parents.first, child_of(grammar, far, number) + 1)
        prefetch_symbol(grammar, child_of(grammar, far, number))
    for number in range(child_count(grammar, near)):
        prefetch_row(parents.links, parents.first[child_of(grammar, near, number) + 1])


@inline_step
def _add_link(parents: Parents, child: int, parent: int, place: int) -> None:
    """While links are added, first[s + 1] runs from the start of s's links to their end."""
    link = parents.first[child + 1]
    set_field(parents.links, link, _PARENT, parent)
    set_field(parents.links, link, _PLACE, place)
    parents.first[child + 1] = link + 1


def occurrences(grammar: Grammar, parents: Parents, records: Ints | slice, letters: int) -> AnyInts:
    """Return how often each node occurs in these records. They hold that many letters, < 2^63."""
    dtype = np.int32 if letters < 1 << 31 else np.int64
    counts: AnyInts = np.zeros(parents.first_record + len(parents.roots), dtype)
    counts[parents.first_record :][records] = 1
    _count(grammar, parents, counts)
    return counts


@kernel
def _count(grammar: Grammar, parents: Parents, counts: AnyInts) -> None:
    """Going down, it touches only the symbols that the counted records hold."""
    for record, root in enumerate(parents.roots):
        if root != EMPTY and counts[parents.first_record + record]:
            counts[root] += 1
    for symbol in range(parents.first_record - 1, -1, -1):
        if counts[symbol]:
            times = counts[symbol] * copies_of(grammar, symbol)
            for number in range(child_count(grammar, symbol)):
                counts[np.uint64(child_of(grammar, symbol, number))] += times


def with_short_cuts(parents: Parents) -> Parents:
    """Return links that pass over every rule with just one parent, as most near the roots have."""
    words = np.zeros(len(parents.links.words), np.int64)
    short = parents._replace(links=parents.links._replace(words=words))
    _cut_short(parents, short.links)
    return short


@kernel
def _cut_short(parents: Parents, short: BitRows) -> None:
    first = parents.first
    for link in range(first[parents.first_record] - 1, -1, -1):  # parents before their children
        parent, place = parent_of(parents, link), field_of(parents.links, link, _PLACE)
        if parent < parents.first_record and first[parent + 1] - first[parent] == 1:
            above = field_of(short, first[parent], _PLACE)
            if not (place | above) & 1:  # neither is in a run
                parent, place = field_of(short, first[parent], _PARENT), place + above
        set_field(short, link, _PARENT, parent)
        set_field(short, link, _PLACE, place)
