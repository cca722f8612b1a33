"""A *panel*: consecutive patterns that are priced together, and pass each stage in one call.

A *job* is one strand of one pattern. Jobs are numbered by pattern, and then by strand. The panel's
bounds on gaps hold for all its patterns, so a pattern's windows may be wider than they need be.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import reverse_complement
from pmwed_slp._arrays import AnyInts, Bytes, Int32s, Ints, Rows, letters_of, row_type
from pmwed_slp._costs.amounts import NO_K
from pmwed_slp._costs.by_position import kinds_of
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._primitives.fragment import text_of
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.query import (
    LONGEST_EXPANDED,
    Query,
    Searched,
    Terms,
    Wanted,
    check_deleting,
    checked_length,
    distinct_letters,
)
from pmwed_slp._search.window import JOB, Window

LONGEST_SHARING = 512  # a longer pattern has a panel to itself
SLACK = 16  # bytes that may be read after a pattern, whose bases are packed 16 at a time
_NO_ROWS = np.empty(0, np.int32)
# Where the pattern begins in `letters`, as it is and as it reads in the forward text.
_PLACE = row_type("start forwards length")


class Strands(NamedTuple):
    """A panel as kernels take it."""

    windows: Rows  # JOB, by job
    places: Rows  # _PLACE, by job
    letters: Bytes
    rows: Int32s  # of the costs, as `kinds_of` gives them; empty for plain patterns


@inline_step
def row_forwards(strands: Strands, job: int, at: int) -> int:
    """The row of costs of the pattern letter that is number `at` in the forward text."""
    place = strands.places[job]
    at = place.start + (place.length - 1 - at if strands.windows[job].minus else at)
    return strands.rows[2 * at + 1] + 0 if len(strands.rows) else strands.letters[at] + 0


@kernel
def _lay_out(
    lengths: Ints, first: Window, per_pattern: int, sizes: tuple[int, int, int], strands: Strands
) -> None:
    """`first` is the longest pattern's first window. A second one is on the minus strand."""
    (longest, least_window, letters), start = sizes, 0
    for number, length in enumerate(lengths):
        for strand in range(per_pattern):
            job = number * per_pattern + strand
            window, place = strands.windows[job], strands.places[job]
            window.before, window.most_starts = first.before, first.most_starts
            window.size = max(first.size - longest + length, least_window)
            window.minus = first.minus or strand > 0
            place.start, place.length = start, length
            place.forwards = 2 * letters - start - length if window.minus else start
        start += length + 1


