"""The paths and walks of GFA."""

import lzma
import random

import pytest
from command import rows_of
from reading import read
from saved_forms import SAVED, written
from shared_data import shared

from pmwed_slp._errors import DataError
from tools import file_forms as forms

RECORDS = {f"s#1#c{size}": forms.random_letters(random.Random(size), size) for size in (300, 1, 40)}
SEGMENTS = "S a AACG\nS b CGTT\nS c GRu\n"


@pytest.fixture(params=[None, 20, 21, 64], ids="chunks of {}".format)
def chunk_size(request):
    """A line's first part must show its kind."""
    return request.param


def graph(folder, text):
    return written(folder, text.replace(" ", "\t"), "g.gfa")


@pytest.mark.parametrize("options", [{}, {"overlap": 3}, {"walks": True}], ids=str)
def test_routes_are_records_however_they_are_saved(tmp_path, chunk_size, options):
    for how, save in SAVED.items():
        text = forms.gfa(RECORDS, random.Random(how), **options).decode()
        found = read(path := written(tmp_path, save(text), "pan.gfa"), chunk_size=chunk_size)
        assert list(found.records.items()) == list(RECORDS.items()), how
        assert (found.said, found.samples[0]) == (f"read {path} as GFA", "pan")


@pytest.mark.parametrize(
    ("lines", "records", "remark"),
    [
        ("P p a+,b-,c- *", {"p": "AACGAACGaYC"}, None),
        ("P p a+,b+,c+, *,*", {"p": "AACGCGTTGRu"}, None),
        ("P p a+,b+,c+ 2M,0M", {"p": "AACGTTGRu"}, None),
        ("P p a+,b+,c+ 4M,4M,3M", {"p": "AACGCGTTGRu"}, None),  # lengths, not overlaps
        ("P p a+,b+,c+ 1M,*\nL a + b + 2M\nL c - b - 1M", {"p": "AACGGTTRu"}, None),
        ("L a + b + 1M1I\nP p a+,b+\nP q b-,a-,c+", {"p": "AACGTT", "q": "AACGGTTGRu"}, None),
        ("S x,y;z TT\nP p x,y;z-,a+,b+,c+ *", {"p": "AAAACGCGTTGRu"}, None),
        (
            "W s 2 c 5 16 >a<b>c\nW s 0 d * * >a",
            {"s#2#c:5-16": "AACGAACGGRu", "s#0#d": "AACG"},
            None,
        ),
        ("W s 0 c 0 12 >a>b>c", {"s#0#c": "AACGCGTTGRu"}, "not the one stated"),
        ("P p a+;b+;c+ 1J,.\nJ b + c + 2", {"p": "AACGNCGTTNNGRu"}, "filled with N"),
        ("P p a+;b+,c+ *", {"p": "AACG" + 100 * "N" + "CGTTGRu"}, "filled with N"),
        ("L a + b + *\nP p a+,b+,c+ *", {"p": "AACGCGTTGRu"}, "without a stated overlap"),
        ("P p a+ *", {"p": "AACG"}, "segments on no path or walk"),
        ("L a + b + 2M\nA a 0 + read", {"a": "AACG", "b": "CGTT", "c": "GRu"}, "are the records"),
        ("S d *", {"a": "AACG", "b": "CGTT", "c": "GRu"}, "have no sequence"),
    ],
)
def test_what_a_graph_spells(tmp_path, chunk_size, lines, records, remark):
    found = read(graph(tmp_path, SEGMENTS + lines), alphabet="dna", chunk_size=chunk_size)
    assert found.records == records
    assert remark in found.said if remark else "\n" not in found.said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("P p a+,d+ *", "there is no segment 'd'"),
        ("P p a+,b", "the step 'b' has no direction"),
        ("P p a+,b 1M", "the step ',b' has no direction"),
        ("W s 0 c 0 4 a>b", "the step 'a' has no direction"),
        ("P p d+ *\nS d *", "the segment 'd' has no sequence"),
        ("P p a+,b+ 5M", "an overlap is longer than the segment 'b'"),
        ("P p a+,b+,c+ 1M", "the path has 3 steps but 1 overlaps"),
        ("P p a+;b+ 9999999999J", "a jump is longer than the limit"),
        ("L a + b + M", "the overlap 'M' is no CIGAR"),
        ("L a ? b + 0M", "a direction must be"),
        ("S a TT", "there is another segment 'a'"),
        ("S d AC1", "'1' cannot be a letter"),
        ("W s 0 c", "this W line lacks a field"),
        (">x", "this is no line of GFA 1"),
    ],
)
def test_a_bad_graph_is_refused_with_its_line(tmp_path, line, message):
    with pytest.raises(DataError, match=f"g.gfa, line 4: {message}"):
        read(graph(tmp_path, SEGMENTS + line))


@pytest.mark.parametrize(
    "text",
    [
        "S\ta\tACGT\tLN:i:4\nA\ta\t0\t+\tread\t0\t4\n",
        "# made by hand\nH\nS\ta\tACGT",
        "P\ta\tx+\t*\nS\tx\tACGT\n",
        "S a ACGT\n",
    ],
)
def test_a_graph_needs_neither_a_header_nor_a_suffix(tmp_path, text):
    assert read(written(tmp_path, text)).records == {"a": "ACGT"}


def test_the_public_graphs():
    [row] = rows_of("search", shared("cases/inputs/graph.gfa"), "-p", "GATCCGTTAGCAAGTCCTGA")
    assert (row["sample"], row["record"], row["start"]) == ("graph", "hap1", "0")
    path = shared("data/genomes/human_C4.gfa.xz")
    lines = [line.split("\t") for line in lzma.decompress(path.read_bytes()).decode().splitlines()]
    steps = {f"{line[1]}+": line[2] for line in lines if line[0] == "S"}
    turned = str.maketrans("ACGT", "TGCA")
    steps |= {f"{step[:-1]}-": text.translate(turned)[::-1] for step, text in steps.items()}
    paths = {
        line[1]: "".join(map(steps.get, line[2].split(","))) for line in lines if line[0] == "P"
    }
    assert len(paths) == 90 and read(path).records == paths
