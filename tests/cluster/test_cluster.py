"""A real Dask scheduler with two worker processes on loopback, against the local answers."""

import contextlib
import itertools
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from cases import patterns_of
from command import ENVIRONMENT, PROGRAM, command, output_of, write_records
from oracle import reverse_complement

import pmwed_slp as pw
from pmwed_slp._cluster import searching
from pmwed_slp._cluster.connection import Cluster
from pmwed_slp._errors import FileError
from pmwed_slp._search.options import Options
from tests.cluster.test_pages import rows_in
from tools.file_forms import tarred, zipped
from tools.fuzz_motifs import jaspar
from tools.simulate import Model, ancestor, genomes

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.processes

MODEL = Model(length=2000, substitutions=6, indels=1, n_run_length=40)
PRIMERS = [ancestor(MODEL)[at : at + 22].decode() for at in range(100, 1900, 150)]
PATTERNS = [word for each in [*PRIMERS[:2], "GC" * 12, "TTAGGG" * 3] for word in ("-p", each)]
WEIGHTS = ("-k", 4, "--transition", 1, "--substitution", 2, "--indel", 2.5)


class Dask:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        ports = ("--port", "0", "--dashboard-address", "127.0.0.1:0")
        self.scheduler = self._start("scheduler", *ports, "--scheduler-file", file)
        for _ in range(600):
            with contextlib.suppress(OSError, ValueError):
                self.address = json.loads(file.read_text())["address"]
                break
            time.sleep(0.1)
        self.client = stack.enter_context(distributed.Client(self.address, set_as_default=False))
        self.workers = {}

    def _start(self, *arguments):
        options = ("--host", "127.0.0.1", "--no-dashboard")
        with open(self._folder / "log", "a") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *map(str, arguments), *options],
                env=ENVIRONMENT | {"DASK_TEMPORARY_DIRECTORY": str(self._folder)},
                cwd=self._folder,
                stderr=log,
            )
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def have_two_workers(self):
        options = ("--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0")
        while len(self.workers) < 2:
            worker = self._start("worker", self.address, *options)
            self.workers[worker.pid] = worker
        self.client.wait_for_workers(2, timeout=120)

    def holders(self):
        """Return the process id of a worker that holds each shard."""
        pids = self.client.run(os.getpid)
        held = self.client.who_has().items()
        return {key: pids[places[0]] for key, places in held if "shard-" in key and places}

    def kill(self, pid):
        self.workers[pid].kill()
        self.workers.pop(pid).wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with contextlib.ExitStack() as stack:
        yield Dask(tmp_path_factory.mktemp("dask"), stack)


@pytest.fixture
def dask(running):
    running.have_two_workers()
    yield running
    for name in running.client.list_datasets():
        running.client.unpublish_dataset(name)


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """Relative names, which mean nothing in the workers' folder. Some record names repeat."""
    monkeypatch.chdir(tmp_path)
    texts = (letters.decode() for _, letters in genomes(40, MODEL))
    for sample in "abcd":
        names = ["shared", *(f"{sample}{number}" for number in range(5))]
        records = dict(zip(names, texts, strict=False)) | {f"repeat_{sample}": "TTAGGG" * 40}
        write_records(tmp_path / f"{sample}.fa", records)
    return [f"{sample}.fa" for sample in "abcd"]


@pytest.fixture
def shards(inputs):
    for name in inputs:
        pw.build(name).save(f"{name}.pmw")
    return [f"{name}.pmw" for name in inputs]


def test_building_gives_the_local_index_or_its_shards(dask, inputs, tmp_path):
    output_of("build", *inputs, "-o", "local.pmw")
    output_of("build", *inputs, "-o", "merged.pmw", "--scheduler", dask.address)
    assert (tmp_path / "merged.pmw").read_bytes() == (tmp_path / "local.pmw").read_bytes()
    output_of("build", *inputs, "-o", "shards/", "--scheduler", dask.address)
    shards = sorted((tmp_path / "shards").iterdir())
    assert len(shards) == 2
    remote = output_of("search", *shards, *PATTERNS, *WEIGHTS, "--scheduler", dask.address)
    assert remote == output_of("search", "local.pmw", *PATTERNS, *WEIGHTS)
    assert "d#shared" in remote


