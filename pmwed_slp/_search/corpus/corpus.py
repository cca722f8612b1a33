"""A fixed set of records, with what searches derive from it. Each part is made on first use."""

import contextlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import AnyInts, Bytes, Floats, Ints, letters_of
from pmwed_slp._grammar.pool import Pool
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.symbols import Grammar, child_counts, lengths_of
from pmwed_slp._jit.monitoring import working_time
from pmwed_slp._search.corpus.contexts import WIDTHS, Contexts, lay_out
from pmwed_slp._search.corpus.grams import MOST_POSITIONS, Grams
from pmwed_slp._search.corpus.lanes import Lanes, classes_of
from pmwed_slp._search.corpus.parents import Parents, occurrences, with_short_cuts
from pmwed_slp._search.corpus.transposing import Translation
from pmwed_slp._search.settings import Settings
from pmwed_slp._threads import new_lock

_Part = TypeVar("_Part")
_GRAMS, _SHORT_CUTS = "grams", "short cuts"
_LINKS_PER_HIT = 16  # cutting so many short takes about the time that it saves a hit
_DENSE_DEPTH = 10
_SAMPLED_SYMBOLS = 1 << 12
_MOST_REMEMBERED = 512
_MOST_IN_A_COUNT = 1 << 62


class Outline(NamedTuple):
    """What every search needs to know of the records."""

    letters: Bytes  # the distinct ones
    lengths: Floats  # of a sample of the symbols
    boundaries: Floats  # how many each of those stands for
    leaf_letters: int
    leaves: Floats  # the lengths of those that hold evenly spaced ones of these letters

    @classmethod
    def of(cls, grammar: Grammar, roots: Ints) -> "Outline":
        reached, letters = reach(grammar, roots)  # too large to keep, and quick to find again
        sample = reached[:: len(reached) // _SAMPLED_SYMBOLS + 1]
        weight = len(reached) / max(len(sample), 1)
        boundaries = np.maximum(child_counts(grammar, sample) - 1, 1) * weight
        lengths = lengths_of(grammar, sample).astype(np.float64)
        leaves = lengths_of(grammar, reached[child_counts(grammar, reached) == 0])
        total = int(leaves.sum())
        held = leaves[leaves.cumsum().searchsorted(np.arange(0, total, total // 256 + 1), "right")]
        return cls(letters_of(letters), lengths, boundaries, total, held.astype(float))


class Corpus:
    is_searched = np.zeros(0, np.bool_)  # by node; it is empty if all records are searched

    def __init__(
        self, alphabet: Alphabet, pool: Pool, lengths: Ints, parts: Mapping[str, Any] | None = None
    ) -> None:
        """`parts` are those that have been made before."""
        self.alphabet, self.pool = alphabet, pool
        self.grammar, self._roots = pool.pruned(len(lengths))  # the pool may have gained records
        self._parts, self.settings = dict(parts or {}), Settings()
        self.lasting_seconds = 0.0  # spent on the parts that `lasting_parts` has
        self._recent: dict[Hashable, Any] = {}
        self._spare: dict[Hashable, list[Any]] = {}
        self._lock = new_lock()
        self.seconds_planned = 0.0  # for all searches so far
        self._hits_climbed = 0
        self._outline = self.part("outline", lambda: Outline.of(self.grammar, self._roots))
        self._present = self._outline.letters.tobytes()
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
        """Make the parts that are worth keeping in a file, in a corpus that has no others.

        The table of grams is most of that. It is made only as it is written, and never held: its
        words are an iterator of chunks, which must be used up before the rest of it is read.
        """
        from pmwed_slp._search.corpus.gram_sorting import grams_in_chunks

        self.translation()
        self.short_cuts(self.parents.links.size)
        next(self.occurrences())
        parts = dict(self._parts)
        if self.alphabet.is_text and self.contexts().size > self.settings.most_text_prepared:
            # Text cannot be packed, so these would triple the file, and grep needs none of them.
            return {key: part for key, part in parts.items() if part is not self.contexts()}
        if self.may_have_grams() and not self.has_grams():
            text, held = self.contexts().text, self.settings.grams_held
            grams, chunks = grams_in_chunks(text, self.gram_depth(), held)
            parts[_GRAMS] = grams._replace(cells=grams.cells._replace(words=cast(Ints, chunks)))
        return parts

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

    @property
    def parents(self) -> Parents:
        """The filters need none, so they take no room while the contexts are laid out."""

        def link() -> Parents:
            return Parents.of(self.grammar, reach(self.grammar, self._roots)[0], self._roots)

        return self.part("parents", link)

    def contexts(self, width: int = WIDTHS[0]) -> Contexts:
        make = partial(lay_out, self.grammar, self._roots, width, self.alphabet.is_nucleic)
        return self.part(f"contexts {width}", make, width == WIDTHS[0])

    def lanes(self, width: int) -> Lanes:
        def make() -> Lanes:
            text = self.contexts(width).text
            are_kept = text.size <= self.settings.most_in_lanes or not text.is_dna
            return Lanes.of(text, width, self.classes(), self._present, are_kept)

        return self.part(f"lanes {width}", make, False)

    def grams(self) -> Grams:
        def make() -> Grams:
            from pmwed_slp._search.corpus.gram_sorting import sorted_grams

            return sorted_grams(self.contexts().text, self.gram_depth(), self.settings.grams_held)

        return self.part(_GRAMS, make)

    def has_grams(self) -> bool:
        return _GRAMS in self._parts

    def may_have_grams(self) -> bool:
        return self.contexts().size <= MOST_POSITIONS

    def gram_depth(self) -> int:
        """Return the depth of the table of grams, such that a bucket has 4 to 16 positions.

        A small table has as few as one, since its buckets take little room anyway.
        """
        least, most = self.settings.gram_depths
        dense = (self.contexts().size.bit_length() - 1) // 2
        return min(max(dense - 1, min(dense, _DENSE_DEPTH), least), most)

    def neighbour_depth(self) -> int:
        """Return the most bases of a neighbour. A listed cell is cheap to check for one more."""
        return min(self.gram_depth() + 1, self.settings.gram_depths[1])

    def translation(self) -> Translation:
        """Return `classes` in the form that vectors look up."""
        return self.part("translation", lambda: Translation.of(self.classes(), self._present))

    def classes(self) -> Bytes:
        return self.part("classes", lambda: classes_of(self.shares()))

    def short_cuts(self, hits: int) -> Parents:
        """Return the quickest links to the records that these and all earlier hits repay."""
        self._hits_climbed += hits
        links = self.parents.links.size
        is_repaid = _SHORT_CUTS in self._parts or _LINKS_PER_HIT * self._hits_climbed >= links
        if links > self.settings.most_short_cuts or not is_repaid:
            return self.parents
        return self.part(_SHORT_CUTS, lambda: with_short_cuts(self.parents))

    def shares(self) -> Floats:
        """Return about what share of the contexts each letter makes up; not 0 if it occurs."""

        def sample() -> Floats:
            counts = np.bincount(self.contexts().text.sample(), minlength=256)
            counts[list(self._present)] += 1
            return counts / max(counts.sum(), 1)

        return self.part("shares", sample)

    def distinct_windows(self, size: int) -> float:
        """Return about how many window starts the sites of all nodes hold."""
        lengths, weights, letters, leaves = self._outline[1:]
        inner = float(weights @ np.clip(lengths - size + 1, 0, size))
        inner += letters * float((1 - 2 * size / leaves).clip(0).sum()) / max(len(leaves), 1)
        return min(self.size, inner + min(size, self.longest) * len(self.lengths))

    def occurrences(self) -> Iterator[AnyInts]:
        """Yield tables that sum to how often each node occurs. One suffices below 2^62 letters."""
        if self.size <= _MOST_IN_A_COUNT:
            count = partial(occurrences, self.grammar, self.parents, slice(None), self.size)
            yield self.part("counts", count)
        else:
            yield from self.occurrences_in(np.arange(len(self.lengths)))

    def occurrences_in(self, records: Ints) -> Iterator[AnyInts]:
        if self.size <= _MOST_IN_A_COUNT:
            yield occurrences(self.grammar, self.parents, records, int(self.lengths[records].sum()))
            return
        first, total = 0, 0
        for at, length in enumerate(self.lengths[records].tolist()):
            if total + length > _MOST_IN_A_COUNT:
                yield occurrences(self.grammar, self.parents, records[first:at], total)
                first, total = at, 0
            total += length
        yield occurrences(self.grammar, self.parents, records[first:], total)

    def searched(self, records: Ints) -> Ints:
        """Return those of these records whose hits are wanted."""
        return records
