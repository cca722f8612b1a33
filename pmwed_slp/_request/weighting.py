"""What --three-prime, --five-prime and --pam do to patterns."""

import math

from pmwed_slp._alphabets import IUPAC
from pmwed_slp._costs.end_weights import EndWeights
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._request.listener import Listener
from pmwed_slp._search.pattern import Pattern

_LONGEST_WEIGHTED = 1 << 20
_USUAL_SPACER = 20  # letters of a guide without its PAM
_LEAST_SHARE, _MOST_CHANCE = 0.8, 1e-3


def weighted(pattern: Pattern, ends: EndWeights) -> Pattern:
    if not (length := len(pattern)):
        raise UsageError(f"the pattern {pattern.name!r} is empty; give it at least one letter")
    if length > _LONGEST_WEIGHTED:
        raise LimitError(
            f"the pattern {pattern.name[:40]!r} has {length:,} letters, and costs by position "
            f"serve at most {_LONGEST_WEIGHTED:,}; leave out --three-prime, --five-prime and --pam"
        )
    positions = ends.positions(length, pattern.positions)
    return Pattern(pattern.name, ends.joined(bytes(pattern)), positions, pattern.k)


def remark_on_second_pam(guides: list[Pattern], ends: EndWeights, listener: Listener) -> None:
    """Some guides end in the PAM by chance, so it takes many of them, or ones that are too long."""
    allowed = [IUPAC[code] for code in ends.pam.decode()]
    end = slice(len(allowed)) if ends.pam_leads else slice(-len(allowed), None)

    def has_pam(guide: Pattern) -> bool:
        letters = bytes(guide.letters[end]).decode("latin-1")
        pairs = zip(letters, allowed, strict=False)
        return all(set(IUPAC.get(code, code)) <= set(bases) for code, bases in pairs)

    chance = math.prod(len(bases) / 4 for bases in allowed)
    found = [guide for guide in guides if has_pam(guide)]
    if chance > 0.25 or not found or len(found) < _LEAST_SHARE * len(guides):
        return
    are_long = min(map(len, found)) >= _USUAL_SPACER + len(allowed)
    if are_long or chance ** len(found) < _MOST_CHANCE:
        listener.warn(
            f"the guides seem to {'begin with' if ends.pam_leads else 'end in'} the PAM already, "
            f"and --pam joins {ends.pam.decode()} to them again; if so, give them without their PAM"
        )
