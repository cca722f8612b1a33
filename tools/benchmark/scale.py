"""Simulated collections too large to keep as plain text: time and memory."""

import itertools
import subprocess
from typing import NamedTuple

import pmwed_slp as pw
from tools.benchmark.measure import (
    Usage,
    median_process,
    pmwed_slp,
    process,
    python,
    require,
    timed,
    warm_time,
)
from tools.benchmark.peers import only_acgt, sassy_modes
from tools.benchmark.tables import at_least, at_most, duration, size, table
from tools.simulate import Model, ancestor, genomes

_VIRUS = Model()
_PRIMER = ancestor(_VIRUS)[1000:1022]
_FLAT = 1.25  # the growth of memory that ten times the output may cause


class Built(NamedTuple):
    path: object
    letters: int
    usage: Usage

    @property
    def label(self):
        return size(self.letters, "bp")


def scale_table(bench, title):
    # Compiling would count towards time and memory.
    path = build_simulated(bench, "warm", 50, _VIRUS.length).path
    for options in (("-p", _PRIMER.decode(), "-k", 3), ("-p", "AC"), ("-p", "AC", "--count")):
        process(pmwed_slp("search", path, *options))
    process(pmwed_slp("prepare", path))
    note = (
        "Simulated genomes, piped into `build` as they are made; the simulator shares the cores. "
        "Memory is the peak resident size of the whole process."
    )
    if bench.fraction != 1:
        note += f" Sizes are {bench.fraction:g} of those that the targets are set for."
    return table(title, "Work", "Measured", "Result", note=note)


def run(bench):
    with scale_table(bench, "Many genomes") as row:
        count = round(bench.fraction * 1e9 / _VIRUS.length)
        small, large = (
            build_simulated(bench, f"virus_{n}", n, _VIRUS.length) for n in (count, 10 * count)
        )
        _virus_rows(row, small, large)
        _count_rows(row, count, large)
        _output_rows(row, small, round(bench.fraction * 1e8))


def build_simulated(bench, name, count, length, *options):
    path = bench.scratch / f"{name}.pmw"
    simulate = python("-m", "tools.simulate", f"--genomes={count}", f"--length={length}", *options)
    with subprocess.Popen(simulate, stdout=subprocess.PIPE) as source:
        usage = process(pmwed_slp("build", "-", "-o", path, "--force"), stdin=source.stdout)
    require(source.returncode == 0, "the simulator finished")
    return Built(path, count * length, usage)


def described(usage):
    return f"{duration(usage.seconds)}, {size(usage.peak)}"


def _virus_rows(row, small, large):
    for built in (small, large):
        measured = f"{described(built.usage)}; {size(built.path.stat().st_size)} on disk"
        row(f"`build`, {built.label} of viruses", measured, at_most(built.usage.peak, 2e9, size))
    row("ten times the input: time", "", at_most(large.usage.seconds / small.usage.seconds, 12))
    row("ten times the input: memory", "", at_most(large.usage.peak / small.usage.peak, 12))


def _count_rows(row, tenth, large):
    """sassy searches the first tenth of the genomes, which are simulated again in pieces."""
    loading, index = timed(pw.load, large.path)
    first, count = timed(index.count, _PRIMER, k=3, threads=1)
    ours = warm_time(index.count, _PRIMER, k=3, threads=1)
    hits = index.search(_PRIMER, k=3, best=True, strand="+")
    our_costs = {hit.record: hit.cost for hit in itertools.islice(hits, tenth)}
    theirs, records = 0, genomes(tenth)
    while piece := dict(itertools.islice(records, 1000)):
        texts = {name: only_acgt(letters) for name, letters in piece.items()}
        runs = [it.run([_PRIMER], list(texts.values()), 3, 1) for it in sassy_modes([_PRIMER])]
        seconds, costs = min(runs, key=lambda run: run[0])
        theirs += 10 * seconds
        clean = ((at, name) for at, name in enumerate(piece) if texts[name] == piece[name])
        agree = all(our_costs.get(name) == costs.get((_PRIMER, at, "+")) for at, name in clean)
        require(agree, "least costs in the simulated genomes equal sassy's")
    measured = (
        f"{count:,} hits in {duration(ours)}, after {duration(loading)} to load and "
        f"{duration(first)} for the first query; sassy {duration(theirs)} (timed on a tenth)"
    )
    row(f"counting a primer in {large.label}, k=3", measured, at_least(theirs / ours, 300))
    del index, hits
    counting = pmwed_slp("search", large.path, "-p", _PRIMER.decode(), "-k", 3, "--count")
    plain, preparing = process(counting), process(pmwed_slp("prepare", large.path))
    row("the same as a whole process", described(plain), "")
    prepared = large.path.with_name(f"{large.path.name}.prepared")
    row("`prepare`", f"{described(preparing)}; {size(prepared.stat().st_size)} on disk", "")
    ready = median_process(counting)
    counts = {int(usage.output.split()[-1]) for usage in (plain, ready)}
    require(counts == {count}, "the command counts as the library does")
    row("the whole process, prepared", described(ready), at_least(theirs / ready.seconds, 20))
    prepared.unlink()


def _read_until(wanted, measure):
    """Return a reader of a pipe that measures its pieces, and leaves once it has enough."""

    def consume(stream):
        total = 0
        while total < wanted and (piece := stream.read1(1 << 20)):
            total += measure(piece)
        stream.close()
        return total

    return consume


def _streaming_row(row, work, command, wanted, measure):
    """Compare the peak memory of a command with that of one cut off after a tenth."""
    tenth, whole = (process(command, _read_until(n, measure)) for n in (wanted / 10, wanted))
    require(whole.output >= wanted, f"the output is long enough: {work}")
    measured = f"{described(whole)}; {size(tenth.peak)} after a tenth"
    row(work, measured, at_most(whole.peak / tenth.peak, _FLAT))


def _output_rows(row, built, hits):
    # On two strands, two letters occur at an eighth of all positions.
    listing = pmwed_slp("search", built.path, "-p", "AC")
    work = f"listing {hits:,} hits in {built.label} to a pipe"
    _streaming_row(row, work, listing, hits, lambda piece: piece.count(b"\n"))
    work = f"extracting {built.label} to a pipe"
    _streaming_row(row, work, pmwed_slp("extract", built.path), 0.99 * built.letters, len)
