"""Costs by position, against the oracle and the worked cases."""

import json
import math
import pickle
import random

import oracle
import pytest
from cases import assert_like_oracle, random_case, random_profile
from shared_data import shared
from strings import edited, random_text

import pmwed_slp as pw

FILTERS = ("scan", "seeds")


def profile_case(seed, text_length, pattern_lengths, alphabet="dna"):
    rng = random.Random(seed)
    records, pattern, k, costs = random_case(rng, text_length, pattern_lengths, 4, alphabet)
    profile = random_profile(rng, pattern, "".join(sorted({*pattern, *"ACGT"})))
    price = oracle.by_position(oracle.weights(alphabet, **costs), pattern, alphabet, **profile)
    deleting = sum(price(row, letter, "") for row, letter in enumerate(pattern)) / oracle.MILLION
    return records, pattern, min(k, round(deleting - 0.01, 2)), costs, alphabet, FILTERS, profile


@pytest.mark.parametrize("seed", range(40))
def test_short_profiles(seed):
    assert_like_oracle(
        *profile_case(seed, 150, (1, 30), ("dna", "dna", "dna", "protein")[seed % 4])
    )


@pytest.mark.parametrize("seed", range(10))
def test_long_profiles(seed):
    assert_like_oracle(*profile_case(seed, 250, (48, 130)))


def test_a_cheap_gap_inside_a_long_match_is_not_skipped():
    rng = random.Random(1)
    pattern = random_text(rng, 60) + "A" * 40 + random_text(rng, 60)
    records = {"short": pattern[:60] + pattern[61:], "long": pattern[:60] + "A" + pattern[60:]}
    weights = [0.1 if 70 <= at < 72 else 1 for at in range(160)]
    assert assert_like_oracle(records, pattern, 2, {}, "dna", FILTERS, {"weights": weights}) >= 2
    assert list(pw.Index.from_sequences(records).search(pw.Profile(pattern, weights), 2).costs) == [
        0.1,
        0.1,
    ]


def test_the_worked_cases():
    for line in shared("cases/positions.jsonl").read_text().splitlines():
        case = json.loads(line)
        costs = dict(case["costs"])
        if "table" in costs:
            costs["table"] = {(source, target): cost for source, target, cost in costs["table"]}
        table = {(position, letter): cost for position, letter, cost in case.get("table", ())}
        pattern = pw.Profile(case["pattern"], case.get("weights"), table)
        options = {
            name: case[name] for name in case.keys() & {"k", "report", "circular", "overhang"}
        }
        index = pw.Index.from_sequences(case["records"], "dna")
        for engine in ("auto", *FILTERS):
            hits = index.search(pattern, costs=pw.Costs(**costs), engine=engine, **options)
            found = [[hit.record, hit.strand, hit.start, hit.end, hit.cost] for hit in hits]
            assert sorted(found) == sorted(case["hits"]), case["name"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ACGT", [1, 1, 1]), "3 weights for 4 letters"),
        (("ACGT", [1, 0, 1, 1]), "position 1 is 0, but must be above 0"),
        (("ACGT", [1, 1, -2, 1]), "position 2 is -2"),
        (("ACGT", [1, 1, 1, math.nan]), "not a number"),
        (("ACGT", "1111"), "a list with a factor per letter"),
        (("ACGT", None, {(4, "A"): 1}), "position 4, but"),
        (("ACGT", None, {(-1, "A"): 1}), "position -1, but"),
        (("ACGT", None, {("A", 0): 1}), "no position and letter"),
        (("ACGT", None, {(0, "CC"): 1}), "no position and letter"),
        (("ACGT", None, {(0, ""): 0}), "cost of .* is 0"),
        (("ACGT", None, {(0, "C"): -1}), "negative"),
        (("ACGT", None, [1]), "table must map"),
        (("ACGT", None, {(0, "T"): 1, (0, "u"): 2}), "two costs for 'T'"),
        (("ACGT", [1e-9, 1, 1, 1]), "makes a gap cost 0"),
        (("ACGT", [0.2] * 4), "pays for deleting all 4 letters"),
        (("", []), "is empty"),
        ((17,), "str or bytes"),
    ],
)
def test_bad_profiles(arguments, message):
    with pytest.raises(pw.Error, match=message):
        pw.Index.from_sequences({"a": "ACGTACGT"}).search(pw.Profile(*arguments), k=1)


def test_pillar_refuses_a_profile_unless_it_is_plain():
    rng = random.Random(2)
    pattern = random_text(rng, 300)
    index = pw.Index.from_sequences({"a": edited(rng, pattern, 1)})
    weighted = pw.Profile(pattern, [2] + [1] * 299)
    with pytest.raises(pw.Error, match=r"pillar cannot serve .* depend on the position"):
        index.search(weighted, 2, engine="pillar")
    assert len(index.search(pickle.loads(pickle.dumps(weighted)), 2)) == 1
    assert len(index.search(pw.Profile(pattern.lower(), [1] * 300), 2, engine="pillar")) == 1
