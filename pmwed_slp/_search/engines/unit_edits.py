"""How many edits a hit can have when each counts as 1, which is what the paper calls k.

The paper assumes that unequal letters cost something. A position of the pattern that faces another
letter for free, as an IUPAC code does, is one more edit that any hit may have.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.symbols import LEAF, RUN, Grammar, copies_in_run
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.query import Query


def unit_edits(query: Query) -> int:
    return query.budget.edits + free_positions(query)


def free_positions(query: Query) -> int:
    pattern = query.pattern
    if not (free := query.free_letters):
        return 0
    if isinstance(pattern, bytes):
        return len(pattern) - len(pattern.translate(None, free))
    symbols = reach(pattern.grammar, np.array([pattern.root]))[0]
    counts = np.zeros(pattern.root + 1, np.int64)
    _count_letters(pattern.grammar, symbols, query.budget.free, counts)
    return int(counts[pattern.root])


@kernel
def _count_letters(grammar: Grammar, symbols: Ints, counted: Bytes, counts: Ints) -> None:
    for symbol in symbols:
        node = grammar.symbols[symbol]
        if node.kind == LEAF:
            for at in range(node.first, node.first + node.length):
                counts[symbol] += counted[grammar.letters[at]]
        else:
            copies = copies_in_run(grammar, symbol) if node.kind == RUN else 1
            for at in range(node.first, node.first + node.arity):
                counts[symbol] += copies * counts[grammar.children[at]]
