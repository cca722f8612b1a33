"""A grammar to streams: one token per child, in the order of first visits from the roots.

Only what the roots reach is stored, and no symbol's number, so equal collections give equal files.
"""

import numpy as np

from pmwed_slp._arrays import Int32s, Ints
from pmwed_slp._grammar.symbols import (
    EMPTY,
    PATH_SIZE,
    Grammar,
    child_count,
    child_counts,
    child_of,
    copies_in_run,
    copy_leaf,
    is_leaf,
    is_run,
    leaf_letter,
    lengths_of,
    level_of,
    symbol_length,
    symbol_limit,
)
from pmwed_slp._jit.decorators import kernel, step
from pmwed_slp._jit.words import local_array
from pmwed_slp._store.predictor import (
    LONGEST_CHANGED_LEAF,
    NO_SYMBOL,
    Predictor,
    learn,
    pass_over,
    present_slot,
    promote,
    rank_of,
    reference,
    remember,
)
from pmwed_slp._store.streams import (
    BASES,
    CHANGED_LEAF,
    CHANGES,
    DISTANCES,
    DISTANT_COPY,
    GAPS,
    LENGTHS,
    LETTERS,
    MOST_IN_TOKEN,
    NAMES,
    NEW_BLOCK,
    NEW_RUN,
    NUMBERS,
    PACKED_LEAF,
    PLAIN_LEAF,
    TOKEN_STREAMS,
    Streams,
    put,
    put_number,
    token_stream,
)

_A, _C, _G, _T = b"ACGT"
_LETTERS_PER_CHANGE = 6  # with more changes than this allows, packing is smaller


def encode(grammar: Grammar, reached: Int32s, roots: Ints) -> tuple[list[int], dict[str, bytes]]:
    """Return the numbers of symbols, children and letters, and the columns."""
    arities, count = child_counts(grammar, reached), len(reached)
    children = int(arities.sum())
    letters = int(lengths_of(grammar, reached[arities == 0]).sum())
    tokens = children + len(roots)
    room = [tokens] * TOKEN_STREAMS + [9 * count + len(roots), 5 * tokens, 9 * count]
    ends = np.cumsum([*room, letters, letters, letters, letters // 4 + 1])
    starts = np.append(0, ends[:-1])
    streams = Streams(np.zeros(ends[-1], np.uint8), starts.copy(), ends)
    predictor = Predictor.of_size(symbol_limit(grammar), count, tokens)
    _encode(grammar, roots, predictor, streams, np.zeros(symbol_limit(grammar), np.int32))
    streams.at[BASES] = starts[BASES] + (streams.at[BASES] - starts[BASES] + 3) // 4
    spans = zip(NAMES, starts, streams.at, strict=True)
    return [count, children, letters], {name: streams.data[a:b].tobytes() for name, a, b in spans}


@kernel
def _encode(
    grammar: Grammar, roots: Ints, predictor: Predictor, streams: Streams, ordinals: Int32s
) -> None:
    path, visited = local_array(PATH_SIZE, np.int64), local_array(PATH_SIZE, np.int64)
    slots = local_array(PATH_SIZE, np.int64)
    finished = 0
    for root in roots:
        put(streams, NUMBERS, 0 if root == EMPTY else level_of(grammar, root) + 1)
        depth = -1 if root == EMPTY else 0
        path[0], visited[0] = root, 0
        while depth >= 0:
            symbol, changed = path[depth], False
            if not visited[depth]:
                slots[depth] = present_slot(predictor, level_of(grammar, symbol))
                if ordinals[symbol]:
                    distance = finished - ordinals[symbol]
                    _put_copy(grammar, predictor, streams, symbol, slots[depth], distance)
                    depth -= 1
                    continue
                if is_leaf(grammar, symbol):
                    changed = _put_leaf(grammar, predictor, streams, symbol)
                else:
                    _put_rule(grammar, streams, symbol)
            if visited[depth] < child_count(grammar, symbol):
                path[depth + 1] = child_of(grammar, symbol, visited[depth])
                visited[depth], visited[depth + 1] = visited[depth] + 1, 0
                depth += 1
            else:
                learn(predictor, grammar, symbol, slots[depth], changed)
                finished, depth = finished + 1, depth - 1
                ordinals[symbol] = finished


@step
def _put_copy(
    grammar: Grammar, predictor: Predictor, streams: Streams, symbol: int, slot: int, distance: int
) -> None:
    token = rank_of(predictor, slot, symbol)
    if promote(predictor, slot, token) == NO_SYMBOL:
        token = DISTANT_COPY
        put_number(streams, DISTANCES, distance)
        remember(predictor, slot, symbol)
    put(streams, token_stream(level_of(grammar, symbol)), token)
    pass_over(predictor, symbol, symbol_length(grammar, symbol))


@step
def _put_rule(grammar: Grammar, streams: Streams, symbol: int) -> None:
    arity, token = child_count(grammar, symbol), NEW_BLOCK
    if is_run(grammar, symbol):
        token = NEW_RUN
        put_number(streams, NUMBERS, copies_in_run(grammar, symbol))
    elif arity > MOST_IN_TOKEN:
        put_number(streams, NUMBERS, arity)
    else:
        token += arity
    put(streams, token_stream(level_of(grammar, symbol)), token)


@step
def _put_leaf(grammar: Grammar, predictor: Predictor, streams: Streams, leaf: int) -> bool:
    """Return whether it was stored as changes to the reference."""
    size, expected = symbol_length(grammar, leaf), local_array(LONGEST_CHANGED_LEAF, np.uint8)
    put_number(streams, LENGTHS, size)
    bases_only = _has_only_bases(grammar, leaf)
    if reference(predictor, grammar, size, expected):
        changes = 0
        for at in range(size):
            changes += leaf_letter(grammar, leaf, at) != expected[at]
        if changes <= min(MOST_IN_TOKEN, size // _LETTERS_PER_CHANGE if bases_only else size - 4):
            put(streams, 0, CHANGED_LEAF + changes)
            passed = 0
            for at in range(size):
                if leaf_letter(grammar, leaf, at) != expected[at]:
                    put(streams, GAPS, at - passed)
                    put(streams, CHANGES, leaf_letter(grammar, leaf, at))
                    passed = at + 1
            return True
    put(streams, 0, PACKED_LEAF if bases_only else PLAIN_LEAF)
    if bases_only:  # this stream's place counts bases, four to the byte
        start = streams.end[BASES - 1]
        for at in range(size):
            place = streams.at[BASES] - start + at
            code = leaf_letter(grammar, leaf, at) >> 1 & 3
            streams.data[start + (place >> 2)] |= code << 2 * (place & 3)
        streams.at[BASES] += size
    else:
        copy_leaf(grammar, leaf, 0, size, streams.data, streams.at[LETTERS])
        streams.at[LETTERS] += size
    return False


@step
def _has_only_bases(grammar: Grammar, leaf: int) -> bool:
    others = 0
    for at in range(symbol_length(grammar, leaf)):
        letter = np.uint8(leaf_letter(grammar, leaf, at))
        others += (letter != _A) & (letter != _C) & (letter != _G) & (letter != _T)
    return not others
