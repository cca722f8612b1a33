"""`screen` as a command and as a call: sources, formats, the matrix, and bad input."""

import gzip
import io
import json
import pickle
import random

import pytest
from command import command, output_of, rows_of, write_records
from plain_screen import turned

import pmwed_slp as pw
from pmwed_slp._errors import UsageError
from tests.screen.test_matches import AMINO_ACIDS, drawn, edited

RNG = random.Random(1)
BLA, TET = drawn(RNG, 300), drawn(RNG, 400)
GENES = {"bla-1": BLA, "bla-2": edited(RNG, BLA, [100, 200], "X"), "tet(M)": TET}
SAMPLES = {
    "a": {"a1 isolate=x": drawn(RNG, 50) + BLA + drawn(RNG, 50) + turned(TET)},
    "b": {"b1 isolate=y": drawn(RNG, 70) + TET[:190], "b2 isolate=y": TET[190:] + GENES["bla-2"]},
    "c": {"c1 isolate=z": drawn(RNG, 500)},
}
ROWS = """\
sample record strand start end gene gene_start gene_end gene_length identity coverage state cigar
a a1 + 50 350 bla-1 0 300 300 100.00 100.00 complete 300=
a a1 - 400 800 tet(M) 0 400 400 100.00 100.00 complete 400=
b b1 + 70 260 tet(M) 0 190 400 100.00 47.50 broken 190=
b b2 + 0 210 tet(M) 190 400 400 100.00 52.50 broken 210=
b b2 + 210 510 bla-2 0 300 300 100.00 100.00 complete 300=
""".replace(" ", "\t")
MATRIX = """\
genome bla-1 bla-2 tet(M)
a 100.00 . 100.00
b . 100.00 100.00
c . . .
""".replace(" ", "\t")
FILES = [f"{sample}.fa" for sample in SAMPLES]
SCREEN = "screen", "all.pmw", "-f", "genes.fa"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_records(tmp_path / "genes.fa", GENES)
    for sample, records in SAMPLES.items():
        write_records(tmp_path / f"{sample}.fa", records)
    pw.build(FILES).save("all.pmw")
    return tmp_path


def test_every_source_gives_the_same_rows():
    for sample in SAMPLES:
        pw.build(f"{sample}.fa").save(f"{sample}.pmw")
    for sources in (["all.pmw"], FILES, ["a.pmw", "b.pmw", "c.pmw"], ["a.fa", "b.pmw", "c.fa"]):
        assert output_of("screen", *sources, "-f", "genes.fa") == ROWS
    pw.prepare("all.pmw")
    assert output_of(*SCREEN, "-t", 1) == ROWS
    header, *rows = ROWS.splitlines(keepends=True)
    for sources in (["all.pmw"], FILES, ["a.pmw", "b.pmw", "c.pmw"]):
        for identity in (90, 60):
            arguments = "screen", *sources, "-f", "genes.fa", "--identity", identity
            assert output_of(*arguments, "--only", "b") == header + "".join(rows[2:])
    assert output_of(*SCREEN, "--only", "c") == header


def test_pieces_count_within_a_genome():
    assert "broken" not in output_of(*SCREEN, "--per", "record")
    assert output_of(*SCREEN, "--genome-id", r"isolate=(\w)") == ROWS
    by_id = rows_of(*SCREEN, "--genome-id", r"isolate=(\w)", "--matrix")
    assert [row["genome"] for row in by_id] == ["x", "y", "z"]
    alone = "screen", "b.fa", "-f", "genes.fa", "--matrix"
    assert [row["genome"] for row in rows_of(*alone)] == ["b1", "b2"]
    assert [row["genome"] for row in rows_of(*alone, "--per", "sample")] == ["b"]


def test_all_lists_the_other_alleles_unless_they_must_be_exact():
    rows = rows_of(*SCREEN, "--all", "--only", "a")
    assert [(row["gene"], row["identity"], row["cigar"]) for row in rows[:2]] == [
        ("bla-1", "100.00", "300="),
        ("bla-2", "99.33", "100=1X99=1X99="),
    ]
    assert output_of(*SCREEN, "--all", "--identity", 100, "--coverage", 100) == ROWS


def test_the_formats():
    lines = [json.loads(line) for line in output_of(*SCREEN, "--format", "jsonl").splitlines()]
    assert lines == [row._asdict() for row in pw.load("all.pmw").screen("genes.fa")]
    assert output_of(*SCREEN, "--format", "bed").splitlines()[1] == "a1\t400\t800\ttet(M)\t1000\t-"
    fasta = output_of(*SCREEN, "--format", "fasta").splitlines()
    assert fasta[2:4] == [">a1:401-800 strand=- gene=tet(M)", TET] and len(fasta) == 10
    for format in ("bed", "fasta", "jsonl"):
        assert output_of(*SCREEN, "--format", format, "--only", "c") == ""


