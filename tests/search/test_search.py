"""Searches against the oracle, the worked cases and edlib."""

import json
import math
import random

import edlib
import numpy as np
import oracle
import pytest
from cases import REPORTS, WEIGHTS, assert_like_oracle, random_case, rows_of
from long_cases import table
from shared_data import shared
from strings import collection, edited, random_text, tandem
from tuning import FOR_NEIGHBOURS, all_tuned, index_of, tuned

import pmwed_slp as pw
from pmwed_slp._search.engines.plan import EveryWindow, ExactSeeds, NearSeeds, Scan
from pmwed_slp._search.measured import Measured
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.engine import Task
from pmwed_slp._search.planning.planner import FILTER_ENGINES, SEEDS, Filters
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.stages import Search
from pmwed_slp._search.workers import ALONE

FILTERS = ("scan", "seeds")


def places_by_each_plan(index, pattern, k):
    """Yield every plan that a filter engine offers, and the hits if it is the only plan."""
    corpus = index._collection.corpus()
    panel = Panel(corpus, 0, [Pattern("", pattern.encode())], Options(k), Wanted.ROWS)
    task = Task(corpus, panel, 0)
    plans = [plan for engine in FILTER_ENGINES.values() for plan in engine.estimate(task)]
    plans += filter(None, [SEEDS.estimate_neighbours(task)])
    for plan in plans:
        plan = plan._replace(most_listed=10**7) if hasattr(plan, "most_listed") else plan
        listings = Search(corpus, panel, ALONE, 1).by_filters(Filters([plan], np.zeros(1, int)))
        batches = [batch for listing in listings for batch in listing.batches()]
        columns = ((b.record.tolist(), b.start.tolist(), b.end.tolist()) for b in batches)
        yield plan, [place for each in columns for place in zip(*each, strict=True)]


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


