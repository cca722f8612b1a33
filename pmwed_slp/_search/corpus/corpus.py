"""A fixed set of records, with what searches derive from it. Each part is made on first use."""

import contextlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import AnyInts, Bytes, Floats, Int32s, Ints, letters_of
from pmwed_slp._grammar.pool import Pool
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.symbols import Grammar, child_counts, lengths_of
from pmwed_slp._jit.monitoring import working_time
from pmwed_slp._search.corpus.contexts import WIDTHS, Contexts, lay_out
from pmwed_slp._search.corpus.grams import GRAM_SIZES, MOST_POSITIONS, Grams
from pmwed_slp._search.corpus.lanes import Lanes, classes_of
from pmwed_slp._search.corpus.parents import Parents, occurrences, with_short_cuts
from pmwed_slp._search.settings import Settings
from pmwed_slp._threads import new_lock

_Part = TypeVar("_Part")
LANDMARK = 64
_FULL_GRAMS = "full grams"
_SAMPLED_LETTERS = 1 << 16
_SAMPLED_SYMBOLS = 1 << 12
_MOST_REMEMBERED = 512
_MOST_IN_A_COUNT = 1 << 62


class Outline(NamedTuple):
    """What every search needs to know of the records."""

    parents: Parents
    letters: Bytes  # the distinct ones
    lengths: Floats  # of a sample of the symbols
    boundaries: Floats  # how many each of those stands for

    @classmethod
    def of(cls, grammar: Grammar, roots: Ints) -> "Outline":
        reached, letters = reach(grammar, roots)  # too large to keep, and quick to find again
        sample = reached[:: len(reached) // _SAMPLED_SYMBOLS + 1]
        weight = len(reached) / max(len(sample), 1)
        boundaries = np.maximum(child_counts(grammar, sample) - 1, 1) * weight
        parents = Parents.of(grammar, reached, roots)
        return cls(
            parents, letters_of(letters), lengths_of(grammar, sample).astype(np.float64), boundaries
        )


class Corpus:
    def __init__(
        self, alphabet: Alphabet, pool: Pool, lengths: Ints, parts: Mapping[str, Any] | None = None
    ) -> None:
        """`parts` are those that have been made before."""
        self.alphabet, self.pool, self.grammar = alphabet, pool, pool.arena.grammar
        self._parts, self.settings = dict(parts or {}), Settings()
        self.lasting_seconds = 0.0  # spent on the parts that `lasting_parts` has
        self._recent: dict[Hashable, Any] = {}
        self._spare: dict[Hashable, list[Any]] = {}
        self._lock = new_lock()
        self.seconds_planned = 0.0  # for all searches so far
        roots = pool.roots[: len(lengths)]  # the pool may have gained records since
        self._outline = self.part("outline", lambda: Outline.of(self.grammar, roots))
        self.parents, self._present = self._outline.parents, self._outline.letters.tobytes()
        self.lengths, self.longest = lengths, int(lengths.max(initial=0))
        fits = self.longest * len(lengths) <= _MOST_IN_A_COUNT
        self.size: int = int(lengths.sum()) if fits else sum(lengths.tolist())
        self.letters = alphabet.on_either_strand(self._present)

    def part(self, key: str, make: Callable[[], _Part], is_lasting: bool = True) -> _Part:
        if key not in self._parts:
            with self._lock:
                if key not in self._parts:
                    zero = working_time() - self.lasting_seconds  # it may make other parts
                    self._parts[key] = make()
                    if is_lasting:
                        self.lasting_seconds = working_time() - zero
        return self._parts[key]

    def lasting_parts(self) -> dict[str, Any]:
        """Make the parts that are worth keeping in a file, in a corpus that has no others."""
        contexts = self.contexts()
        self.lanes(contexts.width)
        self.short_cuts()
        next(self.occurrences())
        if self.may_have_full_grams():
            self.full_grams()
            self.landmarks()
        for size in GRAM_SIZES if self.gram_stride() else ():
            self.grams(size)
        return dict(self._parts)

    @contextlib.contextmanager
    def borrowed(self, key: Hashable, make: Callable[[], _Part]) -> Iterator[_Part]:
        """Lend scratch memory that is slow to clear. Leave it clean, unless an error is raised."""
        spare = self._spare.setdefault(key, [])
        try:
            scratch = spare.pop()
        except IndexError:
            scratch = make()
        yield scratch
        spare.append(scratch)

    def remembered(self, key: Hashable, make: Callable[[], _Part]) -> _Part:
        """As the parts are, but for small things that depend on a query."""
        if (made := self._recent.get(key)) is None:
            if len(self._recent) > _MOST_REMEMBERED:
                self._recent.clear()
            made = self._recent[key] = make()
        return made

    def contexts(self, width: int = WIDTHS[0]) -> Contexts:
        make = partial(lay_out, self.grammar, self.parents, width)
        return self.part(f"contexts {width}", make, width == WIDTHS[0])

    def lanes(self, width: int) -> Lanes:
        def make() -> Lanes:
            return Lanes.of(self.contexts(width), self.classes(), self._present)

        return self.part(f"lanes {width}", make, width == WIDTHS[0])

    def grams(self, size: int) -> Grams:
        """Return a table for exact seeds of this size: the full one, or one quicker to make."""
        if self.has_full_grams():
            return self.full_grams()
        size, is_sorted = self._gram_size(size), self.alphabet.is_nucleic
        return self.part(
            f"grams {size}", lambda: Grams.of(self.contexts(), size, self.gram_stride(), is_sorted)
        )

    def has_grams(self, size: int) -> bool:
        return self.has_full_grams() or f"grams {self._gram_size(size)}" in self._parts

    def _gram_size(self, wanted: int) -> int:
        return max(GRAM_SIZES) if self.alphabet.is_nucleic else wanted

    def gram_stride(self) -> int:
        """Return the stride of the tables for exact seeds, or 0 if the contexts are too long."""
        size = self.contexts().size
        return 1 if size <= self.settings.densest_grams else 4 if size < 4 * MOST_POSITIONS else 0

    def full_grams(self) -> Grams:
        """Return every position of DNA, sorted deeply enough to look up neighbours."""
        return self.part(_FULL_GRAMS, lambda: Grams.of(self.contexts(), self.gram_depth(), 1, True))

    def has_full_grams(self) -> bool:
        return _FULL_GRAMS in self._parts

    def may_have_full_grams(self) -> bool:
        return self.alphabet.is_nucleic and self.contexts().size <= MOST_POSITIONS

    def gram_depth(self) -> int:
        """Return the size of the full table's grams, such that each has about one position."""
        least, most = self.settings.gram_depths
        return min(max(self.contexts().size.bit_length() // 2, least), most)

    def landmarks(self) -> Int32s:
        """Return, as int32, the last context that starts by each multiple of LANDMARK."""

        def make() -> Int32s:
            starts, size = self.contexts().distinct["start"], self.contexts().size
            return starts.searchsorted(np.arange(0, size, LANDMARK), "right").astype(np.int32) - 1

        return self.part("landmarks", make)

    def classes(self) -> Bytes:
        return self.part("classes", lambda: classes_of(self.shares()))

    def short_cuts(self) -> Parents:
        """Return the quickest links to the records that are worth their memory."""
        if len(self.parents.nodes) > self.settings.most_short_cuts:
            return self.parents
        return self.part("short cuts", lambda: with_short_cuts(self.parents))

    def shares(self) -> Floats:
        """Return about what share of the contexts each letter makes up; not 0 if it occurs."""

        def sample() -> Floats:
            text, size = self.contexts()[:2]
            counts = np.bincount(text[: size : size // _SAMPLED_LETTERS + 1], minlength=256)
            counts[list(self._present)] += 1
            return counts / max(counts.sum(), 1)

        return self.part("shares", sample)

    def distinct_windows(self, size: int) -> float:
        """Return about how many window starts the sites of all nodes hold."""
        lengths, weights = self._outline[2:]
        inner = float(weights @ np.clip(lengths - size + 1, 0, size))
        return min(self.size, inner + min(size, self.longest) * len(self.lengths))

    def occurrences(self) -> Iterator[AnyInts]:
        """Yield tables that sum to how often each node occurs. One suffices below 2^62 letters."""
        if self.size <= _MOST_IN_A_COUNT:
            records = range(len(self.lengths))
            yield self.part("counts", lambda: occurrences(self.parents, records, self.size))
            return
        first, total = 0, 0
        for record, length in enumerate([*self.lengths.tolist(), _MOST_IN_A_COUNT]):
            if total + length > _MOST_IN_A_COUNT:
                yield occurrences(self.parents, range(first, record), total)
                first, total = record, 0
            total += length
