"""zip and tar, read like folders."""

import gzip
import io
import lzma
import random
import struct
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path

import pytest
from command import command, output_of, rows_of
from reading import read
from saved_forms import COMPRESSORS, written
from shared_data import shared

import pmwed_slp as pw
from pmwed_slp._collection.building import build_collection
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._readers.intake import Intake
from tools.file_forms import (
    embl,
    fasta,
    genbank,
    random_letters,
    tarred,
    twobit,
    with_tar_header,
    zipped,
)

A, B, C, D = (random_letters(random.Random(seed), 200) for seed in range(4))
PROTEIN = b">p\nMKVLAAGIVGLLLAQPEFW\n"
FILES = {
    "README.md": b"About it\n",
    "a.faa": PROTEIN,
    "b.fa.gz": gzip.compress(fasta({"a": A})),
    "z.gbk": genbank({"B1.1": B}),
    "sub/c.2bit": twobit({"c": C}),
    "sub/.hidden.fa": b">h\nACGT\n",
    "sub/" + "long" * 30 + "/é.embl": embl({"D1.1": D}),
    "__MACOSX/b.fa": b">m\nACGT\n",
}
RECORDS = {"a": A, "B1.1": B, "c": C, "D1.1": D}


def v7_tar(files):
    first = with_tar_header(tarred({".first": b"Hello\n"}), {156: b"\0", 257: bytes(255)})
    return first[:1024] + tarred(files)


def labelled_tar(files):
    label = with_tar_header(bytes(512), {0: b">Backup 3", 136: b"1234", 156: b"V"})
    return label + tarred(files, tarfile.GNU_FORMAT)


def zip_after(prefix, files):
    """The offsets count from the start of the file, as `zip -s` and `zip -A` write them."""
    (stream := io.BytesIO()).write(prefix)
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def zip64(files):
    data = zipped(files)
    count, size, offset = struct.unpack("<HII", data[-12:-2])
    end = struct.pack("<4sQHHIIQQQQ", b"PK\6\6", 44, 45, 45, 0, 0, count, count, size, offset)
    locator = struct.pack("<4sIQI", b"PK\6\7", 0, len(data) - 22, 1)
    return data[:-22] + end + locator + b"PK\5\6" + b"\xff" * 16 + bytes(2)


PACKERS = {
    "v7 tar": v7_tar,
    "labelled tar": labelled_tar,
    "global header": lambda files: (
        tarfile.TarInfo.create_pax_global_header({"a": "b"}) + tarred(files)
    ),
    "one-part zip": lambda files: zip_after(b"PK\7\x08", files),
    "one-part zip of PKZIP": lambda files: zip_after(b"PK00", files),
    "zip after a script": lambda files: b"#!/bin/sh\nexec unzip $0\n" + zipped(files),
    "zip64": zip64,
    "unflagged UTF-8": lambda files: zipped(
        {name.replace("é", "QQ"): data for name, data in files.items()}
    ).replace(b"QQ.", "é.".encode()),
    "zip": lambda files: zipped(dict(reversed(files.items()))),
    "stored zip": lambda files: zipped(files, zipfile.ZIP_STORED),
    "bzip2 zip": lambda files: zipped(files, zipfile.ZIP_BZIP2),
    "lzma zip": lambda files: zipped(files, zipfile.ZIP_LZMA),
    "zip.gz": lambda files: gzip.compress(zipped(files)),
    "tar": tarred,
    "gnu tar": lambda files: tarred({f"./{n}": d for n, d in files.items()}, tarfile.GNU_FORMAT),
    "tar.gz": lambda files: gzip.compress(tarred(files)),
    "tar.zst": lambda files: COMPRESSORS["zst"](tarred(files)),
    "joined tars": lambda files: b"".join(tarred({name: data}) for name, data in files.items()),
    "nested": lambda files: zipped({"x.tar.xz": lzma.compress(tarred({"y.zip": zipped(files)}))}),
}


@pytest.mark.parametrize("how", PACKERS)
def test_each_member_is_a_sample(tmp_path, how):
    path = written(tmp_path, data := PACKERS[how](FILES))
    found = read(path)
    assert list(found.records.items()) == list(RECORDS.items())
    assert (found.samples, found.alphabet) == (["b", "z", "c", "é"], "dna")
    assert "/README.md, as neither" in found.said and "/a.faa, as proteins" in found.said
    piped, named = (command("build", it, "-o", "-", stdin=data).output for it in ("-", path))
    asked = "search", "-", "-p", "A", "-p", "C", "-p", "G", "-p", "T"  # only their paths differ
    assert command(*asked, stdin=piped) == command(*asked, stdin=named)
    assert list(tmp_path.iterdir()) == [tmp_path / "input"]


