import csv

import pytest
from saved_forms import SAVED, written
from shared_data import shared

from pmwed_slp._alphabets import ALPHABETS, DNA
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._readers.patterns.reader import clean_pattern, read_patterns

NAMED = {"N1": b"ACGTACGT", "N2": b"GGRTTAAC"}
UNNAMED = {"ACGTACGT": b"ACGTACGT", "GGRTTAAC": b"GGRTTAAC"}
FORMS = {
    "fasta": ">N1 forward\nACGT\nacgu\n>N2\nGGRTTAAC\n",
    "typed fasta": "My primers\n>N1\n5'-ACG TAC GT-3'\n; ordered\n>N2\n1 GGRTT AAC 8\n",
    "fastq": "@N1\nACGTACGT\n+\n@IIIIIII\n@N2\nGGRTTAAC\n+\n>IIIIIII\n",
    "bed": "track name=x\nc\t0\t8\tN1\t1\t+\tACGTACGT\nc\t9\t17\tN2\t2\t-\tGGRTTAAC\n",
    "bed from a sheet": "Scheme\nc,0.0,8.0,N1,1,+,ACGTACGT\nc,9.0,17.0,N2,2,-,GGRTTAAC\n",
    "bed with spaces": "c 0 8 N1 1 + ACGTACGT\nc 9 17 N2 2 - GGRTTAAC\n",
    "bed with header": "#chrom\tstart\tend\tname\tpool\tstrand\tsequence\n"
    "c\t0\t8\tN1\t1\t+\tACGTACGT\n# pool 2\nc\t9\t17\tN2\t2\t-\tGGRTTAAC\n",
    "commas": 'Note,Name,Sequence\n"a, b",N1,ACGTACGT\n"two\nlines",N2,GGRTTAAC\n',
    "semicolons": "sep=;\nTm;SEQUENCE (5'-3');Primer name\n"
    "60,5;ACGTACGT;N1\n;;\n59,5;GGRTTAAC;N2\n",
    "title": "Primer sequences, May\n\nid\tseq\nN1\t ACGTACGT \nN2\t5\u2032-GGRTTAAC-3\u2032\n",
    "margins": ",,\n,Oligo,Bases\n,N1,ACGTACGT\n,N2,GGRTTAAC\n,,\n",
    "primer column": "Assay,Primer\nN1,ACGTACGT\nN2,GGRTTAAC\n",
    "repeated header": "name,sequence\nN1,ACGTACGT\nname,sequence\nN2,GGRTTAAC\n",
    "no header": "N1,ACGTACGT,60\nN2,GGRTTAAC,59\n",
    "name last": "ACGTACGT\tN1\nGGRTTAAC\tN2\n",
    "name and space": "N1  ACGTACGT\nN2: 5'-GGR TTA AC-3'\n",
    "header and spaces": "name sequence\nN1 ACGTACGT\nN2 GGRTTAAC\n",
}


def read(folder, content, alphabet="dna", name="input"):
    return read_patterns(written(folder, content, name), ALPHABETS[alphabet])


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_patterns_however_it_is_saved(tmp_path, form):
    for how, save in SAVED.items():
        assert read(tmp_path, save(FORMS[form])) == NAMED, how


@pytest.mark.parametrize(
    "text",
    [
        "ACGTACGT\nGGRTTAAC\nACGTACGT\n",
        "# mine, of May\n5'-ACG TAC GT-3'\n\n  GGR TTA AC\u200b\n",
        "Sequence\nACGTACGT\nGGRTTAAC\n",
        '"ACGTACGT",\n"GGRTTAAC",\n',
        "Tm,Sequence,GC\n60,ACGTACGT,50\n59,GGRTTAAC,40\n",
    ],
)
def test_patterns_without_names_name_themselves(tmp_path, text):
    assert read(tmp_path, text) == UNNAMED


def test_no_pattern_is_lost_to_a_repeated_name(tmp_path):
    patterns = read(tmp_path, ">a\nAA\n>a\nCC\n>a#2\nGG\n>\nTT\n")
    assert patterns == {"a": b"AA", "a#3": b"CC", "a#2": b"GG", "TT": b"TT"}


def test_each_of_several_sequence_columns_is_read(tmp_path):
    patterns = read(
        tmp_path, "Gene,Forward,Reverse,Probe\nN,ACGTAC,GGTTAA,\nE,CCCCCA,TTTTTG,ACACAC\n"
    )
    assert list(patterns) == ["N_Forward", "N_Reverse", "E_Forward", "E_Reverse", "E_Probe"]
    assert patterns["E_Reverse"] == b"TTTTTG"
    patterns = read(tmp_path, "Name,Forward primer,Probe sequence\nN,ACGTAC,GGTTAA\n")
    assert list(patterns.values()) == [b"ACGTAC", b"GGTTAA"]
    assert read(tmp_path, "Name,Sequence,Reverse complement\nN,ACGTAC,GTACGT\n") == {"N": b"ACGTAC"}


