"""`search`: its options against the oracle, its sources and outputs, and its refusals."""

import json
import random
from pathlib import Path

import oracle
import pytest
from command import command, output_of, places, rows_of, write_records

PATTERN = "GACCTTAGCATGCA"


def _records():
    rng, records = random.Random(4), {}
    for number in range(8):
        letters = list(PATTERN)
        for _ in range(number % 3):
            letters[rng.randrange(len(letters))] = rng.choice(["A", "C", "G", "T", "", "TG"])
        text = "".join(rng.choices("ACGT", k=12) + letters + rng.choices("ACGT", k=9))
        records[f"r{number}"] = text + oracle.reverse_complement(text) * (number % 2)
    return records


RECORDS = _records()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_records(tmp_path / "texts.fa", RECORDS)
    output_of("build", "texts.fa", "-o", "texts.pmw")
    Path("cheap.costs").write_text("C T 0.25\n- G 0.5\n")


def search(options, source="texts.pmw"):
    return ["search", *source.split(), "-p", PATTERN, *options.split()]


@pytest.mark.parametrize(
    "options, costs",
    [
        ("", {}),
        ("--substitution 2 --transition 0.5", {"substitution": 2, "transition": 0.5}),
        ("--insertion 0.7 --deletion inf", {"insertion": 0.7, "deletion": "inf"}),
        ("--indel 2", {"insertion": 2, "deletion": 2}),
        ("--indel 2 --deletion 0,5", {"insertion": 2, "deletion": 0.5}),
        (
            "--costs cheap.costs --substitution 2",
            {"substitution": 2, "table": {("C", "T"): 0.25, ("", "G"): 0.5}},
        ),
    ],
)
def test_cost_options_reports_and_counts(options, costs):
    for report, rows in oracle.search_all_reports(RECORDS, PATTERN, 2, costs=costs).items():
        for flag, expected in [("", rows), ("--best", oracle.best_per_record(rows))]:
            arguments = search(f"-k 2 {options} --report {report} {flag}")
            assert places(rows_of(*arguments)) == [row[:5] for row in expected]
            assert output_of(*arguments, "--count") == (
                f"pattern\tcount\n{PATTERN}\t{len(expected)}\n"
            )


@pytest.mark.parametrize("strand", "+-")
def test_one_strand(strand):
    expected = oracle.search_all_reports(RECORDS, PATTERN, 1, strand=strand)["loci"]
    assert expected
    assert places(rows_of(*search(f"-k 1 --strand {strand} -t 1"))) == [it[:5] for it in expected]


def test_no_hit_is_a_success():
    done = command("search", "texts.pmw", "-p", "GGGGGGGGGGGG")
    assert done == (0, b"pattern\tsample\trecord\tstrand\tstart\tend\tcost\tcigar\tmatch\n", "")


def test_patterns_keep_their_names_and_order():
    rows = rows_of("search", "texts.pmw", "-p", "5'-gacc ttag-3'", "-p", "GGGGGGGG", "--count")
    assert [row["pattern"] for row in rows] == ["5'-gacc ttag-3'", "GGGGGGGG"]
    listed = rows_of(
        "search", "texts.pmw", "-f", "-", "--count", stdin=b">z\nGACCTTAG\n>a\nGGGGGGGG"
    )
    assert [row["pattern"] for row in listed] == ["z", "a"]
    assert [row["count"] for row in listed] == [row["count"] for row in rows] != ["0", "0"]


def test_sequence_files_several_indexes_and_standard_input_give_the_same_rows():
    names = list(RECORDS)
    for part, chosen in {"a": names[:3], "b": names[3:5], "c": names[5:]}.items():
        write_records(Path(f"{part}.fa"), {name: RECORDS[name] for name in chosen})
        output_of("build", f"{part}.fa", "-o", f"{part}.pmw")
    expected = places(rows_of(*search("-k 2")))
    for source in ["texts.fa", "a.pmw b.pmw c.pmw", "a.fa b.pmw c.fa", "a.pmw b.fa c.fa"]:
        assert places(rows_of(*search("-k 2", source))) == expected
    for piped in ["texts.fa", "texts.pmw"]:
        assert places(rows_of(*search("-k 2", "-"), stdin=Path(piped).read_bytes())) == expected


def test_drop_gaps_applies_to_a_sequence_file():
    write_records(Path("aligned.fa"), {"a": "TT--GACCTTA--GCATGCA"})
    assert "--drop-gaps" in command(*search("", "aligned.fa")).messages
    assert places(rows_of(*search("--drop-gaps", "aligned.fa"))) == [("a", 2, 16, "+", 0)]


def test_every_format_has_the_same_hits():
    expected = [row[:4] for row in places(rows_of(*search("-k 2")))]
    found = {
        name: output_of(*search(f"-k 2 --format {name}")).splitlines()
        for name in ("jsonl", "bed", "paf", "sam", "pretty")
    }
    assert [row[:4] for row in places(map(json.loads, found["jsonl"]))] == expected
    for name, columns in {"bed": (0, 1, 2, 5), "paf": (5, 7, 8, 4)}.items():
        cells = [[line.split("\t")[column] for column in columns] for line in found[name]]
        assert cells == [list(map(str, row)) for row in expected]
    aligned = [line.split("\t") for line in found["sam"] if line[0] != "@"]
    assert [(row[2], int(row[3]) - 1) for row in aligned] == [row[:2] for row in expected]
    assert [line.split()[2] for line in found["pretty"][::5]] == [row[0] for row in expected]


