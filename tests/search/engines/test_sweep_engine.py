"""The Õ(nk) algorithm as a whole, with proof that each of its branches is reached."""

import collections
import math
import random

import pytest
from cases import REPORTS, WEIGHTS, assert_like_oracle, random_case, random_profile, rows_of
from command import write_records
from long_cases import SHAPES, long_case, table
from strings import edited, random_text, tandem
from tuning import all_tuned, index_of, watch_engines

import pmwed_slp as pw
from pmwed_slp._paper.sweep.tally import TALLY
from pmwed_slp._search.engines.sweep import Sweep
from pmwed_slp._search.measured import Measured


@pytest.fixture
def reached(monkeypatch):
    """Add up the tallies of all sweeps, and count the ways in which they filled matrices."""
    counts, find = collections.Counter(), Sweep.find

    def watched(sweep, *arguments):
        found = find(sweep, *arguments)
        counts.update(dict(zip(TALLY.names, sweep.on_text[0].tolist(), strict=True)))
        ladder = {sweep.sizes.full_radius: "full", sweep.sizes.narrow_radius: "narrow", -1: "none"}
        counts[ladder.get(sweep.matrices.radius, "widened")] += 1
        counts["longer leaves"] += sweep.matrices.leaf > sweep.sizes.leaf
        return found

    monkeypatch.setattr(Sweep, "find", watched)
    return counts


@pytest.fixture
def resized(monkeypatch):
    """The fields of this dictionary replace those of the sizes that each sweep is given."""
    changes, start = {}, Sweep.__init__
    monkeypatch.setattr(
        Sweep, "__init__", lambda *given: start(*given[:-1], given[-1]._replace(**changes))
    )
    return changes


def shrink(resized, rng):
    """Make the parts so small that a case for the oracle has all of them."""
    resized.update(leaf=rng.choice([1, 2, 4, 8]), rim=rng.choice([0, 2, 16]))
    resized.update(starts=rng.choice([1, 3, 16]))


def assert_like_seeds(records, pattern, k, costs, reports=REPORTS):
    """Compare all columns, and replay the CIGARs. Return the number of hits."""
    index, total = pw.Index.from_sequences(records, "dna"), 0
    for report in reports:
        options = {"k": k, "costs": pw.Costs(**costs), "report": report}
        expected = index.count(pattern, engine="seeds", **options)
        assert index.count(pattern, engine="sweep", **options) == expected
        if expected < 5_000:
            ours, theirs = (index.search(pattern, engine=e, **options) for e in ("sweep", "seeds"))
            assert table(ours) == table(theirs)
            if expected < 40:
                rows_of(ours, records, pattern, "dna", costs)
        total += expected
    return total


def satellite(rng, copies, edits, monomer=171):
    word = random_text(rng, monomer)
    return edited(rng, word * copies, edits)


@pytest.mark.parametrize("alphabet", ["dna", "protein", "bytes"])
def test_any_costs_agree_with_the_oracle(alphabet, reached, resized):
    for seed in range(30 if alphabet == "dna" else 10):
        rng = random.Random(f"{alphabet} {seed}")
        shrink(resized, rng)
        assert_like_oracle(*random_case(rng, 150, (1, 80), 4, alphabet), alphabet, ["sweep"])
    branches = ("whole_products", "tile_products", "halved_legs", "narrow", "widened")
    assert all(reached[branch] for branch in branches), reached
    assert reached["fragments"] > reached["guided"] > 0


def test_profiles_agree_with_the_oracle(reached, resized):
    for seed in range(12):
        rng = random.Random(seed)
        shrink(resized, rng)
        records, pattern, k, _ = random_case(rng, 120, (30, 60), 2)
        costs = WEIGHTS if seed % 2 else {}
        assert_like_oracle(
            records, pattern, k, costs, "dna", ["sweep"], random_profile(rng, pattern)
        )
    assert reached["whole_products"]


def test_only_the_free_positions_of_a_profile_count_as_edits(reached):
    text = random_text(random.Random(6), 3_000)
    pattern = text[:700] + text[700:703].translate(str.maketrans("ACGT", "CGTA")) + text[703:2_000]
    profile = pw.Profile(pattern, table={(at, text[at]): 0 for at in range(700, 703)})
    hits = pw.Index.from_sequences({"a": text}).search(profile, k=1, engine="sweep")
    assert [(hit.start, hit.cost, hit.cigar) for hit in hits] == [(0, 0, "700=3X1297=")]
    assert reached["guided"] == 1 and reached["queries"] < 20_000


@pytest.mark.parametrize("shape", SHAPES)
def test_long_patterns_agree_with_the_band(shape, reached):
    cases = (long_case(random.Random(seed), shape) for seed in range(6))
    assert sum(assert_like_seeds(*case, [REPORTS[at % 3]]) for at, case in enumerate(cases)) > 5
    assert reached["whole_products"]


def test_a_satellite_is_crossed_mostly_by_matrices(reached):
    text = satellite(random.Random(1), 150, 3)
    pattern = text[2_000:22_000]
    assert assert_like_seeds({"a": text}, pattern, 9, WEIGHTS, ["loci"]) > 10
    assert reached["narrow"] and not reached["widened"]
    assert 10 * reached["cells"] < reached["guided"] * len(pattern) * 8


def test_a_rival_far_from_the_guide_needs_the_full_radius(reached, resized):
    resized["leaf"] = 16
    records = {"a": "CG" * 20 + "C" + "CG" * 70}
    assert assert_like_seeds(records, "GC" * 65 + "CGCG", 6, WEIGHTS, ["loci"])
    assert reached["full"]


