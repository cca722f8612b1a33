"""Simulated collections too large to keep as plain text: time and memory."""

import itertools
import subprocess
from typing import NamedTuple

import pmwed_slp as pw
from tools.benchmark.measure import Usage, pmwed_slp, process, python, require, timed, warm_time
from tools.benchmark.peers import only_acgt, run_sassy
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
    note = (
        "Simulated genomes, piped into `build` as they are made; the simulator shares the cores. "
        "Memory is the peak resident size of the whole process."
    )
    if bench.fraction != 1:
        note += f" Sizes are {bench.fraction:g} of those that the targets are set for."
    return table(title, "Work", "Measured", "Result", "Target", note=note)


def run(bench):
    with scale_table(bench, "Many genomes") as row:
        count = round(bench.fraction * 1e9 / _VIRUS.length)
        small, large = (
            build_simulated(bench, f"virus_{n}", n, _VIRUS.length) for n in (count, 10 * count)
        )
        _virus_rows(row, small, large)
        _count_rows(row, count, large)
        _listing_rows(row, large, bench.fraction * 1e8)
        _extract_rows(row, large)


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
        row(f"`build`, {built.label} of viruses", measured, *at_most(built.usage.peak, 2e9, size))
    row("ten times the input: time", "", *at_most(large.usage.seconds / small.usage.seconds, 12))
    row("ten times the input: memory", "", *at_most(large.usage.peak / small.usage.peak, 12))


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
        seconds, costs = run_sassy(_PRIMER, texts, 3)
        theirs += 10 * seconds
        clean = (name for name in piece if texts[name] == piece[name])
        agree = all(our_costs.get(name) == costs.get((name, "+")) for name in clean)
        require(agree, "least costs in the simulated genomes equal sassy's")
    measured = (
        f"{count:,} hits in {duration(ours)}, after {duration(loading)} to load and "
        f"{duration(first)} for the first query; sassy {duration(theirs)} (timed on a tenth)"
    )
    row(f"counting a primer in {large.label}, k=3", measured, *at_least(theirs / ours, 300))
    usage = process(pmwed_slp("search", large.path, "-p", _PRIMER.decode(), "-k", 3, "--count"))
    require(int(usage.output.split()[-1]) == count, "the command counts as the library does")
    row("the same as a whole process", described(usage), "", "")


def _pieces(stream):
    return iter(lambda: stream.read1(1 << 20), b"")


def _lines(stream):
    return sum(piece.count(b"\n") for piece in _pieces(stream))


def _listing_rows(row, large, wanted):
    """Short exact patterns: one with about a tenth of the wanted hits, and one with all."""
    index, usages = pw.load(large.path), []
    for share in (0.1, 1):
        pattern, count = _pattern_with_hits(index, share * wanted)
        usages.append(process(pmwed_slp("search", large.path, "-p", pattern), consume=_lines))
        require(usages[-1].output == 1 + count, "listing agrees with counting")
        verdict = at_most(usages[1].peak / usages[0].peak, _FLAT) if share == 1 else ("", "")
        row(f"listing {count:,} hits of one pattern to a pipe", described(usages[-1]), *verdict)


def _pattern_with_hits(index, wanted):
    """Return the longest prefix of the primer with that many hits, and their number."""
    for length in range(8, 0, -1):
        pattern = _PRIMER[:length].decode()
        if (count := index.count(pattern)) >= wanted:
            break
    return pattern, count


def _extract_rows(row, large):
    """The index grows too, so the yardstick is a process that extracts one letter of it."""
    floor = process(pmwed_slp("extract", large.path, "simulated_1:1-1"))
    usage = process(
        pmwed_slp("extract", large.path), consume=lambda stream: sum(map(len, _pieces(stream)))
    )
    require(usage.output > 0.99 * large.letters, "everything was extracted")
    measured = f"{described(usage)}; one letter takes {size(floor.peak)}"
    row(f"extracting {large.label} to a pipe", measured, *at_most(usage.peak / floor.peak, _FLAT))
