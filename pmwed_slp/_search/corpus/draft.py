"""The *draft* of the contexts, to which a walk adds one at a time. `contexts` has the terms.

Its text has a byte a letter, and equal contexts and lenders are found in it by hashing. The middle
of a long leaf is never compared, so the draft omits it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, row_type, widened
from pmwed_slp._grammar.symbols import SLACK, Grammar, copy_leaf, symbol_length
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import common_prefix, common_suffix, copy, hash_letters, prefetch
from pmwed_slp._search.corpus.bit_rows import BitRows, check_numbered, set_field

NO_CONTEXT = -1
NODE, OFFSET = 0, 1  # the fields of a place
LONGEST_BODY = 1024  # the candidates of a context may be joined, with all that lies between them
LONGEST_DRAFTED = 4  # widths of a leaf
_LEAST_LOAN = 4  # windows
_CHUNK = 1 << 18  # letters
_LETTERS, _BODIES_END, _CONTEXTS, _PLACES, _OMISSIONS = range(5)

# A context's windows are `front` of one lender's first, its body, and `back` of another's last.
_CONTEXT = np.dtype(
    [("start", np.int64), ("front_lender", np.int32), ("back_lender", np.int32)]
    + [(name, np.int16) for name in ("front", "body", "back", "size")]
)
# The draft lacks `size` letters of a leaf before its letter `at`, and so before context `context`.
_OMISSION = row_type("at context leaf start size")


class Finished(NamedTuple):
    size: int  # of the text, with what is omitted
    letters: Bytes
    omissions: Rows  # _OMISSION
    contexts: Rows  # _CONTEXT
    places: BitRows
    contexts_of_places: Int32s


class Draft(NamedTuple):
    """An entry of a hash table is 0, or 1 + a context, with some bits of its hash above that."""

    width: int
    used: Ints
    letters: Bytes
    omissions: Rows
    contexts: Rows
    places: BitRows
    contexts_of_places: Int32s
    context_mask: int  # of an entry
    slots: Int32s  # open addressing, by all of a context's letters
    lenders: Int32s  # by the first and by the last window of a body; collisions overwrite

    @classmethod
    def empty(
        cls, width: int, boundaries: int, bodies: int, letters: int, last_place: tuple[int, int]
    ) -> "Draft":
        """Make room for the worst case, as untouched memory is free.

        The leaves have so many `bodies` and `letters`. No node or offset exceeds `last_place`.
        """
        most, slots = boundaries + bodies, 2 << (boundaries + boundaries // 8).bit_length()
        check_numbered(most)
        return cls(
            width,
            np.zeros(5, np.int64),
            np.empty(letters + 2 * width * boundaries + SLACK, np.uint8),
            np.empty(bodies, _OMISSION),
            np.empty(most, _CONTEXT),
            BitRows.zeros(most, *last_place),
            np.empty(most, np.int32),
            (1 << most.bit_length()) - 1,
            np.zeros(slots // 2, np.int32),
            np.zeros(max(slots // 4, min(2 * slots, 1 << 18)), np.int32),
        )

    def finished(self) -> Finished:
        size, _, context_count, place_count, omission_count = self.used.tolist()
        omissions, contexts = self.omissions[:omission_count], self.contexts[:context_count]
        omitted, keys = _restore_starts(contexts, omissions), self.contexts_of_places[:place_count]
        return Finished(size + omitted, self.letters[:size], omissions, contexts, self.places, keys)


def spelled(grammar: Grammar, letters: Bytes, omissions: Rows, size: int) -> Iterator[Bytes]:
    """Yield the text of a draft in chunks, each of which overwrites the one before it."""
    chunk, state = np.empty(min(size, _CHUNK) + SLACK, np.uint8), np.zeros(3, np.int64)
    for start in range(0, size, _CHUNK):
        count = min(size - start, _CHUNK)
        _spell(grammar, letters, omissions, state, chunk, count)
        yield chunk[:count]


@kernel
def _spell(
    grammar: Grammar, letters: Bytes, omissions: Rows, state: Ints, chunk: Bytes, count: int
) -> None:
    """`state` has the next letter of the draft, the next omission, and how much of that is done."""
    at, number, done, filled = state[0], state[1], state[2], 0
    while filled < count:
        stop = omissions[number].at if number < len(omissions) else len(letters)
        if at < stop:
            size = min(stop - at, count - filled)
            copy(chunk, filled, letters, at, size)
            at += size
        else:
            omission = omissions[number]
            size = min(omission.size - done, count - filled)
            copy_leaf(grammar, omission.leaf, omission.start + done, size, chunk, filled)
            done += size
            if done == omission.size:
                number, done = number + 1, 0
        filled += size
    state[0], state[1], state[2] = at, number, done


@kernel
def _restore_starts(contexts: Rows, omissions: Rows) -> int:
    """Move the contexts' starts from the draft to the text. Return how many letters are omitted."""
    omitted = 0
    for number, omission in enumerate(omissions):
        omitted += omission.size
        stop = omissions[number + 1].context if number + 1 < len(omissions) else len(contexts)
        for context in range(omission.context, stop):
            contexts[context].start += omitted
    return omitted