def test_the_library_uses_a_cluster_as_the_commands_do(dask, inputs, shards):
    local, address = pw.load(shards), dask.address
    assert list(pw.build(inputs, scheduler=address)) == list(local)
    patterns = [*PRIMERS, local["a0"][50:400], pw.Profile(PRIMERS[0], [2] * len(PRIMERS[0]))]
    expected = [(hit, hit.match) for hit in local.search(patterns, 3)]
    remote = pw.load(shards, scheduler=address)
    for hits in (remote.search(patterns, 3), pw.search(shards, patterns, 3, scheduler=address)):
        assert [(hit, hit.match) for hit in hits] == expected != []
    assert remote.samples == local.samples and remote.count(patterns, 3) == len(expected)
    assert list(remote.variants(PRIMERS, 2)) == list(local.variants(PRIMERS, 2))
    oligos = local["a0"][50:70], local["a0"][150:170].reverse_complement()
    assert list(remote.assay(*oligos, k=2)) == list(local.assay(*oligos, k=2))
    with pytest.raises(pw.Error, match="without a scheduler"):
        remote.add("x", "ACGT")


def test_workers_use_prepared_files_and_tell_of_stale_ones(dask, shards, tmp_path):
    local = output_of("search", *shards, *PATTERNS, *WEIGHTS)
    output_of("prepare", *shards[:2])
    os.replace(f"{shards[1]}.prepared", f"{shards[2]}.prepared")
    done = command("search", *shards, *PATTERNS, *WEIGHTS, "--scheduler", dask.address)
    assert done.output.decode() == local
    assert done.messages.count("\n") == 1 and f"{shards[2]}.prepared is ignored" in done.messages
    if os.path.exists("/proc/self/maps"):
        mapped = "".join(Path(f"/proc/{pid}/maps").read_text() for pid in dask.workers)
        assert str(tmp_path / f"{shards[0]}.prepared") in mapped


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_the_members_of_an_archive_are_shared_out(dask, inputs, tmp_path, pack):
    files = {name: (tmp_path / name).read_bytes() for name in inputs}
    (tmp_path / "all").write_bytes(pack(files | {"b.faa": b">p\nMKVLEF\n"}))
    output_of("build", "all", "--names", "path", "-o", "local.pmw")
    output_of("build", "all", "--names", "path", "-o", "shards/", "--scheduler", dask.address)
    first, second = sorted((tmp_path / "shards").iterdir())
    output_of("merge", first, second, "-o", "merged.pmw")
    assert (tmp_path / "merged.pmw").read_bytes() == (tmp_path / "local.pmw").read_bytes()


@pytest.mark.parametrize("name", ["search", "variants"])
def test_the_workers_need_no_file_of_motifs(dask, shards, tmp_path, name):
    motifs = {"short": "ACG", "middle": PRIMERS[0][:10], "long": PRIMERS[1]}
    with open(tmp_path / "motifs", "w") as stream:
        for id, word in motifs.items():
            counts = [[9 if base == it else 1 for base in "ACGT"] for it in word]
            stream.write(jaspar(id, counts))
    asked = (name, *shards, "--motifs", "motifs", "--p-value", "1e-4")
    local = output_of(*asked)
    assert "long" in local and output_of(*asked, "--scheduler", dask.address) == local


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--best", "--format", "jsonl"),
        ("--count",),
        ("--count", "--best"),
        ("--flank", "30", "--only", "b", "--only", "d2"),
        ("--only", "b3", "--only", "d", "--only", "repeat_c", "--circular"),
        ("--only", "b3", "--only", "a#shared#2", "--count"),
        ("--report", "starts", "--strand", "-", "--format", "bed"),
        ("--report", "fragments", "--format", "sam"),
        ("--three-prime", "4:2", "--pam", "N", "--circular", "--format", "sam"),
        ("--five-prime", "3", "--overhang", "0.5", "--best"),
        ("--gap-open", "0.5", "--max-gaps", "1", "--overhang", "0.5", "--min-overlap", "18"),
        ("-k", "20%", "--max-mismatches", "1"),
    ],
)
def test_rows_equal_the_local_ones(dask, shards, options):
    search = ("search", *shards, shards[0], *PATTERNS, "-p", "CCCTAA" * 3, *WEIGHTS, *options)
    local = output_of(*search)
    assert local.count("\n") > 5 and output_of(*search, "--scheduler", dask.address) == local


