"""The library does what the commands do: each call here is compared with its command."""

import inspect
import io
import math
import pickle
import re
import shlex
import shutil
import typing
from fractions import Fraction
from pathlib import Path

import pytest
from command import ROOT, command, output_of, write_records

import pmwed_slp as pw
from pmwed_slp._cli.app import commands

PRIMER = "CGGGCTTCTTGGATGACGT"
FORMATS = ["tsv", "bed", "paf", "sam", "jsonl", "pretty"]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples", tmp_path_factory.mktemp("library") / "examples")
    pw.build(folder / "genomes.fa.gz").save(folder / "g.pmw")
    return folder


@pytest.fixture
def index(examples, monkeypatch):
    monkeypatch.chdir(examples)
    return pw.load("g.pmw")


def run(line):
    return output_of(*shlex.split(line))


def text_of(rows, format=None):
    rows.write(output := io.StringIO(), format)
    return output.getvalue()


# What the library takes in another form: as patterns, as a Costs, by `count` and by `write`.
_OTHERWISE = """
indexes inputs index texts motifs substitution transition insertion deletion indel gap_open
scores gap count output force
""".split()
_BY_READ_PATTERNS = ["file", "column", "name_column", "reference"]
_BY_BUILD_OR_LOAD = ["alphabet", "drop_gaps", "names", "scheduler", "only"]  # the last by `select`


@pytest.mark.parametrize(
    "name, function, others",
    [
        ("search", pw.search, [*_BY_READ_PATTERNS, "format"]),
        ("search", pw.Index.search, [*_BY_READ_PATTERNS, *_BY_BUILD_OR_LOAD, "format"]),
        ("search", pw.Index.search_many, [*_BY_READ_PATTERNS, *_BY_BUILD_OR_LOAD, "format"]),
        ("search", pw.Index.batches, [*_BY_READ_PATTERNS, *_BY_BUILD_OR_LOAD, "format"]),
        ("search", pw.Index.count, [*_BY_READ_PATTERNS, *_BY_BUILD_OR_LOAD, "format", "flank"]),
        ("variants", pw.Index.variants, [*_BY_READ_PATTERNS, *_BY_BUILD_OR_LOAD]),
        ("pcr", pw.Index.pcr, [*_BY_BUILD_OR_LOAD, "format"]),
        ("assay", pw.Index.assay, _BY_BUILD_OR_LOAD),
        ("screen", pw.Index.screen, [*_BY_BUILD_OR_LOAD, "format"]),
        ("build", pw.build, []),
        ("append", pw.append, []),
    ],
)
def test_every_option_is_a_keyword_that_help_explains(name, function, others):
    options = {option.name for option in commands.get_command(None, name).params}
    keywords = options - {*_OTHERWISE, *others}
    assert keywords <= inspect.signature(function).parameters.keys()
    assert keywords <= set(inspect.getdoc(function).splitlines())


def test_choices_are_literal_types():
    hints = typing.get_type_hints(pw.Index.search)
    for option in commands.get_command(None, "search").params:
        if option.name in ("strand", "report", "engine"):
            assert typing.get_args(hints[option.name]) == tuple(option.type.choices)


@pytest.mark.parametrize("format", FORMATS)
def test_hits_are_written_as_the_command_writes_them(index, tmp_path, format):
    expected = run(f"search g.pmw -f primers.fa -k 2 --format {format}")
    hits = index.search_many(pw.read_patterns("primers.fa"), k=2)
    hits.write(tmp_path / f"hits.{format}")
    assert (tmp_path / f"hits.{format}").read_text() == expected
    assert text_of(pickle.loads(pickle.dumps(hits)), format) == expected
    assert (
        text_of(pw.search("genomes.fa.gz", pw.read_patterns("primers.fa"), 2), format) == expected
    )


