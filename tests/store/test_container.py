import hashlib
import io
import lzma
import random

import msgpack
import pytest
import zstandard

from pmwed_slp._errors import DataError, FileError
from pmwed_slp._store import frames
from pmwed_slp._store.container import (
    FREE_EXPANSION,
    MAX_EXPANSION,
    read_container,
    write_container,
)
from pmwed_slp._store.frames import FRAME_SIZE, LZMA2, PLAIN, ZSTD
from pmwed_slp._store.recognition import is_index

FACTS = {"alphabet": "dna", "letters": 10**18}
COLUMNS = {"a.noise": random.Random(1).randbytes(40), "a.text": b"ACGTT" * 500, "b.empty": b""}


def packed(columns=COLUMNS):
    stream = io.BytesIO()
    write_container(stream, FACTS, columns)
    return stream.getvalue()


def sealed(facts=FACTS, columns=None, padding=b"", version=1):
    """A file with a valid checksum, written from the description of the format alone."""
    body = msgpack.packb(["pmwed-slp index", version, facts, columns or {}, padding, bytes(32)])
    return body[:-32] + hashlib.sha256(body[:-32]).digest()


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "file").write_bytes(data)
        return read_container(tmp_path / "file")

    return read


def test_round_trip(read):
    container = read(packed())
    assert container.facts == FACTS
    assert container.columns("") == COLUMNS
    assert container.columns("a.") == {"noise": COLUMNS["a.noise"], "text": COLUMNS["a.text"]}
    sizes = container.sizes()
    assert (sizes["a.noise"], sizes["b.empty"]) == (40, 0) and sizes["a.text"] < 50
    with pytest.raises(DataError, match="lacks the column 'c'"):
        container.column("c")


def test_every_codec_is_chosen_and_read_back(read):
    rng = random.Random(2)
    skewed = bytes(rng.choices(b"ab", [50, 1], k=50_000))
    columns = {"long": rng.randbytes(FRAME_SIZE) + skewed * 50, "short": skewed}
    data = packed(columns)
    listed = msgpack.unpackb(data)[3]
    assert [frame[0] for frame in listed["long"] + listed["short"]] == [PLAIN, ZSTD, LZMA2]
    assert read(data).columns("") == columns


def test_every_truncation_is_refused(read, tmp_path):
    data = packed()
    for length in range(1, len(data)):
        with pytest.raises(DataError, match="cut off"):
            read(data[:length])
        assert is_index(tmp_path / "file")


def test_every_flipped_bit_is_refused(read, tmp_path):
    data = packed()
    for bit in range(8 * len(data)):
        flipped = bytearray(data)
        flipped[bit // 8] ^= 1 << bit % 8
        with pytest.raises(DataError, match=r"file.*damaged"):
            read(flipped)
        assert is_index(tmp_path / "file")


@pytest.mark.parametrize("junk", [b"\0", b"\n", packed()])
def test_trailing_bytes_are_refused(read, junk):
    with pytest.raises(DataError, match="follow its end"):
        read(packed() + junk)


@pytest.mark.parametrize("data", [b"", b">a\nACGT\n", b"pmwed-slp index\n" * 9, msgpack.packb({})])
def test_other_files_are_no_index(read, tmp_path, data):
    with pytest.raises(DataError, match="not a pmwed-slp index"):
        read(data)
    assert not is_index(tmp_path / "file")
    assert is_index((tmp_path / "file").rename(tmp_path / "file.pmw"))


def test_unreadable_paths(tmp_path):
    for path in (tmp_path, tmp_path / "missing"):
        assert not is_index(path)
        with pytest.raises(FileError, match=path.name):
            read_container(path)


def test_a_newer_format_says_so(read):
    assert [read(sealed(version=version)).version for version in (1, 2)] == [1, 2]
    with pytest.raises(DataError, match="too new: it has format version 3"):
        read(sealed(version=3))


@pytest.mark.parametrize(
    "parts",
    [
        {"version": 0},
        {"facts": []},
        {"facts": {1: 2}},
        {"padding": 3},
        {"columns": [1]},
        {"columns": {b"a": []}},
        {"columns": {"a": b"x"}},
        {"columns": {"a": [[PLAIN, 1]]}},
        {"columns": {"a": [[7, 1, b"x"]]}},
        {"columns": {"a": [[PLAIN, True, b"x"]]}},
        {"columns": {"a": [[PLAIN, -1, b"x"]]}},
        {"columns": {"a": [[PLAIN, 2, b"x"]]}},
        {"columns": {"a": [[ZSTD, 1 << 62, b"x"]]}},
        {"columns": {"a": [[ZSTD, 1, b"x"]]}},
        {"columns": {"a": [[LZMA2, 1, b"x"]]}},
        {"columns": {"a": [[ZSTD, 1, zstandard.compress(b"x") + b"y"]]}},
        {"columns": {"a": [[ZSTD, 4, zstandard.compress(b"xyzw")[:-1]]]}},
    ],
)
def test_wrong_structure_under_a_valid_checksum(read, parts):
    with pytest.raises(DataError, match="damaged"):
        read(sealed(**parts)).columns("")


def test_bombs_are_refused(read):
    zeros = frames.compress(bytes(FRAME_SIZE))
    with pytest.raises(DataError, match="claim to expand"):
        read(sealed(columns={"a": [zeros] * 1000}))
    filters = [{"id": lzma.FILTER_LZMA2, "dict_size": 4096}]
    in_lzma = lzma.compress(bytes(1 << 20), lzma.FORMAT_RAW, filters=filters)
    for understated in ([ZSTD, 10, zeros.stored], [LZMA2, 10, in_lzma]):
        with pytest.raises(DataError, match="stated size"):
            read(sealed(columns={"a": [understated]})).column("a")


def test_the_writer_pads_what_would_look_like_a_bomb(read):
    column = bytes(4 * FREE_EXPANSION + 1)
    data = packed({"zeros": column})
    assert read(data).column("zeros") == column
    assert len(data) < len(column) / MAX_EXPANSION


def test_threads_do_not_change_the_file():
    columns = {f"c{number}": bytes(range(number)) * (4000 // number) for number in range(1, 20)}
    streams = {threads: io.BytesIO() for threads in (1, 3)}
    for threads, stream in streams.items():
        write_container(stream, {}, columns, threads)
    assert streams[1].getvalue() == streams[3].getvalue()
