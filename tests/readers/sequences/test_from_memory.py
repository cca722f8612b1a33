"""Sequences that are given as objects."""

import pytest

import pmwed_slp as pw
from pmwed_slp._errors import UsageError


def contents(sequences):
    index = pw.Index.from_sequences(sequences)
    return {record: bytes(index[record]) for record in index}


def test_biopython_values_and_records():
    pytest.importorskip("Bio")
    from Bio.Seq import MutableSeq, Seq
    from Bio.SeqRecord import SeqRecord

    records = [SeqRecord(Seq("ACGT"), id="a"), SeqRecord(Seq("ggu"), id="b")]
    assert contents(iter(records)) == {"a": b"ACGT", "b": b"GGT"}
    assert contents(records[0]) == {"a": b"ACGT"}
    values = {"x": records[0], "y": Seq("AC"), "z": MutableSeq("GT")}
    assert contents(values) == {"x": b"ACGT", "y": b"AC", "z": b"GT"}


def test_a_series_keeps_its_names_and_every_row():
    series = pytest.importorskip("pandas").Series
    expected = {"memory#a": b"AC", "b": b"GG", "memory#a#2": b"TT"}
    assert contents(series(["AC", "GG", "TT"], index=["a", "b", "a"])) == expected
    assert contents(series(["AC", "GG"])) == {"0": b"AC", "1": b"GG"}
    with pytest.raises(UsageError, match="'b' maps to"):
        contents(series({"a": "AC", "b": None}))


@pytest.mark.parametrize("sequences", ["ACGT", "", [], ["ACGT"], 7, None, {1: "AC"}, {"a": 1}])
def test_other_objects_are_refused(sequences):
    with pytest.raises(UsageError, match="must map names to strings"):
        contents(sequences)