@pytest.mark.parametrize(
    "options",
    [
        ("variants", "--missing"),
        ("variants", "--only", "c", "--only", "b1"),
        ("variants", "--per", "sample"),
        ("pcr", "--format", "fasta", "--circular"),
        ("assay", "--genomes", "--three-prime", "3:2", "--circular"),
        ("assay", "--html", "page.html"),
    ],
)
def test_assays_equal_the_local_ones(dask, shards, tmp_path, options):
    oligos = {"F": PRIMERS[1], "P": PRIMERS[2], "R": reverse_complement(PRIMERS[3])}
    write_records(tmp_path / "oligos.fa", {f"one-{role}": it for role, it in oligos.items()})
    text = ancestor(MODEL).decode()
    partial = {"masked": text.replace(PRIMERS[1], "N" * 22), "cut": text[:500]}
    pw.Index.from_sequences(partial).save("partial.pmw")
    answers = []
    for remote in ((), ("--scheduler", dask.address)):
        table = output_of(*options, *shards, "partial.pmw", "-f", "oligos.fa", "-k", 2, *remote)
        answers.append([table, *(page.read_bytes() for page in tmp_path.glob("*.html"))])
    assert answers[0] == answers[1] and answers[0][0].count("\n") > 3


def test_a_screen_equals_the_local_one(dask, shards, tmp_path):
    genes = write_records(tmp_path / "genes.fa", {"gene": ancestor(MODEL)[300:700].decode()})
    for format in ("tsv", "fasta"):
        screen = "screen", *shards, "-f", genes, "--format", format
        local = output_of(*screen)
        assert output_of(*screen, "--scheduler", dask.address) == local and local.count("\n") > 3


def test_lines_equal_the_local_ones(dask, tmp_path):
    paths = [tmp_path / f"{name}.pmw" for name in "abc"]
    for path in paths:
        texts = {"one": f"dog\n{path.stem} cut\n", f"{path.stem}2": "Cät\n\ncat"}
        pw.Index.from_sequences(texts, alphabet="bytes").save(path)
    local, remote = pw.load(paths), pw.load(paths, scheduler=dask.address)
    asked = "cat", 1, pw.Costs.from_function(lambda ours, theirs: 0.5 if theirs == "ä" else 1), True
    assert list(remote.grep(*asked)) == list(local.grep(*asked)) and len(local.grep(*asked)) == 9
    some = [list(index.select(["a2", "c2"]).grep("cat")) for index in (remote, local)]
    assert some[0] == some[1] and [row.path for row in some[0]] == ["a2", "c2"]


def test_patterns_that_are_grammars_and_counts_beyond_64_bits(dask, tmp_path):
    (tmp_path / "text.slp").write_text('%alphabet dna\nT = "A"^1000000000000000000\n')
    (tmp_path / "pattern.slp").write_text('P = "A"^1000000000000\n>long P\n')
    pw.build(tmp_path / "text.slp").save(tmp_path / "text.pmw")
    search = ("search", *[tmp_path / "text.pmw"] * 20, "-f", tmp_path / "pattern.slp", "--count")
    done = command(*search, "--explain", "--scheduler", dask.address)
    assert done.output.split()[-1] == b"%d" % (20 * (10**18 - 10**12 + 1)), done.messages
    assert "pillar" in done.messages


