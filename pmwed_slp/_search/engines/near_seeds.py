"""The engine seeds with errors: it finds what the scan would, but reads only where that can be.

A piece is cut into parts whose allowed costs, each plus one, sum to more than the piece's. So some
part is within its own. The table of grams tells where that part's neighbours lie, and the scan's
dynamic program reads the letters around those positions, one position per lane.
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import local_array, prefetch, trailing_zeros
from pmwed_slp._search.corpus.bit_rows import field_of, prefetch_row
from pmwed_slp._search.corpus.contexts import Contexts
from pmwed_slp._search.corpus.grams import (
    KEY_BITS,
    Grams,
    buckets_of,
    keys_of_cell,
    places_within,
    rows_of,
)
from pmwed_slp._search.corpus.lanes import LANES, aligned
from pmwed_slp._search.corpus.packed_text import BASES, CELL, CELL_BYTES, SPARE, read_letters
from pmwed_slp._search.corpus.transposing import TILE, Translation, transpose
from pmwed_slp._search.engines.anchors import anchor_forwards, keep_anchored, mark_bases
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
from pmwed_slp._search.engines.plan import LONGEST_ANCHOR, NearSeeds, Parts, Pieces
from pmwed_slp._search.engines.sellers import COLUMNS, MARK, PIECE, ROW_BYTES, Section, scan_section
from pmwed_slp._search.panel import Strands
from pmwed_slp._search.verifying.candidates import Candidates, end_job, gathered, note_candidate

_AT_ONCE = 1024  # starts; their letters stay in the cache
_CELLS_AT_ONCE = 256  # whose cache misses overlap
_STRETCHES_AHEAD = 6  # whose rows are asked for
_BYTES_BEFORE, _BYTES_AFTER = 8, 20  # a cell of the packed text
_ANCHOR_MASKS = LONGEST_ANCHOR * BASES
_MOST_COLUMNS = 64
_MOST_CODES = _MOST_COLUMNS * LANES
_READ_BYTES = _MOST_CODES + SPARE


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
    translation: Translation  # to those
    depth: int  # of the neighbours
    most_listed: int  # positions per piece


class _Scratch(NamedTuple):
    trie: Trie
    stretches: Rows  # STRETCH
    listed: Rows  # STRETCH; for each of those, its rows in the table
    starts: Ints  # of the letters to read
    table: Bytes
    piece: Rows  # PIECE
    marks: Rows  # MARK

    @classmethod
    def empty(cls) -> "_Scratch":
        found = np.empty(MOST_WORDS, STRETCH), np.empty(MOST_WORDS, STRETCH)
        starts = np.empty(_AT_ONCE + _CELLS_AT_ONCE * CELL, np.int64)
        table, marks = aligned(_MOST_COLUMNS * ROW_BYTES), np.empty(_MOST_COLUMNS + COLUMNS, MARK)
        return cls(Trie.empty(), *found, starts, table, np.empty(1, PIECE), marks)


def look_up_neighbours(given: Jobs, plan: NearSeeds) -> Filtered:
    """A job is declined if a piece's neighbours are too many, or lie at too many positions."""
    corpus, panel, strands, jobs, _ = given
    contexts, grams, classes = corpus.contexts(), corpus.grams(), corpus.classes()
    task = _Task(
        jobs,
        plan.pieces,
        _as_rows(plan.parts),
        plan.anchor,
        panel.budget.free,
        gaps_allowed(panel),
        panel.budget.most_insertions(plan.pieces.allowed),
        base_costs(panel.budget, plan.pieces.allowed)[0],
        byte_costs(panel.budget, plan.pieces.allowed, classes.tobytes()),
        classes,
        corpus.translation(),
        corpus.neighbour_depth(),
        plan.most_listed // plan.pieces.number,
    )
    declined = np.zeros(len(jobs), np.uint8)

    def note(candidates: Candidates) -> None:
        with corpus.borrowed("neighbours", _Scratch.empty) as scratch:
            _look_up(candidates, contexts, grams, strands, task, scratch, declined)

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
    for number, job in enumerate(task.jobs):
        for slot in range(task.pieces.number):
            if not _look_up_piece(candidates, contexts, grams, strands, task, scratch, job, slot):
                declined[number] = True
                break
        if not end_job(candidates, contexts):
            return


@inline_step
def _look_up_piece(
    candidates: Candidates,
    contexts: Contexts,
    grams: Grams,
    strands: Strands,
    task: _Task,
    scratch: _Scratch,
    job: int,
    slot: int,
) -> bool:
    """Note the piece's matches. Return False if its neighbours or their positions are too many."""
    start = piece_start(strands, task.free, job, slot, task.pieces)
    span, faced = (start, task.pieces.size), local_array(_ANCHOR_MASKS, np.int64)
    set_up_piece(strands, task.by_class, task.gaps, job, span, scratch.table, scratch.piece, 0)
    if task.anchor[1]:
        mark_bases(strands, task.by_base, task.by_class.allowed, job, task.anchor, faced)
    listed = 0
    for part in task.parts[strands.windows[job].minus]:
        if not part.size:
            break
        own = start + part.start, part.size, part.allowed
        found = find_neighbours(
            strands, task.by_base, job, own, task.depth, scratch.trie, scratch.stretches
        )
        if found == TOO_MANY:
            return False
        # A row counts half if neighbours are deeper than the table, as most then fail at once.
        listed += _find_rows(grams, scratch, found, task.depth) >> task.depth - grams.depth
        if listed > task.most_listed:
            return False
        done = 0
        while done < found:
            lead = part.start + task.insertions
            done, count = _list_starts(contexts, grams, scratch, done, found, lead)
            if task.anchor[1]:
                count = _anchored(contexts, strands, task, job, faced, scratch.starts[:count])
            for first in range(0, count, LANES):
                _read_around(candidates, contexts, task, scratch, scratch.starts[first:count])
    return True


