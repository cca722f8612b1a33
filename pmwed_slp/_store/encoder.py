"""A grammar to streams: one token per child, in the order of first visits from the roots.

Only what the roots reach is stored, and no number of ours, so equal collections give equal files.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, widened
from pmwed_slp._grammar.symbols import EMPTY, LEAF, PATH_SIZE, RUN, Grammar, copies_in_run
from pmwed_slp._jit.decorators import kernel, step
from pmwed_slp._jit.words import copy, local_array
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

_LETTERS_PER_CHANGE = 6  # with more changes than this allows, packing is smaller


def encode(grammar: Grammar, reached: Ints, roots: Ints) -> tuple[list[int], dict[str, bytes]]:
    """Return the numbers of symbols, children and letters, and the columns."""
    arities, count = grammar.symbols["arity"][reached], len(reached)
    children = int(arities.sum())
    letters = int(grammar.symbols["length"][reached[arities == 0]].sum())
    tokens = children + len(roots)
    room = [tokens] * TOKEN_STREAMS + [9 * count + len(roots), 5 * tokens, 9 * count]
    ends = np.cumsum([*room, letters, letters, letters, letters // 4 + 1])
    starts = np.append(0, ends[:-1])
    streams = Streams(np.zeros(ends[-1], np.uint8), starts.copy(), ends)
    predictor = Predictor.of_size(len(grammar.symbols), count, tokens)
    _encode(grammar, roots, predictor, streams, np.zeros(len(grammar.symbols), np.int32))
    streams.at[BASES] = starts[BASES] + (streams.at[BASES] - starts[BASES] + 3) // 4
    spans = zip(NAMES, starts, streams.at, strict=True)
    return [count, children, letters], {name: streams.data[a:b].tobytes() for name, a, b in spans}


@kernel
def _encode(
    grammar: Grammar, roots: Ints, predictor: Predictor, streams: Streams, ordinals: Ints
) -> None:
    path, visited = local_array(PATH_SIZE, np.int64), local_array(PATH_SIZE, np.int64)
    slots = local_array(PATH_SIZE, np.int64)
    finished = 0
    for root in roots:
        put(streams, NUMBERS, 0 if root == EMPTY else grammar.symbols[root].level + 1)
        depth = -1 if root == EMPTY else 0
        path[0], visited[0] = root, 0
        while depth >= 0:
            symbol, changed = path[depth], False
            node = grammar.symbols[symbol]
            if not visited[depth]:
                slots[depth] = present_slot(predictor, widened(node.level))
                if ordinals[symbol]:
                    distance = finished - ordinals[symbol]
                    _put_copy(grammar, predictor, streams, symbol, slots[depth], distance)
                    depth -= 1
                    continue
                if node.kind == LEAF:
                    changed = _put_leaf(grammar, predictor, streams, node.first, node.length)
                else:
                    _put_rule(grammar, streams, symbol)
            if visited[depth] < node.arity:
                path[depth + 1] = grammar.children[node.first + visited[depth]]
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
    node = grammar.symbols[symbol]
    token = rank_of(predictor, slot, symbol)
    if promote(predictor, slot, token) == NO_SYMBOL:
        token = DISTANT_COPY
        put_number(streams, DISTANCES, distance)
        remember(predictor, slot, symbol)
    put(streams, token_stream(widened(node.level)), token)
    pass_over(predictor, symbol, node.length)


@step
def _put_rule(grammar: Grammar, streams: Streams, symbol: int) -> None:
    node, token = grammar.symbols[symbol], NEW_BLOCK
    if node.kind == RUN:
        token = NEW_RUN
        put_number(streams, NUMBERS, copies_in_run(grammar, symbol))
    elif node.arity > MOST_IN_TOKEN:
        put_number(streams, NUMBERS, widened(node.arity))
    else:
        token += node.arity
    put(streams, token_stream(widened(node.level)), token)


@step
def _put_leaf(
    grammar: Grammar, predictor: Predictor, streams: Streams, first: int, size: int
) -> bool:
    """Return whether it was stored as changes to the reference."""
    letters, expected = grammar.letters, local_array(LONGEST_CHANGED_LEAF, np.uint8)
    put_number(streams, LENGTHS, size)
    bases_only = _are_bases(letters, first, size)
    if reference(predictor, grammar, size, expected):
        changes = 0
        for at in range(size):
            changes += letters[first + at] != expected[at]
        if changes <= min(MOST_IN_TOKEN, size // _LETTERS_PER_CHANGE if bases_only else size - 4):
            put(streams, 0, CHANGED_LEAF + changes)
            passed = 0
            for at in range(size):
                if letters[first + at] != expected[at]:
                    put(streams, GAPS, at - passed)
                    put(streams, CHANGES, letters[first + at] + 0)
                    passed = at + 1
            return True
    put(streams, 0, PACKED_LEAF if bases_only else PLAIN_LEAF)
    if bases_only:  # this stream's place counts bases, four to the byte
        start = streams.end[BASES - 1]
        for at in range(size):
            place = streams.at[BASES] - start + at
            streams.data[start + (place >> 2)] |= (letters[first + at] >> 1 & 3) << 2 * (place & 3)
        streams.at[BASES] += size
    else:
        copy(streams.data, streams.at[LETTERS], letters, first, size)
        streams.at[LETTERS] += size
    return False


@step
def _are_bases(letters: Bytes, first: int, size: int) -> bool:
    others = 0
    for at in range(first, first + size):
        others += (
            (letters[at] != 65) & (letters[at] != 67) & (letters[at] != 71) & (letters[at] != 84)
        )
    return not others
