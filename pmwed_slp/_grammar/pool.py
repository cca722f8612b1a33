"""An index's strings: its records, which stay, and scratch strings, which are dropped once unused.

A pool that was loaded has only the pruned grammar, which is enough to read and search its records.
It derives the parse when a string is first made or compared.

Symbols up to the last record's keep their numbers. Once there are many later ones, the pool is
compacted: those that a live `Handle` reaches are copied to a new arena, under new numbers. A `Text`
keeps the arrays that it was taken from, so running kernels are not disturbed.

Ctrl-C can stop Python between any two steps. So all that depends on the numbers lies in one
`Numbering`, which compaction builds on the side and then publishes in a single assignment.
"""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints
from pmwed_slp._contents import Letters, Rules
from pmwed_slp._errors import DataError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.check import has_standard_parse
from pmwed_slp._grammar.pruning import prune
from pmwed_slp._grammar.reparsing import NotAParse, reparse
from pmwed_slp._grammar.rules import import_rules
from pmwed_slp._grammar.symbols import Rooted, symbol_limit
from pmwed_slp._grammar.text import Text
from pmwed_slp._threads import new_lock

_BYTES_EACH = np.array([32, 4, 1])  # of symbols, children and letters


class Handle:
    """A string in a pool. A record's root never changes, so its handle needs no `pool`.

    Of the two `roots`, the pool's numbering says which is valid. Compaction fills in the other.
    """

    __slots__ = ("__weakref__", "_pool", "roots")

    def __init__(self, root: int, pool: "Pool | None" = None) -> None:
        self.roots, self._pool = [root, root], pool

    @property
    def root(self) -> int:
        return self.roots[self._pool.numbering.side if self._pool else 0]


class _StoredRecord(Handle):
    """A record of a loaded pool. Asking for its root has the parse derived."""

    __slots__ = ("number",)
    _pool: "Pool"

    def __init__(self, pool: "Pool", number: int) -> None:
        self._pool, self.number = pool, number

    @property
    def root(self) -> int:
        return int(self._pool.roots[self.number])


class Numbering:
    """An arena, with everything that refers to its symbols by number."""

    def __init__(self, arena: Arena, side: int) -> None:
        self.arena, self.side = arena, side  # the side of each handle's `roots` that is valid
        self.adopted: weakref.WeakKeyDictionary[Arena, Int32s] = weakref.WeakKeyDictionary()
        self.derived: dict[Any, Any] = {}  # a cache for other packages
        # Room for a whole copy of an index as large as this one, which comparing may adopt.
        self.compact_at = 2 * int(arena.used @ _BYTES_EACH)


