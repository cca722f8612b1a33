import random
from unittest import mock

import numpy as np
from command import output_of, write_records

import pmwed_slp as pw
from pmwed_slp._records import Records
from pmwed_slp._records.growing import with_record
from pmwed_slp._records.imported import imported_records


def random_records(rng, names, samples):
    parts = [rng.choices(names, k=rng.randint(1, 4)) for _ in range(rng.randint(1, 3))]
    return Records.concatenate(
        [Records.plain(it, [1] * len(it), rng.choice(samples)) for it in parts]
    )


def test_growing_a_table_equals_joining_tables():
    rng, names = random.Random(1), ["a", "b", "c d", "s#a", "s#a#2", "memory#a", "", "e", "f", "g"]
    for _ in range(100):
        moments = [(random_records(rng, names[:4], ["s"]),) * 2]
        for length, name in enumerate(rng.sample(names, 6)):
            grown, joined = moments[rng.choice([-1, -1, -1, 0, len(moments) // 2])]
            if (new := Records.plain([name], [length], "memory")).ids[0] not in grown:
                moments += [(with_record(grown, name, length), Records.concatenate([joined, new]))]
        for grown, joined in moments:
            assert [name in grown for name in names] == [name in joined for name in names]
            assert list(map(grown.number, joined.ids)) == list(range(len(grown)))
            assert (grown.ids, grown.samples) == (joined.ids, joined.samples)
            assert grown.lengths.tolist() == joined.lengths.tolist()


def test_adding_never_goes_over_all_the_records():
    index = pw.Index.from_sequences({"r0": "ACGT"})
    with mock.patch.object(Records, "concatenate", side_effect=AssertionError):
        for number in range(1, 40):
            index.add(f"r{number}", index[f"r{len(index) - 1}"] + "T")
    assert index.occurrences("G" + "T" * 39) == {"r38": [range(2, 3)], "r39": [range(2, 3)]}


def test_imported_ids_are_those_that_were_exported():
    rng = random.Random(2)
    for _ in range(1000):
        ids = random_records(rng, ["c", "1", "2", "H#1#c", ""], ["my s", "t", "a #2 b", "x\ty"]).ids
        assert imported_records(ids, np.ones(len(ids), np.int64), "file").ids == ids


def test_export_then_build_keeps_ids_with_spaces(tmp_path):
    files = [write_records(tmp_path / f"{name}.fa", {"chr": "ACGT"}) for name in ("my one", "two")]
    pw.build(files).save(tmp_path / "a.pmw")
    output_of("export", tmp_path / "a.pmw", "-o", tmp_path / "a.slp")
    pw.build(tmp_path / "a.slp").save(tmp_path / "b.pmw")
    assert list(pw.load(tmp_path / "b.pmw")) == ["my one#chr", "two#chr"]
