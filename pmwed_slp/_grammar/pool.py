"""An index's strings: its records, which stay, and the strings made since, which are dropped
once nothing refers to them.

Symbols up to the last record's never move. Later ones are scratch. Once there are many, those that
a live `Handle` reaches are copied to a new arena, and the handles are renumbered. A `Text` keeps
the arrays that it was taken from, so running kernels are not disturbed.
"""

import threading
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
from pmwed_slp._grammar.text import Text

_LEAST_SCRATCH = 1 << 22  # bytes
_BYTES_EACH = np.array([32, 4, 1])  # of symbols, children and letters


class Handle:
    __slots__ = ("__weakref__", "root")

    def __init__(self, root: int) -> None:
        self.root = root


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
    def __init__(self, arena: Arena, roots: Ints, unchecked: str | None) -> None:
        """`unchecked` names the file that the grammar came from, if its parse is yet unproven."""
        self.arena, self.roots, self.unchecked = arena, roots, unchecked
        self._root_room = roots  # `roots` is its beginning
        self.lock = threading.RLock()
        self.derived: dict[Any, Any] = {}  # whatever depends on the symbols' numbers
        self._handles: weakref.WeakSet[Handle] = weakref.WeakSet()
        self._adopted: weakref.WeakKeyDictionary[Arena, Ints] = weakref.WeakKeyDictionary()
        self._kept = arena.used.copy()
        self._plan_compaction()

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
            known = self._adopted.get(source)
            if known is None or len(known) < len(text.grammar.symbols):
                known = self._adopted[source] = np.zeros(len(text.grammar.symbols), np.int32)
            return self._hold(
                self.arena.adopt(text.grammar, np.array([text.root]), known).tolist()
            )[0]

    def add_record(self, handle: Handle) -> None:
        with self.lock:
            count = len(self.roots)
            if count == len(self._root_room):
                self._root_room = np.append(self.roots, np.zeros(count + 1, np.int64))
            self._root_room[count] = handle.root
            self.roots, self._kept = self._root_room[: count + 1], self.arena.used.copy()

    def frozen_records(self) -> tuple[Frozen, Ints]:
        """Return the records' grammar and roots, to be pickled."""
        with self.lock:
            return Frozen(self.arena, self._kept), self.roots

    def frozen_string(self, handle: Handle) -> tuple[Frozen, Ints]:
        """Return the same for one string, with only the symbols that it reaches."""
        text, arena = self.text(handle), Arena()
        roots = arena.adopt(text.grammar, np.array([text.root]))
        return Frozen(arena, arena.used), roots

    def _hold(self, roots: list[int]) -> list[Handle]:
        handles = [Handle(root) for root in roots]
        self._handles.update(handles)
        if self.arena.used @ _BYTES_EACH > self._compact_at:
            self._compact()
        return handles

    def _compact(self) -> None:
        live, compacted = list(self._handles), self.arena.first_symbols(self._kept)
        known = np.zeros(len(self.arena), np.int32)
        known[: len(compacted)] = np.arange(1, len(compacted) + 1)
        roots = np.array([handle.root for handle in live], np.int64)
        for handle, root in zip(
            live, compacted.adopt(self.arena.grammar, roots, known), strict=True
        ):
            handle.root = int(root)
        self.arena, self.derived = compacted, {}
        self._adopted.clear()
        self._plan_compaction()

    def _plan_compaction(self) -> None:
        # Room for a whole copy of an index as large as this one, which comparing may adopt.
        self._compact_at = 2 * int(self.arena.used @ _BYTES_EACH) + _LEAST_SCRATCH
