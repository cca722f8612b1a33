"""The working memory of one thread's alignments, and the buffers that receive their hits."""

import math
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, letters_of, row_type
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.vectors import load, store, turn_around

MARGIN = 128  # bytes after a text, and at least before it, that vectors may read
LEAST_CELLS = 1 << 20
LANES = 8  # cells in a vector
COMPLEMENTS = letters_of(COMPLEMENT)

# A stored row holds `size` columns from `first` on, at cells[at:]. Those from low to high are live.
# If `apex` is not 0, the row also stands for the skipped ones above it: see band.py.
ROW = row_type("row first size at low high apex")
# `gap` is the operation of the gap that the tracer is in, or SAME if it is in none.
TRACER = row_type("column value layer gap head tail")
# A run of a CIGAR is 4 * count + operation.
SAME, CHANGED, EXTRA_IN_PATTERN, EXTRA_IN_TEXT = range(4)
ALIGNMENT = row_type("window start length cost gaps runs_end")


class Workspace(NamedTuple):
    pattern: Bytes
    text: Bytes  # begins at `begin`
    begin: int
    cells: Ints
    plane_size: int  # see layers.py
    rows: Rows  # ROW
    saved: Ints  # a stack of checkpoints; its first entry is its height
    stretches: Ints  # the starts of those that force an edit; see lower_bound.py
    best_starts: Ints  # for each end of a hit, the column at which its best fragment starts
    tracers: Rows  # TRACER
    links: Ints  # pairs of a run and the next pair's place; the first entry counts those used
    # int32. For a profile, the rows of costs of each gap and letter in turn. Otherwise it is empty.
    kinds: Int32s

    @classmethod
    def of_size(
        cls,
        pattern: int,
        text: int,
        gaps: int,
        edits: int,
        spare: int,
        is_profile: bool = False,
        planes: int = 1,
    ) -> "Workspace":
        """For patterns and texts up to these lengths. `spare` sizes the buffers that may fill."""
        width, begin = _widest_row(pattern, text, gaps), gaps + MARGIN
        cells = plane_size(pattern, text, gaps, planes)
        return cls(
            np.empty(pattern, np.uint8),
            np.zeros(begin + max(text, pattern) + begin, np.uint8),
            begin,
            np.empty(cells * planes, np.int64),
            cells,
            np.empty(min(pattern, cells // 16) + 4, ROW),
            np.empty(spare, np.int64),
            np.empty(min(edits, pattern) + 3, np.int64),
            np.empty(width, np.int64),
            np.empty(width, TRACER),
            np.empty(spare, np.int64),
            np.empty((2 * pattern + 1) * is_profile, np.int32),
        )


def _widest_row(pattern: int, text: int, gaps: int) -> int:
    return min(text, max(text - pattern, 0) + 4 * gaps) + 32


def plane_size(pattern: int, text: int, gaps: int, planes: int) -> int:
    width = _widest_row(pattern, text, gaps)
    rows = max(4 * math.isqrt(pattern) // min(planes, 4), 4)
    size = max(min(LEAST_CELLS // planes, (pattern + 4) * width), rows * width)
    # An odd number of vectors, so that the planes of a row do not compete for the same cache lines.
    return LANES * ((size // LANES + 1) | 1)


class Alignments(NamedTuple):
    hits: Rows  # ALIGNMENT; a hit's runs begin where those of the one before it end
    runs: Ints
    used: Ints  # of hits and of runs

    @classmethod
    def of_size(cls, size: int) -> "Alignments":
        return cls(np.empty(size // 8, ALIGNMENT), np.empty(size, np.int64), np.zeros(2, np.int64))


@inline_step
def letter_row(workspace: Workspace, at: int) -> int:
    """The row of costs for substituting or deleting this letter of the pattern."""
    return workspace.kinds[2 * at + 1] + 0 if len(workspace.kinds) else workspace.pattern[at] + 0


@inline_step
def gap_row(workspace: Workspace, at: int) -> int:
    """The row of costs for inserting before this letter of the pattern."""
    return workspace.kinds[2 * at] + 0 if len(workspace.kinds) else NO_LETTER


@step
def mirror(letters: Bytes, start: int, end: int) -> None:
    while end - start >= 128:
        head, tail = load(letters, start), load(letters, end - 64)
        store(letters, start, turn_around(tail))
        store(letters, end - 64, turn_around(head))
        start, end = start + 64, end - 64
    while end - start > 1:
        letters[start], letters[end - 1] = letters[end - 1], letters[start]
        start, end = start + 1, end - 1
