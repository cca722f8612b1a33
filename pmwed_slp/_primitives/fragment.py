"""The public handle on a string in an index: the operations of the PILLAR model."""

import operator
from collections.abc import Callable, Iterator
from typing import Any, overload

import numpy as np

from pmwed_slp._alphabets import Alphabet, as_text
from pmwed_slp._arrays import Ints, letters_of
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._errors import LimitError, PositionError, UsageError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.cursor import BACKWARD, FORWARD
from pmwed_slp._grammar.pool import Handle, Pool
from pmwed_slp._grammar.rules import export_rules, translated
from pmwed_slp._grammar.strings import concatenate, cut_out, repeat
from pmwed_slp._grammar.symbols import Grammar
from pmwed_slp._grammar.text import Text
from pmwed_slp._primitives.extension import extension
from pmwed_slp._primitives.fingerprints import Fingerprints
from pmwed_slp._primitives.matching import Span, occurrences, shortest_period

_SHOWN = 40
_LETTERS_PER_STEP = 1 << 16


class Fragment:
    """An immutable string of folded letters, of which none are copied.

    Get one from `index[id]` or `index.fragment(text)`. Wherever another Fragment is asked for, it
    may belong to another index, or be a str or bytes.
    """

    __slots__ = ("_alphabet", "_end", "_handle", "_pool", "_start")
    __array_ufunc__ = None  # or a NumPy integer times this would expand it
    _alphabet: Alphabet
    _pool: Pool
    _handle: Handle
    _start: int
    _end: int

    def __init__(self) -> None:
        raise UsageError("get a Fragment from index[id] or index.fragment(text)")

    def _moved(self, alphabet: Alphabet, pool: Pool) -> "Fragment":
        new = fragment_at(alphabet, pool, pool.adopt(self._pool, self._handle))
        new._start, new._end = self._start, self._end
        return new

    def _beside(self, other: "Fragment | str | bytes") -> tuple[Grammar, Span, Span]:
        """Return both fragments in one grammar."""
        if not isinstance(other, Fragment):
            other = held_by(self._alphabet, self._pool, other)
        elif other._pool is not self._pool:
            other = other._moved(self._alphabet, self._pool)
        with self._pool.lock:
            self._pool.check_parse()
            ours = self._handle.root, self._start, self._end
            return self._pool.arena.grammar, ours, (other._handle.root, other._start, other._end)

    def __reduce__(self) -> tuple[Callable[..., "Fragment"], tuple[Any, ...]]:
        """Pickle the symbols that spell this string, and not its whole index."""
        frozen = self._pool.frozen_string(handle_of(self))
        return _unpickled, (self._alphabet, *frozen, self._pool.unchecked)

    def __copy__(self) -> "Fragment":
        return self

    def __len__(self) -> int:
        return self._end - self._start

    def __bytes__(self) -> bytes:
        return self._pool.text(self._handle).letters(self._start, self._end).tobytes()

    def __str__(self) -> str:
        return as_text(bytes(self))

    def __repr__(self) -> str:
        more = "..." if len(self) > _SHOWN else ""
        return f"<Fragment of {len(self):,} letters: {str(self[:_SHOWN])!r}{more}>"

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _LETTERS_PER_STEP):
            yield from bytes(self[start : start + _LETTERS_PER_STEP]).decode(
                "ascii", "surrogateescape"
            )

    @overload
    def __getitem__(self, key: int) -> str: ...
    @overload
    def __getitem__(self, key: slice) -> "Fragment": ...
    def __getitem__(self, key: int | slice) -> "str | Fragment":
        if not isinstance(key, slice):
            if not -len(self) <= (position := operator.index(key)) < len(self):
                raise PositionError(f"position {position:,} is outside of {len(self):,} letters")
            return str(self[position % len(self) :][:1])
        if key.step not in (None, 1):
            raise UsageError("a Fragment's slices have no step; slice str(fragment) instead")
        start, end, _ = key.indices(len(self))
        part = self._moved(self._alphabet, self._pool)
        part._start, part._end = self._start + start, self._start + max(start, end)
        return part

    def __contains__(self, other: object) -> bool:
        raise UsageError("`in` does not look inside a Fragment; use index.search or ipm")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fragment | str | bytes):
            return NotImplemented
        other = other if isinstance(other, Fragment) else folded(other, self._alphabet)
        return len(other) == len(self) == self.lcp(other)

    def __hash__(self) -> int:
        return self.fingerprint()

    def __add__(self, other: "Fragment | str | bytes") -> "Fragment":
        if not isinstance(other, Fragment | str | bytes):
            return NotImplemented
        other = held_by(self._alphabet, self._pool, other)
        _check_length(len(self) + len(other))
        joined = self._pool.make(concatenate, handle_of(self), handle_of(other))
        return fragment_at(self._alphabet, self._pool, joined)

    def __radd__(self, other: str | bytes) -> "Fragment":
        if not isinstance(other, str | bytes):
            return NotImplemented
        return held_by(self._alphabet, self._pool, other) + self

    def __mul__(self, copies: int) -> "Fragment":
        copies = max(operator.index(copies), 0) * bool(self)
        _check_length(len(self) * copies)
        return fragment_at(
            self._alphabet, self._pool, self._pool.make(repeat, handle_of(self), copies)
        )

    __rmul__ = __mul__

    def fingerprint(self) -> int:
        """Return a Karp-Rabin fingerprint. It holds within this process only."""
        with self._pool.lock:
            known = self._pool.derived.setdefault(Fingerprints, Fingerprints())
            return known.of(self._pool.arena.grammar, self._handle.root, self._start, self._end)

    def lcp(self, other: "Fragment | str | bytes") -> int:
        """Return the length of the longest common prefix."""
        grammar, ours, theirs = self._beside(other)
        limit = min(len(self), theirs[2] - theirs[1])
        return extension(grammar, ours[:2], theirs[:2], limit, FORWARD)

    def lcs(self, other: "Fragment | str | bytes") -> int:
        """Return the length of the longest common suffix."""
        grammar, ours, theirs = self._beside(other)
        limit = min(len(self), theirs[2] - theirs[1])
        return extension(grammar, ours[::2], theirs[::2], limit, BACKWARD)

    def period(self) -> int | None:
        """Return the shortest period if it is at most half the length."""
        grammar, ours, _ = self._beside(self)
        return shortest_period(grammar, ours) or None

    def ipm(self, text: "Fragment | str | bytes") -> range:
        """Return where this occurs in a text that is at most twice as long."""
        grammar, ours, theirs = self._beside(text)
        if not self:
            raise UsageError("ipm needs a pattern of at least one letter")
        if theirs[2] - theirs[1] > 2 * len(self):
            raise UsageError(
                f"ipm takes a text of at most twice the pattern's {len(self):,} letters, not "
                f"{theirs[2] - theirs[1]:,}; slice the text, or use index.search"
            )
        first, step, last = occurrences(grammar, ours, theirs)
        return (
            range(first - theirs[1], last - theirs[1] + 1, step or 1) if first <= last else range(0)
        )


