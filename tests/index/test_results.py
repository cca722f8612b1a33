"""Hits and Tables in a notebook: columns, masks, parts, frames, and other libraries' objects."""

import io
import random

import numpy as np
import pytest
from oracle import reverse_complement
from strings import collection

import pmwed_slp as pw

RECORDS = collection(random.Random(1), 400, 5)
FIRST = next(iter(RECORDS.values()))
PATTERNS = {"a": FIRST[20:32], "none": "ACGT" * 9, "b": reverse_complement(FIRST[200:209])}


@pytest.fixture(scope="module")
def hits():
    return pw.Index.from_sequences(RECORDS).search(PATTERNS, k=2)


def whole(hits):
    return [(hit, hit.match) for hit in hits]


def sam_lines(hits):
    hits.write(output := io.BytesIO(), "sam")
    return [line.split(b"\t") for line in output.getvalue().splitlines() if line[:1] != b"@"]


def test_columns(hits):
    assert {*hits.strands} == {"+", "-"} and {*hits.patterns} == {"a", "b"}
    rows = zip(hits.patterns, hits.records, hits.strands, strict=True)
    assert list(rows) == [(hit.pattern, hit.record, hit.strand) for hit in hits]


def test_masks_and_row_numbers(hits):
    rows, mask = whole(hits), hits.costs > 0
    assert whole(hits[mask]) == [row for row in rows if row[0].cost > 0] != rows
    assert whole(hits[mask.tolist()]) == whole(hits[mask])
    order = np.argsort(-hits.costs, kind="stable")
    assert whole(hits[order]) == [rows[at] for at in order]
    assert whole(hits[[-1, 0, 0]]) == [rows[-1], rows[0], rows[0]]
    assert hits[np.int64(2)] == rows[2][0] and hits[1:2] == [rows[1][0]]
    for none in (hits[hits.costs < 0], hits[[]]):
        assert len(none) == len(none.patterns) == len(none.to_pandas()) == 0
    for key in (mask[1:], [len(hits)], [0.5], [[0]]):
        with pytest.raises(pw.Error):
            hits[key]


def test_sam_of_chosen_hits_has_each_pattern_together_with_one_primary_line(hits):
    lines = sam_lines(hits[np.argsort(hits.starts)])
    assert [line[0] for line in lines] == [line[0] for line in sam_lines(hits)]
    assert [line[0] for line in lines if int(line[1]) < 256] == [b"a", b"none", b"b"]


def test_batches_are_bounded_and_in_order():
    index = pw.Index.from_sequences({"a": "AC" * 200_000, "b": "ACAC"})
    patterns = {"first": "GG", "many": "ACA", "between": "CC", "more": "CAC", "last": "GG"}
    parts, hits = list(index.batches(patterns)), index.search(patterns)
    assert len(parts) > 2 and max(map(len, parts)) < 200_000
    for column in ("patterns", "records", "starts"):
        joined = np.concatenate([getattr(part, column) for part in parts])
        assert (joined == getattr(hits, column)).all()
    unmapped = [line[0] for part in parts for line in sam_lines(part[[0, -1]]) if line[1] == b"4"]
    assert unmapped == [b"first", b"between", b"last"]
    assert list(index.batches("GG")) == []
    with pytest.raises(pw.Error, match="every position would match"):
        index.batches("AC", k=2)


def test_batches_serve_more_hits_than_fit_in_memory():
    index = pw.Index.from_sequences({}, "dna")
    index.add("long", index.fragment("TTAGGG") * 10**11)
    assert next(index.batches("GGGTTA")).starts[:2].tolist() == [3, 9]


def test_arrow(hits):
    pytest.importorskip("pyarrow")
    assert hits.to_arrow().to_pydict() == hits.to_pandas().to_dict("list")
    assert hits[[]].to_arrow().schema == hits.to_arrow().schema
    odd = pw.Index.from_sequences({"a": b"caf\xe9"}).search(b"f\xe9").to_arrow()
    assert odd["match"].to_pylist() == [b"f\xe9"] and odd["record"].to_pylist() == ["a"]
    table = pw.Index.from_sequences(RECORDS).variants(PATTERNS, k=1)
    assert table.to_arrow().to_pylist() == [row._asdict() for row in table]
    assert None in table.to_arrow()["cost"].to_pylist()


def test_a_notebook_shows_the_first_and_last_rows_as_text(hits):
    page = hits._repr_html_()
    assert page.count("<tr>") == 12 and f"{len(hits)} rows" in page and hits[-1].match in page
    index = pw.Index.from_sequences({"<script>$x$": "ACGTAC"})
    for rows in (index.search("CGTA"), index.variants("GGGG", missing=True)):
        page = rows._repr_html_()
        assert "&lt;script&gt;" in page and "$x" not in page and "<script" not in page
    assert "0 rows" in hits[[]]._repr_html_()


def test_a_series_keeps_its_names(hits):
    pandas = pytest.importorskip("pandas")
    index = pw.Index.from_sequences(pandas.Series(RECORDS))
    assert list(index.search_many(pandas.Series(PATTERNS), k=2)) == list(hits)
    assert list(index.variants(pandas.Series(PATTERNS))) == list(index.variants(PATTERNS))
    assert list(hits[hits.to_pandas().cost > 0]) == list(hits[hits.costs > 0])
    twice = index.search_many(pandas.Series([PATTERNS["a"], PATTERNS["b"]], ["x", "x"]), k=2)
    assert len(twice) == len(hits)
    with pytest.raises(pw.Error, match="the pattern 'gap' must be a str"):
        index.search_many(pandas.Series({"gap": None}))
    assert pw.Costs(table=pandas.Series({("A", "C"): 2})) == pw.Costs(table={("A", "C"): 2})


def test_biopython_objects_serve_as_strings(hits):
    Seq = pytest.importorskip("Bio.Seq").Seq
    SeqRecord = pytest.importorskip("Bio.SeqRecord").SeqRecord
    index = pw.Index.from_sequences({name: Seq(text) for name, text in RECORDS.items()})
    records = [SeqRecord(Seq(text), id=name) for name, text in PATTERNS.items()]
    assert list(index.search_many(iter(records), k=2)) == list(hits)
    assert list(index.search(records[0], k=2)) == list(hits[hits.patterns == "a"])
    text = PATTERNS["a"]
    for given in (Seq(text), SeqRecord(Seq(text)), pw.Profile(Seq(text))):
        assert list(index.search(given, k=1)) == list(index.search(text, k=1))
    forward, reverse = Seq(FIRST[:20]), Seq(FIRST[100:120]).reverse_complement()
    assert list(index.pcr(forward, reverse)) == list(index.pcr(str(forward), str(reverse))) != []
    index.add("made", records[0])
    assert index["made"] == index.fragment(Seq(text)) == text
    with pytest.raises(pw.Error, match="has no letters"):
        index.search(Seq(None, 20))
