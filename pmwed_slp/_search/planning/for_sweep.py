"""Whether the engine sweep serves a query, and whether it is the quickest.

A sweep's time follows from the sizes. That of Verify does not: its short cuts make it up to a
hundred times quicker where they apply. So Verify is timed on a few of the sites that a filter has
left. Both give the same rows, CIGARs included, so the clock never changes an answer.
"""

import time
from collections.abc import Callable

import numpy as np

from pmwed_slp._align.verify import FRAGMENTS, STARTS
from pmwed_slp._arrays import Ints, Rows, letters_of
from pmwed_slp._errors import LimitError
from pmwed_slp._paper.sweep.sizes import MOST_ENTRIES, Sizes
from pmwed_slp._search.engines.unit_edits import free_positions, unit_edits
from pmwed_slp._search.planning import pillar_engine
from pmwed_slp._search.planning.repeats import PERIODS_PER_EDIT, repeated_word
from pmwed_slp._search.query import Query

LONGEST_PATTERN = 1 << 26

# Measured times, in nanoseconds.
_SET_UP = 600_000
_PATTERN_LETTER = 20
_LEAF_CELL = 0.5  # per pair of offsets
_QUERY = 4
_COLUMN = 60
_CELL = 1.4
_LONE_BAND_CELL, _CROWDED_BAND_CELL = 1, 8  # at worst
_CALL_OF_VERIFY = 300_000

_LEAD = 1.25  # that a sweep must have, as Verify takes equal windows only once
_TRIAL_SHARE = 1 / 16  # of the sites, and of the time that a sweep would take
_LEAST_SITES = 6
_LETTERS_PER_EDIT = 48  # breaks then have six letters


def sweep_sizes(query: Query, rows: Ints) -> Sizes:
    """`rows` are a profile's, as its panel has them, and are empty for a plain pattern."""
    free = free_positions(query)
    if free and len(rows):  # a letter may have free substitutions at only some of its positions
        budget, letters = query.budget, letters_of(bytes(query.pattern))
        zeros = np.count_nonzero(budget.units[:, budget.columns] == 0, axis=1)
        free = int((zeros[rows[1:-1:2]] > np.isin(letters, budget.columns)).sum())
    return Sizes.of(query.length, free, query.prices, query.report)


def check_for_sweep(query: Query, rows: Ints) -> None:
    if why := obstacle(query, sweep_sizes(query, rows)):
        raise LimitError(f"the engine sweep cannot serve {query.shown}: {why}. Use auto")


def obstacle(query: Query, sizes: Sizes) -> str:
    if query.length > LONGEST_PATTERN:
        return f"it has {query.length:,} letters, and the limit is {LONGEST_PATTERN:,}"
    if sizes.wave_entries() > MOST_ENTRIES:
        return (
            f"a hit may have {sizes.edits:,} edits, free substitutions included, and lie on any "
            f"of {sizes.width:,} diagonals, which would not fit in memory"
        )
    if query.prices.dead * sizes.growth() >= 1 << 63:
        return (
            f"k is {query.prices.k:,} times the costs' common divisor, which is too fine for its "
            "matrices to be exact in 64 bits"
        )
    return ""


def slows_pillar(query: Query) -> bool:
    """Whether pillar would do little better than Verify, or worse.

    So it is with a pattern that is not periodic enough for puzzles, if it repeats within a band so
    that no outline cuts it short, or if all fragments are wanted.
    """
    spacing, gaps = _spacing_of_repeats(query), query.prices.insertions + query.prices.deletions
    if spacing <= query.length // (PERIODS_PER_EDIT * max(unit_edits(query), 1)):
        return False
    return query.report == FRAGMENTS or spacing <= gaps * (1.25 if query.report == STARTS else 2)


def suits_breaks(query: Query, sites: Rows) -> bool:
    """Whether pillar's breaks can thin out what the filter could not, which a sweep cannot beat."""
    if pillar_engine.obstacle(query) or query.length < _LETTERS_PER_EDIT * unit_edits(query):
        return False
    return _are_wide(query, sites) and not slows_pillar(query)


def _are_wide(query: Query, sites: Rows) -> bool:
    """Whether they are wider than what a filter leaves of one match."""
    gaps = query.prices.insertions + query.prices.deletions
    return bool((sites["high"] - sites["low"]).mean() > 4 * gaps + 32)


def beats_verify(query: Query, rows: Ints, sites: Rows, verify: Callable[[Rows], object]) -> bool:
    if len(sites) < _LEAST_SITES:
        return False
    repeats = _spacing_of_repeats(query) < query.length or _are_wide(query, sites)
    if not repeats and query.prices.insertion and query.prices.deletion:
        return False  # Verify skips the exact stretches of a lone hit
    sizes = sweep_sizes(query, rows)
    if obstacle(query, sizes) or not sizes.leaf_within_memory(sizes.full_radius):
        return False
    ours = _LEAD * sweep_seconds(query, sizes, sites)
    diagonals = int((sites["high"] - sites["low"]).sum()) + len(sites) * sizes.width
    slowest_cell = _CROWDED_BAND_CELL if repeats else _LONE_BAND_CELL
    if diagonals * query.length * _passes(query, sizes) * slowest_cell / 1e9 < ours:
        return False
    return _seconds_by_trial(sites, verify, ours * _TRIAL_SHARE) > ours


def sweep_seconds(query: Query, sizes: Sizes, sites: Rows) -> float:
    """Estimate as if each fragment held a hit with a third of the edits that k allows."""
    starts, gaps = sites["high"] - sites["low"], sizes.insertions + sizes.deletions
    width, spacing = min(float(starts.mean()), sizes.starts) + gaps, _spacing_of_repeats(query)
    radius = max(sizes.narrow_radius, int(width) - gaps // 2 if spacing < width else 0)
    leaf, offsets = sizes.leaf_within_memory(radius), 2 * radius + 1
    per_letter = _PATTERN_LETTER + offsets * min(offsets, 8 * leaf) * _LEAF_CELL
    columns = min(query.length, 2 * sizes.rim + leaf * (sizes.edits // 3 + 1)) + sizes.width
    crossing = _passes(query, sizes) * columns * (_COLUMN + width * _CELL)
    fragments = -(-starts // sizes.starts)
    guided = np.minimum(fragments, np.maximum(starts * (1 + gaps / sizes.starts) / spacing, 1))
    on_text = int(fragments.sum()) * sizes.edits * width * _QUERY + float(guided.sum()) * crossing
    return (_SET_UP + query.length * per_letter + on_text) / 1e9


def _spacing_of_repeats(query: Query) -> int:
    """How soon a stretch of the pattern usually recurs in it. Its matches lie as close."""
    return len(repeated_word(query, query.length)) or query.length


def _passes(query: Query, sizes: Sizes) -> int:
    return 1 + (sizes.insertions + sizes.deletions) // 2 * (query.report == FRAGMENTS)


def _seconds_by_trial(sites: Rows, verify: Callable[[Rows], object], allowed: float) -> float:
    """Time ever larger samples. The first does not count, as it may have kernels to load."""
    verify(sites[:1])
    count, spent, done = 1, 0.0, 0
    while True:
        sample = sites[(2 * np.arange(count) + 1) * len(sites) // (2 * count)]
        started = time.thread_time()
        verify(sample)
        spent += time.thread_time() - started - _CALL_OF_VERIFY / 1e9
        done, count = done + count, 4 * count
        if done + count > _TRIAL_SHARE * len(sites) or spent / done * (done + count) > allowed:
            return spent / done * len(sites)
