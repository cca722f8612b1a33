import pytest
from oligo_sheets import keys, sheet
from shared_data import shared

from pmwed_slp._alphabets import DNA
from pmwed_slp._errors import DataError
from pmwed_slp._readers.patterns.assays import read_assays


def shown(assays):
    return "; ".join(f"{assay.name}: {'/'.join(map(keys, assay[1:]))}" for assay in assays)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("assay,probe,fwd,rev\nA,{P},{F},{R}\nB,-,{G},{H}", "A: F/R/P; B: G/H/"),
        ("gene,Sense,Anti-sense\nN,{F},{R}\nN,{G},{H}", "N: F/R/; N#2: G/H/"),
        ("assay,F,R\nA,{F},{R}\n,{G},", "A: FG/R/"),
        ("assay,Forward 1,Forward 2,Reverse\nA,{F},{G},{R}", "A: FG/R/"),
        ("Set,F name,F seq,R name,R seq\n16S,27F,{F},1492R,{R}", "16S: F/R/"),
        ("Assay,A,B\nForward,{F},{G}\nReverse,{R},{H}", "A: F/R/; B: G/H/"),
        ("a1 {F} {R}\na2 {G} FAM-{P} {H}", "a1: F/R/; a2: G/H/P"),
        ("Assay,Type,Sequence\nN,forward,{F}\nN,probe,{P}\nN,reverse,{R}", "N: F/R/P"),
        ("Gene,Oligo,Sequence\nN,F,{F}\n,R,{R}\nE,F,{G}\n,R,{H}", "N: F/R/; E: G/H/"),
        ("name,type,sequence\nRSV_F,forward,{F}\nRSV_F,reverse,{R}", "RSV_F: F/R/"),
        ("gene,name,direction,seq\nCOI,LCO1490,F,{F}\nCOI,HCO2198,R,{R}", "COI: F/R/"),
        ("Assay,Name,Seq\nX,a-F,{F}\nX,a-R,{R}\nX,b-F,{G}\nX,b-R,{H}", "a: F/R/; b: G/H/"),
        (">RSV_F_F\n{F}\n>RSV_F_P\n{P}\n>RSV_F_R\n{R}", "RSV_F: F/R/P"),
        (">HKU-NF\n{F}\n>HKU-NR\n{R}\n>HKU-NP\n{P}", "HKU-N: F/R/P"),
        (">A forward\n{F}\n>A reverse\n{R}", "A: F/R/"),
        (">515F\n{F}\n>806R\n{R}", "515F/806R: F/R/"),
        ("Forward: {F}\nReverse: {R}", "assay: F/R/"),
        ("F_a {F}\nR_a {R}", "a: F/R/"),
        ("N_F2 {F}\nN_R1 {R}\nN_P1 {P}\nN_P2 {G}", "N: F/R/PG"),
        ("N_F1 {F}\nN_R1 {R}\nN_F2 {G}\nN_R2 {H}", "N_1: F/R/; N_2: G/H/"),
        (
            "c 1 2 x_1_LEFT_1 1 + {F}\nc 1 2 x_1_LEFT_2 1 + {G}\nc 1 2 x_1_PROBE 1 + {P}\n"
            "c 1 2 x_1_RIGHT_1 1 - {R}\nc 1 2 x_1_RIGHT_2 1 - {H}",
            "x_1: FG/RH/P",
        ),
    ],
)
def test_oligos_find_their_assay_and_role(tmp_path, text, expected):
    assert shown(read_assays(sheet(tmp_path, text), DNA)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("assay,fwd,rev\nA,{F},{R}\nB,{G},-", "line 3: the assay 'B' has no reverse primer"),
        (">N1-F\n{F}\n>N2-R\n{R}", "the assay 'N1' has no reverse primer"),
        (">a-P\n{P}\n>a-R\n{R}\n>odd\n{F}", "no forward primer.*the role of 'odd'"),
        ("id,barcode,primer\ns,{F},{R}", "nothing tells the role of 's_barcode'"),
        ("a,{F},{R}\nb,{G},-", "the assay 'b' has no reverse primer"),
        ("name,sequence", "there is no pattern"),
    ],
)
def test_an_assay_that_lacks_a_primer_is_refused(tmp_path, text, cause):
    with pytest.raises(DataError, match=cause):
        read_assays(sheet(tmp_path, text), DNA)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (">a-F\n{F}\n>a-R\n{R}\n>blocker\n{G}", "nothing tells its role: 'blocker'"),
        ("Assay,F3,B3,FIP,Loop forward\na,{F},{R},{G},{H}", "'a_FIP' (line 2); 'a_Loop forward'"),
        ("a,{F},{R}", "no header gives the roles"),
    ],
)
def test_a_missing_role_is_remarked_on(tmp_path, text, said):
    messages = []
    assert shown(read_assays(sheet(tmp_path, text), DNA, messages.append)) == "a: F/R/"
    assert said in "".join(messages)


def test_the_public_assays():
    counts = {"mpox_assays.csv": 3, "vibrio_assays.csv": 10, "cdc_assays.fa": 5}
    for name, count in counts.items():
        assays = read_assays(shared(f"data/patterns/{name}"), DNA)
        assert [list(map(len, assay[1:])) for assay in assays] == [[1, 1, 1]] * count
    artic = read_assays(shared("data/patterns/artic_v5.3.2.primer.bed"), DNA)
    assert [assay.name for assay in artic] == [f"SARS-CoV-2_{at}" for at in range(1, 97)]
