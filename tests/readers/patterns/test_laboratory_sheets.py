"""Sheets as agencies, vendors and design programs write them."""

import logging
from pathlib import Path

import pytest
from oligo_sheets import OLIGOS, filled, keys, sheet
from saved_forms import written
from shared_data import shared

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._readers.patterns import tables
from pmwed_slp._readers.patterns.assays import read_assays
from pmwed_slp._readers.patterns.reader import clean_pattern, read_patterns
from tools.fuzz_patterns import workbook

PRIMER3 = """PRIMER PICKING RESULTS FOR x
OLIGO        start  len     tm    gc%  seq
LEFT PRIMER     31   20  59.96  55.00  {F}
RIGHT PRIMER   140   20  60.03  50.00  {R}
                   >>>>>>>>>>>>>>>>>>>>"""
BOULDER = """PRIMER_LEFT_0_SEQUENCE={F}
PRIMER_RIGHT_0_SEQUENCE={R}
PRIMER_INTERNAL_0_SEQUENCE={P}
PRIMER_LEFT_1_SEQUENCE={G}
PRIMER_RIGHT_1_SEQUENCE={H}"""
PRIMER_BLAST = """Primer pair 1
\tSequence (5'->3')\tTemplate strand\tLength
Forward primer\t{F}\tPlus\t20
Reverse primer\t{R}\tMinus\t20
Product length\t110
Primer pair 2
\tSequence (5'->3')\tTemplate strand\tLength
Forward primer\t{G}\tPlus\t20
Reverse primer\t{H}\tMinus\t17
Product length\t90"""
PROTOCOL = """Target 1 (N):
Forward primer (F): {F}
Reverse primer (R): {R}
Fluorescent probe (P): 5'-FAM-{P}-BHQ1-3'
Target 2 (N):
Forward primer (F): {G}
Reverse primer (R): {H}"""
TWO = "a: F/R/; b: G/H/"


def read(folder, text):
    messages = []
    assays = read_assays(sheet(folder, text), DNA, messages.append)
    shown = "; ".join(f"{assay.name}: {'/'.join(map(keys, assay[1:]))}" for assay in assays)
    return shown, "\n".join(messages)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PRIMER3, "assay: F/R/"),
        (BOULDER, "pair_0: F/R/P; pair_1: G/H/"),
        (PRIMER_BLAST, "Primer pair 1: F/R/; Primer pair 2: G/H/"),
        (PROTOCOL, "Target 1 (N): F/R/P; Target 2 (N): G/H/"),
        ("Pair,Forward primer,Reverse primer,Reverse primer strand\n1,{F},{R},Minus", "1: F/R/"),
        ("Gene,Forward,Reverse,Probe quencher,Probe sequence\na,{F},{R},TAMRA,{P}", "a: F/R/P"),
        ("Name,Sequence,Name,Sequence\na-F,{F},b-F,{G}\na-R,{R},b-R,{H}", TWO),
        ("Gene,Forward,Reverse,,Gene,Forward,Reverse\na,{F},{R},,b,{G},{H}", TWO),
        ("Gene,Primer,Seq,Gene,Primer,Seq\na,F,{F},b,F,{G}\n,R,{R},,R,{H}", TWO),
        ("a-F {F}\na-R {R}\na-Probe-rev {P}", "a: F/R/P"),
        ("名称,探针,上游引物,下游引物\na,{P},{F},{R}", "a: F/R/P"),
        ("Name,Sequence,Name,Sequence\n27F,{F},1492R,{R}", "27F/1492R: F/R/"),
        ("scheme,oligo_type,seq\na,LEFT,{F}\na,RIGHT,{R}\nb,LEFT,{G}\nb,RIGHT,{H}", TWO),
        ("AssaySet,Type,Sequence,Size\na,Forward,{F},\na,Reverse,{R},\na,Product,,90", "a: F/R/"),
        (
            "a1:\n forward: {F}\n reverse: {R}\nb1:\n forward: {G}\n reverse: {H}",
            "a1: F/R/; b1: G/H/",
        ),
        ("a F: {F}\nR: {R}\nb F: {G}\nR: {H}", TWO),
        ("Forward Primer\t{F}\t20\nReverse Primer\t{R}\t20", "assay: F/R/"),
        ("Forward primer (a-F): {F}\nReverse primer (a-R): {R}", "a: F/R/"),
        ("name,strand,sequence\na-F,sense,{F}\na-R,antisense,{R}\na-P,sense,{P}", "a: F/R/P"),
        ("Pool,Name,Sequence\nP1,a-F,{F}\nP1,a-R,{R}\nP2,b-F,{G}\nP2,b-R,{H}", TWO),
        ("Use,Primer/probe,Sequence\nscreen,a-F,{F}\n,a-R,{R}\nconfirm,b-F,{G}\n,b-R,{H}", TWO),
        ("name,sequence\na-S,{F}\na-AS,{R}\na-TM,{P}", "a: F/R/P"),
        (">RdRp_F\n{F}\n>RdRP-R\n{R}\n>rdrp|P\n{P}", "RdRp: F/R/P"),
        ("Gene,3' primer,5' primer\na,{R},{F}", "a: F/R/"),
        (
            "id,Outer F,Outer R,Internal F,Internal R\na,{F},{R},{G},{H}",
            "a_outer: F/R/; a_internal: G/H/",
        ),
    ],
)
def test_assays_stay_apart_and_keep_their_roles(tmp_path, text, expected):
    assert read(tmp_path, text)[0] == expected


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("27F {F}\n1492R {R}\n515F {G}\n806R {H}", "27F/1492R: F/R/; 515F/806R: G/H/", "order"),
        ("a-F {F}\na-R {R}\na-F {G}\na-R {H}", "a: F/R/; a#2: G/H/", "order"),
        ("a_F5 {F}\na_R90 {R}\na_F7 {G}\na_R80 {H}", "a_F5/a_R90: F/R/; a_F7/a_R80: G/H/", "order"),
        (
            "M-39-67For {F}\nM-98-80Rev {R}\nM-75ProbeAs {P}",
            "M-39-67For/M-98-80Rev: F/R/P",
            "order",
        ),
        ("a-F {F}\na-R {R}\nk1-F {G}\nk2-R {H}", "a: F/R/; k1-F/k2-R: G/H/", "order"),
        (
            "Virus,Name,Use,Seq\na,QF4,forward,{F}\n,NV,reverse,{R}\n,G1p,probe,{P}\n"
            "b,QF2,forward,{G}\n,CO2R,reverse,{H}",
            "a: F/R/P; b: G/H/",
            "order",
        ),
        ("Gene,Primers\na,{F}/{R}\nb,{G}/{H}", TWO, "no header gives the roles"),
        ('Gene,Primers (F; R)\na,"{F}; {R}"\nb,"{G}; {H}"', TWO, "no header gives the roles"),
        ("a_F1 {F}\na_F2 {G}\na_R1 {R}", "a: FG/R/", "any forward primer may pair"),
        ("a-F {F}\na-R {R}\nRING1 FAM-{P}-TAMRA", "a: F/R/P", "probe of the primers above"),
        ("a-F {F}\na-R {R}\na-P {P}\nb-P {G}", "a: F/R/P", "no primers share its name: 'b-P'"),
        (
            "Assay,Strand,Sequence\na,sense,{F}\na,antisense,{R}\na,sense,FAM-{P}-BHQ1",
            "a: F/R/P",
            "it alone is labelled",
        ),
        ("id,F,R,Probe\na,{F},{R},UPL 21\nb,{G},{H},UPL 60", TWO, "UPL 60"),
    ],
)
def test_a_guess_is_remarked_on(tmp_path, text, expected, said):
    shown, messages = read(tmp_path, text)
    assert shown == expected and said in messages


