"""Whole processes: the time and memory to build an index, and the time for a small search."""

from tools.benchmark.corpora import MPOX
from tools.benchmark.measure import median_process, pmwed_slp, process, python, require
from tools.benchmark.tables import at_most, duration, size, table

_ONE_KERNEL = """
import numba

@numba.njit(cache=True)
def double(number):
    return 2 * number

double(1)
"""
_NOTE = "Kernels cached; medians. `build` and zstd take turns, and the median pair is shown."


def run(bench):
    corpus, runs = bench.corpus(MPOX), 1 if bench.quick else 5
    columns = ("Work", "pmwed-slp", "Yardstick", "Its time", "Result", "Target")
    with table(f"Whole processes on {MPOX}", *columns, note=_NOTE) as row:
        script, primer = bench.scratch / "one_kernel.py", corpus.patterns(22, 1)[0].decode()
        script.write_text(_ONE_KERNEL)
        floor = median_process(python(script), runs).seconds
        search = median_process(pmwed_slp("search", corpus.index_path, "-p", primer, "-k", 3), runs)
        hits = corpus.load().count(primer, k=3)
        require(search.output.count(b"\n") == 1 + hits, "the command lists what `count` counts")
        yardstick = "importing numba and calling one cached kernel"
        cells = (duration(search.seconds), yardstick, duration(floor))
        row("`search` for one primer", *cells, *at_most(search.seconds / floor, 2))

        output, options = bench.scratch / "built.pmw", ("-15", "--long=27", "-T2")
        theirs = [bench.program("zstd"), *options, "-f", corpus.plain, "-o", f"{output}.zst"]
        ours = pmwed_slp("build", corpus.plain, "-o", output, "--force", "-t", 2)
        # In turns, since the two are closer than a shared machine's drift.
        turns = [(process(theirs).seconds, process(ours)) for _ in range(2 * runs + 1)]
        zstd, build = sorted(turns, key=lambda turn: turn[1].seconds / turn[0])[runs]
        cells = (duration(build.seconds), f"`zstd {' '.join(options)}`", duration(zstd))
        row("`build`, two threads", *cells, *at_most(build.seconds / zstd, 1))
        row("`build`, peak memory", "", "", "", *at_most(build.peak, 600e6, size))
