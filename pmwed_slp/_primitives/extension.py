"""LCP and reverse LCP: two cursors skip equal symbols and whole runs, and open unequal ones.

Equal stretches parse alike but near their ends, so a query takes O(log n) expected time.
"""

import numpy as np

from pmwed_slp._grammar.cursor import (
    BACKWARD,
    CURRENT,
    CURSOR_SIZE,
    FORWARD,
    advance,
    copies_ahead,
    descend,
    seek,
)
from pmwed_slp._grammar.symbols import (
    Grammar,
    equal_after,
    equal_before,
    is_leaf,
    length_of,
    symbol_length,
)
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import local_array

Place = tuple[int, int]  # a root, and a position between its letters


@kernel
def extension(grammar: Grammar, left: Place, right: Place, limit: int, direction: int) -> int:
    """Count the equal letters after, or BACKWARD before, two places. Both have `limit` letters."""
    if limit <= 0:
        return 0
    ours, theirs = local_array(CURSOR_SIZE, np.int64), local_array(CURSOR_SIZE, np.int64)
    our_skip, their_skip = left[1], right[1]
    if direction == BACKWARD:
        our_skip = length_of(grammar, left[0]) - our_skip
        their_skip = length_of(grammar, right[0]) - their_skip
    our_skip = seek(grammar, ours, left[0], our_skip, direction)
    their_skip = seek(grammar, theirs, right[0], their_skip, direction)
    done = 0
    while done < limit:
        a, b = ours[CURRENT], theirs[CURRENT]
        a_length, b_length = symbol_length(grammar, a), symbol_length(grammar, b)
        if a == b and not our_skip and not their_skip:
            copies = min(copies_ahead(ours), copies_ahead(theirs))
            done += copies * a_length
            advance(grammar, ours, copies)
            advance(grammar, theirs, copies)
        elif not is_leaf(grammar, a) and (a_length >= b_length or is_leaf(grammar, b)):
            descend(grammar, ours, direction)
        elif not is_leaf(grammar, b):
            descend(grammar, theirs, direction)
        else:
            our_rest, their_rest = a_length - our_skip, b_length - their_skip
            size = min(our_rest, their_rest)
            if direction == FORWARD:
                equal = equal_after(grammar, a, our_skip, b, their_skip, size)
            else:
                equal = equal_before(grammar, a, our_rest, b, their_rest, size)
            done, our_skip, their_skip = done + equal, our_skip + equal, their_skip + equal
            if equal < size:
                break
            if size == our_rest:
                our_skip = 0
                advance(grammar, ours, 1)
            if size == their_rest:
                their_skip = 0
                advance(grammar, theirs, 1)
    return min(done, limit)
