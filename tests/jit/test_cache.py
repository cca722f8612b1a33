"""The cache of kernels. A new Kernel around the same function stands for a new process."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from command import ROOT

from pmwed_slp._grammar.interning import fill_slots
from pmwed_slp._grammar.symbols import SYMBOL
from pmwed_slp._jit import cache
from pmwed_slp._jit.decorators import Kernel
from pmwed_slp._jit.processors import LEVELS, Processor, host, runnable

MEMOS = cache.own_folder, host, runnable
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


def copy_of_package(folder):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "pmwed_slp", folder / "pmwed_slp", ignore=ignore)


def entries(folder):
    return sorted(path for path in folder.iterdir() if path.name != ".claims")


@pytest.mark.dependencies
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
    monkeypatch.setattr(os, "geteuid", lambda: 7)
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
    def on(**variables):
        with monkeypatch.context() as patch:
            for name, value in variables.items():
                patch.setenv(name, value)
            return compilations()

    assert [on(), on(NUMBA_CPU_FEATURES=""), on(), on(NUMBA_CPU_FEATURES="")] == [1, 1, 0, 0]
    assert len(entries(folder)) == 2
    shutil.rmtree(folder)
    assert [on(NUMBA_CPU_NAME="generic"), on()] == [1, 0]


def test_a_processor_runs_only_the_levels_whose_features_it_has():
    without_bmi2 = Processor("any", LEVELS["x86-64-v4"].features.replace("+bmi2", "-bmi2"))
    runs = [name for name, level in LEVELS.items() if without_bmi2.runs(level)]
    assert runs == ["x86-64-v2", "generic"]


SPELLINGS = [
    "from pmwed_slp.here.low import step",
    "\nfrom pmwed_slp.here.low import step\n",
    "\nfrom pmwed_slp.here.low import *\n",
    "\nfrom pmwed_slp.here import low as other\n",
    "\nfrom pmwed_slp.here import (\n    middle,\n)\n",
    "\nfrom pmwed_slp.here import (  # a comment (with brackets)\n    low,\n)\n",
    "\nfrom pmwed_slp.here import \\\n    low\n",
    "\r\nfrom pmwed_slp.here.low import step\r\n",
    "\nfrom  pmwed_slp . here import(low)\n",
    "\nfrom pmwed_slp import here\nstep = here.low.step\n",
    "\nimport pmwed_slp.here.low\n",
    "\nimport os, pmwed_slp.here.low as other\n",
    "\nimport os; from pmwed_slp.here import low\n",
    "\nfrom . import low\n",
    "\nfrom .low import step\n",
    "\nfrom ..here.middle import step\n",
    "\nif True:\n    from pmwed_slp.here import low\n",
    "\ntry: import absent\nexcept ImportError:\n\tfrom . import low\n",
    "\nif TYPE_CHECKING:\n    pass\nelse:\n    from . import low\n",
    "\nclass Holder:\n    from . import low\n",
    "\ndef inner():\n    from . import low\ndef outer():\n    inner()\nVALUE = outer()\n",
    "\ndef load():\n    global low\n    from . import low\n",
    "\nfrom importlib import import_module\nlow = import_module('pmwed_slp.here.low')\n",
]
NO_DEPENDENCIES = [
    "\ndef later():\n    from pmwed_slp.here import low\n",
    "\nclass Holder:\n    def later(self):\n        import pmwed_slp.here.low\n",
    "\nif TYPE_CHECKING:\n    from pmwed_slp.here import low\n",
    "\n# from pmwed_slp.here import low\n",
]


def test_the_key_follows_imports_however_they_are_spelled_and_distrusts_an_upgrade(tmp_path):
    (package := copy_of_package(tmp_path) / "here").mkdir()
    (package / "__init__.py").write_text("")
    (package / "middle.py").write_text("from .low import step\nfrom . import top0")
    for number, text in enumerate(texts := SPELLINGS + NO_DEPENDENCIES):
        (package / f"top{number}.py").write_bytes(text.encode())

    def digests(name, text, while_running=""):
        (package / name).write_text(text)
        script = (
            f"from pmwed_slp._jit.cache import source_digest\n{while_running}\n"
            f"for n in range({len(texts)}): print(source_digest(f'pmwed_slp.here.top{{n}}').hex())"
        )
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).split()

    first = digests("low.py", "a")

    def changed(*edit):
        return [
            text for text, *two in zip(texts, first, digests(*edit), strict=True) if len({*two}) > 1
        ]

    assert changed("unrelated.py", "b") == []
    assert changed("low.py", "b") == SPELLINGS
    upgrade = "import time; time.sleep(0.02); open('pmwed_slp/here/low.py', 'w').write('a')"
    assert changed("low.py", "a", upgrade) == SPELLINGS


def test_keys_cover_every_import_that_runs_while_our_modules_load():
    """This finds what no reading of one file can: a constant made by another module's function."""
    script = """if True:
        import builtins, pkgutil, sys, pmwed_slp
        from pmwed_slp._jit.sources import covered_modules
        original, pairs = builtins.__import__, set()

        def noting(name, *rest, **keywords):
            frame = sys._getframe(1)
            while frame.f_code.co_name != "<module>":
                frame = frame.f_back
            pairs.add((frame.f_globals["__name__"], name))
            return original(name, *rest, **keywords)

        builtins.__import__ = noting
        for module in pkgutil.walk_packages(pmwed_slp.__path__, "pmwed_slp."):
            if not any(part in module.name for part in ("._cli", "._jit", "__")):
                original(module.name)
        builtins.__import__ = original
        ours = [pair for pair in pairs if all(name.startswith("pmwed_slp") for name in pair)]
        ours = [pair for pair in ours if pair[1] != "pmwed_slp._jit.decorators"]
        print(len(ours) > 100, [pair for pair in ours if pair[1] not in covered_modules(pair[0])])
    """
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) == b"True []\n"


def test_kernels_go_into_the_installation_if_they_can(tmp_path, monkeypatch):
    installed = copy_of_package(tmp_path) / "_jit/__pycache__/kernels"
    monkeypatch.delenv("PMWED_SLP_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    script = (
        "import os; from pmwed_slp._jit import cache\n"
        "cache.write(first := cache.shared_folder(), 'key', b'code')\n"
        "os.access = lambda path, mode: path != first\n"
        "print(first, cache.shared_folder(), cache.read('key').decode(), sep='\\n')"
    )
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said.splitlines() == [str(installed), str(tmp_path / "pmwed-slp"), "code"]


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
