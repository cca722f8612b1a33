"""The cache of kernels. A new Kernel around the same function stands for a new process."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

from pmwed_slp._grammar.interning import fill_slots
from pmwed_slp._grammar.symbols import SYMBOL
from pmwed_slp._jit import cache, decorators
from pmwed_slp._jit.decorators import Kernel
from pmwed_slp._jit.processors import LEVELS, Processor, host

MEMOS = cache.own_folder, cache._readable_folders, cache.source_digest, cache._source_of
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


def forget():
    for memo in MEMOS:
        memo.cache_clear()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PMWED_SLP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    forget()
    yield tmp_path / "cache"
    forget()


class Counting(Kernel):
    compilations = 0

    def compiled(self, signature, processor):
        self.compilations += 1
        return super().compiled(signature, processor)


def compilations():
    """Call a small kernel as a new process would."""
    forget()
    symbols, slots = np.zeros(3, SYMBOL), np.zeros(8, np.int32)
    symbols["hash"] = 5, 13, 0
    (fresh := Counting(fill_slots.function, **fill_slots.options))(symbols, 3, slots)
    assert slots.tolist() == [3, 0, 0, 0, 0, 1, 2, 0]
    return fresh.compilations


def entries(folder):
    return sorted(path for path in folder.iterdir() if path.name != ".claims")


def test_a_kernel_is_compiled_once_and_others_may_read_it(folder):
    mask = os.umask(0o077)
    try:
        assert [compilations(), compilations()] == [1, 0]
    finally:
        os.umask(mask)
    assert [path.stat().st_mode & 0o777 for path in (folder, *entries(folder))] == [0o755, 0o644]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    ],
)
def test_a_damaged_entry_costs_one_compilation(folder, damage):
    compilations()
    [entry] = entries(folder)
    entry.write_bytes(damage(entry.read_bytes()))
    assert [compilations(), compilations()] == [1, 0]


def test_an_entry_under_another_name_is_a_miss(folder):
    folder.mkdir()
    cache.write(str(folder), "one", b"code")
    assert cache.read("one") == b"code"
    (folder / "one").rename(folder / "two")
    assert cache.read("two") is None


@pytest.mark.parametrize("part", ["entry", "folder"])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.chmod(0o777),
        pytest.param(lambda path: os.chown(path, 7, 7), marks=needs_root),
    ],
)
def test_code_that_another_user_could_have_written_is_not_run(folder, part, spoil):
    compilations()
    spoil(folder if part == "folder" else entries(folder)[0])
    assert [compilations(), compilations()] == [1, 0]


@needs_root
def test_the_read_only_cache_of_root_serves_another_user(folder, monkeypatch):
    compilations()
    monkeypatch.setattr(cache, "_user", lambda: 7)
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    assert compilations() == 0 and cache.own_folder() is None


def test_without_any_folder_or_room_kernels_still_run(folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda path, mode: False)
        assert [compilations(), compilations()] == [1, 1]

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert compilations() == 1 and entries(folder) == []


def test_two_processors_share_a_folder_and_never_each_others_code(folder, monkeypatch):
    def on(processor):
        levels = list(filter(processor.runs, LEVELS.values()))
        monkeypatch.setattr(decorators, "host", lambda: processor)
        monkeypatch.setattr(decorators, "runnable", lambda: [processor, *levels])
        return compilations()

    older = Processor(host().name, "")
    assert [on(host()), on(older), on(host()), on(older)] == [1, 1, 0, 0]
    assert len(entries(folder)) == 2
    newest = Processor(host().name, f"{host().features},+unheard-of")
    assert [on(LEVELS["generic"]), on(newest)] == [1, 0]


def test_a_processor_runs_only_the_levels_whose_features_it_has():
    without_bmi2 = Processor("any", LEVELS["x86-64-v4"].features.replace("+bmi2", "-bmi2"))
    runs = [name for name, level in LEVELS.items() if without_bmi2.runs(level)]
    assert runs == ["x86-64-v2", "generic"]


def test_the_key_follows_imported_sources_and_distrusts_an_upgrade(tmp_path, monkeypatch):
    (package := tmp_path / "pmwed_slp").mkdir()
    (package / "__init__.py").write_text("")
    (package / "top.py").write_text("\nfrom pmwed_slp import (\n    middle,\n)")
    (package / "middle.py").write_text("\nfrom pmwed_slp.low import step")
    monkeypatch.setattr(cache, "_PACKAGE_PARENT", str(tmp_path))

    def digest(name, text, started=float("inf")):
        (package / name).write_text(text)
        monkeypatch.setattr(cache, "_STARTED", started)
        forget()
        return cache.source_digest("pmwed_slp.top")

    first = digest("low.py", "a")
    assert digest("unrelated.py", "b") == first != digest("low.py", "b")
    assert digest("low.py", "a") == first != digest("low.py", "a", time.time_ns() - 10**9)


def test_a_claim_ends_with_its_process(folder):
    folder.mkdir()
    hold = (
        "import sys; from pmwed_slp._jit import cache\n"
        "with cache.claimed(sys.argv[1], 'abc'): print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}

    def is_free(key):
        with cache.claimed(str(folder), key, 0.03) as free:
            return free

    with subprocess.Popen([sys.executable, "-c", hold, folder], **pipes) as holder:
        holder.stdout.readline()
        assert not is_free("abc") and is_free("abd")
        holder.kill()
    assert is_free("abc")
