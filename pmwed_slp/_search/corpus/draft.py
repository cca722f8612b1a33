"""The walk that finds the contexts, depth first through the records. `contexts` has the terms.

It writes a *draft* of their text at a byte a letter, in which equal contexts and lenders are found
by hashing. The middle of a long leaf is never compared, so the draft omits it.

Similar records have the same few symbols meet again and again, under different rules. So the
context at a boundary is remembered, by the two lowest symbols that hold the letters around it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, row_type, widened
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import (
    EMPTY,
    PATH_SIZE,
    SLACK,
    Grammar,
    child_count,
    child_of,
    copy_leaf,
    is_leaf,
    is_run,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import (
    common_prefix,
    common_suffix,
    copy,
    hash_letters,
    local_array,
    prefetch,
)
from pmwed_slp._search.corpus.bit_rows import BitRows, set_field
from pmwed_slp._search.corpus.parents import Parents

NO_CONTEXT = -1
NODE, OFFSET = 0, 1  # the fields of a place
_LONGEST_BODY = 1024  # the candidates of a context may be joined, with all that lies between them
_LONGEST_DRAFTED = 4  # widths of a leaf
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
# A symbol's head and tail are the lowest symbols that hold its first and last width - 1 letters.
# A tail also has the head that it last met, or EMPTY, and the context between them.
_ENDS = np.dtype([(name, np.int32) for name in ("head", "tail", "met", "context")])


class Draft(NamedTuple):
    size: int  # of the text, with what is omitted
    letters: Bytes
    omissions: Rows  # _OMISSION
    contexts: Rows  # _CONTEXT
    places: BitRows
    contexts_of_places: Int32s

    @classmethod
    def of(cls, grammar: Grammar, parents: Parents, width: int) -> "Draft":
        ends = np.empty(parents.first_record, _ENDS)
        boundaries, bodies, letters, longest = _find_ends(grammar, parents, width, ends)
        most, nodes = boundaries + bodies, parents.first_record + len(parents.roots)
        draft = cls(  # with room for the worst case, as untouched memory is free
            0,
            np.empty(letters + 2 * width * boundaries + SLACK, np.uint8),
            np.empty(bodies, _OMISSION),
            np.empty(most, _CONTEXT),
            BitRows.zeros(most, nodes, longest),
            np.empty(most, np.int32),
        )
        used, slots = np.zeros(5, np.int64), 1 << (boundaries + boundaries // 8).bit_length()
        tables = np.zeros(slots, np.int32), np.zeros(slots // 2 + 1, np.int32)
        around = np.empty(2 * width + SLACK, np.uint8)
        work = _Work(draft, width, used, *tables, around, ends)
        _walk(grammar, parents, work, np.zeros(parents.first_record, np.uint8))
        size, _, context_count, place_count, omission_count = used.tolist()
        omissions, contexts = draft.omissions[:omission_count], draft.contexts[:context_count]
        omitted = _restore_starts(contexts, omissions)
        keys = draft.contexts_of_places[:place_count]
        return cls(size + omitted, draft.letters[:size], omissions, contexts, draft.places, keys)


class _Work(NamedTuple):
    draft: Draft
    width: int
    used: Ints
    slots: Int32s  # open addressing, by a context's letters; holds context + 1
    lenders: Int32s  # the same by the first and last window of a body; collisions overwrite
    letters: Bytes  # those around one boundary
    ends: Rows  # _ENDS, by symbol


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


@kernel
def _find_ends(
    grammar: Grammar, parents: Parents, width: int, ends: Rows
) -> tuple[int, int, int, int]:
    """Return bounds on the boundaries, the leaves' bodies and drafted letters, and any length."""
    boundaries, bodies, letters, longest = len(parents.roots), 0, 0, 0
    for symbol in range(len(ends)):
        length, own = symbol_length(grammar, symbol), ends[symbol]
        own.head, own.tail, own.met = symbol, symbol, EMPTY
        if parents.first[symbol] == parents.first[symbol + 1]:
            continue
        longest = max(longest, length)
        if is_leaf(grammar, symbol):
            bodies += length // _LONGEST_BODY + 1
            letters += min(length, _LONGEST_DRAFTED * width)
            continue
        children = child_count(grammar, symbol)
        first, last = child_of(grammar, symbol, 0), child_of(grammar, symbol, children - 1)
        own.head = ends[first].head if symbol_length(grammar, first) >= width - 1 else symbol
        own.tail = ends[last].tail if symbol_length(grammar, last) >= width - 1 else symbol
        boundaries += max(children - 1, 1)
    return boundaries, bodies, letters, longest


