"""Which files of a folder are taken, and what is said of the others and of headers."""

import random

import pytest
from command import command, rows_of
from reading import read
from saved_forms import written
from shared_data import shared

from pmwed_slp._errors import DataError
from tools.file_forms import fasta, genbank, random_letters, twobit, zipped

GENOME = random_letters(random.Random(5), 90)
PROTEIN = "MKVLAAGIVGLLLAQPEFW" * 9


def folder_of(folder, files):
    for name, data in files.items():
        written(folder, data, f"in/{name}")
    return folder / "in"


def test_genomes_go_before_their_proteins(tmp_path):
    files = {
        "a.fa": fasta({"p": PROTEIN}),
        "b.fa": fasta({"g": GENOME}),
        "c.gp": genbank({"q.1": PROTEIN}, "aa"),
        "d.faa": ">r\nMKV\n",
        "e.fa": ">ambiguous\nACGRYSWT\n",
    }
    folder = folder_of(tmp_path, files)
    for alphabet in (None, "dna"):
        found = read(folder, alphabet=alphabet)
        assert (found.alphabet, list(found.records)) == ("dna", ["g", "ambiguous"])
        assert "d.faa, as proteins among genomes; --alphabet protein" in found.said
    found = read(folder, alphabet="protein")
    assert list(found.records) == ["p", "q.1", "r", "ambiguous"] and "b.fa, as DNA" in found.said
    assert len(read(folder, alphabet="bytes").records) == 5
    assert list(read(folder, format="genbank").records) == ["q.1"]
    (folder / "b.fa").unlink()
    found = read(folder)
    assert (found.alphabet, len(found.records)) == ("protein", 4)


@pytest.mark.parametrize(
    "names",
    [
        ["README.md", "md5sum.txt", "ncbi_dataset/data/assembly_data_report.jsonl"],
        ["ncbi_dataset/fetch.txt", "notes.txt"],
        ["README", "metadata.tsv"],
        ["MD5SUMS", "samples.json"],
    ],
)
def test_a_download_without_sequences_is_refused(tmp_path, names):
    files = dict.fromkeys(names, b"some words\n")
    for path in (folder_of(tmp_path, files), written(tmp_path, zipped(files))):
        with pytest.raises(DataError, match="holds metadata but no sequence"):
            read(path)
        assert len(read(path, alphabet="bytes").records) == len(names)


def test_tables_and_bare_dna_are_no_metadata(tmp_path):
    tables = folder_of(tmp_path / "a", {"v1.json": "{}\n", "v2.json": "[]\n", "README": "Hi there"})
    assert len(read(tables).records) == 3
    assert "x" in read(folder_of(tmp_path, {"x.txt": GENOME, "fetch.txt": "a b"})).records


def test_a_genome_that_is_there_twice_is_read_once(tmp_path):
    genome = {"A1.1": GENOME}
    files = {
        "A_genomic.fna": fasta(genome),
        "genomic.gbff": genbank(genome),
        "download.zip": zipped({"A_genomic.fna": fasta(genome), "new.fa": b">new\nACGT\n"}),
        "other.2bit": twobit(genome),
        "x.fa": fasta({"chr1": GENOME}),
        "x.2bit": twobit({"chr1": GENOME}),
    }
    found = read(folder_of(tmp_path, files))
    assert found.samples == ["A_genomic", "new", "other", "x"]
    assert "x.2bit, as seeming copies of another file" in found.said


def test_files_of_one_name_are_mentioned(tmp_path):
    found = read(folder_of(tmp_path, {"a/contigs.fa": ">a\nAC\n", "b/contigs.fa": ">b\nAC\n"}))
    assert "count as one sample: 'contigs'" in found.said


@pytest.mark.parametrize(
    ("headers", "is_remarked"),
    [
        (["v/Hong Kong/1", "x", "v/Hong Kong/2"], True),
        (["a", " a\tb"], True),
        (["a b", "a b ", "c d"], False),
        (["a b", "ab b", "b b"], False),
    ],
)
def test_headers_that_differ_only_after_a_space(tmp_path, headers, is_remarked):
    said = read(written(tmp_path, "".join(f">{header}\nAC\n" for header in headers))).said
    assert (f"such as {headers[0]!r} and {headers[-1]!r}" in said) == is_remarked
    assert ("after a space" in said) == is_remarked


def test_the_public_spaced_names(tmp_path):
    done = command("build", shared("cases/inputs/spaced_names.fa"), "-o", tmp_path / "i.pmw")
    assert "--headers" in done.messages
    rows = rows_of("info", tmp_path / "i.pmw", "--records", "--headers")
    assert [(row["record"], row["header"]) for row in rows] == [
        ("spaced_names#virus/Hong", "virus/Hong Kong/A1/2020|ID_1"),
        ("spaced_names#virus/Hong#2", "virus/Hong Kong/A2/2020|ID_2"),
    ]


def test_the_guard_is_shown_every_file_that_is_an_input(tmp_path):
    files = {"a.fa": ">a\nAC\n", "b.zip": zipped({"b.fa": b">b\nAC\n"}), "hits.tsv": "a\t0\t2\n"}
    folder = folder_of(tmp_path, files)
    listed = written(tmp_path, ">c\nAC\n", "c.fa")
    lists = [written(tmp_path, "c.fa\n", name) for name in ("one.fofn", "two")]
    written(tmp_path, b"\1\0\0\0A", "g.R")
    written(tmp_path, bytes(4), "g.C")
    seen = []
    read([folder, lists[0], f"@{lists[1]}", tmp_path / "g.R"], guard=seen.append)
    inputs = [folder / "a.fa", folder / "b.zip", *lists, listed, tmp_path / "g.R", tmp_path / "g.C"]
    assert set(seen) == set(map(str, inputs))
