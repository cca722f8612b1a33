"""Could a pattern match here, if the text's unknown letters, such as N, were known?

A search charges the most that an unknown letter could cost. Here it costs the least, and what lies
beyond a record's end is free. A site that matches only under these costs is masked or truncated
rather than mutated. The costs go through the same band as those of a search.
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.band import Task, run_pass
from pmwed_slp._align.prices import Budget, Prices, plane_count
from pmwed_slp._align.workspace import Workspace
from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bools, Bytes, Int32s, Ints, Strings, letters_of
from pmwed_slp._assay.excerpts import OUTSIDE, Places, Texts
from pmwed_slp._costs import NO_LETTER, Costs, cost_table
from pmwed_slp._costs.by_position import FIRST_KIND, Kind, kinds_of, rows_of
from pmwed_slp._costs.limits import NO_LIMITS, Limits
from pmwed_slp._costs.profile import Pricing
from pmwed_slp._jit.buffers import with_growing_buffers
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import copy
from pmwed_slp._search.options import UNIT_COSTS, Options
from pmwed_slp._search.pattern import Pattern


class LowerBoundCosts(NamedTuple):
    rows: Int32s  # the rows of costs of each gap and letter of the pattern, in turn
    budget: Budget

    @classmethod
    def of(
        cls,
        pattern: Pattern,
        costs: Costs | None,
        alphabet: Alphabet,
        text: Bytes,
        k: int = 0,
        limits: Limits = NO_LIMITS,
    ) -> "LowerBoundCosts":
        """Price the pattern against the letters of this text. k is in millionths."""
        letters = letters_of(bytes(pattern) + b"\0")
        if pattern.positions:
            kinds, rows = kinds_of(letters, [pattern.positions])
        else:
            ours, ranks = np.unique(letters[:-1], return_inverse=True)
            kinds = tuple(Kind(letter, Pricing()) for letter in [*ours.tolist(), NO_LETTER])
            rows = np.full(2 * len(pattern) + 1, FIRST_KIND + len(ours), np.int32)
            rows[1::2] = FIRST_KIND + ranks
        theirs = bytes(np.flatnonzero(np.bincount(text)).tolist())
        return cls(rows, _budget(costs or UNIT_COSTS, alphabet, kinds, theirs, k, limits))

    def differs(self, position: int, letter: int) -> bool:
        return bool(self.budget.units[self.rows[2 * position + 1], letter])


@functools.cache
def known_letters(alphabet: Alphabet) -> Bytes:
    """Return the table that turns unknown letters into OUTSIDE, and keeps the others."""
    table = np.arange(256, dtype=np.uint8)
    table[list(alphabet.codes)] = OUTSIDE
    return table


def k_of(pattern: Pattern, options: Options) -> int:
    """Return k in millionths. A pattern may bring its own."""
    return options.k_for(pattern.k)


@functools.lru_cache(maxsize=64)
def _budget(
    costs: Costs, alphabet: Alphabet, kinds: tuple[Kind, ...], theirs: bytes, k: int, limits: Limits
) -> Budget:
    letters = [kind.letter for kind in kinds]
    ours = bytes(sorted(set(letters) - {NO_LETTER}))
    meanings = {code: it or ours for code, it in alphabet.codes.items() if code in theirs}
    priced = bytes(sorted(set(theirs).union(alphabet.bases, *meanings.values()) - {OUTSIDE}))
    table = cost_table(costs, alphabet, ours, priced)
    matrix = rows_of(table, alphabet, priced, kinds)
    for code, meant in meanings.items():
        matrix[:, code] = matrix[:, [code, *meant]].min(axis=1)
    matrix[np.not_equal(letters, NO_LETTER), OUTSIDE] = 0
    return Budget(table, ours, theirs, k, kinds=(letters, matrix), limits=limits)


_prices = functools.lru_cache(maxsize=64)(Budget.prices)


def could_match(
    texts: Texts, windows: Places, pattern: Pattern, options: Options, k: int
) -> tuple[Bools, Ints]:
    """Mark the windows that could hold a hit, and count each window's unknown letters.

    Windows that are wholly known are not marked, since the search has already judged them.
    """
    alphabet, size = texts.searched.alphabet, len(pattern)
    marks, unknown = np.empty(len(windows.record), np.bool_), np.empty_like(windows.start)

    def align(part: slice, strings: Strings, spare: int) -> None:
        limits = options.limits.for_length(size)
        rows, budget = LowerBoundCosts.of(pattern, options.costs, alphabet, strings.data, k, limits)
        longest = int(np.diff(strings.offsets).max())
        insertions = min(budget.most_insertions(budget.k), longest)
        deletions = min(budget.most_deletions(), size)
        prices = _prices(budget, insertions, deletions, (1 << longest.bit_length()) - 1)
        gaps, planes = insertions + deletions, plane_count(prices)
        workspace = Workspace.of_size(size, longest, gaps, 0, spare, planes=planes)
        workspace = workspace._replace(pattern=letters_of(bytes(pattern)), kinds=rows)
        _align_all(prices, workspace, strings, known_letters(alphabet), marks[part], unknown[part])

    for part, strings in texts.in_parts(windows):
        with_growing_buffers(functools.partial(align, part, strings), 1 << 12)
    return marks, unknown


@kernel
def _align_all(
    prices: Prices,
    workspace: Workspace,
    windows: Strings,
    known: Bytes,
    marks: Bools,
    unknown: Ints,
) -> None:
    rows, begin = len(workspace.pattern), workspace.begin
    for window in range(len(marks)):
        text = windows.data[windows.offsets[window] : windows.offsets[window + 1]]
        codes = unreadable = 0
        for letter in text:
            codes += known[letter] != letter
            unreadable += known[letter] == OUTSIDE
        marks[window], unknown[window] = False, codes
        task = Task(rows, begin + len(text), 0, prices.k)
        last_source = min(task.end, task.end - rows + prices.deletions)
        if unreadable and last_source >= begin:
            copy(workspace.text, begin, text, 0, len(text))
            marks[window] = run_pass(prices, workspace, task, begin, last_source) >= 0