@pytest.mark.parametrize("in_lanes", [0, 10**6])
@pytest.mark.parametrize(
    ("alphabet", "letters"),
    [("dna", "ACGT"), ("protein", "ACDEFGHIKLMNPQRSTVWY"), ("bytes", "ab \0")],
)
def test_every_plan_on_offer_finds_what_the_oracle_does(alphabet, letters, in_lanes):
    kinds, widths = set(), set()
    for length, k in [(6, 2), (14, 1), (20, 2), (27, 3), (60, 3), (70, 18), (120, 2)]:
        rng = random.Random(length)
        text = random_text(rng, length + 40, letters)
        records = {f"r{edits}": edited(rng, text, edits, letters) for edits in (0, k // 2, k)}
        pattern = text[20:-20] if length < 100 else text[20:60] + "N" + text[61:-20]
        index = tuned(pw.Index.from_sequences(records, alphabet), most_in_lanes=in_lanes)
        rows = oracle.search_all_reports(records, pattern, k, alphabet)["loci"]
        expected = [(list(records).index(row.record), row.start, row.end) for row in rows]
        for plan, places in places_by_each_plan(index, pattern, k):
            assert places == expected != [], plan
            kinds.add(type(plan))
            widths.add(getattr(plan, "width", None))
    assert kinds == {EveryWindow, Scan, ExactSeeds, *[NearSeeds] * (alphabet == "dna")}
    assert widths >= {32, 64, 128}


@pytest.mark.parametrize(
    ("measured", "way"),
    [({"seed": 1e9, "table": 1e12}, "scan for"), ({"scan_piece": 1e9}, "exact piece")],
)
def test_the_planner_avoids_what_is_slow(measured, way):
    text = random_text(random.Random(1), 100_000)
    index = index_of({"a": text}, measured=Measured(**measured))
    (reason,) = index._collection.explain([Pattern("", text[500:560].encode())], Options(2))
    assert way in reason.splitlines()[1]


@pytest.mark.parametrize("depths", [(4, 4), (4, 12)])
def test_neighbours_at_thousands_of_positions_find_what_the_scan_does(depths):
    """A shallow table lists so many, and so does a run, in which a cell holds a gram many times."""
    rng = random.Random(1)
    text = edited(rng, random_text(rng, 60_000) + "A" * 9000 + "AC" * 4000, 2500, "ACGTNR")
    index = index_of({"a": text}, gram_depths=depths, measured=FOR_NEIGHBOURS)
    cuts = [text[at : at + 22] for at in range(0, len(text) - 22, 5000)] + [text[-22:]]
    patterns = {str(number): cut.replace("N", "A") for number, cut in enumerate(cuts)}
    assert "sorted grams" in index._collection.explain([Pattern("", b"ACGT" * 5)], Options(3))[0]
    found = [table(index.search_many(patterns, 3, engine=engine)) for engine in ("scan", "auto")]
    assert found[0] == found[1] != []


def test_a_slow_table_of_grams_waits_until_searches_repay_it():
    text = random_text(random.Random(1), 100_000)
    index = index_of({"a": text}, measured=Measured(table=1e9, scan_piece=4e7, hurdle_vector=1e6))
    corpus, has_table = index._collection.corpus(), []
    for start in range(0, 3000, 500):
        assert [hit.start for hit in index.search(text[start : start + 150], 2)] == [start]
        has_table.append(corpus.has_grams())
    assert not has_table[0] and has_table[-1]


@pytest.mark.parametrize("depth", [4, 11])
@pytest.mark.parametrize("alphabet", ["dna", "bytes"])
def test_exact_seeds_lose_nothing(alphabet, depth):
    """Letters other than ACGT match only themselves here, and DNA packs them as random bases."""
    rng = random.Random(1)
    text = edited(rng, random_text(rng, 100_000), 4000, "-X")
    settings = {"gram_depths": (depth, depth), "measured": Measured(part=1e9, scan_piece=1e7)}
    index = tuned(pw.Index.from_sequences({"a": text}, alphabet), **settings)
    for start in (0, *range(5000, 5040), len(text) - 60):
        pattern = edited(rng, text[start : start + 60], 3)
        pattern = oracle.reverse_complement(pattern) if start % 2 and alphabet == "dna" else pattern
        found = [table(index.search(pattern, 3, engine=engine)) for engine in FILTERS]
        assert found[0] == found[1] != []
    assert index._collection.corpus().has_grams()


@pytest.mark.parametrize("kinds", ["X", "I", "D", "XID"])
def test_a_gene_is_seeded_though_all_slots_but_one_have_an_edit(kinds):
    rng = random.Random(kinds)
    gene, records = random_text(rng, 7 * 30 + 3), {}
    for intact in range(30):
        letters = list(gene)
        for at in (7 * slot + rng.randrange(7) for slot in range(30) if slot != intact):
            other = rng.choice("ACGT".replace(gene[at], ""))
            letters[at] = {"X": other, "I": "", "D": other + gene[at]}[rng.choice(kinds)]
        records[f"r{intact}"] = random_text(rng, intact) + "".join(letters)
    index = index_of(records, measured=Measured(part=1e9, scan_piece=1e7))
    found = [table(index.search(gene, 29, engine=engine, best=True)) for engine in FILTERS]
    assert found[0] == found[1] and len(found[0]) == 30
    assert index._collection.corpus().has_grams()


@pytest.mark.parametrize("in_lanes", [0, 10**6])
def test_hits_at_every_place_in_lanes_and_blocks(in_lanes):
    """The text has no repeats, so the scan sees it as it is: 1,024 letters per lane."""
    text = random_text(random.Random(2), 140_000)
    index = index_of({"a": text}, most_in_lanes=in_lanes)
    starts = [border + step for border in (40, 1024, 65_536, 139_935) for step in range(-40, 37)]
    patterns = {
        str(start): text[start : start + 9] + text[start + 12 : start + 29] for start in starts
    }
    hits = index.search_many(patterns, k=3, report="fragments", engine="scan")
    assert {(str(start), start, start + 29) for start in starts} <= {
        (hit.pattern, hit.start, hit.end) for hit in hits
    }


@pytest.mark.parametrize("report", REPORTS)
def test_small_batches_merge_both_strands_in_order(report):
    rng = random.Random(3)
    records = {name: edited(rng, tandem("AT", 150), 6) for name in "abc"}
    index = index_of(records, rows_per_batch=7, letters_per_batch=100)
    hits = index.search("ATATACAT", k=2, report=report)
    expected = oracle.search_all_reports(records, "ATATACAT", 2)[report]
    assert len(hits._batches) > 20 and rows_of(hits, records, "ATATACAT", "dna", {}) == expected


@pytest.mark.parametrize("seed", range(6))
def test_listing_in_an_index_too_large_for_short_cuts(seed):
    records = collection(random.Random(seed), 600, 4)
    with all_tuned(most_short_cuts=0):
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
