"""Whether a file's blocks are sifted or compressed, and the account of it for `--explain`.

Sifting takes time for each pattern and letter. Compressing takes it once for each letter, and much
more for one that repeats nothing. How many do is known only by trying: where it matters, a search
starts to compress, and turns to the sieve after a portion that had too few repeats.
Estimates suit random text, so a sieve that keeps most of a block is rested for a while.
"""

from pmwed_slp._search.options import FILTERS
from pmwed_slp._search.planning.for_sieve import (
    DISTINCT_LETTER,
    REPEATED_LETTER,
    SORTED_LETTER,
    Sieves,
    Sifting,
)

PORTION_SYMBOLS = 1 << 18
_SYMBOLS_PER_PATTERN = 1 << 13  # a larger portion finds more repeats, and prices them less often
_MOST_PORTION_SYMBOLS = 1 << 22
RESTING_BLOCKS = 16


class Course:
    def __init__(self, patterns: int, engine: str) -> None:
        self.most_weight = min(
            PORTION_SYMBOLS + _SYMBOLS_PER_PATTERN * patterns, _MOST_PORTION_SYMBOLS
        )
        self._engine, self._has_rested = engine, False
        self._distinct_share: float | None = None
        self._sifting_time = 0.0
        self._compressed = self._sifted = self._kept = self._in_portion = 0
        self._portions = self._resting = 0

    def sieves(self, sifting: Sifting) -> Sieves:
        """Return those for the next block, or none if it is to be compressed whole."""
        self._sifting_time = sifting.nanoseconds
        if self._resting:
            self._resting, self._has_rested = self._resting - 1, True
            return ()
        return sifting.sieves if sifting.nanoseconds <= self._compressing_time() else ()

    def note_block(self, starts: int, kept: int | None) -> None:
        """`kept` are the letters that a sieve has left of it."""
        if kept is None:
            self._compressed, self._in_portion = (
                self._compressed + starts,
                self._in_portion + starts,
            )
        else:
            self._sifted, self._kept = self._sifted + starts, self._kept + kept
            self._resting = RESTING_BLOCKS if 2 * kept > starts else self._resting

    def note_portion(self, distinct_letters: int) -> None:
        if self._in_portion:
            self._distinct_share = min(distinct_letters / self._in_portion, 1)
        self._in_portion, self._portions = 0, self._portions + 1

    def account(self, name: str) -> str:
        sifting = f"sifting takes about {self._sifting_time:.2g} ns a letter"
        lines = []
        if self._compressed or not self._sifted:
            why = sifting if self._sifting_time < 1e3 else "no sieve would rule out enough"
            why = "a sieve kept too much" if self._has_rested else why
            why = why if self._engine in FILTERS else f"{self._engine} was asked for"
            lines.append(
                f"chose to compress {self._compressed:,} letters first, in {self._portions:,} "
                f"portion(s), since {why}"
            )
        if self._sifted:
            lines.append(
                f"chose to search {self._sifted:,} letters in place, of which a sieve kept "
                f"{self._kept:,}, since {sifting}, and compressing at least "
                f"{self._compressing_time():.2g}"
            )
        return "\n  ".join([f"the text of {name}", *lines])

    def _compressing_time(self) -> float:
        per_distinct = DISTINCT_LETTER + min(self._sifting_time, SORTED_LETTER)
        return REPEATED_LETTER + (self._distinct_share or 0) * per_distinct
