"""Guides, matrices and legs, each against its plain twin."""

import itertools
import random

import numpy as np
import pytest
from cases import random_costs
from strings import edited, hard_text

import pmwed_slp as pw
from pmwed_slp._align.prices import STRIDE
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._paper.start_ranges import WINDOW
from pmwed_slp._paper.sweep.crossing import LEG, PLAIN, plan_legs
from pmwed_slp._paper.sweep.guides import find_guides
from pmwed_slp._paper.sweep.matrices import WORK_PER_PLACE, through_slab
from pmwed_slp._paper.sweep.tally import new_tally
from pmwed_slp._paper.waves import MATCH
from pmwed_slp._primitives.fragment import handle_of
from pmwed_slp._search.engines.sweep import Sweep
from pmwed_slp._search.options import Options
from pmwed_slp._search.planning.sweep_engine import sweep_sizes
from pmwed_slp._search.query import Query, Wanted
from pmwed_slp._search.workers import ALONE
from tests.paper.sweep.plain_sweep import self_distances, times_vector, unit_edits


@kernel
def _through_slab(graph, matrices, which, vector, forward, work, tally):
    return through_slab(graph, matrices, which, vector, forward, work, tally)


@kernel
def _plan_legs(legs, stretches, leaf, first, end):
    return plan_legs(legs, stretches, leaf, first, end)


def sweep_of(text, pattern, k, costs, **sizes):
    index = pw.Index.from_sequences({"text": text}, "dna")
    corpus, options = index._collection.corpus(), Options(k, pw.Costs(**costs), strand="+")
    query = Query.of(corpus, "", pattern.encode(), options, Wanted.COUNT)
    rows = np.empty(0, np.int32)
    sweep = Sweep(corpus, query, rows, query.windows[0], sweep_sizes(query, rows)._replace(**sizes))
    return sweep, handle_of(index["text"]).root


@pytest.mark.parametrize("seed", range(12))
def test_a_fragment_is_guided_just_if_it_has_a_unit_cost_alignment(seed):
    rng = random.Random(seed)
    text = hard_text(rng, 120)
    pattern, k = edited(rng, text[30:90], rng.randrange(3)), rng.randint(2, 5)
    sweep, root = sweep_of(text, pattern, k, {}, starts=5, leaf=2, rim=0)
    windows = np.array([(root, 0, 1, len(text), 0, 55)], WINDOW)
    guides, tally = find_guides(sweep._grammar, sweep._pattern, windows, range(1), sweep.sizes)
    expected = [
        (first, first + 5)
        for first in range(0, 55, 5)
        if unit_edits(pattern, text, range(first, first + 5), range(first - k, first + 5 + k)) <= k
    ]
    assert guides.fragments[["first", "stop"]].tolist() == expected != []
    assert tally["fragments"] == 11 and len(guides.stretches) >= len(expected)
    for start, end, diagonal in guides.stretches.tolist():
        assert pattern[start:end] == text[start + diagonal : end + diagonal]


@pytest.mark.parametrize("seed", range(16))
def test_products_with_each_slab_are_those_of_its_plain_distances(seed):
    rng = random.Random(seed)
    pattern, radius = hard_text(rng, rng.randint(17, 36)), (2, 5, 7, 9)[seed % 4]
    sweep, _ = sweep_of("ACGT" * 20, pattern, 4, random_costs(rng), leaf=rng.choice([1, 2, 4]))
    sweep._preprocess(radius, ALONE)
    graph, matrices, edits = sweep._graph, sweep.matrices, sweep._query.prices.edits
    width, tally = 2 * radius + 1, new_tally()
    work = np.empty(WORK_PER_PLACE * width, np.int64)

    def price(ours, theirs):
        row, column = (ord(letter) if letter else NO_LETTER for letter in (ours, theirs))
        return int(edits[STRIDE * row + column])

    for level, size in enumerate(matrices.levels["size"].tolist()):
        slab = rng.randrange(len(pattern) // size)
        plain = self_distances(pattern, range(slab * size, (slab + 1) * size), radius, price)
        for forward, _ in itertools.product((False, True), range(3)):
            given = [rng.choice([graph.dead, rng.randrange(graph.dead)]) for _ in range(width)]
            expected = times_vector(list(zip(*plain, strict=True)) if forward else plain, given)
            vector, which = np.array(given), (level, slab, radius)
            alive = _through_slab(graph, matrices, which, vector, forward, work, tally)
            assert vector.tolist() == [min(value, graph.dead) for value in expected]
            assert alive == (min(expected) < graph.dead)
    assert tally["whole_products"] and bool(tally["tile_products"]) == (2 * matrices.leaf < radius)


@pytest.mark.parametrize("seed", range(10))
def test_legs_cover_the_columns_with_few_aligned_slabs(seed):
    rng, leaf = random.Random(seed), 4
    cuts = sorted(rng.sample(range(0, 4000, leaf), 6))
    stretches = np.array([(*cuts[2 * at : 2 * at + 2], 10 + at) for at in range(3)], MATCH)
    legs = np.empty(1100, LEG)
    legs = legs[: _plan_legs(legs, stretches, leaf, 3, 4050)][::-1]
    assert legs["column"].tolist() == [3, *(3 + np.cumsum(legs["size"])[:-1])]
    assert legs["size"].sum() == 4047
    slabs = legs[legs["level"] != PLAIN]
    assert (slabs["size"] == leaf << slabs["level"]).all()
    assert not ((slabs["column"] - slabs["diagonal"]) % slabs["size"]).any()
    assert slabs["size"].sum() == (stretches["end"] - stretches["start"]).sum()
    assert len(slabs) <= 3 * 2 * 10
