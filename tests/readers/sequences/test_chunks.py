"""Whatever the format and however long a record, its letters come in bounded batches."""

import random
import tracemalloc

import pytest
from saved_forms import written

from pmwed_slp._alphabets import DNA
from pmwed_slp._files.streams import CHUNK_SIZE
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.reader import SequenceReader
from pmwed_slp._readers.survey import Survey
from tools import file_forms as forms
from tools import fuzz

LENGTH = 48_000_000


def long_twobit():
    short = forms.twobit({"x": ""})
    return short[:22] + LENGTH.to_bytes(4, "little") + short[26:] + bytes(LENGTH // 4)


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"LOCUS  x %d bp\nORIGIN\n%b\n//\n" % (LENGTH, b"a" * LENGTH),
        lambda: b"S\ta\t%b\nP\tp\t%b\t*\n" % (b"A" * 4000, b"a+,a-," * (LENGTH // 8000)),
        long_twobit,
        lambda: forms.zipped({"x.2bit": long_twobit()}),
    ],
    ids=["genbank", "gfa", "2bit", "zip"],
)
def test_memory_does_not_follow_a_record(tmp_path, make):
    def sizes_of(data):
        [item], sizes = Survey(None, None, print, int).inputs([written(tmp_path, data)]), []
        reader = SequenceReader(DNA, False, lambda got: sizes.append(len(got.letters)), Remarks())
        tracemalloc.start()
        try:
            reader.read(item)
            return sizes, tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    sizes_of(forms.twobit({"x": forms.random_letters(random.Random(1), 99)}))  # loads the kernels
    sizes, peak = sizes_of(make())
    assert sum(sizes) == LENGTH and max(sizes) <= CHUNK_SIZE
    assert peak < 40_000_000  # of which 24 are the folder's room for marks, mostly untouched


def test_a_seeded_share_of_the_fuzzer(tmp_path):
    outcomes = fuzz.fuzz(tmp_path, seed=0, numbers=range(250), parts=["readers"])
    assert min(outcomes["inputs read"], outcomes["inputs refused"]) > 50
