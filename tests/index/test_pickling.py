import copy
import pickle
import random

import pytest

import pmwed_slp as pw

TEXT = "".join(random.Random(1).choices("ACGT", k=50_000))


@pytest.mark.parametrize("protocol", [2, 5])
def test_an_index_pickles_with_all_its_records(tmp_path, protocol):
    pw.Index.from_sequences({"a": TEXT, "empty": ""}).save(tmp_path / "a.pmw")
    index = pw.load(tmp_path / "a.pmw")
    index.add("made", index["a"][100:130] * 10**12)
    count = index.count(TEXT[100:120], k=1)
    twin = pickle.loads(pickle.dumps(index, protocol))
    assert list(twin) == list(index) and all(twin[name] == index[name] for name in index)
    assert twin.count(TEXT[100:120], k=1) == count > 10**12
    twin.add("more", TEXT[::-1])
    assert str(twin["more"]) == TEXT[::-1] and "more" not in index


def test_a_fragment_pickles_without_its_index():
    index = pw.Index.from_sequences({"a": TEXT})
    for fragment in (index["a"][7:300], index["a"][:0], index["a"][:9] * 10**15):
        data = pickle.dumps(fragment)
        assert len(data) < len(TEXT) // 5
        twin = pickle.loads(data)
        assert twin == fragment == copy.deepcopy(fragment) and hash(twin) == hash(fragment)
        assert twin + "acgu" == fragment + "ACGT"
