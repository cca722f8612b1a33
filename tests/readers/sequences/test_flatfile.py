"""GenBank and EMBL."""

import random

import pytest
from reading import read
from saved_forms import SAVED, written

from pmwed_slp._errors import DataError
from tools import file_forms as forms

RECORDS = {
    f"AB00{length}.2": forms.random_letters(random.Random(length), length)
    for length in (1, 60, 0, 131)
}
BOTH = pytest.mark.parametrize("write", [forms.genbank, forms.embl])


@BOTH
def test_entries_are_records_however_they_are_saved(tmp_path, chunk_size, write):
    for how, save in SAVED.items():
        found = read(written(tmp_path, save(write(RECORDS).decode())), chunk_size=chunk_size)
        assert list(found.records.items()) == list(RECORDS.items()), how
        assert found.headers[0] == "AB001.2 A made-up sequence, complete"
        assert "features are dropped" in found.said and "passed over" not in found.said


@pytest.mark.parametrize(
    ("annotation", "header"),
    [
        ("LOCUS       L1 4 bp\nACCESSION   A1 REGION: 1..4\nORIGIN", "A1"),
        ("LOCUS       L1 4 bp\nDEFINITION  .\nACCESSION   .\nVERSION     .\nORIGIN", "L1"),
        ("LOCUS       L1 4 bp\nDEFINITION  a b.\nACCESSION   \nVERSION\nORIGIN", "L1 a b"),
        ("LOCUS       7 4 bp\nACCESSION   <unknown id>\nORIGIN  5' end", "7"),
        ("LOCUS       NODE_1_cov_2.54 bp DNA\nORIGIN", "NODE_1_cov_2.54"),
        ("GBSYN.SEQ   Genetic Sequence Data Bank\n\n 1 loci\nLOCUS  L1 4 bp\nORIGIN", "L1"),
        ("Exported today\nLOCUS  L1 4 bp\nORIGIN", "L1"),
        ("ID   OLD  standard; DNA; SYN; 4 BP.\nAC   A1; A2;\nSV   A1.3\nSQ   Sequence", "A1.3"),
        ("ID   OLD  standard; DNA; SYN; 4 BP.\nAC   A1;A2;\nSQ   Sequence", "A1"),
        ("ID   XXX; XXX; linear; 4 BP.\nAC   XXX;\nAC * _contig7\nSQ   Sequence", "contig7"),
        ("ID   c1; ; ; DNA; ; UNC; 4 BP.\nXX\nSQ   Sequence", "c1"),
    ],
)
def test_an_id_is_the_best_name_that_an_entry_has(tmp_path, annotation, header):
    found = read(written(tmp_path, f"{annotation}\n        1 acgt\n//\n"))
    assert (found.headers, list(found.records.values())) == ([header], ["acgt"])


def test_proteins_and_samples(tmp_path):
    uniprot = "ID   X_HUMAN   Reviewed;   6 AA.\nAC   P1;\nSQ   SEQUENCE   6 AA;\n     MKVLEF\n//\n"
    genpept = forms.genbank({"NP_1.1": "mkvlef"}, "aa")
    found = read([written(tmp_path, uniprot, "a.dat"), written(tmp_path, genpept, "b.1.GPFF")])
    assert found.records == {"P1": "MKVLEF", "NP_1.1": "mkvlef"}
    assert (found.alphabet, found.samples) == ("protein", ["a", "b.1"])


def test_letters_may_fill_one_line_of_any_length(tmp_path):
    letters = "acgtn" * 40_000
    path = written(tmp_path, f"LOCUS  L1 200000 bp\r\nORIGIN\r\n{letters}\r\n//")
    assert read(path, chunk_size=9000).records == {"L1": letters}


@pytest.mark.parametrize("ending", ["CONTIG      join(A1.1:1..9)\n//\n", "ORIGIN\n//\n"])
def test_entries_without_letters_are_mentioned(tmp_path, ending):
    empty = f"LOCUS       L1 9 bp\n{ending}".encode()
    found = read(written(tmp_path, empty + forms.genbank(RECORDS) + empty))
    assert found.records == RECORDS and "have no sequence in" in found.said and "(2)" in found.said
    with pytest.raises(DataError, match="annotation but no sequence"):
        read(written(tmp_path, empty))


@BOTH
def test_a_cut_is_refused_unless_all_letters_are_there(tmp_path, write):
    data = write({"A1.1": "acgt" * 20})
    for length in range(80, data.rindex(b"acgt") + 4, 7):
        with pytest.raises(DataError, match=r"line 1: .* cut off"):
            read(written(tmp_path, data[:length]))
    assert len(read(written(tmp_path, data[:-3] * 2)).records) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("LOCUS  x 5 bp\nORIGIN\n 1 acgt\n//\n", "line 1: this entry states 5 letters, but has 4"),
        ("\nLOCUS  x 4 bp\nORIGIN\n 1 ac\n 3 g%t\n 4 t\n//\n", "line 5: '%' cannot be a letter"),
        ("LOCUS  x 4 bp\nORIGIN\n 1 acgt\n//\n>y\nACGT\n", "line 5: this line belongs to no entry"),
        ("LOCUS  x 4 bp\nORIGIN\n 1 acgt\n//\n\n 1 acgtacgtac\n", "line 6: this line belongs to"),
    ],
)
def test_a_bad_entry_is_refused_with_its_line(tmp_path, chunk_size, text, message):
    with pytest.raises(DataError, match=message):
        read(written(tmp_path, text), chunk_size=chunk_size)


def test_a_given_format_must_fit(tmp_path):
    path = written(tmp_path, data := forms.genbank(RECORDS))
    assert read(path, format="genbank").records == RECORDS
    assert read(path, format="raw").records == {"input": data.decode()}
    with pytest.raises(DataError, match="is a GenBank file; leave out --format"):
        read(path, format="fasta")
