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

import pmwed_slp as pw
from pmwed_slp._search import run, stages
from pmwed_slp._search.corpus import sorted_grams
from pmwed_slp._search.engines import filters, near_seeds, seeds
from pmwed_slp._search.options import Options
from pmwed_slp._search.planning import choice


@pytest.fixture
def by_neighbours(monkeypatch):
    """Take the sorted grams wherever they can serve. Return what became of each job."""
    declined, look_up, plan_of = [], near_seeds.look_up_neighbours, choice.neighbours_plan

    def watched(*arguments):
        found = look_up(*arguments)
        declined.extend(found.declined[: found.candidates.jobs].tolist())
        return found

    monkeypatch.setattr(near_seeds, "look_up_neighbours", watched)
    monkeypatch.setattr(choice, "sorting_seconds", lambda corpus: 0)
    monkeypatch.setattr(choice, "positions_in", lambda *_: 10**6)
    monkeypatch.setattr(
        choice,
        "neighbours_plan",
        lambda *given: (plan := plan_of(*given)) and plan._replace(seconds=0),
    )
    return declined


@pytest.mark.parametrize("seed", range(12))
def test_neighbours_find_what_the_oracle_does(seed, by_neighbours, monkeypatch):
    monkeypatch.setattr(sorted_grams, "_SIZES", (4 + seed % 4 * 2,) * 2)
    rng = random.Random(seed)
    for _ in range(5):
        records, pattern, k, costs = random_case(rng, 110, (14, 40), 3)
        masked = records["r0"]
        records["masked"] = edited(rng, masked, 4, "NRYKS-") + "N" * rng.choice([0, 40])
        profile = random_profile(rng, pattern) if rng.random() < 0.4 else None
        assert_like_oracle(records, pattern, k, costs, "dna", ["seeds"], profile)
    assert 0 in by_neighbours


@pytest.mark.parametrize("seed", range(8))
def test_neighbours_find_what_the_scan_does(seed, by_neighbours):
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
    index = pw.Index.from_sequences(records)
    expected = table(index.search_many(patterns, engine="scan", **options))
    assert table(index.search_many(patterns, engine="seeds", **options)) == expected != []
    assert by_neighbours.count(0) > 200


@pytest.mark.parametrize("costs", [{}, {"insertion": math.inf}, {"deletion": 3, "transition": 0}])
@pytest.mark.parametrize("first", [0, 10, 20])
def test_an_anchor_rules_out_no_hit(costs, first, by_neighbours, monkeypatch):
    """All the gaps may lie between the anchor and the one part that is found."""
    anchors, look_up = [], near_seeds.look_up_neighbours
    monkeypatch.setattr(
        near_seeds,
        "look_up_neighbours",
        lambda *given: anchors.append(given[-1].anchor[1]) or look_up(*given),
    )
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
    index = pw.Index.from_sequences({"a": genome, "b": edited(rng, genome, 300, "ACGTNR")})
    options = {"k": 3, "costs": pw.Costs(**costs), "report": "fragments"}
    expected = table(index.search_many(patterns, engine="scan", **options))
    assert table(index.search_many(patterns, engine="seeds", **options)) == expected != []
    assert any(anchors)


def test_seeds_keep_clear_of_a_pam_on_both_strands(monkeypatch):
    ranges, look_up = [], seeds.look_up_seeds

    def watched(*arguments):
        found = look_up(*arguments)
        ranges.append(len(found.candidates.ranges))
        return found

    monkeypatch.setattr(seeds, "look_up_seeds", watched)
    monkeypatch.setattr(choice, "sorting_seconds", lambda corpus: math.inf)
    rng = random.Random(1)
    index = pw.Index.from_sequences({"a": random_text(rng, 100_000)})
    index.search_many([random_text(rng, 20) + "NGG" for _ in range(100)], k=1, engine="seeds")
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
def test_a_panel_gives_what_its_patterns_give_alone(seed, monkeypatch):
    rng = random.Random(seed)
    records = collection(rng, 700, 4) | {"low": "A" * 90 + tandem("AC", 400), "empty": ""}
    index, patterns = pw.Index.from_sequences(records), mixed_patterns(rng, records, 50)
    options = {"k": 1 + seed % 2, "report": REPORTS[seed % 3], "best": seed == 3}
    options["strand"] = "-" if seed == 4 else "both"
    alone = [index.search_many({name: each}, **options) for name, each in patterns.items()]
    monkeypatch.setattr(run, "_PANELS_KEPT", 2)
    monkeypatch.setattr(run, "_ROWS_AHEAD", 50)
    monkeypatch.setattr(stages, "_CELLS_IN_COMPANY", 20_000)
    for threads in (1, 3):
        hits = index.search_many(patterns, threads=threads, **options)
        assert table(hits) == [row for own in alone for row in table(own)]
        counts = index._collection.counts(
            patterns_of(patterns), Options(threads=threads, **options)
        )
        assert counts == list(map(len, alone))