@inline_step
def _find_rows(grams: Grams, scratch: _Scratch, found: int, depth: int) -> int:
    """Turn the first stretches into keys, and find their rows in the table. Return how many."""
    total, open_bits = 0, KEY_BITS - 2 * depth
    for stretch in scratch.stretches[:found]:
        stretch.low, stretch.high = stretch.low << open_bits, stretch.high << open_bits
        prefetch_row(grams.first, buckets_of(grams, stretch.low, stretch.high)[0])
    for at in range(found):
        stretch, rows = scratch.stretches[at], scratch.listed[at]
        rows.low, rows.high = rows_of(grams, stretch.low, stretch.high)
        total += rows.high - rows.low
    return total


@inline_step
def _list_starts(
    contexts: Contexts, grams: Grams, scratch: _Scratch, done: int, found: int, lead: int
) -> tuple[int, int]:
    """Take rows of the stretches from number `done` on, and start `lead` before their positions.

    Return the number of stretches that are used up, and of starts.
    """
    text, count = contexts.text, 0
    cells, stretches = local_array(_CELLS_AT_ONCE, np.int64), local_array(_CELLS_AT_ONCE, np.int64)
    while done < found and count < _AT_ONCE:
        taken = 0
        while done < found and taken < _CELLS_AT_ONCE:
            later = scratch.listed[min(done + _STRETCHES_AHEAD, found - 1)]
            prefetch_row(grams.cells, later.low)
            prefetch_row(grams.cells, (later.low + later.high) >> 1)
            prefetch_row(grams.cells, later.high + 2)
            rows, previous = scratch.listed[done], -1
            stop = min(rows.high, rows.low + _CELLS_AT_ONCE - taken)
            for row in range(rows.low, stop):
                cell = field_of(grams.cells, row, 0)
                # What is read around the cell may lie in two lines of the cache.
                prefetch(text.data, cell * CELL_BYTES - _BYTES_BEFORE)
                prefetch(text.data, cell * CELL_BYTES + _BYTES_AFTER)
                cells[np.uint64(taken)], stretches[np.uint64(taken)] = cell, done
                taken, previous = taken + (cell != previous), cell
            rows.low, done = stop, done + (stop == rows.high)
        for number in range(taken):
            cell, stretch = cells[number], scratch.stretches[np.uint64(stretches[number])]
            places = places_within(keys_of_cell(text, cell), stretch.low, stretch.high)
            while True:  # whether the cell has a place at all cannot be foreseen, so do not branch
                start = cell * CELL + trailing_zeros(places | 1 << CELL) - lead
                scratch.starts[np.uint64(count)] = min(max(start, 0), text.size)
                count, places = count + (places != 0), places & places - 1
                if not places:
                    break
    return done, count


@inline_step
def _anchored(
    contexts: Contexts, strands: Strands, task: _Task, job: int, faced: Ints, starts: Ints
) -> int:
    """Gaps between a part and the anchor shift it either way, but never out of what is read."""
    unshifted = task.insertions + anchor_forwards(strands, job, task.anchor)
    shift, size, read = max(task.gaps), task.anchor[1], task.pieces.size + 2 * task.insertions
    span = max(unshifted - shift, 0), min(unshifted + size + shift, read)
    return keep_anchored(contexts.text, faced, size, span, starts)


@inline_step
def _read_around(
    candidates: Candidates, contexts: Contexts, task: _Task, scratch: _Scratch, starts: Ints
) -> None:
    """Scan for the piece from the first LANES of the starts on."""
    text, lanes = contexts.text, min(LANES, len(starts))
    columns = -(-(task.pieces.size + 2 * task.insertions) // COLUMNS) * COLUMNS
    letters, codes = local_array(_READ_BYTES, np.uint8), local_array(_MOST_CODES, np.uint8)
    marked = local_array(LANES, np.int64)
    for lane in range(LANES):
        read_letters(text, starts[min(lane, lanes - 1)], columns, letters, lane * _MOST_COLUMNS)
        marked[lane] = 0
    tiled = -(-columns // TILE) * TILE
    transpose(letters, task.translation, 0, _MOST_COLUMNS, codes[: tiled * LANES])
    section, piece = Section((tiled - columns) * LANES, columns, 0, 0), scratch.piece[0]
    marks = scan_section(codes, section, scratch.table, scratch.piece, 0, scratch.marks, 0)
    for number in range(marks):
        mark = scratch.marks[number]
        while mark.lanes:
            marked[trailing_zeros(mark.lanes)] |= 1 << mark.position
            mark.lanes &= mark.lanes - 1
    for lane in range(lanes * (marks > 0)):
        while marked[lane]:
            position = starts[lane] + trailing_zeros(marked[lane])
            if position < text.size:
                note_candidate(candidates, contexts, position, piece.low, piece.high)
            marked[lane] &= marked[lane] - 1
