"""The records of an index as documents. The grammar's lines are judged once, for all of them."""

from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Bools, Bytes, Ints, Rows, nth_copies, runs_within
from pmwed_slp._grammar.symbols import Rooted
from pmwed_slp._lines.documents import NEVER, Context, Document, Lines, binary_from
from pmwed_slp._lines.line_table import line_table, spelled
from pmwed_slp._lines.long_lines import LONGEST_HELD, Content
from pmwed_slp._lines.matcher import Matcher
from pmwed_slp._lines.selection import Selection
from pmwed_slp._lines.stored_line import StoredLine
from pmwed_slp._threads import cached_property

_LINES_AT_ONCE = 1 << 14


class JudgedIndex:
    def __init__(
        self,
        text: Rooted,
        matcher: Matcher,
        longest_held: int = LONGEST_HELD,
        nul_ends_lines: bool = False,
    ) -> None:
        self.grammar, self.roots = text
        self.matcher, self.longest_held = matcher, longest_held
        self.table = line_table(*text, nul_ends_lines)
        self.matches = Selection.of(self.grammar, self.table, self._judge())
        self.counts = self.matches.by_record(self.table, self.roots)

    def document(self, record: int, path: str) -> Document:
        return _Record(self, record, path)

    @cached_property
    def all_lines(self) -> tuple[Selection, Ints]:
        """The selection of every line, and how many each record has."""
        every = Selection.of(self.grammar, self.table, np.ones(len(self.table.lines), np.bool_))
        return every, every.by_record(self.table, self.roots)

    @cached_property
    def binary_counts(self) -> Ints:
        """As `counts`, but by the rule of `Document.count` for files with NUL bytes."""
        matching, counts = np.flatnonzero(self.counts), self.counts.copy()
        binary = matching[self.table.feeds["first_nul"][self.roots[matching]] != NEVER]
        if len(binary):
            text = Rooted(self.grammar, self.roots[binary])
            parted = JudgedIndex(text, self.matcher, self.longest_held, nul_ends_lines=True)
            counts[binary] = np.maximum(counts[binary], parted.counts)
        return counts

    def batches(self, lines: Rows) -> Iterator[tuple[slice, Bytes | StoredLine]]:
        """Spell some lines at a time. A long line comes alone, as a StoredLine."""
        first = 0
        while first < len(lines):
            text, count = spelled(self.grammar, lines[first:], self.longest_held)
            if count:
                yield slice(first, first + count), text
            else:
                symbol, start, end = lines[first].tolist()
                line = StoredLine(self.grammar, symbol, start, end, self.longest_held)
                yield slice(first, first + 1), line
            first += max(count, 1)

    def _judge(self) -> Bools:
        is_match = np.zeros(len(self.table.lines), np.bool_)
        for some, text in self.batches(self.table.lines):
            if isinstance(text, StoredLine):
                is_match[some] = self.matcher.matches(text)
            else:
                is_match[some] = self.matcher.matching(text, some.stop - some.start)
        return is_match


class _Record(Document):
    def __init__(self, index: JudgedIndex, record: int, path: str) -> None:
        self._index, self._record, self.path = index, record, path
        self._root, self._count = int(index.roots[record]), int(index.counts[record])

    def has_match(self) -> bool:
        return self._count > 0

    def count(self, nul_ends_lines: bool) -> int:
        return int(self._index.binary_counts[self._record]) if nul_ends_lines else self._count

    def lines(self, context: Context) -> Iterator[Lines]:
        for places in self._matches() if context == Context() else self._with_context(context):
            binary = int(places["end"].searchsorted(binary_from(self._first_nul())))
            if binary:
                yield from self._spelled(places[:binary], are_binary=False)
            if binary < len(places):
                yield from self._spelled(places[binary:], are_binary=True)

    def _first_nul(self) -> int:
        return int(self._index.table.feeds["first_nul"][self._root])

    def _places(self, selection: Selection, ranks: Ints) -> Rows:
        index = self._index
        return selection.places(index.grammar, index.table, self._record, self._root, ranks)

    def _matches(self) -> Iterator[Rows]:
        for first in range(0, self._count, _LINES_AT_ONCE):
            ranks = np.arange(first, min(first + _LINES_AT_ONCE, self._count))
            yield self._places(self._index.matches, ranks)

    def _with_context(self, context: Context) -> Iterator[Rows]:
        every, totals = self._index.all_lines
        total, shown = int(totals[self._record]), 0  # lines before `shown` are dealt with
        for matches in self._matches():
            numbers = matches["number"]
            stops = numbers + 1 + np.minimum(total - 1 - numbers, min(context.after, total))
            starts = np.maximum(numbers - min(context.before, total), np.append(shown, stops[:-1]))
            shown = int(stops[-1])
            for ranks in _numbers_within(starts, stops):
                yield self._places(every, ranks)

    def _spelled(self, places: Rows, are_binary: bool) -> Iterator[Lines]:
        index = self._index
        lines = index.table.lines[places["line"]]
        for some, text in index.batches(lines):
            contents: list[Content] = (
                [text] if isinstance(text, StoredLine) else [*text[:-1].tobytes().split(b"\n")]
            )
            are_matches = index.matches.is_chosen[places["line"][some]].tolist()
            yield Lines((places["number"][some] + 1).tolist(), contents, are_matches, are_binary)


def _numbers_within(starts: Ints, stops: Ints) -> Iterator[Ints]:
    """Yield the numbers in these ranges, a bounded number at a time."""
    sizes = stops - starts
    for some in runs_within(sizes, _LINES_AT_ONCE):
        if len(some) > 1:
            own = slice(some.start, some.stop)
            yield starts[own].repeat(sizes[own]) + nth_copies(sizes[own])
            continue
        for first in range(starts[some.start], stops[some.start], _LINES_AT_ONCE):
            yield np.arange(first, min(first + _LINES_AT_ONCE, stops[some.start]))
