"""The k for a p-value, against counting every cost."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from pmwed_slp._costs import significance
from pmwed_slp._costs.amounts import FORBIDDEN, NO_K
from pmwed_slp._costs.significance import Effort
from pmwed_slp._errors import LimitError


def plain_k(costs, p_value):
    words = Counter([0])
    for row in costs.tolist():
        longer = Counter()
        for total, count in words.items():
            for cost in row:
                if cost < FORBIDDEN:
                    longer[total + cost] += count
        words = longer
    within = 0
    for total in sorted(words):
        within += words[total]
        if within > p_value * 4 ** len(costs):
            return total - 1
    return max(words)


def random_costs(rng, width, values):
    return np.array([rng.sample([0, *rng.choices(values, k=3)], 4) for _ in range(width)])


@pytest.mark.parametrize("rounds", [Effort().rounds, ((0, 64), (4, 512))])
def test_every_pair_of_bounds_holds_and_the_last_is_exact(rounds):
    effort = Effort(rounds, last_words=16)
    rng, seen = random.Random(1), set()
    for _ in range(150):
        values = rng.choice([range(3000), [0, 700, 700, 1301], [5, 999, FORBIDDEN]])
        costs = random_costs(rng, width := rng.randint(1, 7), values)
        p_value = Fraction(rng.randrange(1, 4**width), 4**width * rng.choice([1, 1, 4, 30]))
        bounds, k = list(significance.bounds_on_k(costs, p_value, effort)), plain_k(costs, p_value)
        assert all(low <= k <= high for low, high in bounds) and bounds[-1] == (k, k)
        seen.add((len(bounds), k == NO_K))
    assert (1, True) in seen and (3 if rounds[0][0] == 0 else 1, False) in seen


@pytest.mark.parametrize("width", [22, 35, 60])
def test_long_motifs(width):
    costs = random_costs(random.Random(width), width, range(0, 150_000, 1001))
    *_, last = significance.bounds_on_k(costs, Fraction(1, 10**5))
    assert last == (plain_k(costs, Fraction(1, 10**5)),) * 2


def test_a_k_beyond_the_limit_is_refused():
    effort = Effort(((0, 1000),), last_cells=1000)
    with pytest.raises(LimitError, match="between"):
        list(
            significance.bounds_on_k(random_costs(random.Random(1), 9, range(10**6)), 0.01, effort)
        )