def test_a_piped_archive_may_hold_only_proteins_or_texts(tmp_path):
    for files, text in [
        ({"notes": b"About\n", "a.faa": PROTEIN, "b.faa": b">q\nMKV\n"}, PROTEIN + b">q\nMKV\n"),
        ({"v1.md": b"Draft 1.\n", "v2.md": b"Draft 2.\n"}, b"Draft 1.\nDraft 2.\n"),
    ]:
        output_of("build", "-", "-o", tmp_path / "i.pmw", "--force", stdin=tarred(files))
        assert output_of("extract", tmp_path / "i.pmw").encode() == text


def test_search_append_and_the_library_take_archives(tmp_path):
    path = written(tmp_path, zipped(FILES), "x.zip")
    assert list(pw.build([path, path]))[3:5] == ["é#D1.1", "b#a#2"]
    assert ("z", "B1.1") in {
        (row["sample"], row["record"]) for row in rows_of("search", path, "-p", B[20:120].upper())
    }
    pw.Index.from_sequences({"old": "ACGT"}).save(tmp_path / "i.pmw")
    output_of("append", tmp_path / "i.pmw", path)
    assert list(pw.load(tmp_path / "i.pmw")) == ["old", *RECORDS]


def test_progress_reaches_its_total(tmp_path):
    seen = []
    path = written(tmp_path, zipped({"a.fa": fasta({"a": A}), "b.fa": fasta({"b": B}), "c": b"?"}))
    build_collection(path, progress=lambda *state: seen.append(state))
    assert seen == [(207, 414), (414, 414)]


def test_what_an_archive_cannot_give_is_named(tmp_path):
    assert "input/l.fa, as links" in read(written(tmp_path, tarred(FILES | {"l.fa": "b.fa"}))).said
    plain = zipped({"a.fa": b">a\nACGT\n"})
    directory = plain.index(b"PK\1\2")

    def with_byte(offset, value):
        return plain[: directory + offset] + bytes([value]) + plain[directory + offset + 1 :]

    for message, data in {
        "is encrypted": with_byte(8, 1),
        "Deflate64": with_byte(10, 9),
        "wrong start": with_byte(10, 12),
        "members overlap": with_byte(20, 200),
        "input/a.fa is cut off or damaged": with_byte(16, 0),
        "input/a.fa, line 2": zipped({"a.fa": b">a\nAC>GT\n"}),
        "has no file that can be read": zipped({}),
        "half of a RePair grammar": tarred({"g.R": b"\0\1\0\0", "g.C": b"A\0\0\0"}),
    }.items():
        with pytest.raises(DataError, match=message):
            read(written(tmp_path, data))


@pytest.mark.parametrize("how", ["zip", "tar", "tar.gz"])
def test_a_cut_off_archive_is_refused(tmp_path, how):
    data = PACKERS[how]({"a.fa": fasta({"a": A}), "b.fa": fasta({"b": B})})
    lengths = [300, 512, 600, 1024, 1100, 1600, 2048] if how == "tar" else [99, len(data) - 3]
    for length in lengths:
        with pytest.raises(DataError, match="is cut off"):
            read(written(tmp_path, data[:length]))


def test_a_damaged_tar_header_does_not_pass_for_the_end(tmp_path):
    data = tarred({"a.fa": fasta({"a": A}), "b.fa": fasta({"b": B})})
    with pytest.raises(DataError, match="damaged"):
        read(written(tmp_path, data.replace(b"b.fa", b"c.fa")))


def test_nesting_is_limited(tmp_path):
    with pytest.raises(LimitError, match="nested past the limit of 3"):
        read(written(tmp_path, tarred({"deeper": PACKERS["nested"](FILES)})))


def unpacked_size(path):
    return sum(len(chunk) for item in Intake.of(path).inputs for chunk in item.chunks())


def test_a_large_compressed_zip_is_copied_to_disk(tmp_path):
    data = zipped({"a.fa": b">a\n" + b"A" * 17_000_000}, zipfile.ZIP_STORED)
    assert unpacked_size(written(tmp_path, COMPRESSORS["zst"](data))) == 17_000_003


