"""Files as sequencers, databases and other programs write them, with their right results."""

from pathlib import Path

import pytest

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA, reverse_complement
from pmwed_slp._readers.metadata.reader import read_metadata
from pmwed_slp._readers.motifs.reader import read_motifs
from pmwed_slp._readers.patterns.assays import read_assays
from pmwed_slp._readers.patterns.reader import read_patterns

FILES = Path(__file__).parent / "ordinary_files"
GENOME = (FILES / "genome.fa").read_bytes().split()[1]
NEAR = (b"CCTGAGGTGCTACTACAGTG", b"AACTCTCATTAGGTTGGAATG")
FAR = (b"AGGATTATCCTTACGCACGAG", b"CACCTGTTGTGTCTCGGTGG")
GUIDES = ["ACCGTCTTTCAAAAGTTCGT", "AAATTATTGCGAATGGTCTT", "GGGACAATACGGCGGTAGAC"]


@pytest.mark.parametrize(
    ("file", "lengths"),
    [
        (
            "run_sheet.csv",
            {"AdapterRead1": 20, "AdapterRead2": 20}
            | {f"{it}_Index{end}": 10 for it in ("oak", "elm", "ash") for end in ("", "2")},
        ),
        ("run_sheet_old.csv", {"Adapter": 22, "oak": 6, "elm": 6, "ash": 6}),
        ("offtarget_job.txt", dict.fromkeys(GUIDES, 20)),
        ("guide_library.tsv", {"ZOB1": 20, "ZOB1#2": 20, "QUX2": 20}),
    ],
)
def test_patterns(file, lengths):
    patterns = read_patterns(FILES / file, DNA)
    assert {name: len(letters) for name, letters in patterns.items()} == lengths
    assert all(letters in GENOME for letters in patterns.values())


@pytest.mark.parametrize(
    ("file", "primers"),
    [
        ("tag_sheet.txt", {"lake": NEAR}),
        ("typed.oligos", {"near": NEAR, "far": FAR}),
        ("suffix_roles.tsv", {"zob_1": NEAR}),
    ],
)
def test_assays(file, primers):
    assays = read_assays(FILES / file, DNA)
    assert {it.name: (*it.forward.values(), *it.reverse.values()) for it in assays} == primers
    assert not any(assay.probes for assay in assays)
    assert all(
        left in GENOME and reverse_complement(right) in GENOME for left, right in primers.values()
    )


def test_each_chromosome_has_its_assay():
    index = pw.build(FILES / "two_chromosomes.fa")
    rows = index.assay(file=FILES / "two_chromosomes.bed", genomes=True)
    assert [row[:3] for row in rows] == [
        ("flu_1_segA", "onlyA", "perfect"),
        ("flu_1_segA", "onlyB", "failed"),
        ("flu_1_segB", "onlyA", "failed"),
        ("flu_1_segB", "onlyB", "perfect"),
    ]


@pytest.mark.parametrize(
    ("genomes", "table", "group", "first", "last"),
    [
        ("piped.fa", "piped.tsv", "Location", "east", "west"),
        ("spaced.fa", "spaced.tsv", "place", "South Land", "Northland"),
        ("three.fa", "later_sheet.xlsx", "region", "east", "west"),
    ],
)
def test_genomes_find_their_rows(genomes, table, group, first, last):
    index = pw.build(FILES / genomes)
    rows = index.assay(file=FILES / "assay.csv", k=2, metadata=FILES / table, group=group)
    assert {row[1:4] for row in rows} == {(first, "perfect", 2), (last, "mismatched", 1)}


def test_day_numbers():
    table = read_metadata(FILES / "serial_dates.xlsx", ["g1", "g2", "g3"], print, date="date")
    assert table.months == ["2031-01", "2031-02", "2031-03"]


@pytest.mark.parametrize(
    ("file", "best"),
    [
        ("by_position.motif", GENOME[380:390].decode()),
        ("extra_block.transfac", GENOME[380:390].decode()),
        ("four_positions.pcm", "CCGA"),
    ],
)
def test_motifs(file, best):
    (columns,) = read_motifs(FILES / file, print).values()
    assert "".join("ACGT"[counts.index(max(counts))] for counts in columns) == best
