"""The engine metric as a whole: its answers, its heavy and light shifts, and its refusals."""

import math
import random
import subprocess
import sys

import numpy as np
import pytest
import tuning
from cases import REPORTS, WEIGHTS, assert_like_oracle, random_profile
from long_cases import SHAPES, assert_engines_agree, disturbed, long_case, starts_of
from oracle import reverse_complement
from plain_metrics import costs_of, random_metric
from strings import edited, hard_text, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._paper.metric import allowance, entries
from pmwed_slp._paper.metric.allowance import HEAVY, LIGHT, STORED
from tools.benchmark.families import FAMILIES, long_period, short_period


@pytest.fixture
def tuned(monkeypatch):
    """Set thresholds that small inputs reach. Give a function that counts what they reached."""
    made, chosen = [], {"leaf": 3, "visits": 1}

    def with_metric(given, room):
        metric = allowance.with_metric(given, room).metric
        made.append(metric.counts)
        return given._replace(
            metric=metric._replace(thresholds=metric.thresholds._replace(**chosen))
        )

    def reached(**thresholds):
        chosen.update(thresholds)
        return sum(made)

    monkeypatch.setattr(entries, "with_metric", with_metric)
    with tuning.all_tuned(**tuning.ALWAYS_PUZZLES):
        yield reached


def random_costs(rng, edits):
    lengths = random_metric(rng)
    return edits * int(lengths[lengths > 0].min()) + rng.choice([0, 0.5]), costs_of(lengths)


@pytest.mark.parametrize("seed", range(12))
def test_short_patterns_agree_with_the_oracle(seed, tuned):
    rng = random.Random(seed)
    text = hard_text(rng, 150)
    records = {"a": text, "b": edited(rng, text, 3)[:70] + "NN" + text[72:]}
    pattern = edited(rng, text[40 : rng.randint(70, 110)], 1)
    k, costs = random_costs(rng, rng.randint(0, 3))
    assert_like_oracle(records, pattern, k, costs, engines=["metric"])


@pytest.mark.parametrize(
    ("word", "k", "costs"),
    [("A", 1, {}), ("AC", 1, WEIGHTS), ("T", 2, {"insertion": math.inf, "deletion": math.inf})],
)
def test_periodic_patterns_agree_with_the_oracle(word, k, costs, tuned):
    length = 130 * k * len(word) + 30
    text = tandem(word, length + 70)
    records = {"a": text[:45] + "G" + text[46:]}
    assert assert_like_oracle(records, tandem(word, length), k, costs, engines=["metric"])
    assert tuned()[STORED]


@pytest.mark.parametrize("shape", SHAPES)
def test_long_patterns_agree_with_the_band(shape, tuned):
    starts = 0
    for seed in range(9):
        rng = random.Random(seed)
        records, pattern, _, _ = long_case(rng, shape)
        index, (k, costs) = pw.Index.from_sequences(records, "dna"), random_costs(rng, seed % 4 + 1)
        starts += assert_engines_agree(index, pattern, k, costs, REPORTS[seed % 3 :][:1], "metric")
    assert starts > 10 and tuned()[STORED]


def slow_case(rng, edits):
    """Out of phase, a path pays little for each period, so runs of plain tiles settle late."""
    word = "A" * rng.choice([9, 20, 45, 90]) + rng.choice(["C", "G", "GC"])
    periods = 130 * edits + rng.randrange(200)

    def near(length, count):
        text, spot = tandem(word, length), rng.randrange(length)
        for _ in range(count):
            spot = rng.choice(
                [rng.randrange(length), (spot + rng.randrange(9 * len(word))) % length]
            )
            text = text[:spot] + rng.choice(["", "AA", "A", "G"]) + text[spot + 1 :]
        return text

    pattern = near(periods * len(word) + rng.randrange(9), rng.randint(0, edits))
    flanks = [near(rng.randint(1, 80) * len(word), rng.randrange(3)) for _ in range(2)]
    records = {
        "copy": flanks[0] + disturbed(rng, pattern, rng.randrange(3)) + flanks[1],
        "other": near((periods + 90) * len(word), rng.randint(1, edits)),
    }
    return records, rng.choice([pattern, reverse_complement(pattern)])


@pytest.mark.parametrize("marks", [1, 2])
def test_heavy_and_light_shifts_agree_with_whole_runs(marks, tuned):
    tuned(marks=marks, light_run=2 * marks - 1, leaf=8)
    hits = 0
    for seed in range(6):
        rng = random.Random(seed)
        edits, costs = rng.randint(6, 10), pw.Costs(**WEIGHTS) if seed == 0 else None
        records, pattern = slow_case(rng, edits)
        index = pw.Index.from_sequences(records, "dna")
        for report in REPORTS:
            ours, theirs = (
                index.count(pattern, edits, costs, report=report, engine=engine)
                for engine in ("metric", "pillar")
            )
            assert ours == theirs
            hits += ours
    assert hits and tuned()[HEAVY] > 20 and tuned()[LIGHT] > 20


