"""Output that bedtools, samtools or a viewer would get wrong."""

from xml.etree import ElementTree

import matplotlib
from command import command, write_records


def test_bed_rows_that_look_like_headers_are_remarked_on(tmp_path):
    records = {"track1": "GATTACA", "browser": "GATTACA", "chr1": "CCCCGGA"}
    arguments = "search", write_records(tmp_path / "g.fa", records), "--format", "bed", "-p"
    done = command(*arguments, "GATTACA", "-p", "ATTAC")
    assert done.messages.count("bedtools") == 1 and "'track1'" in done.messages
    assert done.output.count(b"\n") == 4
    assert "bedtools" not in command(*arguments, "CCCCGGA").messages


def test_sam_refuses_a_pattern_that_no_cigar_operation_can_span(tmp_path):
    (tmp_path / "long.slp").write_text(f'P = "ACGT"^{2**26}\n')
    done = command("search", tmp_path / "long.slp", "-f", tmp_path / "long.slp", "--format", "sam")
    assert (done.status, done.output) == (1, b"") and "one CIGAR operation" in done.messages


def test_the_picture_survives_a_matplotlibrc_and_any_name(tmp_path):
    genome = write_records(tmp_path / "g.fa", {"g": "GATTACA"})
    patterns, picture = ">a\uffff\ufffe\nGATTACA".encode(), tmp_path / "p.svg"
    with matplotlib.rc_context({"text.usetex": True}):
        done = command("variants", genome, "-f", "-", "--plot", picture, stdin=patterns)
    assert done.status == 0, done.messages
    assert r"a\xef\xbf\xbf\xef\xbf\xbe" in "".join(ElementTree.parse(picture).getroot().itertext())
