"""The planner: every way to find a pattern's sites, with its estimated time, and the cheapest.

Of n disjoint pieces of the pattern, one costs at most k / n. `scan` looks for such pieces with
their errors, `seeds` takes so many that one is exact, and either may have to verify everything.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._align.verify import LONG_PATTERN
from pmwed_slp._search.corpus.contexts import WIDTHS
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.grams import GRAM_SIZES, shortest_seed, stride_for
from pmwed_slp._search.engines.plan import Plan
from pmwed_slp._search.planning.chance import Chance
from pmwed_slp._search.query import Query

# Measured times, in nanoseconds.
_SCAN_CELL = 0.008  # per letter and row
_SCAN_START = 3_000  # per piece
_LOOK_UP = 8  # per listed position
_CANDIDATE = 150
_SITE = 500
_BAND_CELL = 0.7
_HURDLE_VECTOR = 12
_TABLE_LETTER = 10  # to build a table of grams
_TABLE_WORTH_IT = 2e8  # a table that is quicker than this to build will pay off in later searches
_WIDER_IS_LARGER = 0.8  # the contexts' size grows about as this power of their width
_STOPPED_BY_NEXT_SLOTS = 0.98


def filter_plans(corpus: Corpus, query: Query) -> list[Plan]:
    """Return the plans of the engines scan and seeds, the quickest first."""
    free = query.free_letters
    letters = bytes(query.pattern) if free else b""
    free_count = len(letters) - len(letters.translate(None, free))
    gaps = query.prices.insertions + query.prices.deletions
    shape = _Shape(query.length, free_count, gaps, query.windows[0].size)
    return corpus.remembered(
        (query.budget, shape), functools.partial(_plans, corpus, query.budget, shape)
    )


class _Shape(NamedTuple):
    length: int
    free_letters: int
    gaps: int
    window: int


def _plans(corpus: Corpus, budget: Budget, shape: _Shape) -> list[Plan]:
    chance = Chance(budget, corpus.shares(), shape.free_letters / shape.length)
    letters, windows = corpus.contexts().size, corpus.distinct_windows(shape.window)
    # A chance match at one place in a genome is verified in each distinct window around it.
    per_match = windows * (_SITE + shape.window / 2 + _rejection(budget, shape, 4 * shape.gaps + 1))
    per_match += letters * _CANDIDATE
    everything = windows * (_rejection(budget, shape, 1024) + shape.window) / 512
    plans = [Plan(everything, "scan"), Plan(everything * 1.01, "seeds")]

    for width in WIDTHS:
        scanned = min(letters * (width / WIDTHS[0]) ** _WIDER_IS_LARGER, corpus.size)
        for pieces in _piece_counts(budget.edits + 1):
            allowed = budget.k // pieces
            size = min(shape.length // pieces, width - allowed // budget.cheapest_insertion)
            if size * budget.cheapest_deletion <= allowed or size < 1:
                continue  # it would match the empty string
            rows = 2 + np.count_nonzero(chance.of(np.arange(1, size), allowed) > 1e-3)
            time = scanned * rows * _SCAN_CELL + _SCAN_START + chance.of(size, allowed) * per_match
            plans.append(
                Plan(pieces * time * (1 + width / 1000), "scan", pieces, size, allowed, width)
            )
            if pieces > 1:
                plans.append(plans[-1]._replace(seconds=plans[-1].seconds * 1.01, engine="seeds"))

    pieces = budget.edits + 1
    size = min((shape.length - shape.free_letters) // pieces, WIDTHS[0])
    for gram in GRAM_SIZES:
        if size >= shortest_seed(corpus.contexts(), gram):
            stride, matches = stride_for(corpus.contexts()), chance.of(size, 0) * per_match
            time = pieces * (100 + letters * (chance.of(gram, 0) + 2**-18) * _LOOK_UP)
            unchecked = pieces if shape.free_letters else 1
            time += matches * (unchecked + pieces * (1 - _STOPPED_BY_NEXT_SLOTS))
            table = letters / stride * _TABLE_LETTER
            time += table / 10 if table > _TABLE_WORTH_IT else 0
            plans.append(Plan(time, "seeds", pieces, size, gram=gram))
    return sorted(plan._replace(seconds=float(plan.seconds) / 1e9) for plan in plans)


def _piece_counts(most: int) -> list[int]:
    """Few counts, which include the least one for each number of edits per piece."""
    by_edits = {-(-most // (edits + 1)) for edits in range(min(most, 64))}
    return sorted(by_edits | {1})


def _rejection(budget: Budget, shape: _Shape, diagonals: int) -> float:
    """The time that Verify takes to reject a window of unrelated text."""
    rows = min(shape.length, 3 * budget.edits + 6)
    if shape.length >= max(LONG_PATTERN, 7 * budget.edits):
        return (budget.edits + 1) * math.ceil(diagonals / 64) * _HURDLE_VECTOR
    return rows * (diagonals + 16) * _BAND_CELL


def look_up_seconds(positions: int) -> float:
    return positions * _LOOK_UP / 1e9
