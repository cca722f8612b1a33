"""Locked fragments and metrics on all letters, against their definitions."""

import itertools
import random

import numpy as np
import pytest
from plain_bands import views_of
from plain_metrics import random_metric
from strings import edited, random_text

from pmwed_slp._paper.metric.costs import breach, on_all_letters
from pmwed_slp._paper.metric.marking import lock
from pmwed_slp._paper.periodic.phases import phases_from

_SIDES = [*b"ACGT", 256]


def costs_by_end(string, word, lengths, starts):
    """The least cost of the string against the word repeated, by the phase at which that ends."""
    codes, costs = ["ACGT".index(letter) for letter in word], np.full(len(word), 1000)
    costs[starts] = 0
    for letter in [None, *map("ACGT".index, string)]:
        if letter is not None:
            costs = np.minimum(
                costs + lengths[letter, 4], np.roll(costs + lengths[letter, codes], 1)
            )
        for _ in word:
            costs = np.minimum(costs, np.roll(costs + lengths[4, codes], 1))
    return costs


@pytest.mark.parametrize("seed", range(25))
def test_fragments_are_locked(seed):
    rng, outer = random.Random(seed), seed % 2 * 4
    word, lengths = "A" * rng.randint(1, 5) + random_text(rng, 1, "CG"), random_metric(rng)
    period, cheapest = len(word), int(lengths[lengths > 0].min())
    middle = edited(rng, word * 40, 0, places=rng.choices(range(rng.choice([9, 70])), k=4))
    string = word * 40 + middle + word * 40
    reader, view, square = views_of(string, word * 2)
    phases = phases_from(reader, view, 0, square, 9)
    ratio = -(-int(lengths.max()) // cheapest)
    locked = lock(phases, period, ratio, outer)
    assert (locked["low"][1:] > locked["high"][:-1]).all()
    assert (locked["high"] - locked["low"]).sum() <= (12 * ratio + 2 * outer + 4) * period

    def position(phase):
        return phase + phases.drifts[np.searchsorted(phases.starts, phase, "right") - 1]

    total, anywhere = 0, list(range(period))
    for low, high, bound, _ in locked.tolist():
        fragment = string[position(low) : position(high)]
        cost = costs_by_end(fragment, word, lengths, anywhere).min()
        assert cost == costs_by_end(fragment, word, lengths, [0])[0] <= bound * cheapest
        total += cost
    assert total == costs_by_end(string, word, lengths, anywhere).min()
    for phase in range(period * bool(outer)):
        ends = costs_by_end(string[: position(locked["high"][0])], word, lengths, [phase])
        assert ends.min() == ends[0] or ends.min() >= outer * cheapest


@pytest.mark.parametrize("seed", range(40))
def test_costs_are_accepted_if_and_only_if_they_extend_to_a_metric(seed):
    rng, costs = random.Random(seed), np.full((257, 257), 99)
    lengths = random_metric(rng)
    a, b = rng.sample(range(5), 2)
    lengths[a, b] = rng.choice([lengths[a, b], 0, 1, 4, 9])
    lengths[b, a] = lengths[rng.choice([(a, b), (a, b), (b, a)])]
    costs[np.ix_(_SIDES, _SIDES)] = lengths
    rows, columns = ([*sorted(rng.sample(b"ACGT", rng.randint(2, 4))), 256] for _ in range(2))
    whole = on_all_letters(costs, rows, columns).reshape(257, 257)
    letters, used = [0, *_SIDES], np.ix_(rows, columns)
    extends = (whole[used] == costs[used]).all() and np.count_nonzero(whole == 0) == 257
    assert extends == (not breach(costs, rows, columns))
    for x, y, z in itertools.product(letters, repeat=3):
        assert whole[y, x] == whole[x, y] <= whole[x, z] + whole[z, y]
