"""The hits that start in guided fragments, for each report.

A backward crossing from all ends gives each start's best fragment of the text, since a value's
origin names the end, and the furthest wins a tie. A forward one gives each end's best, which
decides the loci. To list everything, each end that is within k gets a crossing of its own.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Prices, gaps_of, origin_of
from pmwed_slp._align.verify import FRAGMENTS, STARTS
from pmwed_slp._align.workspace import Alignments
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._grammar.symbols import SLACK, Grammar
from pmwed_slp._jit.buffers import need_capacity
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import copy
from pmwed_slp._paper.start_ranges import view_of
from pmwed_slp._paper.sweep.columns import Scratch
from pmwed_slp._paper.sweep.crossing import LEG, Band, Crossing, cross, plan_legs
from pmwed_slp._paper.sweep.graph import Graph
from pmwed_slp._paper.sweep.guides import Guides
from pmwed_slp._paper.sweep.matrices import WORK_PER_PLACE, Matrices
from pmwed_slp._paper.sweep.sizes import Sizes
from pmwed_slp._paper.sweep.tally import new_tally
from pmwed_slp._paper.sweep.tracing import TRACER, Tracing, trace
from pmwed_slp._paper.views import Reader, View


class Asked(NamedTuple):
    """What to report, and the two vectors in which to work it out."""

    prices: Prices
    report: int  # as Verify knows it; BEST gets all loci
    traced: bool
    sizes: Sizes
    by_start: Ints
    by_end: Ints


class Reporter(NamedTuple):
    grammar: Grammar
    pattern: View
    sizes: Sizes
    prices: Prices
    graph: Graph
    matrices: Matrices

    def report(
        self, windows: Rows, guides: Guides, report: int, traced: bool, out: Alignments
    ) -> Rows:
        """Add the hits of these fragments. Return the tally."""
        sizes, leaf, tally = self.sizes, self.matrices.leaf, new_tally()
        legs, most_runs = sizes.most_legs(), 2 * (sizes.edits + sizes.insertions) + 1

        def vectors(count: int) -> Ints:
            return np.empty(count * sizes.width, np.int64)

        crossing = Crossing(
            Reader.of(self.grammar), self.graph, self.matrices, np.empty(legs, LEG), vectors(legs),
            np.empty(leaf + SLACK, np.uint8), np.empty(leaf, np.int64),
            Scratch.of_size(leaf, sizes.width), vectors(WORK_PER_PLACE), tally,
        )  # fmt: skip
        tracing = Tracing(
            self.pattern, self.prices.same, np.empty(sizes.starts, TRACER),
            np.empty(sizes.starts * most_runs, np.int64), most_runs, vectors(leaf + 1),
        )  # fmt: skip
        asked = Asked(self.prices, report, traced, sizes, vectors(1), vectors(1))
        _report(crossing, tracing, asked, windows, guides, out)
        tally["queries"] = crossing.reader.operations
        return tally


@kernel
def _report(
    crossing: Crossing,
    tracing: Tracing,
    asked: Asked,
    windows: Rows,
    guides: Guides,
    out: Alignments,
) -> None:
    length, sizes = tracing.pattern.size, asked.sizes
    for fragment in guides.fragments:
        text, highest = view_of(windows, fragment.window), fragment.stop - 1 + sizes.insertions
        band = Band(text, highest, highest - fragment.first + sizes.deletions + 1)
        stretches = guides.stretches[fragment.stretches_end - fragment.stretches :]
        stretches, leaf = stretches[: fragment.stretches], crossing.matrices.leaf
        left = max(fragment.first - sizes.below, 0)
        right = min(fragment.stop - 1 + sizes.above + length, text.size) + 1
        # Places in the vectors: those of the fragment's starts, and those of the ends in the text.
        starts = sizes.insertions, highest - fragment.first + 1
        ends = max(highest + length - text.size, 0), band.width
        earlier, legs = out.used[0], plan_legs(crossing.legs, stretches, leaf, left, right)
        if asked.report != FRAGMENTS:
            count = _best_by_start(crossing, tracing, asked, band, legs, starts, ends)
            if count and asked.report != STARTS:
                count = _keep_best_for_each_end(tracing, asked, band, count)
                count = count and _keep_loci(crossing, tracing, asked, band, legs, count)
            _emit(crossing, tracing, asked, band, legs, count, out)
        elif _best_by_end(crossing, asked, band, legs, starts, 0):
            for end in range(ends[0], ends[1]):
                if asked.by_end[end] < asked.prices.dead:
                    plan_legs(crossing.legs, stretches, leaf, left, right)  # a trace uses them up
                    alone = end, end + 1
                    count = _best_by_start(crossing, tracing, asked, band, legs, starts, alone)
                    _emit(crossing, tracing, asked, band, legs, count, out)
        for hit in out.hits[earlier : out.used[0]]:
            hit.window = fragment.window


@step
def _best_by_start(
    crossing: Crossing,
    tracing: Tracing,
    asked: Asked,
    band: Band,
    legs: int,
    starts: tuple[int, int],
    ends: tuple[int, int],
) -> int:
    """Put a tracer on each of these starts that is within k of those ends. Return their number."""
    vector, count = asked.by_start[: band.width], 0
    for place in range(band.width):
        vector[place] = place if ends[0] <= place < ends[1] else asked.prices.dead
    if cross(crossing, band, legs, vector, False):
        for place in range(starts[1] - 1, starts[0] - 1, -1):
            if vector[place] < asked.prices.dead:
                tracer, count = tracing.tracers[count], count + 1
                tracer.place, tracer.value = place, vector[place]
    return count


@inline_step
def _best_by_end(
    crossing: Crossing, asked: Asked, band: Band, legs: int, starts: tuple[int, int], spent: int
) -> bool:
    """Each path begins with `spent` units of k used up.

    Origins count from the vector's last place here, so that the earliest start wins a tie.
    """
    vector, prices = asked.by_end[: band.width], asked.prices
    for place in range(band.width):
        value = (spent << prices.cost_shift) + band.width - 1 - place
        vector[place] = value if starts[0] <= place < starts[1] else prices.dead
    return cross(crossing, band, legs, vector, True)


@inline_step
def _keep_best_for_each_end(tracing: Tracing, asked: Asked, band: Band, count: int) -> int:
    """Drop the tracers that the backward crossing has shown to have a better rival."""
    values, best, kept = asked.by_start, asked.by_end, 0
    best[: band.width] = -1
    for place in range(min(band.width, band.highest + 1)):
        if values[place] < asked.prices.dead:
            end = origin_of(asked.prices, values[place])
            if best[end] < 0 or values[place] <= values[best[end]]:
                best[end] = place
    for tracer in tracing.tracers[:count]:
        if best[origin_of(asked.prices, tracer.value)] == tracer.place:
            tracing.tracers[kept], kept = tracer, kept + 1
    return kept


@inline_step
def _keep_loci(
    crossing: Crossing, tracing: Tracing, asked: Asked, band: Band, legs: int, count: int
) -> int:
    """A rival costs no more than the dearest tracer, which bounds its distance from their ends."""
    prices, tracers, sizes = asked.prices, tracing.tracers, asked.sizes
    low, high, bound, kept = band.width, 0, 0, 0
    for tracer in tracers[:count]:
        end = origin_of(prices, tracer.value)
        low, high = min(low, end), max(high, end + 1)
        bound = max(bound, tracer.value >> prices.cost_shift)
    gaps = bound // crossing.graph.cheapest_gap
    low, high = low - min(gaps, sizes.deletions), high + min(gaps, sizes.insertions)
    rivals = Band(band.text, band.highest - low, high - low)
    _best_by_end(crossing, asked, rivals, legs, (0, rivals.highest + 1), prices.k - bound)
    for tracer in tracers[:count]:
        rival = origin_of(prices, asked.by_end[origin_of(prices, tracer.value) - low])
        if rival == high - 1 - tracer.place:
            tracers[kept], kept = tracer, kept + 1
    return kept


@step
def _emit(
    crossing: Crossing,
    tracing: Tracing,
    asked: Asked,
    band: Band,
    legs: int,
    count: int,
    out: Alignments,
) -> None:
    prices, first = asked.prices, out.used[0]
    need_capacity(first + count, len(out.hits))
    for number in range(count):
        hit, tracer = out.hits[first + number], tracing.tracers[number]
        hit.start, hit.cost = band.highest - tracer.place, tracer.value >> prices.cost_shift
        hit.length = tracing.pattern.size + tracer.place - origin_of(prices, tracer.value)
        hit.gaps, tracer.runs = gaps_of(prices, tracer.value), 0
    if count and asked.traced:
        trace(crossing, tracing, band, legs, count)
    for number in range(count):
        runs = tracing.tracers[number].runs
        need_capacity(out.used[1] + runs, len(out.runs))
        copy(out.runs, out.used[1], tracing.runs, number * tracing.most_runs, runs)
        out.used[1] += runs
        out.hits[first + number].runs_end = out.used[1]
    out.used[0] += count
