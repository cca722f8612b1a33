"""Whether lines match, and where. The sieve drops most lines, and the rest are judged exactly."""

import bisect
import codecs
import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Bools, Bytes, Rows, letters_of
from pmwed_slp._costs import Costs
from pmwed_slp._costs.characters import CharacterCosts
from pmwed_slp._lines.filtering import Sifter, columns_by_code, line_ends, sieve_for
from pmwed_slp._lines.fragments import FRAGMENT, fragments_in, judge_lines, new_column
from pmwed_slp._lines.letters import MOST_INSERTIONS, Columns
from pmwed_slp._lines.long_lines import Content, LongLine, parts_of, size_of
from pmwed_slp._lines.utf8 import LONGEST_CHARACTER

# A part of a line may begin or end within a character, and -w looks at one more.
_MARGIN = 2 * LONGEST_CHARACTER
_WORTH_SIFTING = 128  # bytes
_LINES_REMEMBERED, _LONGEST_REMEMBERED = 1 << 14, 1 << 9
_NO_FRAGMENTS = np.empty(0, FRAGMENT)


class Best(NamedTuple):
    """A line's best fragment, in characters."""

    start: int
    end: int
    cost: int  # in millionths


class _Window(NamedTuple):
    """Some bytes of a line. Matches are sought in text[low:high]."""

    offset: int  # of the text in the line
    text: bytes
    low: int
    high: int


