"""The engine seeds: it looks pieces up in a table of grams, exactly or by their neighbours.

Where no table helps, it scans for several pieces, or verifies everything, as scan would.
"""

import math
from collections.abc import Iterator

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import AnyInts, letters_of
from pmwed_slp._costs.profile import INFINITE, Positions, Pricing
from pmwed_slp._search.corpus.contexts import WIDTHS
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.grams import GRAM_SIZES
from pmwed_slp._search.corpus.packed_text import CELL
from pmwed_slp._search.engines.filtering import Filtered, Jobs
from pmwed_slp._search.engines.plan import (
    LONGEST_ANCHOR,
    ExactSeeds,
    FilterPlan,
    NearSeeds,
    Pieces,
    Scan,
)
from pmwed_slp._search.planning.engine import Task
from pmwed_slp._search.planning.estimates import Estimator
from pmwed_slp._search.planning.scan_engine import ScanEngine

_SECOND_CHOICE = 1.01  # where both engines would do the same, auto names scan
_MANY_SLOTS = 16
_SHARE_OF_THE_LAST = 4.0**-3  # of a slot's chance matches, as the last has three more letters
_LEAST_RULED_OUT = 0.3  # the share of positions at which an anchor pays


class SeedsEngine(ScanEngine):
    name = "seeds"

    def estimate(self, task: Task) -> list[FilterPlan]:
        scans = [
            plan._replace(seconds=plan.seconds * _SECOND_CHOICE, engine=self.name)
            for plan in super().estimate(task)
            if not isinstance(plan, Scan) or plan.pieces.number > 1
        ]
        return [*scans, *_exact_seeds(task, Estimator.of(task))]

    def estimate_neighbours(self, task: Task) -> NearSeeds | None:
        """Return the quickest plan if the table of grams were at hand."""
        if not task.corpus.alphabet.is_nucleic:
            return None
        model = Estimator.of(task)
        plans = task.corpus.remembered((model, NearSeeds), lambda: _near_seeds(task, model))
        return min(plans, default=None)

    def estimate_words(self, model: Estimator, per_match: float, longest: int) -> NearSeeds:
        """As `estimate_sieve`, for a table of the pieces' neighbours of up to `longest` bases."""
        plans = [NearSeeds(math.inf, Pieces(0, 0, 0))]
        for number, size, allowed in model.pieces(WIDTHS[0]):
            size = min(size, longest)
            time = model.chance(size, allowed) * per_match + model.chance(size // 2, allowed)
            plans.append(NearSeeds(number * time / 1e9, Pieces(number, size, allowed)))
        return min(plans)

    def run(self, jobs: Jobs, plan: FilterPlan) -> Filtered:
        if isinstance(plan, NearSeeds):
            from pmwed_slp._search.engines.near_seeds import look_up_neighbours

            return look_up_neighbours(jobs, plan)
        if isinstance(plan, ExactSeeds):
            from pmwed_slp._search.engines.seeds import look_up_seeds

            return look_up_seeds(jobs, plan)
        return super().run(jobs, plan)


def table_seconds(corpus: Corpus) -> float:
    """Return what it would still take to have the table of grams."""
    if corpus.has_grams():
        return 0
    measured = corpus.settings.measured
    time = measured.table + corpus.contexts().size * measured.table_position
    return time / 1e9 if corpus.may_have_grams() else math.inf


def _exact_seeds(task: Task, model: Estimator) -> Iterator[ExactSeeds]:
    corpus, shape, measured = task.corpus, model.shape, task.measured
    number, shortest = model.budget.edits + 1, 0
    least_cost, least_size = model.budget.spoiling()
    spoiled = model.budget.k // least_cost  # a long gap has many letters, but spoils few seeds
    if spoiled + 1 < number and (spoiled + 1) * least_size <= shape.length - shape.free_letters:
        number, shortest = spoiled + 1, least_size
    size = min((shape.length - shape.free_letters) // number, WIDTHS[0])
    if shape.free_letters:  # a seed lies between them
        is_free = model.budget.free[letters_of(bytes(task.query.pattern))]
        stretches = np.diff(np.flatnonzero(is_free), prepend=-1, append=shape.length) - 1
        while size and (stretches // size).sum() < number:
            size -= 1
    passing = number * (1 - measured.stopped_by_next_slots)
    passing += number if shape.free_letters or shortest else 1
    # A gene has many slots. Nearly all are followed through several more, and the last is longer.
    is_plain_dna = corpus.alphabet.is_nucleic and not shape.free_letters and not shortest
    if is_long := is_plain_dna and number >= _MANY_SLOTS:
        passing = number * (1 - measured.stopped_by_next_slots) ** 3 + _SHARE_OF_THE_LAST
    for gram in (gram for gram in GRAM_SIZES if size >= gram and corpus.may_have_grams()):
        chance = model.chance(size if is_long else gram, 0)
        listed = corpus.contexts().size * (chance + 4.0 ** -corpus.gram_depth())
        time = number * (measured.seed + listed * measured.seed_position)
        time += passing * model.chance(size, 0) * model.verifying(corpus)
        yield ExactSeeds(
            time / 1e9, Pieces(number, size, 0), gram, shape.free_letters > 0, shortest
        )


def _near_seeds(task: Task, model: Estimator) -> list[NearSeeds]:
    from pmwed_slp._search.planning.parts import cut_into_parts  # few searches need its kernel

    corpus, budget, rows = task.corpus, model.budget, task.panel.expanded_rows(task.number)
    plans: list[NearSeeds] = []
    for pieces in model.pieces(WIDTHS[0]):
        number, size, allowed = pieces
        verifying = model.chance(size, allowed) * model.verifying(corpus)
        if plans and number * verifying > 1e9 * min(plans).seconds:
            break  # shorter pieces match by chance more often still
        plus, forwards = minus, backwards = cut_into_parts(corpus, budget, rows[:size], allowed)
        if budget.is_by_position:  # a plain pattern only stands for others of its length
            minus, backwards = cut_into_parts(corpus, budget, rows[::-1][:size], allowed, True)
        if forwards and backwards:
            seconds = number * ((plus + minus) / 2 + verifying) / 1e9
            positions = model.shape.positions if size == len(rows) else None
            anchor = _anchor(positions, budget, rows) if positions else (0, 0)
            plans.append(NearSeeds(seconds, pieces, (forwards, backwards), anchor))
    return plans


def _anchor(positions: Positions, budget: Budget, rows: AnyInts) -> tuple[int, int]:
    """Return the start and size of the most telling anchor, or zeros if none is worth its time."""
    letters = (positions.pricings[number] for number in positions.numbers[1::2])
    is_fixed = [pricing == Pricing(INFINITE) for pricing in letters]
    chances = (budget.units[rows][:, list(DNA.bases)] <= budget.k).mean(axis=1).tolist()
    places = 1 + 2 * min(max(budget.most_insertions(budget.k), budget.most_deletions()), CELL)
    by_chance = [
        (math.prod(chances[start : start + size]), size, start)
        for size in range(
            1, min(LONGEST_ANCHOR, CELL + 1 - places) + 1
        )  # all its places are in one word
        for start in range(len(rows) - size + 1)
        if all(is_fixed[start : start + size])
    ]
    chance, size, start = min(by_chance, default=(1, 0, 0))
    return (start, size) if (1 - chance) ** places > _LEAST_RULED_OUT else (0, 0)
