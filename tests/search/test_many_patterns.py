"""Panels of patterns and the sorted grams, against the oracle and against patterns on their own."""

import math
import random
import re

import oracle
import pytest
from cases import (
    REPORTS,
    WEIGHTS,
    assert_like_oracle,
    patterns_of,
    random_case,
    random_profile,
    rows_of,
)
from long_cases import table
from strings import collection, edited, random_text, tandem
from tuning import FOR_NEIGHBOURS, all_tuned, index_of, tuned

import pmwed_slp as pw
from pmwed_slp._search.engines.plan import ExactSeeds, NearSeeds
from pmwed_slp._search.measured import Measured
from pmwed_slp._search.options import Options
from pmwed_slp._search.planning.seeds_engine import SeedsEngine


@pytest.fixture
def runs(monkeypatch):
    """The plans that the engine seeds has run, each with what it found."""
    seen, run = [], SeedsEngine.run

    def watched(engine, jobs, plan):
        seen.append((plan, run(engine, jobs, plan)))
        return seen[-1][1]

    monkeypatch.setattr(SeedsEngine, "run", watched)
    return seen


def declined(runs):
    """For each job whose neighbours were looked up, whether it was left to another plan."""
    found = (found for plan, found in runs if isinstance(plan, NearSeeds))
    return [job for each in found for job in each.declined[: each.candidates.jobs].tolist()]


@pytest.mark.parametrize("seed", range(12))
def test_neighbours_find_what_the_oracle_does(seed, runs):
    rng = random.Random(seed)
    for _ in range(5):
        records, pattern, k, costs = random_case(rng, 110, (14, 40), 3)
        masked = records["r0"]
        records["masked"] = edited(rng, masked, 4, "NRYKS-") + "N" * rng.choice([0, 40])
        profile = random_profile(rng, pattern) if rng.random() < 0.4 else None
        with all_tuned(measured=FOR_NEIGHBOURS, gram_depths=(4 + seed % 4 * 2,) * 2):
            assert_like_oracle(records, pattern, k, costs, "dna", ["seeds"], profile)
    assert 0 in declined(runs)


