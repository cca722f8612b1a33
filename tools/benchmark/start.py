"""Whole commands: building and preparing an index, and how soon a search answers."""

import shutil
from pathlib import Path

from tools.benchmark.corpora import MPOX, SARS2, UNREPEATED
from tools.benchmark.measure import NUMPY, in_turns, pmwed_slp, process, require
from tools.benchmark.tables import at_most, duration, size, table
from tools.simulate import Model, ancestor, genomes

_ZSTD_OPTIONS = "-15", "--long=27", "-T2"
_NOTE = (
    "Whole commands on two threads, k=3. The ratio is to `zstd -15 --long=27 -T2` for `build`, and "
    'else to `python -c "import numpy"`, run in turns. Memory is the peak resident size, with the '
    "mapped pages of a prepared file, which processes share."
)


def run(bench):
    columns = "Work", "Collection", "Time", "Memory", "Ratio"
    with table("Building and starting", *columns, note=_NOTE) as row:
        _build(bench, row)
        for name, plain, prepared in ((SARS2, 3, None), (MPOX, 4.5, 2.5), (UNREPEATED, None, 4)):
            _search(bench, row, bench.corpus(name), plain, prepared)
        _first_run(bench, row)


def _build(bench, row):
    fasta, output = bench.corpus(MPOX).plain, bench.scratch / "built.pmw"
    zstd = [bench.program("zstd"), *_ZSTD_OPTIONS, "-f", fasta, "-o", f"{output}.zst"]
    build = pmwed_slp("build", fasta, "-o", output, "--force", "-t", 2)
    ours, theirs = in_turns(1 if bench.quick else 5, build, zstd)
    ratio = at_most(ours.seconds / theirs.seconds, 1)
    row("`build`", MPOX, duration(ours.seconds), at_most(ours.peak, 600e6, size), ratio)


def _search(bench, row, corpus, plain_target, prepared_target):
    pattern, outputs = corpus.patterns(22, 1)[0].decode(), []
    copy = shutil.copy(corpus.index_path, bench.scratch / "start.pmw")

    def search(work, target, runs):
        command = pmwed_slp("search", copy, "-p", pattern, "-k", 3, "-t", 2)
        ours, numpy = in_turns(1 if bench.quick else runs, command, NUMPY)
        require("ignored" not in ours.messages, "a prepared file is used")
        outputs.append(ours.output)
        ratio = at_most(ours.seconds / numpy.seconds, target)
        row(work, corpus.name, duration(ours.seconds), size(ours.peak), ratio)

    search("a primer", plain_target, 7 if plain_target else 1)
    usage, prepared = process(pmwed_slp("prepare", copy)), Path(f"{copy}.prepared")
    if corpus.name != SARS2:  # which comes first, and so may have to compile
        work = f"`prepare`, to {size(prepared.stat().st_size)}"
        row(work, corpus.name, duration(usage.seconds), size(usage.peak), "")
    search("a primer, prepared", prepared_target, 7)
    require(outputs[0] == outputs[1] and b"22=" in outputs[0], "preparing changes no answer")
    prepared.unlink()


def _first_run(bench, row):
    texts, index = bench.saved("first.fa", dict(genomes(20))), bench.scratch / "first.pmw"
    primer = ancestor(Model())[1000:1022].decode()
    # A quick run keeps the usual cache.
    empty = {} if bench.quick else {"PMWED_SLP_CACHE": str(bench.scratch / "cache")}
    build = process(pmwed_slp("build", texts, "-o", index, "--force", "-t", 2), variables=empty)
    search = process(pmwed_slp("search", index, "-p", primer, "-k", 3, "-t", 2), variables=empty)
    require(b"22=" in search.output, "the first search finds its primer")
    seconds = at_most(build.seconds + search.seconds, 20, duration)
    row("`build` and `search`, nothing compiled", "20 simulated viruses", seconds, "", "")