@pytest.mark.parametrize("how", ["zip", "bzip2 zip", "tar.gz", "nested"])
def test_inflation_is_limited_for_all_members_together(tmp_path, monkeypatch, how):
    member = COMPRESSORS["zst"](b">a\n") + COMPRESSORS["zst"](b"A" * 1_000_000) * 140
    assert unpacked_size(written(tmp_path, PACKERS[how]({"a.fa.zst": member}))) == 140_000_003
    data = PACKERS[how]({"a.fa.zst": member, "b.fa.zst": member})
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    for path in (written(tmp_path, data), "-"):
        with pytest.raises(LimitError, match="inflates past the limit of 10,000 times"):
            unpacked_size(path)


def test_no_wrong_byte_in_a_zip_directory_loses_a_member(tmp_path):
    records = {"a": A, "b": B, "c": C}
    data = zipped({f"d/{name}.fa": fasta({name: text}) for name, text in records.items()})
    refused = 0
    for at in range(data.index(b"PK\1\2"), len(data)):
        for value in (0, data[at] + 1, data[at] - 52, 52, 104):  # an entry has 52 bytes
            path = written(tmp_path, data[:at] + bytes([value % 256]) + data[at + 1 :])
            try:
                texts = [b"".join(item.chunks()) for item in Intake.of(path).inputs]
            except DataError:
                refused += 1
            else:
                assert texts == [fasta({name: text}) for name, text in records.items()], (at, value)
    assert refused > 100


def test_parts_and_joined_zips_are_refused(tmp_path):
    data = zip_after(b"PK\7\x08", {"a.fa": fasta({"a": A}), "b.fa": fasta({"b": B})})
    last = bytes(range(200)) + data[data.index(b"PK\1\2") : -18] + b"\1" + data[-17:]
    for name, part in {
        "x.z01": data[:300],
        "x.z02": data[99:300],
        "x.zip": last,
        "x": last,
    }.items():
        with pytest.raises(DataError, match="one part of a split zip"):
            read(written(tmp_path, part, name))
    with pytest.raises(DataError, match="joined archives"):
        read(written(tmp_path, zipped({"a.fa": fasta({"a": A})}) + zipped({"b.fa": b">b\nAC\n"})))
    with pytest.raises(DataError, match="one volume of several"):
        read(written(tmp_path, with_tar_header(tarred({"a.fa": b"ACGT\n"}), {156: b"M"})))
    with pytest.raises(DataError, match="cut off or damaged"):
        read(written(tmp_path, v7_tar(FILES)[:300], "x.tar"))


def test_a_zip_may_follow_a_program(tmp_path):
    path = written(tmp_path, b"MZ" + bytes(100_000) + zipped(FILES), "in/x.zip")
    assert read(tmp_path / "in").records == RECORDS
    assert read(Path(path).rename(tmp_path / "x.exe")).records == RECORDS


def test_a_name_may_be_in_an_extra_field_or_a_code_page(tmp_path):
    field = b"\1" + zlib.crc32(b"_.fa").to_bytes(4, "little") + "ж.fa".encode()
    info = zipfile.ZipInfo("_.fa")
    info.extra = b"up" + len(field).to_bytes(2, "little") + field
    data = zip_after(b"", {info: b">a\nAC\n", "Q.fa": b">b\nAC\n"}).replace(b"Q.fa", b"\x82.fa")
    assert read(written(tmp_path, data)).samples == ["é", "ж"]


@pytest.mark.parametrize("name", ["xl/a.fa", "word/a.fa", "ppt/a.fa", "mimetype.fa", "_rels/a.fa"])
def test_an_office_document_is_known_by_its_parts(tmp_path, name):
    assert read(written(tmp_path, zipped({name: fasta({"a": A})}))).records == {"a": A}
    for parts in (["xl/", "xl/worksheets/sheet1.xml"], ["word/document.xml"], ["mimetype"]):
        data = zipped(dict.fromkeys(parts, b"application/x"), zipfile.ZIP_STORED)
        with pytest.raises(DataError, match="an office document"):
            read(written(tmp_path, data))


def test_a_download_from_ncbi():
    path = shared("data/genomes/m_genitalium_24.zip")
    rows = rows_of("search", path, "-p", "GAGAAATACCTTGATGGTCAGCAA", "-k", 1)
    assert sorted(row["cost"] for row in rows) == ["0"] * 22 + ["1"] * 2
    assert len({row["sample"] for row in rows}) == 24
