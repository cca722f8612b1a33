"""`append`, `merge` and `check`: equal to one build, and safe whenever they are stopped."""

import errno
import os
import random
import resource
import signal
import subprocess
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from command import ENVIRONMENT, PROGRAM, output_of

import pmwed_slp as pw
from pmwed_slp._collection import maintenance
from pmwed_slp._collection.digests import digests_of
from pmwed_slp._errors import DataError, FileError, UsageError
from pmwed_slp._store.atomic import locked
from tools.forging import Parts
from tools.simulate import Model, ancestor, genomes, write_fasta

MODEL = Model(length=1500, substitutions=4, indels=1, n_run_length=60)
PRIMER = ancestor(MODEL)[700:722].decode()


@pytest.fixture
def inputs(tmp_path):
    """Files that differ in line width and spelling, and share some names."""
    records = [*genomes(9, MODEL), ("empty", b""), ("simulated_1", b"ttaggg" * 300)]
    records[4] = (records[4][0], records[4][1].replace(b"T", b"U"))
    paths = [tmp_path / f"{name}.fa" for name in "abc"]
    for number, path in enumerate(paths):
        with open(path, "wb") as stream:
            write_fasta(stream, records[4 * number : 4 * number + 4], width=30 * number)
    return paths


@pytest.fixture
def archive(tmp_path, inputs):
    (tmp_path / "archive").mkdir()
    return saved(inputs[0], tmp_path / "archive/all.pmw")


def saved(paths, path, **options):
    pw.build(paths, **options).save(path)
    return path


def contents(path):
    return output_of("extract", path), output_of("search", path, "-p", PRIMER, "-k", 4)


def test_appending_and_merging_give_the_file_of_one_build(tmp_path, inputs, archive):
    whole = saved(inputs, tmp_path / "whole.pmw")
    assert "a#simulated_1" in contents(whole)[1]
    parts = [saved(path, path.with_suffix(".pmw")) for path in inputs]
    maintenance.merge(parts, tmp_path / "merged.pmw", force=False)
    remarks = []
    for path in inputs[1:]:
        maintenance.append(archive, [path], notify=remarks.append)
    assert "simulated_1 is now a#simulated_1" in remarks[-1]
    maintenance.merge(parts, parts[0], force=True)
    for path in (archive, tmp_path / "merged.pmw", parts[0]):
        assert contents(path) == contents(whole)
        assert path.read_bytes() == whole.read_bytes()
        maintenance.check(path)


def test_nothing_is_expanded(tmp_path, archive):
    grammar = tmp_path / "huge.slp"
    grammar.write_text('Q = "TTAGGG"\nT = Q^100000000000000000 "C"\n>huge T\n')
    maintenance.append(archive, [grammar])
    maintenance.merge([archive, archive], archive, force=True)
    maintenance.check(archive)
    assert pw.load(archive).count("GGGTTAGGGC", strand="+") == 2
    assert pw.load(archive).count("TTAGGG" * 3, strand="+") == 2 * (10**17 - 2)


@pytest.mark.parametrize("alphabet", ["dna", "protein", "bytes"])
def test_new_records_take_the_alphabet_of_the_index(tmp_path, inputs, alphabet):
    protein = tmp_path / "protein.fa"
    protein.write_text(">p\n" + "".join(random.Random(1).choices("ACDEFGHIKLMNPQRSTUvwy", k=99)))
    archive, cautions = saved(inputs[0], tmp_path / "all.pmw", alphabet=alphabet), []
    for path in (protein, inputs[1]):
        remarks = []
        maintenance.append(archive, [path], notify=remarks.append)
        cautions.append(any("like DNA" in remark for remark in remarks))
    assert cautions == [alphabet == "dna", alphabet == "protein"]
    whole = saved([inputs[0], protein, inputs[1]], tmp_path / "whole.pmw", alphabet=alphabet)
    assert archive.read_bytes() == whole.read_bytes()


def test_refusals_change_nothing(tmp_path, inputs, archive):
    before = archive.read_bytes()
    other = saved(inputs[1], tmp_path / "other.pmw", alphabet="bytes")
    (tmp_path / "cut.fq").write_text("@read\nACGT\n+\nII")
    for error, message, function, *arguments in [
        (FileError, "absent.fa", maintenance.append, archive, [inputs[1], "absent.fa"]),
        (DataError, "cut.fq", maintenance.append, archive, [inputs[1], tmp_path / "cut.fq"]),
        (DataError, "merge", maintenance.append, archive, [other]),
        (DataError, "not a pmwed-slp index", maintenance.append, inputs[0], [inputs[1]]),
        (FileError, "cannot read", maintenance.append, tmp_path / "no/such.pmw", inputs),
        (UsageError, "regular file", maintenance.append, archive.parent, inputs),
        (FileError, "exists already", maintenance.merge, [archive], archive, False),
        (pw.Error, "alphabet", maintenance.merge, [archive, other], archive, True),
    ]:
        with pytest.raises(error, match=message):
            function(*arguments)
        assert os.listdir(archive.parent) == [archive.name] and archive.read_bytes() == before


