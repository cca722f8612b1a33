"""Bacteria and a human chromosome: searches that unpack little, prepared files, and building."""

import os
import shutil
from pathlib import Path

import numpy as np

import pmwed_slp as pw
from tools.benchmark.corpora import CHR20, MPOX, PNEUMOCOCCI
from tools.benchmark.measure import NUMPY, in_turns, pmwed_slp, process, require
from tools.benchmark.tables import at_most, duration, size, table, times

_SEARCH_NOTE = (
    "Whole commands on one thread, run in turns, for a 22-mer at k=3. Memory is the peak resident "
    "size. The eight indexes hold random bases."
)
_BUILD_NOTE = (
    "`build` of a folder on two threads. The last column is its time over that on one thread, "
    "which gives the same bytes."
)
_SHARDS = 8


def run(bench):
    columns = "Work", "Time", "Memory", "Compared with", "Ratio"
    with table("Indexes that are not prepared", *columns, note=_SEARCH_NOTE) as row:
        _against_fasta(bench, row, CHR20, 1.25, 200e6)
        _against_fasta(bench, row, PNEUMOCOCCI, 1, 250e6)
        _extract(bench, row)
        _many_indexes(bench, row)
    columns = "Collection", "FASTA", "Index", "Prepared file", "`prepare`", "A primer"
    with table("Prepared files", *columns) as row:
        for name, most in ((CHR20, 240e6), (PNEUMOCOCCI, 230e6), (MPOX, 35e6)):
            _prepare(bench, row, bench.corpus(name), most)
    columns = "Collection", "Files", "Time", "CPU", "Memory", "Index", "Ratio"
    with table("Building from many files", *columns, note=_BUILD_NOTE) as row:
        _build(bench, row, PNEUMOCOCCI, _assemblies(bench), 8)
        if bench.source_trees:
            _build(bench, row, bench.source_trees.name, bench.source_trees, 12)


def _search(primer, *paths):
    return pmwed_slp("search", *paths, "-p", primer.decode(), "-k", 3, "-t", 1)


def _compared(bench, *commands):
    return in_turns(1 if bench.quick else 5, *commands)


def _against_fasta(bench, row, name, most_time, most_memory):
    corpus = bench.corpus(name)
    [primer] = corpus.patterns(22, 1)
    ours, fasta = _compared(
        bench, *(_search(primer, it) for it in (corpus.index_path, corpus.plain))
    )
    require(ours.output == fasta.output and b"22=" in ours.output, "index and FASTA agree")
    cells = duration(ours.seconds), at_most(ours.peak, most_memory, size)
    ratio = at_most(ours.seconds / fasta.seconds, most_time)
    row(f"a primer in {name}", *cells, "the time for its FASTA", ratio)


def _extract(bench, row):
    corpus = bench.corpus(CHR20)
    letters, name = corpus.sequences[0], next(iter(corpus.load()))
    start = 2 * len(letters) // 3
    command = pmwed_slp("extract", corpus.index_path, f"{name}:{start + 1}-{start + 1000}")
    ours, numpy = _compared(bench, command, NUMPY)
    extracted = b"".join(ours.output.splitlines()[1:]).upper()
    require(extracted == letters[start : start + 1000], "the region has the FASTA's letters")
    ratio = at_most(ours.seconds / numpy.seconds, 3)
    row(
        f"extracting 1 kb of {CHR20}",
        duration(ours.seconds),
        size(ours.peak),
        "importing NumPy",
        ratio,
    )


def _many_indexes(bench, row):
    length, rng = round(20e6 * bench.fraction), np.random.default_rng(1)
    paths = [bench.scratch / f"shard_{number}.pmw" for number in range(_SHARDS)]
    for path in paths:
        letters = rng.choice(np.frombuffer(b"ACGT", np.uint8), length).tobytes()
        pw.Index.from_sequences({path.stem: letters}).save(path)
    primer = letters[100:122]
    every, last = _compared(bench, _search(primer, *paths), _search(primer, paths[-1]))
    require(every.output.endswith(last.output.partition(b"\n")[2]), "the last index has its rows")
    work = f"a primer in eight indexes of {size(length, 'bp')}"
    ratio = at_most(every.peak / last.peak, 1.5)
    row(work, duration(every.seconds), size(every.peak), "the memory for one", ratio)


def _prepare(bench, row, corpus, most):
    copy = shutil.copy(corpus.index_path, bench.scratch / "to_prepare.pmw")
    preparing, prepared = process(pmwed_slp("prepare", copy)), Path(f"{copy}.prepared")
    [search] = _compared(bench, _search(corpus.patterns(22, 1)[0], copy))
    require("ignored" not in search.messages and b"22=" in search.output, "it serves a search")
    sizes = [size(path.stat().st_size) for path in (corpus.plain, corpus.index_path)]
    usages = [f"{duration(usage.seconds)}, {size(usage.peak)}" for usage in (preparing, search)]
    row(corpus.name, *sizes, at_most(prepared.stat().st_size, most, size), *usages)
    prepared.unlink()


def _assemblies(bench):
    """Return a folder with a FASTA file for each of the pneumococci."""
    corpus, folder = bench.corpus(PNEUMOCOCCI), bench.scratch / "assemblies"
    published = corpus.index_path if bench.quick else bench.file(f"genomes/{PNEUMOCOCCI}.pmw")
    records = iter(corpus.plain.read_bytes()[1:].split(b"\n>"))
    folder.mkdir()
    for sample, ids in pw.load(published).samples.items():
        with open(folder / f"{sample}.fa", "wb") as stream:
            stream.writelines(b">%b\n" % next(records).rstrip() for _ in ids)
    return folder


def _build(bench, row, name, folder, most_seconds):
    outputs = {threads: bench.scratch / f"threads_{threads}.pmw" for threads in (1, 2)}
    builds = [pmwed_slp("build", folder, "-o", outputs[n], "--force", "-t", n) for n in outputs]
    one, two = in_turns(1 if bench.quick else 3, *builds)
    require(outputs[1].read_bytes() == outputs[2].read_bytes(), "threads change no byte")
    files = sum(len(names) for *_, names in os.walk(folder))
    cells = at_most(two.seconds, most_seconds, duration), duration(two.cpu), size(two.peak)
    row(
        name,
        f"{files:,}",
        *cells,
        size(outputs[2].stat().st_size),
        times(two.seconds / one.seconds),
    )
