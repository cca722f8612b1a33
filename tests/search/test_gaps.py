"""Affine gaps and limits, against the oracle, brute force and the worked cases."""

import itertools
import json
import math
import random
import re

import oracle
import pytest
from cases import assert_like_oracle, random_case, random_profile, rows_of
from command import write_records
from file_search import assert_like_index, tiny
from shared_data import shared
from strings import edited, hard_text, random_text, tandem
from tuning import FOR_NEIGHBOURS, all_tuned, index_of

import pmwed_slp as pw
from pmwed_slp._search.measured import Measured

FILTERS = "scan", "seeds"
CHEAP_GAPS = {"gap_open": 2, "insertion": 0.25, "deletion": 0.25}


def with_long_gaps(rng, text, count, longest):
    for _ in range(count):
        at, size = rng.randrange(len(text) + 1), rng.randint(1, longest)
        text = text[:at] + rng.choice([text[at + size :], random_text(rng, size) + text[at:]])
    return text


def gapped_case(seed, lengths=(6, 20)):
    """Return a search with an opening cost, limits or both, as `assert_like_oracle` takes it."""
    rng = random.Random(seed)
    records, pattern, k, costs = random_case(rng, 2 * lengths[1], lengths, 4)
    cut, limits = rng.randrange(len(pattern)), {}
    records = dict(list(records.items())[:2]) | {
        "gapped": "CA" + with_long_gaps(rng, edited(rng, pattern, 1), 1, 4) + "TG",
        "across": pattern[cut:] + random_text(rng, 3) + edited(rng, pattern[:cut], 1),
        "inner": oracle.reverse_complement(edited(rng, pattern[1:-1], 1)),
    }
    if seed % 3 != 1:
        costs["gap_open"] = rng.choice([0.3, 0.5, 1, 2, 2, 3])
        k += rng.choice([0, costs["gap_open"] - 0.01, costs["gap_open"]])
    if seed % 3:
        names = rng.choice(
            [["max_mismatches"], ["max_gaps"], *[["max_mismatches", "max_gaps"]] * 3]
        )
        limits = {name: rng.choice([0, 1, 1, 2, 3]) for name in names}
        k = rng.choice([k, k, None])
    return rng, (records, pattern, k if k is None else round(k, 2), costs, "dna"), limits


def check(case, profile=None, **more):
    """A refusal is right only if the whole pattern can be lost."""
    try:
        assert_like_oracle(*case, FILTERS, profile, **more)
    except pw.Error as error:
        _, pattern, k, costs, _ = case
        weight = oracle.weights("dna", **costs)
        price = oracle.by_position(weight, pattern, **(profile or {}))
        k, limits = oracle.budget(k, more.get("max_mismatches"), more.get("max_gaps"))
        most = oracle.millionths(more.get("overhang", math.inf))
        lost = sum(min(price(row, letter, ""), most) for row, letter in enumerate(pattern))
        is_deletable = lost + weight.opening <= k and len(pattern) <= limits[1]
        assert lost <= k if "overhang" in more else is_deletable, error


@pytest.mark.parametrize("seed", range(30))
def test_like_the_oracle(seed):
    rng, case, limits = gapped_case(seed)
    check(case, random_profile(rng, case[1]) if seed % 4 == 3 else None, **limits)


@pytest.mark.parametrize("seed", range(100, 118))
def test_at_the_ends_of_records(seed):
    rng, case, limits = gapped_case(seed, (10, 16))
    ends = {"circular": True}
    if case[2] is not None and seed % 4:
        ends = {"overhang": rng.choice([0.5, 0.7, 1, 9])}
        ends |= {"min_overlap": rng.randint(7, 14)} if seed % 2 else {}
    check(case, random_profile(rng, case[1]) if seed % 5 == 0 else None, **limits, **ends)


@pytest.mark.parametrize("seed", range(200, 212))
def test_neighbours(seed):
    rng, case, limits = gapped_case(seed, (16, 24))
    profile = {"weights": [1] * (len(case[1]) - 3) + [math.inf] * 3} if rng.random() < 0.5 else None
    with all_tuned(measured=FOR_NEIGHBOURS):
        check(case, profile, **limits)


