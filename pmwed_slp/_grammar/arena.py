"""The owner of a growing grammar. It is not thread-safe, but a `grammar` taken from it is.

It is sound between any two steps, so an interruption leaves at worst some unused symbols.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.interning import GrammarFull, Interner, fill_slots
from pmwed_slp._grammar.parse import ParseScratch
from pmwed_slp._grammar.strings import adopt
from pmwed_slp._grammar.symbols import EMPTY, SLACK, SYMBOL, Grammar
from pmwed_slp._jit.buffers import BufferFull

MAX_SYMBOLS = 1 << 30
_FIRST_ROOM = 1 << 12
_RESERVE = 8


def empty_grammar(symbols: int, children: int, letters: int) -> Grammar:
    return Grammar(
        np.empty(symbols, SYMBOL), np.empty(children, np.int32), np.empty(letters + SLACK, np.uint8)
    )


class Arena:
    def __init__(self, grammar: Grammar | None = None, used: Ints | None = None) -> None:
        self.grammar = grammar or empty_grammar(_FIRST_ROOM, 2 * _FIRST_ROOM, 16 * _FIRST_ROOM)
        self.used = np.zeros(3, np.int64) if used is None else used
        self.rest()

    def __len__(self) -> int:
        return int(self.used[0])

    @property
    def letter_count(self) -> int:
        """How many letters the leaves hold together."""
        return int(self.used[2])

    def leaf_letters(self) -> Bytes:
        """Return the letters of all distinct leaves, end to end."""
        return self.grammar.letters[: self.letter_count]

    def rest(self) -> None:
        """Free the hash table and the scratch space, which only making strings needs."""
        self._slots: Int32s | None = None
        self._scratch = ParseScratch.of_size(_FIRST_ROOM)

    def make(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Call kernel(interner, scratch, *arguments), again and with more room until it ends."""
        while True:
            try:
                return kernel(self._interner(), self._scratch, *arguments)
            except BufferFull:
                self._scratch = ParseScratch.of_size(4 * len(self._scratch.letters))
            except GrammarFull:
                self._grow(len(self._scratch.letters))

    def adopt(self, source: Grammar, roots: Ints, known: Int32s | None = None) -> Ints:
        """Copy strings from another grammar, and return their roots here."""
        if known is None:
            known = np.zeros(len(source.symbols), np.int32)
        self.make(adopt, source, roots, known)
        ours = np.full(len(roots), EMPTY, np.int64)
        present = roots != EMPTY
        ours[present] = known[roots[present]] - 1
        return ours

    def first_symbols(self, used: Ints) -> "Arena":
        """Return this arena as it was when it had these sizes: a view, only to copy or pickle."""
        return Arena(self.grammar, used.copy())

    def copy(self) -> "Arena":
        return _arena_of(self.used_parts())

    def __reduce__(self) -> tuple[Callable[..., "Arena"], tuple[list[Any]]]:
        return _arena_of, (self.used_parts(),)

    def used_parts(self) -> list[Any]:
        """Return the symbols, children and letters, without their spare room."""
        arrays: list[Any] = list(self.grammar)
        return [array[:count] for array, count in zip(arrays, self.used, strict=True)]

    def _interner(self) -> Interner:
        if self._slots is None:
            slots = np.zeros(1 << (2 * len(self.grammar.symbols) - 1).bit_length(), np.int32)
            fill_slots(self.grammar.symbols, len(self), slots)
            self._slots = slots
        return Interner(self.grammar, self.used, self._slots)

    def _grow(self, largest_symbol: int) -> None:
        if len(self) >= MAX_SYMBOLS:
            raise LimitError(f"an index holds at most {MAX_SYMBOLS:,} symbols; split it in shards")
        if len(self) == len(self.grammar.symbols):
            self._slots, short = None, [0]
        else:
            spare = [len(array) for array in self.grammar] - self.used
            short = [part for part in (1, 2) if spare[part] < largest_symbol + SLACK] or [1, 2]
        for part in short:  # one at a time, so that only one array exists twice
            old, count = self.grammar[part], self.used[part]
            size = max(2 * len(old), _FIRST_ROOM)
            new = lengthened(old, count, size if part else min(size, MAX_SYMBOLS))
            self.grammar = Grammar._make([*self.grammar[:part], new, *self.grammar[part + 1 :]])


def lengthened(old: Any, count: int, size: int, large: int = 1 << 29) -> Any:
    """Return an array of this size that begins with old[:count].

    Copying holds an array twice, which would be the peak of a large build. So one of `large` bytes
    moves to the beginning of a much longer one, whose untouched pages cost nothing.
    """
    room = old.base
    if isinstance(room, np.ndarray) and room.dtype == old.dtype and len(room) >= size:
        if room.ctypes.data == old.ctypes.data:
            return room[:size]
    try:
        new = np.empty(size * (_RESERVE if old.nbytes >= large else 1), old.dtype)[:size]
    except MemoryError:
        new = np.empty(size, old.dtype)
    new[:count] = old[:count]
    return new


def _arena_of(parts: list[Any]) -> Arena:
    used = np.array([len(part) for part in parts], np.int64)
    arena = Arena(empty_grammar(*(used + _FIRST_ROOM)), used)
    arrays: list[Any] = list(arena.grammar)
    for array, part in zip(arrays, parts, strict=True):
        array[: len(part)] = part
    return arena
