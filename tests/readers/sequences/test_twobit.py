"""2bit, mapped and streamed."""

import gzip
import random
import struct

import pytest
from reading import read
from saved_forms import written

from pmwed_slp._errors import DataError
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.sequences.twobit import twobit_records
from tools.file_forms import random_letters, twobit

RECORDS = {
    f"c{size}": random_letters(random.Random(size), size) for size in (5, 0, 700, 1, 64, 322)
}


def test_the_layout_is_that_of_the_specification(tmp_path):
    numbers = struct.pack(">8I", 6, 1, 4, 1, 1, 3, 2, 0)
    data = struct.pack(">4I", 0x1A412743, 0, 1, 0) + b"\1x" + struct.pack(">I", 22) + numbers
    assert read(written(tmp_path, data + bytes([0b00011011, 0b00010000]))).records == {
        "x": "TCAgnC"
    }


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("version", [0, 1])
def test_both_byte_orders_and_versions(tmp_path, chunk_size, order, version):
    data = twobit(RECORDS, order, version)
    for saved in (data, gzip.compress(data), twobit(RECORDS, order, version, backwards=True)):
        found = read(written(tmp_path, saved, "hg.1.2bit"), chunk_size=chunk_size)
        assert list(found.records.items()) == list(RECORDS.items())
        assert (found.alphabet, found.samples[0]) == ("dna", "hg.1")


def test_a_plain_file_is_mapped_and_its_progress_told(tmp_path):
    data, counts = twobit(RECORDS), []
    item = Input(written(tmp_path, data), "2bit", len(data), None, None, counts.append)
    assert [b"".join(parts).decode() for _, parts in twobit_records(item)] == [*RECORDS.values()]
    assert sum(counts) == len(data) - 4


@pytest.mark.parametrize("save", [bytes, gzip.compress])
def test_every_cut_is_refused(tmp_path, save):
    data = twobit({"a": "ACgtNNAC", "b": "nnACGT"})
    for length in range(4, len(data)):
        with pytest.raises(DataError, match="is cut off"):
            read(written(tmp_path, save(data[:length])))


def test_wrong_files_are_refused(tmp_path):
    data = twobit({"a": "ACGN"})
    wrong = {
        "of version 2": data[:4] + b"\2" + data[5:],
        "list of records is wrong": data[:18] + b"\0" + data[19:],
        "leaves its record": data[:34] + b"\2" + data[35:],
        "cannot be streamed": gzip.compress(twobit(RECORDS, backwards=True)),
    }
    for message, content in wrong.items():
        with pytest.raises(DataError, match=message):
            read(written(tmp_path, content))
    with pytest.raises(DataError, match="lacks the signature"):
        read(written(tmp_path, ">a\nACGT\n"), format="2bit")
