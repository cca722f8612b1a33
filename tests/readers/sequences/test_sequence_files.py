"""Sequence files as people save them: what is detected, what is stored, and what is said."""

import io
import os
import random
import sys
import threading

import plain_reader
import pytest
from saved_forms import COMPRESSORS, SAVED, written
from shared_data import shared

from pmwed_slp import Index, build
from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._collection.building import build_collection
from pmwed_slp._collection.extracting import extract
from pmwed_slp._errors import DataError, Error, FileError, UsageError
from pmwed_slp._files.streams import read_chunks
from pmwed_slp._readers.formats import sample_of
from tools import file_forms

FASTA = ">a first\nACGTAC\nGTnnac\ngu\n>empty\n>\nTTGA\n"
FASTQ = "@a first\nACGTAC\nGTnnac\ngu\n+\n@+IIII\n>IIIII\n#I\n@empty\n\n+\n\n@\nTTGA\n+\n@III\n"


def build_index(paths, alphabet=None, **options):
    return Index._of(build_collection(paths, ALPHABETS.get(alphabet, alphabet), **options))


def built(paths, **options):
    """Return the index, all that it extracts, and all that was said."""
    said = []
    index = build_index(paths, notify=said.append, **options)
    return index, b"".join(extract(index._collection)), "\n".join(said)


@pytest.mark.parametrize("text", [FASTA, FASTQ], ids=["fasta", "fastq"])
def test_every_way_of_saving_gives_the_same_records(tmp_path, text):
    compressed = {codec: compress(text.encode()) for codec, compress in COMPRESSORS.items()}
    for how, data in ({how: save(text) for how, save in SAVED.items()} | compressed).items():
        index, extracted, said = built(written(tmp_path, data))
        assert (index.alphabet, extracted) == ("dna", FASTA.encode()), how
        assert ("qualities are dropped" in said) == (text == FASTQ)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("Exported on 3 May\n\n; by hand\n" + FASTA, "title or comment lines in"),
        (FASTA.replace("\nGT", "\n# checked\nGT"), "title or comment lines in"),
        (">a first\n   1 ACG TAC\n   7 GTn nac 12\n  13 gu\n>empty\n>\nTTGA", "position numbers"),
        (FASTA.replace(">e", "\ufeff>e").replace("TTGA", "\tTT\xa0GA "), "as FASTA"),
    ],
)
def test_what_is_no_sequence_is_left_out(tmp_path, text, remark):
    _, extracted, said = built(written(tmp_path, text))
    assert extracted == FASTA.encode()
    assert remark in said


def test_headers_keep_their_bytes_and_ids_are_unique(tmp_path):
    data = b">caf\xe9 5\xb5g\nAC\n>x 1\nAC\n>x 2\nAC\n"
    index, extracted, _ = built(
        [written(tmp_path, data, "s.fa"), written(tmp_path, ">x\nAC\n", "t.fa")]
    )
    assert extracted == data + b">x\nAC\n"
    assert index._collection.records.ids == ["café", "s#x", "s#x#2", "t#x"]


def test_gaps_are_kept_and_mentioned_or_dropped(tmp_path):
    path = written(tmp_path, ">a\n-AC-\nG..T\n>b\n----\n")
    _, extracted, said = built(path)
    assert extracted == b">a\n-AC-\nG..T\n>b\n----\n" and "(8)" in said and "--drop-gaps" in said
    _, extracted, said = built(path, drop_gaps=True)
    assert extracted == b">a\nACGT\n>b\n" and "dropped the alignment gaps" in said


def test_signs_among_the_letters_are_kept_and_mentioned(tmp_path):
    index, extracted, said = built(written(tmp_path, ">p\nMKV*\n>q\nMK1V?\n"))
    assert (index.alphabet, extracted) == ("protein", b">p\nMKV*\n>q\nMK1V?\n")
    assert "('1', '?')" in said


