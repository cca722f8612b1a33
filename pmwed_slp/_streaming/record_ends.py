"""What a search of files can skip: circles too short for a hit, and ends with no overhang."""

from collections.abc import Sequence

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, runs_within
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.ends.end_filter import EndFilter, Ends, note_end
from pmwed_slp._search.ends.origin_filter import PatternGrams
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.for_sieve import panels_of
from pmwed_slp._search.query import Searched
from pmwed_slp._streaming.excerpts import Excerpts

_PAIRS_AT_ONCE = 1 << 18  # of a pattern and a record
_SHORTEST_WORTH_A_BOUND = 128  # letters; a shorter pattern rules out too few circles


def shortest_circle(text: Searched, patterns: Sequence[Pattern], options: Options) -> int:
    """Return a length below which no circular record has a hit."""
    if min(map(len, patterns), default=0) < _SHORTEST_WORTH_A_BOUND:
        return 1
    panels = panels_of(text, patterns, options)
    grams = (PatternGrams.of(panel, number) for panel in panels for number in range(len(panel)))
    return min((each.shortest_circle for each in grams), default=1)


class HangingEnds:
    """Finds the ends over which a pattern may hang. Sieves find only the hits that lie within."""

    def __init__(self, text: Searched, patterns: Sequence[Pattern], options: Options) -> None:
        panels = panels_of(text, patterns, options)
        self._filters = [(it, EndFilter(it, it.overhanging(text), 0)) for it in panels]

    def of(self, excerpts: Excerpts) -> Bytes:
        """Return [head or tail, excerpt]: 1 where a pattern may hang over."""
        count = len(excerpts.table)
        classes = np.zeros((2, count, max(it.depth for _, it in self._filters)), np.uint8)
        _note_ends(excerpts.letters, excerpts.ends, classes)
        ends, wanted = [Ends.of(side) for side in classes], np.zeros((2, count), np.uint8)
        for panel, end_filter in self._filters:
            for some in runs_within(np.full(len(panel), count), _PAIRS_AT_ONCE):
                for strand, end, _, records in end_filter.survivors(ends, some):
                    wanted[end ^ panel.windows[strand].minus, records] = 1
        return wanted


@kernel
def _note_ends(letters: Bytes, ends: Ints, classes: Bytes) -> None:
    start = 0
    for number, end in enumerate(ends):
        size = min(end - start, classes.shape[2])
        note_end(letters, start, 1, size, classes[0, number])
        note_end(letters, end - 1, -1, size, classes[1, number])
        start = end
