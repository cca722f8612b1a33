"""What the planner tells an engine to do."""

from typing import NamedTuple

# Where the parts of a piece begin, their sizes, and what they may cost in the scan's units.
Parts = tuple[tuple[int, int, int], ...]
LONGEST_ANCHOR = 8  # a bit of a byte for each letter

SHORTEST_FOR_SWEEP = 256  # letters of a pattern, for it to take over from Verify


class Plan(NamedTuple):
    seconds: float  # estimated, for one strand, and without the true hits
    engine: str
    pieces: int = 0  # 0 if there is no filter
    size: int = 0  # of a piece
    allowed: int = 0  # units of cost in a piece
    width: int = 0  # of the contexts that are scanned
    gram: int = 0  # the size of the grams that are looked up
    free_letters: int = 0  # how many of the pattern's face another letter at no cost
    most_listed: int = 0  # positions in a table; a job with more is left to the next plan
    parts: tuple[Parts, ...] = ()  # by strand
    anchor: tuple[int, int] = (0, 0)  # its start and size, where the piece is the whole pattern

    def __str__(self) -> str:
        if self.engine == "pillar":
            return "pillar: the paper's algorithm at each boundary of a rule that can hold a hit"
        if self.engine == "metric":
            return "metric: as pillar, with the paper's algorithm for integer metrics"
        if self.engine == "sweep":
            return "sweep: the paper's Õ(nk) algorithm on every distinct window"
        if not self.pieces:
            way = "verify every distinct window"
        elif self.parts:
            way = (
                f"look up the neighbours of {len(self.parts[0])} part(s) of {self.pieces} piece(s) "
                f"of {self.size} letters in the sorted grams"
            )
        elif self.gram:
            way = f"look up {self.pieces} exact piece(s) of {self.size} letters"
        else:
            way = f"scan for {self.pieces} piece(s) of {self.size} letters with errors"
        return f"{self.engine}: {way}, about {1000 * self.seconds:.2g} ms per strand"


NO_SEARCH = Plan(0, "none")
