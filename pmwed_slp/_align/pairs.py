"""The alignment of two strings by themselves, with any `Costs`.

    align(b"GATTACA", b"GATCA", Costs(gap_open=2), DNA).cigar     is b"3=2I2="

The strings hold folded letters. A CIGAR reads as a hit's does. The band runs under a bound that
grows until it holds an alignment, so similar strings take about the time of reading them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.prices import Budget, Prices, plane_count
from pmwed_slp._align.traceback import spell
from pmwed_slp._align.verify import BEST, WHOLE, verify
from pmwed_slp._align.workspace import Alignments, Workspace
from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import letters_of
from pmwed_slp._costs import FORBIDDEN, NO_LETTER, Costs, cost_table
from pmwed_slp._costs.amounts import UNBOUNDED
from pmwed_slp._jit.buffers import with_growing_buffers
from pmwed_slp._jit.decorators import kernel

_FIRST_EDITS = 8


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
