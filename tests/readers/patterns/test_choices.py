"""--column, --name-column and --reference."""

import gzip

import pytest
from oligo_sheets import OLIGOS, filled, keys, sheet
from saved_forms import written

import pmwed_slp as pw
from pmwed_slp._alphabets import BYTES, DNA, PROTEIN, reverse_complement
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._readers.patterns.assays import read_assays
from pmwed_slp._readers.patterns.reader import read_patterns
from pmwed_slp._readers.patterns.reading import SheetOptions
from tools.fuzz_patterns import workbook

F, P, R, G, H = OLIGOS.values()
RUN = "[Settings]\nAdapter,{P}\n[Data]\nSample_ID,Note,index,index2\ns,x,{F},{R}\n[More]\nA,b,c,d"


@pytest.mark.parametrize(
    ("text", "columns", "name", "oligos", "names"),
    [
        ("id,old,new\na,{F},{R}\nb,{G},{H}", ["new"], None, "RH", "a|b"),
        ("id,old,new\na,{F},{R}", [3, "2"], None, "RF", "a_new|a_old"),
        ("Our list\n\nid;Old One;x\na;{F};{R}", ["old_one"], None, "F", "a"),
        ("id,gene,seq\na,N,{F}", [], "gene", "F", "N"),
        ("id,gene,seq\na,N,{F}", [], 2, "F", "N"),
        ("{F}\t{R}\ta\n{G}\t{H}\tb", [2], None, "RH", "a|b"),
        ("x a {F} {R} F @ b=1; c=2;\nx b {G} {H} F @ b=1; c=3;", [4], 2, "RH", "a|b"),
        ("who what other\na {F} {R}", ["other"], "who", "R", "a"),
        ("my oligos\n{F}", ["my oligos"], None, "F", F),
        ("id,seq,context\na,{H},{F}", ["context"], None, "F", "a"),
        ("id,seq,other\na,{F},{G}\nname,other,seq\nb,{H},{R}", ["seq"], None, "FR", "a|b"),
        ("id,seq\na,{F}\nname,sequence\nb,{R}", ["seq", "sequence"], None, "FR", "a|b"),
        ("Gene,Primer,\n,Forward,Reverse\nN,{F},{R}", ["Reverse"], "Gene", "R", "N"),
        ("c\t1\t2\ta\t1\t+\t{F}\t{G}", [8], 4, "G", "a"),
        ("c 1 2 a 1 + {F}", [], 1, "F", "c"),
        (RUN, ["index2"], None, "R", "s"),
        (RUN, [3], "Note", "F", "x"),
        (RUN, [], "Note", "PFR", "Adapter|x_index|x_index2"),
    ],
)
def test_a_choice_overrules_the_guess(tmp_path, text, columns, name, oligos, names):
    patterns = read_patterns(sheet(tmp_path, text), DNA, sheet=SheetOptions(tuple(columns), name))
    assert (keys(patterns), "|".join(patterns)) == (oligos, names)


@pytest.mark.parametrize(
    ("alphabet", "text", "column", "letters"),
    [
        (DNA, "id,tag,seq\nguide1,TAT,{F}\nguide2,gg,{R}", "tag", [b"TAT", b"GG"]),
        (DNA, "GATA,ACGTAC,GGTTAA", 3, [b"GGTTAA"]),
        (DNA, "x a acgta:ttgca {F} {R}", 3, [b"ACGTA", b"TTGCA"]),
        (PROTEIN, "GENE,EPITOPE\nSPIKE,YLQPRTFLL\nMATRIX,GIL", "EPITOPE", [b"YLQPRTFLL", b"GIL"]),
        (BYTES, "who,word\na,two words\nb,-", "word", [b"two words", b"-"]),
    ],
)
def test_a_chosen_column_need_not_look_like_oligos(tmp_path, alphabet, text, column, letters):
    patterns = read_patterns(sheet(tmp_path, text), alphabet, sheet=SheetOptions((column,)))
    assert list(patterns.values()) == letters


def test_a_workbook_has_the_column_on_some_sheets(tmp_path):
    sheets = {"A": [["id", "seq"], ["a", F]], "B": [["id", "site"], ["b", "TAT"]], "C": [["post"]]}
    path, said = written(tmp_path, workbook(sheets)), []
    assert read_patterns(path, DNA, said.append, sheet=SheetOptions(("site",))) == {"b": b"TAT"}
    assert f"'a {F}' (sheet 'A', row 2)" in "".join(said)


