"""Characters as the kernels know them, and patterns priced against those.

Each folded character that the patterns or the costs name has a *column* of costs. All the others
share column 0.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Int32s, Ints
from pmwed_slp._costs import FORBIDDEN
from pmwed_slp._costs.amounts import shown
from pmwed_slp._costs.characters import CharacterCosts
from pmwed_slp._errors import LimitError
from pmwed_slp._lines.utf8 import CODE_POINTS

MOST_INSERTIONS = 100_000
MOST_K = (1 << 60) - 1  # so that three costs can be added
OTHERS = 0  # the column of the characters that have none of their own
_WORDS_BELOW = 0x40000  # no later plane has letters or digits
_PRIVATE_USE = 0x100000


class Letters(NamedTuple):
    columns: Int32s  # by code point
    in_words: Bools  # by code point: whether a match may not touch it; empty without -w


class Priced(NamedTuple):
    """A pattern. Costs are in millionths, and at most k + 1."""

    rows: Ints  # for each character of the pattern, where its substitutions begin
    substitutions: Ints  # at row + column
    deletions: Ints  # by character of the pattern
    insertions: Ints  # by column
    opening: int
    k: int
    most_insertions: int


class Columns:
    def __init__(self, costs: CharacterCosts, patterns: list[str], word: bool) -> None:
        self._costs, self._word = costs, word
        in_words = _word_characters() if word else np.zeros(0, np.bool_)
        self.letters = Letters(np.zeros(CODE_POINTS, np.int32), in_words)
        named = {*costs.listed, *itertools.chain.from_iterable(patterns)}
        unnamed = (it for it in map(chr, range(_PRIVATE_USE, CODE_POINTS)) if it not in named)
        self.characters = [next(unnamed)]  # by column; the first stands for all the others
        self._rows: dict[str, list[int]] = {}
        self.add(named if costs.is_table else set())

    def add(self, characters: set[str]) -> bool:
        """Give a column to each that has none, and tell whether there was such a one."""
        columns = self.letters.columns
        new = {self._costs.fold(it) for it in characters - {"\n"} if columns[ord(it)] == OTHERS}
        for character in sorted(new):
            columns[list(map(ord, self._costs.cases_of(character)))] = len(self.characters)
            self.characters.append(character)
        return bool(new)

    def priced(self, pattern: str, k: int) -> Priced:
        deletions = [self._costs.cost(character, "") for character in pattern]
        opening = self._costs.opening
        if not self._word:  # then no fragment is worth more than the empty one
            k = min(k, opening * bool(pattern) + sum(deletions))
        distinct = {character: number for number, character in enumerate(dict.fromkeys(pattern))}
        substitutions = np.array([self._row(character) for character in distinct], np.int64)
        insertions = np.array(self._row(""), np.int64)
        most_insertions = max(k - opening, 0) // int(insertions.min())
        if most_insertions > MOST_INSERTIONS or k > MOST_K:
            raise LimitError(
                f"k = {shown(k)} is too high for these costs: a match may have at most "
                f"{MOST_INSERTIONS:,} extra characters; use a lower k, or dearer insertions"
            )
        return Priced(
            np.array([distinct[it] * len(self.characters) for it in pattern], np.int64),
            np.minimum(substitutions.ravel(), k + 1),
            np.minimum(np.array(deletions, np.int64), k + 1),
            np.minimum(insertions, k + 1),
            min(opening, k + 1),
            k,
            most_insertions,
        )

    def _row(self, source: str) -> list[int]:
        """Return the costs of a pattern's character in each column, or for "" the insertions."""
        row = self._rows.setdefault(source, [] if self._costs.is_table else [FORBIDDEN])
        row += (self._costs.cost(source, target) for target in self.characters[len(row) :])
        return row


@functools.cache
def _word_characters() -> Bools:
    in_words = np.zeros(CODE_POINTS, np.bool_)
    characters = np.arange(_WORDS_BELOW, dtype=np.uint32).view("U1")
    in_words[:_WORDS_BELOW] = np.strings.isalnum(characters)
    in_words[ord("_")] = True
    return in_words
