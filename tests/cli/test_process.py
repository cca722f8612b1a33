"""What only a whole process shows: signals, pipes and terminals."""

import contextlib
import ctypes
import os
import pty
import select
import signal
import subprocess
import sys
from subprocess import PIPE

import pytest
from command import ENVIRONMENT, PROGRAM, ROOT, output_of

from tools.simulate import Model, genomes, write_fasta

pytestmark = pytest.mark.processes

PATIENCE = 120  # seconds; it only keeps a broken test from hanging
PR_SET_MDWE = 65
STOPPING = [signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGXCPU]
ENDLESS_SEARCH = ["search", "repeat.pmw", "-p", "TTAGGG"]
ENDLESS_KERNEL = """
import sys
from numba import njit
from pmwed_slp._cli import app, main
from pmwed_slp._store.atomic import replacing

@njit("int64(int64)", nogil=True)
def spin(state):
    while state:
        state = (state * 3 + 1) | 1
    return state

def run(arguments, own_process):
    with replacing("unfinished", True):
        print("spinning", flush=True)
        spin(1)

app.run = run
main()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    output_of(
        "build", "-", "--format", "slp", "-o", "repeat.pmw", stdin=b'T = "TTAGGG"^10000000000'
    )


@contextlib.contextmanager
def started(arguments, program=PROGRAM, env=(), **streams):
    streams = {"stdout": PIPE, "stderr": PIPE} | streams
    with subprocess.Popen([*program, *arguments], env=ENVIRONMENT | dict(env), **streams) as child:
        try:
            yield child
        finally:
            child.kill()


def finished(arguments, **settings):
    with started(arguments, **settings) as child:
        output, messages = child.communicate(timeout=PATIENCE)
    return child.returncode, output, messages


@contextlib.contextmanager
def spinning(ignored=()):
    def set_signals():
        for number in STOPPING:
            signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

    with started(["-c", ENDLESS_KERNEL], [sys.executable], preexec_fn=set_signals) as child:
        assert child.stdout.readline() == b"spinning\n"
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.2)
        assert len(os.listdir()) > 1
        yield child


@pytest.mark.parametrize("number", STOPPING)
def test_a_signal_stops_a_kernel_and_leaves_no_file(number):
    with spinning() as child:
        child.send_signal(number)
        assert child.communicate(timeout=PATIENCE) == (b"", b"")
    assert child.returncode == 128 + number
    assert os.listdir() == ["repeat.pmw"]


def test_an_ignored_signal_stays_ignored():
    with spinning(ignored=[signal.SIGHUP, signal.SIGQUIT, signal.SIGINT]) as child:
        for number in (signal.SIGHUP, signal.SIGQUIT, signal.SIGINT):
            child.send_signal(number)
        assert child.wait(PATIENCE) == 128 + signal.SIGINT


def test_commands_work_where_no_thread_can_start():
    # The stack of a new thread would not fit into the address space.
    script = "import threading as t; t.stack_size(1 << 60); from pmwed_slp._cli import main; main()"
    with open("large.fa", "wb") as file:
        write_fasta(file, genomes(120, Model(length=30_000)))
    patterns = [
        word for each in ("ACGTTGCAAC", "GGATCCATTA", "TTAGGGTTAG") for word in ("-p", each)
    ]
    screen, terminal = pty.openpty()
    settings = {"program": [sys.executable, "-c", script], "env": {"TERM": "xterm"}}
    build = ["build", "large.fa", "-o", "large.pmw", "-t", "3"]
    assert finished(build, stderr=terminal, **settings)[0] == 0
    os.close(screen), os.close(terminal)
    for source in ("large.pmw", "large.fa"):
        status, output, messages = finished(["search", source, *patterns, "-k1", "-t3"], **settings)
        assert status == 0, messages
        assert output.count(b"\n") > 1
        assert output.decode() == output_of("search", "large.fa", *patterns, "-k1", "-t1")


@pytest.mark.parametrize("arguments", [ENDLESS_SEARCH, ["compile", "-t", "1"]])
def test_forbidden_executable_memory_is_an_error(arguments, tmp_path):
    def forbid():
        if ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (1, 0, 0, 0))):
            raise OSError

    variables = {"PMWED_SLP_CACHE": str(tmp_path / "empty")} if "compile" in arguments else {}
    try:
        status, _, messages = finished(arguments, env=variables, preexec_fn=forbid)
    except subprocess.SubprocessError:
        pytest.skip("needs Linux 6.3")
    assert status == 1 and b"error: this system forbids executable memory" in messages


@pytest.mark.parametrize("arguments", [ENDLESS_SEARCH, ["extract", "repeat.pmw"]])
def test_a_closed_pipe_ends_quietly(arguments):
    with started(arguments) as child:
        assert b"TTAGGG" in child.stdout.read(1000)
        child.stdout.close()
        assert child.wait(PATIENCE) == 0
        assert [line for line in child.stderr if b"compiling" not in line] == []


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "wb") as full:
        status, _, messages = finished(["info", "repeat.pmw"], stdout=full)
    assert status == 1
    assert messages == b"pmwed-slp: error: cannot write the output: No space left on device\n"


@pytest.mark.dependencies
def test_a_slow_build_shows_a_bar_only_on_a_terminal():
    screen, terminal = pty.openpty()
    waiting = {"stdin": PIPE, "env": {"TERM": "xterm"}}
    with (
        started(["build", "-", "-o", "piped.pmw"], **waiting) as piped,
        started(["build", "-", "-o", "watched.pmw"], stderr=terminal, **waiting) as watched,
    ):
        shown = b""
        while b"0:00:01" not in shown:
            assert select.select([screen], [], [], PATIENCE)[0]
            shown += os.read(screen, 4096)
        watched.send_signal(signal.SIGINT)
        assert watched.wait(PATIENCE) == 130
        _, messages = piped.communicate(b">a\nACGT\n", PATIENCE)
    os.close(screen), os.close(terminal)
    assert b"compressing" in shown and b"compressing" not in messages
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l"), "the cursor must stay visible"
    assert sorted(os.listdir()) == ["piped.pmw", "repeat.pmw"]


def test_a_first_compilation_is_explained_once(tmp_path):
    script = (
        "import numpy, sys\n"
        "from pmwed_slp._cli import app, main\n"
        "from pmwed_slp._output.rows import write_rows\n"
        "app.commands.commands['info'].callback = lambda **_: write_rows(len, [numpy.arange(3)])\n"
        "main()"
    )
    settings = {"program": [sys.executable], "env": {"PMWED_SLP_CACHE": str(tmp_path / "cache")}}
    said = [finished(["-c", script, "info", "any"], **settings)[2] for _ in range(2)]
    assert [messages.count(b"compiling") for messages in said] == [1, 0]


def test_an_index_on_standard_input():
    with open("repeat.pmw", "rb") as index:
        assert b'"letters": 60000000000,' in finished(["info", "-", "--json"], stdin=index)[1]


@pytest.mark.dependencies
def test_shell_completion():
    asked = {"COMP_WORDS": "pmwed-slp search x --format p", "COMP_CWORD": "4"}
    done = finished([], env={"_PMWED_SLP_COMPLETE": "bash_complete", **asked})
    assert done == (0, b"plain,paf\nplain,pretty\n", b"")


def test_the_demo_is_labelled_and_shows_alignments():
    arguments = ["-m", "tools.demo", "--genomes", "20"]
    status, output, _ = finished(arguments, program=[sys.executable], cwd=ROOT)
    assert status == 0
    assert b"SIMULATED" in output and b"||||||" in output and b"intact" in output
