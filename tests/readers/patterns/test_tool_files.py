"""Sample sheets, guide libraries, and the input of other programs."""

import pytest
from oligo_sheets import keys, sheet

from pmwed_slp._alphabets import DNA
from pmwed_slp._readers.patterns.assays import read_assays
from pmwed_slp._readers.patterns.reader import read_patterns

NS = "N" * 20


@pytest.mark.parametrize(
    ("text", "oligos", "names"),
    [
        (
            "[Header],,\nAssay,TAG,\n[Settings],,\nAdapter,{F}+{R},\nAdapterBehavior,trim,\n"
            "[Data],,\nLane,Sample_ID,index\n1,cat,{G}\n2,cat,{G}\n2,ten,SI-GA-A1",
            "FRG",
            "Adapter_1|Adapter_2|cat",
        ),
        (
            "[BCLConvert_Data]\nSample_ID,Index,Index2,OverrideCycles\ns,{F},,Y10;I8\n"
            "[Cloud_Data]\nSample_ID,LibraryName\ns,s_{F}\n[DragenGermline_Data]\nSample_ID\ns",
            "F",
            "s",
        ),
        (
            "[SETTINGS]\nSettingName,Value\nR1Adapter,{F}\n"
            "[SAMPLES]\nSampleName,Index1,Index2,Lane\nash,{G},{H},1+2",
            "FGH",
            "R1Adapter|ash_Index1|ash_Index2",
        ),
        ("FCID,Lane,SampleID,Index\nX1,1,s,{F}-{R}", "FR", "s_1|s_2"),
        ("/genomes/hg38\n" + NS + "NGG 1 1\n{F}NNN 3 one\n{R}NNN 2 two", "FR", "one|two"),
        ("hg38.2bit\nTTTV" + NS + "\nNNNN{F}\t3\tone", "F", "one"),
        (
            "Gene ID,Gene Symbol,Spacer,PAM Sequence\n7,AB1,{F},TTTA\n8,CD2,{R},TTTC",
            "FR",
            "AB1|CD2",
        ),
        ("id,sgRNA,30mer\na,{F},ACGT{F}TGGACA\ncontrol,{R},", "FR", "a|control"),
        ("id,guide,guide + PAM\na,{F},{F}TGG", "F", "a"),
        ("id,Protospacer,Target site\na,{F},{F}TGG", "F", "a"),
        ("id,guide,Target site\na,{F},{R}", "FR", "a_guide|a_Target site"),
        ("gene_id,UID,seq\nAB1,L_1,{F}\nAB1,L_2,{R}", "FR", "L_1|L_2"),
        (
            "forward {F}\nreverse {R}\nbarcode {G} ash\nBARCODE NONE {H} s2",
            "FRGH",
            "forward|reverse|ash|s2_2",
        ),
    ],
)
def test_only_the_patterns_are_read(tmp_path, text, oligos, names):
    patterns = read_patterns(sheet(tmp_path, text), DNA)
    assert (keys(patterns), "|".join(patterns)) == (oligos, names)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x\n" + NS + "NRG\n{F}NNN 3\n{R}NNN 4", "-k 4 --pam NRG"),
        ("x\nTTTV" + NS + "\nNNNN{F} 2", "-k 2 --pam TTTV --pam-side 5"),
    ],
)
def test_the_settings_of_cas_offinder_are_given_as_options(tmp_path, text, options):
    read_patterns(sheet(tmp_path, text), DNA, (said := []).append)
    assert said[0].endswith(options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "#exp sample tags forward reverse\ngh 1 cacgca:cacgcg {F} {R} F @ a=1; b=2;\n"
            "gh 2 -:cacgcg {F} {R} F @ a=1; b=3;\ntr 1 cacgca {G} {H} F @",
            "gh: F/R/; tr: G/H/",
        ),
        (
            "experiment,sample,sample_tag,forward_primer,reverse_primer\nx,1,aattaac,{F},{R}",
            "x: F/R/",
        ),
        (
            "@param,matching,strict\nexperiment,sample,sample_tag,forward_primer,reverse_primer\nx,1,aattaac,{F},{R}\nx,2,gaagtag,{F},{R}",
            "x: F/R/",
        ),
        ("x,aattaac:gaagtag,{F},{R}", "x: F/R/"),
        ("primer {F} {R} V4\nbarcode ccaac ggttg soil_R\nlinker tcag", "V4: F/R/"),
        ("Our oligos\nprimer {F} {R} V4\nbarcode {G} {H} soil", "V4: F/R/"),
        ("V4,{F},{R}\nbarcode,{G},{H}", "V4: F/R/"),
        ("forward {F} V4\nreverse {R}\nbarcode {G} F003", "assay: F/R/"),
        ("name,seq\ncox|R2d,{R}\ncox|F1p,{F}", "cox: F/R/"),
        ("name,seq\n27_Fmod,{F}\n27_Rmod,{R}", "27: F/R/"),
        ("name,seq\nF1f,{F}\nF1r,{R}\nF1p,{P}", "F1: F/R/P"),
        ("A 1 2 x_1_LEFT 1 + {F}\nB 1 2 x_1_LEFT_2 1 + {G}\nA 1 2 x_1_RIGHT 1 - {R}", "x_1: FG/R/"),
    ],
)
def test_only_the_primers_make_assays(tmp_path, text, expected):
    assays = read_assays(sheet(tmp_path, text), DNA)
    assert "; ".join(f"{it.name}: {'/'.join(map(keys, it[1:]))}" for it in assays) == expected


@pytest.mark.parametrize(
    "text",
    [
        "sample,fwd_tag,rev_tag,fwd_primer,rev_primer\na,AACCAACC,TTGGTTGA,{F},{R}",
        "key,value\nadapter,{F}\nrun,7,x\nkit,3,y\nash,TTGGTTGA,AACCAACC",
    ],
)
def test_a_tag_is_searched_or_named(tmp_path, text):
    said = []
    patterns = read_patterns(sheet(tmp_path, text), DNA, said.append)
    for tag in ("AACCAACC", "TTGGTTGA"):
        assert tag.encode() in patterns.values() or tag in " ".join(said)


def test_columns_of_tags_beside_the_primers_are_no_assay(tmp_path):
    text = "sample,fwd_tag,rev_tag,fwd_primer,rev_primer\na,AACCAACC,TTGGTTGA,{F},{R}"
    said = []
    (assay,) = read_assays(sheet(tmp_path, text), DNA, said.append)
    assert (assay.name, keys(assay.forward), keys(assay.reverse)) == ("a", "F", "R")
    assert "'a_fwd_tag', 'a_rev_tag'" in " ".join(said)
