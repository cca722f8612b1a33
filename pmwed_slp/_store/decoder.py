"""Streams to a pruned grammar. Kernels check no bounds, so nothing read here is trusted.

A symbol can name only finished ones, and its level and length are checked as it is made. So
whatever decodes is free of cycles, has a bounded depth, and has lengths that fit.

The columns of letters are not decoded. They become the grammar's letters as they are, and a leaf
points into them. Only the leaves that are stored as changes are spelled out, behind them:

    letters    | bases column | letters column | changed leaves |
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Rows, Strings, row_type
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._grammar.bases import BASES_PER_BYTE, are_bases, pack, unpack
from pmwed_slp._grammar.interning import (
    GrammarFull,
    append_placed_leaf,
    append_rule,
    symbol_count,
)
from pmwed_slp._grammar.symbols import (
    EMPTY,
    MAX_LEVEL,
    PATH_SIZE,
    SLACK,
    SYMBOL,
    Grammar,
    Rooted,
    is_run,
    level_of,
    prefetch_symbol,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import copy, local_array
from pmwed_slp._store.container import Container
from pmwed_slp._store.indexfile import GRAMMAR, GRAMMAR_SIZES
from pmwed_slp._store.predictor import (
    NO_SYMBOL,
    Predictor,
    begin_record,
    learn,
    pass_over,
    prefetch_next_lists,
    present_slot,
    promote,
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
    MOST_SPANNED,
    NAMES,
    NEW_BLOCK,
    NEW_LEAF,
    NEW_RUN,
    NO_LETTERS,
    NUMBERS,
    TOKEN_STREAMS,
    Malformed,
    Streams,
    take,
    take_number,
    take_span,
)
from pmwed_slp._store.tails import Tails, slot_after

OPEN_RULE = row_type("slot level start end copies")  # its children are pending[start:end]
_BASES, _LETTERS, _CHANGED = range(3)  # the parts of the grammar's letters
_CHANGED_ROOM = LONGEST_CHANGED_LEAF + SLACK


def decode(container: Container, records: int) -> tuple[Rooted, Bytes]:
    """Return the grammar, and all its letters that are not packed. May raise Malformed."""
    held = container.lengths(GRAMMAR)
    if set(held) != set(NAMES):
        raise Malformed("its grammar has the wrong columns")
    sizes = symbols, children, leaf_letters = [container.facts[name] for name in GRAMMAR_SIZES]
    tokens = sum(held[name] for name in NAMES[:TOKEN_STREAMS])
    if tokens != children + records or symbols > tokens:
        raise Malformed("the stated sizes of its grammar do not fit its columns")
    data, offsets = Strings.of([container.column(GRAMMAR + name) for name in NAMES[:LETTERS]])
    streams = Streams(data, offsets[:-1].copy(), offsets[1:].copy())

    most_changed = min(leaf_letters, LONGEST_CHANGED_LEAF * held["equal"])
    ends = np.cumsum([held["bases"], held["letters"], most_changed])
    letters = np.zeros(ends[_CHANGED] + SLACK, np.uint8)
    plain = letters[ends[_BASES] : ends[_LETTERS]]
    container.read_into(GRAMMAR + NAMES[BASES], letters.data)
    container.read_into(GRAMMAR + NAMES[LETTERS], plain.data)
    stored = Streams(letters, np.append(0, ends[:-1]), ends * [BASES_PER_BYTE, 1, 1])

    grammar = Grammar(np.empty(symbols, SYMBOL), np.empty(children, np.int32), letters)
    used, roots = np.zeros(3, np.int64), np.empty(records, np.int64)
    model = Predictor.of_size(symbols, symbols + 1, tokens), Tails.of_size(symbols)
    work = np.empty(PATH_SIZE, OPEN_RULE), np.empty(tokens + 1, np.int64)
    try:
        _decode(streams, stored, *model, grammar, used, roots, *work)
    except GrammarFull:
        raise Malformed("its grammar is larger than stated") from None
    bases_left, letters_left, _ = stored.end - stored.at
    is_left_over = (streams.at < streams.end).any() or letters_left or bases_left >= BASES_PER_BYTE
    if used.tolist() != sizes or is_left_over:
        raise Malformed("its grammar is smaller than stated")
    return Rooted(grammar._replace(letters=letters[: stored.at[_CHANGED] + SLACK]), roots), plain


@kernel
def _decode(
    streams: Streams,
    stored: Streams,
    predictor: Predictor,
    tails: Tails,
    grammar: Grammar,
    used: Ints,
    roots: Ints,
    open_rules: Rows,
    pending: Ints,
) -> None:
    for record in range(len(roots)):
        begin_record(predictor)
        depth = count = 0
        while depth or not count:
            slot = present_slot(predictor)
            prefetch_next_lists(predictor, slot)
            token = take(streams, token_stream(predictor, slot))
            if token <= DISTANT_COPY:
                distance = take_number(streams, DISTANCES) if token == DISTANT_COPY else 0
                symbol = copied(predictor, grammar, symbol_count(used) - 1 - distance, token, slot)
            elif token == NO_LETTERS and not depth:
                symbol = EMPTY
            elif NEW_LEAF <= token < NEW_BLOCK:
                symbol = _take_leaf(streams, stored, predictor, grammar, used, token)
                after = slot_after(tails, grammar, symbol)
                learn(predictor, grammar, symbol, slot, after, token & IS_CHANGED > 0)
                if token & IS_SHARED:
                    remember(predictor, slot, symbol)
            else:
                _open_rule(streams, open_rules, depth, token, slot, count)
                depth += 1
                continue
            pending[count], count = symbol, count + 1
            while depth and count == open_rules[depth - 1].end:
                rule, depth = open_rules[depth - 1], depth - 1
                symbol = checked_rule(grammar, used, pending, rule.start, count, rule.copies)
                learn(predictor, grammar, symbol, NO_SYMBOL, NO_SYMBOL, False)
                if rule.slot != NO_SYMBOL:
                    remember(predictor, rule.slot, symbol)
                pending[rule.start], count = symbol, rule.start + 1
        roots[record] = pending[0]


@inline_step
def _open_rule(
    streams: Streams, open_rules: Rows, depth: int, token: int, slot: int, count: int
) -> None:
    if depth == len(open_rules):
        raise Malformed("its grammar is too deep")
    parts = token - NEW_BLOCK >> 1 if token >= NEW_BLOCK + 2 else take_number(streams, NUMBERS)
    if token < NEW_RUN or not 2 <= parts <= MAX_LENGTH:
        raise Malformed("a rule is of no known kind")
    rule = open_rules[depth]
    rule.slot, rule.start = slot if token & IS_SHARED else NO_SYMBOL, count
    rule.end, rule.copies = (count + 1, parts) if token < NEW_BLOCK else (count + parts, 1)


@inline_step
def checked_rule(
    grammar: Grammar, used: Ints, children: Ints, start: int, end: int, copies: int
) -> int:
    """As `append_rule`, for children and copies that a file states."""
    allowed = MAX_LENGTH // copies if copies > 1 else MAX_LENGTH
    for at in range(start, end):
        allowed -= symbol_length(grammar, children[at])
        if allowed < 0:
            raise Malformed("a rule is longer than 10^18 letters")
    if copies > 1 and is_run(grammar, children[start]):
        raise Malformed("a rule is of no known kind")
    rule = append_rule(grammar, used, children, start, end, copies)
    if level_of(grammar, rule) > MAX_LEVEL:
        raise Malformed("its grammar is too deep")
    return rule


@inline_step
def copied(predictor: Predictor, grammar: Grammar, distant: int, token: int, slot: int) -> int:
    """Pass the symbol that a token copies: `distant`, or the one of its rank."""
    symbol = distant if token == DISTANT_COPY else promote(predictor, slot, token)
    if symbol < 0:
        raise Malformed("a rule names a symbol that does not exist")
    prefetch_symbol(grammar, symbol)  # for when its parent is finished
    if token == DISTANT_COPY:
        remember(predictor, slot, symbol)
    pass_over(predictor, grammar, symbol, 1)
    return symbol


@step
def _take_leaf(
    streams: Streams,
    stored: Streams,
    predictor: Predictor,
    grammar: Grammar,
    used: Ints,
    token: int,
) -> int:
    stated, is_packed = take_number(streams, LENGTHS), token & IS_PACKED > 0
    letters = local_array(_CHANGED_ROOM, np.uint8)
    if not token & IS_CHANGED:
        if not stated:
            raise Malformed("a leaf has an impossible length")
        reference(predictor, grammar, 1, 1, letters)  # only to move the place on
        first = take_span(stored, _BASES if is_packed else _LETTERS, stated)
        return append_placed_leaf(grammar, used, first, stated, is_packed)
    if stated <= MOST_SPANNED:
        size = predicted = reference(predictor, grammar, LONGEST_CHANGED_LEAF, stated, letters)
    else:
        size = stated - MOST_SPANNED
        predicted = reference(predictor, grammar, min(size, LONGEST_CHANGED_LEAF), size, letters)
    if not 0 < size <= LONGEST_CHANGED_LEAF:
        raise Malformed("a leaf has an impossible length")
    _take_changes(streams, stored, letters[:size], predicted, is_packed)
    if not is_packed:
        first = take_span(stored, _CHANGED, size)
        copy(stored.data, first, letters, 0, size)
    elif are_bases(letters, 0, size):
        first = BASES_PER_BYTE * take_span(stored, _CHANGED, -(-size // BASES_PER_BYTE))
        pack(letters, 0, size, stored.data, first)
    else:
        raise Malformed("a packed leaf has a letter that is no base")
    return append_placed_leaf(grammar, used, first, size, is_packed)


@inline_step
def _take_changes(
    streams: Streams, stored: Streams, letters: Bytes, predicted: int, is_packed: bool
) -> None:
    """Of `letters`, the first `predicted` are the reference's. Overwrite those that differ."""
    at, size = 0, len(letters)
    while at < size:
        stated = take_number(streams, EQUAL)
        equal = stated - 1 if stated else size - at
        if equal > predicted - at:
            raise Malformed("a leaf keeps letters that do not exist")
        at += equal
        if at < size:
            different = take_number(streams, DIFFERENT) or size - at
            if different > size - at:
                raise Malformed("a leaf changes letters that do not exist")
            if is_packed:
                unpack(stored.data, take_span(stored, _BASES, different), different, letters, at)
            else:
                copy(letters, at, stored.data, take_span(stored, _LETTERS, different), different)
            at += different
