"""How a nearly periodic string lies against its period repeated without end.

A *phase* is a position in that endless string, counted from a copy of the period that both share.
The string's position is the phase plus a *drift*, which changes only at edits.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._jit.decorators import allocating_kernel, allocating_step, inline_step, step
from pmwed_slp._paper.views import Reader, View, ipm, part, turned
from pmwed_slp._paper.waves import MATCH, against_period, align, table_size


class Phases(NamedTuple):
    """Match i begins at phase starts[i]. So each start but the first comes after an edit."""

    starts: Ints
    drifts: Ints
    end: int  # the phase at which the last match ends


@allocating_kernel
def phases_from(reader: Reader, string: View, phase_zero: int, square: View, edits: int) -> Phases:
    """Align outwards from a position of phase 0, with up to `edits` edits on each side."""
    table = np.empty(table_size(2 * edits + 1, edits), np.int64)
    behind, ahead = np.empty(edits + 1, MATCH), np.empty(edits + 1, MATCH)
    waves = against_period(turned(part(string, 0, phase_zero)), turned(square), edits)
    before = align(reader, waves, table, edits, behind)
    waves = against_period(part(string, phase_zero, string.size), square, edits)
    after = align(reader, waves, table, edits, ahead)
    starts, drifts = np.empty(before + after + 1, np.int64), np.empty(before + after + 1, np.int64)
    for at in range(before + 1):
        match = behind[before - at]
        starts[at], drifts[at] = -match.end - match.diagonal, phase_zero + match.diagonal
    for at in range(1, after + 1):
        match = ahead[at]
        starts[before + at] = match.start + match.diagonal
        drifts[before + at] = phase_zero - match.diagonal
    return Phases(starts, drifts, ahead[after].end + ahead[after].diagonal)


@step
def match_at(phases: Phases, phase: int) -> int:
    """Beyond the ends, the period is taken to go on."""
    match, span = 0, len(phases.starts)
    while span > 1:
        half = span >> 1
        match, span = match + half * (phases.starts[match + half] <= phase), span - half
    return match


@inline_step
def position_of(phases: Phases, phase: int) -> int:
    return phase + phases.drifts[match_at(phases, phase)]


@inline_step
def extent(phases: Phases) -> tuple[int, int]:
    """The positions at which the alignment begins and ends."""
    return phases.starts[0] + phases.drifts[0], phases.end + phases.drifts[-1]


@step
def drift_range(phases: Phases) -> int:
    least = most = phases.drifts[0]
    for drift in phases.drifts:
        least, most = min(least, drift), max(most, drift)
    return most - least


@inline_step
def periods_needed(edits: int) -> int:
    return 5 * edits + 3


@allocating_step
def find_phase_zero(reader: Reader, text: View, core: int, square: View, edits: int) -> int:
    """Return a position of phase 0, or -1 if no fragment is within so many edits of the period.

    Only fragments count that hold `periods_needed` periods from `core` on. Such a fragment leaves
    one of the middle periods unedited. And on each side it shares a whole period with the alignment
    from any position accepted here, so twice the edits from that position cover the fragment.
    """
    period = square.size // 2
    periods = part(text, core, core + periods_needed(edits) * period)
    for copy in range(2 * edits + 1, 3 * edits + 2):
        first, _, last = ipm(reader, part(periods, copy * period, (copy + 1) * period), square)
        if first <= last:
            phase_zero = copy * period + -first % period
            start, end = extent(phases_from(reader, periods, phase_zero, square, edits))
            if start == 0 and end == periods.size:
                return core + phase_zero
    return -1