@pytest.mark.parametrize(
    ("text", "alphabet"),
    [
        (">a\nACGTUNacgR----\n", "dna"),
        (">N1;size=3\nACGT\n", "dna"),
        (">a\nACGTUNacR\n", "protein"),
        ("ACGTUNacgR\n", "dna"),
        ("MKVLAAGIVGLLLAQ", "bytes"),
    ],
)
def test_nine_letters_in_ten_make_dna(tmp_path, text, alphabet):
    index, extracted, _ = built(written(tmp_path, text))
    assert (index.alphabet, extracted) == (alphabet, text.encode())


@pytest.mark.parametrize(
    "data",
    [
        b"> To be, or not to be,\nthat is the question.\n",
        b"# Title\n\n> quote\n\nword\n",
        b"Dear all,\n> earlier\nYes\n",
        b"@article{key,\n  title = {A + B},\n}\n",
        b"@echo off\n",
        b"3 4\n1 2 3 4\n5 6 7 8\n",
        b"10 20\nare the numbers of it\n",
        b"S\tsmall\tshirt\nM\tmedium\tshirt\n",
        b"LOCUS of control\nis a notion.\n",
        b'name = "x"\nversion = "1"\n',
        b"ACGT\r\nacgu\n",
        "plain text\n".encode("utf-16"),
        bytes(range(256)),
    ],
)
def test_anything_else_is_raw_and_comes_back_byte_for_byte(tmp_path, data):
    index, extracted, said = built(written(tmp_path, data, "my notes.md"))
    assert (extracted, index._collection.records.ids) == (data, ["my_notes"])
    assert "as raw bytes" in said
    assert ("opens like a FASTA header" in said) == data.startswith(b">")


def test_bare_lines_of_dna(tmp_path):
    assert "--format fasta" in built(written(tmp_path, "ACGT\nACGT\n", "x.txt"))[2]
    assert built(tmp_path / "x.txt", format="fasta")[1] == b">x\nACGT\nACGT\n"
    assert built(written(tmp_path, "1 ACGT\n5 AC\n", "y.fa"))[1] == b">y\nACGT\nAC\n"


