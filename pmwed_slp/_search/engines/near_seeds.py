"""The engine seeds with errors: it finds what the scan would, but reads only where that can be.

A piece is cut into parts whose allowed costs, each plus one, sum to more than the piece's. So some
part is within its own. The table of grams tells where that part's neighbours lie, and the scan's
dynamic program reads the letters around those positions, one position per lane.
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, widened
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import local_array, prefetch, trailing_zeros
from pmwed_slp._search.corpus.contexts import Contexts
from pmwed_slp._search.corpus.corpus import LANDMARK
from pmwed_slp._search.corpus.grams import Grams
from pmwed_slp._search.corpus.lanes import LANES, aligned
from pmwed_slp._search.engines.anchors import anchor_forwards, keep_anchored, mark_letters
from pmwed_slp._search.engines.filtering import (
    ByteCosts,
    Filtered,
    Jobs,
    byte_costs,
    gaps_allowed,
    piece_start,
    set_up_piece,
)
from pmwed_slp._search.engines.neighbours import (
    MOST_WORDS,
    PART,
    STRETCH,
    TOO_MANY,
    Trie,
    base_costs,
    find_neighbours,
)
from pmwed_slp._search.engines.plan import NearSeeds, Parts, Pieces
from pmwed_slp._search.engines.sellers import COLUMNS, MARK, PIECE, ROW_BYTES, Section, scan_section
from pmwed_slp._search.panel import Strands
from pmwed_slp._search.verifying.candidates import Candidates, end_job, gathered, note_in_context

MOST_LISTED = 1 << 22  # positions per piece
_MOST_COLUMNS = 64
_MOST_CODES = _MOST_COLUMNS * LANES


class _Task(NamedTuple):
    jobs: Ints
    pieces: Pieces
    parts: Rows  # PART, by strand and number; those of no size are none
    anchor: tuple[int, int]
    free: Bytes
    gaps: tuple[int, int]
    insertions: int  # in a piece
    by_base: Bytes
    by_class: ByteCosts
    classes: Bytes
    landmarks: Int32s


class _Scratch(NamedTuple):
    trie: Trie
    stretches: Rows  # STRETCH
    starts: Int32s  # of the letters to read
    table: Bytes
    piece: Rows  # PIECE
    marks: Rows  # MARK

    @classmethod
    def empty(cls) -> "_Scratch":
        found = np.empty(MOST_WORDS, STRETCH), np.empty(MOST_LISTED, np.int32)
        table, marks = aligned(_MOST_COLUMNS * ROW_BYTES), np.empty(_MOST_COLUMNS + COLUMNS, MARK)
        return cls(Trie.empty(), *found, table, np.empty(1, PIECE), marks)


def look_up_neighbours(given: Jobs, plan: NearSeeds) -> Filtered:
    """A job is declined if a piece's neighbours are too many, or lie at too many positions."""
    corpus, panel, strands, jobs, _ = given
    contexts, grams, classes = corpus.contexts(), corpus.full_grams(), corpus.classes()
    task = _Task(
        jobs,
        plan.pieces,
        _as_rows(plan.parts),
        plan.anchor,
        panel.budget.free,
        gaps_allowed(panel),
        plan.pieces.allowed // panel.budget.cheapest_insertion,
        base_costs(panel.budget, plan.pieces.allowed)[0],
        byte_costs(panel.budget, plan.pieces.allowed, classes.tobytes()),
        classes,
        corpus.landmarks(),
    )
    declined = np.zeros(len(jobs), np.uint8)

    def note(candidates: Candidates) -> None:
        with corpus.borrowed("neighbours", _Scratch.empty) as scratch:
            own = scratch._replace(starts=scratch.starts[: plan.most_listed // plan.pieces.number])
            _look_up(candidates, contexts, grams, strands, task, own, declined)

    return Filtered(gathered(corpus, contexts, len(jobs), note), declined)


@functools.lru_cache(maxsize=64)
def _as_rows(by_strand: tuple[Parts, ...]) -> Rows:
    parts = np.zeros((2, max(map(len, by_strand))), PART)
    for strand, own in enumerate(by_strand):
        parts[strand, : len(own)] = list(own)
    return parts


@kernel
def _look_up(
    candidates: Candidates,
    contexts: Contexts,
    grams: Grams,
    strands: Strands,
    task: _Task,
    scratch: _Scratch,
    declined: Bytes,
) -> None:
    slots, size, _ = task.pieces
    for number, job in enumerate(task.jobs):
        for slot in range(slots):
            start = piece_start(strands, task.free, job, slot, task.pieces)
            count = _list_starts(grams, strands, task, job, start, scratch)
            if count == TOO_MANY:
                declined[number] = True
                break
            if task.anchor[1]:
                count = _anchored(contexts, strands, task, job, scratch.starts[:count])
            span = start, size
            set_up_piece(
                strands, task.by_class, task.gaps, job, span, scratch.table, scratch.piece, 0
            )
            for first in range(0, count, LANES):
                _read_around(candidates, contexts, task, scratch, scratch.starts[first:count])
        if not end_job(candidates, contexts):
            return


@inline_step
def _list_starts(
    grams: Grams, strands: Strands, task: _Task, job: int, start: int, scratch: _Scratch
) -> int:
    """List where to read for the piece that begins at `start`. Return how many, or TOO_MANY."""
    count, stretches = 0, scratch.stretches
    for number in range(task.parts.shape[1]):
        part = task.parts[strands.windows[job].minus, number]
        if not part.size:
            break
        own = start + part.start, part.size, part.allowed
        found = find_neighbours(
            strands, task.by_base, job, own, grams.size, scratch.trie, stretches
        )
        if found == TOO_MANY:
            return TOO_MANY
        total = count
        for at in range(found):  # apart from the loop below, so that the cache misses overlap
            stretch = stretches[at]
            stretch.low, stretch.high = grams.first[stretch.low], grams.first[stretch.high]
            total += stretch.high - stretch.low
            prefetch(grams.positions, stretch.low)
        if total > len(scratch.starts):
            return TOO_MANY
        for at in range(found):
            for listed in range(stretches[at].low, stretches[at].high):
                position = grams.positions[np.uint64(listed)] - part.start - task.insertions
                scratch.starts[np.uint64(count)], count = max(position, 0), count + 1
    return count


@inline_step
def _anchored(contexts: Contexts, strands: Strands, task: _Task, job: int, starts: Int32s) -> int:
    """Gaps between a part and the anchor shift it either way, but never out of what is read."""
    faced = local_array(256, np.uint8)
    mark_letters(strands, task.by_class, task.classes, job, task.anchor, faced)
    unshifted = task.insertions + anchor_forwards(strands, job, task.anchor)
    shift, size, read = max(task.gaps), task.anchor[1], task.pieces.size + 2 * task.insertions
    span = max(unshifted - shift, 0), min(unshifted + size + shift, read)
    return keep_anchored(contexts.text, faced, size, span, starts)


@inline_step
def _read_around(
    candidates: Candidates, contexts: Contexts, task: _Task, scratch: _Scratch, starts: Int32s
) -> None:
    """Scan for the piece from the first LANES of the starts on."""
    text, lanes = contexts.text, min(LANES, len(starts))
    columns = -(-(task.pieces.size + 2 * task.insertions) // COLUMNS) * COLUMNS
    codes, marked = local_array(_MOST_CODES, np.uint8), local_array(LANES, np.int64)
    for lane in range(LANES):
        start, marked[lane] = starts[min(lane, lanes - 1)], 0
        prefetch(text, starts[min(LANES + lane, len(starts) - 1)] + columns // 2)
        at = np.uint64((columns - 1) * LANES + lane)
        for column in range(columns):
            codes[at] = task.classes[text[np.uint64(start + column)]]
            at -= np.uint64(LANES)
    section, piece, distinct = Section(0, columns, 0, 0), scratch.piece[0], contexts.distinct
    marks = scan_section(codes, section, scratch.table, scratch.piece, 0, scratch.marks, 0)
    for number in range(marks):
        mark = scratch.marks[number]
        while mark.lanes:
            marked[trailing_zeros(mark.lanes)] |= 1 << mark.position
            mark.lanes &= mark.lanes - 1
    for lane in range(lanes):
        while marked[lane]:
            position = starts[lane] + trailing_zeros(marked[lane])
            if position < contexts.size:
                context = widened(task.landmarks[position // LANDMARK])
                while context + 1 < len(distinct) and distinct[context + 1].start <= position:
                    context += 1
                note_in_context(candidates, distinct, context, position, piece.low, piece.high)
            marked[lane] &= marked[lane] - 1
