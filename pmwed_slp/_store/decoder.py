"""Streams to a grammar. Kernels check no bounds, so nothing read here is trusted.

A symbol can name only finished ones of the level that its parent asks for, so whatever decodes is
free of cycles, has a bounded depth, and has lengths that fit.
"""

import numpy as np

from pmwed_slp._arrays import Ints, Rows, Strings, row_type
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._grammar.arena import Arena, empty_grammar
from pmwed_slp._grammar.interning import (
    GrammarFull,
    append_leaf,
    append_packed_leaf,
    append_rule,
    spare_letters,
    symbol_count,
)
from pmwed_slp._grammar.symbols import (
    EMPTY,
    MAX_LEVEL,
    PATH_SIZE,
    Grammar,
    is_run,
    level_of,
    symbol_length,
)
from pmwed_slp._jit.decorators import kernel, step
from pmwed_slp._jit.words import local_array
from pmwed_slp._store.predictor import (
    LONGEST_CHANGED_LEAF,
    Predictor,
    learn,
    pass_over,
    present_slot,
    promote,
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
    NAMES,
    NEW_BLOCK,
    NEW_RUN,
    NUMBERS,
    PACKED_LEAF,
    PLAIN_LEAF,
    TOKEN_STREAMS,
    Malformed,
    Streams,
    take,
    take_number,
    take_span,
    token_stream,
)

_OPEN_RULE = row_type("slot level start end copies")


def decode(sizes: list[int], columns: dict[str, bytes], records: int) -> tuple[Arena, Ints]:
    """Return the grammar and its roots, or raise Malformed."""
    if set(columns) != set(NAMES):
        raise Malformed("its grammar has the wrong columns")
    data, offsets = Strings.of([columns[name] for name in NAMES])
    tokens, (symbols, children, letters) = int(offsets[TOKEN_STREAMS]), sizes
    most_letters = LONGEST_CHANGED_LEAF * len(columns["lengths"]) + 4 * len(data)
    if not symbols <= tokens <= children + records or children > tokens or letters > most_letters:
        raise Malformed("the stated sizes of its grammar do not fit its columns")
    streams = Streams(data, offsets[:-1].copy(), offsets[1:].copy())
    streams.end[BASES] += 3 * len(columns["bases"])  # this stream's place counts bases
    grammar, used = empty_grammar(*sizes), np.zeros(3, np.int64)
    roots = np.empty(records, np.int64)
    work = np.empty(PATH_SIZE, _OPEN_RULE), np.empty(tokens + 1, np.int64)
    try:
        _decode(streams, Predictor.of_size(symbols, symbols, tokens), grammar, used, roots, *work)
    except GrammarFull:
        raise Malformed("its grammar is larger than stated") from None
    left_over = streams.end - streams.at
    if used.tolist() != sizes or left_over[:BASES].any() or left_over[BASES] > 3:
        raise Malformed("its grammar is smaller than stated")
    return Arena(grammar, used), roots


@kernel
def _decode(
    streams: Streams,
    predictor: Predictor,
    grammar: Grammar,
    used: Ints,
    roots: Ints,
    open_rules: Rows,
    pending: Ints,
) -> None:
    for record in range(len(roots)):
        level, depth, count = take(streams, NUMBERS) - 1, 0, 0
        if level > MAX_LEVEL:
            raise Malformed("its grammar is too deep")
        pending[0] = EMPTY
        while level >= 0:
            token, slot = take(streams, token_stream(level)), present_slot(predictor, level)
            in_run = depth > 0 and open_rules[depth - 1].copies > 1
            if token <= DISTANT_COPY:
                symbol = _take_copy(streams, predictor, grammar, symbol_count(used), token, slot)
                if level_of(grammar, symbol) != level or (in_run and is_run(grammar, symbol)):
                    raise Malformed("a rule has a child of the wrong level")
            elif token >= PLAIN_LEAF and not level:
                symbol = _take_leaf(streams, predictor, grammar, used, token)
                learn(predictor, grammar, symbol, slot, token >= CHANGED_LEAF)
            else:
                parts = token - NEW_BLOCK if token > NEW_BLOCK else take_number(streams, NUMBERS)
                if not 2 <= parts <= MAX_LENGTH or (
                    token < NEW_BLOCK and (token != NEW_RUN or in_run)
                ):
                    raise Malformed("a rule is of no known kind")
                rule, depth = open_rules[depth], depth + 1
                rule.slot, rule.level, rule.start = slot, level - (token != NEW_RUN), count
                rule.end, rule.copies = (
                    (count + 1, parts) if token == NEW_RUN else (count + parts, 1)
                )
                level = rule.level
                continue
            pending[count], count = symbol, count + 1
            while depth and count == open_rules[depth - 1].end:
                rule, depth = open_rules[depth - 1], depth - 1
                _check_length(grammar, pending, rule.start, count, rule.copies)
                symbol = append_rule(grammar, used, pending, rule.start, count, rule.copies)
                learn(predictor, grammar, symbol, rule.slot, False)
                pending[rule.start], count = symbol, rule.start + 1
            level = open_rules[depth - 1].level if depth else -1
        roots[record] = pending[0]


@step
def _check_length(grammar: Grammar, children: Ints, start: int, end: int, copies: int) -> None:
    allowed = MAX_LENGTH // copies if copies > 1 else MAX_LENGTH
    for at in range(start, end):
        allowed -= symbol_length(grammar, children[at])
        if allowed < 0:
            raise Malformed("a rule is longer than 10^18 letters")


@step
def _take_copy(
    streams: Streams, predictor: Predictor, grammar: Grammar, finished: int, token: int, slot: int
) -> int:
    if token == DISTANT_COPY:
        symbol = finished - 1 - take_number(streams, DISTANCES)
    else:
        symbol = promote(predictor, slot, token)
    if symbol < 0:
        raise Malformed("a rule names a symbol that does not exist")
    if token == DISTANT_COPY:
        remember(predictor, slot, symbol)
    pass_over(predictor, symbol, symbol_length(grammar, symbol))
    return symbol


@step
def _take_leaf(
    streams: Streams, predictor: Predictor, grammar: Grammar, used: Ints, token: int
) -> int:
    size = take_number(streams, LENGTHS)
    if not 0 < size <= spare_letters(grammar, used):
        raise Malformed("a leaf has an impossible length")
    expected = local_array(LONGEST_CHANGED_LEAF, np.uint8)
    room = LONGEST_CHANGED_LEAF * (token >= CHANGED_LEAF)  # other leaves only move the place on
    has_reference = reference(predictor, grammar, size, expected[:room])
    if token == PLAIN_LEAF:
        first = take_span(streams, LETTERS, size)
        return append_leaf(grammar, used, streams.data, first, first + size)
    if token == PACKED_LEAF:
        start = streams.end[BASES - 1]
        first = 3 * start + take_span(streams, BASES, size)  # in bases, four to the byte
        return append_packed_leaf(grammar, used, streams.data, first, size)
    at = -1
    for _ in range(token - CHANGED_LEAF):
        at += take(streams, GAPS) + 1
        has_reference &= at < size
        if has_reference:
            expected[at] = take(streams, CHANGES)
    if not has_reference:
        raise Malformed("a leaf changes letters that do not exist")
    return append_leaf(grammar, used, expected, 0, size)