def test_a_given_format_or_alphabet_is_obeyed(tmp_path):
    path = written(tmp_path, ">a\nto be, or 2\n", "t.fa")
    assert len(built(path, format="raw")[0]["t"]) == 15
    assert bytes(built(path, alphabet="bytes")[0]["a"]) == b"to be, or 2"
    assert bytes(built(written(tmp_path, ">a\nacgu\n"), alphabet="protein")[0]["a"]) == b"ACGU"


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b" 2 12\nalpha     ACGTACGTAC GT\nbeta      ACGTACGTAC G-\n", "PHYLIP"),
        (b"2 4\r\na_long_relaxed_name acgt\r\nb ac-t\r\n", "PHYLIP"),
        (b"2 4 I\nE. coli K1MKVL\nB. sub    MKIL\n", "PHYLIP"),
        ("1 4\nx\nACGT\n".encode("utf-16"), "PHYLIP"),
        (b"H\tVN:Z:2.0\nS\ta\t4\tACGT\n", "graph in GFA 2,"),
        (b"S\ta\t*\tLN:i:4\nS\tb\t*\tLN:i:4\n", "GFA graph without"),
        (b"##maf version=1\na\ns x 0 4 + 4 ACGT\n", "MAF"),
        (b"PileUp\n\n MSF: 4  Type: N  Check: 1 ..\n", "GCG or MSF"),
        (b"\t\0\0\0\x0eSnapGene\0\1", "SnapGene"),
        (b"@HD\tVN:1.6\n", "SAM"),
        (b"r\t0\tc\t1\t60\t4M\t*\t0\t0\tACGT\t*\n", "SAM"),
        (COMPRESSORS["bgz"](b"BAM\x01" + bytes(20)), "BAM"),
        (b"##gff-version 3\na\t.\tgene\t1\t4\n", "GFF"),
        (b">P1;x\na description\nMKV*\n", "PIR"),
        (file_forms.zipped({"[Content_Types].xml": b"<a/>", "b": b""}), "office"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(tmp_path, data, kind):
    path = written(tmp_path, data)
    with pytest.raises(DataError, match=f"input is an? {kind} .*--format raw"):
        build(path)
    assert built(path, format="raw")[1] == b"".join(read_chunks(path))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.fa", "", "there is no record in"),
        ("a.fa.gz", "", "is cut off"),
        ("a.gbk", "<html>Not found</html>", "there is no record in"),
        ("a.gfa", "<html>Not found</html>", "there is no record in"),
        ("a.2bit", "<html>Not found</html>", "lacks the signature of 2bit"),
        ("a.phy", "My tree\n2 4\na ACGT\nb ACGT\n", "is a PHYLIP alignment"),
        ("a.fa", "<html>Not found</html>", "has no header line and begins '<html>"),
        ("a", "ACGTTGCA\n>a\nACGT\n", "line 1: a sequence stands above the first header"),
        (
            "a",
            "title\n\n>a\nACGTACGTACGTACGTACGT>b\nACGT\n",
            "line 4: '>' stands in a",
        ),
        ("a", ">a\r\nACGTACGTACGTAC\r\nAC\u2013GT\r\n", "line 3: '\u2013' cannot be a letter"),
        ("a", ">a\nACGTACGTACGTACGT\0\n", "line 2: the byte 0x00"),
        ("a", "@a\nACGT\n+\nIIII\n@b\nACGT\n+\nII", "line 5: the file ends before"),
        ("a", "@a\nACGT\n+\nIII\n@b\nACGT\n+\nIIII\n", "line 5: the record from line 1 does not"),
        ("a", "@a\nACGT\n+\nIIII\n>b\nACGT\n", "line 5: a record should begin here"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, name, text, message):
    with pytest.raises(DataError) as error:
        build(written(tmp_path, text, name))
    assert message in str(error.value) and str(tmp_path / name) in str(error.value)


@pytest.mark.parametrize(
    ("path", "sample"),
    [
        ("x/MN908947.3.fa.xz", "MN908947.3"),
        ("a.FASTQ.GZ", "a"),
        ("E.coli", "E.coli"),
        ("-", "stdin"),
    ],
)
def test_samples_are_named_after_files(path, sample):
    assert sample_of(path) == sample


def test_standard_input_and_pipes_are_read_once_and_in_turn(tmp_path, monkeypatch):
    pipes = [tmp_path / "p.fa", tmp_path / "q.fa"]
    for pipe in pipes:
        os.mkfifo(pipe)
    text = b">x\n" + b"ACGT" * 10**6 + b"\n"
    writer = threading.Thread(
        target=lambda: [pipe.write_bytes(text) for pipe in pipes], daemon=True
    )
    writer.start()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(COMPRESSORS["zst"](b">x\nAC\n"))))
    index, extracted, _ = built([*pipes, "-"])
    assert (index._collection.records.ids, extracted) == (
        ["p#x", "q#x", "stdin#x"],
        2 * text + b">x\nAC\n",
    )


def test_a_folder_gives_its_sequence_files_in_order(tmp_path):
    files = {
        "b.fa": ">b\nAC\n",
        "a": ">a\nAC\n",
        "sub/c.fq": "@c\nA\n+\nI\n",
        ".hidden.fa": ">h\nA\n",
    }
    others = {"README": "About\n", "b.fa.fai": "b\t2\t3\t2\t3\n", "x.sam": "@HD\tVN:1.6\n"}
    for name, text in (files | others | {"none.fa": ""}).items():
        written(tmp_path, text, name)
    (tmp_path / "sub" / "loop").symlink_to(tmp_path)
    index, _, said = built(tmp_path)
    assert index._collection.records.ids == ["a", "b", "c"]
    assert all(name in said for name in [*others, "none.fa"])
    written(tmp_path, COMPRESSORS["gz"](b">z\nACGT\n")[:-3], "z.gz")
    with pytest.raises(DataError, match=r"z\.gz is cut off"):
        build(tmp_path)


