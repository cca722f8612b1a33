"""Whole processes: the time and memory to build an index."""

from tools.benchmark.corpora import MPOX
from tools.benchmark.measure import pmwed_slp, process
from tools.benchmark.tables import at_most, duration, size, table

_NOTE = "Kernels cached. `build` and zstd take turns, and the median pair is shown."


def run(bench):
    corpus, runs = bench.corpus(MPOX), 1 if bench.quick else 5
    columns = ("Work", "pmwed-slp", "Yardstick", "Its time", "Result", "Target")
    with table(f"Whole processes on {MPOX}", *columns, note=_NOTE) as row:
        output, options = bench.scratch / "built.pmw", ("-15", "--long=27", "-T2")
        theirs = [bench.program("zstd"), *options, "-f", corpus.plain, "-o", f"{output}.zst"]
        ours = pmwed_slp("build", corpus.plain, "-o", output, "--force", "-t", 2)
        # In turns, since the two are closer than a shared machine's drift.
        turns = [(process(theirs).seconds, process(ours)) for _ in range(2 * runs + 1)]
        zstd, build = sorted(turns, key=lambda turn: turn[1].seconds / turn[0])[runs]
        cells = (duration(build.seconds), f"`zstd {' '.join(options)}`", duration(zstd))
        row("`build`, two threads", *cells, *at_most(build.seconds / zstd, 1))
        row("`build`, peak memory", "", "", "", *at_most(build.peak, 600e6, size))
