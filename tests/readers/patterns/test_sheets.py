import datetime
import gzip
import io
import subprocess
import sys
import zipfile

import pytest
from command import ENVIRONMENT
from oligo_sheets import OLIGOS, filled, keys, sheet
from saved_forms import SAVED, written
from shared_data import shared

from pmwed_slp._alphabets import DNA
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._files.text import read_text
from pmwed_slp._readers.patterns import tables
from pmwed_slp._readers.patterns.reader import read_patterns
from tools import fuzz_patterns
from tools.fuzz_patterns import workbook

F, P, R, G, H = OLIGOS.values()


@pytest.mark.parametrize(
    ("text", "oligos", "names"),
    [
        ("assay,fwd,rev,probe\nA,{F},{R},/56-FAM/{P}/3IABkFQ/", "FRP", "A_fwd|A_rev|A_probe"),
        ("id,F,R,P\nNA,{F},{R},-\nx,{G},{H},NA", "FRGH", "NA_F|NA_R|x_F|x_R"),
        ("Assay,For,Rev\nA,{F},{R}", "FR", "A_For|A_Rev"),
        ("Assay,F3,B3,FIP,BIP\nA,{F},{R},{G},{H}", "FRGH", "A_F3|A_B3|A_FIP|A_BIP"),
        ("VARIANT,START,RIGHT,LEFT\nA,1,{R},{F}", "RF", "A_RIGHT|A_LEFT"),
        ("Kennung;Eins;Zwei\nA;{F};{R}", "FR", "A_Eins|A_Zwei"),
        ("Gene,Primer sequence,\n,Forward,Reverse\nN,{F},{R}", "FR", "N_Forward|N_Reverse"),
        ("Forward name,Forward,Reverse name,Reverse\n27F,{F},1492R,{R}", "FR", "27F|1492R"),
        ('Gene,Primers\nN,"F: {F}\nR: {R}"', "FR", "N_F|N_R"),
        ("Gene\tPrimer sequence\nN\tForward {F}\n\tReverse {R}", "FR", "N_Forward|N_Reverse"),
        ("assay,fwd,rev\nA,{F} / {G},{R}", "FGR", "A_fwd_1|A_fwd_2|A_rev"),
        ("name,sequence\na,{F}\nname,dye,sequence\nb,FAM,{P}", "FP", "a|b"),
        ("name,sequence,other\na,{F},\nb,{R},{G}", "FRG", "a|b|b_other"),
        ("name,sequence\na,{F}\nb {R}", "FR", "a|b"),
        ("a1 {F} {R}", "FR", "a1_1|a1_2"),
        ("a1\t{F}\t{R}", "FR", "a1_1|a1_2"),
        ("a1  {f}  {r}", "FR", "a1_1|a1_2"),
        ("a {F}\nb {R}\t{P}", "FRP", "a|b_1|b_2"),
        ("name forward probe reverse\na {F} - {R}", "FR", "a_forward|a_reverse"),
        ("p1 {F}\nCy5 {P}", "FP", "p1|Cy5"),
        ("A_F {F}\nTAT {R}", "FR", "A_F|TAT"),
        ("TAT\t{F}\nGATA\t{R}", "FR", "TAT|GATA"),
        ("N1 F {F}\nN1 R {r}\nN1 P FAM {P} BHQ1", "FRP", "N1 F|N1 R|N1 P"),
        ("N1-F\n{F}\nN1-R\n{R}", "FR", "N1-F|N1-R"),
        ("#1\t{F}\n#2\t{R}\nP3\t{P}", "FRP", "#1|#2|P3"),
        ("#1 {F}\n#2 {R}", "FR", "#1|#2"),
        ("{f}\n{r}", "FR", f"{F}|{R}"),
        ("c\t1\t2\tx_LEFT\t1\t+\t{F}\tpw=1\nc\t1\t2\tx_RIGHT\t1\t-  {R}", "FR", "x_LEFT|x_RIGHT"),
        (">a\nFAM-{P}-TAMRA\n>b\n/5Phos/{F}", "PF", "a|b"),
        ("guide\t" + "".join(f"r{base}" for base in F.replace("T", "U")), "F", "guide"),
    ],
)
def test_every_oligo_is_read_by_itself(tmp_path, text, oligos, names):
    for how in ("clean", "crlf", "utf-16"):
        patterns = read_patterns(written(tmp_path, SAVED[how](filled(text) + "\n")), DNA)
        assert (keys(patterns), "|".join(patterns)) == (oligos, names), how


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,fwd,rev\na,{F},-", "read 1 pattern from"),
        ("name,sequence,notes\na,{F},replaces {G}", f"'replaces {G}' (line 2)"),
        ("name,sequence\na,{F}\nb,see paper", "'b see paper' (line 3)"),
        ("name,fwd,rev\na,{F},WHY", "'rev: WHY'"),
        ("name,sequence,Reverse complement\na,{F},TCAGGACTTGCTAACGGATC", "'Reverse complement'"),
        ("name,sequence,3'-5'\na,{F}," + F[::-1], "the column \"3'-5'\""),
        ("{F}\n# old {G}", f"'# old {G}' (line 2)"),
        ("{F}\n#{G}", f"'#{G}' (line 2)"),
        (">a\n{F}\n;{G}", f"';{G}' (line 3)"),
        (">a {G}\n{F}", f"'{G}' (line 1)"),
        ("c 1 2 a 1 + {F}\n#c 1 2 b 1 + {G}", f"{G}' (line 2)"),
    ],
)
def test_what_is_not_searched_is_named(tmp_path, text, said):
    messages = []
    assert keys(read_patterns(sheet(tmp_path, text), DNA, messages.append)) == "F"
    assert said in "".join(messages)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{F} {R}", "line 1: '" + F),
        ("a1 {f} {r}", "may be one pattern or several"),
        ("name,sequence\na,{F} {R}", "may be one pattern or several"),
        ('name,sequence\na,"{F}\n{R}"', "may be one pattern or several"),
        ("TAT {F}", "'TAT' may be a name"),
        ("a1 {f}\nTAT {r}", "'TAT' may be a name"),
        ("Name,Sequence (3'-5')\nA,{F}", "from 3' to 5'"),
        ("name,Forward 5\u2032\u21923\u2032,Reverse 3\u2032\u21925\u2032\na,{F},{R}", "from 3' to"),
        ("name,forward,reverse\n,5'-3',3'-5'\na,{F},{R}", "from 3' to 5'"),
        ("All are given 3' to 5'\nname,sequence\na,{F}", "from 3' to 5'"),
        ("# 3'-5'\n{F}", "from 3' to 5'"),
        ("assay,fwd,rev\nA,{F},{R}\nB,GATCCGTTXGCAAGTCCTGA,{R}", "line 3: the pattern 'B_fwd'"),
        ("c 1 2 a 1 + {F}\nc 1 2 b 1 -", "line 2: 'b' has no sequence"),
    ],
)
def test_two_readings_stop_the_search(tmp_path, text, cause):
    with pytest.raises(DataError) as error:
        read_patterns(sheet(tmp_path, text), DNA)
    assert cause in str(error.value)