def test_a_folder_of_another_format_is_named(tmp_path):
    for name, text in {"x.sam": "@HD\tVN:1.6\n", "notes.txt": "About it\n"}.items():
        written(tmp_path, text, name)
        with pytest.raises(DataError, match="is a SAM file"):
            build(tmp_path)


def test_a_folder_of_texts_gives_them_all(tmp_path):
    for version in (1, 2):
        written(tmp_path, f"Draft {version}.\n", f"v{version}.md")
    index, extracted, _ = built(tmp_path)
    assert (index._collection.records.ids, extracted) == (["v1", "v2"], b"Draft 1.\nDraft 2.\n")


def test_a_list_names_files_from_its_own_folder_or_the_current_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("sub/a b.fa", "c.fa"):
        written(tmp_path, f">{name[-4]}\nAC\n", name)
    for save in SAVED.values():
        written(tmp_path, save("# mine\nc.fa\na b.fa\n"), "sub/files.txt")
        assert build("sub/files.txt")._collection.records.ids == ["c", "b"]
    assert build("@sub/files.txt")._collection.records.ids == ["c", "b"]
    with pytest.raises(FileError, match=r"line 2: there is no file 'absent\.fa'"):
        build(written(tmp_path, "c.fa\nabsent.fa\n"))
    with pytest.raises(DataError, match="names itself"):
        build(written(tmp_path, "c.fa\ninput\n"))
    written(tmp_path, ">other\nAC\n", "sub/c.fa")
    with pytest.raises(DataError, match="exists both beside the list and"):
        build("sub/files.txt")


def test_a_missing_file_stops_the_build_before_it_starts(tmp_path):
    read = []
    with pytest.raises(FileError, match="absent"):
        build_index([written(tmp_path, FASTA), "absent"], progress=lambda *done: read.append(done))
    assert not read


@pytest.mark.parametrize("paths", [[], 7, [None], {"a": "ACGT"}, ["-", "-"]])
def test_wrong_arguments_are_refused(paths):
    with pytest.raises(UsageError):
        build(paths)


def test_all_the_public_sample_files():
    paths = sorted(shared("data/formats").glob("*/*"))
    assert len(paths) > 40
    for path in paths:
        data = b"".join(read_chunks(path)).removeprefix(b"Some header")
        if not data.strip():
            with pytest.raises(DataError, match="there is no record"):
                build(path)
            continue
        if path.suffix == ".2bit":
            twins = plain_reader.read_fasta(path.with_name("sequence.fa").read_bytes())
            data = plain_reader.as_fasta(twin._replace(width=60) for twin in twins)
        twin = plain_reader.read_fastq if data.startswith(b"@") else plain_reader.read_fasta
        twin = plain_reader.read_flat if data.startswith((b"LOCUS", b"ID ")) else twin
        assert built(path)[1] == plain_reader.as_fasta(twin(data)), path


def test_damaged_files_of_any_kind_give_an_index_or_an_error_of_ours(tmp_path):
    rng, outcomes = random.Random(7), set()
    grammar = '%alphabet dna\nQ = "AC"^3\nT = Q^2 "G" Q\n>t T\n'
    for _ in range(400):
        text = rng.choice([FASTA, FASTQ, grammar])
        data = bytearray(rng.choice(list(SAVED.values()))(text))
        for _ in range(rng.randrange(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 9])] = rng.choices(
                b'\0\n\r >@+"^=A\xff', k=rng.randrange(3)
            )
        try:
            index = build(written(tmp_path, data, rng.choice(["f", "f.fa", "f.slp"])))
        except Error:
            outcomes.add("refused")
        else:
            assert (
                len(b"".join(extract(index._collection))) >= index._collection.records.lengths.sum()
            )
            outcomes.add(index.alphabet)
    assert outcomes >= {"refused", "dna", "bytes"}
