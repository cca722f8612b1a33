"""A collection while it changes: snapshots, interruptions and forks."""

import pickle

import pytest

from pmwed_slp._collection.collection import Collection


def contents(collection):
    ids = collection.records.ids
    assert len(ids) == len(collection.roots)
    return {name: str(collection.record(number)) for number, name in enumerate(ids)}


def test_a_snapshot_stays_as_it_was_and_shares_the_corpus():
    live = Collection.from_sequences({"a": "GATTACA"})
    first = live.snapshot()
    assert first.corpus() is live.corpus() is live.snapshot().corpus()
    live.add("b", "CCCC")
    second = live.snapshot()
    live.add("c", "TTT")
    assert contents(first) == {"a": "GATTACA"}
    assert contents(pickle.loads(pickle.dumps(second))) == {"a": "GATTACA", "b": "CCCC"}
    assert [len(each.corpus().parents.roots) for each in (first, second, live)] == [1, 2, 3]
    with pytest.raises(TypeError, match="snapshot cannot change"):
        second.add("d", "A")
