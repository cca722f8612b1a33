"""A collection while it changes: snapshots, interruptions and forks."""

import gc
import itertools
import linecache
import os
import pickle
import random
import select
import signal
import sys
import threading
import time

import numpy as np
import pytest
from strings import random_text

import pmwed_slp as pw
from pmwed_slp._alphabets import BYTES, DNA
from pmwed_slp._collection.collection import Collection, load
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.pool import Pool
from pmwed_slp._primitives.fragment import handle_of, held_by
from pmwed_slp._records import Records
from pmwed_slp._store.atomic import discard_unfinished, locked, replacing
from pmwed_slp._threads import cached_property, new_lock

PACKAGE = os.path.dirname(pw.__file__)
TEXT = random_text(random.Random(0), 300)
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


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


def interruptions(make, change):
    """Yield a new `make()` for each line that `change` runs, after Ctrl-C at that line."""
    change(make())  # so that no kernel is loaded, and no module imported, under the trace
    for stop in itertools.count():
        subject, lines = make(), itertools.count()

        def trace(frame, event, _, lines=lines, stop=stop):
            # A trace, unlike a signal, can strike between a `with` body and the lock's release.
            source = linecache.getline(frame.f_code.co_filename, frame.f_lineno or 0).lstrip()
            if event == "line" and not source.startswith("with ") and next(lines) == stop:
                raise KeyboardInterrupt
            return trace if frame.f_code.co_filename.startswith(PACKAGE) else None

        previous = sys.gettrace()
        sys.settrace(trace)
        try:
            change(subject)
        except KeyboardInterrupt:
            pass
        else:
            assert stop > 20
            return
        finally:
            sys.settrace(previous)
        yield subject


@pytest.mark.parametrize("kind", ["letters", "foreign", "growing the arena", "first", "namesake"])
def test_an_interrupted_add_is_all_or_nothing(kind, tmp_path):
    letters = random_text(random.Random(1), 70_000 if kind == "growing the arena" else 200)
    name = "twin" if kind == "namesake" else "new"
    other = Collection.from_sequences({"other": "GG" + letters})
    text = other.record(0)[2:] if kind == "foreign" else letters

    def make():
        collection = Collection.from_sequences({"a": TEXT, "twin 1": "AC", "twin 2": "GT"})
        if kind != "first":
            collection.add("b", "ACGT")
        return collection

    before, saved = list(contents(make()).values()), set()
    for collection in interruptions(make, lambda it: it.add(name, text)):
        found = contents(collection)
        assert list(found.values()) in (before, [*before, letters])
        collection.add("next", "GATTACA")
        expected = [*found.values(), "GATTACA"]
        if len(found) == len(before):
            assert "new" not in collection.records
            collection.add(name, text)
            expected.append(letters)
        assert str(collection.record(collection.records.number("next"))) == "GATTACA"
        assert list(contents(collection).values()) == expected
        if (outcome := (len(found), len(collection.arena))) not in saved:  # saving is slow
            saved.add(outcome)
            collection.save(tmp_path / "x.pmw")
            assert contents(load(tmp_path / "x.pmw")) == contents(collection)


def test_an_interrupted_compaction_changes_no_string():
    rng = random.Random(2)
    texts = [random_text(rng, 150) for _ in range(4)]
    long = random_text(rng, 9000)
    foreign = Collection.from_sequences({"a": TEXT}).record(0)

    def make():
        pool = Pool(Arena(), np.empty(0, np.int64), None, least_scratch=8000)
        pool.add_record(handle_of(held_by(DNA, pool, texts[0])))
        held = [held_by(DNA, pool, text) for text in (*texts, foreign)][::2]
        return pool, pool.arena, held, [each.fingerprint() for each in held]

    def overflow(made):
        held_by(DNA, made[0], long)

    compacted = set()
    for pool, arena, held, fingerprints in interruptions(make, overflow):
        compacted.add(pool.arena is not arena)
        for _ in range(2):
            assert list(map(str, held)) == [texts[0], texts[2], TEXT]
            assert [each.fingerprint() for each in held] == fingerprints
            assert str(held_by(DNA, pool, foreign) + held[1]) == TEXT + texts[2]
            assert str(held_by(DNA, pool, long)) == long
        assert pool.arena is not arena
    assert compacted == {False, True}


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_an_interrupted_write_leaves_a_whole_file_and_no_lock(tmp_path):
    numbers = itertools.count()

    def make():
        (path := tmp_path / str(next(numbers))).write_bytes(b"old")
        return path

    def write(path, on_wait=lambda: pytest.fail("the lock is still held")):
        with replacing(path, True, on_wait) as stream:
            stream.write(b"new")

    for path in interruptions(make, write):
        gc.collect(1)
        assert path.read_bytes() in (b"old", b"new")
        write(path)
        assert path.read_bytes() == b"new"
    discard_unfinished()


