"""Searches against the oracle, the worked cases and edlib."""

import json
import math
import random

import edlib
import oracle
import pytest
from cases import REPORTS, WEIGHTS, assert_like_oracle, random_case, rows_of
from long_cases import table
from shared_data import shared
from strings import collection, edited, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._search.corpus import corpus, grams
from pmwed_slp._search.listing import panel_hits, pattern_hits
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning import estimates
from pmwed_slp._search.planning.choice import Choices
from pmwed_slp._search.query import Wanted

FILTERS = ("scan", "seeds")


def plan_of(index, pattern, k, engine):
    searched = index._collection.corpus()
    panel = Panel(
        searched, 0, [Pattern("", pattern.encode())], Options(k, engine=engine), Wanted.COUNT
    )
    return Choices.of(searched, panel, 1).plans[0]


@pytest.mark.parametrize("seed", range(60))
def test_short_patterns(seed):
    rng, alphabet = random.Random(seed), ("dna", "dna", "dna", "protein", "bytes")[seed % 5]
    assert_like_oracle(*random_case(rng, 200, (1, 30), 4, alphabet), alphabet, FILTERS)


@pytest.mark.parametrize("seed", range(20))
def test_long_patterns(seed):
    assert_like_oracle(*random_case(random.Random(seed), 330, (48, 160), 6), "dna", FILTERS)


@pytest.mark.parametrize("seed", range(25))
def test_pillar(seed):
    case = random_case(random.Random(seed), 300, (5, 150), 3, free=seed % 2 == 1)
    assert_like_oracle(*case, "dna", ["pillar"])


