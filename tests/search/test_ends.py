"""Circular records and overhang, against the oracle."""

import random

import oracle
import pytest
from cases import REPORTS, assert_like_oracle, random_case, random_profile, rows_of
from strings import random_text, tandem

import pmwed_slp as pw

ENGINES = ("scan", "seeds", "pillar", "sweep")


def case_at_ends(seed, lengths):
    """The pattern lies across the origin of some records, and others are shorter than it."""
    rng = random.Random(seed)
    records, pattern, k, costs = random_case(rng, 70, lengths, 3)
    cut = rng.randint(0, len(pattern))
    records["across"] = pattern[cut:] + random_text(rng, rng.choice([0, 3, 50])) + pattern[:cut]
    records["turned"] = oracle.reverse_complement(records["across"])
    records |= {
        "empty": "",
        "tiny": pattern[:2],
        "inner": pattern[1:-1],
        "clipped": pattern[2:] + "ACGT",
    }
    return rng, (records, pattern, k, costs, "dna")


@pytest.mark.parametrize("seed", range(16))
def test_circular(seed):
    _, case = case_at_ends(seed, (1, 20) if seed < 12 else (48, 60))
    assert_like_oracle(*case, ENGINES, circular=True)


@pytest.mark.parametrize("seed", range(24))
def test_overhang(seed):
    rng, case = case_at_ends(seed, (4, 24) if seed < 18 else (48, 90))
    overhang = max(rng.choice([0.2, 0.5, 1, 5]), round(case[2] / len(case[1]) * 3, 2))
    try:
        assert_like_oracle(*case, ENGINES, overhang=overhang)
    except pw.Error as error:
        weight = oracle.weights("dna", **case[3])
        hanging = sum(min(weight(letter, ""), overhang * oracle.MILLION) for letter in case[1])
        assert hanging <= oracle.millionths(case[2]), error


@pytest.mark.parametrize("seed", range(10))
def test_profiles_at_ends(seed):
    rng, (records, pattern, k, *_) = case_at_ends(seed, (14, 24))
    ends = {"circular": True} if seed % 2 else {"overhang": 0.4}
    profile = random_profile(rng, pattern)
    assert_like_oracle(records, pattern, min(k, 2), {}, "dna", ENGINES[:2], profile, **ends)


@pytest.mark.parametrize("seed", range(6))
def test_patterns_that_stay_grammars(seed):
    rng = random.Random(seed)
    pattern = tandem("AC", 40 * (seed % 2)) + random_text(rng, 90) + tandem("TTAGGG", 60)
    records = {"a": pattern[3:] + "GA" + pattern[:3], "b": pattern[2:70] + "T" + pattern[70:-1]}
    records["c"] = oracle.reverse_complement(records["a"] + pattern[3:-2])
    index, ends = (
        pw.Index.from_sequences(records),
        [{"circular": True}, {"overhang": 0.5}][seed > 1],
    )
    for report, rows in oracle.search_all_reports(records, pattern, 3, **ends).items():
        options = {"k": 3, "report": report, "engine": "pillar", **ends}
        hits = index.search(index.fragment(pattern), **options)
        assert rows_of(hits, records, pattern, "dna", {}, **ends) == rows != []
        assert index.count(index.fragment(pattern), **options) == len(rows)


def test_patterns_of_a_trillion_letters():
    index = pw.Index.from_sequences({"left": "GATTACAGGCTC"})
    repeat = index.fragment("TTAGGG") * 10**11
    index.add("ring", repeat)
    index.add("cut", index["left"][3:] + repeat + "CC")
    assert index.count(repeat * 2, circular=True) == 10**11
    [hit] = index.search(index["left"] + repeat + "CCAC", k=1.25, overhang=0.25)
    assert (hit.record, hit.start, hit.cost, hit.cigar) == ("cut", 0, 1.25, "3S600000000011=2S")
    with pytest.raises(pw.Error, match="hits at the ends of records"):
        index.search(repeat * 2, circular=True)


@pytest.mark.parametrize("ends", [{"circular": True}, {"overhang": 0.5}])
@pytest.mark.parametrize("report", REPORTS)
def test_many_patterns(ends, report):
    rng = random.Random(5)
    records = {"a": tandem("AT", 41), "b": random_text(rng, 60), "c": tandem("AT", 30) + "G"}
    ring = records["b"] * 2
    patterns = ["ATATATAT", ring[55:67], "CCCCCCCCCC", ring[20:45], ring[58:70], "TATATAG"]
    hits = pw.Index.from_sequences(records).search_many(
        patterns, 1, report=report, threads=1, **ends
    )
    assert [hit.pattern for hit in hits] == sorted(
        (hit.pattern for hit in hits), key=patterns.index
    )
    for pattern in patterns:
        own = [hit for hit in hits if hit.pattern == pattern]
        expected = oracle.search_all_reports(records, pattern, 1, **ends)[report]
        assert rows_of(own, records, pattern, "dna", {}, **ends) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overhang": 0}, "must cost more than 0"),
        ({"overhang": -1}, "negative"),
        ({"overhang": 1, "circular": True}, "no ends to hang over"),
        ({"overhang": 0.25, "k": 2}, "pays for an overhang of all 8 letters"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pw.Error, match=message):
        pw.Index.from_sequences({"a": "ACGTACGTAC"}).search("ACGTACGT", **options)


def test_rows_at_the_origin_are_merged_into_many_batches():
    index = pw.Index.from_sequences({"a": "A" * 150_000, "b": "A" * 5, "c": "A" * 150_000})
    hits = index.search("A" * 8, circular=True)
    assert hits.starts.tolist() == [*range(150_000), *range(5), *range(150_000)]
