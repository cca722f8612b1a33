"""INDEX.prepared changes no answer, be it sound, stale, damaged or somebody else's."""

import hashlib
import itertools
import os
import pickle
import random
import shutil
import time
from pathlib import Path
from unittest import mock

import msgpack
import numpy as np
import pytest
from command import command, output_of, write_records
from strings import collection, edited, random_text

import pmwed_slp as pw
from pmwed_slp._collection import collection as collections
from pmwed_slp._jit import cache
from pmwed_slp._jit.signatures import signature_of
from pmwed_slp._store import prepared
from tools.simulate import Model, ancestor, genomes

MODEL = Model(length=2000, substitutions=6, indels=1, n_run_length=40)
RECORDS = {name: letters.decode() for name, letters in genomes(12, MODEL)}
RECORDS |= {"empty": "", "caf\xe9 au lait": "acguACGU" * 9, "simulated_": "TTAGGG" * 50}
GENE = ancestor(MODEL)[300:700].decode()
SEARCH = ("search", "x.pmw", "-p", GENE[:22], "-k", 3)
INDEX, PREPARED = Path("x.pmw"), Path("x.pmw.prepared")
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


@pytest.fixture(autouse=True)
def answer(tmp_path, monkeypatch):
    """Prepare an index, and return what a search said before. Stamps stay out of the real cache."""
    monkeypatch.chdir(tmp_path)
    stamps, read, write = {}, cache.read, cache.write
    monkeypatch.setattr(cache, "read", lambda key, *rest: stamps.get(key) or read(key, *rest))
    monkeypatch.setattr(
        cache,
        "write",
        lambda folder, key, data: (
            stamps.update({key: data}) if key.startswith("verified") else write(folder, key, data)
        ),
    )
    output_of("build", write_records(Path("x.fa"), RECORDS), "-o", INDEX)
    before = output_of(*SEARCH).encode()
    assert before.count(b"\n") > 5
    output_of("prepare", INDEX)
    return before


@pytest.fixture
def large(answer, monkeypatch):
    """Add enough text for a stamp to be worth having.

    Return a function that searches, and tells whether that read all of the prepared file.
    """
    write_records(Path("x.fa"), RECORDS | {"long": random_text(random.Random(0), 600_000)})
    output_of("build", "x.fa", "-o", INDEX, "--force")
    output_of("prepare", INDEX)
    monkeypatch.setattr(os, "pread", pread := mock.Mock(wraps=os.pread))

    def search_verifies():
        pread.reset_mock()
        assert command(*SEARCH) == (0, answer, "")
        return sum(call.args[1] for call in pread.call_args_list) >= PREPARED.stat().st_size

    return search_verifies


def forbid_decoding(monkeypatch):
    monkeypatch.setattr(msgpack, "unpackb", None)


def flip(path, at):
    before = path.stat()
    with open(path, "r+b") as file:
        byte = os.pread(file.fileno(), 1, at % before.st_size)[0]
        os.pwrite(file.fileno(), bytes([byte ^ 0x40]), at % before.st_size)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def assert_ignored(answer, cause):
    status, output, messages = command(*SEARCH)
    assert (status, output) == (0, answer)
    assert messages.count("\n") == 1 and cause in messages and "prepare x.pmw`" in messages


def test_commands_answer_alike_and_decode_nothing(monkeypatch):
    commands = [
        SEARCH,
        (*SEARCH, "--count"),
        (*SEARCH, "--engine", "scan", "--format", "jsonl"),
        (*SEARCH, "--engine", "seeds", "--best", "--format", "bed"),
        ("search", INDEX, "-p", GENE, "-k", 12),
        ("extract", INDEX),
        ("extract", INDEX, "simulated_1:5-90", "simulated_11", "simulated_", "caf\xe9"),
        ("extract", INDEX, "simulated_13"),
        ("export", INDEX),
    ]
    PREPARED.rename("away")
    expected = [command(*each) for each in commands]
    Path("away").rename(PREPARED)
    forbid_decoding(monkeypatch)
    assert [command(*each) for each in commands] == expected