def test_short_degenerate_patterns_are_no_header(tmp_path):
    for name in ("PpuMI", "probe1"):
        text = f"{name},RGGWCCY\nEcoRI,GAATTC\nBamHI,GGATCC"
        assert read_patterns(sheet(tmp_path, text), DNA)[name] == b"RGGWCCY"


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Désignation;Séquence (5\u2019-3\u2019);Tm °C", "cp1252"),
        ("Désignation;Séquence (5\u2019-3\u2019);Tm °C", "mac-roman"),
        ("Название;Последовательность;Tm", "cp1251"),
        ("名前;配列 (5\u2019→3\u2019);Tm", "shift-jis"),
    ],
)
def test_headers_in_a_legacy_code_page(tmp_path, header, encoding):
    path = written(tmp_path, f"{header}\na;{F};60,5\n".encode(encoding))
    messages = []
    assert read_patterns(path, DNA, messages.append) == {"a": F.encode()}
    assert "Windows-1252" in messages[1]
    if "5" in header:
        turned = header.translate({ord("5"): "3", ord("3"): "5"})
        with pytest.raises(DataError, match="from 3' to 5'"):
            read_patterns(written(tmp_path, f"{turned}\na;{F};60\n".encode(encoding)), DNA)


def test_every_sheet_of_a_workbook_is_read(tmp_path):
    primers = [["Order"], ["Name", "Sequence"], [1, F], [2, R]]
    data = workbook({"Notes": [["by post"]], "Primers": primers, "Probes": [["p", f"FAM-{P}"]]})
    messages = []
    patterns = read_patterns(written(tmp_path, gzip.compress(data)), DNA, messages.append)
    assert (keys(patterns), list(patterns)) == ("FRP", ["1", "2", "p"])
    assert "'by post' (sheet 'Notes')" in messages[1]
    with pytest.raises(DataError, match="sheet 'S', row 2: the pattern 'b'"):
        read_patterns(written(tmp_path, workbook({"S": [["a", F], ["b", R + "!"]]})), DNA)
    with pytest.raises(DataError, match="cannot be read as a workbook"):
        read_patterns(written(tmp_path, data[:-30]), DNA)
    with zipfile.ZipFile(huge := io.BytesIO(data), "a") as archive:
        archive.writestr("padding", "")
        archive.getinfo("padding").file_size = 1 << 31
    with pytest.raises(LimitError, match="inflate"):
        read_patterns(written(tmp_path, huge.getvalue()), DNA)


