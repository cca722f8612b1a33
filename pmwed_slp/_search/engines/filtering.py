"""What the filters of scan and seeds share.

They read the text forwards. For the minus strand they take the pattern's reverse complement, and
price each letter of the text as its complement. Costs are bytes, rounded down.
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Budget
from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Bytes, Ints, Rows, letters_of
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import copy
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.corpus.lanes import CLASSES, LANES
from pmwed_slp._search.engines.plan import Pieces
from pmwed_slp._search.engines.sellers import ROW_BYTES, SATURATED
from pmwed_slp._search.filter_costs import piece_costs
from pmwed_slp._search.panel import Panel, Strands, row_forwards
from pmwed_slp._search.verifying.candidates import ByJob
from pmwed_slp._search.workers import Workers

AS_COMPLEMENTS = np.append(letters_of(COMPLEMENT), NO_LETTER)


class Jobs(NamedTuple):
    """Some jobs of a panel that share a plan."""

    corpus: Corpus
    panel: Panel
    strands: Strands
    numbers: Ints
    workers: Workers


class Filtered(NamedTuple):
    candidates: ByJob  # of the first jobs
    declined: Bytes  # by job: whether it needs another filter


class ByteCosts(NamedTuple):
    """Rows of costs by strand, as in a piece's table. Row NO_LETTER has the cheapest insertions."""

    by_class: Bytes  # [strand, row, ROW_BYTES]
    allowed: int  # what a piece may cost
    gaps_equal: bool


def gaps_allowed(panel: Panel) -> tuple[int, int]:
    return panel.prices.insertions, panel.prices.deletions


def least_costs(budget: Budget, allowed: int, members: Bytes) -> tuple[Bytes, int]:
    """Price each group of text letters as its cheapest member, and scale the costs to bytes.

    `members` is [group, letter]. Return [strand, row, each group and then the deletion], and what
    is `allowed` in those units.
    """
    units, allowed = piece_costs(budget, allowed)
    scale, letters = allowed // (SATURATED - 1) + 1, budget.columns[:-1]
    costs = np.where(units > allowed, SATURATED, units // scale).astype(np.uint8)
    facing = np.array([costs[:, letters], costs[:, AS_COMPLEMENTS[letters]]])
    least = np.where(members[:, letters], facing[:, :, None], SATURATED).min(axis=3)
    table = np.empty((2, len(budget.units), len(members) + 1), np.uint8)
    rows = [*budget.letter_rows, NO_LETTER]
    table[:, rows, :-1], table[:, rows, -1] = least, costs[:, NO_LETTER]
    return table, allowed // scale


@functools.lru_cache(maxsize=64)
def byte_costs(budget: Budget, allowed: int, classes: bytes) -> ByteCosts:
    members = letters_of(classes) == np.arange(CLASSES)[:, None]
    least, allowed = least_costs(budget, allowed, members)
    by_class = least.take([*range(CLASSES)] * (LANES // CLASSES) + [CLASSES] * LANES, axis=2)
    insertions = budget.insertions[budget.columns[:-1]]
    gaps = {*insertions.tolist(), *budget.units[budget.letter_rows, NO_LETTER].tolist()}
    return ByteCosts(by_class, allowed, len(gaps) == 1)


@inline_step
def reach_of(strands: Strands, job: int, gaps: tuple[int, int]) -> tuple[int, int]:
    """The windows of the hits in which some piece lies as if the pattern started at 0."""
    (insertions, deletions), window = gaps, strands.windows[job]
    if window.minus:
        without_gaps = strands.places[job].length + window.before - window.size
        return without_gaps - deletions, without_gaps + insertions + 1
    return -window.before - insertions, -window.before + deletions + 1


@step
def set_up_piece(
    strands: Strands,
    costs: ByteCosts,
    gaps: tuple[int, int],
    job: int,
    span: tuple[int, int],
    tables: Bytes,
    pieces: Rows,
    number: int,
) -> None:
    """Fill in a PIECE and its table, for this start and size in the job's forward pattern."""
    (start, size), piece, window = span, pieces[number], strands.windows[job]
    piece.first, piece.rows = number * (size + 1), size
    piece.budget, piece.gaps_equal = costs.allowed, costs.gaps_equal
    low, high = reach_of(strands, job, gaps)
    piece.low, piece.high = low - start, high - start
    if not start and not window.minus:  # the piece starts where the hit does
        piece.low, piece.high = -window.before, 1 - window.before
    for at in range(size + 1):
        row = row_forwards(strands, job, start + size - at) if at else NO_LETTER
        copy(
            tables, (piece.first + at) * ROW_BYTES, costs.by_class[window.minus, row], 0, ROW_BYTES
        )


@step
def piece_start(strands: Strands, free: Bytes, job: int, slot: int, pieces: Pieces) -> int:
    """The pattern has a slot for each piece. Find where in it the piece has fewest free letters."""
    slots, size, place = pieces.number, pieces.size, strands.places[job]
    first, stop = slot * place.length // slots, (slot + 1) * place.length // slots
    best, fewest, within = first, size + 1, 0
    way = -1 if strands.windows[job].minus else 1
    zero = place.start + (place.length - 1) * (way < 0)
    for at in range(first, stop):
        within += free[strands.letters[zero + way * at]]
        if at - first >= size - 1:
            if within < fewest:
                best, fewest = at - size + 1, within
            if not within:
                break
            within -= free[strands.letters[zero + way * (at - size + 1)]]
    return best
