"""The options for gaps, limits and budgets, in the commands and the library."""

import random

import numpy as np
import pytest
from command import command, rows_of, write_records
from oracle import reverse_complement
from strings import random_text

import pmwed_slp as pw

FORWARD, PROBE, REVERSE = (random_text(random.Random(seed), 20) for seed in range(3))


def changed(oligo, *places):
    return "".join("CA"[it == "C"] if at in places else it for at, it in enumerate(oligo))


def amplicon(forward=FORWARD, probe=PROBE):
    rng = random.Random(9)
    a, b, c, d = (random_text(rng, 120) for _ in range(4))
    return a + forward + b + probe + c + reverse_complement(REVERSE) + d


RECORDS = {
    "intact": amplicon(),
    "two_in_primer": amplicon(changed(FORWARD, 4, 12)),
    "two_in_probe": amplicon(probe=changed(PROBE, 4, 12)),
    "deletion": amplicon(FORWARD[:8] + FORWARD[12:]),
    "masked": amplicon("N" * 20),
    "masked_deletion": amplicon("NNNN" + FORWARD[4:8] + FORWARD[12:]),
}
OLIGOS = "--forward", FORWARD, "--reverse", REVERSE, "--probe", PROBE


@pytest.fixture(scope="module")
def index():
    return pw.Index.from_sequences(RECORDS, "dna")


@pytest.fixture(scope="module")
def genomes(tmp_path_factory):
    return write_records(tmp_path_factory.mktemp("budgets") / "g.fa", RECORDS)


def records_of(hits):
    return [hit.record for hit in hits]


def test_a_share_is_of_each_patterns_length_without_its_pam(index):
    site = RECORDS["intact"][120:160]
    hits = index.search_many({"long": site, "short": site[:20], "shorter": site[:19]}, k="10%")
    assert [it.pattern for it in hits if it.record == "two_in_primer"] == ["long", "short"]
    for share, is_found in (("10%", True), ("9.5%", False)):
        hits = index.search(FORWARD, k=share, pam=site[20:23])
        assert ("two_in_primer" in records_of(hits)) == is_found


def test_k_by_name(index):
    patterns = {"a": FORWARD, "b": FORWARD, "c": FORWARD}
    hits = index.search_many(patterns, k={"c": "10%", "a": 2, "b": 1, "spare": 0})
    assert [it.pattern for it in hits if it.record == "two_in_primer"] == ["a", "c"]
    with pytest.raises(pw.Error, match="no entry for the pattern 'c'"):
        index.search_many(patterns, k={"a": 2, "b": 1})
    products = index.pcr(FORWARD, REVERSE, k={"forward": 2, "reverse": 0})
    assert records_of(products) == ["intact", "two_in_primer", "two_in_probe"]


def test_a_k_of_0_is_not_one_that_is_left_out(index):
    assert "two_in_primer" in records_of(index.search(FORWARD, max_mismatches=2))
    assert "two_in_primer" not in records_of(index.search(FORWARD, k=0, max_mismatches=2))
    assert index.count(FORWARD, max_mismatches=10**30) == index.count(FORWARD, max_mismatches=20)


@pytest.mark.parametrize(
    "options, verdicts",
    [
        (["-k", 2], "perfect mismatched mismatched failed unknown failed"),
        (["-k", 2, "--probe-k", 1], "perfect mismatched failed failed unknown failed"),
        (["--probe-k", "10%"], "perfect failed mismatched failed unknown failed"),
        (["--max-mismatches", 2], "perfect mismatched mismatched failed unknown failed"),
        (["--max-gaps", 4, "-k", 4], "perfect mismatched mismatched mismatched unknown unknown"),
        (
            ["-k", 1.5, "--gap-open", 0.5, "--indel", 0.25, "--substitution", 9],
            "perfect failed failed mismatched unknown unknown",
        ),
    ],
)
def test_verdicts(genomes, options, verdicts):
    rows = rows_of("assay", genomes, *OLIGOS, *options, "--genomes")
    assert [row["verdict"] for row in rows] == verdicts.split()


def test_a_deletion_is_one_variant_with_one_gap(genomes):
    rows = rows_of("variants", genomes, "-p", FORWARD, "-k", 3, "--gap-open", 2, "--indel", 0.25)
    [gapped] = (row["cigar"] for row in rows if row["cost"] == "3" and row["site"] == "mutated")
    assert gapped.count("I") == 1 and "4I" in gapped


def test_blasts_gap_costs_give_the_score_that_is_lost(tmp_path):
    align = pytest.importorskip("Bio.Align")
    pattern, text = "MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ", "MKTAYIAKQRQVSFVKSRQLEERLGWWLIEVQ"
    aligner = align.PairwiseAligner("blastp", open_gap_score=-12, extend_gap_score=-1)
    path = write_records(tmp_path / "p.fa", {"p": text})
    costs = "--scores", "BLOSUM62", "--gap", 1, "--gap-open", 11
    [row] = rows_of("search", path, "-p", pattern, "-k", 60, *costs, "--best")
    assert float(row["cost"]) == aligner.score(pattern, pattern) - aligner.score(pattern, text)


@pytest.mark.parametrize(
    "options, message",
    [
        (["--max-gaps", -1], "--max-gaps is -1; give a whole number of at least 0"),
        (["--overhang", 1, "--min-overlap", -1], "--min-overlap is -1; give a whole number"),
        (["--max-mismatches", 1.5], "'1.5' is not a valid integer."),
        (["-k", "101%"], "from 0% to 100%"),
        (["-k", "-1%"], "from 0% to 100%"),
        (["-k", "some%"], "from 0% to 100%"),
        (["--gap-open", -1], "opening a gap is -1"),
        (["--min-overlap", 5], "goes with --overhang"),
        (["--max-gaps", 1, "--overhang", 1], "give -k too"),
        (["--max-gaps", 20], "--max-gaps allows deleting all 20 letters"),
    ],
)
def test_bad_usage(genomes, options, message):
    done = command("search", genomes, "-p", FORWARD, *options)
    assert done.status == 2 and message in done.messages


@pytest.mark.parametrize("limit", [-1, 1.5, "2", True, np.array([1, 2])])
def test_a_limit_is_a_whole_number(index, limit):
    with pytest.raises(pw.Error, match="whole number"):
        index.search(FORWARD, max_gaps=limit)


def test_limits_too_large_for_memory(index):
    with pytest.raises(pw.Error, match="GB of memory"):
        index.search(RECORDS["intact"] * 3, max_mismatches=600, max_gaps=400)


def test_costs_with_an_opening_differ():
    assert pw.Costs(gap_open=2) != pw.Costs() == pw.Costs(gap_open=0)
    assert repr(pw.Costs.from_scores("BLOSUM62", 1, gap_open=11)).endswith("gap=1, gap_open=11)")
    assert repr(pw.Costs.from_function(max, gap_open=0.5)).endswith("gap_open=0.5)")
