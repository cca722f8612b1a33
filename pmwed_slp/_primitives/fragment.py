"""The public handle on a string in an index: the operations of the PILLAR model."""

import operator
from collections.abc import Callable, Iterator
from typing import Any, overload

from pmwed_slp._alphabets import Alphabet, as_text, plain_string
from pmwed_slp._arrays import Ints, letters_of
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._errors import LimitError, PositionError, UsageError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.cursor import BACKWARD, FORWARD
from pmwed_slp._grammar.pool import Handle, Pool
from pmwed_slp._grammar.rules import reverse_complemented, rules_of, translated
from pmwed_slp._grammar.strings import concatenate, cut_out, repeat
from pmwed_slp._grammar.symbols import Grammar
from pmwed_slp._grammar.text import Text
from pmwed_slp._primitives.extension import extension
from pmwed_slp._primitives.fingerprints import Fingerprints
from pmwed_slp._primitives.matching import Span, occurrences, shortest_period

_SHOWN = 40
_LETTERS_PER_STEP = 1 << 16


class Fragment:
    """An immutable string that is held compressed, in the grammar of an index.

    Get one from `index[id]` or `index.fragment(text)`. Its letters are folded as the index's
    alphabet prescribes: DNA is in upper case, with T for U.

    `len`, indexing, slicing, `==`, `+` and `*` work as for a str, without expanding the letters,
    and in time logarithmic in the length. `str(fragment)` and `bytes(fragment)` expand them:

        telomere = index.fragment("TTAGGG") * 10**11
        str(telomere[3:9])        # 'GGGTTA'
        telomere.period()         # 6

    The other operand of an operator or method may be a Fragment of any index, a str, bytes, or a
    Seq or SeqRecord of Biopython. A Fragment also serves as a pattern, and as a record for `add`.
    """

    __slots__ = ("_alphabet", "_end", "_handle", "_pool", "_start")
    __array_ufunc__ = None  # otherwise `np.int64(2) * fragment` would expand the letters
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

    def _in_one_grammar(self, other: "Fragment | str | bytes") -> tuple[Grammar, Span, Span]:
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
        alone = self._pool.string_alone(handle_of(self))
        return _unpickled, (self._alphabet, *alone, self._pool.unchecked)

    def __copy__(self) -> "Fragment":
        return self

    def __len__(self) -> int:
        return self._end - self._start

    def __bytes__(self) -> bytes:
        return self._pool.readable_text(self._handle).letters(self._start, self._end).tobytes()

    def __str__(self) -> str:
        return as_text(bytes(self))

    def __repr__(self) -> str:
        more = "..." if len(self) > _SHOWN else ""
        return f"<Fragment of {len(self):,} letters: {str(self[:_SHOWN])!r}{more}>"

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _LETTERS_PER_STEP):
            chunk = bytes(self[start : start + _LETTERS_PER_STEP])
            yield from chunk.decode("ascii", "surrogateescape")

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
        if not isinstance(other := plain_string(other), Fragment | str | bytes):
            return NotImplemented
        if isinstance(other, Fragment):
            return len(other) == len(self) == self.lcp(other)
        letters = folded(other, self._alphabet)
        return len(letters) == len(self) and letters == bytes(self)

    def __hash__(self) -> int:
        return self.fingerprint()

    def __add__(self, other: "Fragment | str | bytes") -> "Fragment":
        if not isinstance(other := plain_string(other), Fragment | str | bytes):
            return NotImplemented
        other = held_by(self._alphabet, self._pool, other)
        _check_length(len(self) + len(other))
        joined = self._pool.make(concatenate, handle_of(self), handle_of(other))
        return fragment_at(self._alphabet, self._pool, joined)

    def __radd__(self, other: str | bytes) -> "Fragment":
        if not isinstance(other := plain_string(other), str | bytes):
            return NotImplemented
        return held_by(self._alphabet, self._pool, other) + self

    def __mul__(self, copies: int) -> "Fragment":
        copies = max(operator.index(copies), 0) * bool(self)
        _check_length(len(self) * copies)
        repeated = self._pool.make(repeat, handle_of(self), copies)
        return fragment_at(self._alphabet, self._pool, repeated)

    __rmul__ = __mul__

    def reverse_complement(self) -> "Fragment":
        """Return the other strand of DNA, read from its 5' end.

        IUPAC codes are complemented (R and Y, K and M, B and V, D and H), and all other letters
        stay as they are. The time depends on the compressed size, not on the length.
        """
        if not self._alphabet.is_nucleic:
            raise UsageError(
                f"only DNA has a reverse complement, and this Fragment is {self._alphabet}; "
                "if it is DNA, make its index with alphabet='dna'"
            )
        [other_strand] = self._pool.of_rules(reverse_complemented(rules_of(text_of(self))))
        return fragment_at(self._alphabet, self._pool, other_strand)

    def fingerprint(self) -> int:
        """Return a Karp-Rabin hash of the letters, modulo 2^61 - 1.

        Equal strings have equal fingerprints, whichever index holds them. Each process draws its
        own base, so do not store fingerprints or compare them between processes.
        """
        with self._pool.lock:
            known = self._pool.numbering.derived.setdefault(Fingerprints, Fingerprints())
            return known.of(self._pool.arena.grammar, self._handle.root, self._start, self._end)

    def lcp(self, other: "Fragment | str | bytes") -> int:
        """Return the length of the longest common prefix of this and `other`."""
        grammar, ours, theirs = self._in_one_grammar(other)
        limit = min(len(self), theirs[2] - theirs[1])
        return extension(grammar, ours[:2], theirs[:2], limit, FORWARD)

    def lcs(self, other: "Fragment | str | bytes") -> int:
        """Return the length of the longest common suffix of this and `other`."""
        grammar, ours, theirs = self._in_one_grammar(other)
        limit = min(len(self), theirs[2] - theirs[1])
        return extension(grammar, ours[::2], theirs[::2], limit, BACKWARD)

    def period(self) -> int | None:
        """Return the length of the shortest period, or None if that exceeds half the length.

        ACGACGAC has the period 3, and ACGAC has None.
        """
        grammar, ours, _ = self._in_one_grammar(self)
        return shortest_period(grammar, ours) or None

    def ipm(self, text: "Fragment | str | bytes") -> range:
        """Return the 0-based starts of all exact occurrences of this in `text`, as a range.

        This is internal pattern matching. `text` may be at most twice as long as this, which
        makes the starts evenly spaced: ACA in ACACAG gives 0 and 2. For longer texts, use
        `Index.search`.
        """
        grammar, ours, theirs = self._in_one_grammar(text)
        if not self:
            raise UsageError("ipm needs a pattern of at least one letter")
        if theirs[2] - theirs[1] > 2 * len(self):
            raise UsageError(
                f"ipm takes a text of at most twice the pattern's {len(self):,} letters, not "
                f"{theirs[2] - theirs[1]:,}; slice the text, or use index.search"
            )
        first, step, last = occurrences(grammar, ours, theirs)
        if first > last:
            return range(0)
        return range(first - theirs[1], last - theirs[1] + 1, step or 1)


