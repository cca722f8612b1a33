"""The PILLAR operations on *views*: fragments that read forwards or backwards.

A backward view of the text, against a backward view of the pattern's reverse complement, is the
minus strand in the pattern's direction. So the algorithm is written for one strand only.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._align.workspace import COMPLEMENTS, mirror
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._grammar.cursor import FORWARD, extract
from pmwed_slp._grammar.symbols import SLACK, Grammar, symbol_length
from pmwed_slp._jit.decorators import inline_step, step
from pmwed_slp._jit.words import common_prefix, common_suffix
from pmwed_slp._primitives.extension import extension
from pmwed_slp._primitives.matching import Progression, Span, occurrences, shortest_period

_PAGE, _NEARBY, _SLOTS = 128, 24, 128
_PAGE_ROOM = _PAGE + 2 * _NEARBY + SLACK


class View(NamedTuple):
    root: int
    origin: int  # in the root, of the view's position 0
    direction: int
    size: int


class Reader(NamedTuple):
    """A grammar with a cache of letters. Most LCP queries are short and near the one before."""

    grammar: Grammar
    tags: Ints  # the root and page that each slot holds
    letters: Bytes
    operations: Ints  # one count: of PILLAR calls, letters read, and cells of matrices and bands

    @classmethod
    def of(cls, grammar: Grammar) -> "Reader":
        letters = np.zeros(2 * _SLOTS * _PAGE_ROOM, np.uint8)
        return cls(grammar, np.full(4 * _SLOTS, -1), letters, np.zeros(1, np.int64))


@inline_step
def part(view: View, start: int, end: int) -> View:
    return View(view.root, view.origin + view.direction * start, view.direction, end - start)


@inline_step
def turned(view: View) -> View:
    return View(view.root, view.origin + view.direction * view.size, -view.direction, view.size)


@inline_step
def _span(view: View) -> Span:
    start = view.origin if view.direction == FORWARD else view.origin - view.size
    return view.root, start, start + view.size


@inline_step
def _cached(reader: Reader, side: int, root: int, position: int) -> int:
    page = position // _PAGE
    slot = side * _SLOTS + page % _SLOTS
    zero = slot * _PAGE_ROOM + _NEARBY - page * _PAGE
    if reader.tags[2 * slot] != root or reader.tags[2 * slot + 1] != page:
        start = max(0, page * _PAGE - _NEARBY)
        end = min(symbol_length(reader.grammar, root), (page + 1) * _PAGE + _NEARBY)
        extract(reader.grammar, root, start, end, reader.letters, zero + start)
        reader.tags[2 * slot], reader.tags[2 * slot + 1] = root, page
    return zero + position


@inline_step
def lcp(reader: Reader, ours: View, row: int, theirs: View, column: int) -> int:
    """LCP of ours[row:] and theirs[column:], which have one direction."""
    limit, direction = min(ours.size - row, theirs.size - column), ours.direction
    reader.operations[0] += 1
    if limit <= 0:
        return 0
    here = ours.root, ours.origin + direction * row
    there = theirs.root, theirs.origin + direction * column
    left, right = _cached(reader, 0, here[0], here[1]), _cached(reader, 1, there[0], there[1])
    if direction == FORWARD:
        equal = common_prefix(reader.letters, left, reader.letters, right, min(limit, _NEARBY))
    else:
        equal = common_suffix(reader.letters, left, reader.letters, right, min(limit, _NEARBY))
    return equal if equal < _NEARBY else extension(reader.grammar, here, there, limit, direction)


@step
def ipm(reader: Reader, pattern: View, text: View) -> Progression:
    reader.operations[0] += 1
    first, spacing, last = occurrences(reader.grammar, _span(pattern), _span(text))
    if text.direction == FORWARD:
        return first - text.origin, spacing, last - text.origin
    return text.origin - pattern.size - last, spacing, text.origin - pattern.size - first


@inline_step
def period(reader: Reader, view: View) -> int:
    reader.operations[0] += 1
    return shortest_period(reader.grammar, _span(view))


@step
def spell_out(reader: Reader, view: View, out: Bytes, at: int) -> None:
    """Write the letters as they are priced: those of a backward view are complemented."""
    root, start, end = _span(view)
    reader.operations[0] += view.size
    extract(reader.grammar, root, start, end, out, at)
    if view.direction != FORWARD:
        mirror(out, at, at + view.size)
        for place in range(at, at + view.size):
            out[place] = COMPLEMENTS[out[place]]
