"""Carry distances across one fragment: by matrices along its stretches, and directly elsewhere.

A fragment's columns are cut into *legs*, listed from right to left. A leg is a slab of the pattern
that the text repeats, or is PLAIN. There are O(log m) of them for each edit of the guide.
"""

from typing import NamedTuple

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import copy, highest_bit, trailing_zeros
from pmwed_slp._paper.sweep.columns import Scratch, cross_columns
from pmwed_slp._paper.sweep.graph import Graph, live_part
from pmwed_slp._paper.sweep.matrices import Matrices, through_slab
from pmwed_slp._paper.views import Reader, View, part, spell_out

PLAIN = -1
LEG = row_type("column size level diagonal")  # the last is the guide's


class Band(NamedTuple):
    """A fragment's diagonals. A vector's place p is on diagonal `highest` - p."""

    text: View
    highest: int
    width: int


class Crossing(NamedTuple):
    """What one thread crosses fragments with."""

    reader: Reader
    graph: Graph
    matrices: Matrices
    legs: Rows  # LEG
    trail: Ints  # for each leg, the vector on its right
    spelled: Bytes  # the text of a plain leg
    letters: Ints  # the same, with NO_LETTER beyond the text's end
    scratch: Scratch
    work: Ints
    tally: Rows


@step
def plan_legs(legs: Rows, stretches: Rows, leaf: int, first: int, end: int) -> int:
    """Cover the columns from `first` up to `end`, and return the number of legs."""
    count = 0
    for number in range(len(stretches) - 1, -1, -1):
        stretch = stretches[number]
        low, high = -(-stretch.start // leaf), stretch.end // leaf
        while low < high:
            level = min(trailing_zeros(high), highest_bit(high - low))
            count = _plain_legs(legs, count, leaf, high * leaf + stretch.diagonal, end)
            high -= 1 << level
            end, leg, count = high * leaf + stretch.diagonal, legs[count], count + 1
            leg.column, leg.size, leg.level = end, leaf << level, level
            leg.diagonal = stretch.diagonal
    return _plain_legs(legs, count, leaf, first, end)


@inline_step
def _plain_legs(legs: Rows, count: int, leaf: int, first: int, end: int) -> int:
    while first < end:
        leg, count = legs[count], count + 1
        leg.size, leg.level = min(leaf, end - first), PLAIN
        end -= leg.size
        leg.column = end
    return count


@step
def cross(crossing: Crossing, band: Band, legs: int, vector: Ints, forward: bool) -> bool:
    """Carry a vector over all the legs, and say whether it is still alive.

    Going backward leaves the trail.
    """
    for done in range(legs):
        number = legs - 1 - done if forward else done
        if not forward:
            copy(crossing.trail, number * band.width, vector, 0, band.width)
        if crossing.legs[number].level == PLAIN:
            alive = cross_plain(crossing, band, number, vector, forward, vector[:0])
        else:
            alive = cross_slab(crossing, band, number, vector, forward)
        if not alive:
            return False
    return True


@inline_step
def cross_slab(crossing: Crossing, band: Band, number: int, vector: Ints, forward: bool) -> bool:
    leg, graph, matrices = crossing.legs[number], crossing.graph, crossing.matrices
    which = leg.level, (leg.column - leg.diagonal) // leg.size, band.highest - leg.diagonal
    return through_slab(graph, matrices, which, vector, forward, crossing.work, crossing.tally)


@step
def cross_plain(
    crossing: Crossing, band: Band, number: int, vector: Ints, forward: bool, kept: Ints
) -> bool:
    """This leaves the leg's letters in `crossing`. `kept` is as for `cross_columns`."""
    graph, first, size = crossing.graph, crossing.legs[number].column, crossing.legs[number].size
    letters, end = crossing.letters[:size], min(first + size, band.text.size)
    if first < end:
        spell_out(crossing.reader, part(band.text, first, end), crossing.spelled, 0)
    for at in range(size):
        letters[at] = crossing.spelled[at] if first + at < end else NO_LETTER
    top = first - band.highest
    cells = cross_columns(graph, crossing.scratch, letters, top, vector, forward, kept)
    crossing.tally[0].cells += cells
    low, high = live_part(graph, vector, 0, band.width)
    return low < high
