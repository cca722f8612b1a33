"""Factors for the ends of every pattern of a search, and a PAM to join to each."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from pmwed_slp._alphabets import DNA, IUPAC, as_text
from pmwed_slp._costs.amounts import Factor, factor_of, multiplied
from pmwed_slp._costs.profile import INFINITE, ONE, Positions, Pricing, smaller
from pmwed_slp._errors import UsageError

_MOST_DIGITS = 18


class _End(NamedTuple):
    letters: int = 0
    factor: Factor = ONE


class EndWeights:
    """Takes the options as they are typed, or as numbers. It is false if none was given."""

    def __init__(
        self,
        three_prime: str | int | None = None,
        five_prime: str | int | None = None,
        pam: str | None = None,
        pam_side: str | int | None = None,
    ) -> None:
        if pam is None and pam_side is not None:
            raise UsageError("--pam-side goes with --pam; give the PAM too, such as --pam TTTV")
        if pam_side is not None and str(pam_side) not in ("3", "5"):
            raise UsageError(f"--pam-side is {pam_side!r}; give 3 or 5")
        self._last = _end("--three-prime", three_prime)
        self._first = _end("--five-prime", five_prime)
        self.pam, self._pam_factor = _pam(pam)
        self.pam_leads = str(pam_side) == "5"
        self._known: dict[tuple[int, Positions | None], Positions] = {}

    def __bool__(self) -> bool:
        return bool(self._first.letters or self._last.letters or self.pam)

    @property
    def weighs_three_prime(self) -> bool:
        return self._last.letters > 0

    def joined(self, letters: bytes) -> bytes:
        return self.pam + letters if self.pam_leads else letters + self.pam

    def positions(self, length: int, own: Positions | None) -> Positions:
        """Return the pricing of a pattern with its PAM. Patterns of one length share theirs."""
        if (length, own) not in self._known:
            letters = self._weighted(own.of_letters if own else [Pricing()] * length)
            pam = [Pricing(self._pam_factor)] * len(self.pam)
            self._known[length, own] = Positions(pam + letters if self.pam_leads else letters + pam)
        return self._known[length, own]

    def _weighted(self, pricings: Sequence[Pricing]) -> list[Pricing]:
        """Multiply the costs at the ends, the listed ones too."""
        factors: dict[int, Factor] = {}
        everywhere = range(len(pricings))
        for end, positions in ((self._first, everywhere), (self._last, everywhere[::-1])):
            for at in positions[: end.letters]:
                other = factors.get(at, end.factor)
                factors[at] = end.factor if smaller(other, end.factor) is other else other
        weighted = list(pricings)
        for at, factor in factors.items():
            listed = tuple(
                (letter, multiplied(cost, factor)) for letter, cost in pricings[at].listed
            )
            both = _product(pricings[at].factor, factor)
            weighted[at] = pricings[at]._replace(factor=both, listed=listed)
        return weighted


def _product(one: Factor, other: Factor) -> Factor:
    if INFINITE in (one, other):
        return INFINITE
    return (Fraction(*one) * Fraction(*other)).as_integer_ratio()


def _split(option: str, text: str | int) -> tuple[str, Factor]:
    subject, colon, factor = str(text).partition(":")
    return subject.strip(), factor_of(factor if colon else "inf", f"the factor of {option}")


def _end(option: str, text: str | int | None) -> _End:
    if text is None:
        return _End()
    count, factor = _split(option, text)
    if not count.isdecimal() or len(count) > _MOST_DIGITS:
        raise UsageError(
            f"{option} is {text!r}; give a number of letters and, if you like, a factor, "
            "such as 3 or 5:2.5"
        )
    return _End(int(count), factor)


def _pam(text: str | None) -> tuple[bytes, Factor]:
    if text is None:
        return b"", ONE
    spelt, factor = _split("--pam", as_text(text) if isinstance(text, bytes) else text)
    letters = DNA.fold(spelt)
    if not letters or letters.translate(None, "".join(IUPAC).encode()):
        raise UsageError(
            f"--pam is {text!r}; give one sequence of IUPAC codes and, if you like, a factor, "
            "such as NGG or NRG:2"
        )
    return letters, factor
