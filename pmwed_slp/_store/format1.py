"""Reading format 1, which stored the whole parse. As in decoder.py, nothing read is trusted.

Each level has its own column of tokens, and its own slots in the predictor. A slot is a hash of
the level and of the *tail*, which is a hash of the last 12 letters passed.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Int32s, Ints, Rows, Strings, letters_of, widened
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._grammar.arena import empty_grammar
from pmwed_slp._grammar.bases import BASES_PER_BYTE
from pmwed_slp._grammar.interning import (
    GrammarFull,
    append_leaf,
    append_unpacked_leaf,
    spare_letters,
    symbol_count,
)
from pmwed_slp._grammar.symbols import (
    EMPTY,
    MAX_LEVEL,
    PATH_SIZE,
    SLACK,
    Grammar,
    Rooted,
    is_run,
    leaf_hash,
    level_of,
    symbol_length,
)
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import local_array, mix
from pmwed_slp._store.container import Container
from pmwed_slp._store.decoder import OPEN_RULE, checked_rule, copied
from pmwed_slp._store.indexfile import GRAMMAR, GRAMMAR_SIZES
from pmwed_slp._store.predictor import (
    NO_SYMBOL,
    Predictor,
    learn,
    prefetch_slot,
    reference,
    remember,
)
from pmwed_slp._store.streams import DISTANT_COPY, Malformed, Streams, take, take_number, take_span

_TOKEN_STREAMS = 6  # the last serves all levels above
NAMES = (
    *(f"tokens{level}" for level in range(_TOKEN_STREAMS)),
    *("numbers", "distances", "lengths", "gaps", "changes", "letters", "bases"),
)
_NUMBERS, _DISTANCES, _LENGTHS, _GAPS, _CHANGES, _LETTERS, _BASES = range(6, len(NAMES))
NEW_RUN = 129
NEW_BLOCK = 192  # plus the arity, or plus 0 if the numbers have that
PLAIN_LEAF, PACKED_LEAF, CHANGED_LEAF = 192, 193, 194  # the last plus the number of changes
_LONGEST_CHANGED_LEAF = 128
_TAIL_LETTERS = 12


def decode_parse(container: Container, records: int) -> tuple[Rooted, Bytes]:
    """Return the parse, and its letters that are not stored as bases. May raise Malformed."""
    columns = container.columns(GRAMMAR)
    if set(columns) != set(NAMES):
        raise Malformed("its grammar has the wrong columns")
    data, offsets = Strings.of([*(columns[name] for name in NAMES), bytes(SLACK)])
    sizes = symbols, children, letters = [container.facts[name] for name in GRAMMAR_SIZES]
    tokens = int(offsets[_TOKEN_STREAMS])
    most_letters = _LONGEST_CHANGED_LEAF * len(columns["lengths"]) + BASES_PER_BYTE * len(data)
    if not symbols <= tokens <= children + records or children > tokens or letters > most_letters:
        raise Malformed("the stated sizes of its grammar do not fit its columns")
    streams = Streams(data, offsets[:-2].copy(), offsets[1:-1].copy())
    streams.at[_BASES] *= BASES_PER_BYTE  # this stream's place counts bases
    streams.end[_BASES] *= BASES_PER_BYTE
    grammar, used = empty_grammar(*sizes), np.zeros(3, np.int64)
    roots, tails = np.empty(records, np.int64), np.empty(symbols, np.int32)
    predictor = Predictor.of_size(symbols, 1 << min(symbols.bit_length() + 1, 24), tokens)
    work = np.empty(PATH_SIZE, OPEN_RULE), np.empty(tokens + 1, np.int64)
    try:
        _decode(streams, predictor, tails, grammar, used, roots, *work)
    except GrammarFull:
        raise Malformed("its grammar is larger than stated") from None
    left_over = streams.end - streams.at
    if used.tolist() != sizes or left_over[:_BASES].any() or left_over[_BASES] >= BASES_PER_BYTE:
        raise Malformed("its grammar is smaller than stated")
    return Rooted(grammar, roots), letters_of(columns["letters"] + columns["changes"])


@inline_step
def _slot(predictor: Predictor, tail: int, level: int) -> int:
    slot = mix(tail, level << 32) & (len(predictor.heads) - 1)
    prefetch_slot(predictor, slot)
    return slot


@kernel
def _decode(
    streams: Streams,
    predictor: Predictor,
    tails: Int32s,
    grammar: Grammar,
    used: Ints,
    roots: Ints,
    open_rules: Rows,
    pending: Ints,
) -> None:
    tail = 0
    for record in range(len(roots)):
        level, depth, count = take(streams, _NUMBERS) - 1, 0, 0
        if level > MAX_LEVEL:
            raise Malformed("its grammar is too deep")
        pending[0] = EMPTY
        while level >= 0:
            token = take(streams, min(level, _TOKEN_STREAMS - 1))
            slot = _slot(predictor, tail, level)
            in_run = depth > 0 and open_rules[depth - 1].copies > 1
            if token <= DISTANT_COPY:
                distance = take_number(streams, _DISTANCES) if token == DISTANT_COPY else 0
                symbol = copied(predictor, grammar, symbol_count(used) - 1 - distance, token, slot)
                if level_of(grammar, symbol) != level or (in_run and is_run(grammar, symbol)):
                    raise Malformed("a rule has a child of the wrong level")
                tail = widened(tails[symbol])
            elif token >= PLAIN_LEAF and not level:
                symbol = _take_leaf(streams, predictor, grammar, used, token)
                size = symbol_length(grammar, symbol)
                tail = leaf_hash(grammar, symbol, max(0, size - _TAIL_LETTERS), size) & 0x7FFFFFFF
                tails[symbol], after = tail, _slot(predictor, tail, 0)
                learn(predictor, grammar, symbol, slot, after, token >= CHANGED_LEAF)
                remember(predictor, slot, symbol)
            else:
                parts = token - NEW_BLOCK if token > NEW_BLOCK else take_number(streams, _NUMBERS)
                is_known = token >= NEW_BLOCK or (token == NEW_RUN and not in_run)
                if not is_known or not 2 <= parts <= MAX_LENGTH:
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
                symbol = checked_rule(grammar, used, pending, rule.start, count, rule.copies)
                learn(predictor, grammar, symbol, NO_SYMBOL, NO_SYMBOL, False)
                remember(predictor, rule.slot, symbol)
                tails[symbol], pending[rule.start], count = tail, symbol, rule.start + 1
            level = open_rules[depth - 1].level if depth else -1
        roots[record] = pending[0]


@step
def _take_leaf(
    streams: Streams, predictor: Predictor, grammar: Grammar, used: Ints, token: int
) -> int:
    size = take_number(streams, _LENGTHS)
    if not 0 < size <= spare_letters(grammar, used):
        raise Malformed("a leaf has an impossible length")
    expected, has_reference = local_array(_LONGEST_CHANGED_LEAF, np.uint8), False
    if size <= _LONGEST_CHANGED_LEAF:  # a leaf that is stored whole only moves the place on
        wanted = size if token >= CHANGED_LEAF else 1
        has_reference = reference(predictor, grammar, wanted, wanted, expected) == size
    if token == PLAIN_LEAF:
        first = take_span(streams, _LETTERS, size)
        return append_leaf(grammar, used, streams.data, first, first + size)
    if token == PACKED_LEAF:
        first = take_span(streams, _BASES, size)
        return append_unpacked_leaf(grammar, used, streams.data, first, size)
    at = -1
    for _ in range(token - CHANGED_LEAF):
        at += take(streams, _GAPS) + 1
        has_reference &= at < size
        if has_reference:
            expected[at] = take(streams, _CHANGES)
    if not has_reference:
        raise Malformed("a leaf changes letters that do not exist")
    return append_leaf(grammar, used, expected, 0, size)