@pytest.mark.parametrize(
    "options, keywords",
    [
        ("-k 4 --pam NGG --three-prime 12:2", {"k": 4, "pam": "NGG", "three_prime": "12:2"}),
        ("-k 2 --pam NN:3 --pam-side 5", {"k": 2, "pam": "NN:3", "pam_side": 5}),
        ("-k 3 --five-prime 4 --three-prime 2", {"k": 3, "five_prime": 4, "three_prime": 2}),
    ],
)
def test_guides_with_weighted_ends(index, options, keywords):
    guides = pw.read_patterns("guides.fa")
    hits = index.search(guides, **keywords)
    assert len(hits) == index.count(guides, **keywords) > 100
    assert text_of(hits) == run(f"search g.pmw -f guides.fa {options}")
    assert text_of(index.variants(guides, **keywords)) == run(
        f"variants g.pmw -f guides.fa {options}"
    )


def test_the_weights_of_the_ends_multiply_those_of_a_profile():
    index = pw.Index.from_sequences({"a": "TTGATTACTTT"})
    profile = pw.Profile("GATTACA", weights=[1] * 6 + [1.5], table={(0, "C"): 9})
    costs = pw.Costs(insertion=math.inf, deletion=math.inf)
    assert index.search(profile, 3, costs, "+", three_prime="1:2").costs.tolist() == [3]
    assert not index.search(profile, 3, costs, "+", three_prime=1)


@pytest.mark.parametrize(
    "options, keywords",
    [
        ("-k 4", {"k": 4}),
        ("--p-value 1e-4", {"p_value": 1e-4}),
        ("--p-value 0.001 --three-prime 2:3", {"p_value": Fraction(1, 1000), "three_prime": "2:3"}),
        ("-k 5 --indel 4", {"k": 5, "costs": pw.Costs(insertion=4, deletion=4)}),
    ],
)
def test_motifs(index, options, keywords):
    motifs = pw.read_motifs("motif.jaspar")
    expected = run(f"search g.pmw --motifs motif.jaspar {options}")
    assert text_of(index.search_many(motifs, **keywords)) == expected
    assert text_of(pw.search("genomes.fa.gz", motifs, **keywords)) == expected
    [motif] = motifs.values()
    assert index.count(motif, **keywords) == expected.count("\n") - 1 > 50


def test_what_does_not_suit_a_motif_is_refused(index):
    [motif] = pw.read_motifs("motif.jaspar").values()
    for patterns, keywords, said in [
        (PRIMER, {"p_value": 0.01}, "goes with --motifs"),
        (motif, {"p_value": 0.01, "k": 2}, "leave out -k"),
        (motif, {"p_value": 2}, "between 0 and 1"),
        (motif, {"costs": pw.Costs(substitution=2)}, "prices its substitutions"),
        ([motif, PRIMER], {}, "apart from other patterns"),
        (PRIMER, {"pam": "NGG", "pam_side": 4}, "give 3 or 5"),
    ]:
        with pytest.raises(pw.Error, match=said):
            index.search(patterns, **keywords)
    with pytest.raises(pw.Error, match="applies only to dna"):
        pw.search("proteins.fa", motif)


@pytest.mark.parametrize("format", ["tsv", "bed", "fasta", "jsonl"])
def test_products(index, format):
    table = index.pcr(file="assays.csv", k=2, three_prime=3)
    assert text_of(table, format) == run(
        f"pcr g.pmw -f assays.csv -k 2 --three-prime 3 --format {format}"
    )
    assert text_of(pickle.loads(pickle.dumps(table))) == text_of(table)


def test_an_assay_and_its_page(index, tmp_path):
    columns = {"metadata": "metadata.tsv", "group": "region", "date": "date"}
    table = index.assay(file="assays.csv", k=2, html=tmp_path / "ours.html", **columns)
    options = " ".join(f"--{name} {value}" for name, value in columns.items())
    theirs = tmp_path / "theirs.html"
    assert text_of(table) == run(f"assay g.pmw -f assays.csv -k 2 {options} --html {theirs}")
    page = (tmp_path / "ours.html").read_text()
    page, expected = (re.sub("<tr><th>Checksum.*", "", it) for it in (page, theirs.read_text()))
    assert page.replace("an index in memory", "g.pmw") == expected
    with pytest.raises(pw.Error, match="both an input and the output"):
        index.assay(file="assays.csv", html="assays.csv")
    with pytest.raises(pw.Error, match="these rows can be tsv"):
        table.write(tmp_path / "x", "bed")


