"""Which symbols and letters some roots reach. An arena also holds leftovers and scratch strings."""

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints
from pmwed_slp._grammar.symbols import EMPTY, LEAF, Grammar
from pmwed_slp._jit.decorators import kernel


def reach(grammar: Grammar, roots: Ints) -> tuple[Int32s, bytes]:
    """Return the symbols in rising order, and the distinct letters."""
    reached, seen = np.zeros(roots.max(initial=EMPTY) + 1, np.uint8), np.zeros(256, np.uint8)
    reached[roots[roots != EMPTY]] = 1
    _spread(grammar, reached, seen)
    return np.flatnonzero(reached).astype(np.int32), bytes(np.flatnonzero(seen).tolist())


@kernel
def _spread(grammar: Grammar, reached: Bytes, seen: Bytes) -> None:
    for symbol in range(len(reached) - 1, -1, -1):
        node = grammar.symbols[symbol]
        if reached[symbol] and node.kind == LEAF:
            for at in range(node.first, node.first + node.length):
                seen[grammar.letters[at]] = 1
        elif reached[symbol]:
            for at in range(node.first, node.first + node.arity):
                reached[grammar.children[at]] = 1
