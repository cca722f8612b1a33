import itertools
import random

import numpy as np
import pytest

from pmwed_slp._alphabets import DNA
from pmwed_slp._errors import DataError, UnknownRecordError
from pmwed_slp._readers.sequences.reader import from_memory
from pmwed_slp._records import Records
from pmwed_slp._records.table import Choice


def table():
    spelled = from_memory({"a one": "ACgu" * 99, "b": "", "c": "acgT"}, DNA)[2]
    return Records.concatenate([spelled, Records.plain(["a", "d"], [10**18, 2**32], "made")])


def facts(records, numbers):
    layouts = [records.layout(number) for number in numbers]
    return [
        (records.header(at), records.samples[at], records.lengths[at], records.digest(at))
        for at in numbers
    ], [(form, width, [flips.tolist() for flips in marks]) for form, width, marks in layouts]


def test_the_stored_form_keeps_everything():
    again = Records.from_columns(table().to_columns())
    assert facts(again, range(5)) == facts(table(), range(5))
    assert again.ids == ["memory#a", "b", "c", "made#a", "d"]
    assert again.lengths.tolist() == [396, 0, 4, 10**18, 2**32]


def test_a_part_keeps_everything():
    for marks in itertools.product([False, True], repeat=5):
        choice = Choice(np.array(marks), np.zeros(len(table().paths), bool))
        part = Records.from_columns(table().chosen(choice).to_columns())
        assert facts(part, range(len(part))) == facts(table(), np.flatnonzero(marks))


def test_an_id_never_takes_another_records_name():
    assert Records.plain(["x", "s#x", "x"], [0] * 3, "s").ids == ["s#x#2", "s#x", "s#x#3"]


def test_a_shared_name_points_to_the_ids():
    with pytest.raises(UnknownRecordError, match="use 'memory#a' or 'made#a'"):
        table().number("a")


def test_damaged_columns_are_refused_or_consistent():
    rng, stored, refused = random.Random(0), table().to_columns(), 0
    for _ in range(500):
        name = rng.choice(list(stored))
        column, at = bytearray(stored[name]), rng.randrange(len(stored[name]))
        column[at : at + 1] = rng.randbytes(rng.choice([0, 1, 1, 1, 2]))
        try:
            records = Records.from_columns(stored | {name: bytes(column)})
        except DataError:
            refused += 1
            continue
        assert len(records.ids) == len(records.samples) == len(records)
        for number, length in enumerate(records.lengths):
            for flips in records.layout(number).marks:
                assert (np.diff(flips, prepend=0, append=length) >= 0).all()
    assert 100 < refused < 500