class Panel:
    def __init__(
        self,
        corpus: Searched,
        first: int,
        patterns: Sequence[Pattern],
        options: Options,
        wanted: Wanted,
        overhanging: bool = False,
    ) -> None:
        """`first` is the number of the first pattern. Either all or none are profiles."""
        self.first, self.originals, self.options = first, patterns, options
        self.patterns = [_letters_of(each, options) for each in patterns]
        lengths = list(map(len, self.patterns))
        self.lengths, self.shortest, self.longest = np.array(lengths), min(lengths), max(lengths)
        shortest, longest = lengths.index(self.shortest), lengths.index(self.longest)
        checked_length(patterns[shortest].name, self.patterns[shortest])
        terms, self.rows = self._terms(overhanging)
        name = patterns[longest].name
        query = Query.of(corpus, name, self.patterns[longest], options, wanted, terms)
        self.patterns[longest] = query.pattern
        self.exact, self.budget, self.prices, self.report, self.wanted = query[3:8]
        self.shortest_hit, self.windows = query.shortest_hit, query.windows
        if self.shortest <= self.prices.deletions:
            k = options.k_for(terms.k)
            for number in np.flatnonzero(self.lengths <= self.prices.deletions).tolist():
                check_deleting(patterns[number].name, self.exact, self.expanded_rows(number), k)
        self.least_window = 0

    def __len__(self) -> int:
        return len(self.patterns)

    @property
    def traced(self) -> bool:
        return self.wanted is Wanted.ROWS

    def varied(self, **changes: object) -> "Panel":
        """Return a copy in which these attributes differ. The prices and windows stay."""
        new = object.__new__(Panel)
        vars(new).update(vars(self), **changes)
        return new

    def overhanging(self, corpus: Searched) -> "Panel":
        """Return the same patterns, priced for windows at the ends of records."""
        return Panel(corpus, self.first, self.originals, self.options, self.wanted, True)

    def query(self, number: int) -> Query:
        """Return one pattern, priced as the panel is."""
        pattern, windows = self.patterns[number], self.windows
        if (size := self.window_size(len(pattern))) != windows[0].size:
            windows = tuple(window._replace(size=size) for window in windows)
        terms = self.exact, self.budget, self.prices, self.report, self.wanted, self.shortest_hit
        return Query(self.originals[number].name, pattern, len(pattern), *terms, windows)

    def window_size(self, length: int) -> int:
        return max(self.windows[0].size - self.longest + length, self.least_window)

    def rows_of(self, number: int) -> bytes | Text | Int32s:
        """Return the row of costs of each letter of a pattern."""
        return self.rows_with_gaps(number)[1:-1:2] if len(self.rows) else self.patterns[number]

    def expanded_rows(self, number: int) -> AnyInts:
        rows = self.rows_of(number)
        return rows if isinstance(rows, np.ndarray) else letters_of(bytes(rows))

    def rows_with_gaps(self, number: int) -> Int32s:
        """Return one pattern's part of `rows`, which is empty unless it is a profile."""
        start = 2 * (int(self.lengths[:number].sum()) + number) if len(self.rows) else 0
        return self.rows[start : start + 2 * (self.lengths[number] + 1)]

    def strands(self) -> Strands:
        letters, jobs = self._joined(), len(self) * len(self.windows)
        turned = reverse_complement(letters) if self.windows[-1].minus else b""
        both = letters_of(b"".join([letters, turned, bytes(SLACK)]))
        strands = Strands(np.empty(jobs, JOB), np.empty(jobs, _PLACE), both, self.rows)
        sizes = self.longest, self.least_window, len(letters)
        _lay_out(self.lengths, self.windows[0], len(self.windows), sizes, strands)
        return strands

    def _joined(self) -> bytes:
        """Each pattern is followed by a spare letter."""
        spare = bytes(self.patterns[0])[:1] if len(self) > 1 else b"\0"
        return spare.join([*map(bytes, self.patterns), b""])

    def _terms(self, overhanging: bool) -> tuple[Terms, Int32s]:
        model = self.originals[0]
        letters = distinct_letters(self._joined() if len(self) > 1 else self.patterns[0])
        if model.positions is None:
            return Terms(letters, (), model.k, overhanging), _NO_ROWS
        positions = [each.positions for each in self.originals if each.positions]
        kinds, rows = kinds_of(letters_of(self._joined()), positions)
        return Terms(letters, kinds, model.k, overhanging), rows


def cannot_match(pattern: Pattern) -> bool:
    """Whether it is a motif whose best word is more likely than the p-value allows."""
    return pattern.k == NO_K


def grouped(patterns: Sequence[Pattern], options: Options, most: int) -> Iterator[range]:
    """Yield the runs of patterns that can share a panel."""
    first, previous = 0, None
    for number, pattern in enumerate(patterns):
        own: object = pattern.k, pattern.positions is None
        if type(pattern.letters) is not bytes or len(pattern.letters) > LONGEST_SHARING:
            own = object()
        if number and (own != previous or number - first == most or not options.may_filter):
            yield range(first, number)
            first = number
        previous = own
    if patterns:
        yield range(first, len(patterns))


def _letters_of(pattern: Pattern, options: Options) -> bytes | Text:
    """A short Fragment is spelled out for the filters, so that they never need the parse."""
    if isinstance(pattern.letters, bytes):
        return pattern.letters
    is_spelled = len(pattern) <= LONGEST_EXPANDED and options.may_filter
    return bytes(pattern) if is_spelled else text_of(pattern.letters)
