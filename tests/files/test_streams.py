import gzip
import random

import pytest
from saved_forms import COMPRESSORS, bgzf_block, written

from pmwed_slp._errors import DataError, FileError
from pmwed_slp._files.streams import read_chunks
from pmwed_slp._files.text import decoded, narrowed

TEXT = bytes(random.Random(0).choices(b"ACGT\n", k=300))


def read(folder, data, size=50):
    return b"".join(read_chunks(written(folder, data), size))


@pytest.mark.parametrize("size", [1, 50, 1 << 20])
@pytest.mark.parametrize("codec", COMPRESSORS)
def test_compression_is_known_by_content_and_members_are_joined(tmp_path, codec, size):
    compress = COMPRESSORS[codec]
    assert read(tmp_path, compress(TEXT) + compress(b"") + compress(b"end"), size) == TEXT + b"end"
    assert read(tmp_path, gzip.compress(compress(TEXT)), size) == TEXT


@pytest.mark.parametrize("codec", COMPRESSORS)
def test_every_cut_is_an_error(tmp_path, codec):
    whole = COMPRESSORS[codec](TEXT)
    for length in range(3, len(whole)):
        with pytest.raises(DataError, match=r"input is (cut off|damaged)"):
            read(tmp_path, whole[:length])
    for length in range(1, len(whole), 7):
        with pytest.raises(DataError, match=r"input is (cut off|damaged)"):
            read(tmp_path, whole + whole[:length])


@pytest.mark.parametrize("codec", COMPRESSORS)
def test_a_flipped_byte_in_a_later_member_never_changes_the_text(tmp_path, codec):
    whole, refused = COMPRESSORS[codec](TEXT), 0
    for at in range(0, len(whole), 2):
        damaged = bytearray(whole)
        damaged[at] ^= 0x10
        try:
            assert read(tmp_path, whole + damaged) == 2 * TEXT
        except DataError:
            refused += 1
    assert refused > len(whole) // 3


def test_bgzf_cut_between_blocks_is_an_error_though_it_is_valid_gzip(tmp_path):
    whole = COMPRESSORS["bgz"](TEXT)
    for data in (bgzf_block(TEXT), whole + bgzf_block(TEXT)):
        with pytest.raises(DataError, match="lacks the block that ends"):
            read(tmp_path, data)
    assert read(tmp_path, whole + gzip.compress(TEXT)) == 2 * TEXT


def test_padding_between_xz_streams_is_allowed(tmp_path):
    assert read(tmp_path, (COMPRESSORS["xz"](TEXT) + bytes(8)) * 2) == 2 * TEXT


def test_chunks_stay_small_however_well_the_text_compresses(tmp_path):
    for compress in (COMPRESSORS[codec] for codec in ("gz", "bz2", "xz", "zst")):
        sizes = [
            len(chunk) for chunk in read_chunks(written(tmp_path, compress(bytes(10**5))), 999)
        ]
        assert sum(sizes) == 10**5 and max(sizes) <= 999


def test_text_that_only_begins_like_an_archive_is_text(tmp_path):
    assert read(tmp_path, b"BZh9 is how bzip2 begins") == b"BZh9 is how bzip2 begins"


def test_unreadable_files_are_named(tmp_path):
    with pytest.raises(FileError, match=r"absent: No such file.*check the name"):
        list(read_chunks(tmp_path / "absent"))
    with pytest.raises(FileError, match="give the name of a file"):
        list(read_chunks(tmp_path))


def test_wide_text_is_narrowed_across_chunks_and_must_be_whole():
    data = ">é𝒜\nACGT".encode("utf-16")
    assert b"".join(narrowed((bytes([byte]) for byte in data), "f")) == ">é𝒜\nACGT".encode()
    with pytest.raises(DataError, match="f begins as UTF-16-LE, but is cut off"):
        list(narrowed(iter([data[:-1]]), "f"))


def test_what_is_not_utf8_is_windows_1252():
    assert decoded("é€".encode()) == decoded("é€".encode("cp1252")) == "é€"
    assert decoded(b"\x81\xe9 \xc3\xa9") == "\x81é é"


def test_too_little_memory_is_no_damage(tmp_path, monkeypatch):
    def failing(*arguments, **options):
        raise OSError("Unable to decompress Zstandard data: Allocation error : not enough memory")

    monkeypatch.setattr("xopen.xopen", failing)
    with pytest.raises(MemoryError):
        list(read_chunks(written(tmp_path, COMPRESSORS["zst"](b"A"))))