def test_a_public_catalogue_of_assays():
    assays = read_assays(shared("data/patterns/sars2_primers_covidcg.csv"), DNA)
    assert (len(assays), sum(len(role) for it in assays for role in it[1:])) == (314, 665)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("gene_id,UID,seq\nA1BG,g1,{F}\nA1BG,g2,{R}", ["g1", "g2"]),
        ("#seqId\tguideId\ttargetSeq\nx\t21a\t{F}\nx\t43b\t{R}", ["21a", "43b"]),
        ("sample,i7,i5\ns,ACGTTGCA,TTGACCAG", ["s_i7", "s_i5"]),
    ],
)
def test_names_tell_the_oligos_apart(tmp_path, text, names):
    assert list(read_patterns(sheet(tmp_path, text), DNA)) == names


def test_letters_that_a_stray_tab_cut_off_are_named(tmp_path):
    messages = []
    text = "Name\tSequence\tTm\na\t{F}\t60\nb\tCAGTTCGAAGCT\tTGGACATC\t60"
    read_patterns(sheet(tmp_path, text), DNA, messages.append)
    assert "'TGGACATC' (line 3)" in messages[1]


@pytest.mark.parametrize(
    "text",
    ["{P}\u2020", "{p} (24)", "{P} [5']Hex [3']BHQ-1", "{P}[OQA]", "/AltR1/{P}", "5'-d({P})-3'"],
)
def test_further_notation(text):
    assert clean_pattern(filled(text), DNA) == OLIGOS["P"].encode()


def test_a_length_must_be_right_and_an_overhang_is_bases():
    with pytest.raises(UsageError, match="unknown code"):
        clean_pattern(filled("{P} (25)"), DNA)
    assert clean_pattern("GAUCCGUUAGdTdT", DNA) == b"GATCCGTTAGTT"


def test_a_cell_far_out_in_a_workbook(tmp_path):
    def with_cell(place):
        return written(tmp_path, workbook({"S": [{"B3": "a", "C3": OLIGOS["F"]}, {place: "x"}]}))

    rows = dict(tables.workbook_sheets(Path(with_cell("C90000")).read_bytes(), ""))["S"]
    assert rows == [(3, ["", "a", OLIGOS["F"]]), (90000, ["", "", "x"])]
    with pytest.raises(LimitError, match="column XFD and row 1,048,576"):
        read_patterns(with_cell("XFD1048576"), DNA)


def test_the_library_warns_only_of_what_needs_a_look(tmp_path, caplog):
    index = pw.Index.from_sequences({"g": filled("{F}{P}")})
    with caplog.at_level(logging.INFO, "pmwed_slp"):
        index.pcr(file=sheet(tmp_path, "id,F,R,P\na,{F},{R},FAM-{P}"))
    said = [(record.levelname, "read 3" in record.message) for record in caplog.records]
    assert said == [("INFO", True), ("WARNING", False)]
