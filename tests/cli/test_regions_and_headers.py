"""`extract -r` and `info --headers`."""

import json

import pytest
from command import command, output_of, rows_of
from saved_forms import SAVED, written

import pmwed_slp as pw


@pytest.fixture
def index(tmp_path):
    text = b">a first\tone\nACGTacgt\n>#b caf\xe9\nTTGG\n>track\nCC\n>c:1-2\nGGAA\n"
    pw.build(written(tmp_path, text, "s.fa")).save(tmp_path / "i.pmw")
    return tmp_path / "i.pmw"


@pytest.mark.parametrize("how", SAVED)
def test_a_file_of_regions_is_like_its_lines(tmp_path, index, how):
    path = written(tmp_path, SAVED[how]("# wanted\na:2-3\n #b \n#b:2\ntrack\nc:1-2\n"))
    regions = ["a:2-3", "#b:2", "track", "c:1-2", "a:8"]
    expected = command("extract", index, regions[0], "#b", *regions[1:]).output
    assert command("extract", index, "a:8", "-r", path).output == expected
    assert expected.count(b">") == 6


def test_bed_rows_count_from_zero(index):
    rows = b"track name=x\na\t0\t2\tname\t0\t+\nc:1-2 3 4\n"
    assert output_of("extract", index, "-r", "-", stdin=rows) == ">a:1-2\nAC\n>c:1-2:4-4\nA\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no region in"),
        ("a\n\nz:1-2\n", "line 3: no record has the id 'z'"),
        ("a:0-2\n", "line 1: the region 'a:0-2' has a position 0"),
        ("a\t2\t2\n", "line 1: the row of 'a' has no letters"),
    ],
)
def test_a_bad_list_prints_nothing(tmp_path, index, text, message):
    done = command("extract", index, "-r", written(tmp_path, text))
    assert (done.status, done.output) == (1, b"") and message in done.messages


def test_the_list_is_an_input(tmp_path, index):
    path = written(tmp_path, "a\n")
    assert command("extract", index, "-r", path, "-o", path).status == 2
    assert command("extract", "-", "-r", "-").status == 2


def test_whole_headers_come_on_request(index):
    assert list(rows_of("info", index, "--records")[0]) == ["record", "sample", "length"]
    rows = rows_of("info", index, "--records", "--headers")
    assert rows == rows_of("info", index, "--headers")
    assert rows[1] == {"record": "#b", "sample": "s", "length": "4", "header": "#b café"}
    listed = json.loads(output_of("info", index, "--headers", "--json"))["record_list"]
    assert listed[0] == {"record": "a", "sample": "s", "length": 8, "header": "a first\tone"}
