"""The quick way to list few hits: follow the parent links up from each entry, in no order."""

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type, widened
from pmwed_slp._grammar.symbols import Grammar
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._search.family import Family, period_of, place_in_parent

_CLIMBER = row_type("node start variant")


def climb(grammar: Grammar, family: Family, entries: Rows, first_variant: int, hits: Ints) -> None:
    """Fill `hits` with [record, start, variant]. It has their number, and there are no groups."""
    stack = np.empty(hits.shape[1] + 1, _CLIMBER)  # each climber leads to a hit of its own
    _climb(grammar, family, entries, first_variant, stack, hits[0], hits[1], hits[2])


@inline_step
def _push(stack: Rows, size: int, place: tuple[int, int, int], copies: int, period: int) -> int:
    for copy in range(copies):
        climber = stack[size + copy]
        climber.node, climber.start, climber.variant = place[0], place[1] + copy * period, place[2]
    return size + copies


@kernel
def _climb(
    grammar: Grammar,
    family: Family,
    entries: Rows,
    first_variant: int,
    stack: Rows,
    records: Ints,
    starts: Ints,
    variants: Ints,
) -> None:
    size = count = 0
    for entry in entries:
        period = period_of(grammar, family, entry.node) if entry.count > 1 else 0
        place = entry.node, entry.offset, first_variant + ~entry.target
        size = _push(stack, size, place, entry.count, period)
    while size:
        size -= 1
        node, start, variant = stack[size].node, stack[size].start, stack[size].variant
        if node >= family.first_record:
            records[count], starts[count] = node - family.first_record, start
            variants[count], count = variant, count + 1
            continue
        for link in range(family.first[node], family.first[node + 1]):
            offset, copies = place_in_parent(family, link)
            place = widened(family.parents[link]), start + offset, variant
            size = _push(
                stack, size, place, copies, grammar.symbols[node].length if copies > 1 else 0
            )
