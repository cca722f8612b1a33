"""The commands that make, describe and unpack an index."""

import json
from pathlib import Path

import pytest
from command import command, output_of, rows_of

from pmwed_slp._cli.app import commands
from pmwed_slp._version import __version__

FIRST = ">a first one\nACGTacgt\nACG\n>b\nTTTTGGGG\n"
SECOND = ">c\nCCCCAAAA\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in {"first": FIRST, "second": SECOND}.items():
        Path(f"{name}.fa").write_text(content)
        output_of("build", f"{name}.fa", "-o", f"{name}.pmw")


def test_build_says_what_it_chose_and_made():
    done = command("build", "first.fa", "second.fa", "-o", "both.pmw", "-t", 1)
    assert (done.status, done.output) == (0, b"")
    assert "fasta" in done.messages.lower()
    size = Path("both.pmw").stat().st_size
    assert f"both.pmw holds 3 records with 27 letters (dna) in {size:,} bytes" in done.messages
    assert output_of("extract", "both.pmw") == FIRST + SECOND


def test_build_replaces_only_with_force_and_never_its_input():
    refused = command("build", "second.fa", "-o", "first.pmw")
    assert refused.status == 1 and "--force" in refused.messages
    assert command("build", "second.fa", "absent.fa", "-o", "first.pmw", "--force").status == 1
    assert output_of("extract", "first.pmw") == FIRST
    output_of("build", "second.fa", "-o", "first.pmw", "--force")
    assert output_of("extract", "first.pmw") == SECOND
    assert command("build", "first.fa", "-o", "./first.fa", "--force").status == 2
    assert Path("first.fa").read_text() == FIRST


def test_build_passes_on_its_options_and_works_in_a_pipe():
    aligned = b">a\nAC--GT\n"
    for options, alphabet, letters in [
        ([], "dna", 6),
        (["--drop-gaps"], "dna", 4),
        (["--alphabet", "protein"], "protein", 6),
        (["--format", "raw"], "bytes", len(aligned)),
    ]:
        Path("piped.pmw").write_bytes(command("build", "-", "-o", "-", *options, stdin=aligned)[1])
        facts = json.loads(output_of("info", "piped.pmw", "--json"))
        assert (facts["alphabet"], facts["letters"]) == (alphabet, letters)


def test_an_index_is_not_written_to_a_terminal():
    for arguments in [("build", "first.fa"), ("merge", "first.pmw")]:
        assert command(*arguments, "-o", "-", terminal=True)[:2] == (2, b"")


def test_append_and_merge_equal_one_build():
    assert "3 records" in command("merge", "first.pmw", "second.pmw", "-o", "all.pmw").messages
    assert command("merge", "second.pmw", "-o", "all.pmw").status == 1
    Path("piped.pmw").write_bytes(command("merge", "first.pmw", "second.pmw", "-o", "-").output)
    assert "3 records" in command("append", "first.pmw", "second.fa").messages
    for name in ("all.pmw", "piped.pmw", "first.pmw"):
        assert output_of("extract", name) == FIRST + SECOND
        assert output_of("check", name) == f"{name}: OK\n"
    output_of("merge", "all.pmw", "second.pmw", "-o", "all.pmw", "--force")
    assert output_of("extract", "all.pmw") == FIRST + SECOND + SECOND
    assert command("append", "-", "second.fa").status == 2


def test_extract_regions():
    assert output_of("extract", "first.pmw", "b:4-5", "a:3-6") == ">b:4-5\nTG\n>a:3-6\nGTac\n"
    assert output_of("extract", "first.pmw", "-o", "again.fa") == ""
    assert Path("again.fa").read_text() == FIRST
    unknown = command("extract", "first.pmw", "a", "z")
    assert (unknown.status, unknown.output) == (1, b"") and "'z'" in unknown.messages


def test_control_characters_reach_a_pipe_but_never_a_terminal():
    raw = "é\x1b[2J\x9b\tx\n".encode() + b"\xc3"
    Path("raw.txt").write_bytes(raw)
    output_of("build", "raw.txt", "-o", "raw.pmw")
    assert command("extract", "raw.pmw").output == raw
    assert output_of("extract", "raw.pmw", terminal=True) == "é\\x1b[2J\\xc2\\x9b\tx\n\\xc3"
    assert "\\x1b[2J" in command("info", "\x1b[2J.pmw").messages


def test_export_builds_the_same_letters():
    output_of("export", "first.pmw", "-o", "first.slp")
    assert Path("first.slp").read_text() == output_of("export", "first.pmw")
    output_of("build", "first.slp", "-o", "again.pmw")
    assert output_of("extract", "again.pmw") == ">a\nACGTACGTACG\n>b\nTTTTGGGG\n"


def test_info():
    facts = json.loads(output_of("info", "first.pmw", "--json", "--records"))
    records = [
        {"record": "a", "sample": "first", "length": 11},
        {"record": "b", "sample": "first", "length": 8},
    ]
    assert facts.pop("record_list") == records
    assert facts == json.loads(output_of("info", "first.pmw", "--json"))
    assert (facts["alphabet"], facts["samples"], facts["records"]) == ("dna", 1, 2)
    assert facts["file_bytes"] == Path("first.pmw").stat().st_size
    assert 0 < facts["grammar_bytes"] < facts["file_bytes"] - facts["records_bytes"]
    assert rows_of("info", "first.pmw", "--records") == [
        {key: str(value) for key, value in record.items()} for record in records
    ]
    assert ["letters", "19"] in map(str.split, output_of("info", "first.pmw").splitlines())


@pytest.mark.parametrize("name", ["info", "check", "extract", "export"])
def test_a_file_that_is_no_sound_index(name):
    Path("cut.pmw").write_bytes(Path("first.pmw").read_bytes()[:-9])
    for path, words in [("cut.pmw", "damaged"), ("first.fa", "is not a"), ("absent", "No such")]:
        done = command(name, path)
        assert (done.status, done.output) == (1, b"")
        assert path in done.messages and words in done.messages


def test_help_has_examples_and_the_version_is_printed():
    for arguments in [[], *([name] for name in commands.commands)]:
        examples = output_of(*arguments, "--help").partition("Example")[2]
        assert " ".join(["pmwed-slp", *arguments]) in examples
    assert output_of("--version") == f"pmwed-slp {__version__}\n"
    assert command()[:2] == command("serch")[:2] == (2, b"")
