"""Marking: a lower bound on the edits of any hit under a shift, from the edits that cannot cancel.

Close edits of a string against the period form a *cluster*, with some exact periods as its flanks.
A path with fewer edits than a flank has periods crosses both flanks in phase. So a cluster that
faces plain letters costs its edits, up to that number: otherwise the string would have a better
alignment with the period. Clusters meet O(k^2) times, and the bound falls only then.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Rows, row_type
from pmwed_slp._jit.decorators import allocating_step, step
from pmwed_slp._paper.periodic.phases import Phases
from pmwed_slp._paper.periodic.tiles import Tiling

_CLUSTER = row_type("low high edits")  # its phases, with the flanks, and the edits that it proves
_ENDLESS = 1 << 62


class Marks(NamedTuple):
    ours: Rows  # _CLUSTER; the first and the last stand for all that is outside of the pattern
    theirs: Rows
    tile_size: int
    reach: int  # the most that a path's column is off the phase that its row faces


@allocating_step
def mark(tiling: Tiling) -> Marks:
    periods = (tiling.size // tiling.period + 1) // 2
    ours = _clusters(tiling.pattern, tiling.period, periods)
    theirs = _clusters(tiling.text, tiling.period, periods)[1:-1]
    return Marks(ours, theirs, tiling.size, max(tiling.owned, tiling.slack) + 2 * tiling.slack)


@allocating_step
def _clusters(phases: Phases, period: int, periods: int) -> Rows:
    clusters, count, flank = np.empty(len(phases.starts) + 1, _CLUSTER), 1, periods * period
    clusters[0].low, clusters[0].high, clusters[0].edits = -_ENDLESS, phases.starts[0], 0
    for phase in phases.starts[1:]:
        if phase - 1 - flank >= clusters[count - 1].high:
            clusters[count].low, clusters[count].edits, count = phase - 1 - flank, 0, count + 1
        cluster = clusters[count - 1]
        cluster.high, cluster.edits = phase + flank, min(cluster.edits + 1, periods)
    for cluster in clusters[:count]:
        # The alignment is the best only on each side of phase 0, from where it was made.
        if cluster.low < phases.starts[0] or cluster.high > phases.end:
            cluster.edits = 0
        elif cluster.low < 0 < cluster.high:
            cluster.edits = 0
    last = clusters[count]
    last.low, last.high, last.edits = max(phases.end, clusters[count - 1].high), _ENDLESS, 0
    return clusters[: count + 1]


@step
def hopeless_shifts(marks: Marks, shift: int, edits: int) -> int:
    """Return a number of shifts, from this one on, that have no hit within the edits.

    It is 0 only if the bound allows a hit under this shift.
    """
    ours, at, proven, met, room = marks.ours, 0, 0, 0, _ENDLESS
    for cluster in ours:
        proven += cluster.edits
    for cluster in marks.theirs:
        low = cluster.low - marks.reach - shift * marks.tile_size
        high = cluster.high + marks.reach - shift * marks.tile_size
        while ours[at].high < low:
            at += 1
        if at:
            room = min(room, low - ours[at - 1].high)
        proven += cluster.edits * (ours[at].low > high)
        met = max(met, at)
        while met < len(ours) and ours[met].low <= high:
            proven, met = proven - ours[met].edits, met + 1
    return (room - 1) // marks.tile_size + 1 if proven > edits else 0