def test_a_picture_of_variants(index, tmp_path):
    pytest.importorskip("matplotlib")
    index.variants(PRIMER, 3, plot=tmp_path / "p.png")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_indexes_and_files_are_searched_together(index):
    hits = pw.search(["g.pmw", "new_genomes.fa.gz"], PRIMER, 2)
    assert text_of(hits) == run(f"search g.pmw new_genomes.fa.gz -p {PRIMER} -k 2")


def test_reasons_go_to_the_logger(index, caplog):
    index.count(PRIMER, 2, explain=True)
    assert caplog.messages[0] in command("search", "g.pmw", "-p", PRIMER, "-k", 2, "--explain")[2]


def test_reading_patterns(tmp_path):
    (sheet := tmp_path / "s.csv").write_text(f"name,old,new\nA,5'-{PRIMER}-3',gattaca{PRIMER}\n")
    assert pw.read_patterns(sheet, "old") == {"A": PRIMER}
    assert pw.read_patterns(sheet, column=3) == {"A": "GATTACA" + PRIMER}
    peptides = write_records(tmp_path / "p.fa", {"p": "mkwllefpqh"})
    assert pw.read_patterns(peptides) == {"p": "MKWLLEFPQH"}
    assert pw.read_patterns(peptides, alphabet="bytes") == {"p": "mkwllefpqh"}
    with pytest.raises(pw.Error, match="cannot belong to dna"):
        pw.read_patterns(write_records(tmp_path / "slip.fa", {"p": PRIMER + "E"}))
    [repeat] = pw.read_patterns(ROOT / "grammars" / "tandem.slp").values()
    assert len(repeat) > 10**11


def test_keeping_an_index(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_records(Path("a.fa"), {"x note": "AC-guAC", "y": "ACGT"})
    pw.build("a.fa", format="fasta", drop_gaps=True).save("a.pmw")
    pw.append("a.pmw", write_records(Path("b.fa"), {"z": "TTTT"}))
    pw.prepare(Path("a.pmw"))
    pw.check("a.pmw")
    index = pw.load("a.pmw")
    assert Path("a.pmw.prepared").exists() and index.samples == {"a": ["x", "y"], "b": ["z"]}
    assert (index.extract("x"), index.extract("x:3-5")) == ("ACguAC", "guA")
    index.export("a.slp")
    assert Path("a.slp").read_text() == run("export a.pmw")
    for write in (index.export, index.search("ACGT").write):
        with pytest.raises(pw.Error, match="is an index, and would be lost"):
            write("a.pmw")
    with pytest.raises(pw.Error, match="regions count from 1"):
        index.extract("x:0-2")
    Path("a.pmw").write_bytes(Path("a.pmw").read_bytes()[:-1])
    with pytest.raises(pw.Error, match=r"a\.pmw"):
        pw.check("a.pmw")


def test_variants_takes_a_repeated_pattern_once_as_the_command_does(index):
    expected = run(f"variants g.pmw -p {PRIMER} -p {PRIMER} -k 2")
    assert text_of(index.variants([PRIMER, PRIMER], k=2)) == expected
    assert text_of(index.variants(PRIMER, k=2)) == expected


def test_append_logs_cautions_as_warnings_and_its_account_as_info(tmp_path, caplog):
    (tmp_path / "gaps.fa").write_text(">b\nACGT-ACGT\n")
    pw.Index.from_sequences({"a": "ACGTACGT"}).save(tmp_path / "a.pmw")
    with caplog.at_level("INFO", "pmwed_slp"):
        pw.append(tmp_path / "a.pmw", tmp_path / "gaps.fa")
    said = {record.levelname: record.getMessage() for record in caplog.records}
    assert "as FASTA" in said["INFO"]
    assert "alignment gaps" in said["WARNING"]


def test_reading_an_ordinary_sheet_logs_no_warning(tmp_path, caplog):
    (tmp_path / "p.csv").write_text(f"name,sequence\nA,{PRIMER}\n")
    with caplog.at_level("INFO", "pmwed_slp"):
        assert pw.read_patterns(tmp_path / "p.csv") == {"A": PRIMER}
    assert [record.levelname for record in caplog.records] == ["INFO"]
