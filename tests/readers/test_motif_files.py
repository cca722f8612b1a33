"""Files of motifs, in each format."""

import pytest

from pmwed_slp._errors import DataError
from pmwed_slp._readers.motifs.reader import read_motifs
from tools import fuzz_motifs, fuzz_patterns

ROWS = "4 19 0\n16 0 20\n0 1 0\n0 0 0\n"
COLUMNS = [[4, 16, 0, 0], [19, 0, 1, 0], [0, 20, 0, 0]]
MATRIX = "letter-probability matrix:"
SHARES = ".2 .8 0 0\n0.95 0 5e-2 0\n0 1 0 0\n"


@pytest.fixture
def read(tmp_path):
    def read(text, notify=pytest.fail):
        (path := tmp_path / "XY1.2.pfm").write_text(text)
        return read_motifs(path, notify)

    return read


def test_every_format_is_read_exactly_and_damage_spares_other_motifs(tmp_path):
    outcomes = fuzz_patterns.fuzz(tmp_path, 1, range(400), fuzz_motifs.examine)
    assert outcomes["read"] and outcomes["refused"]


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "# a comment\n> XY1.2 name\n\nu: 0 0 0\ng: 0 1 0\nc: 16,0 0 20.00\na: 4 19 0",
        f"MEME version 4\nALPHABET= ACGU\nMOTIF XY1.2\n{MATRIX}\n\n{SHARES}",
        f"MOTIF XY1.2 DREME-1\n# BEST ACG\n{MATRIX} alength=4 w=3 nsites=0\n{SHARES}",
        f"MOTIF XY1.2\n{MATRIX}\n{SHARES}log-odds matrix: w= 3\n1 2 3 -4\n",
        "ID XY1.2\nP0 T G C A\n1 0 0 16 4 C\n2 0 1 0 19 A\n3 0 0 20 0 C",
        "ID XY1.2\nP0 A C G T\n00 4 16 0 0\n01 19 0 1 0\n02 0 20 0 0\nXX\nXL\n01 1 2 3 4",
        "AC XY1.2\nP0 A C G T\n01 4 16 0 0\n02 19 0 1 0\nXX\n03 0 20 0 0",
        f">XY1.2\tfactor/source\t6.5\n{SHARES}",
        "XY1.2\n4 16 0 0\n19 0 1 0\n0 20 0 0",
        "T G C A\n0 0 16 4\n0 1 0 19\n0 0 20 0",
        "Pos A C G T\n1 .2 .8 0 0\n2 .95 0 .05 0\n3 0 1 0 0",
    ],
)
def test_other_spellings(read, text):
    assert read(text) == {"XY1.2": COLUMNS}


def test_a_square_matrix_is_read_by_its_sums_or_by_its_neighbours(read):
    by_position, even = (
        "1 9 0 0\n0 10 0 0\n0 0 8 2\n7 1 1 1\n",
        "0 9 0 0\n0 0 9 0\n0 0 0 9\n9 0 0 0\n",
    )
    assert read(">a\n1 0 0 7\n9 10 0 1\n0 0 8 1\n0 0 2 1")["a"][0] == [1, 9, 0, 0]
    assert read(f">a\n{even}>b\n{SHARES}")["a"][0] == [0, 9, 0, 0]
    assert read(f">a\n{even}>b\n{ROWS}")["a"][0] == [0, 0, 0, 9]
    said = []
    assert read(f">a\n{by_position}", said.append)["a"][0] == [1, 9, 0, 0]
    assert read(f">a\n{even}", said.append)["a"][0] == [0, 0, 0, 9]
    assert "row per position" in said[0] and "row per base" in said[1]


def test_motifs_follow_each_other_without_slashes(read):
    first = "AC a\nP0 A C G T\n01 1 2 3 4\nXX\n"
    assert read(first + first.replace("AC a", "AC b")) == {"a": [[1, 2, 3, 4]], "b": [[1, 2, 3, 4]]}
    text = "TF T1\nMotif a\nPos A C G T\n\nTF T2\nMotif b\nPos A C G T\n1 0 1 0 0"
    assert read(text, (said := []).append) == {"b": [[0, 20, 0, 0]]} and "'a'" in said[0]


def test_counts_that_are_not_whole_stay_so(read):
    assert read(f"MOTIF a\n{MATRIX} nsites= 10\n.25 .25 .5 0") == {"a": [[2.5, 2.5, 5, 0]]}


def test_repeated_ids_are_numbered(read):
    assert list(read(f">a\n{ROWS}>a\n{ROWS}>a#2\n{ROWS}")) == ["a", "a#3", "a#2"]


def test_probabilities_in_place_of_counts_get_a_remark(read):
    read(">weak\n.5 1\n.5 0\n0 0\n0 0", (said := []).append)
    assert len(said) == 1 and "probabilities" in said[0] and "weak" in said[0]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "no motif"),
        (">a\nA [1 2]\nC [1]\nG [1 2]\nT [1 2]", "line 3: the motif 'a' is ragged"),
        (">a\n1 2\n3 4\n5 6\n>b\n" + ROWS, "line 1: the motif 'a' has 3 rows"),
        (f">a\n{SHARES}1 0 0\n1 0 0 0", "line 5: the motif 'a' is ragged"),
        (f">a\n{ROWS}>b\n{SHARES}", "the motif 'b' has 3 rows"),
        (f">a\n{SHARES}#N/A 0 0 1\n{SHARES}", "line 5: .* no count"),
        (">a\nA 1\nA 1\nG 1\nT 1", "rows for A, A, G, T"),
        (">a\nA [1 2\n3]\nC 1\nG 1\nT 1", "line 2: .* one bracket"),
        (">a\n" + ROWS.replace("19", "-1.5"), "line 2: .* negative"),
        (">a\n" + ROWS.replace("19", "nan"), "line 2: .* no count"),
        (">a\n" + ROWS.replace("19", "1,900"), "two ways"),
        (">a\nGATTACA", "-f takes sequences"),
        ("<?xml version='1.0'?>", "meme.txt"),
        ("MEME version 4\nALPHABET= ACDEFGHIKLMNPQRSTVWY", "line 2: .* DNA or RNA"),
        (f"MOTIF a\n{MATRIX} alength= 20\n{SHARES}", "20 letters"),
        (f"MOTIF a\n{MATRIX} w= 4\n{SHARES}", "3 rows, but w= 4"),
        (f"MOTIF a\n{MATRIX}\n{SHARES}.5 .5 0", "line 6: .* ragged"),
        (f"MOTIF a\n{MATRIX}\n{SHARES}nan nan nan nan\n{SHARES}", "line 6: .* no count"),
        (f"MOTIF a\n{MATRIX}\n4 16 0 0", "adds up to 20"),
        (f"MOTIF a\nlog-odds matrix:\n1 2 3 4\nMOTIF b\n{MATRIX}\n{SHARES}", "'a' has no letter-"),
        (f"MEME version 4\n{MATRIX}\n{SHARES}", "no name"),
        ("AC a\nP0 A C G T\n01 1 2 3 4\n03 1 2 3 4", "line 4: .* ragged"),
        ("AC a\nP0 A C G T\n01 1 2 3 4\nAC b\nP0 A C G T", "// at its end"),
    ],
)
def test_faults_are_named(read, text, complaint):
    with pytest.raises(DataError, match=complaint):
        read(text)
