"""A command imports only what it uses, since imports are most of a short command's time.

If a test here fails, import the named module within the function that needs it.
"""

import subprocess
import sys

import pytest
from command import ENVIRONMENT, output_of, write_records

from tools.simulate import Model, genomes

pytestmark = pytest.mark.processes

RECORDS = {name: text.decode() for name, text in genomes(5, Model(length=2000, n_runs=0))}
PRIMER = RECORDS["simulated_1"][500:522]
LIST_IMPORTS = """
import sys, click, numpy
before = set(sys.modules)
try:
    {}
finally:
    print("\\nimported", *set(sys.modules) - before, file=sys.stderr)
"""
RUN = "from pmwed_slp._cli.app import run; assert not run(sys.argv[1:])"

# Ours go without the package's name. Each name stands for all that begin with it.
NEVER = "_cluster _paper _jit.compiler _jit.ahead llvmlite.binding llvmlite.ir _files.archives"
SLOW = "json logging concurrent tempfile subprocess random secrets csv bz2 gzip zipfile asyncio"
WRITING = "_store.atomic _collection.building _readers.sequences _readers.grammars pathlib shutil"
CODEC = "_store.codec _store.container lzma"
BEYOND_A_SEARCH = (
    f"{SLOW} {WRITING} _assay _index _cli.build _cli.info _cli.variants _output.sam _output.pretty "
    "_output.page _output.plot _search.ends _search.engines.pillar _readers.patterns.layouts"
)
LIBRARIES = {"pmwed_slp", "click", "numpy", "llvmlite", *sys.stdlib_module_names}
DECODERS = {"msgpack", "zstandard"}
SEARCH = f"-p {PRIMER} -k 2 -t 1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("imports")
    write_records(folder / "primers.fa", {"one": PRIMER})
    for name in ("plain.pmw", "ready.pmw"):
        output_of("build", write_records(folder / "x.fa", RECORDS), "-o", folder / name)
    raw = "--format", "raw", "--alphabet", "bytes"
    output_of("build", folder / "x.fa", *raw, "-o", folder / "text.pmw")
    output_of("prepare", folder / "ready.pmw")
    return folder


def imported(folder, code, arguments=""):
    """A run that had to compile is repeated."""
    line = [sys.executable, "-c", LIST_IMPORTS.format(code), *arguments.split()]
    for _ in range(2):
        done = subprocess.run(line, cwd=folder, env=ENVIRONMENT, capture_output=True, check=True)
        names = done.stderr.decode().rpartition("\nimported")[2].split()
        if "numba" not in names:
            break
    assert "pmwed_slp" in names
    return [name for name in names if "cython" not in name]


def excess(names, unwanted, libraries=()):
    beginnings = tuple(f"{name}." for name in f"{NEVER} {unwanted}".split())
    return sorted(
        name
        for name in names
        if f"{name.removeprefix('pmwed_slp.')}.".startswith(beginnings)
        or name.split(".")[0] not in {*LIBRARIES, *libraries}
    )


@pytest.mark.parametrize(
    "arguments, unwanted, libraries",
    [
        (f"search ready.pmw {SEARCH}", f"{BEYOND_A_SEARCH} {CODEC} _files.streams", ()),
        ("search ready.pmw -f primers.fa --count -t 1", f"{BEYOND_A_SEARCH} _output.lines", ()),
        (f"search plain.pmw {SEARCH}", BEYOND_A_SEARCH, DECODERS),
        (
            "grep -k 1 -iw simulated_1 text.pmw",
            f"{BEYOND_A_SEARCH} _search.run _search.planning _readers numpy.ma",
            DECODERS,
        ),
        (f"variants ready.pmw {SEARCH}", "_store.codec _output.page _output.plot _index", ()),
        (
            "extract ready.pmw simulated_2:1-99",
            f"{SLOW} {WRITING} {CODEC} _search _costs _readers",
            (),
        ),
        ("export plain.pmw", "_search _assay _readers.sequences", DECODERS),
        ("info plain.pmw --records", "_grammar _search _readers _jit.llvm", DECODERS),
        ("check plain.pmw", "_search _assay _collection.building", {*DECODERS, "zlib_ng"}),
        ("merge plain.pmw plain.pmw -o y.pmw --force", "_search _collection.building", DECODERS),
        (
            "build x.fa -o y.pmw --force",
            "_search _assay _readers.patterns _readers.grammars.slp",
            {*DECODERS, "zlib_ng"},
        ),
    ],
)
def test_a_command(folder, arguments, unwanted, libraries):
    assert excess(imported(folder, RUN, arguments), unwanted, libraries) == []


def test_the_library(folder):
    code = f"import pmwed_slp as pw; list(pw.load('ready.pmw').search('{PRIMER}', 2, threads=1))"
    assert excess(imported(folder, code), f"{SLOW} {WRITING} {CODEC} _cli _output _assay") == []


def test_help_needs_no_numpy():
    line = [sys.executable, "-X", "importtime", "-m", "pmwed_slp", "--help"]
    done = subprocess.run(line, env=ENVIRONMENT, capture_output=True, check=True)
    assert b"click" in done.stderr and b"numpy" not in done.stderr
