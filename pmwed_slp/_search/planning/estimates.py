"""The planner: every way to find a pattern's sites, with its estimated time, and the cheapest.

Of n disjoint pieces of the pattern, one costs at most k / n. `scan` looks for such pieces with
their errors, `seeds` looks up their neighbours or takes so many that one is exact, and
either may have to verify everything.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._align.verify import LONG_PATTERN
from pmwed_slp._arrays import Ints, letters_of
from pmwed_slp._costs.profile import INFINITE, Positions, Pricing
from pmwed_slp._search.corpus.contexts import WIDTHS
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.grams import GRAM_SIZES, shortest_seed, stride_for
from pmwed_slp._search.corpus.sorted_grams import MOST_SORTED
from pmwed_slp._search.engines.plan import LONGEST_ANCHOR, Plan
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.chance import Chance
from pmwed_slp._search.query import Query

# Measured times, in nanoseconds.
_SCAN_CELL = 0.008  # per letter and row
_SIFT_CELL = 0.015  # the same in a sieve; between what AVX2 and AVX-512 take
_SCAN_START = 3_000  # per piece
_LOOK_UP = 8  # per listed position
_READ_AROUND = 55  # per listed position, for a seed with errors
_ANCHORED = 20  # the same, where an anchor rules most of them out
_SORTING_START = 2e6
_SORTING_LETTER = 15
_CANDIDATE = 150
_SITE = 500
_BAND_CELL = 0.7
_HURDLE_VECTOR = 12
_TABLE_LETTER = 10  # to build a table of grams
_TABLE_WORTH_IT = 2e8  # a table that is quicker than this to build will pay off in later searches
_WIDER_IS_LARGER = 0.8  # the contexts' size grows about as this power of their width
_STOPPED_BY_NEXT_SLOTS = 0.98
_LEAST_RULED_OUT = 0.3  # the share of positions at which an anchor pays


class Shape(NamedTuple):
    """All that the plans of a pattern depend on, besides the budget."""

    length: int
    free_letters: int
    gaps: int
    window: int
    positions: Positions | None

    @classmethod
    def of(cls, query: Query, given: Pattern) -> "Shape":
        letters = bytes(query.pattern) if query.free_letters else b""
        free = len(letters) - len(letters.translate(None, query.free_letters))
        gaps = query.prices.insertions + query.prices.deletions
        return cls(query.length, free, gaps, query.windows[0].size, given.positions)


def filter_plans(corpus: Corpus, panel: Panel, number: int, shape: Shape) -> list[Plan]:
    """Return the plans of the engines scan and seeds but that of neighbours, the quickest first."""
    return corpus.remembered((panel.budget, shape), lambda: _plans(corpus, panel, number, shape))


def neighbours_plan(corpus: Corpus, panel: Panel, number: int, shape: Shape) -> Plan | None:
    """Return the quickest plan that uses the sorted grams, if any can."""
    key = panel.budget, shape, "neighbours"
    plans = corpus.remembered(key, lambda: _neighbour_plans(corpus, panel, number, shape))
    return min(plans, default=None)


def sieve_plans(
    shares: Ints, panel: Panel, per_match: float, longest_word: int
) -> Iterator[tuple[Plan, Plan]]:
    """Yield each pattern's best pieces to scan plain text for, and to look for as words.

    A plan's time is that for one letter and strand. It is infinite where no pieces will do.
    """
    made: dict[Shape, tuple[Plan, Plan]] = {}
    for number in range(len(panel)):
        shape = Shape.of(panel.query(number), panel.given[number])
        if shape not in made:
            chance = _chance(shares, panel, number, shape)
            scans, words = [Plan(math.inf, "scan")], [Plan(math.inf, "seeds")]
            for width in WIDTHS:
                for pieces, size, allowed in _pieces(panel.budget, shape, width):
                    time = _rows_alive(chance, size, allowed) * _SIFT_CELL * (1 + width / 1000)
                    time += float(chance.of(size, allowed)) * per_match
                    scans.append(Plan(pieces * time / 1e9, "scan", pieces, size, allowed, width))
            for pieces, size, allowed in _pieces(panel.budget, shape, WIDTHS[0]):
                size = min(size, longest_word)
                time = float(chance.of(size, allowed)) * per_match + chance.of(size // 2, allowed)
                words.append(Plan(pieces * time / 1e9, "seeds", pieces, size, allowed))
            made[shape] = min(scans), min(words)
        yield made[shape]


def sorting_seconds(corpus: Corpus) -> float:
    """Return what it would still take to have the sorted grams."""
    if corpus.has("sorted grams"):
        return 0
    if not corpus.alphabet.is_nucleic or corpus.contexts().size > MOST_SORTED:
        return math.inf
    return (_SORTING_START + corpus.contexts().size * _SORTING_LETTER) / 1e9


def hashing_seconds(corpus: Corpus, gram: int) -> float:
    """The same for the table of exact seeds."""
    listed = corpus.contexts().size / stride_for(corpus.contexts())
    return 0 if corpus.has(f"grams {gram}") else listed * _TABLE_LETTER / 1e9


def positions_in(plan: Plan, seconds: float) -> int:
    """Return how many listed positions the plan can check in this time."""
    each = _ANCHORED if plan.anchor[1] else _READ_AROUND if plan.parts else _LOOK_UP
    return int(seconds * 1e9 / each)


def _chance(shares: Ints, panel: Panel, number: int, shape: Shape) -> Chance:
    budget = panel.budget
    if budget.is_by_position:
        rows, counts = np.unique(_rows(panel, number), return_counts=True)
        return Chance(budget, shares, rows, counts / shape.length)
    # A plain pattern is taken to be spelt as the text is, but for its free letters.
    rows, free_share = budget.letter_rows, shape.free_letters / shape.length
    free = budget.free[rows].astype(bool)
    plain = (shares[rows] + 1e-3) * ~free
    weights = plain / max(plain.sum(), 1e-9) * (1 - free_share)
    return Chance(budget, shares, rows, weights + free / max(free.sum(), 1) * free_share)


def _rows(panel: Panel, number: int) -> Ints:
    rows = panel.rows_of(number)
    return rows if isinstance(rows, np.ndarray) else letters_of(bytes(rows))


def _per_match(corpus: Corpus, budget: Budget, shape: Shape) -> float:
    """A chance match at one place in a genome is verified in each distinct window around it."""
    per_window = _SITE + shape.window / 2 + _rejection(budget, shape, 4 * shape.gaps + 1)
    return corpus.distinct_windows(shape.window) * per_window + corpus.contexts().size * _CANDIDATE


def _pieces(budget: Budget, shape: Shape, width: int) -> Iterator[tuple[int, int, int]]:
    """Yield the number, size and allowed cost of pieces that fit in contexts of this width."""
    # A motif is planned for alone, and cutting it would save less than weighing the ways takes.
    is_whole = budget.is_by_position and not shape.gaps and shape.length <= width
    for pieces in _piece_counts(1 if is_whole else min(budget.edits + 1, shape.length)):
        allowed = budget.k // pieces
        size = min(shape.length // pieces, width - allowed // budget.cheapest_insertion)
        if size >= 1 and size * budget.cheapest_deletion > allowed:  # or nothing would match it
            yield pieces, size, allowed


def _neighbour_plans(corpus: Corpus, panel: Panel, number: int, shape: Shape) -> list[Plan]:
    from pmwed_slp._search.planning.parts import cut_into_parts  # few searches need its kernel

    budget, chance = panel.budget, _chance(corpus.shares(), panel, number, shape)
    plans: list[Plan] = []
    rows, per_match = _rows(panel, number), _per_match(corpus, panel.budget, shape)
    for pieces, size, allowed in _pieces(budget, shape, WIDTHS[0]):
        verifying = float(chance.of(size, allowed)) * per_match
        if plans and pieces * verifying > 1e9 * min(plans).seconds:
            break  # shorter pieces match by chance more often still
        cut = partial(cut_into_parts, corpus.contexts(), budget)
        plus, forwards = minus, backwards = cut(rows[:size], allowed, False)
        if budget.is_by_position:  # a plain pattern only stands for others of its length
            minus, backwards = cut(rows[::-1][:size], allowed, True)
        if forwards and backwards:
            time = pieces * ((plus + minus) / 2 + verifying)
            parts = forwards, backwards
            plans.append(Plan(time / 1e9, "seeds", pieces, size, allowed, parts=parts))
            if size == shape.length and shape.positions is not None:
                plans[-1] = plans[-1]._replace(anchor=_anchor(shape.positions, budget, rows))
    return plans


def _anchor(positions: Positions, budget: Budget, rows: Ints) -> tuple[int, int]:
    """Return the start and size of the most telling anchor, or zeros if none is worth its time."""
    letters = (positions.pricings[number] for number in positions.numbers[1::2])
    is_fixed = [pricing == Pricing(INFINITE) for pricing in letters]
    chances = (budget.units[rows][:, list(b"ACGT")] <= budget.k).mean(axis=1).tolist()
    places = 1 + 2 * (budget.k // min(budget.cheapest_insertion, budget.cheapest_deletion))
    by_chance = [
        (math.prod(chances[start : start + size]), size, start)
        for size in range(1, LONGEST_ANCHOR + 1)
        for start in range(len(rows) - size + 1)
        if all(is_fixed[start : start + size])
    ]
    chance, size, start = min(by_chance, default=(1, 0, 0))
    return (start, size) if (1 - chance) ** places > _LEAST_RULED_OUT else (0, 0)


def _plans(corpus: Corpus, panel: Panel, number: int, shape: Shape) -> list[Plan]:
    budget, chance = panel.budget, _chance(corpus.shares(), panel, number, shape)
    letters, windows = corpus.contexts().size, corpus.distinct_windows(shape.window)
    per_match = _per_match(corpus, budget, shape)
    everything = windows * (_rejection(budget, shape, 1024) + shape.window) / 512
    plans = [Plan(everything, "scan"), Plan(everything * 1.01, "seeds")]

    for width in WIDTHS[: 1 + np.searchsorted(WIDTHS, shape.length + shape.gaps)]:
        scanned = min(letters * (width / WIDTHS[0]) ** _WIDER_IS_LARGER, corpus.size)
        for pieces, size, allowed in _pieces(budget, shape, width):
            rows = _rows_alive(chance, size, allowed)
            time = scanned * rows * _SCAN_CELL + _SCAN_START + chance.of(size, allowed) * per_match
            plans.append(
                Plan(pieces * time * (1 + width / 1000), "scan", pieces, size, allowed, width)
            )
            if pieces > 1:
                plans.append(plans[-1]._replace(seconds=plans[-1].seconds * 1.01, engine="seeds"))

    pieces = budget.edits + 1
    size = min((shape.length - shape.free_letters) // pieces, WIDTHS[0])
    if shape.free_letters:  # a seed lies between them
        is_free = budget.free[letters_of(bytes(panel.patterns[number]))]
        stretches = np.diff(np.flatnonzero(is_free), prepend=-1, append=shape.length) - 1
        while size and (stretches // size).sum() < pieces:
            size -= 1
    for gram in GRAM_SIZES:
        if size >= shortest_seed(corpus.contexts(), gram):
            stride, matches = stride_for(corpus.contexts()), chance.of(size, 0) * per_match
            time = pieces * (100 + letters * (chance.of(gram, 0) + 2**-18) * _LOOK_UP)
            unchecked = pieces if shape.free_letters else 1
            time += matches * (unchecked + pieces * (1 - _STOPPED_BY_NEXT_SLOTS))
            table = letters / stride * _TABLE_LETTER
            time += table / 10 if table > _TABLE_WORTH_IT and not corpus.has(f"grams {gram}") else 0
            plans.append(
                Plan(time, "seeds", pieces, size, gram=gram, free_letters=shape.free_letters)
            )
    return sorted(plan._replace(seconds=float(plan.seconds) / 1e9) for plan in plans)


def _rows_alive(chance: Chance, size: int, allowed: int) -> int:
    return 2 + int(np.count_nonzero(chance.of(np.arange(1, size), allowed) > 1e-3))


def _piece_counts(most: int) -> list[int]:
    """Few counts, which include the least one for each number of edits per piece."""
    by_edits = {-(-most // (edits + 1)) for edits in range(min(most, 64))}
    return sorted(by_edits | {1})


def _rejection(budget: Budget, shape: Shape, diagonals: int) -> float:
    """The time that Verify takes to reject a window of unrelated text."""
    rows = min(shape.length, 3 * budget.edits + 6)
    if shape.length >= max(LONG_PATTERN, 7 * budget.edits):
        return (budget.edits + 1) * math.ceil(diagonals / 64) * _HURDLE_VECTOR
    return rows * (diagonals + 16) * _BAND_CELL
