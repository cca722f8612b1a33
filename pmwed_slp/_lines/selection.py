"""Some lines of a LineTable, counted in every symbol.

One descent then finds a record's n-th chosen line, with its number and its place, and reads nothing
of the text before it.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints, Rows, row_type
from pmwed_slp._grammar.symbols import (
    Grammar,
    child_count,
    child_of,
    copies_of,
    is_leaf,
    is_run,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._lines.line_table import NO_LINE, LineTable

# A line of the table, its number in a record from 0, and where in the record it ends.
PLACE = row_type("line number end")


class Selection(NamedTuple):
    is_chosen: Bools  # by line
    chosen: Ints  # those lines, ascending
    counts: Ints  # by symbol: how often they occur between its first and last line feeds

    @classmethod
    def of(cls, grammar: Grammar, table: LineTable, is_chosen: Bools) -> "Selection":
        new = cls(is_chosen, np.flatnonzero(is_chosen), np.zeros(len(table.own), np.int64))
        if len(new.chosen):
            _count(grammar, table, new)
        return new

    def by_record(self, table: LineTable, roots: Ints) -> Ints:
        """Count the chosen lines of each record."""
        is_chosen = np.append(self.is_chosen, False)  # for NO_LINE; `counts` ends with 0 for EMPTY
        return self.counts[roots] + is_chosen[table.heads] + is_chosen[table.tails]

    def places(
        self, grammar: Grammar, table: LineTable, record: int, root: int, ranks: Ints
    ) -> Rows:
        """Return the PLACE of the record's chosen lines of these ranks, which count from 0."""
        found = np.empty(len(ranks), PLACE)
        _find(grammar, table, self, record, root, ranks, found)
        return found


@kernel
def _count(grammar: Grammar, table: LineTable, selection: Selection) -> None:
    for symbol in range(len(table.feeds)):
        if table.feeds[symbol].count < 2:
            continue
        own = inner = 0
        for line in range(table.own[symbol], table.own[symbol + 1]):
            own += selection.is_chosen[line]
        for number in range(child_count(grammar, symbol)):
            inner += selection.counts[child_of(grammar, symbol, number)]
        copies = copies_of(grammar, symbol)
        selection.counts[symbol] = copies * inner + max(copies - 1, 1) * own


@kernel
def _find(
    grammar: Grammar,
    table: LineTable,
    selection: Selection,
    record: int,
    root: int,
    ranks: Ints,
    found: Rows,
) -> None:
    head, tail = table.heads[record], table.tails[record]
    has_head = head != NO_LINE and selection.is_chosen[head]
    for at in range(len(ranks)):
        rank = ranks[at] - has_head
        if rank < 0:
            line, number, offset = head, 0, 0
        elif rank == selection.counts[root]:
            line, number, offset = tail, table.feeds[root].count, 0
        else:
            line, number, offset = _descend(grammar, table, selection, root, rank)
        found[at].line, found[at].number = line, number
        found[at].end = offset + table.lines[line].end


@inline_step
def _descend(
    grammar: Grammar, table: LineTable, selection: Selection, symbol: int, rank: int
) -> tuple[int, int, int]:
    """Return a line, how many line feeds precede it, and where its symbol begins."""
    passed = offset = 0
    while not is_leaf(grammar, symbol):
        line, child = table.own[symbol], child_of(grammar, symbol, 0)
        if is_run(grammar, symbol):
            copies, rank = divmod(rank, selection.counts[child] + selection.is_chosen[line])
            passed += copies * table.feeds[child].count
            offset += copies * symbol_length(grammar, child)
            if rank == selection.counts[child]:
                return line, passed + table.feeds[child].count, offset
            symbol = child
            continue
        start, follows_feed = offset, False
        for number in range(child_count(grammar, symbol)):
            child = child_of(grammar, symbol, number)
            if table.feeds[child].count and follows_feed:  # the block's own line ends in this child
                if selection.is_chosen[line] and rank == 0:
                    return line, passed, start
                rank, line = rank - selection.is_chosen[line], line + 1
            if rank < selection.counts[child]:
                break
            follows_feed = follows_feed or table.feeds[child].count > 0
            rank -= selection.counts[child]
            passed += table.feeds[child].count
            offset += symbol_length(grammar, child)
        symbol = child
    line = selection.chosen[_first_at_least(selection.chosen, table.own[symbol]) + rank]
    return line, passed + 1 + line - table.own[symbol], offset


@inline_step
def _first_at_least(ascending: Ints, value: int) -> int:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] < value else (low, middle)
    return low
