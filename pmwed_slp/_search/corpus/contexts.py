"""The distinct contexts of a collection, laid out as one text. Both filters search this text.

A *context* is a *body* of one leaf, or some equal ones, with the width - 1 letters that follow. So
any `width` letters of a record lie within the context in whose body they begin. With a width of 3:

    record 1   ACG|TTA|CC     contexts  ACG tt   TTA cc   CC
    record 2   ACG|TTA|GG               ACG tt   TTA gg   GG      text  ACGTTACCTTAGG

Equal contexts are laid out once, in the order of the records, so most overlap their neighbours.
Each occurrence of a context is a *place*, and belongs to the lowest node that holds all of it.

Similar records have the same few symbols meet again and again, under different rules. So the
contexts at a boundary are remembered, by the two lowest symbols that hold the letters around it.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, widened
from pmwed_slp._grammar.cursor import (
    BACKWARD,
    CURRENT,
    CURSOR_SIZE,
    advance,
    copies_ahead,
    descend,
    extract,
    seek,
)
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
from pmwed_slp._jit.buffers import need_capacity, with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import common_prefix, copy, hash_letters, local_array, mix, prefetch
from pmwed_slp._search.corpus.parents import Parents

WIDTHS = (32, 64, 128, 256)
NO_PLACE = -1
_MOST_AT_A_BOUNDARY = 256
_LETTERS, _CONTEXTS, _PLACES = range(3)

CONTEXT = np.dtype([("start", np.int64), ("body", np.int32), ("place", np.int32)])
PLACE = np.dtype([("offset", np.int64), ("node", np.int32), ("next", np.int32)])
# A symbol's head and tail are the lowest symbols that hold its first and last width - 1 letters.
# A tail also has the head that it last met, or EMPTY, and the one or two contexts between them.
_ENDS = np.dtype([(name, np.int32) for name in ("head", "tail", "met", "last", "previous")])


class Contexts(NamedTuple):
    text: Bytes  # SLACK spare bytes follow its `size`
    size: int
    width: int
    distinct: Rows  # CONTEXT, by start
    places: Rows  # PLACE; in a run, the place repeats with every copy


class _Draft(NamedTuple):
    contexts: Contexts
    used: Ints
    slots: Int32s  # open addressing; holds context + 1
    letters: Bytes  # those around one boundary
    ends: Rows  # _ENDS, by symbol


def lay_out(grammar: Grammar, parents: Parents, width: int) -> Contexts:
    ends = np.empty(parents.first_record, _ENDS)
    reached, leaf_letters, longest = _find_ends(grammar, parents, width - 1, ends)
    around = np.empty(longest + 2 * width + SLACK, np.uint8)
    letters = leaf_letters + width * len(parents.roots)

    def attempt(capacity: int) -> Contexts:
        text = np.zeros(letters + 2 * width * capacity + SLACK, np.uint8)
        contexts = Contexts(
            text, 0, width, np.empty(capacity, CONTEXT), np.empty(3 * capacity, PLACE)
        )
        slots = np.zeros(1 << (capacity + capacity // 4).bit_length(), np.int32)
        ends["met"] = EMPTY
        draft = _Draft(contexts, np.zeros(3, np.int64), slots, around, ends)
        _walk(grammar, parents, draft, np.zeros(parents.first_record, np.uint8))
        size, context_count, place_count = draft.used.tolist()
        distinct, places = contexts.distinct[:context_count], contexts.places[:place_count]
        return Contexts(text[: size + SLACK], size, width, distinct, places)

    return with_growing_buffers(attempt, reached * width // WIDTHS[0] + 16)


@kernel
def _find_ends(grammar: Grammar, parents: Parents, margin: int, ends: Rows) -> tuple[int, int, int]:
    """Return the number of symbols in the records, the letters of their leaves, and the most."""
    reached, letters, longest = 0, 0, 0
    for symbol in range(len(ends)):
        length, own = symbol_length(grammar, symbol), ends[symbol]
        own.head, own.tail = symbol, symbol
        if parents.first[symbol] == parents.first[symbol + 1]:
            continue
        reached += 1
        if is_leaf(grammar, symbol):
            letters, longest = letters + length, max(longest, length)
            continue
        first = child_of(grammar, symbol, 0)
        last = child_of(grammar, symbol, child_count(grammar, symbol) - 1)
        own.head = ends[first].head if symbol_length(grammar, first) >= margin else symbol
        own.tail = ends[last].tail if symbol_length(grammar, last) >= margin else symbol
    return reached, letters, longest


@kernel
def _walk(grammar: Grammar, parents: Parents, draft: _Draft, seen: Bytes) -> None:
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
                seen[symbol], depth = 1, depth - 1
                continue
            child = child_of(grammar, symbol, visited[depth])
            if not seen[child] and not is_leaf(grammar, child):
                depth += 1
                path[depth], visited[depth], passed[depth] = child, 0, 0
                continue
            visited[depth] += 1
            passed[depth] += symbol_length(grammar, child)
            if passed[depth] < symbol_length(grammar, symbol):
                after = child_of(grammar, symbol, 0 if is_run(grammar, symbol) else visited[depth])
                is_long = symbol_length(grammar, after) >= draft.contexts.width - 1
                head = widened(draft.ends[after].head) if is_long else EMPTY
                tail = widened(draft.ends[child].tail)
                if not _repeat_boundary(draft, symbol, tail, head, passed[depth]):
                    _add_boundary(grammar, draft, symbol, symbol, tail, head, passed[depth])
        tail, length = widened(draft.ends[root].tail), symbol_length(grammar, root)
        _add_boundary(grammar, draft, parents.first_record + record, root, tail, EMPTY, length)


@inline_step
def _repeat_boundary(draft: _Draft, node: int, tail: int, head: int, boundary: int) -> bool:
    """Add the places of a boundary whose contexts are remembered."""
    known, distinct = draft.ends[tail], draft.contexts.distinct
    if known.met != head or head == EMPTY:
        return False
    start = boundary - distinct[known.last].body
    if known.previous >= 0:
        _add_place(draft, widened(known.previous), node, start - distinct[known.previous].body)
    _add_place(draft, widened(known.last), node, start)
    return True


@step
def _add_boundary(
    grammar: Grammar, draft: _Draft, node: int, root: int, tail: int, head: int, boundary: int
) -> None:
    """Add the contexts that begin in `tail`, which ends at `boundary`, and that the node holds.

    Unless `head` is EMPTY, it holds all the letters that follow their bodies.
    """
    letters, margin = draft.letters, draft.contexts.width - 1
    length = symbol_length(grammar, root)
    last_end = boundary if node != root else min(boundary, length - margin)
    zero = len(letters) - margin - SLACK - boundary  # letters[zero + i] is the node's letter i
    source, start = (root, boundary) if head == EMPTY else (head, 0)
    stop = start + min(length - boundary, margin)
    extract(grammar, source, start, stop, letters, zero + boundary)

    cursor, count, end = local_array(CURSOR_SIZE, np.int64), 0, boundary
    bounds = local_array(_MOST_AT_A_BOUNDARY, np.int64)
    seek(grammar, cursor, tail, 0, BACKWARD)
    while end > boundary - margin and cursor[CURRENT] != EMPTY:
        leaf = cursor[CURRENT]
        if not is_leaf(grammar, leaf):
            descend(grammar, cursor, BACKWARD)
            continue
        available, size, copies, body_end = copies_ahead(cursor), symbol_length(grammar, leaf), 0, 0
        while copies < available and end > boundary - margin:
            body_end = end if end <= last_end and not body_end else body_end
            end, copies = end - size, copies + 1
            copy_leaf(grammar, leaf, 0, size, letters, zero + end)
        if body_end:
            bounds[count], count = body_end, count + 1
        advance(grammar, cursor, copies)
    bounds[count], slots = end, local_array(_MOST_AT_A_BOUNDARY, np.int64)
    for number in range(count):  # first, so that the cache misses overlap
        start, end = bounds[number + 1], bounds[number]
        content = hash_letters(letters, zero + start, zero + min(length, end + margin))
        slots[number] = mix(content, end - start) & (len(draft.slots) - 1)
        prefetch(draft.slots, slots[number])
    start, context, previous = bounds[count], -1, -1
    for number in range(count - 1, -1, -1):
        end, previous = bounds[number], context
        size = min(length, end + margin) - start
        context = _intern(draft, slots[number], zero + start, end - start, size)
        _add_place(draft, context, node, start)
        start = end
    if head != EMPTY and count <= 2:
        known = draft.ends[tail]
        known.met, known.last, known.previous = head, context, previous


@inline_step
def _intern(draft: _Draft, slot: int, start: int, body: int, size: int) -> int:
    text, distinct = draft.contexts.text, draft.contexts.distinct
    used, slots = draft.used, draft.slots
    while slots[slot]:
        context = distinct[slots[slot] - 1]
        if context.body == body and context.start + size <= used[_LETTERS]:
            if common_prefix(text, context.start, draft.letters, start, size) == size:
                return slots[slot] - 1
        slot = (slot + 1) & (len(slots) - 1)
    count, at = used[_CONTEXTS], used[_LETTERS]
    need_capacity(count + 1, len(distinct))
    need_capacity(at + size + SLACK, len(text))
    if count:
        after_last = distinct[count - 1].start + distinct[count - 1].body
        shared = min(size, at - after_last)
        if common_prefix(text, after_last, draft.letters, start, shared) == shared:
            at = after_last
    copy(text, at, draft.letters, start, size)
    distinct[count].start, distinct[count].body, distinct[count].place = at, body, NO_PLACE
    used[_LETTERS] = max(used[_LETTERS], at + size)
    used[_CONTEXTS] = slots[slot] = count + 1
    return count


@inline_step
def _add_place(draft: _Draft, context: int, node: int, offset: int) -> None:
    distinct, places, count = draft.contexts.distinct, draft.contexts.places, draft.used[_PLACES]
    need_capacity(count + 1, len(places))
    place = places[count]
    place.offset, place.node, place.next = offset, node, distinct[context].place
    distinct[context].place, draft.used[_PLACES] = count, count + 1
