"""Slips in giving patterns, which must not pass for a search without hits."""

import pytest
from command import command, write_records
from oligo_sheets import OLIGOS, sheet

import pmwed_slp as pw

F, R = OLIGOS["F"], OLIGOS["R"]


@pytest.mark.parametrize("pattern", [f"5'-FAM-{F}-3'", f"{F}\n", f"{F[:9]} {F[9:]}".encode()])
def test_a_search_takes_notation_off_as_the_command_does(tmp_path, pattern):
    path = write_records(tmp_path / "g.fa", {"g": F})
    index = pw.build(path)
    for hits in (index.search(pattern), pw.search(path, pattern)):
        assert [hit.match for hit in hits] == [F]
    assert index.count(pattern) == 1 and index.occurrences(pattern) == {"g": [range(1)]}
    assert not pw.build(path, "bytes").count(pattern)


@pytest.mark.parametrize("text, hits", [(f"{F}-{F}", 1), (f"{F} {F}", 1), (F + F, 0)])
def test_a_sign_is_a_letter_if_the_text_has_it_or_it_is_no_notation(caplog, text, hits):
    index = pw.Index.from_sequences({"g": text}, "dna")
    assert index.count(text if hits else f"{F}-{F}") == hits
    assert caplog.text.count("searched as a letter") == 1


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