def fragment_at(alphabet: Alphabet, pool: Pool, handle: Handle) -> Fragment:
    new = Fragment.__new__(Fragment)
    new._alphabet, new._pool, new._handle = alphabet, pool, handle
    new._start, new._end = 0, len(pool.readable_text(handle))
    return new


def held_by(alphabet: Alphabet, pool: Pool | None, text: Fragment | str | bytes) -> Fragment:
    """Return the text folded for this alphabet, in this pool. Without one, a Fragment stays put."""
    if not isinstance(text, Fragment):
        assert pool is not None
        return fragment_at(alphabet, pool, pool.of_letters(letters_of(folded(text, alphabet))))
    pool = pool or text._pool
    if text._alphabet.folding.translate(alphabet.folding) == text._alphabet.folding:
        return text._moved(alphabet, pool)
    [refolded] = pool.of_rules(translated(rules_of(text_of(text)), alphabet.folding))
    return fragment_at(alphabet, pool, refolded)


def handle_of(fragment: Fragment) -> Handle:
    """Return a root that spells just this fragment."""
    if len(fragment) == len(fragment._pool.readable_text(fragment._handle)):
        return fragment._handle
    return fragment._pool.make(cut_out, fragment._handle, fragment._start, fragment._end)


def text_of(fragment: Fragment) -> Text:
    return fragment._pool.text(handle_of(fragment))


def _unpickled(alphabet: Alphabet, arena: Arena, roots: Ints, unchecked: str | None) -> Fragment:
    return fragment_at(alphabet, Pool(arena, roots, unchecked), Handle(int(roots[0])))


def folded(text: str | bytes, alphabet: Alphabet) -> bytes:
    if not isinstance(text := plain_string(text), str | bytes | bytearray | memoryview):
        raise UsageError(f"expected a str, bytes or a Fragment, not {type(text).__name__}")
    return alphabet.fold(text)


def _check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise LimitError(f"that makes {length:,} letters, and a string has at most 10^18")