@inline_step
def add_leaf(grammar: Grammar, draft: Draft, leaf: int, scratch: Bytes) -> None:
    """Add the windows within a leaf, if it has any."""
    used, margin, length = draft.used, draft.width - 1, symbol_length(grammar, leaf)
    if length <= margin:
        return
    copy_leaf(grammar, leaf, 0, margin, scratch, 0)
    at, windows = _next_start(draft, scratch, 0, margin), length - margin
    for offset in range(0, windows, LONGEST_BODY):
        context = _new_context(draft, at + offset, min(windows - offset, LONGEST_BODY))
        add_place(draft, context, leaf, offset)
    omitted = length - 2 * margin if length > LONGEST_DRAFTED * draft.width else 0
    if omitted:
        omission = draft.omissions[used[_OMISSIONS]]
        omission.at, omission.context = at + margin, used[_CONTEXTS]
        omission.leaf, omission.start, omission.size = leaf, margin, omitted
        used[_OMISSIONS] += 1
    copy(draft.letters, at, scratch, 0, margin)
    copy_leaf(grammar, leaf, margin + omitted, windows - omitted, draft.letters, at + margin)
    used[_LETTERS], used[_BODIES_END] = at + length - omitted, at + windows - omitted


@inline_step
def add_place(draft: Draft, context: int, node: int, first_window: int) -> None:
    place = draft.used[_PLACES]
    set_field(draft.places, place, NODE, node)
    set_field(draft.places, place, OFFSET, first_window + draft.contexts[context].front)
    draft.contexts_of_places[place], draft.used[_PLACES] = context, place + 1


@inline_step
def hashes_of(draft: Draft, letters: Bytes, windows: int) -> tuple[int, int, int]:
    """Hash a context's letters, first window and last window, and ask for their entries."""
    whole = hash_letters(letters, 0, len(letters))
    prefetch(draft.slots, whole & len(draft.slots) - 1)
    if windows == len(letters):  # those that are cut short are neither lent nor borrowed
        return whole, 0, 0
    first, last = _window_hash(draft, letters, 0, 0), _window_hash(draft, letters, windows - 1, 1)
    return whole, first, last


@inline_step
def _window_hash(draft: Draft, letters: Bytes, window: int, is_last: int) -> int:
    hashed = hash_letters(letters, window, window + draft.width) ^ is_last
    prefetch(draft.lenders, hashed & len(draft.lenders) - 1)
    return hashed


@inline_step
def _entry(draft: Draft, hashed: int, context: int) -> int:
    return hashed >> 33 & 0x7FFFFFFF & ~draft.context_mask | context + 1


@inline_step
def _context_in(draft: Draft, table: Int32s, slot: int, hashed: int) -> int:
    """The context of a slot if it may have this hash, or else NO_CONTEXT."""
    entry = widened(table[np.uint64(slot & len(table) - 1)])
    context = (entry & draft.context_mask) - 1
    return context if entry == _entry(draft, hashed, context) else NO_CONTEXT


@inline_step
def prefetch_likely(draft: Draft, hashes: tuple[int, int, int], with_letters: bool) -> None:
    """Ask for the row, or later the letters, of the equal context or else of the lenders."""
    whole, first, last = hashes
    one = other = _context_in(draft, draft.slots, whole, whole)
    if one == NO_CONTEXT:
        one = _context_in(draft, draft.lenders, first, first)
        other = _context_in(draft, draft.lenders, last, last)
    for context in (one, other):
        prefetch(draft.contexts, context)
        if with_letters and context != NO_CONTEXT:
            row = draft.contexts[context]
            prefetch(draft.letters, row.start)
            prefetch(draft.letters, row.start + row.body + draft.width - 2)
            prefetch(draft.contexts, widened(row.front_lender))
            prefetch(draft.contexts, widened(row.back_lender))


