"""A long line in a grammar. What repeats within it is read once."""

from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Ints
from pmwed_slp._grammar.symbols import Grammar, child_count, child_counts, child_of, lengths_of
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._lines.long_lines import LongLine

_Span = tuple[int, int]
_WORTH_SKIPPING = 8  # times the reach


class StoredLine(LongLine):
    def __init__(self, grammar: Grammar, symbol: int, start: int, end: int, part_size: int) -> None:
        super().__init__(end - start, part_size)
        self._text, self._start = Text(grammar, symbol), start

    def read(self, start: int, end: int) -> bytes:
        return self._text.letters(self._start + start, self._start + end).tobytes()

    def distinct_spans(self, reach: int) -> Iterator[_Span]:
        start = 0
        for low, high in self._repeats(self._text.root, -self._start, set(), reach):
            yield start, low + reach
            start = high - reach
        yield start, self.size

    def _repeats(self, symbol: int, offset: int, seen: set[int], reach: int) -> Iterator[_Span]:
        """Yield spans of the line, in order, whose text occurs earlier in it too.

        `offset` is where the symbol begins in the line. It may reach beyond both of its ends.
        """
        grammar = self._text.grammar
        least = max(_WORTH_SKIPPING * reach, self.part_size // _WORTH_SKIPPING)
        length = len(Text(grammar, symbol))
        low, high = max(offset, 0), min(offset + length, self.size)
        if high - low < least:
            return
        if symbol in seen:
            yield low, high
            return
        if high - low == length:
            seen.add(symbol)
        children = np.empty(child_counts(grammar, np.array([symbol]))[0], np.int64)
        _list_children(grammar, symbol, children)
        lengths = lengths_of(grammar, children).tolist()
        if len(children) == 1:  # a run. The line may begin within one copy, and repeats after it
            first = low - (low - offset) % lengths[0]
            for start in range(first, min(low + lengths[0], high), lengths[0]):
                yield from self._repeats(int(children[0]), start, seen, reach)
            if high - (repeated := start + lengths[0]) >= least:
                yield repeated, high
            return
        for child, child_length in zip(children.tolist(), lengths, strict=True):
            yield from self._repeats(child, offset, seen, reach)
            offset += child_length


@kernel
def _list_children(grammar: Grammar, symbol: int, children: Ints) -> None:
    for number in range(child_count(grammar, symbol)):
        children[number] = child_of(grammar, symbol, number)
