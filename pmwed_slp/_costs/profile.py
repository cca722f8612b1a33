"""The public `Profile`: a pattern whose costs depend on the position."""

import functools
import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pmwed_slp._alphabets import as_bytes, as_text, plain_string
from pmwed_slp._costs.amounts import Amount, Factor, factor_of
from pmwed_slp._costs.pairs import edit_cost
from pmwed_slp._errors import UsageError

_FEW, _SHORT = 4, 1 << 10
ONE: Factor = (1, 1)
INFINITE: Factor = (1, 0)


class Pricing(NamedTuple):
    """How one position departs from the costs."""

    factor: Factor = ONE
    listed: tuple[tuple[bytes, int], ...] = ()  # text letters or b"", with costs in millionths
    knows_only_bases: bool = False  # if so, a letter that is no IUPAC code costs as much as N


class Positions:
    """The pricing of a pattern's letters and of the gaps around them. Patterns may share one.

    The gap before letter i has pricings[numbers[2 * i]], and the letter the next number.
    """

    def __init__(self, letters: Sequence[Pricing]) -> None:
        factors = [each.factor for each in letters]
        numbered: dict[Pricing, int] = {}
        self.numbers = []
        for at, pair in enumerate(zip(factors[:1] + factors, factors + factors[-1:], strict=True)):
            for pricing in (Pricing(smaller(*pair)), *letters[at : at + 1]):
                self.numbers.append(numbered.setdefault(pricing, len(numbered)))
        self.pricings = tuple(numbered)
        self._content = self.pricings, tuple(self.numbers)
        self._hash: int | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Positions) and self._content == other._content

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(self._content)
        return self._hash

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_hash": None}  # bytes hash differently in each process

    @property
    def of_letters(self) -> list[Pricing]:
        return [self.pricings[number] for number in self.numbers[1::2]]

    @property
    def is_few_factors(self) -> bool:
        """As for a strict end, or a PAM."""
        is_few = len(self.pricings) <= _FEW and len(self.numbers) <= _SHORT
        return is_few and all(each == Pricing(each.factor) for each in self.pricings)

    @property
    def is_plain(self) -> bool:
        return self.pricings in ((), (Pricing(),))


def smaller(one: Factor, other: Factor) -> Factor:
    return one if one[0] * other[1] <= other[0] * one[1] else other


class Profile:
    """A pattern with costs by position. It serves wherever a pattern does.

    `weights` has one positive factor per letter, or `inf`. It multiplies what the costs ask for
    substituting or deleting that letter. An insertion takes the smaller factor of the letters
    beside it. `table` then sets single costs, by (position, text letter), or by (position, "") for
    the deletion. Positions count from 0.
    """

    __slots__ = ("_letters", "_positions")

    def __init__(
        self,
        pattern: str | bytes,
        weights: Iterable[Amount] | None = None,
        table: Mapping[tuple[int, str], Amount] | None = None,
    ) -> None:
        if not isinstance(pattern := plain_string(pattern), str | bytes | bytearray):
            raise UsageError(f"a Profile's pattern is a str or bytes, not {type(pattern).__name__}")
        self._letters = as_bytes(pattern)
        if table is None and type(weights) is list and {*map(type, weights)} <= {int, float}:
            self._positions = _usual_positions(tuple(weights), len(self))
        else:
            self._positions = _positions(weights, len(self), table)

    @classmethod
    def _of(cls, letters: bytes, positions: Positions) -> "Profile":
        new = cls.__new__(cls)
        new._letters, new._positions = letters, positions
        return new

    def __len__(self) -> int:
        return len(self._letters)

    def __bytes__(self) -> bytes:
        return self._letters

    def __str__(self) -> str:
        return as_text(self._letters)

    def __repr__(self) -> str:
        return f"<Profile of {len(self):,} letters: {str(self)[:40]!r}{'...' * (len(self) > 40)}>"


def parts_of(profile: Profile) -> tuple[bytes, Positions | None]:
    """Without any pricing it is a plain pattern, which every engine serves."""
    return profile._letters, None if profile._positions.is_plain else profile._positions


def is_motif(profile: Profile) -> bool:
    return any(pricing.knows_only_bases for pricing in profile._positions.pricings)


def _positions(
    weights: Iterable[Amount] | None,
    length: int,
    table: Mapping[tuple[int, str], Amount] | None = None,
) -> Positions:
    factors, listed = _factors(weights, length), _listed(table, length)
    return Positions([Pricing(factor, listed.get(at, ())) for at, factor in enumerate(factors)])


# The primers of a scheme share a few lists of weights, which take half a search's time to read.
_usual_positions = functools.lru_cache(maxsize=64)(_positions)


def _factors(weights: Iterable[Amount] | None, length: int) -> list[Factor]:
    if weights is None:
        return [ONE] * length
    if isinstance(weights, str | bytes | Mapping) or not isinstance(weights, Iterable):
        raise UsageError(
            f"weights must be a list with a factor per letter, like [1, 1, {math.inf}]"
        )
    factors = [factor_of(each, f"the weight at position {at}") for at, each in enumerate(weights)]
    if len(factors) != length:
        raise UsageError(
            f"there are {len(factors):,} weights for {length:,} letters; give one per letter"
        )
    return factors


def _listed(
    table: Mapping[tuple[int, str], Amount] | None, length: int
) -> dict[int, tuple[tuple[bytes, int], ...]]:
    if table is not None and not hasattr(table, "items"):
        raise UsageError('table must map positions and letters to costs, like {(4, "T"): 0.2}')
    listed: dict[int, list[tuple[bytes, int]]] = {}
    for key, cost in () if table is None else table.items():
        is_pair = isinstance(key, tuple) and len(key) == 2 and hasattr(key[0], "__index__")
        if not is_pair or not isinstance(key[1], str | bytes) or len(as_bytes(key[1])) > 1:
            raise UsageError(f'the table\'s key {key!r} is no position and letter, like (4, "T")')
        position, letter = operator.index(key[0]), as_bytes(key[1])
        if not 0 <= position < length:
            raise UsageError(
                f"the table names position {position:,}, but the pattern's {length:,} letters "
                f"have the positions 0 to {length - 1:,}"
            )
        price = edit_cost(cost, f"the cost of {key!r}", is_gap=not letter)
        listed.setdefault(position, []).append((letter, price))
    return {position: tuple(sorted(pairs)) for position, pairs in listed.items()}
