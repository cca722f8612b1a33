"""Factors for the ends of every pattern of a search, and a PAM to join to each."""

from collections.abc import Sequence
from typing import NamedTuple

from pmwed_slp._alphabets import DNA, IUPAC
from pmwed_slp._costs.amounts import Factor, factor_of, multiplied
from pmwed_slp._costs.profile import ONE, Positions, Pricing, Profile, smaller
from pmwed_slp._errors import UsageError

_MOST_DIGITS = 18


class _End(NamedTuple):
    letters: int = 0
    factor: Factor = ONE


class EndWeights:
    """Takes the options as they are typed. It is false if none was given."""

    def __init__(
        self,
        three_prime: str | None = None,
        five_prime: str | None = None,
        pam: str | None = None,
        pam_side: str | None = None,
    ) -> None:
        if pam is None and pam_side is not None:
            raise UsageError("--pam-side goes with --pam; give the PAM too, such as --pam TTTV")
        self._last = _end("--three-prime", three_prime)
        self._first = _end("--five-prime", five_prime)
        self.pam, self._pam_factor = _pam(pam)
        self._pam_leads = pam_side == "5"
        self._by_length: dict[int, Positions] = {}

    def __bool__(self) -> bool:
        return bool(self._first.letters or self._last.letters or self.pam)

    def profile(self, letters: bytes) -> Profile:
        """Patterns of one length share their pricing, so a profile costs little more than they."""
        if (positions := self._by_length.get(len(letters))) is None:
            positions = self.positions(self.weighted([Pricing()] * len(letters)))
            self._by_length[len(letters)] = positions
        return Profile._of(self.joined(letters), positions)

    def weighted(self, pricings: Sequence[Pricing]) -> list[Pricing]:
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
            weighted[at] = pricings[at]._replace(factor=factor, listed=listed)
        return weighted

    def joined(self, letters: bytes) -> bytes:
        return self.pam + letters if self._pam_leads else letters + self.pam

    def positions(self, pricings: list[Pricing]) -> Positions:
        """Return the pricing of a pattern together with the PAM."""
        pam = [Pricing(self._pam_factor)] * len(self.pam)
        return Positions(pam + pricings if self._pam_leads else pricings + pam)


def _split(option: str, text: str) -> tuple[str, Factor]:
    subject, colon, factor = text.partition(":")
    return subject.strip(), factor_of(factor if colon else "inf", f"the factor of {option}")


def _end(option: str, text: str | None) -> _End:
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
    spelt, factor = _split("--pam", text)
    letters = DNA.fold(spelt)
    if not letters or letters.translate(None, "".join(IUPAC).encode()):
        raise UsageError(
            f"--pam is {text!r}; give one sequence of IUPAC codes and, if you like, a factor, "
            "such as NGG or NRG:2"
        )
    return letters, factor