def test_sam_finds_its_primary_line_among_more_rows_than_it_holds():
    write_records(Path("run.fa"), {"a": "A" * 270_000 + "C" + "A" * 9})
    lines = output_of("search", "run.fa", "-p", "AAAACA", "-k", 1, "--format", "sam").splitlines()
    primary = [line.split("\t")[3] for line in lines if line.startswith("AAAACA\t0\t")]
    assert primary == ["269997"] and len(lines) > 269_000


def test_colour_only_on_a_terminal_and_without_no_color(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    arguments = search("-k 2 --format pretty")
    plain = output_of(*arguments)
    assert "\x1b" not in plain and "\x1b[" in output_of(*arguments, terminal=True)
    monkeypatch.setenv("NO_COLOR", "1")
    assert output_of(*arguments, terminal=True) == plain


def test_explain_speaks_on_standard_error_and_changes_no_row():
    done = command(*search("-k 1 --explain --engine scan"))
    assert done.output.decode() == output_of(*search("-k 1"))
    assert PATTERN in done.messages and "scan" in done.messages


def test_positions_in_bytes_are_mentioned_once():
    Path("menu.txt").write_text("thé, café", encoding="utf-8")
    done = command("search", "menu.txt", "-p", "café", "-p", "thé", "--format", "jsonl")
    assert [json.loads(line)["start"] for line in done.output.splitlines()] == [6, 0]
    assert done.messages.count("not ASCII") == 1


def test_a_pattern_of_a_trillion_letters():
    Path("text.slp").write_text('T = "CC" "TTAGGG"^200000000000 "CC"\n>t T\n')
    Path("long.slp").write_text('P = "C" "TTAGGG"^200000000000 "C"\n>p P\n')
    arguments = "search", "text.slp", "-f", "long.slp"
    assert output_of(*arguments, "--format", "bed") == "t\t1\t1200000000003\tp\t0\t+\n"
    assert output_of(*arguments, "--format", "paf").endswith("cg:Z:1200000000002=\n")
    for name in ("tsv", "jsonl", "sam", "pretty"):
        refused = command(*arguments, "--format", name)
        assert (refused.status, refused.output) == (1, b"")


def test_a_failed_search_leaves_the_old_output():
    expected = output_of(*search(""))
    for _ in range(2):
        assert output_of(*search("-o hits.tsv")) == ""
    before = sorted(Path().iterdir())
    assert command(*search("-k 14 -o hits.tsv")).status == 2
    assert Path("hits.tsv").read_text() == expected
    assert sorted(Path().iterdir()) == before


@pytest.mark.parametrize(
    "options, status, words",
    [
        ("-k -1", 2, "negative"),
        ("-k many", 2, "not a number"),
        ("-k 14", 2, "every position would match"),
        ("--indel 0", 2, "gap must cost"),
        ("--gap 4", 2, "--indel"),
        ("--scores NUC.4.4", 2, "--gap"),
        ("--scores NUC.4.4 --gap 4 --indel 2", 2, "leave out --indel"),
        ("--scores NUC.4.4 --gap 4 --costs cheap.costs", 2, "leave out --costs"),
        ("--count --format sam", 2, "cannot hold counts"),
        ("-f texts.fa", 2, "either with -p"),
        ("-t 0", 2, "--threads"),
        ("--formt bed", 2, "--format"),
        ("--drop-gaps", 2, "pmwed-slp build"),
        ("--alphabet protein", 2, "texts.pmw is dna"),
        ("- --costs -", 2, "only once"),
        ("-o texts.pmw", 2, "would be lost"),
        ("texts.fa -o texts.fa", 2, "both an input and the output"),
        ("-o nowhere/hits.tsv", 1, "nowhere/hits.tsv"),
        ("--costs absent.costs", 1, "absent.costs"),
        ("absent.pmw", 1, "absent.pmw"),
        ("absent.fa", 1, "absent.fa"),
        ("ACGTACGT", 1, "put -p before it"),
    ],
)
def test_refusals(options, status, words):
    done = command(*search(options))
    assert (done.status, done.output) == (status, b"")
    assert done.messages.startswith("pmwed-slp: error: ") and words in done.messages


@pytest.mark.parametrize("arguments", [[], ["-p", ""], ["-p", "ACGT!"]])
def test_missing_and_bad_patterns(arguments):
    done = command("search", "texts.pmw", *arguments)
    assert (done.status, done.output) == (2, b"") and "pattern" in done.messages


@pytest.mark.parametrize("source", ["g.pmw", "g.fa"])
@pytest.mark.parametrize("options", [(), ("--count",)])
def test_a_search_that_finds_nothing_tells_of_a_tail(source, options):
    text, tail = "".join(random.Random(1).choices("ACGT", k=200)), "TCGTCGGCAGCGTCAGATGTGTATAAGAG"
    output_of("build", write_records(Path("g.fa"), {"g": text}), "-o", "g.pmw")
    done = command("search", source, "-p", tail + text[60:84], *options)
    assert done.status == 0 and "3' parts" in done.messages and done.messages.count("FASTA") < 2
    assert "3' parts" not in command("search", source, "-p", tail, *options).messages
