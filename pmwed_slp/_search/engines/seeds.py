"""The engine seeds: exact pieces, looked up in a table of the contexts' q-grams.

A hit has at most e edits, so of e + 1 *slots* of the pattern one has none. More holds: from some
slot on, every next t slots have at most t edits in all. Most chance matches of a short seed fail
that test at once, before they climb the grammar. With an opening cost, e may count a whole gap as
one edit or two; the test is then left out.
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import common_prefix, highest_bit, local_array, prefetch, trailing_zeros
from pmwed_slp._search.corpus.bit_rows import field_of
from pmwed_slp._search.corpus.contexts import WIDTHS, Contexts
from pmwed_slp._search.corpus.grams import (
    Grams,
    gram_size,
    keys_of_cell,
    keys_of_word,
    places_within,
    rows_of,
)
from pmwed_slp._search.corpus.packed_text import (
    CELL,
    SPARE,
    PackedText,
    bases_at,
    byte_at,
    packed_cell,
    read_letters,
)
from pmwed_slp._search.engines.filtering import (
    AS_COMPLEMENTS,
    Filtered,
    Jobs,
    gaps_allowed,
    reach_of,
)
from pmwed_slp._search.engines.plan import ExactSeeds, Pieces
from pmwed_slp._search.panel import Strands
from pmwed_slp._search.verifying.candidates import Candidates, end_job, gathered, note_candidate

_SHORT_SLOT, _LAST_SLOT_BONUS = 14, 3  # no slots follow the last, so a short one needs more letters
_GRAMS_TRIED = 64  # per slot, at most
_POSITIONS_PER_TRY = 2  # checking so many takes as long as trying another gram
_SLOTS_AHEAD = 3
_CELLS_AHEAD = 8  # whose cache misses overlap
_READ_BYTES = WIDTHS[0] + SPARE

# `start` and `gram` are places in the pattern. The gram's keys are those from `low` up to `high`.
SEED = row_type("start size gram low high")


class _Task(NamedTuple):
    jobs: Ints
    slots: Ints  # their bounds in the pattern
    are_whole: bool
    free: Bytes  # by strand and letter: whether no seed may hold it
    gaps: tuple[int, int]
    shortest: int  # seed
    most_listed: int


def look_up_seeds(given: Jobs, plan: ExactSeeds) -> Filtered:
    """The jobs' patterns are of one length. One is declined if its seeds are none or not rare."""
    corpus, panel, strands, jobs, _ = given
    contexts, grams = corpus.contexts(), corpus.grams()
    shortest = max(plan.gram, plan.shortest)
    slots = _slots(plan.pieces, int(panel.lengths[jobs[0] // len(panel.windows)]), shortest)
    # Only seeds that are their whole slots can be followed into the next.
    are_whole = (
        not plan.has_free_letters
        and not plan.shortest
        and plan.pieces.size + _LAST_SLOT_BONUS + 1 <= contexts.width
    )
    free = _unfit_letters(panel.budget, contexts.text.is_dna)
    slots = slots if are_whole else slots.copy()  # the kernel then moves their bounds
    task = _Task(jobs, slots, are_whole, free, gaps_allowed(panel), shortest, plan.most_listed)
    seeds, declined = np.empty(plan.pieces.number, SEED), np.zeros(len(jobs), np.uint8)

    def note(candidates: Candidates) -> None:
        _look_up(candidates, contexts, grams, strands, task, seeds, declined)

    return Filtered(gathered(corpus, contexts, len(jobs), note), declined)


@functools.lru_cache(maxsize=64)
def _slots(pieces: Pieces, length: int, shortest_seed: int) -> Ints:
    spare = length - pieces.number * shortest_seed
    bonus = min(_LAST_SLOT_BONUS, spare) if pieces.size < _SHORT_SLOT else 0
    return np.append(np.arange(pieces.number) * (length - bonus) // pieces.number, length)


@functools.lru_cache(maxsize=64)
def _unfit_letters(budget: Budget, is_dna: bool) -> Bytes:
    """Those that face another letter at no cost, and those that are packed as random bases."""
    unfit = np.array([budget.free, budget.free[AS_COMPLEMENTS[:-1]]])
    if is_dna:
        unfit[:, [letter not in DNA.bases for letter in range(256)]] = True
    return unfit


@kernel
def _look_up(
    candidates: Candidates,
    contexts: Contexts,
    grams: Grams,
    strands: Strands,
    task: _Task,
    seeds: Rows,
    declined: Bytes,
) -> None:
    followed = task.slots[: len(task.slots) * task.are_whole]
    for number, job in enumerate(task.jobs):
        pattern = strands.letters[strands.places[job].forwards :]
        free = task.free[strands.windows[job].minus]
        if not task.are_whole:
            _fit_slots(pattern, free, task.slots)
        listed = _choose_seeds(grams, contexts.text, contexts.width, pattern, free, task, seeds)
        declined[number] = not 0 <= listed <= task.most_listed
        if not declined[number]:
            reach = reach_of(strands, job, task.gaps)
            _note_seeds(candidates, contexts, grams, pattern, followed, seeds, reach)
        if not end_job(candidates, contexts):
            return


@inline_step
def _fit_slots(pattern: Bytes, free: Bytes, slots: Ints) -> None:
    """Move the inner bounds so that the shortest seed is as long as the free letters allow."""
    fitting, size = 0, slots[-1] // (len(slots) - 1)
    too_long = size + 1
    while fitting + 1 < too_long:
        if _cut(pattern, free, size, slots):
            fitting = size
        else:
            too_long = size
        size = (fitting + too_long) // 2
    _cut(pattern, free, fitting, slots)


@step
def _cut(pattern: Bytes, free: Bytes, size: int, slots: Ints) -> bool:
    """End each slot once it has a seed of this size. Tell whether the last has one too."""
    slot, clean = 1, 0
    for at in range(slots[-1]):
        clean = 0 if free[pattern[at]] else clean + 1
        if clean >= size:
            if slot == len(slots) - 1:
                return True
            slots[slot], slot, clean = at + 1, slot + 1, 0
    return False


@inline_step
def _choose_seeds(
    grams: Grams,
    text: PackedText,
    width: int,
    pattern: Bytes,
    free: Bytes,
    task: _Task,
    seeds: Rows,
) -> int:
    """In each slot, seed with a rare gram of the longest stretch without free substitutions.

    Return the number of positions to check, or -1 if a slot has no stretch that is long enough.
    """
    total, slots = 0, task.slots
    for slot in range(len(seeds)):
        start, end, clean_from = 0, 0, slots[slot]
        for at in range(slots[slot], slots[slot + 1]):
            if free[pattern[at]]:
                clean_from = at + 1
            elif at + 1 - clean_from > end - start:
                start, end = clean_from, at + 1
        if end - start < task.shortest:
            return -1
        seed, fewest, tried = seeds[slot], -1, 0
        size = gram_size(text, end - start)
        for gram in range(start, end - size + 1, (end - start) // _GRAMS_TRIED + 1):
            low, high = keys_of_word(text, pattern, gram, size)
            first, stop = rows_of(grams, low, high)
            tried += 1
            if fewest < 0 or stop - first < fewest:
                seed.gram, seed.low, seed.high, fewest = gram, low, high, stop - first
            if fewest <= _POSITIONS_PER_TRY * tried:
                break
        seed.size, total = min(end - start, width), total + fewest
        seed.start = min(seed.gram, end - seed.size)
    return total


@inline_step
def _note_seeds(
    candidates: Candidates,
    contexts: Contexts,
    grams: Grams,
    pattern: Bytes,
    slots: Ints,
    seeds: Rows,
    reach: tuple[int, int],
) -> None:
    """`reach` is the range of windows around where the pattern would start without any gap.

    With no `slots`, the test of the next slots is left out.
    """
    text, letters = contexts.text, local_array(_READ_BYTES, np.uint8)
    for slot in range(len(seeds)):
        seed, previous = seeds[slot], -1
        earliest, latest = reach[0] - seed.start, reach[1] - seed.start
        first, stop = rows_of(grams, seed.low, seed.high)
        distance, bases, size = _next_slot(text, pattern, slots, slot, seed.start)
        for row in range(first - _CELLS_AHEAD, stop):
            if row + _CELLS_AHEAD < stop:
                later = field_of(grams.cells, row + _CELLS_AHEAD, 0)
                prefetch(text.data, byte_at(text, later * CELL))
            cell = field_of(grams.cells, row, 0) if row >= first else previous
            if cell == previous:
                continue
            places, previous = places_within(keys_of_cell(text, cell), seed.low, seed.high), cell
            while places:
                at = cell * CELL + trailing_zeros(places) - (seed.gram - seed.start)
                places &= places - 1
                if not 0 <= at < text.size:
                    continue
                if not _is_within_one_edit(bases, bases_at(text, at + distance), size):
                    continue
                read_letters(text, at, contexts.width, letters, 0)
                if common_prefix(pattern, seed.start, letters, 0, seed.size) < seed.size:
                    continue
                shown = letters[: contexts.width]
                if not len(slots) or _passes_next_slots(shown, seed.start, pattern, slots, slot):
                    note_candidate(candidates, contexts, at, earliest, latest)


@inline_step
def _next_slot(
    text: PackedText, pattern: Bytes, slots: Ints, slot: int, start: int
) -> tuple[int, int, int]:
    """How far after a seed's start the next slot lies, its packed bases, and how many to test."""
    if not text.is_dna or slot + 2 >= len(slots) or slots[slot + 1] - start > CELL:
        return 0, 0, 0
    bases, is_plain = packed_cell(pattern, slots[slot + 1])
    size = min(slots[slot + 2] - slots[slot + 1], CELL - 1)
    return slots[slot + 1] - start, bases, size * is_plain


@inline_step
def _is_within_one_edit(ours: int, theirs: int, size: int) -> bool:
    """Whether one edit gets through our first bases. Most short seeds end here, still packed."""
    tested = (1 << 2 * size) - 1 << 2 * (CELL - size)
    unequal = (ours ^ theirs) & tested
    from_edit = (4 << (highest_bit(unequal | 1) & -2)) - 1 & tested
    after_edit = from_edit >> 2 & tested
    by_insertion, by_deletion = (ours ^ theirs << 2) & from_edit, (ours ^ theirs >> 2) & after_edit
    return min(unequal & after_edit, by_insertion, by_deletion) == 0


@inline_step
def _passes_next_slots(letters: Bytes, start: int, pattern: Bytes, slots: Ints, slot: int) -> bool:
    """Whether t edits may get through the next t slots, as far as the letters from a seed show."""
    horizon, row = slots[slot] + len(letters) - _SLOTS_AHEAD, slots[slot + 1] - 1
    for edits in range(min(_SLOTS_AHEAD + 1, len(slots) - 1 - slot)):
        row, stop, matched = row + 1, min(horizon, slots[-1]), 0
        if row >= stop:
            return True
        for column in range(row - start - edits, row - start + edits + 1):
            matched = max(matched, common_prefix(pattern, row, letters, column, stop - row))
        row += matched
        if row < min(stop, slots[slot + edits + 1]):
            return False
    return True