@inline_step
def intern(draft: Draft, letters: Bytes, windows: int, hashes: tuple[int, int, int]) -> int:
    """Return the context of these letters, which is added if it is new."""
    slots, whole = draft.slots, hashes[0]
    slot = whole & len(slots) - 1
    while slots[slot]:
        context = _context_in(draft, slots, slot, whole)
        if context != NO_CONTEXT and _is_equal(draft, context, letters, windows):
            return context
        slot = slot + 1 & len(slots) - 1
    context = _add_context(draft, letters, windows, hashes)
    slots[slot] = _entry(draft, whole, context)
    return context


@inline_step
def _is_equal(draft: Draft, context: int, letters: Bytes, windows: int) -> bool:
    row, margin = draft.contexts[context], len(letters) - windows
    front, body, back = widened(row.front), widened(row.body), widened(row.back)
    if row.size != len(letters) or front + body + back != windows:
        return False
    if body and not _agrees(draft, row.start, letters, front, body + margin):
        return False
    if front:
        lender = draft.contexts[row.front_lender]
        if not _agrees(draft, lender.start, letters, 0, front + margin):
            return False
    if back:
        lender = draft.contexts[row.back_lender]
        start = lender.start + lender.body - back
        return _agrees(draft, start, letters, front + body, back + margin)
    return True


@inline_step
def _agrees(draft: Draft, start: int, letters: Bytes, first: int, size: int) -> bool:
    return common_prefix(draft.letters, start, letters, first, size) == size


@inline_step
def _add_context(draft: Draft, letters: Bytes, windows: int, hashes: tuple[int, int, int]) -> int:
    used, lenders, margin = draft.used, draft.lenders, len(letters) - windows
    _, first, last = hashes
    front, front_lender, back, back_lender = 0, NO_CONTEXT, 0, NO_CONTEXT
    if margin:
        front_lender = _context_in(draft, lenders, first, first)
        back_lender = _context_in(draft, lenders, last, last)
        front = _shared_front(draft, front_lender, letters, windows)
        back = _shared_back(draft, back_lender, letters, windows - front)
        # Borrowing a part would lose the overlap with the context before, which saves more.
        if front + back < windows and _next_start(draft, letters, 0, margin) < used[_LETTERS]:
            front = 0
    body = windows - front - back
    at = _next_start(draft, letters, front, body + margin) if body else used[_BODIES_END]
    context = _new_context(draft, at, body)
    row = draft.contexts[context]
    row.front, row.front_lender = front, front_lender if front else NO_CONTEXT
    row.back, row.back_lender = back, back_lender if back else NO_CONTEXT
    row.size = len(letters)
    if body:
        copy(draft.letters, at, letters, front, body + margin)
        used[_LETTERS], used[_BODIES_END] = max(used[_LETTERS], at + body + margin), at + body
    if body and margin:
        first = _window_hash(draft, letters, front, 0) if front else first
        last = _window_hash(draft, letters, front + body - 1, 1) if back else last
        lenders[first & len(lenders) - 1] = _entry(draft, first, context)
        lenders[last & len(lenders) - 1] = _entry(draft, last, context)
    return context


@inline_step
def _shared_front(draft: Draft, lender: int, letters: Bytes, most: int) -> int:
    """Count the first windows, up to `most`, with which a lender's body begins, if not too few."""
    if lender == NO_CONTEXT:
        return 0
    row, margin = draft.contexts[lender], draft.width - 1
    limit = min(widened(row.body), most) + margin
    shared = common_prefix(draft.letters, row.start, letters, 0, limit) - margin
    return shared if shared >= min(_LEAST_LOAN, most) else 0


@inline_step
def _shared_back(draft: Draft, lender: int, letters: Bytes, most: int) -> int:
    """The same for the last windows."""
    if lender == NO_CONTEXT:
        return 0
    row, margin = draft.contexts[lender], draft.width - 1
    end, limit = row.start + row.body + margin, min(widened(row.body), most) + margin
    shared = common_suffix(draft.letters, end, letters, len(letters), limit) - margin
    return shared if shared >= min(_LEAST_LOAN, most) else 0


@inline_step
def _next_start(draft: Draft, letters: Bytes, first: int, size: int) -> int:
    """Where some of the letters can go: right after the last body, if the draft agrees there."""
    after_bodies, end = draft.used[_BODIES_END], draft.used[_LETTERS]
    overlaps = _agrees(draft, after_bodies, letters, first, min(size, end - after_bodies))
    return after_bodies if overlaps else end


@inline_step
def _new_context(draft: Draft, start: int, body: int) -> int:
    context = draft.used[_CONTEXTS]
    row, draft.used[_CONTEXTS] = draft.contexts[context], context + 1
    row.start, row.front, row.body, row.back, row.size = start, 0, body, 0, 0
    row.front_lender = row.back_lender = NO_CONTEXT
    return context