@pytest.mark.parametrize("seed", range(8))
def test_neighbours_find_what_the_scan_does(seed, runs):
    rng = random.Random(seed)
    genome = random_text(rng, 30_000)
    records = {f"g{at}": edited(rng, genome, 900, "ACGT" * 9 + "NRYM") for at in range(4)}
    costs = [{}, WEIGHTS, {"table": {("C", "T"): 0}}, {"insertion": 0.5, "deletion": math.inf}]
    options = {"k": 2 + seed // 3, "costs": pw.Costs(**costs[seed % 4]), "report": "starts"}
    patterns = {}
    for number in range(120):
        start = rng.choice([0, len(genome) - 24, rng.randrange(len(genome) - 50)])
        pattern = edited(rng, genome[start:][: rng.choice([20, 24, 50])], 2, "ACGT" * 5 + "NRY")
        pattern = oracle.reverse_complement(pattern) if number % 2 else pattern
        strict = [1] * (len(pattern) - 4) + [3, 3, math.inf, math.inf]
        patterns[str(number)] = pw.Profile(pattern, strict) if seed % 3 == 1 else pattern
    index = index_of(records, measured=FOR_NEIGHBOURS)
    expected = table(index.search_many(patterns, engine="scan", **options))
    assert table(index.search_many(patterns, engine="seeds", **options)) == expected != []
    assert declined(runs).count(0) > 200


@pytest.mark.parametrize("costs", [{}, {"insertion": math.inf}, {"deletion": 3, "transition": 0}])
@pytest.mark.parametrize("first", [0, 10, 20])
def test_an_anchor_rules_out_no_hit(costs, first, runs):
    """All the gaps may lie between the anchor and the one part that is found."""
    rng, patterns = random.Random(first), {}
    genome = random_text(rng, 20_000)
    weights = [math.inf if first <= at < first + 4 else 1 for at in range(24)]
    for number in range(300):
        gaps, start = rng.randint(-3, 3), rng.choice([0, rng.randrange(19_000), 19_973])
        letters = list(genome[start : start + 24 + gaps])
        letters = letters if number % 2 else list(oracle.reverse_complement("".join(letters)))
        at = rng.choice([first - 4, first + 5] if first == 10 else [abs(first - 5)])
        letters[at : at + max(gaps, 0)] = random_text(rng, max(-gaps, 0))
        letters[first] = rng.choice([letters[first], "N"])
        patterns[str(number)] = pw.Profile("".join(letters), weights)
    index = index_of(
        {"a": genome, "b": edited(rng, genome, 300, "ACGTNR")}, measured=FOR_NEIGHBOURS
    )
    options = {"k": 3, "costs": pw.Costs(**costs), "report": "fragments"}
    expected = table(index.search_many(patterns, engine="scan", **options))
    assert table(index.search_many(patterns, engine="seeds", **options)) == expected != []
    assert any(plan.anchor[1] for plan, _ in runs if isinstance(plan, NearSeeds))


def test_seeds_keep_clear_of_a_pam_on_both_strands(runs):
    rng = random.Random(1)
    index = index_of({"a": random_text(rng, 100_000)}, measured=Measured(part=1e9))
    index.search_many([random_text(rng, 20) + "NGG" for _ in range(100)], k=1, engine="seeds")
    ranges = [len(found.candidates.ranges) for plan, found in runs if isinstance(plan, ExactSeeds)]
    assert 0 < sum(ranges) < 100  # 400 seeds of 10 letters are expected to match 38 times


def mixed_patterns(rng, records, count):
    source, patterns = records["r0"], {}
    for number in range(count):
        start, length = rng.randrange(len(source) - 30), rng.choice([9, 20, 20, 22, 61, 600])
        pattern = edited(rng, source[start : start + length], rng.randrange(3), "ACGTACGTRN")
        kind = rng.randrange(12)
        if kind == 0:
            pattern = pw.Profile(pattern, **random_profile(rng, pattern))
        patterns[f"p{number}"] = {1: "A" * 20, 2: tandem("AC", 140), 3: "N" * 9}.get(kind, pattern)
    return patterns


@pytest.mark.parametrize("seed", range(6))
def test_a_panel_gives_what_its_patterns_give_alone(seed):
    rng = random.Random(seed)
    records = collection(rng, 700, 4) | {"low": "A" * 90 + tandem("AC", 400), "empty": ""}
    index, patterns = pw.Index.from_sequences(records), mixed_patterns(rng, records, 50)
    options = {"k": 1 + seed % 2, "report": REPORTS[seed % 3], "best": seed == 3}
    options["strand"] = "-" if seed == 4 else "both"
    alone = [index.search_many({name: each}, **options) for name, each in patterns.items()]
    tuned(index, panels_kept=2, rows_ahead=50, cells_together=20_000)
    for threads in (1, 3):
        hits = index.search_many(patterns, threads=threads, **options)
        assert table(hits) == [row for own in alone for row in table(own)]
        counts = index._collection.counts(
            patterns_of(patterns), Options(threads=threads, **options)
        )
        assert counts == list(map(len, alone))


def test_filters_that_fill_up_go_on_with_the_other_jobs(runs):
    text = random_text(random.Random(7), 200_000)
    collection = index_of({"a": text}, measured=FOR_NEIGHBOURS)._collection
    patterns = {str(at): text[at : at + (4 if at % 9 else 7)] for at in range(250)}
    both = text + "-" + oracle.reverse_complement(text)
    expected = [len(re.findall(f"(?={pattern})", both)) for pattern in patterns.values()]
    assert collection.counts(patterns_of(patterns), Options(threads=1, engine="seeds")) == expected
    assert len(runs) > 2 and sum(found.candidates.jobs for _, found in runs) == 2 * len(patterns)


def test_the_table_is_built_when_the_patterns_repay_it():
    rng = random.Random(8)
    text = random_text(rng, 400_000)
    collection = pw.Index.from_sequences({"a": text + tandem("AC", 30)})._collection
    patterns = {str(at): text[at : at + 22] for at in range(0, 300_000, 100)}
    one = {"0": patterns["0"]}
    assert "sorted grams" not in collection.explain(patterns_of(one), Options(3))[0]
    assert collection.counts(patterns_of(one), Options(3)) == [1]
    assert not collection.corpus().has_grams()
    assert "sorted grams" in (reason := collection.explain(patterns_of(patterns), Options(3))[0])
    assert "chose seeds" in reason and "the patterns repay" in reason
    assert min(collection.counts(patterns_of(patterns), Options(3))) == 1
    assert "it is at hand" in collection.explain(patterns_of(one), Options(3))[0]


def test_a_pattern_whose_neighbours_are_everywhere_is_left_to_the_scan(runs, monkeypatch):
    run = SeedsEngine.run

    def with_low_limit(engine, jobs, plan):
        is_near = isinstance(plan, NearSeeds)
        return run(engine, jobs, plan._replace(most_listed=60) if is_near else plan)

    monkeypatch.setattr(SeedsEngine, "run", with_low_limit)
    rng = random.Random(9)
    records = {"low": edited(rng, tandem("AC", 900), 60), "plain": random_text(rng, 200)}
    patterns = [records["plain"][5:27], tandem("AC", 22), records["plain"][100:122]]
    index = index_of(records, measured=FOR_NEIGHBOURS)
    hits = index.search_many(patterns, 2, engine="seeds", threads=1)
    for pattern in patterns:
        own = [hit for hit in hits if hit.pattern == pattern]
        expected = oracle.search_all_reports(records, pattern, 2)["loci"]
        assert rows_of(own, records, pattern, "dna", {}) == expected != []
    assert {*declined(runs)} == {0, 1}


@pytest.mark.parametrize("seed", range(4))
def test_best_rows_and_counts_in_chunks(seed):
    records = collection(random.Random(seed), 200, 4)
    with all_tuned(starts_held=40):
        assert assert_like_oracle(records, ("NNNNNN", "ACGTAC")[seed % 2], 2, {})


def test_a_refusal_comes_before_any_row():
    collection = pw.Index.from_sequences({"a": "ACGTACGTAC"})._collection
    patterns = {str(number): "ACGTACGT" for number in range(600)} | {"short": "AC"}
    with pytest.raises(pw.Error, match="all 2 letters of the pattern 'short'"):
        collection.rows(patterns_of(patterns), Options(2))
