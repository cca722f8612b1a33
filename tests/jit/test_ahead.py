"""`pmwed-slp compile`, its manifest, and the background workers of a first run."""

import pickle
import shutil
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from command import ENVIRONMENT, ROOT, command

from pmwed_slp._cli.app import commands, run
from pmwed_slp._grammar.arena import empty_grammar
from pmwed_slp._grammar.interning import fill_slots
from pmwed_slp._jit import cache
from pmwed_slp._jit.ahead.manifest import LOG_VARIABLE, Manifest, Stale
from pmwed_slp._jit.ahead.processes import compile_in_background
from pmwed_slp._jit.monitoring import announce_compilation
from pmwed_slp._jit.signatures import signature_of

USE_TWO_KERNELS = """
import sys, numpy
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.interning import fill_slots
from pmwed_slp._grammar.reach import count_uses
grammar = Arena().grammar
fill_slots(grammar.symbols, 0, numpy.zeros(8, "int32")), count_uses(grammar, numpy.zeros(0, int))
print("numba" in sys.modules)
"""
FILL_SLOTS = "_grammar.interning:fill_slots"
GONE, ILL_TYPED = "_grammar.interning:gone int", f"{FILL_SLOTS} int int int"
CALL_A_KERNEL = """
import numpy
from pmwed_slp._grammar import arena, interning

def test_one():
    interning.fill_slots(arena.Arena().grammar.symbols, 0, numpy.zeros(8, "{}"))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PMWED_SLP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("compileall.compile_dir", lambda *_, **__: None)
    cache.own_folder.cache_clear()
    yield tmp_path / "cache"
    cache.own_folder.cache_clear()


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A manifest of the two kernels."""
    log, manifest = tmp_path_factory.mktemp("recorded") / "log", Manifest({}, {})
    variables = ENVIRONMENT | {LOG_VARIABLE: str(log)}
    subprocess.check_output([sys.executable, "-c", USE_TWO_KERNELS], env=variables)
    manifest.calls["others"] = manifest.logged(log)
    return manifest


@pytest.fixture
def listing(recorded, monkeypatch):
    def use(**calls):
        monkeypatch.setattr(Manifest, "read", lambda: recorded._replace(calls=calls))

    return use


def needs_numba(folder):
    variables = ENVIRONMENT | {"PMWED_SLP_CACHE": str(folder)}
    said = subprocess.check_output([sys.executable, "-c", USE_TWO_KERNELS], env=variables)
    return said != b"False\n"


def test_a_signature_survives_the_manifest(tmp_path):
    odd = np.zeros((4, 4), np.uint16)[:, ::2], np.frombuffer(b"ab", np.uint8), (1, 2.0, True)
    signature = signature_of((empty_grammar(1, 1, 1), odd, np.zeros(1, [("a", "i4", (2,))])))
    (log := tmp_path / "log").write_bytes(
        2 * pickle.dumps(("pmwed_slp._grammar.interning", "fill_slots", signature))
    )
    manifest = Manifest({}, {"unused#1": []})
    [call] = manifest.calls["others"] = manifest.logged(log)
    manifest.write(tmp_path / "manifest")
    manifest = Manifest.read(tmp_path / "manifest")
    assert manifest.resolved(call) == (fill_slots, signature) and "unused#1" not in manifest.types
    manifest.types[call.split()[1]].append("int")
    for stale in (call, GONE, "_grammar.nowhere:fill_slots", f"{FILL_SLOTS} int"):
        with pytest.raises(Stale):
            manifest.resolved(stale)


@pytest.mark.processes
def test_compiled_kernels_serve_a_new_process(folder, recorded, listing):
    listing(others=[*recorded.all_calls(), GONE, ILL_TYPED])
    done = command("compile", "--cpu", "generic", "-t", 2)
    assert done.status == 0 and "left out 2 kernels, such as _grammar.interning:" in done.messages
    assert f"{folder} holds 2 kernels for generic" in done.messages
    assert not needs_numba(folder)

    listing(others=recorded.all_calls())
    first, second = sorted(folder.glob("[!.]*"))
    first.write_bytes(b"damaged")
    untouched = second.stat().st_ino
    assert command("compile", "--cpu", "generic", "-t", 1).status == 0
    assert second.stat().st_ino == untouched and not needs_numba(folder)


@pytest.mark.processes
def test_compile_says_why_it_fails(folder, listing, monkeypatch):
    listing(others=[GONE])
    done = command("compile")
    assert done.status == 1 and "no kernel could be compiled" in done.messages
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", "false")
        done = command("compile")
    assert done.status == 1 and "the compiler was stopped" in done.messages
    with mock.patch("subprocess.Popen", side_effect=BlockingIOError(11, "Try again")):
        done = command("compile")
    assert done.status == 1 and "ulimit -u" in done.messages
    folder.chmod(0o777)
    done = command("compile")
    assert done.status == 1 and "Set PMWED_SLP_CACHE" in done.messages
    monkeypatch.setattr("platform.machine", lambda: "aarch64")
    assert command("compile", "--cpu", "x86-64-v3").status == 2


@pytest.mark.processes
def test_a_background_worker_compiles_ahead_and_ends_with_its_command(folder, recorded, listing):
    first, second = recorded.all_calls()
    listing(build=[first], search=[second])
    assert compile_in_background("build", cores=1) == compile_in_background("info", cores=2) == []
    [worker] = compile_in_background("build", cores=2)
    worker.stdin.close()
    assert worker.wait() == 0 and not list(folder.glob("[!.]*"))
    [worker] = compile_in_background("build", cores=2)
    with worker:
        assert worker.wait() == 0
    assert not needs_numba(folder)


@pytest.mark.parametrize("own_process, workers", [(True, 2), (False, 0)])
def test_only_a_process_of_its_own_starts_workers(own_process, workers, folder, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", popen := mock.MagicMock())
    prepare = commands.commands["prepare"]
    monkeypatch.setattr(prepare, "callback", lambda **_: announce_compilation())
    assert run(["prepare", "any", "-t", "3"], own_process) == 0 and popen.call_count == workers


@pytest.mark.processes
@pytest.mark.parametrize("element, status", [("int32", 0), ("int16", 1)])
def test_a_whole_test_run_fails_on_a_signature_that_the_manifest_lacks(tmp_path, element, status):
    (tmp_path / "tests").mkdir()
    (tmp_path / "pytest.ini").write_text("[pytest]\ntestpaths = tests\n")
    shutil.copy(ROOT / "tests/conftest.py", tmp_path / "tests")
    (tmp_path / "tests/test_one.py").write_text(CALL_A_KERNEL.format(element))
    variables = {name: value for name, value in ENVIRONMENT.items() if name != LOG_VARIABLE}
    variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    line = [sys.executable, "-m", "pytest"]
    done = subprocess.run(line, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.returncode == status and "1 passed" in done.stdout
    assert ("make kernels" in done.stdout) == bool(status)
