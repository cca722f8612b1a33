"""Slips in giving patterns, which must not pass for a search without hits."""

import pytest
from command import command, write_records
from oligo_sheets import OLIGOS, sheet

import pmwed_slp as pw

F, R = OLIGOS["F"], OLIGOS["R"]


@pytest.mark.parametrize("pattern", [f"FAM-{F}", f"{F}\n", b"GAT CCG TTA"])
def test_a_search_warns_of_signs(tmp_path, caplog, pattern):
    path = write_records(tmp_path / "g.fa", {"g": F})
    index = pw.build(path)
    for call in (index.search, index.count, index.occurrences, lambda it: pw.search(path, it)):
        caplog.clear()
        assert call(F) and not caplog.records
        assert not call(pattern) and caplog.text.count("searched as a letter") == 1
    caplog.clear()
    assert not pw.build(path, "bytes").count(pattern) and not caplog.records


def test_variants_reads_an_oligo_as_it_is_ordered():
    (row,) = pw.Index.from_sequences({"g": F}).variants({"p": f"5'-FAM-{F}-BHQ1"})
    assert (row.site, row.match) == ("intact", F)


def test_arguments_of_another_type_are_errors_of_ours():
    index = pw.Index.from_sequences({"g": F})
    with pytest.raises(pw.Error, match="not NoneType"):
        index.variants(None)
    with pytest.raises(pw.Error, match="file must be the path"):
        index.pcr(file=[F, R])
    with pytest.raises(pw.Error, match="metadata must be the path"):
        index.assay(F, R, metadata={"g": "north"})


def test_primers_in_proteins_get_a_remark(tmp_path):
    path = write_records(tmp_path / "p.fa", {"p": "MKWLLEFPQHIDS" * 9})
    assert "look like DNA" in command("search", path, "-p", F).messages
    assert "look like DNA" not in command("search", path, "-p", "GATC", "-p", F).messages


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (">m\nA [ 1 2 ]\nC [ 3 4 ]", "--motifs"),
        ("MEME version 4", "--motifs"),
        ('[{{"name": "a", "sequence": "{F}"}}]', "is JSON"),
    ],
)
def test_a_file_of_another_kind_is_refused_by_name(tmp_path, text, said):
    path = write_records(tmp_path / "g.fa", {"g": F})
    done = command("search", path, "-f", sheet(tmp_path, text))
    assert done.status == 1 and said in done.messages
