"""The Õ(nk) algorithm as a whole, with proof that each of its branches is reached."""

import collections
import math
import random

import pytest
from cases import REPORTS, WEIGHTS, assert_like_oracle, random_case, rows_of
from long_cases import SHAPES, long_case, table
from strings import edited, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._paper.sweep import sizes
from pmwed_slp._paper.sweep.tally import TALLY
from pmwed_slp._search.engines.sweep import Sweep


@pytest.fixture
def reached(monkeypatch):
    """Add up the tallies of all sweeps, and count the ways in which they filled matrices."""
    counts, find, preprocess = collections.Counter(), Sweep.find, Sweep._preprocess

    def watched_find(sweep, *arguments):
        found = find(sweep, *arguments)
        counts.update(dict(zip(TALLY.names, sweep.on_text[0].tolist(), strict=True)))
        return found

    def watched_preprocess(sweep, radius, workers):
        preprocess(sweep, radius, workers)
        counts["narrow" if radius < sweep._sizes.radii[-1] else "full"] += 1
        counts["widened"] += radius > sweep._sizes.radii[0]
        counts["longer leaves"] += sweep._matrices.leaf > sweep._sizes.leaf

    monkeypatch.setattr(Sweep, "find", watched_find)
    monkeypatch.setattr(Sweep, "_preprocess", watched_preprocess)
    return counts


def shrink(monkeypatch, rng):
    """Make the parts so small that a case for the oracle has all of them."""
    monkeypatch.setattr(sizes, "LEAF", rng.choice([1, 2, 4, 8]))
    monkeypatch.setattr(sizes, "RIM_PER_EDIT", rng.choice([0, 1, 8]))
    monkeypatch.setattr(sizes, "LEAST_STARTS", rng.choice([1, 3, 16]))


def assert_like_seeds(records, pattern, k, costs, reports=REPORTS):
    """Compare all columns, and replay the CIGARs. Return the number of hits."""
    index, total = pw.Index.from_sequences(records, "dna"), 0
    for report in reports:
        options = {"k": k, "costs": pw.Costs(**costs), "report": report}
        expected = index.count(pattern, engine="seeds", **options)
        assert index.count(pattern, engine="sweep", **options) == expected
        if expected < 5_000:
            ours, theirs = (index.search(pattern, engine=e, **options) for e in ("sweep", "seeds"))
            assert [row[:-1] for row in table(ours)] == [row[:-1] for row in table(theirs)]
            if expected < 40:
                rows_of(ours, records, pattern, "dna", costs)
        total += expected
    return total


def satellite(rng, copies, edits, monomer=171):
    word = random_text(rng, monomer)
    return edited(rng, word * copies, edits)


@pytest.mark.parametrize("alphabet", ["dna", "protein", "bytes"])
def test_any_costs_agree_with_the_oracle(alphabet, reached, monkeypatch):
    for seed in range(30 if alphabet == "dna" else 10):
        rng = random.Random(f"{alphabet} {seed}")
        shrink(monkeypatch, rng)
        assert_like_oracle(*random_case(rng, 150, (1, 80), 4, alphabet), alphabet, ["sweep"])
    branches = ("whole_products", "tile_products", "halved_legs", "narrow", "full")
    assert all(reached[branch] for branch in branches), reached
    assert reached["fragments"] > reached["guided"] > 0


@pytest.mark.parametrize("shape", SHAPES)
def test_long_patterns_agree_with_the_band(shape, reached):
    cases = (long_case(random.Random(seed), shape) for seed in range(6))
    assert sum(assert_like_seeds(*case, [REPORTS[at % 3]]) for at, case in enumerate(cases)) > 5
    assert reached["whole_products"]


def test_a_satellite_is_crossed_mostly_by_matrices(reached):
    text = satellite(random.Random(1), 300, 4)
    pattern = text[5_000:35_000]
    assert assert_like_seeds({"a": text}, pattern, 18, WEIGHTS, ["loci"]) > 50
    assert reached["narrow"] and not reached["widened"]
    assert 10 * reached["cells"] < reached["guided"] * len(pattern) * 12


def test_a_short_period_widens_the_matrices(reached):
    text = edited(random.Random(2), tandem("AC", 1500), 2)
    assert assert_like_seeds({"a": text}, tandem("AC", 900), 6, {}) > 1000
    assert reached["widened"]


def test_a_high_k_has_tiles_at_the_usual_sizes(reached):
    rng = random.Random(3)
    text = random_text(rng, 9_000)
    assert assert_like_seeds({"a": text}, edited(rng, text[50:-50], 5), 210, {}, ["loci"]) == 1
    assert reached["tile_products"] and reached["whole_products"]


def test_free_substitutions_at_every_position(reached):
    rng = random.Random(4)
    text = random_text(rng, 700)
    pattern = text[20:300] + text[300:340].replace("C", "T") + text[340:680]
    assert assert_like_seeds({"a": text}, pattern, 2, {"transition": 0, "substitution": 1})
    assert reached["guided"]


def test_longer_leaves_make_the_matrices_fit(reached, monkeypatch):
    text = satellite(random.Random(5), 40, 2)
    monkeypatch.setattr(sizes, "MOST_ENTRIES", 4_000)
    assert assert_like_seeds({"a": text}, text[300:5_000], 3, {})
    assert reached["longer leaves"]
    monkeypatch.setattr(sizes, "MOST_ENTRIES", 100)
    with pytest.raises(pw.Error, match=r"sweep would need more than .* use a lower k"):
        pw.Index.from_sequences({"a": text}).count(text[300:5_000], k=3, engine="sweep")


@pytest.mark.parametrize(
    ("length", "k", "costs", "cause"),
    [
        (10**8, 1, {}, "it has 100,000,000 letters"),
        (10**5, 20_000, {}, "would not fit in memory"),
        (
            10**5,
            10**5,
            {"substitution": 99_999.999999, "insertion": 1000, "deletion": 1000},
            "too fine",
        ),
    ],
)
def test_what_it_cannot_serve_is_refused(length, k, costs, cause):
    index = pw.Index.from_sequences({}, "dna")
    index.add("a", index.fragment("ACGT") * length)
    pattern = index.fragment("ACGT") * (length // 4)
    with pytest.raises(pw.Error, match=f"sweep cannot serve .*{cause}"):
        index.count(pattern, k=k, costs=pw.Costs(**costs), engine="sweep")


def test_without_gaps_and_beyond_the_records(reached):
    records = {"a": "ACGTTGCA" * 4, "short": "ACG", "empty": ""}
    no_gaps = {"insertion": math.inf, "deletion": math.inf}
    assert assert_like_oracle(records, "ACGTTGCAAC", 2, no_gaps, engines=["sweep"])
    assert assert_like_oracle(records, "TTACGTT", 4, {}, engines=["sweep"])
    assert not assert_like_oracle(records, "A" * 50, 2, {}, engines=["sweep"])
