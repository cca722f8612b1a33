"""GFF3 with its genome, and what annotations and headers declare."""

import random
from pathlib import Path

import pytest
from command import command, rows_of
from reading import read
from saved_forms import SAVED, written

from pmwed_slp._errors import DataError
from tools.file_forms import embl, fasta, genbank, gff, random_letters, tarred

CASES = Path(__file__).with_name("cases")
PATTERN = "CCTGAGGTGCTACTACAGTG"
GENOME = {name: random_letters(random.Random(name), 130) for name in ("c1", "c2")}
BARE_GFF = b"##gff-version 3\nc1\t.\tgene\t1\t9\t.\t+\t.\tID=g\n"


def test_the_genome_of_a_gff_file_is_searched():
    [row] = rows_of("search", CASES / "with_genome.gff3", "-p", PATTERN)
    assert [row[key] for key in ("sample", "record", "start", "end")] == [
        *("with_genome", "c1", "40", "60")
    ]


@pytest.mark.parametrize("directive", ["##FASTA\n", ""])
def test_gff_files_however_they_are_saved_or_joined(tmp_path, chunk_size, directive):
    text = b"".join(gff({name: text}, directive) for name, text in GENOME.items()).decode()
    for how, save in SAVED.items():
        assert read(written(tmp_path, save(text)), chunk_size=chunk_size).records == GENOME, how
    assert read(written(tmp_path, text), "bytes", chunk_size=chunk_size).records == GENOME


def test_a_gff_file_may_lack_its_first_line(tmp_path):
    text = BARE_GFF.partition(b"\n")[2] * 99 + b"##FASTA\n" + fasta(GENOME)
    assert read(written(tmp_path, text, "a.gff")).records == GENOME


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        (b"", "without a ##FASTA section"),
        (b"##FASTA\n", "without a ##FASTA section"),
        (b"##FASTA\nACGT\n", "line 4: a record should begin here"),
        (b"##FASTA\n>a\nAC>GT\n", "line 5: '>' stands in"),
    ],
)
def test_a_gff_file_without_a_sound_genome_is_refused(tmp_path, ending, message):
    path = written(tmp_path, BARE_GFF + ending, "in/a.gff3")
    for given in (path, tmp_path / "in"):
        with pytest.raises(DataError, match=message):
            read(given)


def test_a_folder_gives_each_genome_once(tmp_path):
    strain = GENOME | {"c2": GENOME["c2"] + "A"}
    other = {"X1.1": "acgtt" * 9}
    files = {
        "a.gff": gff(GENOME),
        "a.fna": fasta(GENOME),
        "annotation.gff3": gff(GENOME),
        "bare.gff": BARE_GFF,
        "other.gbk": genbank(other),
        "other.gff": gff(other),
        "strain.gff": gff(strain),
    }
    for name, data in files.items():
        written(tmp_path, data, f"in/{name}")
    for path in (tmp_path / "in", written(tmp_path, tarred(files))):
        found = read(path)
        assert found.samples == ["a", "a", "other", "strain", "strain"]
        assert "other.gff, as seeming copies" in found.said and "bare.gff, as neither" in found.said
    del files["annotation.gff3"]
    command("build", "-", "-o", tmp_path / "i.pmw", stdin=tarred(files))
    assert [row["sample"] for row in rows_of("info", tmp_path / "i.pmw", "--records")] == (
        found.samples
    )


def test_a_glued_locus_line_is_mentioned_and_is_no_second_genome(tmp_path):
    found = read(CASES / "glued_locus.gbk")
    [(name, letters)] = found.records.items()
    assert name == "NODE_1_length_500_cov_8.250113500" and "run together" in found.said
    written(tmp_path, (CASES / "glued_locus.gbk").read_bytes(), "a.gbk")
    written(tmp_path, fasta({name.removesuffix("500"): letters.upper()}), "a.fna")
    assert list(read(tmp_path).records) == ["NODE_1_length_500_cov_8.250113"]
    assert "run together" not in read(CASES / "plasmid.gb").said


@pytest.mark.parametrize(
    ("data", "is_circle"),
    [
        ((CASES / "plasmid.gb").read_bytes(), True),
        (embl({"A1.1": "acgt"}).replace(b"linear", b"circular"), True),
        (gff(GENOME).replace(b"ID=g", b"Is_circular=true"), True),
        (b">a\nAC\n>1 length=4 depth=1.00x circular=true\nACGT\n", True),
        (b">a [organism=x] [Topology=Circular]\nACGT\n", True),
        (b">tig1 suggestCircular=yes\nACGT\n", True),
        (b">a circular=false\nACGT\n>b [topology=linear] circular virus\nAC\n", False),
        (gff(GENOME).replace(b"ID=g", b"Is_circular=false"), False),
        (b"LOCUS  circular 4 bp DNA linear\nDEFINITION  circular\nORIGIN\n 1 acgt\n//\n", False),
    ],
    ids=range(9),
)
def test_a_declared_circle_is_mentioned(tmp_path, chunk_size, data, is_circle):
    path = written(tmp_path, data)
    assert (
        f"circular in {path}; without --circular" in read(path, chunk_size=chunk_size).said
    ) == is_circle
    assert "--circular" not in read(path, circular=True, chunk_size=chunk_size).said


def test_a_streamed_circle_is_mentioned():
    data = (CASES / "plasmid.gb").read_bytes()
    assert "--circular" in command("search", "-", "-p", PATTERN, stdin=data).messages