@kernel
def _walk(grammar: Grammar, parents: Parents, work: _Work, seen: Bytes) -> None:
    path, visited = local_array(PATH_SIZE, np.int64), local_array(PATH_SIZE, np.int64)
    passed = local_array(PATH_SIZE, np.int64)
    for record in range(len(parents.roots)):
        root = parents.roots[record]
        if root == EMPTY:
            continue
        path[0], visited[0], passed[0], depth = root, 0, 0, -widened(seen[root])
        while depth >= 0:
            symbol = path[depth]
            if visited[depth] == child_count(grammar, symbol):
                if is_leaf(grammar, symbol):
                    _add_leaf(grammar, work, symbol)
                seen[symbol], depth = 1, depth - 1
                continue
            child = child_of(grammar, symbol, visited[depth])
            if not seen[child]:
                depth += 1
                path[depth], visited[depth], passed[depth] = child, 0, 0
                continue
            visited[depth] += 1
            passed[depth] += symbol_length(grammar, child)
            if passed[depth] < symbol_length(grammar, symbol):
                _add_boundary(grammar, work, symbol, child, visited[depth], passed[depth])
        _add_record_end(grammar, work, parents.first_record + record, root)


@inline_step
def _add_leaf(grammar: Grammar, work: _Work, leaf: int) -> None:
    draft, used, margin = work.draft, work.used, work.width - 1
    length = symbol_length(grammar, leaf)
    if length <= margin:
        return
    copy_leaf(grammar, leaf, 0, margin, work.letters, 0)
    at, windows = _next_start(work, 0, margin), length - margin
    for offset in range(0, windows, _LONGEST_BODY):
        context = _new_context(work, at + offset, min(windows - offset, _LONGEST_BODY))
        _add_place(work, context, leaf, offset)
    omitted = length - 2 * margin if length > _LONGEST_DRAFTED * work.width else 0
    if omitted:
        omission = draft.omissions[used[_OMISSIONS]]
        omission.at, omission.context = at + margin, used[_CONTEXTS]
        omission.leaf, omission.start, omission.size = leaf, margin, omitted
        used[_OMISSIONS] += 1
    copy(draft.letters, at, work.letters, 0, margin)
    copy_leaf(grammar, leaf, margin + omitted, windows - omitted, draft.letters, at + margin)
    used[_LETTERS], used[_BODIES_END] = at + length - omitted, at + windows - omitted


@inline_step
def _add_boundary(
    grammar: Grammar, work: _Work, rule: int, child: int, following: int, boundary: int
) -> None:
    """Add the rule's windows that start in the child and cross the boundary after it."""
    margin, rest = work.width - 1, symbol_length(grammar, rule) - boundary
    before, after = min(symbol_length(grammar, child), margin), min(rest, margin)
    if before + after <= margin:
        return
    tail, is_a_run = widened(work.ends[child].tail), is_run(grammar, rule)
    neighbour = child if is_a_run else child_of(grammar, rule, following)
    is_long = symbol_length(grammar, neighbour) >= margin
    head, known = widened(work.ends[neighbour].head) if is_long else EMPTY, work.ends[tail]
    if not is_long or known.met != head:
        _read_end(grammar, tail, before, work.letters)
        if is_long:
            extract(grammar, head, 0, after, work.letters, before)
        else:
            _read_after(grammar, rule, following, after, work.letters, before)
        known.met, known.context = head, _intern(work, before + after - margin, before + after)
    front = work.draft.contexts[known.context].front
    _add_place(work, widened(known.context), rule, boundary - before + front)


@inline_step
def _add_record_end(grammar: Grammar, work: _Work, record: int, root: int) -> None:
    """Add the windows that the record's end cuts short."""
    length = symbol_length(grammar, root)
    size = min(length, work.width - 1)
    _read_end(grammar, widened(work.ends[root].tail), size, work.letters)
    _add_place(work, _intern(work, size, size), record, length - size)


@inline_step
def _read_end(grammar: Grammar, symbol: int, size: int, out: Bytes) -> None:
    length = symbol_length(grammar, symbol)
    extract(grammar, symbol, length - size, length, out, 0)


@inline_step
def _read_after(grammar: Grammar, rule: int, number: int, size: int, out: Bytes, at: int) -> None:
    """Read from a rule's child of this number on. Seeking would pass all children before it."""
    if is_run(grammar, rule):
        extract(grammar, rule, 0, size, out, at)
        return
    stop = at + size
    while at < stop:
        child = child_of(grammar, rule, number)
        part = min(symbol_length(grammar, child), stop - at)
        extract(grammar, child, 0, part, out, at)
        at, number = at + part, number + 1


@step
def _intern(work: _Work, windows: int, size: int) -> int:
    """Return the context of the first `size` letters at hand, which is added if it is new."""
    slots = work.slots
    slot = hash_letters(work.letters, 0, size) & len(slots) - 1
    while slots[slot]:
        if _is_equal(work, slots[slot] - 1, windows, size):
            return slots[slot] - 1
        slot = slot + 1 & len(slots) - 1
    context = _add_context(work, windows, size)
    slots[slot] = context + 1
    return context


