"""How many edits a hit can have when each counts as 1, which is what the paper calls k.

The paper assumes that unequal letters cost something. A position of the pattern that faces another
letter for free, as an IUPAC code does, is one more edit that any hit may have.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, widened
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.symbols import (
    Grammar,
    child_count,
    child_of,
    copies_of,
    is_leaf,
    leaf_letter,
    symbol_length,
)
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.query import Query


def unit_edits(query: Query) -> int:
    return query.budget.edits + free_positions(query)


def free_positions(query: Query) -> int:
    pattern = query.pattern
    if not query.budget.free_letters:
        return 0
    if isinstance(pattern, bytes):
        return query.budget.count_free(pattern)
    symbols = reach(pattern.grammar, np.array([pattern.root]))[0]
    counts = np.zeros(pattern.root + 1, np.int64)
    _count_letters(pattern.grammar, symbols, query.budget.free, counts)
    return int(counts[pattern.root])


@kernel
def _count_letters(grammar: Grammar, symbols: Int32s, counted: Bytes, counts: Ints) -> None:
    for narrow in symbols:
        symbol = widened(narrow)
        for at in range(symbol_length(grammar, symbol) if is_leaf(grammar, symbol) else 0):
            counts[symbol] += counted[leaf_letter(grammar, symbol, at)]
        for at in range(child_count(grammar, symbol)):
            counts[symbol] += copies_of(grammar, symbol) * counts[child_of(grammar, symbol, at)]
