"""The lines of a grammar, each listed once.

A line between two line feeds belongs to the lowest symbol that holds both. In a leaf it lies
between neighbouring line feeds, and in a rule it runs from one child's last line feed to a later
child's first. So there are no more of them than children and line feeds in leaves, however long
the text is. A record's first line, and a last one without a line feed, belong to its root.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, row_type
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.reach import count_uses
from pmwed_slp._grammar.symbols import (
    EMPTY,
    SLACK,
    Grammar,
    child_count,
    child_of,
    copies_of,
    copy_leaf,
    is_leaf,
    is_run,
    lengths_of,
    symbol_length,
)
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.vectors import lanes_equal, load, splat
from pmwed_slp._jit.words import local_array, trailing_zeros
from pmwed_slp._lines.documents import NEVER
from pmwed_slp._lines.utf8 import LINE_FEED, VECTOR

LINE = row_type("symbol start end")  # where its letters are, without the line feed
# How many line feeds a symbol has, where the first and last are, and where its first NUL is.
FEEDS = row_type("count first last first_nul")
NO_LINE = -1
_LEAF_PART = 1 << 12


class LineTable(NamedTuple):
    lines: Rows  # LINE
    feeds: Rows  # FEEDS, by symbol
    own: Ints  # symbol s has the lines from own[s] up to own[s + 1], in order
    heads: Ints  # by record: its first line, or NO_LINE if it has no line feed
    tails: Ints  # by record: the line after its last line feed, or NO_LINE if that is empty


def line_table(grammar: Grammar, roots: Ints, nul_ends_lines: bool = False) -> LineTable:
    """With `nul_ends_lines`, each NUL counts as a line feed."""
    uses = count_uses(grammar, roots)
    is_root = np.zeros(len(uses), np.bool_)
    is_root[roots[roots != EMPTY]] = True
    distinct = np.flatnonzero(is_root)
    feeds, own = np.zeros(len(uses), FEEDS), np.zeros(len(uses) + 1, np.int64)

    def attempt(capacity: int) -> Rows:
        lines = np.empty(capacity + 2 * len(distinct), LINE)
        count = _list_lines(grammar, uses, nul_ends_lines, feeds, own, lines[:capacity])
        return lines[: count + 2 * len(distinct)]

    lines = with_growing_buffers(attempt, 4 * len(uses) + 64)
    # Each root has room for a head and a tail. One that it lacks stays empty, and is not used.
    edges, lengths = lines[own[-1] :].reshape(-1, 2), lengths_of(grammar, distinct)
    has_feed = feeds["count"][distinct] > 0
    edges["symbol"] = distinct[:, None]
    edges["start"][:, 0], edges["end"][:, 0] = 0, np.where(has_feed, feeds["first"][distinct], 0)
    edges["start"][:, 1] = np.where(has_feed, feeds["last"][distinct] + 1, 0)
    edges["end"][:, 1] = lengths
    first_edges = own[-1] + 2 * np.arange(len(distinct))
    heads = np.append(NO_LINE, np.where(has_feed, first_edges, NO_LINE))  # the first is for EMPTY
    tails = np.append(NO_LINE, np.where(edges["start"][:, 1] < lengths, first_edges + 1, NO_LINE))
    places = distinct.searchsorted(roots, "right")
    return LineTable(lines, feeds, own, heads[places], tails[places])


@kernel
def _list_lines(
    grammar: Grammar, uses: Bytes, nul_ends_lines: bool, feeds: Rows, own: Ints, lines: Rows
) -> int:
    count, letters = 0, local_array(_LEAF_PART, np.uint8)
    for symbol in range(len(uses)):
        feeds[symbol].count, feeds[symbol].first_nul = 0, NEVER
        if uses[symbol] and is_leaf(grammar, symbol):
            count = _read_leaf(grammar, symbol, nul_ends_lines, letters, feeds, lines, count)
        elif uses[symbol]:
            count = _read_rule(grammar, symbol, feeds, lines, count)
        own[symbol + 1] = count
    return count


@inline_step
def _read_leaf(
    grammar: Grammar,
    leaf: int,
    nul_ends_lines: bool,
    letters: Bytes,
    feeds: Rows,
    lines: Rows,
    count: int,
) -> int:
    length = symbol_length(grammar, leaf)
    for at in range(0, length, VECTOR):
        if at % _LEAF_PART == 0:
            copy_leaf(grammar, leaf, at, min(length - at, _LEAF_PART), letters, 0)
        vector = load(letters, at % _LEAF_PART)
        inside = -1 if length - at >= VECTOR else (1 << (length - at)) - 1
        nuls = lanes_equal(vector, splat(np.uint8(0))) & inside
        if nuls:
            feeds[leaf].first_nul = min(feeds[leaf].first_nul, at + trailing_zeros(nuls))
        found = lanes_equal(vector, splat(np.uint8(LINE_FEED))) & inside
        found |= nuls if nul_ends_lines else 0
        while found:
            place, found = at + trailing_zeros(found), found & (found - 1)
            count = _add_feeds(leaf, (1, place, place), feeds, lines, count)
    return count


@inline_step
def _read_rule(grammar: Grammar, rule: int, feeds: Rows, lines: Rows, count: int) -> int:
    offset, ours = 0, feeds[rule]
    for number in range(child_count(grammar, rule)):
        child = child_of(grammar, rule, number)
        theirs, length = feeds[child], symbol_length(grammar, child)
        if ours.first_nul == NEVER and theirs.first_nul != NEVER:
            ours.first_nul = offset + theirs.first_nul
        if theirs.count:
            added = (theirs.count, offset + theirs.first, offset + theirs.last)
            count = _add_feeds(rule, added, feeds, lines, count)
        if theirs.count and is_run(grammar, rule):  # the same line lies between all its copies
            more = copies_of(grammar, rule) - 1
            added = (more * theirs.count, length + theirs.first, more * length + theirs.last)
            count = _add_feeds(rule, added, feeds, lines, count)
        offset += length
    return count


@inline_step
def _add_feeds(
    symbol: int, added: tuple[int, int, int], feeds: Rows, lines: Rows, count: int
) -> int:
    """Note further line feeds: how many, the first and the last. The first may end a line."""
    ours = feeds[symbol]
    if ours.count:
        need_capacity(count + 1, len(lines))
        lines[count].symbol, lines[count].start, lines[count].end = symbol, ours.last + 1, added[1]
        count += 1
    else:
        ours.first = added[1]
    ours.count += added[0]
    ours.last = added[2]
    return count


def spelled(grammar: Grammar, lines: Rows, most: int) -> tuple[Bytes, int]:
    """Spell the first lines that fit into `most` bytes, each with a line feed, and count them."""
    text = np.empty(most + SLACK, np.uint8)
    size, count = _spell(grammar, lines, most, text)
    return text[:size], count


@kernel
def _spell(grammar: Grammar, lines: Rows, most: int, text: Bytes) -> tuple[int, int]:
    size = count = 0
    while count < len(lines):
        first, at, end = count, size, lines[count].start - 1
        # Neighbours in one symbol are extracted together.
        while count < len(lines) and lines[count].symbol == lines[first].symbol:
            line = lines[count]
            if line.start != end + 1 or size + line.end - line.start >= most:
                break
            size, end, count = size + line.end - line.start + 1, line.end, count + 1
        if count == first:
            break
        extract(grammar, lines[first].symbol, lines[first].start, end, text, at)
        for number in range(first, count):
            at += lines[number].end - lines[number].start + 1
            text[at - 1] = LINE_FEED
    return size, count
