"""CIGARs from the trail of a backward crossing. The paper asks only for the starts.

All tracers go together, from left to right. They pass a leg at once if each has a match there that
is on a best path. Otherwise a slab is halved, and a leaf or a plain leg is computed anew and
walked. As in traceback.py, a tracer prefers a match to a deletion, and that to an insertion.
"""

from typing import NamedTuple

from pmwed_slp._align.workspace import CHANGED, EXTRA_IN_PATTERN, EXTRA_IN_TEXT, SAME
from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.sweep.crossing import Band, Crossing, cross_plain, cross_slab
from pmwed_slp._paper.sweep.graph import edges_at
from pmwed_slp._paper.views import View, lcp

# `place` is in the vector. The diagonal matches up to the column `matched`, unless that is past.
TRACER = row_type("place value matched runs")


class Tracing(NamedTuple):
    pattern: View
    same: Bytes  # as in Prices
    tracers: Rows  # TRACER
    runs: Ints  # `most_runs` for each tracer
    most_runs: int
    columns: Ints  # the vectors of one leg


@step
def trace(crossing: Crossing, tracing: Tracing, band: Band, legs: int, count: int) -> None:
    """Give runs to the tracers, which have their places and values. This uses up the legs."""
    for tracer in tracing.tracers[:count]:
        tracer.matched, tracer.runs = -1, 0
    while legs:
        if _all_match(crossing, tracing, band, legs - 1, count):
            for number in range(count):
                _append(tracing, number, SAME, crossing.legs[legs - 1].size)
            legs -= 1
        elif crossing.legs[legs - 1].level > 0:
            _halve(crossing, band, legs - 1)
            legs += 1
        else:
            legs -= 1
            _fill_columns(crossing, tracing, band, legs)
            for number in range(count):
                _walk(crossing, tracing, band, legs, number)


@inline_step
def _all_match(crossing: Crossing, tracing: Tracing, band: Band, number: int, count: int) -> bool:
    column, size = crossing.legs[number].column, crossing.legs[number].size
    for tracer in tracing.tracers[:count]:
        row = column - band.highest + tracer.place
        if row < 0 or crossing.trail[number * band.width + tracer.place] != tracer.value:
            return False
        if tracer.matched < column:
            tracer.matched = column + lcp(crossing.reader, tracing.pattern, row, band.text, column)
        if tracer.matched < column + size:
            return False
    return True


@inline_step
def _halve(crossing: Crossing, band: Band, number: int) -> None:
    right, left, width = crossing.legs[number], crossing.legs[number + 1], band.width
    right.size, right.level = right.size // 2, right.level - 1
    left.column, left.size, left.level = right.column, right.size, right.level
    left.diagonal, right.column = right.diagonal, right.column + right.size
    between = crossing.trail[(number + 1) * width : (number + 2) * width]
    copy(between, 0, crossing.trail, number * width, width)
    cross_slab(crossing, band, number, between, False)
    crossing.tally[0].halved_legs += 1


@inline_step
def _fill_columns(crossing: Crossing, tracing: Tracing, band: Band, number: int) -> None:
    """Store the vector of each of the leg's columns, and of the next."""
    vector = crossing.trail[number * band.width : (number + 1) * band.width]
    copy(tracing.columns, crossing.legs[number].size * band.width, vector, 0, band.width)
    cross_plain(crossing, band, number, vector, False, tracing.columns)


@inline_step
def _walk(crossing: Crossing, tracing: Tracing, band: Band, leg_number: int, number: int) -> None:
    graph, columns, tracer = crossing.graph, tracing.columns, tracing.tracers[number]
    leg = crossing.legs[leg_number]
    at, place, value = 0, tracer.place, tracer.value
    while at < leg.size:
        row, letter = leg.column + at - band.highest + place, crossing.letters[at]
        facing, insertion, deletion = edges_at(graph, letter, row)
        here = at * band.width + place
        if columns[here + band.width] + facing == value:
            if 0 <= row < len(graph.letters):
                is_same = tracing.same[256 * graph.letters[row] + letter]
                _append(tracing, number, SAME if is_same else CHANGED, 1)
            at, value = at + 1, value - facing
        elif place + 1 < band.width and columns[here + 1] + deletion == value:
            _append(tracing, number, EXTRA_IN_PATTERN, 1)
            place, value = place + 1, value - deletion
        else:
            _append(tracing, number, EXTRA_IN_TEXT, 1)
            at, place, value = at + 1, place - 1, value - insertion
    if place != tracer.place:
        tracer.matched = -1
    tracer.place, tracer.value = place, value


@inline_step
def _append(tracing: Tracing, number: int, operation: int, count: int) -> None:
    tracer, runs = tracing.tracers[number], tracing.runs
    at = number * tracing.most_runs + tracer.runs
    if tracer.runs and runs[at - 1] & 3 == operation:
        runs[at - 1] += 4 * count
    else:
        runs[at], tracer.runs = 4 * count + operation, tracer.runs + 1
