"""The alignment of two strings by themselves, with any `Costs`: global, or local.

    align(b"GATTACA", b"GATCA", Costs(gap_open=2), DNA).cigar     is b"3=2I2="

The strings hold folded letters. A CIGAR reads as a hit's does. The band runs under a bound that
grows until it holds an alignment, so similar strings take about the time of reading them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import STRIDE, Budget, Prices, plane_count
from pmwed_slp._align.traceback import spell
from pmwed_slp._align.verify import BEST, WHOLE, verify
from pmwed_slp._align.workspace import Alignments, Workspace
from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes, Ints, letters_of
from pmwed_slp._costs import FORBIDDEN, NO_LETTER, Costs, cost_table
from pmwed_slp._costs.amounts import UNBOUNDED
from pmwed_slp._jit.buffers import with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel

_FIRST_EDITS = 8
_NEVER = -(1 << 61)  # the score of what is forbidden
_SCORE, _START = range(2)


class Aligned(NamedTuple):
    """pattern[pattern_start:pattern_end] against text[start:end]."""

    pattern_start: int
    pattern_end: int
    start: int
    end: int
    cost: int  # in millionths
    cigar: bytes


def align(
    pattern: bytes, text: bytes, costs: Costs, alphabet: Alphabet, anywhere: bool = False
) -> Aligned | None:
    """Align the whole pattern with the whole text, or else with its best fragment.

    Return None if the costs forbid every alignment. The pattern must not be empty.
    """
    ours, theirs = _distinct(pattern), _distinct(text)
    table = cost_table(costs, alphabet, ours, theirs)
    present = table.matrix[np.ix_([*ours, NO_LETTER], [*theirs, NO_LETTER])]
    dearest = int(present.max(initial=0, where=present < FORBIDDEN))
    dearest += table.opening * (table.opening < FORBIDDEN)
    edits = _FIRST_EDITS
    while True:
        budget = Budget(table, ours, theirs, min(edits * dearest, UNBOUNDED))
        found = _within(budget, pattern, text, BEST if anywhere else WHOLE)
        if found or edits >= len(pattern) + len(text):
            return found
        edits *= 4


def align_locally(
    pattern: bytes,
    text: bytes,
    costs: Costs,
    alphabet: Alphabet,
    reward: int,
    diagonals: range | None = None,
) -> Aligned | None:
    """Return the alignment of two fragments with the highest score, or None if none is positive.

    The score is `reward`, in millionths, for each letter of the pattern's fragment, less the cost.
    So blastn's 2, -3 and -(5 + 2n) are a reward of 2 with substitution 5, deletion 4, insertion 2
    and gap_open 5. A deletion must cost more than the reward. Of equal scores, the one that ends
    first wins, and then the shortest.

    The time is the product of the lengths. `diagonals` cuts that down: the fragments are then
    chosen by the alignments that keep text position minus pattern position within that range.
    """
    table = cost_table(costs, alphabet, _distinct(pattern), _distinct(text))
    if diagonals is None:
        diagonals = range(-len(pattern), len(text) + 1)
    cells = np.empty((2, len(text) + 1, 2), np.int64)
    terms = reward, min(table.opening, -_NEVER), diagonals.start, diagonals.stop
    strings = letters_of(pattern), letters_of(text)
    first, last = _best_fragments(*strings, table.matrix.ravel(), terms, cells[0], cells[1])
    if not last:
        return None
    pattern_start, start = divmod(first, len(text) + 1)
    pattern_end, end = divmod(last, len(text) + 1)
    found = align(pattern[pattern_start:pattern_end], text[start:end], costs, alphabet)
    assert found
    return Aligned(pattern_start, pattern_end, start, end, found.cost, found.cigar)


def _distinct(letters: bytes) -> bytes:
    return bytes(sorted(set(letters)))


def _within(budget: Budget, pattern: bytes, text: bytes, report: int) -> Aligned | None:
    insertions = min(budget.most_insertions(budget.k), len(text))
    deletions = min(budget.most_deletions(), len(pattern))
    prices = budget.prices(insertions, deletions, 2 * len(text))
    if report == WHOLE and len(text) > len(pattern) + insertions:
        return None
    out = with_growing_buffers(partial(_attempt, prices, pattern, text, report), 1 << 12)
    if not out.used[0]:
        return None
    hit = out.hits[0]
    cigar = spell(out.runs[: hit["runs_end"]], out.hits["runs_end"][:1].copy()).at(0)
    start, cost = int(hit["start"]), int(hit["cost"]) * prices.unit
    return Aligned(0, len(pattern), start, start + int(hit["length"]), cost, cigar)


def _attempt(prices: Prices, pattern: bytes, text: bytes, report: int, spare: int) -> Alignments:
    sizes, gaps = (len(pattern), len(text)), prices.insertions + prices.deletions
    workspace = Workspace.of_size(*sizes, gaps, len(pattern), spare, planes=plane_count(prices))
    workspace.pattern[:] = letters_of(pattern[::-1])
    workspace.text[workspace.begin :][: len(text)] = letters_of(text[::-1])
    starts = 0, 1 if report == WHOLE else len(text) + 1
    _verify(prices, workspace, sizes, starts, (report, True), out := Alignments.of_size(spare))
    return out


@kernel
def _verify(
    prices: Prices,
    workspace: Workspace,
    sizes: tuple[int, int],
    starts: tuple[int, int],
    task: tuple[int, bool],
    out: Alignments,
) -> None:
    verify(prices, workspace, sizes, starts, task[0], task[1], out)


@kernel
def _best_fragments(
    pattern: Bytes,
    text: Bytes,
    costs: Ints,
    terms: tuple[int, int, int, int],
    best: Ints,
    deleting: Ints,
) -> tuple[int, int]:
    """Smith and Waterman's recurrence. Return the numbers of the best path's first and last cell.

    Cells are numbered row by row. `best` and `deleting` hold a row of scores, with their starts.
    """
    reward, opening, lowest, stop = terms
    width, highest, first, last = len(text) + 1, 0, 0, 0
    for column in range(width):
        best[column, _SCORE], best[column, _START] = 0, column
        deleting[column, _SCORE], deleting[column, _START] = _NEVER, 0
    for row in range(max(1, 2 - stop), min(len(pattern), len(text) - lowest) + 1):
        own, low = STRIDE * pattern[row - 1], max(row + lowest, 1)
        corner, inserting = (best[low - 1, _SCORE], best[low - 1, _START]), (_NEVER, 0)
        for column in range(low, min(row + stop, width)):
            letter, above = text[column - 1], (best[column, _SCORE], best[column, _START])
            if not corner[_SCORE]:
                corner = 0, (row - 1) * width + column - 1
            paired = corner[_SCORE] + reward - costs[own + letter], corner[_START]
            deleted = deleting[column, _SCORE] + reward - costs[own + NO_LETTER]
            dropped = max(deleted, _NEVER), deleting[column, _START]
            inserted = inserting[_SCORE] - costs[STRIDE * NO_LETTER + letter]
            inserting = max(inserted, _NEVER), inserting[_START]
            empty = 0, row * width + column
            score, start = _higher(_higher(paired, dropped), _higher(inserting, empty))
            best[column, _SCORE], best[column, _START], corner = score, start, above
            opened = score - opening, start
            deleting[column, _SCORE], deleting[column, _START] = _higher(dropped, opened)
            inserting = _higher(inserting, opened)
            if score > highest:
                highest, first, last = score, start, row * width + column
    return first, last


@inline_step
def _higher(one: tuple[int, int], other: tuple[int, int]) -> tuple[int, int]:
    return one if one >= other else other
