"""Folders and archives of source code, whose files look like many things."""

import gzip
import os
from pathlib import Path

import pytest
from command import command
from reading import read
from saved_forms import written

import pmwed_slp as pw
from pmwed_slp._alphabets import BYTES
from pmwed_slp._collection.building import build_collection
from pmwed_slp._errors import DataError, FileError
from pmwed_slp._readers.intake import Intake
from tools.file_forms import genbank, repair, tarred, zipped

TEXTS = {
    "version.py": b'NAME = "x"\nRELEASE = NAME\n',
    "settings": b'NAME = "x"\nRELEASE = NAME\n',
    "doctest.txt": b">>> 1 + 1\n2\n",
    "quote": b"> Said\nhello\n",
    "only_a_quote": b"> Said\n",
    "note.md": b"> Note\nTODO\n",
    "run": b"@echo off\nEXIT\n",
    "sample.py": b'TEXT = """\n' + genbank({"A1.1": "acgt"}) + b'"""\n',
    "plot.R": "x <- 1\n".encode("utf-16"),
    "plot.C": b"int main() {}\n",
    "sources.list": b"deb stable main\n",
    "SOURCES.txt": b"version.py\nplot.R\n",
}
ODD_FILES = {
    "cut.gz": gzip.compress(bytes(range(256)) * 999)[:-9],
    "nothing.gz": b"",
    "empty.py": b"",
    "broken.zip": zipped({"a": b"text"})[:-9],
    "deep.zip": zipped({"b": zipped({"c": zipped({"d": zipped({"e": b"text"})})})}),
    "reads.sam": b"@HD\tVN:1.6\n",
    "genes.gff": b"##gff-version 3\n",
    "page.fa": b"<html>Not found</html>",
    "short.fq": b"@a\nACGT\n+\nII",
    "game.gb": b"\0\1\2",
    "dna.slp": b'%alphabet dna\nS = "AC"\n',
    "lone.C": b"\1\0\0\0",
    "book.xlsx": zipped({"[Content_Types].xml": b"<a/>"}),
}


def packed(tmp_path, files, how):
    if how != "folder":
        return written(tmp_path, {"zip": zipped, "tar": tarred}[how](files))
    for name, data in files.items():
        written(tmp_path, data, f"tree/{name}")
    return tmp_path / "tree"


def contents(index):
    return sorted(bytes(index[record]) for record in index)


@pytest.mark.parametrize("how", ["folder", "zip", "tar"])
@pytest.mark.parametrize("alphabet", [None, "bytes"])
def test_no_text_is_taken_for_a_grammar_or_a_sequence_file(tmp_path, how, alphabet):
    assert contents(pw.build(packed(tmp_path, TEXTS, how), alphabet)) == sorted(TEXTS.values())


@pytest.mark.parametrize("how", ["folder", "zip", "tar"])
def test_the_alphabet_bytes_takes_every_file(tmp_path, how):
    opened = {"a.fa": b">a\nAC\n", "g.slp": b'S = "GT"\n', "t.gz": gzip.compress(b"text")}
    opened["inner.tar"] = tarred({"cut.gz": b"\x1f\x8b\x08", "b": b"member"})
    files = TEXTS | ODD_FILES | opened
    del files["deep.zip"]
    expected = [files[name] for name in files if name not in opened]
    expected = sorted([*expected, b"AC", b"GT", b"text", b"\x1f\x8b\x08", b"member"])
    path, said = packed(tmp_path, files, how), []
    assert contents(pw.build(path, "bytes")) == expected

    paths, judgements = zip(*(item.place for item in Intake.of(path, BYTES).inputs), strict=True)
    build_collection(paths, BYTES, notify=said.append, members=judgements).save(tmp_path / "w.pmw")
    assert contents(pw.load(tmp_path / "w.pmw")) == expected  # as a cluster's worker reads them
    assert any("could not unpack" in line and "broken.zip" in line for line in said)
    if how != "folder":
        options = ("-o", tmp_path / "p.pmw", "--alphabet", "bytes")
        command("build", "-", *options, stdin=Path(path).read_bytes())
        assert contents(pw.load(tmp_path / "p.pmw")) == expected


