"""`pmwed-slp compile`, its manifest, and the helpers of a first run."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command import ENVIRONMENT, ROOT, command

from pmwed_slp._cli.app import commands, run
from pmwed_slp._grammar.arena import empty_grammar
from pmwed_slp._grammar.reach import _spread
from pmwed_slp._jit import cache, notice
from pmwed_slp._jit.ahead import processes
from pmwed_slp._jit.ahead.manifest import LOG_VARIABLE, Manifest, Stale
from pmwed_slp._jit.signatures import signature_of

SMALL = [
    call
    for call in Manifest.read().calls["build"]
    if call.startswith(("_grammar.reach:", "_grammar.symbols:"))
]
GONE, ILL_TYPED = "_grammar.reach:gone int", "_grammar.reach:_spread int int int"
USE_SMALL = """
import sys, numpy
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.reach import reach
arena = Arena()
arena._interner(), reach(arena.grammar, numpy.zeros(0, int))
print("numba" in sys.modules)
"""
CALL_SPREAD = """
import numpy
from pmwed_slp._grammar import arena, reach

def test_one():
    reach._spread(arena.empty_grammar(1, 1, 1), numpy.zeros(0, "{}"), numpy.zeros(256, "uint8"))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PMWED_SLP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("compileall.compile_dir", lambda *_, **__: None)
    cache.own_folder.cache_clear()
    yield tmp_path / "cache"
    cache.own_folder.cache_clear()


def listing(monkeypatch, **calls):
    manifest = Manifest.read()._replace(calls=calls)
    monkeypatch.setattr(Manifest, "read", lambda: manifest)


def needs_numba(folder):
    variables = ENVIRONMENT | {"PMWED_SLP_CACHE": str(folder)}
    return subprocess.check_output([sys.executable, "-c", USE_SMALL], env=variables) != b"False\n"


def test_a_signature_survives_the_manifest(tmp_path):
    odd = np.zeros((4, 4), np.uint16)[:, ::2], np.frombuffer(b"ab", np.uint8), (1, 2.0, True)
    signature = signature_of((empty_grammar(1, 1, 1), odd, np.zeros(1, [("a", "i4", (2,))])))
    (log := tmp_path / "log").write_bytes(
        2 * pickle.dumps(("pmwed_slp._grammar.reach", "_spread", signature))
    )
    manifest = Manifest({}, {"unused#1": []})
    [call] = manifest.calls["others"] = manifest.logged(log)
    manifest.write(tmp_path / "manifest")
    manifest = Manifest.read(tmp_path / "manifest")
    assert manifest.resolved(call) == (_spread, signature) and "unused#1" not in manifest.types
    manifest.types[call.split()[1]].append("int")
    for stale in (call, GONE, "_grammar.nowhere:_spread", "_grammar.reach:_spread int"):
        with pytest.raises(Stale):
            manifest.resolved(stale)


@pytest.mark.processes
def test_compiled_kernels_serve_a_new_process(folder, monkeypatch):
    listing(monkeypatch, others=[*SMALL, GONE, ILL_TYPED])
    done = command("compile", "--cpu", "generic", "-t", 2)
    assert done.status == 0 and "left out 2 kernels, such as _grammar.reach:" in done.messages
    assert f"{folder} holds 2 kernels for generic" in done.messages
    assert not needs_numba(folder)

    listing(monkeypatch, others=SMALL)
    first, second = sorted(folder.glob("[!.]*"))
    first.write_bytes(b"damaged")
    untouched = second.stat().st_ino
    assert command("compile", "--cpu", "generic", "-t", 1).status == 0
    assert second.stat().st_ino == untouched and not needs_numba(folder)


@pytest.mark.processes
def test_compile_says_why_it_fails(folder, monkeypatch):
    listing(monkeypatch, others=[GONE])
    done = command("compile")
    assert done.status == 1 and "no kernel could be compiled" in done.messages
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", "false")
        done = command("compile")
    assert done.status == 1 and "the compiler was stopped" in done.messages
    folder.chmod(0o777)
    done = command("compile")
    assert done.status == 1 and "Set PMWED_SLP_CACHE" in done.messages
    monkeypatch.setattr("platform.machine", lambda: "aarch64")
    assert command("compile", "--cpu", "x86-64-v3").status == 2


def test_kernels_go_into_the_installation_if_they_can(tmp_path, monkeypatch):
    monkeypatch.delenv("PMWED_SLP_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(cache, "_INSTALLED", str(tmp_path / "installed"))
    assert cache.shared_folder() == cache._INSTALLED
    monkeypatch.setattr(cache, "own_folder", lambda: None)
    assert cache._readable_folders.__wrapped__() == [cache._INSTALLED]
    monkeypatch.setattr(os, "access", lambda path, mode: path != cache._INSTALLED)
    assert Path(cache.shared_folder()) == tmp_path / "pmwed-slp"


@pytest.mark.processes
def test_a_helper_compiles_ahead_and_ends_with_its_command(folder, monkeypatch):
    listing(monkeypatch, build=SMALL[:1], search=SMALL[1:])
    monkeypatch.setattr(processes, "_helpers", helpers := [])
    processes.start_helpers("build", cores=1)
    processes.start_helpers("info", cores=2)
    assert helpers == []
    processes.start_helpers("build", cores=2)
    helpers[0].stdin.close()
    assert helpers.pop().wait() == 0 and not list(folder.glob("[!.]*"))
    processes.start_helpers("build", cores=2)
    with helpers.pop() as helper:
        assert helper.wait() == 0
    assert not needs_numba(folder)


@pytest.mark.parametrize("own_process, expected", [(True, [("check", 3)]), (False, [])])
def test_only_a_process_of_its_own_starts_helpers(own_process, expected, monkeypatch):
    started = []
    monkeypatch.setattr(notice, "_listeners", [])
    monkeypatch.setattr(processes, "start_helpers", lambda *given: started.append(given))
    monkeypatch.setattr(
        commands.commands["check"], "callback", lambda index: notice.announce_compilation()
    )
    assert run(["check", "any", "-t", "3"], own_process) == 0 and started == expected


@pytest.mark.processes
@pytest.mark.parametrize("element, status", [("uint8", 0), ("int8", 1)])
def test_a_whole_test_run_fails_on_a_signature_that_the_manifest_lacks(tmp_path, element, status):
    (tmp_path / "tests").mkdir()
    (tmp_path / "pytest.ini").write_text("[pytest]\ntestpaths = tests\n")
    shutil.copy(ROOT / "tests/conftest.py", tmp_path / "tests")
    (tmp_path / "tests/test_one.py").write_text(CALL_SPREAD.format(element))
    variables = {name: value for name, value in ENVIRONMENT.items() if name != LOG_VARIABLE}
    variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    line = [sys.executable, "-m", "pytest"]
    done = subprocess.run(line, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.returncode == status and "1 passed" in done.stdout
    assert ("make kernels" in done.stdout) == bool(status)