@inline_step
def _is_equal(work: _Work, context: int, windows: int, size: int) -> bool:
    contexts, text, margin = work.draft.contexts, work.draft.letters, size - windows
    row = contexts[context]
    front, body, back = widened(row.front), widened(row.body), widened(row.back)
    if row.size != size or front + body + back != windows:
        return False
    if body and common_prefix(text, row.start, work.letters, front, body + margin) < body + margin:
        return False
    if front:
        start = contexts[row.front_lender].start
        if common_prefix(text, start, work.letters, 0, front + margin) < front + margin:
            return False
    if back:
        start = contexts[row.back_lender].start + contexts[row.back_lender].body - back
        return (
            common_prefix(text, start, work.letters, front + body, back + margin) == back + margin
        )
    return True


@inline_step
def _add_context(work: _Work, windows: int, size: int) -> int:
    used, margin = work.used, size - windows
    front, front_lender, back, back_lender = 0, NO_CONTEXT, 0, NO_CONTEXT
    if margin:  # windows that are cut short are neither lent nor borrowed
        first_slot, last_slot = _lender_slot(work, 0, 0), _lender_slot(work, windows - 1, 1)
        front_lender, back_lender = work.lenders[first_slot] - 1, work.lenders[last_slot] - 1
        front = _shared_front(work, front_lender, windows)
        back = _shared_back(work, back_lender, windows, windows - front)
        # Borrowing a part would cost the overlap with the context before, which is as long.
        if front + back < windows and _next_start(work, 0, size) < used[_LETTERS]:
            front = 0
    body = windows - front - back
    at = _next_start(work, front, body + margin) if body else used[_BODIES_END]
    context = _new_context(work, at, body)
    row = work.draft.contexts[context]
    row.front, row.front_lender = front, front_lender if front else NO_CONTEXT
    row.back, row.back_lender, row.size = back, back_lender if back else NO_CONTEXT, size
    if body:
        copy(work.draft.letters, at, work.letters, front, body + margin)
        used[_LETTERS], used[_BODIES_END] = max(used[_LETTERS], at + body + margin), at + body
    if body and margin:
        work.lenders[_lender_slot(work, front, 0)] = context + 1
        work.lenders[_lender_slot(work, front + body - 1, 1)] = context + 1
    return context


@inline_step
def _lender_slot(work: _Work, window: int, is_last: int) -> int:
    content = hash_letters(work.letters, window, window + work.width)
    slot = (content ^ is_last) & max(len(work.lenders) - 2, 0)
    prefetch(work.lenders, slot)
    return slot


@inline_step
def _shared_front(work: _Work, lender: int, most: int) -> int:
    """Count the first windows at hand with which a lender's body begins, if they are enough."""
    if lender == NO_CONTEXT:
        return 0
    row, margin = work.draft.contexts[lender], work.width - 1
    limit = min(widened(row.body), most) + margin
    shared = common_prefix(work.draft.letters, row.start, work.letters, 0, limit) - margin
    return shared if shared >= min(_LEAST_LOAN, most) else 0


@inline_step
def _shared_back(work: _Work, lender: int, windows: int, most: int) -> int:
    """The same for the last windows, of which at most `most` are wanted."""
    if lender == NO_CONTEXT:
        return 0
    row, margin = work.draft.contexts[lender], work.width - 1
    end, limit = row.start + row.body + margin, min(widened(row.body), most) + margin
    shared = common_suffix(work.draft.letters, end, work.letters, windows + margin, limit) - margin
    return shared if shared >= min(_LEAST_LOAN, most) else 0


@inline_step
def _next_start(work: _Work, first: int, size: int) -> int:
    """Where these letters at hand can go: right after the last body, if the draft agrees."""
    after_bodies, end = work.used[_BODIES_END], work.used[_LETTERS]
    shared = min(size, end - after_bodies)
    agrees = common_prefix(work.draft.letters, after_bodies, work.letters, first, shared) == shared
    return after_bodies if agrees else end


@inline_step
def _new_context(work: _Work, start: int, body: int) -> int:
    context = work.used[_CONTEXTS]
    row, work.used[_CONTEXTS] = work.draft.contexts[context], context + 1
    row.start, row.front, row.body, row.back, row.size = start, 0, body, 0, 0
    row.front_lender = row.back_lender = NO_CONTEXT
    return context


@inline_step
def _add_place(work: _Work, context: int, node: int, offset: int) -> None:
    draft, place = work.draft, work.used[_PLACES]
    set_field(draft.places, place, NODE, node)
    set_field(draft.places, place, OFFSET, offset)
    draft.contexts_of_places[place], work.used[_PLACES] = context, place + 1
