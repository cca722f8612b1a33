"""Motifs, circles and overhangs against other programs, where their definitions meet ours."""

import random

import pytest
from command import rows_of, write_records
from oracle import reverse_complement

from tests.output.test_writers import table, tool
from tools.fuzz_motifs import jaspar, random_counts


def random_dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def changed(rng, pattern, most):
    letters = list(pattern)
    for at in rng.sample(range(len(letters)), rng.randint(0, most)):
        letters[at] = rng.choice("ACGT")
    return rng.choice([str, reverse_complement])("".join(letters))


def test_motif_hits_and_their_costs_are_biopythons(tmp_path):
    motifs = pytest.importorskip("Bio.motifs")
    rng, k = random.Random(1), 7.5
    text, path = random_dna(rng, 30_000), tmp_path / "m.jaspar"
    path.write_text("".join(jaspar(f"XY{n}.1", random_counts(rng, n)) for n in range(5, 14)))
    expected = {}
    with open(path) as stream:
        for motif in motifs.parse(stream, "jaspar"):
            scores = motif.counts.normalize(pseudocounts=0.25).log_odds()
            for at, score in scores.search(text, scores.max - k):
                place = motif.matrix_id, int(at) % len(text), "+-"[int(at < 0)]
                expected[place] = scores.max - float(score)
    rows = rows_of(
        "search", write_records(tmp_path / "g.fa", {"g": text}), "--motifs", path, "-k", k
    )
    found = {(it["pattern"], int(it["start"]), it["strand"]): float(it["cost"]) for it in rows}
    assert len(found) > 1000 and found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("k", [0, 2])
def test_circular_hits_are_seqkits(tmp_path, k):
    rng, records = random.Random(2), {}
    pattern = random_dna(rng, 14)
    for number in range(200):
        text, cut = changed(rng, pattern, 3) + random_dna(rng, rng.randrange(40)), rng.randrange(20)
        records[f"r{number}"] = text[cut:] + text[:cut]
    genomes = write_records(tmp_path / "g.fa", records)
    located, _ = tool("seqkit", "locate", "--circular", "-m", str(k), "-p", pattern, genomes)
    # On the minus strand seqkit may count a hit from the turn before.
    expected = {
        (row[0], row[3], (int(row[4]) - 1) % len(records[row[0]])) for row in table(located)[1:]
    }
    rows = rows_of("search", genomes, "-p", pattern, "-k", k, "--indel", "inf", "--circular")
    assert sorted((it["record"], it["strand"], int(it["start"])) for it in rows) == sorted(expected)
    assert sum(int(it["end"]) > len(records[it["record"]]) for it in rows) > 20


def test_the_least_cost_with_overhang_is_sassys(tmp_path):
    """sassy rounds an overhang's cost down, and no record here is short enough for two."""
    sassy = pytest.importorskip("sassy")
    rng, records, expected = random.Random(3), {}, {}
    pattern, searcher = random_dna(rng, 24), sassy.Searcher("iupac", rc=True, alpha=0.5)
    for number in range(200):
        site, cut = changed(rng, pattern, 3), rng.randrange(10)
        flank = random_dna(rng, 40)
        records[f"r{number}"] = text = (
            site[cut:] + flank if number % 2 else flank + site[: 24 - cut]
        )
        if costs := [hit.cost for hit in searcher.search_all(pattern.encode(), text.encode(), 4)]:
            expected[f"r{number}"] = min(costs)
    genomes = write_records(tmp_path / "g.fa", records)
    rows = rows_of("search", genomes, "-p", pattern, "-k", 4.5, "--overhang", 0.5, "--best")
    assert {it["record"]: int(float(it["cost"])) for it in rows} == expected
    assert sum("S" in it["cigar"] for it in rows) > 100
