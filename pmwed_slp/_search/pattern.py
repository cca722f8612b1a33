"""The one form in which a pattern travels from a request to the engines and the writers."""

from dataclasses import dataclass

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._costs.profile import Positions, Profile, parts_of
from pmwed_slp._primitives.fragment import Fragment, folded, held_by


@dataclass(slots=True, eq=False)
class Pattern:
    name: str
    letters: bytes | Fragment  # folded; a Fragment may be far too long to expand
    positions: Positions | None = None  # its costs by position, if it has any
    k: int | None = None  # in millionths, in place of the search's

    @classmethod
    def of(
        cls, name: str, given: str | bytes | Fragment | Profile, alphabet: Alphabet
    ) -> "Pattern":
        if isinstance(given, Fragment):
            return cls(name, held_by(alphabet, None, given))
        if isinstance(given, Profile):
            letters, positions = parts_of(given)
            return cls(name, alphabet.fold(letters), positions)
        return cls(name, folded(given, alphabet))

    def __len__(self) -> int:
        return len(self.letters)

    def __bytes__(self) -> bytes:
        return bytes(self.letters)
