"""`python -m tools.benchmark [SUITE...] --data FOLDER` prints Markdown tables.

By default they are those of docs/benchmarks.md, and `--write docs/benchmarks.md` puts them there.
"""

import argparse
import contextlib
import importlib
import importlib.metadata
import os
import platform
import sys
import tempfile
import time
from pathlib import Path

from tools.benchmark import pages
from tools.benchmark.corpora import Bench, UnavailableError

GROUPS = {
    "page": ("sizes", "start", "search", "many", "options", "panels", "assays", "files"),
    "large": ("scale", "long_records"),
    "paper": ("grammars", "pillar", "bounds", "sweep", "metric", "engines", "periods"),
}
SUITES = (
    *GROUPS["page"],
    *GROUPS["large"],
    "memory",
    "genes",
    "archive",
    "gaps",
    "lines",
    "human",
    "growth",
    *GROUPS["paper"],
)
_QUICK_FRACTION = 2e-4


def main(arguments=None):
    options = _parse(arguments)
    page = contextlib.nullcontext()
    if options.write:
        page = pages.writing(options.write, " ".join(options.suites))
    with page:
        _run(options)


def _run(options):
    print(_machine() + "\n")
    if options.quick:
        print("A quick run on tiny simulated stand-ins. Its figures mean nothing.\n")
    with tempfile.TemporaryDirectory(prefix="pmwed-slp-benchmark-") as folder:
        fraction = _QUICK_FRACTION if options.quick else options.fraction
        plot = options.plot or Path(folder if options.quick else "docs", "scaling.png")
        modes = options.full, options.quick, fraction
        bench = Bench(options.data, Path(folder), *modes, plot, options.source_trees)
        for suite in (suite for name in options.suites for suite in GROUPS.get(name, [name])):
            started = time.perf_counter()
            try:
                importlib.import_module(f"tools.benchmark.{suite}").run(bench)
            except UnavailableError as error:
                if options.write:
                    raise SystemExit(f"{options.write} is unchanged: {error}") from None
                print(f"The rest of the suite `{suite}` was left out: {error}.\n")
            print(f"{suite} took {time.perf_counter() - started:.0f} s", file=sys.stderr)


def _parse(arguments):
    parser = argparse.ArgumentParser("python -m tools.benchmark", description=__doc__)
    add = parser.add_argument
    names = (*GROUPS, *SUITES)
    listed = ", ".join(names)
    add("suites", nargs="*", default=["page"], metavar="SUITE", help=f"{listed}; default: page")
    add("--write", type=Path, metavar="PAGE", help="put the tables between this page's markers")
    add(
        "--data",
        type=Path,
        default=Path(os.environ.get("PMWED_SLP_SHARED", "../shared"), "data"),
        help="the folder that holds genomes/, other/ and patterns/; default: %(default)s",
    )
    add(
        "--full",
        action="store_true",
        help="time the peers on all the work, and give `human` its whole size",
    )
    add("--quick", action="store_true", help="only try the code, on tiny simulated data")
    add(
        "--fraction",
        type=float,
        default=1.0,
        help="shrink `scale`, `long_records`, `human` and `files` to this share",
    )
    add("--source-trees", type=Path, metavar="FOLDER", help="for `memory` and `lines` to index")
    add("--plot", type=Path, help="where `growth` draws; default: docs/scaling.png")
    options = parser.parse_args(arguments)
    if unknown := set(options.suites) - set(names):
        parser.error(f"no suite is called {min(unknown)}; choose from {listed}")
    return options


def _machine():
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    packages = ("numba", "sassy-rs", "edlib")
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    processor = next(models, platform.machine())
    return f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}."


if __name__ == "__main__":
    main()