def test_an_archive_too_deep_to_open_is_taken_as_stored(tmp_path):
    index = pw.build(packed(tmp_path, {"deep.zip": ODD_FILES["deep.zip"]}, "folder"), "bytes")
    assert contents(index) == [zipped({"e": b"text"})]


def test_a_damaged_file_is_otherwise_an_error(tmp_path):
    folder = packed(tmp_path, {"a.py": b"x = 1\n", "b.gz": b"\x1f\x8b\x08"}, "folder")
    with pytest.raises(DataError, match=r"b\.gz is cut off.*--alphabet bytes"):
        read(folder)
    (folder / "b.gz").rename(folder / "b.fa.gz")
    with pytest.raises(DataError, match=r"b\.fa\.gz is cut off"):
        read(folder, "bytes")


def test_a_tree_of_mostly_source_code_needs_no_option(tmp_path):
    files = {f"{name}.py": name.encode() for name in "abcd"}
    files |= {name: ODD_FILES[name] for name in ("cut.gz", "broken.zip", "reads.sam")}
    assert contents(pw.build(packed(tmp_path, files, "folder"))) == sorted(files.values())


def test_a_broken_link_is_passed_over_only_among_bytes(tmp_path):
    folder = packed(tmp_path, {"a.txt": b"x = 1\n"}, "folder")
    (folder / "b").symlink_to("absent")
    assert "/b, as links that lead to no file" in read(folder, "bytes").said
    with pytest.raises(FileError, match="cannot read"):
        read(folder)


def test_grammars_are_taken_by_their_suffix(tmp_path):
    rules, text = repair(b"GATTACA")
    files = {"g.slp": b'S = "ACGT"\n', "p.R": rules, "p.C": text, "h": b'S = "AC"\nT = S S\n'}
    folder = packed(tmp_path, files, "folder")
    assert contents(pw.build(folder)) == [b"ACGT", b"GATTACA"]
    assert contents(pw.build(folder, "bytes")) == [b"ACGT", b"GATTACA", files["h"]]
    assert contents(pw.build(folder / "h")) == [b"ACAC"]


@pytest.mark.parametrize("how", ["folder", "zip", "tar"])
@pytest.mark.parametrize("alphabet", [None, BYTES])
def test_hidden_files_of_a_source_tree_are_named(tmp_path, how, alphabet):
    files = {".git/HEAD": b"x", ".git/refs/a": b"x", "a.py": b"pass", "b/.env": b"x"}
    path, said = packed(tmp_path, files, how), []
    inputs = Intake.of(path, alphabet, notify=said.append).inputs
    assert [b"".join(item.chunks()) for item in inputs] == [b"pass"]
    assert [line.split(";")[0] for line in said] == [
        f"passed over {path}/.git, {path}/b/.env, as hidden"
    ]


@pytest.mark.parametrize("how", ["folder", "zip"])
def test_beside_genomes_only_hidden_sequence_files_are_named(tmp_path, how):
    files = {".DS_Store": b"x", "._a.fa": b"x", ".b.fa": b">b\nGT\n", "a.fa": b">a\nAC\n"}
    path, said = packed(tmp_path, files, how), []
    Intake.of(path, notify=said.append)
    assert [line.split(";")[0] for line in said] == [f"passed over {path}/.b.fa, as hidden"]


def test_a_folder_of_only_hidden_files_is_refused_by_that_name(tmp_path):
    with pytest.raises(DataError, match=r"only hidden files: .*\.env"):
        Intake.of(packed(tmp_path, {".env": b"x"}, "folder"), BYTES)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_in_a_folder_is_named(tmp_path):
    path, said = packed(tmp_path, {"a.py": b"pass"}, "folder"), []
    os.mkfifo(path / "pipe")
    assert len(Intake.of(path, BYTES, notify=said.append).inputs) == 1
    assert said[0].startswith(f"passed over {path}/pipe, as pipes")
