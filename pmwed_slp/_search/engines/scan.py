"""The engine scan: one pass over the contexts finds the pieces of several patterns."""

import functools

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.corpus.lanes import aligned
from pmwed_slp._search.engines.filtering import (
    ByteCosts,
    Filtered,
    Jobs,
    byte_costs,
    gaps_allowed,
    piece_start,
    set_up_piece,
)
from pmwed_slp._search.engines.plan import Pieces, Scan
from pmwed_slp._search.engines.sellers import MARK, PIECE, ROW_BYTES, note_marks, scan
from pmwed_slp._search.panel import Panel, Strands
from pmwed_slp._search.verifying.candidates import Candidates, gathered
from pmwed_slp._search.workers import ALONE

_JOBS_PER_PASS = 16
_CELLS_PER_CALL = 1 << 35
_CELLS_WORTH_THREADS = 1 << 26


def scan_contexts(given: Jobs, plan: Scan) -> Filtered:
    corpus, panel, strands, jobs, workers = given._replace(numbers=given.numbers[:_JOBS_PER_PASS])
    contexts, lanes = corpus.contexts(plan.width), corpus.lanes(plan.width)
    tables, pieces = pieces_of(panel, strands, jobs, plan.pieces, lanes.classes)
    cells = len(pieces) * (plan.pieces.size + 1) * contexts.size
    workers = workers if cells > _CELLS_WORTH_THREADS else ALONE
    parts = workers.split(lanes.sections, lanes.sections * _CELLS_PER_CALL // max(cells, 1))
    found = list(workers.map(functools.partial(scan, lanes, tables, pieces), parts))
    marks = found[0] if len(found) == 1 else np.concatenate([np.empty(0, MARK), *found])
    order = marks["piece"].argsort(kind="stable")

    def note(candidates: Candidates) -> None:
        note_marks(candidates, contexts, pieces, plan.pieces.number, marks, order)

    return Filtered(gathered(corpus, contexts, len(jobs), note), np.zeros(len(jobs), np.uint8))


def pieces_of(
    panel: Panel, strands: Strands, jobs: Ints, shape: Pieces, classes: Bytes
) -> tuple[Bytes, Rows]:
    """Return the tables and the PIECEs of these jobs."""
    costs = byte_costs(panel.budget, shape.allowed, classes.tobytes())
    pieces = np.empty(len(jobs) * shape.number, PIECE)
    tables = aligned(len(pieces) * (shape.size + 1) * ROW_BYTES)
    _set_up(strands, costs, panel.budget.free, gaps_allowed(panel), jobs, shape, tables, pieces)
    return tables, pieces


@kernel
def _set_up(
    strands: Strands,
    costs: ByteCosts,
    free: Bytes,
    gaps: tuple[int, int],
    jobs: Ints,
    shape: Pieces,
    tables: Bytes,
    pieces: Rows,
) -> None:
    slots, size, _ = shape
    for number in range(len(pieces)):
        job = jobs[number // slots]
        start = piece_start(strands, free, job, number % slots, shape)
        set_up_piece(strands, costs, gaps, job, (start, size), tables, pieces, number)
