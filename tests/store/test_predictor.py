"""The move-to-front lists of the index format, against Python's lists."""

import random

import pytest

import pmwed_slp as pw
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._store.predictor import NO_SYMBOL, Predictor, learn, promote, rank_of, remember
from pmwed_slp._store.streams import RANKS


@kernel
def visit(predictor, slot, symbol):
    rank = rank_of(predictor, slot, symbol)
    promoted = promote(predictor, slot, rank)
    if promoted == NO_SYMBOL:
        remember(predictor, slot, symbol)
    return rank, promoted


@pytest.mark.parametrize("symbols", [3, RANKS, RANKS + 1, 400])
def test_ranks_are_those_of_endless_lists(symbols):
    rng, plain = random.Random(symbols), [[], [], []]
    predictor = Predictor.of_size(symbols, 3, 6000)
    for _ in range(6000):
        slot, symbol = rng.randrange(3), rng.randrange(symbols)
        expected = RANKS, NO_SYMBOL
        if symbol in plain[slot][:RANKS]:
            expected = plain[slot].index(symbol), symbol
            plain[slot].remove(symbol)
        plain[slot].insert(0, symbol)
        assert visit(predictor, slot, symbol) == expected


@pytest.mark.parametrize("tokens", [1, 2, 4, 128, 129, 1000])
def test_the_lists_stay_in_their_room(tokens):
    predictor = Predictor.of_size(tokens, tokens, tokens)
    for symbol in range(tokens):
        visit(predictor, 0, symbol)
    assert tokens > RANKS or visit(predictor, 0, 0) == (tokens - 1, 0)
    assert 2 + 2 * predictor.lists[1] <= len(predictor.lists)


@kernel
def pass_changed_leaves(predictor, grammar, leaf, count):
    for _ in range(count):
        learn(predictor, grammar, leaf, 0, 0, True)


def test_endless_changed_leaves_never_make_the_place_negative():
    """The reference would then be read before its first letter."""
    grammar, [leaf] = pw.Index.from_sequences({"a": "ACGTTGCAAGCT"})._collection.readable()
    predictor = Predictor.of_size(leaf + 1, 1, 1)
    predictor.places["leaf"][-1], predictor.places["past"][-1] = leaf, 2**31 - 100
    pass_changed_leaves(predictor, grammar, leaf, 20)
    assert predictor.places["past"][-1] > 0
