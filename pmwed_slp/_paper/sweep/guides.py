"""Cut the starts into fragments, and reject each or find its guide, by O(k^2) LCP queries.

A hit has no more edits than k allows, so a fragment without a unit-cost alignment has no hit. Of a
guide only the *stretches* are kept: the matches that are long enough for a matrix to cross them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Rows, row_type
from pmwed_slp._grammar.symbols import Grammar
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._paper.start_ranges import view_of
from pmwed_slp._paper.sweep.sizes import Sizes
from pmwed_slp._paper.sweep.tally import new_tally
from pmwed_slp._paper.views import Reader, View
from pmwed_slp._paper.waves import MATCH, Waves, align

# The starts from `first` up to `stop` in a window, and how many stretches their guide has.
FRAGMENT = row_type("window first stop stretches stretches_end")


class Guides(NamedTuple):
    fragments: Rows  # FRAGMENT
    stretches: Rows  # MATCH

    @classmethod
    def joined(cls, parts: Sequence["Guides"]) -> "Guides":
        fragments, stretches = map(np.concatenate, zip(*parts, strict=True))
        fragments["stretches_end"] = np.cumsum(fragments["stretches"])
        return cls(fragments, stretches)

    def radius(self, sizes: Sizes) -> int:
        """How far the stretches are from any diagonal that their fragments' hits can visit."""
        fragments = self.fragments.repeat(self.fragments["stretches"])
        above = fragments["stop"] - 1 + sizes.insertions - self.stretches["diagonal"]
        below = self.stretches["diagonal"] - fragments["first"] + sizes.deletions
        return int(max(above.max(), below.max()))


def find_guides(
    grammar: Grammar, pattern: View, windows: Rows, some: range, sizes: Sizes
) -> tuple[Guides, Rows]:
    """Return the guided fragments of some windows, to be `joined`, and the tally."""
    windows, tally = windows[some.start : some.stop], new_tally()
    most = int(((windows["stop"] - windows["first"]) // sizes.starts + 1).sum())
    out = Guides(np.empty(most, FRAGMENT), np.empty(most * sizes.most_stretches(), MATCH))
    table, matches = np.empty(sizes.wave_entries(), np.int64), np.empty(sizes.edits + 1, MATCH)
    counts = _find(Reader.of(grammar), pattern, windows, sizes, table, matches, out, tally)
    out.fragments["window"][: counts[0]] += some.start
    return Guides(out.fragments[: counts[0]].copy(), out.stretches[: counts[1]].copy()), tally


@kernel
def _find(
    reader: Reader,
    pattern: View,
    windows: Rows,
    sizes: Sizes,
    table: Ints,
    matches: Rows,
    out: Guides,
    tally: Rows,
) -> tuple[int, int]:
    """Return the numbers of fragments that are left, and of their stretches."""
    count = stretches = 0
    for number in range(len(windows)):
        text, first = view_of(windows, number), windows[number].first
        last_diagonal = text.size - pattern.size + sizes.deletions
        end = min(windows[number].stop, last_diagonal + 1)
        while first < end:
            parts = -((first - end) // sizes.starts)
            stop = first - (first - end) // parts
            low, high = first - sizes.deletions, min(stop - 1 + sizes.insertions, last_diagonal)
            waves = Waves(pattern, text, 0, first, stop - 1, low, high)
            edits = align(reader, waves, table, sizes.edits, matches)
            tally[0].fragments += 1
            if matches[edits].end >= pattern.size:
                fragment, earlier = out.fragments[count], stretches
                stretches = _keep(matches[: edits + 1], sizes, out.stretches, stretches)
                fragment.window, fragment.first, fragment.stop = number, first, stop
                fragment.stretches, count = stretches - earlier, count + 1
            first = stop
    tally[0].guided, tally[0].queries = count, reader.operations[0]
    return count, stretches


@inline_step
def _keep(matches: Rows, sizes: Sizes, stretches: Rows, count: int) -> int:
    leaf = sizes.leaf
    for match in matches:
        start = -(-max(match.start, sizes.rim) // leaf) * leaf
        end = min(match.end, sizes.length - sizes.rim) // leaf * leaf
        if start < end:
            stretch, count = stretches[count], count + 1
            stretch.start, stretch.end, stretch.diagonal = start, end, match.diagonal
    return count
