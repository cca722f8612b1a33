"""A pruned grammar to streams: one token per child, in the order of first visits from the roots.

No symbol's number is stored, so equal collections give equal files.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints
from pmwed_slp._grammar.bases import BASES_PER_BYTE, pack
from pmwed_slp._grammar.reach import OFTEN, count_uses
from pmwed_slp._grammar.symbols import (
    EMPTY,
    PATH_SIZE,
    SLACK,
    Grammar,
    Rooted,
    child_count,
    child_counts,
    child_of,
    copies_in_run,
    copy_leaf,
    is_leaf,
    is_packed,
    is_run,
    lengths_of,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import common_prefix, local_array
from pmwed_slp._store.predictor import (
    NO_SYMBOL,
    Predictor,
    begin_record,
    learn,
    pass_over,
    present_slot,
    promote,
    rank_of,
    reference,
    remember,
    token_stream,
)
from pmwed_slp._store.streams import (
    BASES,
    DIFFERENT,
    DISTANCES,
    DISTANT_COPY,
    EQUAL,
    IS_CHANGED,
    IS_PACKED,
    IS_SHARED,
    LENGTHS,
    LETTERS,
    LONGEST_CHANGED_LEAF,
    MOST_IN_TOKEN,
    MOST_SPANNED,
    NAMES,
    NEW_BLOCK,
    NEW_LEAF,
    NEW_RUN,
    NO_LETTERS,
    NUMBERS,
    TOKEN_STREAMS,
    Streams,
    put,
    put_number,
)
from pmwed_slp._store.tails import Tails, slot_after

_ROOM = LONGEST_CHANGED_LEAF + SLACK
# Fewer equal letters in a row are cheaper to store again, as they cost two more numbers.
_LEAST_EQUAL_BASES, _LEAST_EQUAL_LETTERS = 5, 3
_LEAST_STRETCHES_WORTH = 2  # so many times that, in a whole leaf, pay for storing it as changes


def encode(pruned: Rooted) -> tuple[list[int], dict[str, bytes]]:
    """Return the numbers of symbols, children and letters, and the columns."""
    grammar, roots = pruned
    uses = count_uses(grammar, roots)
    reached = np.flatnonzero(uses)
    arities, count = child_counts(grammar, reached), len(reached)
    children, leaf_lengths = int(arities.sum()), lengths_of(grammar, reached[arities == 0])
    letters, tokens = int(leaf_lengths.sum()), children + len(roots)
    stretches = 2 * int(leaf_lengths[leaf_lengths <= LONGEST_CHANGED_LEAF].sum())
    room = [tokens] * TOKEN_STREAMS + [
        9 * count,
        5 * tokens,
        9 * count,
        stretches,
        stretches,
        letters,
    ]
    ends = np.cumsum([*room, letters // BASES_PER_BYTE + SLACK])
    starts = np.append(0, ends[:-1])
    streams = Streams(np.zeros(ends[-1], np.uint8), starts.copy(), ends)
    streams.at[BASES] *= BASES_PER_BYTE  # this stream's place counts bases
    model = Predictor.of_size(len(uses), count + 1, tokens), Tails.of_size(count)
    _encode(grammar, roots, uses, *model, streams, np.zeros(len(uses), np.int32))
    streams.at[BASES] = -(-streams.at[BASES] // BASES_PER_BYTE)
    spans = zip(NAMES, starts, streams.at, strict=True)
    return [count, children, letters], {name: streams.data[a:b].tobytes() for name, a, b in spans}


@kernel
def _encode(
    grammar: Grammar,
    roots: Ints,
    uses: Bytes,
    predictor: Predictor,
    tails: Tails,
    streams: Streams,
    ordinals: Int32s,
) -> None:
    path, visited = local_array(PATH_SIZE, np.int64), local_array(PATH_SIZE, np.int64)
    slots = local_array(PATH_SIZE, np.int64)
    finished = 0
    for root in roots:
        begin_record(predictor)
        if root == EMPTY:
            put(streams, token_stream(predictor, present_slot(predictor)), NO_LETTERS)
            continue
        path[0], visited[0], depth = root, 0, 0
        while depth >= 0:
            symbol, is_changed, after = path[depth], False, NO_SYMBOL
            if not visited[depth]:
                slots[depth] = present_slot(predictor)
                if ordinals[symbol]:
                    distance = finished - ordinals[symbol]
                    _put_copy(grammar, predictor, streams, symbol, slots[depth], distance)
                    depth -= 1
                    continue
                if is_leaf(grammar, symbol):
                    token = _put_leaf(grammar, predictor, streams, symbol)
                    is_changed, after = token & IS_CHANGED > 0, slot_after(tails, grammar, symbol)
                else:
                    token = _put_rule(grammar, streams, symbol)
                token += IS_SHARED * (uses[symbol] == OFTEN)
                put(streams, token_stream(predictor, slots[depth]), token)
            if visited[depth] < child_count(grammar, symbol):
                path[depth + 1] = child_of(grammar, symbol, visited[depth])
                visited[depth], visited[depth + 1] = visited[depth] + 1, 0
                depth += 1
            else:
                learn(predictor, grammar, symbol, slots[depth], after, is_changed)
                if uses[symbol] == OFTEN:
                    remember(predictor, slots[depth], symbol)
                finished, depth = finished + 1, depth - 1
                ordinals[symbol] = finished


@step
def _put_copy(
    grammar: Grammar, predictor: Predictor, streams: Streams, symbol: int, slot: int, distance: int
) -> None:
    token, stream = rank_of(predictor, slot, symbol), token_stream(predictor, slot)
    if promote(predictor, slot, token) == NO_SYMBOL:
        token = DISTANT_COPY
        put_number(streams, DISTANCES, distance)
        remember(predictor, slot, symbol)
    put(streams, stream, token)
    pass_over(predictor, grammar, symbol, 1)


@step
def _put_rule(grammar: Grammar, streams: Streams, rule: int) -> int:
    """Write what does not fit in the rule's token, and return that."""
    if is_run(grammar, rule):
        put_number(streams, NUMBERS, copies_in_run(grammar, rule))
        return NEW_RUN
    if child_count(grammar, rule) > MOST_IN_TOKEN:
        put_number(streams, NUMBERS, child_count(grammar, rule))
        return NEW_BLOCK
    return NEW_BLOCK + 2 * child_count(grammar, rule)


