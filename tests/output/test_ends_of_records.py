"""Hits that hang over a record's end, or cross its origin, in each format."""

import oracle
import pytest
from command import command, output_of, write_records

from tests.output.test_writers import table, tool

PATTERN = "GATTACAGGCTC"
CUT = {"left": "ACAGCCTCAAAA", "right": "AAAAGATTACAGG", "both": "ATTACAGGC"}
CUT |= {f"{name}_minus": oracle.reverse_complement(text) for name, text in CUT.items()}
ROUND = {"plus": "CAGGCTCAAAAAAAAGATTA", "minus": "TAATCTTTTTTTTGAGCCTG"}


@pytest.fixture
def hanging(tmp_path):
    genomes = write_records(tmp_path / "g.fa", CUT)
    return "search", genomes, "-p", PATTERN, "-k", 2, "--overhang", 0.25, "--format"


@pytest.fixture
def circular(tmp_path):
    return (
        "search",
        write_records(tmp_path / "g.fa", ROUND),
        "-p",
        PATTERN,
        "--circular",
        "--format",
    )


def test_paf_narrows_the_patterns_range(hanging):
    rows = [" ".join(row[2:5] + row[7:11] + row[12:]) for row in table(output_of(*hanging, "paf"))]
    assert rows == [
        "4 12 + 0 8 7 8 NM:i:1 wc:f:2 cg:Z:4=1X3=",
        "0 9 + 4 13 9 9 NM:i:0 wc:f:0.75 cg:Z:9=",
        "1 10 + 0 9 9 9 NM:i:0 wc:f:0.75 cg:Z:9=",
        "4 12 - 4 12 7 8 NM:i:1 wc:f:2 cg:Z:3=1X4=",
        "0 9 - 0 9 9 9 NM:i:0 wc:f:0.75 cg:Z:9=",
        "1 10 - 0 9 9 9 NM:i:0 wc:f:0.75 cg:Z:9=",
    ]


def test_sam_clips_and_samtools_agrees_on_nm(hanging, tmp_path):
    (sam := tmp_path / "hits.sam").write_text(text := output_of(*hanging, "sam"))
    cigars = ["4S4=1X3=", "9=3S", "1S9=2S", "3=1X4=4S", "3S9=", "2S9=1S"]
    assert [row[5] for row in table(text)] == cigars and "TP:" not in text
    assert [row[1] for row in table(text)] == ["256", "0", "256", "272", "272", "272"]
    recomputed, complaints = tool("samtools", "calmd", sam, hanging[1])
    assert ([row[:13] for row in table(recomputed)], complaints) == (table(text), "")


def test_the_drawing_leaves_the_text_blank_beyond_its_ends(hanging):
    drawn = "  pattern  GATTACAGGCTC\n            |||||||||  \n  text      ATTACAGGC  \n"
    assert output_of(*hanging, "pretty").count("1S9=2S\n" + drawn) == 2


def test_sam_marks_circular_references(circular, tmp_path):
    (sam := tmp_path / "hits.sam").write_text(text := output_of(*circular, "sam"))
    assert text.count("\tLN:20\tTP:circular\n") == 2
    assert [row[3:6:2] for row in table(text)] == [["16", "12="], ["14", "12="]]
    assert tool("samtools", "sort", "--write-index", "-o", tmp_path / "h.bam", sam) == ("", "")
    assert table(tool("samtools", "view", tmp_path / "h.bam")[0]) == table(text)


def test_other_formats_end_past_a_circles_length(circular):
    done = command(*circular, "bed")
    assert [row[1:3] for row in table(done.output.decode())] == [["15", "27"], ["13", "25"]]
    assert done.messages.count("across the origin") == 1
    done = command(*circular, "paf")
    assert table(done.output.decode())[0][6:9] == ["20", "15", "27"]
    assert done.messages.count("across the origin") == 1
    assert output_of(*circular, "pretty").count(f"text     {PATTERN}\n") == 2
    assert output_of(*circular, "jsonl").count(f'"match":"{PATTERN}"') == 2
