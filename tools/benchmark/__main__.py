"""`python -m tools.benchmark [SUITE...] --data FOLDER` prints Markdown tables."""

import argparse
import importlib
import importlib.metadata
import os
import platform
import sys
import tempfile
import time
from pathlib import Path

from tools.benchmark.corpora import Bench, UnavailableError

SUITES = (
    *("search", "engines", "batch", "many", "growth", "sizes", "build", "start", "first_run"),
    *("files", "positions", "assays", "grammars", "scale", "long_records"),
    *("pillar", "bounds", "periods", "sweep", "metric"),
)
_QUICK_FRACTION = 2e-4


def main(arguments=None):
    options = _parse(arguments)
    print(_machine() + "\n")
    if options.quick:
        print("A quick run on tiny simulated stand-ins. Its figures mean nothing.\n")
    with tempfile.TemporaryDirectory(prefix="pmwed-slp-benchmark-") as folder:
        fraction = _QUICK_FRACTION if options.quick else options.fraction
        plot = options.plot or Path(folder if options.quick else "docs", "scaling.png")
        bench = Bench(options.data, Path(folder), options.full, options.quick, fraction, plot)
        for suite in options.suites or SUITES:
            started = time.perf_counter()
            try:
                importlib.import_module(f"tools.benchmark.{suite}").run(bench)
            except UnavailableError as error:
                print(f"The rest of the suite `{suite}` was left out: {error}.\n")
            print(f"{suite} took {time.perf_counter() - started:.0f} s", file=sys.stderr)


def _parse(arguments):
    parser = argparse.ArgumentParser("python -m tools.benchmark", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; default: all")
    add(
        "--data",
        type=Path,
        default=Path(os.environ.get("PMWED_SLP_SHARED", "../shared"), "data"),
        help="the folder that holds genomes/, other/ and patterns/; default: %(default)s",
    )
    add("--full", action="store_true", help="time the peers on all the work, not on a sample")
    add("--quick", action="store_true", help="only try the code, on tiny simulated data")
    add(
        "--fraction",
        type=float,
        default=1.0,
        help="shrink `scale`, `long_records` and `files` to this share",
    )
    add("--plot", type=Path, help="where `growth` draws; default: docs/scaling.png")
    options = parser.parse_args(arguments)
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no suite is called {min(unknown)}; choose from {', '.join(SUITES)}")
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
