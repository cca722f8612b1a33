"""The exact judge of a line: Sellers' dynamic program on characters, with Gotoh's affine gaps.

It keeps one column, and leaves out the rows that cost more than k (Ukkonen's cut-off). A cell is
a path's cost, its gaps and the byte at which it began, so the least is the best fragment that ends
there. `_align` cannot do this work: it knows 256 letters, and nothing of the edges of words.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type, widened
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._lines.letters import Letters, Priced
from pmwed_slp._lines.utf8 import character_at

FRAGMENT = row_type("cost gaps start end")  # positions count bytes
_CELL = row_type("cost gaps start")

_Path = tuple[int, int, int]


class Column(NamedTuple):
    """Each has a _CELL for every prefix of the pattern."""

    best: Rows
    inserting: Rows  # the best path that ends with an insertion


def new_column(pattern: Priced) -> Column:
    return Column(*(np.empty(len(pattern.rows) + 1, _CELL) for _ in Column._fields))


def fragments_in(letters: Letters, pattern: Priced, text: Bytes, low: int, high: int) -> Rows:
    """Return the best FRAGMENT for each end, of those within k that lie in text[low:high]."""

    def attempt(capacity: int) -> Rows:
        found, column = np.empty(capacity, FRAGMENT), new_column(pattern)
        return found[: _list_fragments(letters, pattern, column, text, low, high, found)]

    return with_growing_buffers(attempt, min(len(text) + 1, 1 << 12))


@kernel
def _list_fragments(
    letters: Letters, pattern: Priced, column: Column, text: Bytes, low: int, high: int, out: Rows
) -> int:
    return find_fragments(letters, pattern, column, text, (low, high), out)


@kernel
def judge_lines(
    letters: Letters,
    pattern: Priced,
    column: Column,
    text: Bytes,
    ends: Ints,
    candidates: Ints,
    no_fragments: Rows,
    is_match: Bytes,
) -> None:
    """Mark the candidates that match. `ends` has the place of each line's line feed."""
    for number in candidates:
        if not is_match[number]:
            line = text[ends[number - 1] + 1 if number else 0 : ends[number]]
            whole = (widened(0), len(line))
            is_match[number] = find_fragments(letters, pattern, column, line, whole, no_fragments)


@step
def find_fragments(
    letters: Letters, pattern: Priced, column: Column, text: Bytes, span: tuple[int, int], out: Rows
) -> int:
    """Write the best fragment for each end, and count them. If `out` is empty, stop at the first.

    The text is a line, or a part of one that has some characters to spare around the span.
    """
    last_row = len(pattern.rows)
    for row in range(last_row + 1):
        column.best[row].cost = column.inserting[row].cost = pattern.k + 1
    count, at, letter, active, follows_word = 0, 0, 0, -1, False
    while at <= span[1]:
        may_start = at >= span[0] and not follows_word
        active = _advance(pattern, column, letter, active, at if may_start else -1)
        point, size = character_at(text, at) if at < len(text) else (0, 1)
        is_word = len(letters.in_words) > 0 and letters.in_words[point]
        if active == last_row and not is_word:
            if not len(out):
                return 1
            need_capacity(count + 1, len(out))
            fragment = out[count]
            fragment.cost, fragment.gaps, fragment.start = _path(column.best, last_row)
            fragment.end, count = at, count + 1
        at, letter, follows_word = at + size, widened(letters.columns[point]), is_word
    return count


@inline_step
def _advance(pattern: Priced, column: Column, letter: int, active: int, start: int) -> int:
    """Read one letter, after which paths may begin at `start` unless that is negative.

    `active` is the last row within k. Return the new one.
    """
    k, opening, insertion = pattern.k, pattern.opening, pattern.insertions[letter]
    dead = (k + 1, 0, 0)
    corner = above = deleting = dead
    last_alive = -1
    for row in range(len(pattern.rows) + 1):
        if row > active + 1 and above[0] > k:
            break
        left = _path(column.best, row)
        inserting = _gap(_path(column.inserting, row), left, insertion, opening, k)
        if row:
            deleting = _gap(deleting, above, pattern.deletions[row - 1], opening, k)
            substitution = pattern.substitutions[pattern.rows[row - 1] + letter]
            facing = (corner[0] + substitution, corner[1], corner[2])
            above = _better(_better(facing, deleting), inserting)
        else:
            above = (0, 0, start) if start >= 0 else inserting
        _store(column.inserting, row, inserting)
        _store(column.best, row, above)
        corner = left
        if above[0] <= k:
            last_alive = row
    return last_alive


@inline_step
def _gap(open_gap: _Path, any_path: _Path, cost: int, opening: int, k: int) -> _Path:
    """Return the better of extending a gap and opening one. It costs at most k + 1."""
    path = _better(open_gap, (any_path[0] + opening, any_path[1], any_path[2]))
    return min(path[0] + cost, k + 1), path[1] + 1, path[2]


@inline_step
def _better(one: _Path, other: _Path) -> _Path:
    if one[0] != other[0]:
        return one if one[0] < other[0] else other
    if one[1] != other[1]:
        return one if one[1] < other[1] else other
    return one if one[2] <= other[2] else other


@inline_step
def _path(cells: Rows, row: int) -> _Path:
    return cells[row].cost, cells[row].gaps, cells[row].start


@inline_step
def _store(cells: Rows, row: int, path: _Path) -> None:
    cells[row].cost, cells[row].gaps, cells[row].start = path