def test_names_that_are_letters_too(tmp_path):
    expected = {"F": b"ACGTACGT", "R": b"GGTTAACC"}
    assert read(tmp_path, "F ACGTACGT\nR GGTTAACC\n") == expected
    assert read(tmp_path, "F,ACGTACGT\nR,GGTTAACC\n") == expected
    assert read(tmp_path, "spike\tMFVFLV\nfurin\tPRRARS\n", "protein")["furin"] == b"PRRARS"


def test_a_cell_may_have_a_line_that_opens_like_a_header(tmp_path):
    assert read(tmp_path, 'note,seq\n"Tm\n>60",ACGT\n', name="p.csv") == {"Tm\n>60": b"ACGT"}


def test_names_in_a_legacy_code_page(tmp_path):
    assert read(tmp_path, "name;sequence\nµ é;ACGT\n".encode("cp1252")) == {"µ é": b"ACGT"}


def test_a_pattern_may_be_a_whole_genome(tmp_path):
    patterns = read(tmp_path, "name,sequence\nx," + "ACGT" * 10**5)
    assert list(map(len, patterns)) == [1]  # first, as a report of long differences takes gigabytes
    assert patterns == {"x": b"ACGT" * 10**5}


def test_in_bytes_a_line_is_meant_as_it_stands(tmp_path):
    lines = [b"> quoted", b"> more", b" a, b\tc ", b"# 5'-x-3'", b"caf\xe9"]
    assert list(read(tmp_path, b"\r\n".join(lines), "bytes").values()) == lines
    assert read(tmp_path, ">a\nto be 2\n", "bytes") == {"a": b"to be 2"}
    assert read(tmp_path, 'name,pattern\na,"é, b"\n', "bytes", "p.csv") == {"a": "é, b".encode()}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no pattern"),
        ("name,sequence\n", "there is no pattern"),
        (">a\nACGT\n>b\nACXT\n", "the pattern 'b' has 'X' as letter 3"),
        (">a\n>b\nACGT\n", "the pattern 'a' is empty"),
        ("ACGTAC\n>b\nACGT\n", "line 1: a sequence stands above the first header"),
        ("ACGT\nACX TAC GGT\n", "line 2: the pattern 'ACX TAC GGT' has 'X'"),
        ("R ACGTACGT\n", "line 1: 'R' may be a name or the first letters"),
        ("name,sequence\na,ACGT\nb,ACGTJACGT\n", "line 3: the pattern 'b' has 'J'"),
        ("name,sequence\na,\n", "there is no pattern"),
        ('name,sequence,note\na,ACGT,"x\nb,ACGT,y\n', "line 2: a quote is never closed"),
        ("sequence\nACGT,GGTT\n", "line 2: there are more cells than headers"),
        ("a,ACXTAC\n", "cannot tell which column"),
        ("GATA,ACGTAC,GGTTAA\n", "cannot tell which column"),
        ("ACGTAC,GGTTAA\nACGTAA\nACGTAT\n", "line 1: the pattern 'ACGTAC,GGTTAA' has ','"),
        ("c\t0\t8\tN1\t1\t+\n", "BED file without sequences"),
        (">a\n1\t97\t1\t1\n", "give it with --motifs"),
        ("PK\x03\x04", "save it as CSV"),
        ("LOCUS       X  4 bp\n", "is a GenBank file"),
        ('P = "ACGT"^3\n>p P\n', "end its name in .slp"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(DataError, match="input") as error:
        read(tmp_path, text)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "acg uac",
        "5'-ACG TAC-3'",
        "5\u2019 \u2013 ACGTAC \u2013 3\u2019",
        "5\u2032ACG\xa0TAC3\u2032",
        "5-ACGTAC-3\n",
    ],
)
def test_a_pattern_is_taken_as_it_is_written_in_papers(text):
    assert clean_pattern(text, DNA) == b"ACGTAC"


@pytest.mark.parametrize(
    ("text", "alphabet", "message"),
    [
        ("", "bytes", "empty"),
        ("5'--3'", "dna", "empty"),
        ("3'-ACG-5'", "dna", "from 3' to 5'"),
        ("ACJG", "dna", "'J' as letter 3"),
        ("AC-G", "dna", "'-' as letter 3"),
        ("ACG-", "dna", "'-' as letter 4"),
        ("\N{CYRILLIC CAPITAL LETTER A}CG", "dna", "as letter 1"),
        ("MK1", "protein", "'1' as letter 3, which cannot belong to protein"),
    ],
)
def test_a_letter_that_cannot_belong_is_named(text, alphabet, message):
    with pytest.raises(UsageError, match=message):
        clean_pattern(text, ALPHABETS[alphabet])


def test_the_public_pattern_files():
    artic = read_patterns(shared("data/patterns/artic_v5.3.2.fa"), DNA)
    assert len(artic) == 192
    assert read_patterns(shared("data/patterns/artic_v5.3.2.primer.bed"), DNA) == artic
    sheet = shared("data/patterns/sars2_primers_covidcg.csv")
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        expected = {row["Name"]: row["Sequence"].encode() for row in csv.DictReader(file)}
    assert read_patterns(sheet, DNA) == expected
