"""Which symbols and letters some roots reach. An arena also holds leftovers and scratch strings."""

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints
from pmwed_slp._grammar.symbols import EMPTY, PACKED, RUN, Grammar, leaf_letter
from pmwed_slp._jit.decorators import kernel

ONCE, OFTEN = 1, 2
_A, _C, _G, _T = b"ACGT"


def count_uses(grammar: Grammar, roots: Ints) -> Bytes:
    """Return 0, ONCE or OFTEN for each symbol. A root, or a run's child, counts as used OFTEN."""
    uses = np.zeros(roots.max(initial=EMPTY) + 1, np.uint8)
    uses[roots[roots != EMPTY]] = OFTEN
    _count_uses(grammar, uses)
    return uses


def reach(grammar: Grammar, roots: Ints) -> tuple[Int32s, bytes]:
    """Return the symbols in rising order, and the distinct letters."""
    uses, seen = count_uses(grammar, roots), np.zeros(256, np.uint8)
    _mark_letters(grammar, uses, seen)
    return np.flatnonzero(uses).astype(np.int32), bytes(np.flatnonzero(seen).tolist())


@kernel
def _count_uses(grammar: Grammar, uses: Bytes) -> None:
    for symbol in range(len(uses) - 1, -1, -1):
        node = grammar.symbols[symbol]
        if uses[symbol]:
            more = OFTEN if node.kind == RUN else ONCE
            for at in range(node.first, node.first + node.arity):
                uses[grammar.children[at]] = min(uses[grammar.children[at]] + more, OFTEN)


@kernel
def _mark_letters(grammar: Grammar, uses: Bytes, seen: Bytes) -> None:
    for symbol in range(len(uses)):
        node = grammar.symbols[symbol]
        if node.kind == PACKED and seen[_A] & seen[_C] & seen[_G] & seen[_T]:
            continue
        if uses[symbol] and not node.arity:
            for at in range(node.length):
                seen[leaf_letter(grammar, symbol, at)] = 1