@pytest.mark.parametrize("letters, alphabet", [("ACGT", "dna"), ("ACDEFGHIKL", "protein")])
def test_hard_texts_give_the_same_hits(letters, alphabet):
    for seed in range(6):
        rng = random.Random(seed)
        texts = collection(rng, 900, 5, letters) if seed else []
        plain = pw.Index.from_sequences(dict(zip("abcde", texts, strict=False)), alphabet)
        plain.save(INDEX)
        output_of("prepare", INDEX)
        with mock.patch.object(msgpack, "unpackb", None):
            mapped = pw.load(INDEX)
        assert command("check", INDEX).messages == ""
        for size, engine in itertools.product((14, 60), ("auto", "scan", "seeds")):
            pattern = ("".join(texts)[100:] + letters * 20)[:size]
            found = (index.search(pattern, size // 7, engine=engine) for index in (plain, mapped))
            assert list(next(found)) == list(next(found))


def test_one_primer_is_looked_up_in_the_prepared_grams(monkeypatch):
    rng = random.Random(1)
    text = random_text(rng, 300_000)
    pw.Index.from_sequences({"unique": text}).save(INDEX)
    PREPARED.unlink()
    search = "search", INDEX, "-p", edited(rng, text[-22:], 2), "-k", 2, "--explain"
    scanned = command(*search)
    output_of("prepare", INDEX)
    forbid_decoding(monkeypatch)
    looked_up = command(*search)
    assert looked_up.output == scanned.output and b"unique" in scanned.output
    assert "chose scan" in scanned.messages and "chose seeds" in looked_up.messages


def test_mapped_tables_are_not_made_again_and_need_no_kernels_of_their_own():
    made, mapped = (collections.load(INDEX, use_prepared=flag) for flag in (False, True))
    made.corpus().grams()
    parts = made.corpus().lasting_parts(), mapped.corpus().lasting_parts()
    assert made.corpus().lasting_seconds > 0 == mapped.corpus().lasting_seconds
    assert parts[0].keys() == parts[1].keys() >= {"grams", "contexts 32"}
    for key in parts[0]:
        assert signature_of(parts[0][key]) == signature_of(parts[1][key])
    assert signature_of(made.arena.grammar) == signature_of(mapped.arena.grammar)
    for ours, theirs in zip(parts[0]["grams"][1:], parts[1]["grams"][1:], strict=True):
        assert (ours.column(0) == theirs.column(0)).all()


def test_a_mapped_index_grows_and_pickles_and_leaves_its_file_alone():
    content, index = PREPARED.read_bytes(), pw.load(INDEX)
    hits = len(index.search(GENE[:22], k=3))
    assert str(pickle.loads(pickle.dumps(index))["simulated_2"]) == RECORDS["simulated_2"]
    index.add("new", "ACGTTGCA" + GENE)
    assert len(index.search(GENE[:22], k=3)) == hits + 1
    assert len(pw.load([INDEX, INDEX]).search(GENE[:22], k=3)) == 2 * hits
    assert PREPARED.read_bytes() == content


def test_the_file_holds_nothing_by_chance(monkeypatch):
    """Otherwise `check` would refute a sound file, and memory of the process would leak into it."""
    content, empty = PREPARED.read_bytes(), np.empty

    def poisoned(*arguments):
        (array := empty(*arguments)).reshape(-1).view(np.uint8).fill(0xA5)
        return array

    monkeypatch.setattr(np, "empty", poisoned)
    output_of("prepare", INDEX)
    assert PREPARED.read_bytes() == content


def test_a_file_larger_than_memory_is_mapped():
    policy = Path("/proc/sys/vm/overcommit_memory")
    if not policy.exists() or policy.read_text().strip() == "2":
        pytest.skip("this system has no mappings without reserved memory")
    content = PREPARED.read_bytes()
    with open(PREPARED, "r+b") as file:  # a hole of 1 TiB, between the arrays and the contents
        file.seek(1 << 40)
        file.write(content)
        file.flush()
        try:
            assert prepared.Prepared(file.fileno())["index"].alphabet == "dna"
        finally:
            PREPARED.unlink()


def test_damage_anywhere_is_seen(answer):
    size = PREPARED.stat().st_size
    for at in (0, 30, 60, *random.Random(1).sample(range(size), 12), -100, -35, -1):
        flip(PREPARED, at)
        assert_ignored(answer, "x.pmw.prepared is ignored")
        output_of("prepare", INDEX)
    for kept in (size + 1, size - 1, 4096, 90, 10, 0):
        os.truncate(PREPARED, kept)
        assert_ignored(answer, "damaged")


def test_a_stamp_spares_the_reading_until_either_file_changes(answer, large):
    assert not large()
    os.utime(PREPARED)
    prepared.wait_a_tick(str(PREPARED))
    assert [large(), large()] == [True, False]
    flip(INDEX, 200)
    done = command(*SEARCH)
    assert done.status == 1 and done.messages.startswith("pmwed-slp: error: x.pmw is damaged")
    flip(INDEX, 200)
    prepared.wait_a_tick(str(INDEX))
    assert command(*SEARCH) == (0, answer, "")
    flip(PREPARED, 5000)
    assert_ignored(answer, "damaged")


def test_a_file_that_could_still_change_unseen_gets_no_stamp(large, monkeypatch):
    os.utime(PREPARED)
    monkeypatch.setattr(time, "time_ns", lambda: PREPARED.stat().st_ctime_ns)
    assert large() and large()


def test_check_finds_what_no_stamp_shows(answer, large, monkeypatch):
    def unchanging(descriptor, fstat=os.fstat):  # a disk that decays moves no times
        kind, (fields, more) = fstat(descriptor).__reduce__()
        return kind(fields, more | {"st_ctime_ns": 1})

    monkeypatch.setattr(os, "fstat", unchanging)
    assert command(*SEARCH).messages == command("check", INDEX).messages == ""
    flip(PREPARED, 5000)
    status, output, messages = command("check", INDEX)
    assert (status, output) == (0, b"x.pmw: OK\n") and "is damaged" in messages
    assert_ignored(answer, "damaged")


def test_check_finds_wrong_tables_under_a_right_checksum(answer):
    flip(PREPARED, 5000)
    content = PREPARED.read_bytes()[:-32]
    PREPARED.write_bytes(content + hashlib.sha256(content).digest())
    assert "is damaged" in command("check", INDEX).messages
    assert_ignored(answer, "damaged")


@pytest.mark.parametrize(
    "change",
    [
        ("append", INDEX, "more.fa"),
        ("build", "more.fa", "-o", INDEX, "--force"),
        ("merge", INDEX, INDEX, "-o", INDEX, "--force"),
    ],
)
def test_a_writer_says_that_it_outdates_the_file(change, answer, caplog):
    write_records(Path("more.fa"), {"more": GENE})
    assert "out of date" not in command("build", "x.fa", "-o", INDEX, "--force").messages
    assert "out of date" in command(*change).messages
    shutil.copy(INDEX, "plain.pmw")
    changed = output_of("search", "plain.pmw", *SEARCH[2:]).encode()
    assert changed != answer
    assert_ignored(changed, "before this one changed")
    assert len(pw.load(INDEX)) != len(RECORDS) and "is ignored" in caplog.text


@pytest.mark.parametrize(
    "spoil, cause",
    [
        (lambda: flip(PREPARED, 60), "another version"),
        (lambda: PREPARED.chmod(0o666), "by anybody"),
        pytest.param(lambda: os.chown(PREPARED, 7, 7), "another user", marks=needs_root),
        (lambda: (PREPARED.unlink(), os.mkfifo(PREPARED)), "not a regular file"),
        (lambda: (PREPARED.unlink(), PREPARED.mkdir()), "not a regular file"),
        (lambda: (PREPARED.unlink(), PREPARED.symlink_to("nowhere")), "cannot be read"),
        (lambda: shutil.copy("x.fa", PREPARED), "no prepared file"),
    ],
)
def test_a_foreign_file_is_ignored(spoil, cause, answer):
    spoil()
    assert_ignored(answer, cause)


def test_it_is_as_private_as_its_index():
    for mode, expected in ((0o600, 0o600), (0o440, 0o640), (0o666, 0o644)):
        INDEX.chmod(mode)
        output_of("prepare", INDEX)
        assert PREPARED.stat().st_mode & 0o777 == expected


def test_it_is_found_behind_a_link_and_after_a_copy(answer, monkeypatch):
    Path("link.pmw").symlink_to(INDEX)
    shutil.copy(INDEX, "copy.pmw"), shutil.copy(PREPARED, "copy.pmw.prepared")
    forbid_decoding(monkeypatch)
    for name in ("link.pmw", "copy.pmw"):
        assert command("search", name, *SEARCH[2:]) == (0, answer, "")


def test_prepare_refuses_before_it_writes_anything():
    PREPARED.unlink()
    shutil.copy(INDEX, "y.pmw"), shutil.copy(INDEX, "y.pmw.prepared")
    for bad, status, cause in [
        ("-", 2, "must be a file"),
        (".", 2, "not a regular file"),
        ("missing.pmw", 1, "cannot read missing.pmw"),
        ("y.pmw", 1, "is no prepared file"),
    ]:
        done = command("prepare", INDEX, bad)
        assert done.status == status and cause in done.messages and not PREPARED.exists()
    assert "not a pmwed-slp index" in command("prepare", "x.fa").messages


def test_it_is_not_taken_for_text():
    done = command("search", PREPARED, "-p", "ACGT")
    assert done.status == 1 and "give the index itself" in done.messages


def test_a_hint_comes_only_where_a_second_was_lost(monkeypatch):
    def hints(*arguments):
        return command(*arguments).messages.count("would have saved")

    shutil.copy(INDEX, "my y.pmw")
    assert hints("search", "my y.pmw", *SEARCH[2:]) == 0
    # Loading takes one tick of this clock, and each table that a search derives takes more.
    monkeypatch.setattr(time, "perf_counter", itertools.count(step=0.5).__next__)
    assert "`pmwed-slp prepare 'my y.pmw'`" in command("search", "my y.pmw", *SEARCH[2:]).messages
    assert hints("extract", "my y.pmw") == hints("search", "x.fa", *SEARCH[2:]) == 0
    monkeypatch.setattr(time, "perf_counter", itertools.count(step=2).__next__)
    assert hints("extract", "my y.pmw") == hints("search", "my y.pmw", *SEARCH[1:]) == 1
    assert hints(*SEARCH) == hints("extract", "my y.pmw", "nothing") == 0
