"""When `auto` turns to pillar, before a filter or after it, and that the hits stay the same."""

import random

import pytest
from long_cases import table
from strings import edited, random_text, tandem
from tuning import watch_engines

import pmwed_slp as pw
from pmwed_slp._search import stages
from pmwed_slp._search.options import ENGINES
from pmwed_slp._search.planning import planner


@pytest.fixture
def steps(monkeypatch):
    """A function that returns the engines that have run, with both filter engines as one."""
    names = watch_engines(monkeypatch)
    return lambda: {"filter" if name in ("scan", "seeds") else name for name in names}


def test_each_engine_can_be_asked_for():
    assert ("auto", *(engine.name for engine in planner.ENGINES)) == ENGINES


def index_of(*texts):
    return pw.Index.from_sequences({str(n): text for n, text in enumerate(texts)}, "dna")


@pytest.mark.parametrize("word", ["TTAGGG", "CCCTAA", "A"])
@pytest.mark.parametrize("k", [0, 2])
def test_a_shared_period_needs_no_filter(word, k, steps):
    unit = word.replace("CCCTAA", "TTAGGG")
    index, pattern = index_of(tandem(unit, 60_000)), tandem(word, 18_000)
    assert index.count(pattern, k=k) == 42_000 // len(word) + 1
    assert steps() == {"pillar"}


def test_a_periodic_pattern_is_filtered_in_other_text(steps):
    index = index_of(random_text(random.Random(1), 60_000))
    assert index.count(tandem("TTAGGG", 3000), k=2) == 0
    assert steps() == {"filter"}


def test_few_hits_are_left_to_verify(steps):
    rng = random.Random(2)
    gene = random_text(rng, 5000)
    index = index_of(*(edited(rng, f"ACGT{gene}ACGT", 2) for _ in range(10)))
    assert index.count(gene, k=4) == 10
    assert steps() == {"filter"}


@pytest.mark.parametrize("options", [{}, {"circular": True}, {"overhang": 0.5}, {"best": True}])
@pytest.mark.parametrize(("period", "k"), [(1, 0), (6, 0), (6, 1), (37, 1)])
def test_pillar_takes_over_crowded_sites(period, k, options, steps, monkeypatch):
    """Hulls span windows that belong to lower rules, and none of those may count twice."""
    monkeypatch.setattr(planner.PillarEngine, "estimate", lambda engine, task: [])
    rng = random.Random(period)
    word, length = random_text(rng, period), 700 + 150 * period
    arrays = [edited(rng, tandem(word, length + 60 * period * n), n % 3) for n in range(1, 7)]
    index = index_of(*("G".join(rng.choices(arrays, k=3)) for _ in range(3)))
    pattern, options = tandem(word, length), {"k": k, "threads": 1, **options}
    found = table(index.search(pattern, **options))
    assert steps() == {"filter", "pillar"}
    assert found and found == table(index.search(pattern, engine="scan", **options))


def test_the_seeds_of_distant_pieces_stay_apart_in_a_small_index(monkeypatch):
    rng, starts, verify = random.Random(4), [], stages.verify_sites
    word = random_text(rng, 171)

    def watched(corpus, panel, strands, job, sites, workers):
        starts.append((sites.ranges["high"] - sites.ranges["low"]).sum())
        return verify(corpus, panel, strands, job, sites, workers)

    monkeypatch.setattr(stages, "verify_sites", watched)
    index = index_of(edited(rng, tandem(word, 20_000), 4))
    hits = index.count(tandem(word, 1000), k=8, engine="seeds")
    assert hits > 100 and sum(starts) < 17 * hits