@pytest.mark.parametrize(
    ("length", "k", "changes", "engine", "expected"),
    [
        (20, 2, "", "scan", {"pieces": 1, "width": 32}),
        (6, 3, "", "scan", {"pieces": 0}),
        (300, 40, "", "scan", {"pieces": range(2, 41), "gram": 0}),
        (70, 18, "", "scan", {"width": (64, 128)}),
        (60, 3, "", "seeds", {"pieces": 4, "gram": 8}),
        (27, 3, "", "seeds", {"pieces": 2, "gram": 0}),
        (14, 1, "", "seeds", {"pieces": 2, "gram": 4}),
        (120, 2, "NRY", "seeds", {"pieces": 3, "gram": 8}),
    ],
)
def test_each_kind_of_plan(length, k, changes, engine, expected):
    rng = random.Random(length)
    text = random_text(rng, length + 40)
    records = {f"r{edits}": edited(rng, text, edits) for edits in (0, k // 2, k)}
    pattern = text[20:-20]
    pattern = "".join(
        rng.choice(changes) if changes and rng.random() < 0.05 else p for p in pattern
    )
    # Padding makes filters pay. The oracle is spared it, as it cannot match.
    padding = {"padding": random_text(rng, 300_000, "ACGT" if length > 6 else "E")}
    index = pw.Index.from_sequences(records | (padding if length > 6 else {}), "dna")
    plan = plan_of(index, pattern, k, engine)._asdict()
    for name, wanted in expected.items():
        assert plan[name] in ([wanted] if isinstance(wanted, int) else wanted), plan
    for report, rows in oracle.search_all_reports(records, pattern, k).items():
        hits = (
            hit
            for hit in index.search(pattern, k, report=report, engine=engine)
            if hit.record in records
        )
        assert rows and rows_of(hits, records, pattern, "dna", {}) == rows


def test_a_sparse_table_of_grams_loses_nothing(monkeypatch):
    monkeypatch.setattr(grams, "_DENSE_UP_TO", 0)
    monkeypatch.setattr(estimates, "MOST_SORTED", 0)
    rng = random.Random(1)
    text = random_text(rng, 100_000)
    index = pw.Index.from_sequences({"a": text})
    for start in range(5000, 5040):
        pattern = edited(rng, text[start : start + 60], 3)
        assert (
            plan_of(index, pattern, 3, "seeds").gram
            and index._collection.corpus().grams(8).stride == 4
        )
        found = [table(index.search(pattern, 3, engine=engine)) for engine in FILTERS]
        assert found[0] == found[1] != []


def test_hits_at_every_place_in_lanes_and_blocks():
    """The text has no repeats, so the scan sees it as it is: 1,024 letters per lane."""
    text = random_text(random.Random(2), 140_000)
    index = pw.Index.from_sequences({"a": text})
    starts = [border + step for border in (40, 1024, 65_536, 139_935) for step in range(-40, 37)]
    patterns = {
        str(start): text[start : start + 9] + text[start + 12 : start + 29] for start in starts
    }
    hits = index.search_many(patterns, k=3, report="fragments", engine="scan")
    assert {(str(start), start, start + 29) for start in starts} <= {
        (hit.pattern, hit.start, hit.end) for hit in hits
    }


@pytest.mark.parametrize("report", REPORTS)
def test_small_batches_merge_both_strands_in_order(report, monkeypatch):
    monkeypatch.setattr(pattern_hits, "ROWS_PER_BATCH", 7)
    monkeypatch.setattr(panel_hits, "ROWS_PER_BATCH", 7)
    monkeypatch.setattr(pattern_hits, "LETTERS_PER_BATCH", 100)
    rng = random.Random(3)
    records = {name: edited(rng, tandem("AT", 150), 6) for name in "abc"}
    hits = pw.Index.from_sequences(records).search("ATATACAT", k=2, report=report)
    expected = oracle.search_all_reports(records, "ATATACAT", 2)[report]
    assert len(hits._batches) > 20 and rows_of(hits, records, "ATATACAT", "dna", {}) == expected


@pytest.mark.parametrize("seed", range(6))
def test_listing_in_an_index_too_large_for_short_cuts(seed, monkeypatch):
    monkeypatch.setattr(corpus, "_MOST_SHORT_CUTS", 0)
    records = collection(random.Random(seed), 600, 4)
    assert assert_like_oracle(records, records["r0"][200:220], 2, WEIGHTS)


@pytest.mark.parametrize("power", [9, *range(15, 19)])
@pytest.mark.parametrize("copies", [1, 4, 20])
def test_few_hits_come_in_order_however_far_apart(power, copies):
    """At some size a record's number and a start no longer fit in one word."""
    primer, gap = "ACGTTGCAAGGC", 10**power - 36
    index = pw.Index.from_sequences({"primer": primer, "unknown": "N"}, "dna")
    plus, minus = index["primer"], oracle.reverse_complement(primer)
    for number in range(copies):
        index.add(f"r{number}", plus + index["unknown"] * gap + minus + plus)
    places = [(0, "+"), (gap + 12, "-"), (gap + 24, "+")]
    expected = [(f"r{number}", *place) for number in range(copies) for place in places]
    assert [(h.record, h.start, h.strand) for h in index.search(primer, k=1)][1:] == expected


@pytest.mark.parametrize("letters", [2**31 - 1, 2**31, 2**32 + 5])
def test_counts_around_32_bits(letters):
    index = pw.Index.from_sequences({"empty": ""}, "dna")
    index.add("run", (index["empty"] + "A") * letters)
    assert index.count("A") == letters


@pytest.mark.parametrize(("length", "k"), [(22, 3), (150, 8), (1200, 24), (1200, 120)])
def test_engines_and_threads_give_the_same_rows(length, k):
    rng = random.Random(length + k)
    genome = random_text(rng, 9000) + tandem("TTAGGG", 500)
    records = {f"g{number}": edited(rng, genome, 60) + "N" * number for number in range(40)}
    index = pw.Index.from_sequences(records)
    starts = rng.choices(range(len(genome) - length), k=4)
    patterns = {f"p{start}": genome[start : start + length] for start in starts}
    patterns["minus"] = oracle.reverse_complement(genome[-length - 300 : -300])
    options = {"k": k, "costs": pw.Costs(**WEIGHTS)}
    expected = index.search_many(patterns, threads=1, **options)
    for name, pattern in patterns.items():
        own = [hit for hit in expected if hit.pattern == name]
        assert rows_of(own, records, pattern, "dna", WEIGHTS)
    for engine, threads in [("scan", 2), ("scan", 5), ("seeds", 2), ("seeds", 5), ("pillar", 3)]:
        if engine != "pillar" or k < 20:
            hits = index.search_many(patterns, engine=engine, threads=threads, **options)
            assert table(hits) == table(expected)


@pytest.mark.parametrize("seed", range(6))
def test_least_unit_cost_is_edlibs(seed):
    rng, length = random.Random(seed), (20, 100, 700, 3000, 100, 9000)[seed]
    records, k = collection(rng, 12_000, 6), length // (8 if length < 1000 else 100)
    pattern = edited(rng, records["r0"][500 : 500 + length], k // 2).replace("N", "A")
    hits = pw.Index.from_sequences(records, "dna").search(pattern, k, strand="+", best=True)
    least = {
        name: edlib.align(pattern, text, "HW", k=k)["editDistance"]
        for name, text in records.items()
    }
    expected = {name: cost for name, cost in least.items() if 0 <= cost <= k}
    assert {hit.record: hit.cost for hit in hits} == expected != {}


def test_the_worked_cases():
    for line in shared("cases/hits.jsonl").read_text().splitlines():
        case = json.loads(line)
        costs = dict(case["costs"])
        if "table" in costs:
            costs["table"] = {(source, target): cost for source, target, cost in costs["table"]}
        index = pw.Index.from_sequences(case["records"], case["alphabet"])
        for engine in ("auto", *FILTERS):
            options = {name: case[name] for name in ("k", "strand", "report")}
            hits = index.search(case["pattern"], costs=pw.Costs(**costs), engine=engine, **options)
            found = [[hit.record, hit.strand, hit.start, hit.end, hit.cost] for hit in hits]
            assert sorted(found) == sorted(case["hits"]), case["name"]


@pytest.mark.parametrize(
    ("k", "costs"),
    [
        (0.3, {"substitution": 0.1, "insertion": 0.1, "deletion": 0.1}),
        (2.000001, {"substitution": 1.000001, "insertion": 0.999999, "deletion": 1}),
        (900, {"substitution": 299, "insertion": 301, "deletion": 600}),
        (10**9, {"insertion": math.inf, "deletion": math.inf}),
        (5, {"substitution": math.inf, "insertion": math.inf, "deletion": math.inf}),
        (1, {"substitution": 0}),
        (400, {"substitution": math.inf, "deletion": math.inf}),
    ],
)
def test_extreme_costs(k, costs):
    records = {"empty": "", "short": "AC", **collection(random.Random(4), 70, 2)}
    assert assert_like_oracle(records, records["r0"][10:19], k, costs, "dna", FILTERS)