class Matcher:
    """It serves one thread, since it learns the text's characters if the costs need that."""

    def __init__(
        self, patterns: list[tuple[str, int]], costs: Costs, ignore_case: bool, word: bool
    ) -> None:
        """Each pattern comes with its k, in millionths."""
        self._arguments = patterns, costs, ignore_case, word
        self._costs = CharacterCosts(costs, ignore_case)
        self._given = list(dict.fromkeys((self._costs.fold(text), k) for text, k in patterns))
        self._columns = Columns(self._costs, [text for text, _ in self._given], word)
        self._price()
        # The same line comes again in each version of a file.
        self._known_best = functools.lru_cache(_LINES_REMEMBERED)(self._best)
        self._known_spans = functools.lru_cache(_LINES_REMEMBERED)(self._spans)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """A cluster's worker makes its own tables, which are far larger than the arguments."""
        return Matcher, self._arguments

    def _price(self) -> None:
        self._patterns = [self._columns.priced(text, k) for text, k in self._given]
        by_code = columns_by_code(self._columns, self._costs)
        self._sieves = [sieve_for(pattern, by_code) for pattern in self._patterns]
        longest = max((len(each.rows) for each in self._patterns), default=0)
        insertions = max((each.most_insertions for each in self._patterns), default=0)
        if not self._costs.is_table:  # a character that is still to come may be cheaper
            insertions = MOST_INSERTIONS
        self._reach = LONGEST_CHARACTER * (longest + insertions) + 2 * _MARGIN

    def _learn(self, text: bytes | memoryview) -> None:
        if not self._costs.is_table and self._columns.add(set(as_text(bytes(text)))):
            self._price()

    def matching(self, text: Bytes, lines: int) -> Bools:
        """Tell which of these lines match. Each ends with a line feed."""
        self._learn(text.data)
        is_match, ends = np.zeros(lines, np.uint8), None
        sifter = Sifter(text, lines) if len(text) >= _WORTH_SIFTING else None
        for pattern, sieve in zip(self._patterns, self._sieves, strict=True):
            candidates = sifter.kept_lines(sieve) if sifter and sieve else np.arange(lines)
            if len(candidates):
                ends = line_ends(text, lines) if ends is None else ends
                letters, column = self._columns.letters, new_column(pattern)
                judge_lines(
                    letters, pattern, column, text, ends, candidates, _NO_FRAGMENTS, is_match
                )
        return is_match.view(np.bool_)

    def matches(self, line: LongLine) -> bool:
        return any(len(self._fragments(window)) for window in self._distinct_windows(line))

    def best(self, line: Content) -> Best:
        """Return the best fragment of a line that matches; the first, among equals."""
        return self._known_best(line) if size_of(line) <= _LONGEST_REMEMBERED else self._best(line)

    def _best(self, line: Content) -> Best:
        ranked = []
        for window in self._distinct_windows(line):
            found = self._fragments(window)
            for field in ("cost", "gaps"):
                found = found[found[field] == found[field].min(initial=1 << 62)]
            for cost, gaps, start, end in found.tolist():
                length = len(as_text(window.text[start:end]))
                ranked.append((cost, gaps, -length, window.offset + start))
            ranked = sorted(ranked)[:1]
        cost, _, negated_length, first_byte = ranked[0]
        decoded = codecs.iterdecode(parts_of(line, 0, first_byte), "utf-8", "surrogateescape")
        start = sum(map(len, decoded))
        return Best(start, start - negated_length, cost)

    def spans(self, line: Content) -> Iterable[tuple[int, int]]:
        """Return the matches to show, in bytes and in order. None is empty, and none overlap.

        Cheaper ones are chosen first, then those with fewer gaps, then earlier and longer ones.
        At k = 0 that is GNU grep's choice.
        """
        if isinstance(line, LongLine):
            return self._spans_in_parts(line)
        return self._known_spans(line) if len(line) <= _LONGEST_REMEMBERED else self._spans(line)

    def _spans(self, line: bytes) -> list[tuple[int, int]]:
        return _disjoint(self._fragments(_Window(0, line, 0, len(line))))

    def _spans_in_parts(self, line: LongLine) -> Iterator[tuple[int, int]]:
        done = 0
        while done < line.size:
            settled = done + max(line.part_size, self._reach)  # later starts wait for more text
            window = _window(line, done, min(settled + self._reach, line.size))
            done = settled
            for start, end in _disjoint(self._fragments(window)):
                if window.offset + start < settled:
                    yield window.offset + start, window.offset + end
                    done = max(done, window.offset + end)

    def _distinct_windows(self, line: Content) -> Iterator[_Window]:
        """Yield windows that hold every match of the line, or an earlier copy of it."""
        if isinstance(line, bytes):
            yield _Window(0, line, 0, len(line))
            return
        stride = max(line.part_size, self._reach)
        for start, end in line.distinct_spans(self._reach):
            for at in range(start, end, stride):
                yield _window(line, at, min(at + stride + self._reach, end))

    def _fragments(self, window: _Window) -> Rows:
        """Return each pattern's best FRAGMENT for each end."""
        self._learn(_whole_characters(window))
        text, found = letters_of(window.text), []
        sifter = Sifter(text, 0) if len(text) >= _WORTH_SIFTING else None
        for pattern, sieve in zip(self._patterns, self._sieves, strict=True):
            if not (sifter and sieve) or sifter.keeps_any(sieve):
                letters = self._columns.letters
                found.append(fragments_in(letters, pattern, text, window.low, window.high))
        return found[0] if len(found) == 1 else np.concatenate([_NO_FRAGMENTS, *found])


def _window(line: LongLine, start: int, end: int) -> _Window:
    first = max(start - _MARGIN, 0)
    text = line.read(first, min(end + _MARGIN, line.size))
    return _Window(first, text, start - first, end - first)


def _whole_characters(window: _Window) -> bytes:
    """Leave out the halves of characters at the edges, so that no cost is asked for those."""
    text, start, end = window.text, window.low, window.high
    while 0 < start < len(text) and _continues(text[start]):
        start -= 1
    while end < len(text) and _continues(text[end]):
        end += 1
    return text[start:end]


def _continues(byte: int) -> bool:
    return byte & 0xC0 == 0x80


def _disjoint(fragments: Rows) -> list[tuple[int, int]]:
    not_empty = fragments[fragments["start"] < fragments["end"]].tolist()
    ranked = sorted((cost, gaps, start, -end) for cost, gaps, start, end in not_empty)
    chosen: list[tuple[int, int]] = []
    for _, _, start, negated_end in ranked:
        end, place = -negated_end, bisect.bisect(chosen, (start,))
        is_after_last = place == 0 or chosen[place - 1][1] <= start
        is_before_next = place == len(chosen) or end <= chosen[place][0]
        if is_after_last and is_before_next:
            chosen.insert(place, (start, end))
    return chosen