def test_digests_over_the_grammar_equal_zlibs():
    rng = random.Random(3)
    texts = [b"", b"\0", b"\0" * 5000, b"abc" * 4001, *(text for _, text in genomes(5, MODEL))]
    texts += [rng.randbytes(rng.randrange(200)) * rng.randrange(1, 70) for _ in range(40)]
    index = pw.Index.from_sequences({str(n): text for n, text in enumerate(texts)}, "bytes")
    assert digests_of(index._collection.arena.grammar, index._collection.roots).tolist() == [
        *map(zlib.crc32, texts)
    ]


def test_check_names_a_record_whose_letters_differ_from_its_digest(archive):
    parts = Parts.read(archive)
    parts.columns["records.digests"][3] ^= 1  # after the size come the records' lowest bytes
    archive.write_bytes(parts.sealed())
    with pytest.raises(DataError, match=r"all.pmw is damaged: the letters of 'simulated_3' are"):
        maintenance.check(archive)


def grow(how, archive, inputs, notify=lambda message: None):
    if how == "append":
        return maintenance.append(archive, [inputs[1]], notify)
    maintenance.merge([archive, saved(inputs[1], f"{inputs[1]}.pmw")], archive, True, notify)


@pytest.mark.parametrize("how", ["append", "merge"])
def test_a_second_writer_reads_only_once_it_has_the_lock(tmp_path, inputs, archive, how):
    waiting = threading.Event()
    with ThreadPoolExecutor() as pool, locked(archive):
        second = pool.submit(grow, how, archive, inputs, lambda message: waiting.set())
        assert waiting.wait(60)
        maintenance.append(archive, [inputs[2]])
    second.result()
    whole = saved([inputs[0], inputs[2], inputs[1]], tmp_path / "whole.pmw")
    assert archive.read_bytes() == whole.read_bytes()


@pytest.mark.parametrize("how", ["append", "merge"])
@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_failure_while_syncing_keeps_the_old_index(inputs, archive, monkeypatch, how, fault):
    before, sync = archive.read_bytes(), os.fsync

    def fail(descriptor):
        if len(os.listdir(archive.parent)) > 1:
            raise fault
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(fault)):
        grow(how, archive, inputs)
    assert os.listdir(archive.parent) == [archive.name] and archive.read_bytes() == before


def start(*arguments, program=PROGRAM, **options):
    command = [*program, *map(str, arguments)]
    return subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.processes
def test_two_commands_at_once_lose_no_record(tmp_path, inputs, archive):
    with locked(archive):
        writers = [start("append", archive, path) for path in inputs[1:]]
        assert all("waiting for another" in writer.stderr.readline() for writer in writers)
    assert [(writer.communicate(), writer.returncode)[1] for writer in writers] == [0, 0]
    orders = (inputs, [inputs[0], inputs[2], inputs[1]])
    assert archive.read_bytes() in [saved(each, tmp_path / "x").read_bytes() for each in orders]


@pytest.mark.processes
def test_a_disk_that_fills_up_half_way(inputs, archive):
    before = archive.read_bytes()
    limit = (len(before), len(before))
    writer = start(
        "append",
        archive,
        inputs[1],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
    )
    assert f"error: cannot write {archive}" in writer.communicate()[1] and writer.returncode == 1
    assert os.listdir(archive.parent) == [archive.name] and archive.read_bytes() == before


SIGNALLED_AFTER_A_CALL = """
import os, sys, time
from pmwed_slp._cli import main
name, number = sys.argv.pop(1), int(sys.argv.pop(1))
call = getattr(os, name)
def signalled(*arguments):
    call(*arguments)
    if "all.pmw" in str(arguments) or name != "replace":
        os.kill(os.getpid(), number)
        time.sleep(60)
setattr(os, name, signalled)
main()
"""


@pytest.mark.processes
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.parametrize("call", ["fchmod", "fsync", "replace"])
def test_a_signal_while_writing_leaves_a_whole_index(tmp_path, inputs, archive, call, number):
    program = [PROGRAM[0], "-c", SIGNALLED_AFTER_A_CALL, call, str(int(number))]
    writer = start("append", archive, inputs[1], program=program)
    writer.communicate()
    assert writer.returncode == (130 if number == signal.SIGINT else -number)
    assert (len(os.listdir(archive.parent)) > 1) == (number == signal.SIGKILL)
    maintenance.append(archive, [inputs[2]])  # which clears away what a kill has left
    landed = inputs if call == "replace" else inputs[::2]
    assert archive.read_bytes() == saved(landed, tmp_path / "whole.pmw").read_bytes()
    assert os.listdir(archive.parent) == [archive.name]
