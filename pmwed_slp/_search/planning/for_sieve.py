"""What a search of plain text needs to know: how far a hit reaches, and what sifting would take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._search.corpus.lanes import aligned, classes_of
from pmwed_slp._search.corpus.transposing import Translation
from pmwed_slp._search.engines.plan import Plan
from pmwed_slp._search.engines.scan import pieces_of
from pmwed_slp._search.engines.sellers import ROW_BYTES
from pmwed_slp._search.engines.sieve import CELL, Sieve
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Folded, Panel, grouped, is_hopeless
from pmwed_slp._search.planning.estimates import sieve_plans
from pmwed_slp._search.query import LONGEST_EXPANDED, Searched, Wanted

# Measured times, in nanoseconds.
REPEATED_LETTER = 2.0  # to compress it
DISTINCT_LETTER = 40.0  # what it takes beyond that to be compressed and laid out
SORTED_LETTER = 15.0  # about the most that it then takes to be searched
_EXCERPT = 3_000
_PANEL_SIZE = 1024
_MOST_PATTERNS = 1024


class Reach(NamedTuple):
    """Whether and how a hit starts at s depends on the letters from s - before up to s + after."""

    before: int
    after: int

    @property
    def span(self) -> int:
        return self.before + self.after


class Sifting(NamedTuple):
    reach: Reach
    sieve: Sieve | None  # unless compressing is quicker whatever the text
    nanoseconds: float  # per letter, with the search of what the sieve keeps


def sifting(
    text: Searched, shares: Ints, names: Sequence[str], patterns: Sequence[Folded], options: Options
) -> Sifting:
    """`shares` are those of the text's letters, and 0 for all others."""
    before = after = 1
    planned: list[tuple[Panel, list[Plan]]] = []
    is_wanted = options.engine in ("auto", "scan") and len(patterns) <= _MOST_PATTERNS
    time = 0.0 if is_wanted and text.letters else math.inf
    for group in grouped(patterns, options, _PANEL_SIZE):
        if is_hopeless(patterns[group.start]):
            continue
        own = slice(group.start, group.stop)
        panel = Panel(text, group.start, names[own], patterns[own], options, Wanted.COUNT)
        length, insertions = int(panel.lengths.max()), panel.prices.insertions
        gaps = insertions + (panel.prices.deletions if options.overhang is None else length)
        before, after = max(before, gaps + 1), max(after, length + insertions + gaps + 1)
        if length > LONGEST_EXPANDED:
            time = math.inf
        if _may_pay(time):
            per_match = _EXCERPT + DISTINCT_LETTER * (before + after + 2 * CELL)
            plans = [plan or Plan(math.inf, "") for plan in sieve_plans(shares, panel, per_match)]
            time += 1e9 * len(panel.windows) * sum(plan.seconds for plan in plans)
            planned.append((panel, plans))
    sieve = _sieve(planned, shares) if planned and _may_pay(time) else None
    return Sifting(Reach(before, after), sieve, time)


def _may_pay(nanoseconds: float) -> bool:
    return nanoseconds < REPEATED_LETTER + DISTINCT_LETTER + SORTED_LETTER


def _sieve(planned: list[tuple[Panel, list[Plan]]], shares: Ints) -> Sieve:
    classes, all_tables, all_pieces, rows = classes_of(shares), [], [], 0
    for panel, plans in planned:
        strands = panel.strands()
        for number, plan in enumerate(plans):
            jobs = np.arange(len(panel.windows)) + number * len(panel.windows)
            tables, pieces = pieces_of(panel, strands, jobs, plan, classes)
            pieces["first"] += rows
            # On either strand, a hit starts within so many letters of its window's start.
            pieces["high"] += panel.prices.insertions + panel.prices.deletions + 1
            rows += len(tables) // ROW_BYTES
            all_tables.append(tables)
            all_pieces.append(pieces)
    return Sieve(
        Translation.of(classes, bytes(np.flatnonzero(shares).tolist())),
        max(plan.width for _, plans in planned for plan in plans),
        np.concatenate(all_tables, out=aligned(rows * ROW_BYTES)),
        np.concatenate(all_pieces),
    )