@step
def _put_leaf(grammar: Grammar, predictor: Predictor, streams: Streams, leaf: int) -> int:
    """Write the leaf's length and letters, and return its token."""
    size, token = symbol_length(grammar, leaf), NEW_LEAF + IS_PACKED * is_packed(grammar, leaf)
    letters, expected = local_array(_ROOM, np.uint8), local_array(_ROOM, np.uint8)
    predicted = reference(predictor, grammar, min(size, LONGEST_CHANGED_LEAF), size, expected)
    if size <= LONGEST_CHANGED_LEAF:
        copy_leaf(grammar, leaf, 0, size, letters, 0)
        least = _LEAST_EQUAL_BASES if is_packed(grammar, leaf) else _LEAST_EQUAL_LETTERS
        kept = end = 0
        while end < size:
            start, end = _next_equal(letters[:size], expected[:predicted], end, least)
            kept += end - start
        if kept >= max(_LEAST_STRETCHES_WORTH * least, size // 4):
            _put_changes(grammar, streams, leaf, letters[:size], expected[:predicted], least)
            put_number(streams, LENGTHS, _stated_length(grammar, predictor, size, expected))
            return token + IS_CHANGED
    put_number(streams, LENGTHS, size)
    _put_letters(grammar, streams, leaf, 0, size)
    return token


@inline_step
def _stated_length(grammar: Grammar, predictor: Predictor, size: int, scratch: Bytes) -> int:
    for leaves in range(1, MOST_SPANNED + 1):
        spanned = reference(predictor, grammar, size + 1, leaves, scratch)
        if spanned >= size:
            return leaves if spanned == size else size + MOST_SPANNED
    return size + MOST_SPANNED


@step
def _next_equal(letters: Bytes, expected: Bytes, start: int, least: int) -> tuple[int, int]:
    """Return the next stretch of predicted letters that is worth keeping, or the leaf's end."""
    for at in range(start, len(expected)):
        end = at + common_prefix(letters, at, expected, at, len(expected) - at)
        if end - at >= least or (end > at and (at == 0 or end == len(letters))):
            return at, end
    return len(letters), len(letters)


@inline_step
def _put_changes(
    grammar: Grammar, streams: Streams, leaf: int, letters: Bytes, expected: Bytes, least: int
) -> None:
    """Write stretches of equal and of different letters in turn. The last has the length 0."""
    at, size = 0, len(letters)
    start, end = _next_equal(letters, expected, 0, least)
    if start:
        put_number(streams, EQUAL, 1)
    while at < size:
        if at < start:
            put_number(streams, DIFFERENT, start - at if start < size else 0)
            _put_letters(grammar, streams, leaf, at, start - at)
        if start < end:
            put_number(streams, EQUAL, end - start + 1 if end < size else 0)
        at = end
        start, end = _next_equal(letters, expected, at, least)


@step
def _put_letters(grammar: Grammar, streams: Streams, leaf: int, start: int, size: int) -> None:
    if not is_packed(grammar, leaf):
        copy_leaf(grammar, leaf, start, size, streams.data, streams.at[LETTERS])
        streams.at[LETTERS] += size
        return
    letters = local_array(_ROOM, np.uint8)
    for done in range(0, size, LONGEST_CHANGED_LEAF):
        more = min(size - done, LONGEST_CHANGED_LEAF)
        copy_leaf(grammar, leaf, start + done, more, letters, 0)
        pack(letters, 0, more, streams.data, streams.at[BASES])
        streams.at[BASES] += more