@pytest.mark.parametrize("seed", range(20))
def test_short_cuts_change_no_locus(seed):
    """Fragments take no proof of a sole locus, and a dearer insertion of N stops all skipping."""
    rng = random.Random(seed)
    text = random_text(rng, 150) + hard_text(rng, rng.choice([40, 200])) + random_text(rng, 150)
    records = {it: with_long_gaps(rng, edited(rng, text, 3), rng.randrange(3), 12) for it in "abc"}
    index = pw.Index.from_sequences(records | {"n": "N"}, "dna")
    pattern, k = text[rng.choice([9, 150]) : -rng.choice([9, 150])], rng.choice([5, 9, 14])
    costs = {"gap_open": rng.choice([0.5, 2, 5]), "substitution": rng.choice([1, 3])}
    costs |= {name: rng.choice([0.25, 0.5, 1]) for name in ("insertion", "deletion")}
    k, plain = min(k, len(pattern) / 5), pw.Costs(**costs, table={("", "N"): 3})
    fragments = index.search(pattern, k, plain, "+", "fragments", "scan")
    found, cigars = {name: {} for name in records}, {}
    for hit in fragments:
        gaps = sum(map(int, re.findall(r"(\d+)[ID]", hit.cigar)))
        found[hit.record][hit.start, hit.end] = hit.cost, gaps
        cigars[hit.record, hit.start, hit.end] = hit.cigar
    for report in ("loci", "starts"):
        places = [(it, *place) for it in records for place in oracle.select(found[it], report)]
        hits = index.search(pattern, k, pw.Costs(**costs), "+", report)
        assert [(it.record, it.start, it.end, it.cigar) for it in hits] == [
            (*place, cigars[place]) for place in places
        ]


@pytest.mark.parametrize("seed", [0, 1, 7])
def test_long_patterns_with_long_gaps(seed):
    """They reach the forced edits, the cones, the proof of a sole locus and the exact seeds."""
    rng = random.Random(seed)
    text = random_text(rng, 70) + tandem("CAG", 30 * (seed % 2)) + random_text(rng, 70)
    records = {name: with_long_gaps(rng, edited(rng, text, 1), 1, 7) for name in "ab"}
    limits = {"max_mismatches": 1, "max_gaps": 7} if seed >= 6 else {}
    assert assert_like_oracle(records, text[5:-5], 6, CHEAP_GAPS, "dna", FILTERS, **limits) >= 2


