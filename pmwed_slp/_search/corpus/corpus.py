"""A fixed set of records, with what searches derive from it. Each part is made on first use."""

import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Ints
from pmwed_slp._grammar.pool import Pool
from pmwed_slp._grammar.reach import reach
from pmwed_slp._search.corpus.contexts import WIDTHS, Contexts, lay_out
from pmwed_slp._search.corpus.grams import Grams
from pmwed_slp._search.corpus.lanes import Lanes
from pmwed_slp._search.corpus.parents import Parents, occurrences, with_short_cuts

_Part = TypeVar("_Part")
_SAMPLED_LETTERS = 1 << 16
_SAMPLED_SYMBOLS = 1 << 12
_MOST_SHORT_CUTS = 1 << 22
_MOST_REMEMBERED = 128
_MOST_IN_A_COUNT = 1 << 62


class Corpus:
    def __init__(self, alphabet: str, pool: Pool, lengths: Ints) -> None:
        grammar, roots = pool.arena.grammar, pool.roots
        self.alphabet, self.pool, self.grammar = alphabet, pool, grammar
        reached, self._present = reach(grammar, roots)  # too large to keep, and quick to find again
        self.parents = Parents.of(grammar, reached, roots)
        sample = grammar.symbols[reached[:: len(reached) // _SAMPLED_SYMBOLS + 1]]
        seams = np.maximum(sample["arity"] - 1, 1) * (len(reached) / max(len(sample), 1))
        self._sampled_seams = sample["length"].astype(float), seams
        self._lengths: list[int] = lengths.tolist()
        self.size, self.longest = sum(self._lengths), max(self._lengths, default=0)
        # Those that a pattern can face, on either strand.
        turned = self._present.translate(COMPLEMENT) if alphabet == "dna" else b""
        self.letters = bytes(sorted({*self._present, *turned}))
        self._parts: dict[Hashable, Any] = {}
        self._recent: dict[Hashable, Any] = {}
        self._lock = threading.RLock()

    def _part(self, key: Hashable, make: Callable[[], _Part]) -> _Part:
        if key not in self._parts:
            with self._lock:
                if key not in self._parts:
                    self._parts[key] = make()
        return self._parts[key]

    def remembered(self, key: Hashable, make: Callable[[], _Part]) -> _Part:
        """As the parts are, but for small things that depend on a query."""
        if (made := self._recent.get(key)) is None:
            if len(self._recent) > _MOST_REMEMBERED:
                self._recent.clear()
            made = self._recent[key] = make()
        return made

    def contexts(self, width: int = WIDTHS[0]) -> Contexts:
        return self._part(width, lambda: lay_out(self.grammar, self.parents, width))

    def lanes(self, width: int) -> Lanes:
        return self._part(("lanes", width), lambda: Lanes.of(self.contexts(width), self.shares()))

    def grams(self, size: int) -> Grams:
        return self._part(("grams", size), lambda: Grams.of(self.contexts(), size))

    def short_cuts(self) -> Parents:
        """Return the quickest links to the records that are worth their memory."""
        if len(self.parents.nodes) > _MOST_SHORT_CUTS:
            return self.parents
        return self._part("short cuts", lambda: with_short_cuts(self.parents))

    def shares(self) -> Ints:
        """Return about what share of the contexts each letter makes up; not 0 if it occurs."""

        def sample() -> Ints:
            text, size = self.contexts()[:2]
            counts = np.bincount(text[: size : size // _SAMPLED_LETTERS + 1], minlength=256)
            counts[list(self._present)] += 1
            return counts / max(counts.sum(), 1)

        return self._part("shares", sample)

    def distinct_windows(self, size: int) -> float:
        """Return about how many window starts the sites of all nodes hold."""
        lengths, weights = self._sampled_seams
        inner = float(weights @ np.clip(lengths - size + 1, 0, size))
        return min(self.size, inner + min(size, self.longest) * len(self._lengths))

    def occurrences(self) -> Iterator[Ints]:
        """Yield tables that sum to how often each node occurs. One suffices below 2^62 letters."""
        if self.size <= _MOST_IN_A_COUNT:
            records = range(len(self._lengths))
            yield self._part("counts", lambda: occurrences(self.parents, records, self.size))
            return
        first, total = 0, 0
        for record, length in enumerate([*self._lengths, _MOST_IN_A_COUNT]):
            if total + length > _MOST_IN_A_COUNT:
                yield occurrences(self.parents, range(first, record), total)
                first, total = record, 0
            total += length