@pytest.mark.dependencies
def test_shards_stay_loaded_until_their_file_changes(dask, shards, inputs, tmp_path):
    search = ("search", *shards, *PATTERNS, "-k", 2)
    first = output_of(*search, "--scheduler", dask.address)
    held = dask.holders()
    assert len(held) == 4 and len(set(held.values())) == 2
    with distributed.get_task_stream(dask.client) as stream:
        assert output_of(*search, "--count", "--scheduler", dask.address)
    ran = [task["key"] for task in stream.data]
    assert ran and not set(ran) & set(held)
    output_of("append", shards[0], inputs[1])
    assert first != output_of(*search, "--scheduler", dask.address) == output_of(*search)
    assert len(dask.client.list_datasets()) == 4
    for _ in range(600):  # the scheduler learns a little later that a command has ended
        if len(now := dask.holders()) == 4:
            break
        time.sleep(0.05)
    assert len(now) == 4 and len(set(now) & set(held)) == 3


def test_a_worker_killed_in_the_middle_of_a_search(dask, shards):
    patterns, options = {each: each.encode() for each in PRIMERS}, Options(k=3)
    with contextlib.closing(Cluster(dask.address, print)) as cluster:
        batches = searching.Shards(cluster, shards, page_bytes=1).rows(
            patterns_of(patterns), options
        )
        before = list(itertools.islice(batches, 6))
        dask.kill(next(iter(dask.holders().values())))
        after = list(batches)
    assert after[-1].pattern > before[-1].pattern + 2  # beyond what had been fetched ahead
    assert rows_in(before + after) == rows_in(
        pw.load(shards)._collection.rows(patterns_of(patterns), options)
    )


def test_errors_arrive_as_messages_and_are_not_remembered(dask, shards, inputs, tmp_path):
    sound = (tmp_path / shards[1]).read_bytes()
    (tmp_path / shards[1]).write_bytes(sound[:99] + bytes([sound[99] ^ 1]) + sound[100:])
    (tmp_path / "cut.fq").write_text("@read\nACGT\n+\nII")
    write_records(tmp_path / "protein.fa", {"p": "MFVFLVLLPLVSSQ" * 3000})
    pw.build("protein.fa").save("protein.pmw")
    names = set(os.listdir())
    for status, message, *arguments in [
        (1, "b.fa.pmw is damaged", "search", *shards, "-p", "ACGT"),
        (1, "cannot read absent.pmw", "search", "absent.pmw", "-p", "ACGT"),
        (2, "a.fa is not an index", "search", inputs[0], "-p", "ACGT"),
        (2, "protein.pmw is protein", "search", shards[0], "protein.pmw", "-p", "ACGT"),
        (2, "every position", "search", shards[0], "-p", "ACGT", "-k", 4),
        (1, "cut.fq", "build", *inputs, "cut.fq", "-o", "new/"),
        (1, "--alphabet", "build", *inputs, "protein.fa", "-o", "new.pmw"),
        (1, "not empty", "build", *inputs, "-o", "./"),
        (2, "pipe", "build", "-", "-o", "new.pmw"),
    ]:
        done = command(*arguments, "--scheduler", dask.address)
        assert (done.status, done.output) == (status, b"") and message in done.messages, done
    assert set(os.listdir()) == names
    (tmp_path / shards[1]).write_bytes(sound)
    assert output_of("search", *shards, "-p", "ACGT", "--scheduler", dask.address)


def test_a_whole_process_is_quiet(dask, shards):
    search = ["search", *shards, *PATTERNS]
    done = subprocess.run(
        [*PROGRAM, *search, "--scheduler", dask.address], env=ENVIRONMENT, capture_output=True
    )
    assert (done.returncode, done.stdout.decode(), done.stderr) == (0, output_of(*search), b"")


def test_a_scheduler_without_workers_that_then_dies(shards, tmp_path):
    with contextlib.ExitStack() as stack:
        lonely, said = Dask(tmp_path, stack), []
        lonely.client.close()

        def notify(message):
            said.append(message)
            lonely.scheduler.kill()

        stack.enter_context(
            distributed.core.dask.config.set({"distributed.comm.timeouts.connect": 1})
        )
        with (
            pytest.raises(FileError, match="lost the conn"),
            contextlib.closing(Cluster(lonely.address, notify)) as c,
        ):
            searching.Shards(c, shards)
        assert len(said) == 1 and "waiting for a worker" in said[0]
        for address, status in ((lonely.address, 1), ("nonsense://", 2)):
            done = command("search", *shards, "-p", "ACGT", "--scheduler", address)
            assert done.status == status and address in done.messages
