"""Which lines may match: the search's sieve, run over one byte for each character.

Every cost that the sieve sees is a lower bound. A byte costs the least of the characters that share
it, a class the least of its bytes, costs are rounded down, and gaps open for free. It looks for a
prefix of the pattern with all of k, since a match of the whole contains such a match.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._costs.characters import CharacterCosts
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.vectors import lanes_equal, splat
from pmwed_slp._jit.words import trailing_zeros
from pmwed_slp._lines.letters import OTHERS, Columns, Priced
from pmwed_slp._lines.utf8 import LINE_FEED, VECTOR, short_code, shorten
from pmwed_slp._search.corpus.lanes import CLASSES, LANES
from pmwed_slp._search.corpus.transposing import TILE, Translation, padded
from pmwed_slp._search.engines.sellers import PIECE, ROW_BYTES, SATURATED
from pmwed_slp._search.engines.sieve import CELL, Sieve

_BUDGET = 240  # what k is scaled to; most small numbers divide it
_MOST_ROWS = 255
_WIDEST = 1 << 10
_SELECTIVE_ROWS = 24  # with so many letters left intact, a prefix is about as rare as the whole


def columns_by_code(columns: Columns, costs: CharacterCosts) -> tuple[Ints, Ints]:
    """Return every pair of a byte that `shorten` writes and a column that it may stand for."""
    pairs = [
        (short_code(case), column)
        for column, character in enumerate(columns.characters)
        if column != OTHERS
        for case in costs.cases_of(character)
    ]
    named_ascii = {code for code, _ in pairs if code < 0x80}
    pairs += [(code, OTHERS) for code in range(256) if code not in named_ascii]
    return np.array([code for code, _ in pairs]), np.array([column for _, column in pairs])


def sieve_for(pattern: Priced, by_code: tuple[Ints, Ints]) -> Sieve | None:
    """Return None if it would keep every line, or its lanes would be too long."""
    rows = _prefix_length(pattern)
    width = -(-(rows + pattern.most_insertions) // TILE) * TILE
    deletions = _scaled(pattern.deletions[:rows], pattern.k)
    if int(deletions.sum()) <= _BUDGET or width > _WIDEST:
        return None
    codes, columns = by_code
    substitutions = pattern.substitutions[pattern.rows[:rows, None][::-1] + columns]
    by_pair = _scaled(np.vstack([pattern.insertions[columns], substitutions]), pattern.k)
    by_byte = _least_by_group(by_pair, codes, 256)
    classes = _classes(by_byte)
    tables = np.zeros((rows + 1, ROW_BYTES), np.uint8)
    tables[:, :LANES] = np.tile(_least_by_group(by_byte, classes, CLASSES), LANES // CLASSES)
    tables[1:, LANES:] = deletions[::-1, None]
    gaps_equal = len({*tables[0, classes].tolist(), *deletions.tolist()}) == 1
    piece = np.array([(0, rows, _BUDGET, gaps_equal, 0, 1)], PIECE)
    translation = Translation.of(classes.astype(np.uint8), bytes(np.flatnonzero(classes).tolist()))
    return Sieve(translation, width, tables.ravel(), piece)


def _prefix_length(pattern: Priced) -> int:
    costs = np.concatenate([pattern.substitutions, pattern.deletions, pattern.insertions])
    edits = pattern.k // int(costs[costs > 0].min())
    return min(len(pattern.rows), _SELECTIVE_ROWS + 3 * edits, _MOST_ROWS)


def _scaled(costs: Ints, k: int) -> Bytes:
    """Round down to the sieve's scale, on which k is _BUDGET."""
    step = max(-(-k // _BUDGET), 1)
    scaled = costs * _BUDGET // max(k, 1) if k < 1 << 50 else costs // step  # which cannot overflow
    return np.where(costs > k, SATURATED, scaled).astype(np.uint8)


def _least_by_group(costs: Bytes, groups: Ints, count: int) -> Bytes:
    """Return, for each row, the least cost among the columns of each group."""
    least = np.full((count, len(costs)), SATURATED, np.uint8)
    np.minimum.at(least, groups, costs.T)
    return least.T


def _classes(by_byte: Bytes) -> Ints:
    """Bytes with equal costs share a class. The commonest kind has class 0 to itself."""
    kinds: dict[bytes, list[int]] = {}
    for byte in range(256):
        kinds.setdefault(by_byte[:, byte].tobytes(), []).append(byte)
    classes = np.zeros(256, np.int64)
    for number, alike in enumerate(sorted(kinds.values(), key=len, reverse=True)[1:]):
        classes[alike] = 1 + number % (CLASSES - 1)
    return classes


class Sifter:
    """Some lines, in the form that the sieves of all patterns read."""

    def __init__(self, text: Bytes, lines: int) -> None:
        codes = np.empty(len(text), np.uint8)
        self._codes, self._lines = codes[: shorten(text, codes)], lines
        self._ends: Ints | None = None

    def keeps_any(self, sieve: Sieve) -> bool:
        return len(sieve.wanted(self._codes)) > 0

    def kept_lines(self, sieve: Sieve) -> Ints:
        """Return the numbers of the lines in which a match may start."""
        starts = sieve.wanted(self._codes).astype(np.int64) * CELL
        if not len(starts):
            return starts
        if self._ends is None:
            self._ends = line_ends(self._codes, self._lines)
        firsts, lasts = self._ends.searchsorted(starts), self._ends.searchsorted(starts + CELL - 1)
        changes = np.bincount(firsts, minlength=self._lines + 2)
        changes -= np.bincount(lasts + 1, minlength=self._lines + 2)
        return np.flatnonzero(changes.cumsum()[: self._lines])


def line_ends(text: Bytes, lines: int) -> Ints:
    """Return the places of the line feeds, of which there are `lines`."""
    ends = np.empty(lines, np.int64)
    _find_line_ends(text, ends)
    return ends


@kernel
def _find_line_ends(text: Bytes, ends: Ints) -> None:
    count = 0
    for at in range(0, len(text), VECTOR):
        feeds = lanes_equal(padded(text, at), splat(np.uint8(LINE_FEED)))
        while feeds:
            ends[count] = at + trailing_zeros(feeds)
            count, feeds = count + 1, feeds & (feeds - 1)
