"""From public files to published answers, through the command line."""

import lzma
from collections import Counter

import oracle
import pytest
from command import output_of, rows_of
from shared_data import shared

WEIGHTED = "-k", 4, "--transition", 1, "--substitution", 2, "--indel", 3
COSTS = {"transition": 1, "substitution": 2, "insertion": 3, "deletion": 3}
N1_FORWARD = "GACCCCAAAATCAGCGAAAT"


def read_fasta(text):
    records = (record.partition("\n") for record in text.split(">")[1:])
    return {header.split()[0]: lines.replace("\n", "").upper() for header, _, lines in records}


@pytest.fixture(scope="module")
def sars2(tmp_path_factory):
    path = tmp_path_factory.mktemp("sars2") / "sars2.pmw"
    output_of("build", shared("data/genomes/sars2_open_2500.fa.xz"), "-o", path)
    return path


def test_exact_counts_of_the_cdc_primers(sars2):
    rows = rows_of(
        "search", sars2, "-f", shared("data/patterns/cdc_assays.fa"), "--best", "--count"
    )
    counts = {row["pattern"]: int(row["count"]) for row in rows}
    assert (counts["2019-nCoV-N1-F"], counts["2019-nCoV-N2-F"]) == (2431, 2466)


@pytest.mark.parametrize("name", ["artic_v5.3.2.fa", "artic_v5.3.2.primer.bed"])
def test_the_artic_primers_are_at_their_published_positions(name):
    lines = shared("data/patterns/artic_v5.3.2.primer.bed").read_text().splitlines()
    published = [(it[3], it[1], it[2], it[5]) for it in map(str.split, lines)]
    reference, primers = shared("data/patterns/MN908947.3.fa"), shared(f"data/patterns/{name}")
    rows = rows_of("search", reference, "-f", primers, *WEIGHTED, "--best", "--engine", "scan")
    assert len(published) == 192
    assert [(it["pattern"], it["start"], it["end"], it["strand"]) for it in rows] == published
    assert {row["cost"] for row in rows} == {"0"}
    letters = [line.split()[6] for line in lines]
    unequal = [row["pattern"] for row, it in zip(rows, letters, strict=True) if row["match"] != it]
    assert unequal == ["SARS-CoV-2_84_RIGHT"]  # it has an R


def test_the_artic_primers_in_2500_genomes(sars2):
    """Every row must be true, and in a sample of genomes every exact match must be a row."""
    path = shared("data/patterns/artic_v5.3.2.fa")
    primers = read_fasta(path.read_text())
    packed = shared("data/genomes/sars2_open_2500.fa.xz").read_bytes()
    genomes = read_fasta(lzma.decompress(packed).decode())
    sample = set(list(genomes)[::100])
    alignments, exact = set(), set()
    for line in output_of("search", sars2, "-f", path, *WEIGHTED).splitlines()[1:]:
        name, _, record, strand, start, end, cost, cigar, match = line.split("\t")
        letters = genomes[record][int(start) : int(end)]
        assert match == (oracle.reverse_complement(letters) if strand == "-" else letters)
        alignments.add((name, cost, cigar, match))
        if match == primers[name] and record in sample:
            exact.add((name, record))
    weight = oracle.weights("dna", **COSTS)
    for name, cost, cigar, match in alignments:
        assert oracle.replay(cigar, primers[name], match, "dna", weight)[0] == int(cost) * 10**6
    assert {cost for _, cost, _, _ in alignments} == set("01234")
    assert exact == {
        (name, record)
        for name, letters in primers.items()
        for record in sample
        if letters in genomes[record] or oracle.reverse_complement(letters) in genomes[record]
    }


def test_42_of_the_45_genomes_without_n1_are_only_masked(sars2):
    arguments = "variants", sars2, "-p", N1_FORWARD, "-k", 3
    sites = Counter(row["site"] for row in rows_of(*arguments, "--missing"))
    assert (sites.total(), sites["masked"]) == (45, 42)
    rows = rows_of(*arguments)
    assert (rows[0]["site"], rows[0]["records"]) == ("intact", "2431")
    assert sum(int(row["records"]) for row in rows) == 2500