def test_the_matrix_and_its_picture(folder):
    assert output_of(*SCREEN, "--matrix") == MATRIX
    last = output_of(*SCREEN, "--matrix", "--format", "jsonl").splitlines()[-1]
    assert json.loads(last) == {"genome": "c", "bla-1": None, "bla-2": None, "tet(M)": None}
    pytest.importorskip("matplotlib")
    assert output_of(*SCREEN, "--matrix", "--plot", "map.svg") == MATRIX
    assert all(name in (folder / "map.svg").read_text() for name in GENES)
    assert output_of(*SCREEN, "--matrix", "--plot", "none.svg", "--only", "c") == "genome\nc\n"
    assert "0 gene(s) found" in (folder / "none.svg").read_text()


def test_of_two_copies_with_one_score_the_matrix_shows_the_higher_coverage():
    copies = {"cut": BLA[:295], "whole": GENES["bla-2"]}  # both score 590
    index = pw.Index.from_sequences(copies, "dna")
    assert [row.identity for row in index.screen({"bla": BLA})] == [100, 99.33]
    [row] = index.screen({"bla": BLA}, matrix=True, per="sample")
    assert row.bla == 99.33


def test_the_library_does_what_the_command_does(folder):
    index = pw.load("all.pmw")
    for genes in ("genes.fa", folder / "genes.fa", ["genes.fa"], GENES):
        index.screen(genes).write(text := io.StringIO())
        assert text.getvalue() == ROWS
    for format in ("bed", "fasta", "jsonl"):
        index.screen(GENES).write(f"out.{format}")
        assert (folder / f"out.{format}").read_text() == output_of(*SCREEN, "--format", format)
    assert [row.gene for row in index.select("a").screen(TET)] == [TET]
    matrix = pickle.loads(pickle.dumps(index.screen(GENES, matrix=True)))
    assert tuple(matrix[0]) == ("a", 100, None, 100)
    matrix.write(text := io.StringIO())
    assert text.getvalue() == MATRIX


def test_databases_as_they_are_published(folder):
    (folder / "db").mkdir()
    card = f">gb|A1.1|+|1-300|ARO:3|bla-1 [E. coli]\r\n{BLA[:99].lower()}\r\n\r\n{BLA[99:]}"
    vfdb = f"> VFG1(gb|WP_1) (tet) 5'->3' pump\n{TET[:9]}-{TET[9:].replace('T', 'U')}\n"
    (folder / "db/one.fsa").write_text(f"\ufeff; a comment\n{card}{vfdb}#>old\n#ACGT\n>empty\n")
    repeats = f">VFG1(gb|WP_1)\n{TET}\n>VFG1(gb|WP_1)\n{GENES['bla-2']}"
    (folder / "db/two.fa.gz").write_bytes(gzip.compress(repeats.encode()))
    (folder / "db/notes.txt").write_text("not genes")
    done = command("screen", "all.pmw", "-f", "db")
    renamed = ROWS.replace("bla-1", "gb|A1.1|+|1-300|ARO:3|bla-1")
    renamed = renamed.replace("tet(M)", "VFG1(gb|WP_1)").replace("bla-2", "VFG1(gb|WP_1)")
    assert done.output.decode() == renamed
    assert all(it in done.messages for it in ("alignment gaps", "'empty'", "share a name"))
    both = "screen", "all.pmw", "-f", "db/one.fsa", "-f", "-", "--matrix"
    assert output_of(*both, stdin=repeats.encode()).splitlines()[2] == "b\t.\t100.00"


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("", 1, "bad.fa is empty"),
        ("\nname,sequence\n", 1, "bad.fa, line 2: this is no header"),
        (">a\n>b\n", 1, "no gene with any letters"),
        (f">a\n{BLA}\n>b\n{BLA}!\n", 1, "bad.fa, line 3: the gene 'b' has '!'"),
        (f">a\n{BLA}\n#>b\n{TET}\n", 1, "bad.fa, line 3: this comment has a header"),
        (f">a\n{BLA}\n\n; the end>b\n{TET}\n", 1, "bad.fa, line 4: this comment has a header"),
        (f">p\n{drawn(RNG, 90, AMINO_ACIDS)}\n", 2, "'p' is a protein, but the records are DNA"),
    ],
    ids=["empty", "table", "no letters", "sign", "hidden header", "glued to a comment", "protein"],
)
def test_bad_genes_are_refused(folder, text, status, words):
    (folder / "bad.fa").write_text(text)
    done = command("screen", "all.pmw", "-f", "bad.fa")
    assert (done.status, done.output) == (status, b"") and words in done.messages


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *((("--identity", it), "from 0 to 100") for it in ("100.1", "-1", "nan", "inf", "high")),
        (("--coverage", "101"), "from 0 to 100"),
        (("--plot", "map.png"), "give --matrix too"),
        (("--matrix", "--plot", "map.gif"), ".png or .svg"),
        (("--matrix", "--format", "bed"), "tsv or jsonl"),
        (("-o", "genes.fa"), "both an input and the output"),
        (("-f", ".", "-o", "c.fa"), "both an input and the output"),
    ],
)
def test_bad_options_are_refused(options, words):
    done = command(*SCREEN, *options)
    assert done.status == 2 and words in done.messages


@pytest.mark.parametrize(("alphabet", "words"), [("protein", "is DNA"), ("bytes", "only in DNA")])
def test_the_genes_must_be_of_the_records_kind(alphabet, words):
    with pytest.raises(UsageError, match=words):
        pw.Index.from_sequences({"r": AMINO_ACIDS}, alphabet).screen(GENES)
