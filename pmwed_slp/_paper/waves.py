"""Landau-Vishkin over LCP, for unit costs: wave w holds each diagonal's furthest row with w edits.

One routine aligns a string with another, or with a repeated period. A wave takes one LCP query per
diagonal. Unit costs only ever bound or guide the weighted ones.
"""

from typing import NamedTuple

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._paper.views import Reader, View, lcp

MATCH = row_type("start end diagonal")  # rows without an edit; the column is row + diagonal
_UNREACHED = -(1 << 62)
_GUARDS = 2  # unreached entries on each side of a wave


class Waves(NamedTuple):
    ours: View
    theirs: View  # if `period` is not 0, two copies of it, which stand for endlessly many
    period: int
    first: int  # the diagonals on which an alignment may begin
    last: int
    low: int  # those on which it may run
    high: int


@inline_step
def table_size(diagonals: int, edits: int) -> int:
    return (diagonals + 2 * _GUARDS) * (edits + 1)


@inline_step
def against_period(view: View, square: View, edits: int) -> Waves:
    return Waves(view, square, square.size // 2, 0, 0, -edits, edits)


@inline_step
def _zero(waves: Waves, wave: int) -> int:
    """Where the table holds diagonal 0 of a wave."""
    return table_size(waves.high - waves.low + 1, wave - 1) + _GUARDS - waves.low


@inline_step
def _after_edit(waves: Waves, table: Ints, wave: int, diagonal: int) -> tuple[int, int]:
    """The furthest row that the wave's edit leads to, and the diagonal that it comes from."""
    if not wave:
        return 0, diagonal
    at = _zero(waves, wave - 1) + diagonal
    last_row = waves.ours.size if waves.period else waves.theirs.size - diagonal
    row, source = min(table[at] + 1, last_row), diagonal
    if row < table[at - 1] <= last_row:
        row, source = table[at - 1], diagonal - 1
    if row < table[at + 1] + 1:
        row, source = table[at + 1] + 1, diagonal + 1
    return row, source


@kernel
def spread(reader: Reader, waves: Waves, table: Ints, wave: int) -> tuple[int, int]:
    """Compute the next wave. Return its furthest row and, of those that reach it, the diagonal
    nearest to 0. Stop once that row is the last.
    """
    ours, period, zero = waves.ours, waves.period, _zero(waves, wave)
    low, high = max(waves.first - wave, waves.low), min(waves.last + wave, waves.high)
    furthest, best = _UNREACHED, 0
    for diagonal in range(low, high + 1):
        row = _after_edit(waves, table, wave, diagonal)[0]
        if row >= 0:
            column = (row + diagonal) % period if period else row + diagonal
            matched = lcp(reader, ours, row, waves.theirs, column)
            if matched >= period > 0:  # from here on the string repeats itself
                matched = period + lcp(reader, ours, row + period, ours, row)
            row += matched
        table[zero + diagonal] = row
        if row > furthest or (row == furthest and abs(diagonal) < abs(best)):
            furthest, best = row, diagonal
    for guard in range(1, _GUARDS + 1):
        table[zero + low - guard] = table[zero + high + guard] = _UNREACHED
    return furthest, best


@kernel
def align(reader: Reader, waves: Waves, table: Ints, edits: int, matches: Rows) -> int:
    """Align as much of `ours` as the edits allow. Return the number of edits used.

    One more match than that is written.
    """
    wave = 0
    row, diagonal = spread(reader, waves, table, wave)
    while row < waves.ours.size and wave < edits:
        wave += 1
        row, diagonal = spread(reader, waves, table, wave)
    for earlier in range(wave, -1, -1):
        match = matches[earlier]
        match.diagonal, match.end = diagonal, table[_zero(waves, earlier) + diagonal]
        match.start, diagonal = _after_edit(waves, table, earlier, diagonal)
    return wave
