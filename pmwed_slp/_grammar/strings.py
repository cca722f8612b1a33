"""Persistent strings: concatenate, slice, repeat, and copy from another grammar.

Each result has exactly the parse that its letters would get, so equal strings have equal roots.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, widened
from pmwed_slp._grammar.interning import Interner, intern_leaf, intern_rule
from pmwed_slp._grammar.parse import ParseScratch, splice
from pmwed_slp._grammar.symbols import (
    EMPTY,
    LEAF,
    PATH_SIZE,
    RUN,
    Grammar,
    copies_in_run,
    length_of,
)
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import local_array

NOTHING = (EMPTY, 0)


@kernel
def concatenate(interner: Interner, scratch: ParseScratch, left: int, right: int) -> int:
    if left == EMPTY or right == EMPTY:
        return max(left, right)
    whole_left = (left, length_of(interner.grammar, left))
    return splice(interner, scratch, whole_left, scratch.letters[:0], (right, 0))


@kernel
def cut_out(interner: Interner, scratch: ParseScratch, root: int, start: int, end: int) -> int:
    no_letters: Bytes = scratch.letters[:0]
    if end < length_of(interner.grammar, root):
        root = splice(interner, scratch, (root, end), no_letters, NOTHING)
    return splice(interner, scratch, NOTHING, no_letters, (root, start)) if start else root


@kernel
def repeat(interner: Interner, scratch: ParseScratch, root: int, copies: int) -> int:
    result = EMPTY
    while copies:
        if copies & 1:
            result = concatenate(interner, scratch, result, root)
        copies >>= 1
        if copies:
            root = concatenate(interner, scratch, root, root)
    return result


@kernel
def adopt(
    interner: Interner, scratch: ParseScratch, source: Grammar, roots: Ints, known: Int32s
) -> None:
    """Intern what the roots reach in `source`. known[s] is 0, or 1 + our number for its s."""
    path, visited = local_array(PATH_SIZE, np.int64), local_array(PATH_SIZE, np.int64)
    for root in roots:
        depth = -1 if root == EMPTY or known[root] else 0
        path[0], visited[0] = root, 0
        while depth >= 0:
            symbol = path[depth]
            node = source.symbols[symbol]
            if visited[depth] < node.arity:
                child = source.children[node.first + visited[depth]]
                visited[depth] += 1
                if not known[child]:
                    depth += 1
                    path[depth], visited[depth] = child, 0
                continue
            if node.kind == LEAF:
                ours = intern_leaf(interner, source.letters, node.first, node.first + node.length)
            else:
                need_capacity(node.arity, len(scratch.symbols))
                for at in range(node.arity):
                    scratch.symbols[at] = known[source.children[node.first + at]] - 1
                copies = copies_in_run(source, symbol) if node.kind == RUN else 1
                ours = intern_rule(interner, scratch.symbols, 0, widened(node.arity), copies)
            known[symbol], depth = ours + 1, depth - 1
