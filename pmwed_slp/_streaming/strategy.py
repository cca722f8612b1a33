"""Decides for each section of a file whether to sift or to compress it, and explains why.

Sifting takes time for each pattern and letter. Compressing takes it once for each letter, and much
more for one that repeats nothing. Only trying tells how many do: where it matters, a search starts
to compress, and turns to the sieve after a temporary index with too few repeats. The estimates
assume random text, so a sieve that keeps most of a section is paused for a while.
"""

from pmwed_slp._search.measured import MEASURED
from pmwed_slp._search.options import FILTERS
from pmwed_slp._search.planning.for_sieve import Sieves, Sifting
from pmwed_slp._streaming import Settings

_MOST_INDEX_SYMBOLS = 1 << 22
_PAUSE = 16  # sections


class Strategy:
    def __init__(self, patterns: int, engine: str, settings: Settings) -> None:
        symbols = settings.index_symbols + settings.symbols_per_pattern * patterns
        self.most_weight = min(symbols, _MOST_INDEX_SYMBOLS)
        self._engine, self._sift, self._has_paused = engine, settings.sift, False
        self._distinct_share: float | None = None
        self._sifting_time = 0.0
        self._compressed = self._sifted = self._kept = self._in_index = 0
        self._indexes = self._paused = 0

    def sieves(self, sifting: Sifting) -> Sieves:
        """Return the sieves for the next section, or none if it is to be compressed whole."""
        self._sifting_time = sifting.nanoseconds
        if self._sift is not None:
            return sifting.sieves if self._sift else ()
        if self._paused:
            self._paused, self._has_paused = self._paused - 1, True
            return ()
        return sifting.sieves if sifting.nanoseconds <= self._compressing_time() else ()

    def note_section(self, starts: int, letters: int, kept: int | None) -> None:
        """`kept` counts those of its letters that the sieves left, and is None if none ran."""
        if kept is None:
            self._compressed += starts
            self._in_index += starts
        else:
            self._sifted, self._kept = self._sifted + starts, self._kept + kept
            self._paused = _PAUSE if 2 * kept > letters else self._paused

    def note_index(self, distinct_letters: int) -> None:
        if self._in_index:
            self._distinct_share = min(distinct_letters / self._in_index, 1)
        self._in_index, self._indexes = 0, self._indexes + 1

    def explanation(self, name: str) -> str:
        sifting = f"sifting takes about {self._sifting_time:.2g} ns a letter"
        lines = []
        if self._compressed or not self._sifted:
            why = sifting if self._sifting_time < 1e3 else "no sieve would rule out enough"
            why = "a sieve kept too much" if self._has_paused else why
            why = why if self._engine in FILTERS else f"{self._engine} was asked for"
            lines.append(
                f"chose to compress {self._compressed:,} letters first, in {self._indexes:,} "
                f"temporary index(es), since {why}"
            )
        if self._sifted:
            lines.append(
                f"chose to search {self._sifted:,} letters in place, of which a sieve kept "
                f"{self._kept:,}, since {sifting}, and compressing at least "
                f"{self._compressing_time():.2g}"
            )
        return "\n  ".join([f"the text of {name}", *lines])

    def _compressing_time(self) -> float:
        per_distinct = MEASURED.distinct_letter + min(self._sifting_time, MEASURED.searched_letter)
        return MEASURED.repeated_letter + (self._distinct_share or 0) * per_distinct
