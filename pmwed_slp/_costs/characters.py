"""Costs on Unicode characters, and which characters are the same when case is ignored.

A character is a str of length 1. A byte that is not UTF-8 is the surrogate that `as_text` gives it.
"""

import functools

import numpy as np

from pmwed_slp._alphabets import BYTES, as_bytes, as_text
from pmwed_slp._costs.model import Costs, tariff_of
from pmwed_slp._costs.pairs import Pair
from pmwed_slp._costs.table import edit_weight

_CASED_BELOW = 0x20000  # no later plane has letters with case
_PAGE = 128
_SURROGATES = slice(0xD800, 0xE000)


def simple_fold(character: str) -> str:
    """Return Unicode's simple case folding. Python has only the full one, which turns ß into ss."""
    for folded in (character.casefold(), character.lower()):
        if len(folded) == 1:
            return folded
    return character


@functools.cache
def _other_cases() -> dict[str, list[str]]:
    """Return, by folded character, the other characters that fold to it."""
    code_points = np.arange(_CASED_BELOW, dtype="<u4")
    code_points[_SURROGATES] = 0  # they do not decode
    characters = code_points.tobytes().decode("utf-32-le")
    cases: dict[str, list[str]] = {}
    for start in range(0, _CASED_BELOW, _PAGE):
        page = characters[start : start + _PAGE]
        if page.casefold() == page:  # as most are
            continue
        for character in page:
            if (folded := simple_fold(character)) != character:
                cases.setdefault(folded, []).append(character)
    return cases


class CharacterCosts:
    """What each edit of folded characters costs, in millionths."""

    def __init__(self, costs: Costs, ignore_case: bool) -> None:
        self._ignore_case = ignore_case
        tariff = tariff_of(costs)
        table = self._folded_table(tariff.table)
        self._weight = edit_weight(Costs._of(tariff._replace(table=tuple(table.items()))), BYTES)
        self.opening = tariff.opening
        # A table prices all characters that it does not list alike. A function may not, and a
        # score matrix refuses some. Those are asked only about the characters of the text.
        self.listed = {as_text(letter) for pair in table for letter in pair if letter}
        self.is_table = tariff.function is None and not tariff.scores
        self._spellings = {
            self.fold(as_text(letter)): as_text(letter) for (letter, _), _ in tariff.scores
        }

    def fold(self, text: str) -> str:
        return "".join(map(simple_fold, text)) if self._ignore_case else text

    def cases_of(self, folded: str) -> list[str]:
        """Return the characters that are the same letter as this one."""
        return [folded, *_other_cases().get(folded, ())] if self._ignore_case else [folded]

    def cost(self, source: str, target: str) -> int:
        """Price a pattern's character against one of the text. "" stands for no character."""
        if source == target:
            return 0
        source, target = (self._spellings.get(each, each) for each in (source, target))
        return self._weight(as_bytes(source), as_bytes(target))

    def _folded_table(self, table: tuple[tuple[Pair, int], ...]) -> dict[Pair, int]:
        """Where the cases of two letters have different costs, the cheapest holds."""
        folded: dict[Pair, int] = {}
        for pair, cost in table:
            source, target = (as_bytes(self.fold(as_text(letter))) for letter in pair)
            if source != target:
                folded[source, target] = min(cost, folded.get((source, target), cost))
        return folded