def test_a_table_of_metadata(tmp_path):
    rows = [["id", "place", "age"], ["a", "Paris, é", "3"], ["b", "", ""]]
    texts = ['id,place,age\na,"Paris, é",3\nb\n', "id\tplace\tage\na\tParis, é\t3\nb\t\t\n"]
    forms = [save(text) for text in texts for save in SAVED.values()]
    for data in [*forms, workbook({"empty": [], "S": [rows[0], ["a", "Paris, é", 3], ["b"]]})]:
        assert tables.tables_in(read_text(written(tmp_path, data), True), "") == [rows]
    dated = workbook({"S": [["a", datetime.datetime(2022, 10, 31)]]})
    assert tables.tables_in(dated, "") == [[["a", "2022-10-31"]]]


def test_plain_patterns_load_nothing_that_judges_tables(tmp_path):
    code = (
        "import sys; from pmwed_slp._readers.patterns.reader import *"
        "; from pmwed_slp._alphabets import DNA; clean_pattern('GYC', DNA)"
        "; [read_patterns(path, DNA) for path in sys.argv[1:]]; print(*sys.modules)"
    )
    paths = sheet(tmp_path, ">a\n{F}", "a"), sheet(tmp_path, "{F}\n{R}", "b")
    loaded = subprocess.check_output([sys.executable, "-c", code, *paths], env=ENVIRONMENT).split()
    assert b"pmwed_slp._readers.patterns.fasta" in loaded
    assert not {b"numpy", b"csv", b"pmwed_slp._readers.patterns.notation"} & set(loaded)


def test_a_seeded_share_of_the_fuzzer(tmp_path):
    outcomes = fuzz_patterns.fuzz(tmp_path, 0, range(200))
    assert min(outcomes["read"], outcomes["refused"]) > 15


WORKED = {
    "labelled_probe.csv": "FRP", "labelled.bed": "FPR", "inosine.csv": "?R", "na.csv": "FRPFR",
    "no_probe.csv": "FRPFR", "for_rev.csv": "FR", "f_r_p.csv": "FRP", "lamp.csv": "FRPFRP",
    "pairs.txt": "FR", "pairs.tsv": "FR", "rna.txt": "F", "gene_names.txt": "FR",
    "numbered.tsv": "FRP", "spaces.bed": "FFR",
}  # fmt: skip


def test_the_worked_cases_and_public_sheets():
    for name, oligos in WORKED.items():
        assert keys(read_patterns(shared(f"cases/inputs/{name}"), DNA)) == oligos, name
    inosine = read_patterns(shared("cases/inputs/inosine.csv"), DNA)
    assert inosine["A_forward"] == b"GATCCNTTAGCAAGTCCTGA"
    with pytest.raises(DataError, match="from 3' to 5'"):
        read_patterns(shared("cases/inputs/backwards.csv"), DNA)
    for name, count in (("mpox", 9), ("vibrio", 30)):
        patterns = read_patterns(shared(f"data/patterns/{name}_assays.csv"), DNA)
        assert len(patterns) == count and not b"".join(patterns.values()).translate(None, b"ACGT")