def test_what_would_not_load_is_not_written(tmp_path):
    sound = Collection.from_sequences({"a": "ACGT", "b": "mkv"}, BYTES)
    sound.save(path := tmp_path / "x.pmw")
    saved, columns = path.read_bytes(), sound.records.columns
    for alphabet, roots, records in [
        (BYTES, sound.roots[:1], sound.records),
        (BYTES, sound.roots[::-1].copy(), sound.records),
        (BYTES, sound.roots, Records(columns._replace(headers=b"a\n"))),
        (DNA, sound.roots, sound.records),
    ]:
        with pytest.raises(pw.Error, match="not written, because it could not be loaded"):
            Collection(alphabet, sound.arena, roots, records).save(path)
        assert path.read_bytes() == saved and os.listdir(tmp_path) == ["x.pmw"]


def succeeds_in_a_child(work, meanwhile=lambda: None):
    if (child := os.fork()) == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(120)  # a child that hangs fails
            os._exit(0 if work() else 1)
        finally:
            os._exit(2)
    meanwhile()
    return os.waitpid(child, 0)[1] == 0


def test_a_fork_waits_for_the_holders_of_locks_in_any_order():
    locks, steps, inside = [new_lock(), new_lock()], [], threading.Event()

    def change(outer, inner):
        with outer:
            steps.append("begun")
            inside.set()
            time.sleep(0.05)
            with inner:
                steps.append("ended")

    def is_sound():
        return steps[-1] == "ended" and all(lock.acquire(blocking=False) for lock in locks)

    for order in locks, locks[::-1]:
        inside.clear()
        (thread := threading.Thread(target=change, args=order)).start()
        inside.wait()
        assert succeeds_in_a_child(is_sound)
        thread.join()


def test_a_child_can_read_a_cached_property_that_a_thread_was_computing():
    inside = threading.Event()

    class Table:
        @cached_property
        def size(self):
            inside.set()
            time.sleep(0.05)
            return 3

    (thread := threading.Thread(target=lambda: Table().size)).start()
    inside.wait()
    assert succeeds_in_a_child(lambda: Table().size == 3)
    thread.join()


def test_a_child_imports_a_module_that_a_thread_was_importing(tmp_path, monkeypatch):
    source = "import os, sys\nif os.getpid() == sys.gate[0]:\n    sys.gate[1].wait()\n"
    (tmp_path / "slow_module.py").write_text(source + "    sys.gate[1].wait()\ndone = True\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "gate", (os.getpid(), gate := threading.Barrier(2)), raising=False)
    (thread := threading.Thread(target=__import__, args=["slow_module"])).start()
    gate.wait()
    assert succeeds_in_a_child(lambda: __import__("slow_module").done, gate.wait)
    thread.join()


def test_children_use_an_index_that_threads_are_changing_and_searching():
    index, stop = pw.Index.from_sequences({"a": TEXT}), threading.Event()

    def add_and_count(name):
        index.add(name, index["a"][5:] + "GATTACA" * 9)
        return index.count(TEXT[20:50], strand="+")

    def churn(thread):
        for number in itertools.takewhile(lambda _: not stop.is_set(), itertools.count()):
            add_and_count(f"{thread}.{number}")

    assert add_and_count("warm") == 2
    threads = [threading.Thread(target=churn, args=[number]) for number in range(2)]
    for thread in threads:
        thread.start()
    try:
        for _ in range(15):
            assert succeeds_in_a_child(lambda: add_and_count("child") == len(index))
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def test_a_child_neither_keeps_nor_spoils_the_write_of_another_thread(tmp_path):
    path, gate = tmp_path / "x", threading.Barrier(2)
    reading, writing = os.pipe()

    def write():
        with replacing(path, overwrite=False) as stream:
            stream.write(b"parent")
            gate.wait(), gate.wait()

    def wait_for_the_file():
        discard_unfinished()
        with locked(path, on_wait=lambda: os.write(writing, b"!")):
            return path.read_bytes() == b"parent"

    def finish_once_the_child_waits():
        select.select([reading], [], [], 120)
        gate.wait()

    (thread := threading.Thread(target=write)).start()
    gate.wait()
    assert succeeds_in_a_child(wait_for_the_file, finish_once_the_child_waits)
    thread.join(), os.close(reading), os.close(writing)