@pytest.mark.parametrize("seed", range(24))
def test_no_filter_loses_a_hit_that_uses_up_k(tmp_path, seed):
    """Its gaps may span the bounds of pieces, or hold whole ones."""
    rng = random.Random(seed)
    pattern = random_text(rng, rng.choice([24, 40, 90, 300]))
    sites = [edited(rng, pattern, rng.randrange(4)) for _ in range(12)]
    sites = [with_long_gaps(rng, it, rng.randrange(3), len(pattern) // 6) for it in sites]
    sites[::2] = map(oracle.reverse_complement, sites[::2])
    records = {
        str(at): random_text(rng, 9) + it + random_text(rng, 60) for at, it in enumerate(sites)
    }
    gaps = {name: rng.choice([0.1, 0.25, 0.5, 1]) for name in ("insertion", "deletion")}
    costs = pw.Costs(gap_open=rng.choice([0.3, 1, 2, 5]), substitution=rng.choice([1, 2]), **gaps)
    options = {"costs": costs, "report": "starts", "k": min(len(pattern) * gaps["deletion"], 16)}
    if seed % 3 == 0:
        options |= {"max_mismatches": rng.randrange(4), "max_gaps": rng.randrange(5)}
    if seed % 4 == 0:
        pattern = pattern[:7] + "N" + pattern[8:]
    unfiltered = index_of(records, measured=Measured(scan_piece=1e15, seed=1e15, part=1e15))
    hits = list(unfiltered.search(pattern, **options))
    options["k"] = rng.choice([hit.cost for hit in hits] or [1])
    expected = [hit for hit in hits if hit.cost <= options["k"]]
    for measured in (
        Measured(),
        FOR_NEIGHBOURS,
        Measured(seed=0, table=0, scan_piece=1e9, part=1e15),
    ):
        index = index_of(records, measured=measured)
        for engine in FILTERS:
            assert list(index.search(pattern, engine=engine, **options)) == expected
    path = write_records(tmp_path / "g.fa", records)
    assert len(assert_like_index(path, [pattern], tiny(900, 900, True), **options)) == len(expected)


@pytest.mark.parametrize("seed", range(300, 312))
def test_files_in_place(tmp_path, seed):
    _, (records, pattern, k, costs, _), limits = gapped_case(seed, (14, 24))
    ends = [{}, {"circular": True}, {"overhang": 0.7, "min_overlap": 12}, {"best": True}][seed % 4]
    if k is None and "overhang" in ends:
        k = 3
    path, costs = write_records(tmp_path / "g.fa", records), pw.Costs(**costs)
    settings = tiny(sift=seed % 5 > 0)
    assert_like_index(path, [pattern], settings, k=k, costs=costs, **limits, **ends)


@pytest.mark.parametrize("limits", [{}, {"max_mismatches": 3, "max_gaps": 9}])
def test_tracing_from_checkpoints(limits):
    """With a dearer insertion of N no row is skipped, and the rows outgrow their store."""
    rng, costs = random.Random(1), CHEAP_GAPS | {"table": {("", "N"): 2}}
    text = random_text(rng, 4_000 if limits else 40_000)
    records = {"a": text[:900] + "ACGT" + text[900:-700] + text[-695:], "b": "N"}
    index, pattern = pw.Index.from_sequences(records, "dna"), text[9:-9]
    hits = index.search(pattern, k=7, costs=pw.Costs(**costs), **limits)
    found = rows_of(hits, records, pattern, "dna", costs)
    assert found == [oracle.Row("a", 9, len(text) - 10, "+", 6_250_000, 9)]


def alignments(pattern, text):
    """Yield every alignment, as a string of operations."""
    if not pattern and not text:
        yield ""
    if pattern and text:
        yield from ("X="[pattern[0] == text[0]] + it for it in alignments(pattern[1:], text[1:]))
    if pattern:
        yield from ("I" + it for it in alignments(pattern[1:], text))
    if text:
        yield from ("D" + it for it in alignments(pattern, text[1:]))


@pytest.mark.parametrize("seed", range(6))
def test_limits_against_every_alignment(seed):
    rng, expected = random.Random(seed), {}
    pattern = random_text(rng, 5, "AC")
    text = rng.choice("AC") + edited(rng, pattern, seed % 2, "AC") + rng.choice("AC")
    mismatches, gaps, opening = rng.randrange(3), rng.randint(2, 3), seed % 3
    for start, end in itertools.combinations(range(len(text) + 1), 2):
        for it in alignments(pattern, text[start:end]):
            letters = it.count("I") + it.count("D")
            if it.count("X") <= mismatches and letters <= gaps:
                runs = sum(b in "ID" and a != b for a, b in zip(" " + it, it, strict=False))
                cost = 2 * it.count("X") + letters + opening * runs
                expected[start, end] = min(expected.get((start, end), cost), cost)
    hits = pw.Index.from_sequences({"a": text}, "dna").search(
        pattern,
        costs=pw.Costs(substitution=2, gap_open=opening),
        strand="+",
        report="fragments",
        max_mismatches=mismatches,
        max_gaps=gaps,
    )
    assert expected and {(hit.start, hit.end): hit.cost for hit in hits} == expected


def test_the_worked_cases():
    for case in map(json.loads, shared("cases/gaps.jsonl").read_text().splitlines()):
        hits = pw.Index.from_sequences(case["records"], "dna").search(
            pw.Profile(case["pattern"], case.get("weights")),
            costs=pw.Costs(**case["costs"]),
            report=case["report"],
            **{
                it: case[it]
                for it in ("k", "max_mismatches", "max_gaps")
                if case.get(it) is not None
            },
        )
        found = [[hit.record, hit.strand, hit.start, hit.end, hit.cost] for hit in hits]
        assert found == case["hits"], case["name"]


def test_a_long_deletion_is_one_gap():
    gene = random_text(random.Random(2), 900)
    index = pw.Index.from_sequences({"a": gene[:400] + gene[520:]}, "dna")
    [hit] = index.search(gene, k=20, costs=pw.Costs(gap_open=5, insertion=0.1, deletion=0.1))
    assert (hit.cost, hit.cigar.count("I"), "120I" in hit.cigar) == (17, 1, True)


@pytest.mark.parametrize("engine", ["pillar", "sweep", "metric"])
def test_the_papers_engines_say_what_they_cannot_serve(engine):
    index = pw.Index.from_sequences({"a": "GATTACAGGCTCAACG"}, "dna")
    for reason, options in (
        ("opening cost", {"costs": pw.Costs(gap_open=1)}),
        ("limits", {"max_gaps": 1}),
        ("--min-overlap", {"overhang": 1, "min_overlap": 12}),
    ):
        with pytest.raises(pw.Error, match=f"{reason}.*Use auto"):
            index.search("GATTACAGGCTC", k=2, engine=engine, **options)