@pytest.mark.parametrize(
    ("text", "columns", "roles"),
    [
        ("a,{P},{R},{F}", (4, 3, 2), ["F/R/P"]),
        ("a,{R},{F},{P}\nb,{H},{G},", (3, 2, 4), ["F/R/P", "G/H/"]),
        ("id,rev,fwd,old\na,{R},{F},{G}", ("rev", "fwd"), ["F/R/"]),
        ("id,probe,one,two\na,{P},{F},{R}", (2, 3, 4), ["F/R/P"]),
        ("id,target 1,target 2\na,{F},{R}", (2, 3), ["F/R/"]),
        ("id,one,two,partial\na,{F},{R},F", (2, 3), ["F/R/"]),
        ("id,seq,old\nN-R,{R},{G}\nN-F,{F},{H}", ("seq",), ["F/R/"]),
    ],
)
def test_roles_come_from_the_headers_or_the_order(tmp_path, text, columns, roles):
    assays = read_assays(sheet(tmp_path, text), DNA, sheet=SheetOptions(columns))
    assert ["/".join(map(keys, assay[1:])) for assay in assays] == roles


@pytest.mark.parametrize(
    ("text", "options", "complaint"),
    [
        ("id,seq\na,{F}", SheetOptions(("guide",)), "no column 'guide'.*1 'id', 2 'seq'"),
        ("id,seq\na,{F}", SheetOptions(("seq", 3)), "no column 3"),
        ("id,seq\na,{F}", SheetOptions((0,)), "no column 0"),
        ("a,{F}", SheetOptions(name_column="id"), "no column 'id'.*1 'a'"),
        (">a\n{F}", SheetOptions((1,)), "not a table"),
        ("{F}\n{R}", SheetOptions((1,)), "not a table"),
        ("{f}\n{r}", SheetOptions(name_column=1), "not a table"),
        ("id,seq\na,{F}", SheetOptions(reference="x.fa"), "not a BED file"),
    ],
)
def test_a_choice_that_does_not_fit_is_refused(tmp_path, text, options, complaint):
    with pytest.raises(UsageError, match=complaint):
        read_patterns(sheet(tmp_path, text), DNA, sheet=options)


@pytest.fixture
def reference(tmp_path):
    turned = reverse_complement(R.encode()).decode()
    text = filled(">other\n{G}\n>c the genome\nAA{F}\n") + f"TT{turned.lower()}\n"
    return written(tmp_path, gzip.compress(text.encode()), "genome.fa.gz")


@pytest.mark.parametrize(
    "text",
    [
        "c\t2\t22\tx_1_LEFT\tpool_1\t+\nc\t24\t44\tx_1_RIGHT\tpool_1\t-",
        "c\t2\t22\tx_1_LEFT\tpool_1\nc\t24\t44\tx_1_RIGHT\tpool_1",
        "track name=x\nc 2 22 x_1_LEFT\nc 24 44 x_1_RIGHT",
        "chrom,start,end,name,pool\nc,2,22,x_1_LEFT,1\nc,24,44,x_1_RIGHT,1",
        "c\t2\t22\tx_1_LEFT\t0\t+\t2\t22\t0,0,0\nc\t24\t44\tx_1_RIGHT\t0\t-\t24\t44\t0,0,0",
        "c 2 22 x_1_LEFT 1 +\nc 0 1 x_1_RIGHT 1 - {R}",
    ],
)
def test_a_bed_file_takes_its_letters_from_the_reference(tmp_path, reference, text):
    path = sheet(tmp_path, text)
    (assay,) = read_assays(path, DNA, sheet=SheetOptions(reference=reference))
    assert assay == ("x_1", {"x_1_LEFT": F.encode()}, {"x_1_RIGHT": R.encode()}, {})
    with pytest.raises(DataError, match="--reference"):
        read_assays(path, DNA)


def test_an_index_or_a_flat_file_serves_as_the_reference(tmp_path, reference):
    pw.build(reference).save(index := tmp_path / "genome.pmw")
    flat = sheet(tmp_path, "LOCUS       c  22 bp\nORIGIN\n        1 aa{F}\n//", "genome.gb")
    for path in (index, flat):
        patterns = read_patterns(
            sheet(tmp_path, "c\t2\t22"), DNA, sheet=SheetOptions(reference=path)
        )
        assert patterns == {"c:2-22": F.encode()}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("d 2 22 a 1 +", "line 1: 'a' lies on 'd', but .* has only 'other', 'c'"),
        ("c 2 22 a 1 +\nc 30 1,045 b 1 -", "line 2: 'b' ends at 1,045, but .* has 44 letters"),
        ("c 2 1e+05 a 1 +", "ends at 100,000"),
        ("c 22 2 a 1 -", "lower position first"),
    ],
)
def test_a_place_that_the_reference_lacks(tmp_path, reference, text, complaint):
    with pytest.raises(DataError, match=complaint):
        read_patterns(sheet(tmp_path, text), DNA, sheet=SheetOptions(reference=reference))


@pytest.mark.parametrize("is_list", [True, False])
def test_a_reference_leads_to_no_other_file(tmp_path, reference, is_list):
    (listing := tmp_path / "genomes.list").write_text(f"{reference}\n")
    options = SheetOptions(reference=listing if is_list else tmp_path)
    with pytest.raises(UsageError, match="give --reference one sequence file"):
        read_patterns(sheet(tmp_path, "c\t2\t22"), DNA, sheet=options)
