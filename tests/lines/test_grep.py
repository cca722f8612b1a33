"""The command, on files and on their index, against GNU grep and tre-agrep."""
# ruff: noqa: RUF001

import gzip
import json
import os
import random
import shutil
import subprocess
import tracemalloc

import pytest
import tuning
from command import ENVIRONMENT, PROGRAM, command, output_of, write_records

import pmwed_slp as pw

WORDS = ["cat", "Cat", "cats", "concat", "cat_", "кот", "КОТ", "коты", "dog", "cart", "cut", "%s"]
WORDS += ["a", "aa", "aaa", "-", "", "", *["filler"] * 20]
UTF8 = {**os.environ, "LC_ALL": "C.UTF-8", "GREP_COLORS": ""}


def prose(seed, lines, ending="\n"):
    rng = random.Random(seed)
    chosen = (rng.choices(WORDS, k=rng.randrange(4)) for _ in range(lines))
    return "".join(rng.choice(" ,").join(words) + ending for words in chosen).encode()


FILES = {
    "t/0.bin": b"cat\0cat dog\0\0\nthe cat\n\0",
    "t/100%.txt": prose(1, 80),
    "t/copy.txt": prose(1, 80) + b"last cat",
    "t/crlf.txt": prose(2, 30, "\r\n"),
    "t/empty": b"",
    "t/genes.fa": b">cat one\nACGT\n",
    "t/late.bin": b"cat\n" + (b"x" * 999 + b"\n") * 150 + b"\0\ncat\0cat\n",
    "t/none.bin": b"\0\0\0",
    "t/zero.bin": b"cat " + b"-" * 300_000 + b"\0cat\0cat",
    "t/sub/line feed": b"\n",
    "t/sub/long.txt": b"dog\n" + b"filler " * 60_000 + b"cat, Cat\naa\n",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grep")
    for path, data in FILES.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)
    (folder / "patterns").write_text("dog\nкот\n", "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        output_of("build", "t", "-o", "t.pmw", "--format", "raw", "--alphabet", "bytes")
    return folder


@pytest.fixture(autouse=True)
def in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def peer(name, *arguments):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    return subprocess.run([name, *arguments], capture_output=True, env=UTF8)


OPTIONS = [
    *"- -n -l -c -o -on -i -w -iw -ow -oiw -cw -lc -a -ac -A1 -nB2 -nC1 -C0 -onC1 -cC1".split(),
    *["-A2 -C1", "-C2 -B0", "-aC999", "--color=always -nC1", "--color=always -o"],
    *["--color=always -c", "--color=always -l"],
]
PATTERNS = [["cat"], ["Кот"], [""], ["-e", "aa", "-e", "-,", "-e", "aaa"], ["-f", "patterns"]]
PATTERNS += [["nowhere"], ["cart\n%s"]]


@pytest.fixture(scope="module")
def gnu_grep():
    if b"GNU grep" not in peer("grep", "--version").stdout:
        pytest.skip("this grep is not GNU's")


@pytest.mark.parametrize("options", OPTIONS)
def test_exact_search_is_gnu_grep_byte_for_byte(options, gnu_grep):
    """Every option meets "cat". The other patterns take turns, but for the main options."""
    others = PATTERNS[1:]
    if options not in ("-", "-c", "-oiw", "-nC1"):
        others = [others[OPTIONS.index(options) % len(others)]]
    for patterns in [PATTERNS[0], *others]:
        arguments = [*options.split(), *patterns][options == "-" :]
        theirs = peer("grep", "-HF", *arguments, *FILES)
        for source in ("t", "t.pmw"):
            ours = command("grep", *arguments, source)
            assert (ours.status, ours.output) == (theirs.returncode, theirs.stdout), arguments
            assert ours.messages == theirs.stderr.decode().replace("grep:", "pmwed-slp:")


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("pattern", ["cats", "коты", "concat,dog", "filer aa"])
def test_unit_costs_give_the_lines_of_tre_agrep(pattern, k):
    paths = ["t/100%.txt", "t/crlf.txt"]
    for flags in ("-n", "-ni"):
        theirs = peer("tre-agrep", "-Hk", flags, f"-E{k}", pattern, *paths).stdout
        only = [word for path in paths for word in ("--only", path)]
        assert command("grep", flags, "-k", k, pattern, *paths).output == theirs
        assert command("grep", flags, "-k", k, pattern, "t.pmw", *only).output == theirs


def test_near_matches_alone():
    text = b"XXABCXX ABD\n"
    assert output_of("grep", "-k1", "-o", "ABC", stdin=text).split() == [
        *("(standard", "input):ABC"),
        *("(standard", "input):ABD"),
    ]
    assert output_of("grep", "-k3", "-c", "abc", stdin=b"\nx\n\n") == "(standard input):3\n"


def test_a_match_across_a_nul_is_not_lost():
    assert output_of("grep", "-k1", "-c", "abcd", stdin=b"ab\0cd") == "(standard input):1\n"


def test_json_has_the_rows_of_the_library():
    rows = [json.loads(it) for it in output_of("grep", "--json", "-k1", "коты", "t").splitlines()]
    assert rows == [row._asdict() for row in pw.load("t.pmw").grep("коты", 1)] and len(rows) > 9
    selected = pw.load("t.pmw").select(["t/crlf.txt"]).grep("коты", 1)
    assert [row._asdict() for row in selected] == [it for it in rows if "crlf" in it["path"]]
    output = command("grep", "--json", "-B1", "cat", stdin=b'\x1b"\xff\xc2\x9b\n\xc3\xa9cat').output
    assert output.splitlines() == [
        rb'{"path":"(standard input)","line_number":1,"line":"\u001b\"\udcff\u009b",'
        rb'"start":null,"end":null,"cost":null}',
        '{"path":"(standard input)","line_number":2,"line":"écat",'.encode()
        + b'"start":1,"end":4,"cost":0}',
    ]
    assert json.loads(output_of("grep", "--json", "-c", "cat", "t/0.bin"))["count"] == 2
    assert json.loads(output_of("grep", "--json", "-l", "cat", "t/0.bin")) == {"path": "t/0.bin"}


@pytest.mark.parametrize("options", ["-n", "-o", "-l", "-c", "-B1", "--color=never"])
def test_no_control_character_reaches_a_terminal(tmp_path, options, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    (tmp_path / "a\x1b\nb").write_bytes(b"\x07\nc\x1bt \xc2\x9b \x9b \xe2\x80\xae \xc3\xa9\r\n")
    shown = output_of("grep", "-k1", options, "cat", tmp_path, terminal=True)
    assert shown.replace("\n", "").isprintable() and r"a\x1b\x0ab" in shown
    assert (r"c\x1bt" in shown) == (options not in ("-l", "-c"))


def test_a_terminal_gets_colours(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    shown = output_of("grep", "-k1", "cat", stdin="é cut\r\n".encode(), terminal=True)
    assert shown.endswith("é \x1b[01;31m\x1b[Kcut\x1b[m\x1b[K\\x0d\n")


def test_a_cost_file_names_characters(tmp_path):
    (costs := tmp_path / "ocr.costs").write_text("s ſ 0.1\n- ¬ 0.2\né e 0.3\n", "utf-8")
    text = "Congreſs\nCon¬greſſ\nCongrexs\n".encode()
    rows = output_of("grep", "--json", "-k0.5", "--costs", costs, "Congress", stdin=text)
    assert [json.loads(row)["cost"] for row in rows.splitlines()] == [0.1, 0.4]
    refused = command("search", "t.pmw", "-p", "cat", "--costs", costs)
    assert refused.status == 2 and "use grep" in refused.messages


def test_sources_of_every_kind_come_in_order(tmp_path):
    (packed := tmp_path / "a.gz").write_bytes(gzip.compress(b"a cat\n"))
    pw.Index.from_sequences({"made": "cat"}, alphabet="bytes").save(made := tmp_path / "m.pmw")
    output_of("prepare", made)
    sources = [made, packed, "-", "t.pmw", "t/genes.fa"]
    paths = output_of(
        "grep", "-l", "cat", *sources, "--only", "made", "--only", "genes", stdin=b"cat"
    )
    assert paths.splitlines() == ["made", str(packed), "(standard input)", *["t/genes.fa"] * 2]
    assert output_of("grep", "cat", stdin=made.read_bytes()) == "made:cat\n"


def test_a_selection_has_the_paths_of_the_whole(tmp_path):
    source = write_records(tmp_path / "a.fa", {"x": "cat", "y": "cat", "z": "cat"})
    (index := pw.build(source, alphabet="bytes")).save(tmp_path / "a.pmw")
    assert output_of("grep", "cat", tmp_path / "a.pmw", "--only", "y") == "y:cat\n"
    for selected in (index.select("y"), index.select(["y", "z"]).select("y")):
        assert [row.path for row in selected.grep("cat")] == ["y"]


def test_records_without_letters():
    done = command("grep", "-c", "", "t.pmw", "--only", "t/empty")
    assert (done.status, done.output) == (1, b"t/empty:0\n")


def test_a_count_never_expands_the_text(tmp_path):
    (grammar := tmp_path / "a.slp").write_text(
        'L = "cat\\u0000cut\\ndog\\n"\nT = L^100000000000\n>T T'
    )
    output_of("build", grammar, "-o", index := tmp_path / "a.pmw")
    for flags, lines in (("-c", 2 * 10**11), ("-ac", 10**11)):
        assert output_of("grep", flags, "-k1", "cat", index).endswith(f":{lines}\n")


def test_a_large_text_is_prepared_without_the_tables_of_a_search():
    for most, has_tables in ((1 << 23, True), (100, False)):
        index = tuning.tuned(pw.load("t.pmw"), most_text_prepared=most)
        parts = index._collection.corpus().lasting_parts()
        assert ("grams" in parts) == ("contexts 32" in parts) == has_tables and "outline" in parts


def test_folders_are_walked_as_by_grep(tmp_path):
    (tmp_path / ".hidden").write_text("cat")
    (tmp_path / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    assert output_of("grep", "-rl", "cat", tmp_path) == f"{tmp_path}/.hidden\n"


def test_a_bad_source_is_reported_and_the_others_are_searched(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(prose(3, 500))[:-20])
    (tmp_path / "bad.pmw").write_bytes(b"cat")
    output_of("build", write_records(tmp_path / "a.fa", {"a": "ACGT"}), "-o", tmp_path / "dna.pmw")
    bad = {"none": "cannot read", "cut.gz": "cut off", "bad.pmw": "bad.pmw", "dna.pmw": "`search`"}
    for name, message in bad.items():
        done = command("grep", "-c", "cat", tmp_path / name, "t/genes.fa")
        assert (done.status, done.output) == (2, b"t/genes.fa:1\n") and message in done.messages


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give a pattern"),
        ("-k x cat t", "not a number"),
        ("-f none t", "cannot read none"),
        ("--costs patterns cat t", "no cost in patterns"),
        ("--only nobody cat t.pmw", "neither a record's id nor a sample"),
        ("--only copy cat t", "records of an index"),
        ("--json -o cat t", "leave -o out"),
        ("-f - -", "only once"),
    ],
)
def test_every_error_has_status_2(arguments, message):
    done = command("grep", *arguments.split())
    assert (done.status, done.output) == (2, b"") and message in done.messages


def test_a_long_line_of_a_file_is_never_held(tmp_path):
    (path := tmp_path / "long.gz").write_bytes(gzip.compress(b"filler " * 5_000_000 + b"neadle", 1))
    arguments = "grep", "-k1", "-o", "needle", path
    output_of(*arguments[:-1], "-", stdin=b"neadle" * 99)  # so that nothing is left to compile
    tracemalloc.start()
    try:
        assert output_of(*arguments) == f"{path}:neadle\n"
        assert tracemalloc.get_traced_memory()[1] < 15_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.processes
def test_the_output_is_not_searched(tmp_path):
    (tmp_path / "a").write_text("cat\n")
    with open(tmp_path / "out", "wb") as output:
        line = [*PROGRAM, "grep", "cat", tmp_path]
        done = subprocess.run(line, stdout=output, stderr=subprocess.PIPE, env=ENVIRONMENT)
    assert done.returncode == 2 and b"also the output" in done.stderr
    assert (tmp_path / "out").read_text() == f"{tmp_path}/a:cat\n"