def test_filters_that_fill_up_go_on_in_another_turn(by_neighbours, monkeypatch):
    turns, by_turns = [], filters.turns
    text = random_text(random.Random(7), 200_000)
    collection = pw.Index.from_sequences({"a": text})._collection
    patterns = {str(at): text[at : at + (4 if at % 9 else 7)] for at in range(250)}

    def watched(*arguments):
        for turn in by_turns(*arguments):
            turns.append(len(turn.spans))
            yield turn

    monkeypatch.setattr(stages, "turns", watched)
    both = text + "-" + oracle.reverse_complement(text)
    expected = [len(re.findall(f"(?={pattern})", both)) for pattern in patterns.values()]
    assert collection.counts(patterns_of(patterns), Options(threads=1)) == expected
    assert len(turns) > 1 and sum(turns) == len(by_neighbours) == 2 * len(patterns)


def test_the_table_is_built_when_the_patterns_repay_it():
    rng = random.Random(8)
    text = random_text(rng, 400_000)
    collection = pw.Index.from_sequences({"a": text + tandem("AC", 30)})._collection
    patterns = {str(at): text[at : at + 22] for at in range(0, 300_000, 100)}
    one = {"0": patterns["0"]}
    assert "sorted grams" not in collection.explain(patterns_of(one), Options(3))[0]
    assert collection.counts(patterns_of(one), Options(3)) == [1] and not collection.corpus().has(
        "sorted grams"
    )
    assert "sorted grams" in (reason := collection.explain(patterns_of(patterns), Options(3))[0])
    assert "chose seeds" in reason and "the patterns repay" in reason
    assert min(collection.counts(patterns_of(patterns), Options(3))) == 1
    assert "it is at hand" in collection.explain(patterns_of(one), Options(3))[0]


def test_a_pattern_whose_neighbours_are_everywhere_is_left_to_the_scan(by_neighbours, monkeypatch):
    monkeypatch.setattr(choice, "positions_in", lambda *_: 60)
    rng = random.Random(9)
    records = {"low": edited(rng, tandem("AC", 900), 60), "plain": random_text(rng, 200)}
    patterns = [records["plain"][5:27], tandem("AC", 22), records["plain"][100:122]]
    hits = pw.Index.from_sequences(records).search_many(patterns, 2, engine="seeds", threads=1)
    for pattern in patterns:
        own = [hit for hit in hits if hit.pattern == pattern]
        expected = oracle.search_all_reports(records, pattern, 2)["loci"]
        assert rows_of(own, records, pattern, "dna", {}) == expected != []
    assert {*by_neighbours} == {0, 1}


@pytest.mark.parametrize("seed", range(4))
def test_best_rows_and_counts_in_helpings(seed, monkeypatch):
    monkeypatch.setattr(stages, "_STARTS_HELD", 40)
    records = collection(random.Random(seed), 200, 4)
    assert assert_like_oracle(records, ("NNNNNN", "ACGTAC")[seed % 2], 2, {})


def test_a_refusal_comes_before_any_row():
    collection = pw.Index.from_sequences({"a": "ACGTACGTAC"})._collection
    patterns = {str(number): "ACGTACGT" for number in range(600)} | {"short": "AC"}
    with pytest.raises(pw.Error, match="all 2 letters of the pattern 'short'"):
        collection.rows(patterns_of(patterns), Options(2))
