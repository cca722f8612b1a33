"""What the planner can tell a filter to do: a type for each kind of plan.

`seconds` is the estimate for one strand, without the true hits. Only a table knows whether seeds
are rare, so a job for which it lists more than `most_listed` positions is left to the next plan.
"""

from typing import NamedTuple

# Where the parts of a piece begin, their sizes, and what they may cost in the scan's units.
Parts = tuple[tuple[int, int, int], ...]
LONGEST_ANCHOR = 8


class Pieces(NamedTuple):
    """Of n disjoint pieces of a pattern, one costs at most k / n in each hit."""

    number: int
    size: int
    allowed: int  # units of cost in one

    def __str__(self) -> str:
        return f"{self.number} piece(s) of {self.size} letters"


class NoSearch(NamedTuple):
    seconds: float = 0
    engine: str = "scan"


class EveryWindow(NamedTuple):
    seconds: float
    engine: str = "scan"

    def __str__(self) -> str:
        return "verify every distinct window"


class Scan(NamedTuple):
    seconds: float
    pieces: Pieces
    width: int  # of the contexts
    engine: str = "scan"

    def __str__(self) -> str:
        return f"scan for {self.pieces} with errors"


class ExactSeeds(NamedTuple):
    seconds: float
    pieces: Pieces
    gram: int  # the fewest letters that are looked up
    has_free_letters: bool  # which face another letter at no cost
    shortest: int = 0  # if a gap counts as one edit, the fewest letters in a seed; else 0
    most_listed: int = 0
    engine: str = "seeds"

    def __str__(self) -> str:
        return f"look up {self.pieces.number} exact piece(s) of {self.pieces.size} letters"


class NearSeeds(NamedTuple):
    seconds: float
    pieces: Pieces
    parts: tuple[Parts, ...] = ()  # by strand
    anchor: tuple[int, int] = (0, 0)  # its start and size, where the piece is the whole pattern
    most_listed: int = 0
    engine: str = "seeds"

    def __str__(self) -> str:
        parts = f"{len(self.parts[0])} part(s) of {self.pieces}"
        return f"look up the neighbours of {parts} in the sorted grams"


FilterPlan = NoSearch | EveryWindow | Scan | ExactSeeds | NearSeeds