class Pool:
    def __init__(
        self, arena: Arena, roots: Ints, unchecked: str | None, least_scratch: int = 1 << 22
    ) -> None:
        """`unchecked` names the file that the grammar came from, if its parse is yet unproven.

        Scratch strings of fewer bytes than `least_scratch` are not worth a compaction.
        """
        self.unchecked, self._least_scratch, self.lock = unchecked, least_scratch, new_lock()
        self.stored: Rooted | None = None  # the pruned grammar that it was loaded from
        self._handles: weakref.WeakSet[Handle] = weakref.WeakSet()
        self._numbering: Numbering | None = None  # None until the parse is derived
        self._begin(arena, roots)

    @classmethod
    def loaded(cls, stored: Rooted, file: str) -> "Pool":
        pool = cls(Arena(), stored.roots[:0], file)
        pool.stored, pool._numbering = stored, None
        return pool

    def _begin(self, arena: Arena, roots: Ints) -> None:
        self._roots = self._root_buffer = roots  # the first is the beginning of the second
        self._kept = arena.used.copy()  # the arena's sizes after the last record
        self._numbering = Numbering(arena, side=0)

    def _parsed(self) -> Numbering:
        if self._numbering is None:
            with self.lock:
                if self._numbering is None:
                    roots = self.copy_records(arena := Arena())
                    self._begin(arena, roots)
        assert self._numbering is not None
        return self._numbering

    @property
    def is_parsed(self) -> bool:
        return self._numbering is not None

    @property
    def numbering(self) -> Numbering:
        return self._parsed()

    @property
    def arena(self) -> Arena:
        return self._parsed().arena

    @property
    def roots(self) -> Ints:
        """The records' roots in the parse."""
        self._parsed()
        return self._roots

    def record(self, number: int) -> Handle:
        if self.stored is not None and number < len(self.stored.roots):
            return _StoredRecord(self, number)
        return Handle(int(self.roots[number]))

    def readable(self, count: int) -> Rooted:
        """Return the first `count` records in whichever grammar is at hand."""
        if self.stored is not None and count == len(self.stored.roots):
            return self.stored
        with self.lock:
            return Rooted(self.arena.grammar, self.roots[:count])

    def pruned(self, count: int) -> Rooted:
        """Return the pruned grammar of the first `count` records."""
        records = self.readable(count)
        return records if records is self.stored else prune(*records)

    def copy_records(self, arena: Arena) -> Ints:
        """Add the parse of the records to another arena, and return their roots there."""
        with self.lock:
            if self.is_parsed or self.stored is None:
                return arena.adopt(self.arena.grammar, self.roots)
            try:
                return reparse(arena, self.stored)
            except NotAParse:
                raise self._not_parsed() from None

    def check_parse(self) -> None:
        """Raise DataError unless the grammar has the parse that PILLAR operations rely on."""
        with self.lock:
            if self.unchecked is not None:
                if not has_standard_parse(self.arena.grammar, len(self.arena), self.roots):
                    raise self._not_parsed()
                self.unchecked = None

    def _not_parsed(self) -> DataError:
        return DataError(
            f"{self.unchecked} is damaged: its grammar is not parsed as the format "
            "prescribes. Restore it from a copy, or extract it and build it again"
        )

    def readable_text(self, handle: Handle) -> Text:
        """As `text`, but only for reading the letters, which needs no parse."""
        if self.stored is not None and isinstance(handle, _StoredRecord):
            return Text(self.stored.grammar, int(self.stored.roots[handle.number]))
        return self.text(handle)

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
            adopted, size = self.numbering.adopted, symbol_limit(text.grammar)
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
            roots = self.roots
            count = len(roots) if after is None else after
            if count == len(self._root_buffer):
                self._root_buffer = np.append(roots, np.zeros(count + 1, np.int64))
            self._kept = self.arena.used.copy()  # first, so that no root is ever compacted away
            self._root_buffer[count] = handle.root
            self._roots = self._root_buffer[: count + 1]

    def records_alone(self) -> Arena:
        """Return the records' symbols without the scratch ones, to be pickled."""
        with self.lock:
            return self.arena.first_symbols(self._kept)

    def string_alone(self, handle: Handle) -> tuple[Arena, Ints]:
        """Return only the symbols that one string reaches, to be pickled, and its root there."""
        text, arena = self.text(handle), Arena()
        return arena, arena.adopt(text.grammar, np.array([text.root]))

    def _hold(self, roots: list[int]) -> list[Handle]:
        handles = [Handle(root, self) for root in roots]
        self._handles.update(handles)
        if self.arena.used @ _BYTES_EACH > self.numbering.compact_at + self._least_scratch:
            self._compact()
        return handles

    def _compact(self) -> None:
        live, compacted = list(self._handles), self.arena.first_symbols(self._kept).copy()
        known = np.zeros(len(self.arena), np.int32)
        known[: len(compacted)] = np.arange(1, len(compacted) + 1)
        old_roots = np.array([handle.root for handle in live], np.int64)
        new_roots = compacted.adopt(self.arena.grammar, old_roots, known).tolist()
        numbering = Numbering(compacted, side=1 - self.numbering.side)
        for handle, root in zip(live, new_roots, strict=True):
            handle.roots[numbering.side] = root
        self._numbering = numbering
