"""The public `Costs`: checked, immutable, and independent of any alphabet."""

import os
from collections.abc import Callable, Mapping
from typing import NamedTuple

from pmwed_slp._costs.amounts import MILLION, Amount, millionths, shown
from pmwed_slp._costs.pairs import Pair, add_pair, edit_cost
from pmwed_slp._errors import UsageError

Listed = tuple[tuple[Pair, int], ...]


class Tariff(NamedTuple):
    """Costs in millionths. Letters are as the user gave them, not yet folded."""

    substitution: int = MILLION
    insertion: int = MILLION
    deletion: int = MILLION
    transition: int | None = None
    table: Listed = ()
    function: Callable[[str, str], Amount] | None = None
    scores: Listed = ()
    gap: int = 0
    opening: int = 0


class Costs:
    """What it costs to turn the pattern into a fragment of the text.

    `deletion` is for a pattern letter that the text lacks, and `insertion` for an extra letter of
    the text. `transition` is for A/G and C/T in DNA. `table` maps (pattern letter, text letter) to
    a cost that overrides these, with "" for no letter. Each run of insertions, and each of
    deletions, costs `gap_open` more. Costs are exact to six decimal places, and `inf` forbids an
    edit.
    """

    __slots__ = ("_prices",)

    def __init__(
        self,
        *,
        substitution: Amount = 1,
        insertion: Amount = 1,
        deletion: Amount = 1,
        transition: Amount | None = None,
        table: Mapping[tuple[str, str], Amount] | None = None,
        gap_open: Amount = 0,
    ) -> None:
        self._prices = Tariff(
            millionths(substitution, "the substitution cost"),
            edit_cost(insertion, "the insertion cost", is_gap=True),
            edit_cost(deletion, "the deletion cost", is_gap=True),
            None if transition is None else millionths(transition, "the transition cost"),
            () if table is None else _listed(table),
            opening=_opening(gap_open),
        )

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        substitution: Amount = 1,
        insertion: Amount = 1,
        deletion: Amount = 1,
        transition: Amount | None = None,
        gap_open: Amount = 0,
    ) -> "Costs":
        """Read a matrix, or rows of `from to cost`. The keywords price the pairs left out."""
        from pmwed_slp._costs.files import read_costs

        others = cls(
            substitution=substitution,
            insertion=insertion,
            deletion=deletion,
            transition=transition,
            gap_open=gap_open,
        )
        return cls._of(others._prices._replace(table=tuple(sorted(read_costs(path).items()))))

    @classmethod
    def from_scores(
        cls, matrix: str | os.PathLike[str], gap: Amount | None = None, *, gap_open: Amount = 0
    ) -> "Costs":
        """Price each edit by the score that it loses, given a matrix and a penalty per gap letter.

        `matrix` is a name such as "BLOSUM62", or a file in NCBI's format. A gap of n letters
        scores -(gap_open + n * gap), as in BLAST.
        """
        from pmwed_slp._costs.files import read_scores

        if gap is None:
            raise UsageError("a score matrix needs a gap penalty, such as 4 for BLOSUM62")
        penalty = edit_cost(gap, "the gap penalty", is_gap=True)
        scores = tuple(sorted(read_scores(matrix).items()))
        return cls._of(Tariff(scores=scores, gap=penalty, opening=_opening(gap_open)))

    @classmethod
    def from_function(
        cls, function: Callable[[str, str], Amount], *, gap_open: Amount = 0
    ) -> "Costs":
        """Ask `function(pattern letter, text letter)`, with "" for no letter.

        It sees unequal, folded letters. IUPAC codes get their costs from those of their bases.
        Its answers are remembered.
        """
        if not callable(function):
            raise UsageError(f"from_function needs a function of two letters, not {function!r}")
        return cls._of(Tariff(function=function, opening=_opening(gap_open)))

    @classmethod
    def _of(cls, prices: Tariff) -> "Costs":
        costs = cls.__new__(cls)
        costs._prices = prices
        return costs

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Costs) and self._prices == other._prices

    def __hash__(self) -> int:
        # The tables are left out for speed, and the function because it may have no hash.
        prices = self._prices
        return hash(
            (prices[:4], prices.table[:4], prices.gap, prices.opening, prices.function is None)
        )

    def __repr__(self) -> str:
        prices = self._prices
        opening = f", gap_open={shown(prices.opening)}" if prices.opening else ""
        if prices.function is not None:
            return f"Costs.from_function({prices.function!r}{opening})"
        if prices.scores:
            pairs = len(prices.scores)
            return f"Costs.from_scores(<{pairs} pairs>, gap={shown(prices.gap)}{opening})"
        parts = [
            f"{name}={shown(cost)}"
            for name, cost in zip(Tariff._fields, prices[:4], strict=False)
            if cost is not None
        ]
        if prices.table:
            parts.append(f"table=<{len(prices.table)} pairs>")
        return f"Costs({', '.join(parts)}{opening})"


def tariff_of(costs: Costs) -> Tariff:
    return costs._prices


def _opening(gap_open: Amount) -> int:
    return millionths(gap_open, "the cost of opening a gap")


def _listed(table: Mapping[tuple[str, str], Amount]) -> Listed:
    if not hasattr(table, "items"):
        raise UsageError('table must map pairs of letters to costs, like {("C", "T"): 0.5}')
    pairs: dict[Pair, int] = {}
    for key, cost in table.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise UsageError(f'the table\'s key {key!r} is not a pair of letters like ("C", "T")')
        add_pair(pairs, *key, cost)
    return tuple(sorted(pairs.items()))