def test_short_runs_are_wrong_for_heavy_shifts(tuned):
    """The Gs cancel only if a path gains one period before them. It gains most of that for free if
    it stays out of phase from the first odd period to the second, which short runs make too cheap.
    """
    index = pw.Index.from_sequences({}, "dna")

    def periods(copies, extra=0, odd=0):
        return index.fragment("G" * odd + "A" * (89 + extra - odd) + "C") * copies

    pattern = periods(6000) + (periods(1, 14) + periods(300)) * 2 + periods(1, 0, 26)
    text = periods(6012) + (periods(1, -10) + periods(300)) * 2 + periods(1) + periods(1, 0, 26)
    index.add("text", text + periods(6012))

    def starts(engine):
        return index.occurrences(pattern + periods(6000), k=89, engine=engine)["text"]

    tuned(leaf=24, marks=1, light_run=1)
    right = starts_of({0: starts("pillar")})[0]
    assert starts_of({0: starts("metric")})[0] == right and tuned()[HEAVY]
    tuned(marks=1 << 62)
    assert set(starts_of({0: starts("metric")})[0]) > set(right)


@pytest.mark.parametrize("family", FAMILIES)
def test_patterns_that_are_grammars(family):
    index, pattern = FAMILIES[family](10, 10**11)
    for report in REPORTS:
        ours, theirs = (
            index.count(pattern, k=10, report=report, engine=engine)
            for engine in ("metric", "pillar")
        )
        assert ours == theirs > 0


@pytest.mark.parametrize(
    ("make", "options", "is_taken"),
    [
        (short_period, {}, True),
        (short_period, {"k": 11}, False),
        (short_period, {"engine": "pillar"}, False),
        (short_period, {"costs": pw.Costs(insertion=2)}, False),
        (short_period, {"costs": pw.Costs(insertion=4, deletion=4)}, False),
        (long_period, {}, False),
    ],
)
def test_auto_takes_it_for_many_edits_in_a_short_period(make, options, is_taken, tuned):
    index, pattern = make(12, 10**11)
    tuning.tuned(index, edits_for_metric=12, **tuning.ALWAYS_PUZZLES)
    count = index.count(pattern, **{"k": 12} | options)
    assert bool(np.any(tuned())) == is_taken
    assert count == index.count(pattern, **{"k": 12} | options | {"engine": "pillar"})


def test_cores_that_outgrow_their_room_get_more(monkeypatch, tuned):
    make = entries.with_metric

    def with_little_room(given, room):
        made = make(given, room)
        return made._replace(metric=made.metric._replace(points_per_row=room))

    monkeypatch.setattr(entries, "with_metric", with_little_room)
    records, pattern, *_ = long_case(random.Random(3), "periodic")
    index = pw.Index.from_sequences(records, "dna")
    assert assert_engines_agree(index, pattern, 9, WEIGHTS, ["loci"], "metric")


@pytest.mark.parametrize("ends", [{"circular": True}, {"overhang": 0.5}])
def test_at_the_ends_of_records(ends):
    pattern = random_text(random.Random(2), 40)
    records = {"across": pattern[3:] + "TTTT" + pattern[:3], "inside": f"AC{pattern}GT"}
    assert assert_like_oracle(records, pattern, 2, {}, engines=["metric"], **ends) > 1


@pytest.mark.parametrize(
    ("pattern", "costs", "breach"),
    [
        ("ACGT", {"insertion": 2}, "inserting 'A' costs 2, but deleting 'A' costs 1"),
        ("ACGT", {"table": {("C", "T"): 0.5}}, "'T' to 'C' costs 1, but 'C' to 'T' costs 0.5"),
        ("ACGN", {}, "'N' to 'A' costs 0, though the letters differ"),
        ("ACGT", {"substitution": 3}, "'A' to 'C' costs 3, but only 2 by way of a deletion and"),
        ("ACGT", {"substitution": math.inf}, "'A' to 'C' costs inf, but only 2"),
        (
            "ACGT",
            {"table": dict.fromkeys([("A", "C"), ("C", "A"), ("C", "G"), ("G", "C")], 0.4)},
            "'A' to 'G' costs 1, but only 0.8 by way of 'C'",
        ),
    ],
)
@pytest.mark.parametrize("k", [0, 1])
def test_what_is_no_metric_is_refused(pattern, costs, breach, k):
    index = pw.Index.from_sequences({"a": "ACGTN" * 9}, "dna")
    with pytest.raises(UsageError, match=f"no metric: {breach}"):
        index.count(pattern * 4, k, pw.Costs(**costs), engine="metric")


def test_other_refusals():
    index = pw.Index.from_sequences({"a": "ACGT" * 600}, "dna")
    with pytest.raises(UsageError, match=r"metric cannot serve .* depend on the position"):
        index.count(
            pw.Profile("ACGT" * 5, **random_profile(random.Random(0), "ACGT" * 5)), engine="metric"
        )
    with pytest.raises(UsageError, match=r"metric cannot serve .* 1,001 edits"):
        index.count("ACGT" * 500, k=1001, engine="metric")
    fine = pw.Costs(substitution=900.000001, insertion=900, deletion=900)
    with pytest.raises(LimitError, match=r"metric cannot serve .* too fine"):
        index.count("ACGT" * 500, 90_000, fine, report="starts", engine="metric")


@pytest.mark.processes
def test_other_engines_import_none_of_it():
    program = (
        "import sys, pmwed_slp as pw\n"
        "pw.Index.from_sequences({'a': 'ACGT' * 9}).count('ACGT' * 4, engine='pillar')\n"
        "sys.exit(any('metric' in name.split('.') for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