def test_a_file_is_swept_in_place(reached, tmp_path):
    records = {"a": satellite(random.Random(10), 150, 9)}
    path, pattern = write_records(tmp_path / "array.fa", records), records["a"][500:1_500]
    expected = list(pw.Index.from_sequences(records).search(pattern, k=4, engine="seeds"))
    hits = pw.search(path, pattern, k=4, engine="sweep")
    assert [(hit.start, hit.cigar) for hit in hits] == [(hit.start, hit.cigar) for hit in expected]
    assert len(expected) > 100 and reached["whole_products"]


def test_a_count_goes_in_chunks():
    text = satellite(random.Random(7), 30, 3)
    with all_tuned(starts_held=150):
        assert assert_like_seeds({"a": text}, text[200:1_200], 4, {}, ["starts"]) > 50


def test_a_short_period_widens_the_matrices(reached):
    text = edited(random.Random(2), tandem("AC", 1500), 2)
    assert assert_like_seeds({"a": text}, tandem("AC", 900), 6, {}) > 1000
    assert reached["widened"]


def test_a_band_wider_than_the_leaves_has_tiles(reached, resized):
    resized["leaf"] = 16
    rng = random.Random(3)
    text = random_text(rng, 3_000)
    assert assert_like_seeds({"a": text}, edited(rng, text[50:-50], 5), 40, {}, ["loci"]) == 1
    assert reached["tile_products"] and reached["whole_products"]


def test_free_substitutions_at_every_position(reached):
    rng = random.Random(4)
    text = random_text(rng, 700)
    pattern = text[20:300] + text[300:340].replace("C", "T") + text[340:680]
    assert assert_like_seeds({"a": text}, pattern, 2, {"transition": 0, "substitution": 1})
    assert reached["guided"]


def test_longer_leaves_make_the_matrices_fit(reached):
    text = satellite(random.Random(5), 40, 2)
    with all_tuned(most_sweep_entries=4_000):
        assert assert_like_seeds({"a": text}, text[300:5_000], 3, {})
    assert reached["longer leaves"]
    with pytest.raises(pw.Error, match=r"sweep would need more than .* use a lower k"):
        index_of({"a": text}, most_sweep_entries=130).count(text[300:5_000], k=3, engine="sweep")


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


# A trial of Verify is reckoned without the time of a call, so these decide what it shows.
SLOW, QUICK = Measured(verify_call=-1e12), Measured(verify_call=1e12)


@pytest.fixture
def taken(monkeypatch):
    """A function that lists the engines that have taken over from a filter."""
    names = watch_engines(monkeypatch)
    return lambda: [name for name in names if name not in ("scan", "seeds")]


@pytest.mark.parametrize(
    ("monomer", "length", "k", "report", "verify", "expected"),
    [
        (171, 4_000, 4, "loci", SLOW, ["sweep"]),
        (171, 4_000, 4, "loci", QUICK, []),
        (171, 200, 4, "loci", SLOW, []),
        (10, 2_000, 4, "loci", SLOW, ["sweep"]),
        (10, 2_000, 4, "loci", QUICK, ["pillar"]),
        (3, 2_000, 4, "loci", SLOW, ["pillar"]),
        (10, 2_000, 2, "fragments", QUICK, []),
    ],
)
def test_auto_takes_the_quickest(monomer, length, k, report, verify, expected, taken):
    text = satellite(random.Random(8), 9_000 // monomer, 3, monomer)
    index, pattern = index_of({"a": text}, measured=verify), text[:length]
    ours, theirs = (
        table(index.search(pattern, k, strand="+", report=report, engine=engine))
        for engine in ("auto", "seeds")
    )
    assert ours == theirs != [] and taken() == expected


def test_auto_sweeps_the_profiles_of_a_panel(taken):
    text = satellite(random.Random(9), 1_500, 30, 10)
    index = index_of({"a": text}, measured=SLOW)
    profiles = {
        "short": pw.Profile(text[:300], [1, 2, 1.5] * 100),
        "long": pw.Profile(text[2_000:2_500], [3, 1] * 250),
    }
    ours, theirs = (
        table(index.search_many(profiles, 4, strand="+", engine=each, threads=1))
        for each in ("auto", "seeds")
    )
    assert ours == theirs != [] and taken() == ["sweep", "sweep"]


@pytest.mark.parametrize(("costs", "expected"), [({}, []), ({("A", ""): 1.5}, ["sweep"])])
def test_auto_leaves_lone_hits_to_verify_where_it_skips_rows(costs, expected, taken):
    rng = random.Random(11)
    gene = random_text(rng, 9_000)
    index = index_of({f"r{at}": edited(rng, gene, 2) for at in range(30)}, measured=SLOW)
    assert index.count(gene[20:-20], 4, pw.Costs(table=costs), strand="+") == 30
    assert taken() == expected


@pytest.mark.parametrize(("length", "expected"), [(500, "sweep"), (1_000, "pillar")])
def test_auto_where_the_filter_rules_out_nothing(length, expected, taken):
    text = satellite(random.Random(12), 60, 20)
    index = index_of({"a": text}, measured=SLOW._replace(scan_piece=1e12, seed=1e12, part=1e12))
    ours, theirs = (
        table(index.search(text[:length], 16, strand="+", engine=engine))
        for engine in ("auto", "scan")
    )
    assert ours == theirs != [] and taken() == [expected]
