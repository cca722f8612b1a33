"""Analyze: a pattern has 2k breaks, or repetitive regions over 3/8 of it, or is almost periodic.

A *break* has m/8k letters and no period up to m/128k. A *region* has such a period but for 8k/m
edits per letter. The thresholds decide only how few the candidates are, never which hits are found.
"""

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._jit.decorators import allocating_kernel, step
from pmwed_slp._paper.views import Reader, View, part, period, turned
from pmwed_slp._paper.waves import Waves, against_period, spread, table_size

BREAKS, REGIONS, ALMOST_PERIODIC = range(3)
# Sixteen copies of the period, if it is not 0, begin at the pattern's position `phase_zero`.
PIECE = row_type("start end phase_zero period")


def analyze(reader: Reader, pattern: View, edits: int) -> tuple[int, Rows]:
    """Return the outcome and its pieces, given at least one edit and eight letters for each."""
    breaks, regions = np.zeros(2 * edits, PIECE), np.zeros(6 * edits + 1, PIECE)
    outcome, count = _analyze(reader, pattern, edits, breaks, regions)
    return outcome, (breaks if outcome == BREAKS else regions)[:count]


@allocating_kernel
def _analyze(
    reader: Reader, pattern: View, edits: int, breaks: Rows, regions: Rows
) -> tuple[int, int]:
    length, most = pattern.size, 8 * edits + 1
    size, rate = length // (8 * edits), 8 * edits / length
    table = np.empty(table_size(2 * most + 1, most), np.int64)
    start = break_count = region_count = covered = 0
    while True:
        shortest = period(reader, part(pattern, start, start + size))
        if not 0 < shortest <= length // (128 * edits):
            breaks[break_count].start, breaks[break_count].end = start, start + size
            start, break_count = start + size, break_count + 1
            if break_count == len(breaks):
                return BREAKS, break_count
            continue
        square = part(pattern, start, start + 2 * shortest)
        ahead = against_period(part(pattern, start, length), square, most)
        reached, spent = _extend(reader, ahead, table, rate, 0.0)
        if start + reached == length:
            behind = against_period(turned(part(pattern, 0, start)), turned(square), most)
            before, _ = _extend(reader, behind, table, rate, spent - rate * reached)
            region = regions[0]
            region.start, region.end = start - before, length
            region.phase_zero, region.period = start, shortest
            return ALMOST_PERIODIC if before == start else REGIONS, 1
        region = regions[region_count]
        region.start, region.end = start, start + reached
        region.phase_zero, region.period = start, shortest
        start, covered, region_count = start + reached, covered + reached, region_count + 1
        if 8 * covered >= 3 * length:
            return REGIONS, region_count


@step
def _extend(reader: Reader, waves: Waves, table: Ints, rate: float, debt: float) -> tuple[int, int]:
    """Return the letters and edits up to the end, or up to the edit that reaches the rate."""
    wave = 0
    while True:
        row = spread(reader, waves, table, wave)[0]
        if row == waves.ours.size:
            return row, wave
        wave += 1
        if wave + debt >= rate * (row + 1):
            return row + 1, wave
