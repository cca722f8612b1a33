"""The grammar's arrays, and the accessors through which all other packages read them.

A symbol is a *leaf* (some letters), a *block* (two or more symbols of lower levels), or a *run*
(two or more copies of one leaf or block, whose level it shares). Children have lower numbers than
their parents, and a symbol never changes, so readers need no lock.

The same arrays hold two forms of a collection. In the *parse* (parse.py), which making and
comparing strings needs, leaves are short and a block's children are one level below it. In the
*pruned* grammar (pruning.py), which is stored and searched, leaves may be long and packed.

Only `_grammar` knows the layout. The inline steps here are for kernels, and the plain functions at
the end for Python. They take a symbol and a position within it, never an offset into an array.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import AnyInts, Bytes, Int32s, Ints, Rows, widened
from pmwed_slp._grammar.bases import base_at, unpack
from pmwed_slp._jit.decorators import inline_step
from pmwed_slp._jit.words import common_prefix, common_suffix, copy, hash_letters, prefetch

EMPTY = -1  # the root of the empty string
LEAF, BLOCK, RUN, PACKED = range(4)  # the last is a leaf at two bits a base
MAX_LEVEL = 62  # each level at least halves the number of symbols
PATH_SIZE = 2 * MAX_LEVEL + 4  # symbols from a root to a leaf, and one to spare
SLACK = 64  # spare bytes after letters, so that a whole vector can be read anywhere

SYMBOL = np.dtype(
    [
        ("length", np.int64),
        ("hash", np.int64),  # of the content, never of numbers: the parse depends on it
        ("first", np.int64),  # where its letters or children begin; if PACKED, in bases
        ("arity", np.int32),  # children stored: 0 in a leaf, 1 in a run
        ("level", np.int16),
        ("kind", np.int16),
    ]
)


class Grammar(NamedTuple):
    symbols: Rows  # SYMBOL
    children: Int32s
    letters: Bytes


class Rooted(NamedTuple):
    """A grammar, and the root of each record."""

    grammar: Grammar
    roots: Ints


@inline_step
def symbol_length(grammar: Grammar, symbol: int) -> int:
    return grammar.symbols[symbol].length


@inline_step
def length_of(grammar: Grammar, root: int) -> int:
    """As `symbol_length`, for a root that may be EMPTY."""
    return 0 if root == EMPTY else grammar.symbols[root].length


@inline_step
def level_of(grammar: Grammar, symbol: int) -> int:
    return widened(grammar.symbols[symbol].level)


@inline_step
def is_leaf(grammar: Grammar, symbol: int) -> bool:
    return grammar.symbols[symbol].arity == 0


@inline_step
def is_packed(grammar: Grammar, symbol: int) -> bool:
    return grammar.symbols[symbol].kind == PACKED


@inline_step
def is_run(grammar: Grammar, symbol: int) -> bool:
    return grammar.symbols[symbol].kind == RUN


@inline_step
def child_count(grammar: Grammar, symbol: int) -> int:
    """0 for a leaf, and 1 for a run, however many copies it has."""
    return widened(grammar.symbols[symbol].arity)


@inline_step
def child_of(grammar: Grammar, rule: int, number: int) -> int:
    return widened(grammar.children[np.uint64(grammar.symbols[rule].first + number)])


@inline_step
def copies_in_run(grammar: Grammar, run: int) -> int:
    return symbol_length(grammar, run) // symbol_length(grammar, child_of(grammar, run, 0))


@inline_step
def copies_of(grammar: Grammar, symbol: int) -> int:
    """How often a symbol repeats its children: once, unless it is a run."""
    return copies_in_run(grammar, symbol) if is_run(grammar, symbol) else 1


@inline_step
def base_of(grammar: Grammar, symbol: int) -> int:
    """A run's child, and any other symbol itself."""
    return child_of(grammar, symbol, 0) if is_run(grammar, symbol) else widened(symbol)


@inline_step
def leaf_letter(grammar: Grammar, leaf: int, position: int) -> int:
    node = grammar.symbols[leaf]
    if node.kind == PACKED:
        return base_at(grammar.letters, node.first + position)
    return widened(grammar.letters[np.uint64(node.first + position)])


@inline_step
def copy_leaf(grammar: Grammar, leaf: int, start: int, size: int, out: Bytes, at: int) -> None:
    """Write `size` letters of a leaf, from `start` on, at out[at:]."""
    node = grammar.symbols[leaf]
    if node.kind == PACKED:
        unpack(grammar.letters, node.first + start, size, out, at)
    else:
        copy(out, at, grammar.letters, node.first + start, size)


@inline_step
def leaf_hash(grammar: Grammar, leaf: int, start: int, end: int) -> int:
    """`hash_letters` of the letters [start, end) of a leaf of the parse."""
    first = grammar.symbols[leaf].first
    return hash_letters(grammar.letters, first + start, first + end)


@inline_step
def equal_after(grammar: Grammar, a: int, a_start: int, b: int, b_start: int, most: int) -> int:
    """Count the equal letters, up to `most`, after a position in two leaves of the parse."""
    ours, theirs = grammar.symbols[a].first + a_start, grammar.symbols[b].first + b_start
    return common_prefix(grammar.letters, ours, grammar.letters, theirs, most)


@inline_step
def equal_before(grammar: Grammar, a: int, a_end: int, b: int, b_end: int, most: int) -> int:
    """As `equal_after`, but backwards."""
    ours, theirs = grammar.symbols[a].first + a_end, grammar.symbols[b].first + b_end
    return common_suffix(grammar.letters, ours, grammar.letters, theirs, most)


@inline_step
def prefetch_symbol(grammar: Grammar, symbol: int) -> None:
    """Ask for a symbol ahead of its use. Any number is harmless."""
    prefetch(grammar.symbols, symbol)


@inline_step
def prefetch_letter(grammar: Grammar, leaf: int, position: int) -> None:
    """Ask for a leaf's letter ahead of its use."""
    node = grammar.symbols[leaf]
    prefetch(grammar.letters, node.first + position >> 2 * (node.kind == PACKED))


@inline_step
def prefetch_children(grammar: Grammar, symbol: int) -> None:
    """Ask for the list of a symbol's children ahead of its use."""
    prefetch(grammar.children, grammar.symbols[symbol].first)


def lengths_of(grammar: Grammar, roots: AnyInts) -> Ints:
    """Return the length of each root, which may be EMPTY."""
    lengths, present = np.zeros(len(roots), np.int64), roots != EMPTY
    lengths[present] = grammar.symbols["length"][roots[present]]
    return lengths


def child_counts(grammar: Grammar, symbols: AnyInts) -> Ints:
    """Return `child_count` of each symbol, as int32."""
    return grammar.symbols["arity"][symbols]


def run_periods(grammar: Grammar, symbols: Ints) -> Ints:
    """Return the length of each run's child, and 0 for the other symbols."""
    nodes, periods = grammar.symbols[symbols], np.zeros(len(symbols), np.int64)
    runs = nodes["kind"] == RUN
    periods[runs] = grammar.symbols["length"][grammar.children[nodes["first"][runs]]]
    return periods


def symbol_limit(grammar: Grammar) -> int:
    """Return a number above every symbol's: the size of a table with an entry for each."""
    return len(grammar.symbols)


def bytes_held(grammar: Grammar) -> int:
    """Return the memory of the arrays, with their spare room."""
    return sum(array.nbytes for array in grammar)
