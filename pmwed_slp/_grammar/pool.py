"""An index's strings: its records, which stay, and scratch strings, which are dropped once unused.

Symbols up to the last record's keep their numbers. Once there are many later ones, the pool is
compacted: those that a live `Handle` reaches are copied to a new arena, under new numbers. A `Text`
keeps the arrays that it was taken from, so running kernels are not disturbed.

Ctrl-C can stop Python between any two steps. So all that depends on the numbers lies in one
`_Numbering`, which compaction builds on the side and then publishes in a single assignment.
"""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._contents import Letters, Rules
from pmwed_slp._errors import DataError
from pmwed_slp._grammar.arena import Arena, empty_grammar
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.check import has_standard_parse
from pmwed_slp._grammar.rules import import_rules
from pmwed_slp._grammar.symbols import symbol_limit
from pmwed_slp._grammar.text import Text
from pmwed_slp._threads import new_lock

_BYTES_EACH = np.array([32, 4, 1])  # of symbols, children and letters


class Handle:
    """A record's string, whose root never changes."""

    def __init__(self, root: int) -> None:
        self._root = root

    @property
    def root(self) -> int:
        return self._root


class _ScratchHandle(Handle):
    """Its root is looked up in the pool's present numbering, so read it under the pool's lock."""

    def __init__(self, pool: "Pool") -> None:
        self._pool = pool

    @property
    def root(self) -> int:
        return self._pool._numbering.scratch_roots[self]


class _Numbering:
    """An arena, with everything that refers to its symbols by number."""

    def __init__(self, arena: Arena, scratch_roots: dict[Handle, int]) -> None:
        self.arena = arena
        self.scratch_roots = weakref.WeakKeyDictionary(scratch_roots)
        self.adopted: weakref.WeakKeyDictionary[Arena, Ints] = weakref.WeakKeyDictionary()
        self.derived: dict[Any, Any] = {}
        # Room for a whole copy of an index as large as this one, which comparing may adopt.
        self.compact_at = 2 * int(arena.used @ _BYTES_EACH)


class Frozen:
    """The first symbols of an arena, which pickle without its spare room, as an Arena again."""

    def __init__(self, arena: Arena, used: Ints) -> None:
        self._parts = [array[:count] for array, count in zip(arena.grammar, used, strict=True)]

    def __reduce__(self) -> tuple[Callable[..., Arena], tuple[list[Any]]]:
        return _thawed, (self._parts,)


def _thawed(parts: list[Any]) -> Arena:
    used = np.array([len(part) for part in parts], np.int64)
    arena = Arena(empty_grammar(*(used + 1)), used)
    for array, part in zip(arena.grammar, parts, strict=True):
        array[: len(part)] = part
    return arena


class Pool:
    def __init__(
        self, arena: Arena, roots: Ints, unchecked: str | None, least_scratch: int = 1 << 22
    ) -> None:
        """`unchecked` names the file that the grammar came from, if its parse is yet unproven.

        Scratch strings of fewer bytes than `least_scratch` are not worth a compaction.
        """
        self.roots, self.unchecked, self._least_scratch = roots, unchecked, least_scratch
        self.lock = new_lock()
        self._root_buffer = roots  # `roots` is its beginning
        self._numbering = _Numbering(arena, {})
        self._kept = arena.used.copy()  # the arena's sizes after the last record

    @property
    def arena(self) -> Arena:
        return self._numbering.arena

    @property
    def derived(self) -> dict[Any, Any]:
        """A cache for whatever depends on the symbols' numbers. Compaction empties it."""
        return self._numbering.derived

    def check_parse(self) -> None:
        """Raise DataError unless the grammar has the parse that PILLAR operations rely on."""
        with self.lock:
            if self.unchecked is not None:
                if not has_standard_parse(self.arena.grammar, len(self.arena), self.roots):
                    raise DataError(
                        f"{self.unchecked} is damaged: its grammar is not parsed as the format "
                        "prescribes. Restore it from a copy, or extract it and build it again"
                    )
                self.unchecked = None

    def text(self, handle: Handle) -> Text:
        with self.lock:
            return Text(self.arena.grammar, handle.root)

    def make(self, kernel: Callable[..., int], *arguments: Any) -> Handle:
        """Call a kernel of strings.py, with each Handle among the arguments as its root."""
        with self.lock:
            self.check_parse()
            roots = (each.root if isinstance(each, Handle) else each for each in arguments)
            return self._hold([self.arena.make(kernel, *roots)])[0]

    def of_letters(self, letters: Bytes) -> Handle:
        with self.lock:
            self.check_parse()
            builder = StreamBuilder(self.arena)
            builder.feed(Letters(letters, np.array([len(letters)])))
            return self._hold(builder.finish().tolist())[0]

    def of_rules(self, rules: Rules) -> list[Handle]:
        with self.lock:
            self.check_parse()
            return self._hold(import_rules(self.arena, rules).tolist())

    def adopt(self, other: "Pool", handle: Handle) -> Handle:
        """Return another pool's string here. What was copied before is not visited again."""
        if other is self:
            return handle
        other.check_parse()
        with other.lock:
            source, text = other.arena, other.text(handle)
        with self.lock:
            self.check_parse()
            adopted, size = self._numbering.adopted, symbol_limit(text.grammar)
            known = adopted.get(source)
            if known is None or len(known) < size:
                known = adopted[source] = np.zeros(size, np.int32)
            roots = self.arena.adopt(text.grammar, np.array([text.root]), known)
            return self._hold(roots.tolist())[0]

    def add_record(self, handle: Handle, after: int | None = None) -> None:
        """Keep a string for good, as the last of `roots`.

        A caller that counts the records itself gives its count as `after`. Any root that an
        interrupted call has left beyond those is then replaced.
        """
        with self.lock:
            count = len(self.roots) if after is None else after
            if count == len(self._root_buffer):
                self._root_buffer = np.append(self.roots, np.zeros(count + 1, np.int64))
            self._kept = self.arena.used.copy()  # first, so that no root is ever compacted away
            self._root_buffer[count] = handle.root
            self.roots = self._root_buffer[: count + 1]

    def frozen_records(self) -> Frozen:
        """Return the records' grammar, to be pickled."""
        with self.lock:
            return Frozen(self.arena, self._kept)

    def frozen_string(self, handle: Handle) -> tuple[Frozen, Ints]:
        """Return only the symbols that one string reaches, to be pickled, and its root there."""
        text, arena = self.text(handle), Arena()
        roots = arena.adopt(text.grammar, np.array([text.root]))
        return Frozen(arena, arena.used), roots

    def _hold(self, roots: list[int]) -> list[Handle]:
        handles: list[Handle] = [_ScratchHandle(self) for _ in roots]
        self._numbering.scratch_roots.update(zip(handles, roots, strict=True))
        if self.arena.used @ _BYTES_EACH > self._numbering.compact_at + self._least_scratch:
            self._compact()
        return handles

    def _compact(self) -> None:
        live = dict(self._numbering.scratch_roots.items())
        compacted = self.arena.first_symbols(self._kept)
        known = np.zeros(len(self.arena), np.int32)
        known[: len(compacted)] = np.arange(1, len(compacted) + 1)
        roots = compacted.adopt(self.arena.grammar, np.array([*live.values()], np.int64), known)
        self._numbering = _Numbering(compacted, dict(zip(live, roots.tolist(), strict=True)))