def fragment_at(alphabet: Alphabet, pool: Pool, handle: Handle) -> Fragment:
    new = Fragment.__new__(Fragment)
    new._alphabet, new._pool, new._handle = alphabet, pool, handle
    new._start, new._end = 0, len(pool.text(handle))
    return new


def held_by(alphabet: Alphabet, pool: Pool | None, text: Fragment | str | bytes) -> Fragment:
    """Return the text folded for this alphabet, in this pool. Without one, a Fragment stays put."""
    if not isinstance(text, Fragment):
        assert pool is not None
        return fragment_at(alphabet, pool, pool.of_letters(letters_of(folded(text, alphabet))))
    pool = pool or text._pool
    if text._alphabet.folding.translate(alphabet.folding) == text._alphabet.folding:
        return text._moved(alphabet, pool)
    whole = text_of(text)
    rules = export_rules(whole.grammar, np.array([whole.root]))
    return fragment_at(alphabet, pool, pool.of_rules(translated(rules, alphabet.folding))[0])


def handle_of(fragment: Fragment) -> Handle:
    """Return a root that spells just this fragment."""
    if len(fragment) == len(fragment._pool.text(fragment._handle)):
        return fragment._handle
    return fragment._pool.make(cut_out, fragment._handle, fragment._start, fragment._end)


def text_of(fragment: Fragment) -> Text:
    return fragment._pool.text(handle_of(fragment))


def _unpickled(alphabet: Alphabet, arena: Arena, roots: Ints, unchecked: str | None) -> Fragment:
    return fragment_at(alphabet, Pool(arena, roots, unchecked), Handle(int(roots[0])))


def folded(text: str | bytes, alphabet: Alphabet) -> bytes:
    if not isinstance(text, str | bytes | bytearray | memoryview):
        raise UsageError(f"expected a str, bytes or a Fragment, not {type(text).__name__}")
    return alphabet.fold(text)


def _check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise LimitError(f"that makes {length:,} letters, and a string has at most 10^18")
