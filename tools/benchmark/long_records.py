"""Long records: memory with few repeats or none, and positions beyond 2^32."""

import itertools

import pmwed_slp as pw
from tools.benchmark.measure import pmwed_slp, process, require
from tools.benchmark.scale import build_simulated, described, scale_table
from tools.benchmark.tables import at_most, rounded, size
from tools.simulate import Model, ancestor, genomes


def run(bench):
    with scale_table(bench, "Long records") as row:
        _random_rows(bench, row, round(bench.fraction * 200e6))
        _haplotype_rows(bench, row, round(bench.fraction * 50e6))
        _long_record_row(bench, row, round(bench.fraction * 2**32))


def _search_for_the_end(built, length):
    primer = ancestor(Model(length=length))[-22:].decode()
    return process(pmwed_slp("search", built.path, "-p", primer, "-k", 3))


def _random_rows(bench, row, length):
    built = build_simulated(
        bench, "random", 1, length, "--n-runs=0", "--indels=0", "--substitutions=0"
    )
    search = _search_for_the_end(built, length)
    require(f"\t{length - 22}\t{length}\t0\t".encode() in search.output, "the last 22-mer is found")
    for work, usage in (("`build`", built.usage), ("`search`", search)):
        verdict = at_most(usage.peak / length, 8, lambda value: f"{rounded(value)} B per base")
        row(f"{work}, {built.label} without repeats", described(usage), verdict)
    stored = built.path.stat().st_size
    verdict = at_most(8 * stored / length, 2.6, lambda value: f"{rounded(value)} bits per base")
    row("its index", size(stored), verdict)


def _haplotype_rows(bench, row, length):
    """About one position in 200 varies among them all, as among 100 human haplotypes."""
    rates = f"--substitutions={length / 20_000}", f"--indels={length / 200_000}", "--n-runs=0"
    built = build_simulated(bench, "haplotypes", 100, length, *rates)
    search = _search_for_the_end(built, length)
    require(search.output.count(b"\n") > 100, "the primer is found in each haplotype")
    work = f"100 haplotypes of {size(length, 'bp')}"
    stored = f"{size(built.path.stat().st_size)} on disk"
    row(f"`build`, {work}", described(built.usage), stored)
    row(f"`search`, {work}", described(search), "")


def _long_record_row(bench, row, beyond):
    """Without indels every genome has one length, so the positions in their join are known."""
    model = Model(indels=0, n_runs=0)
    count = beyond // model.length + 10
    built = build_simulated(
        bench, "long", count, model.length, "--join", "--indels=0", "--n-runs=0"
    )
    tail = list(itertools.islice(genomes(count, model), count - 5, None))
    pattern, offset = tail[-1][1][1000:1040], (count - 5) * model.length
    expected = [
        offset + number * model.length + 1000
        for number, (_, letters) in enumerate(tail)
        if letters[1000:1040] == pattern
    ]
    starts = pw.load(built.path).search(pattern, strand="+").starts
    require(starts[starts >= offset].tolist() == expected, f"positions beyond {beyond:,} are right")
    result = f"right positions up to {expected[-1]:,}"
    if expected[0] <= 2**32:
        result += ", short of 2^32 at this size"
    row(f"`build`, one record of {built.label}", described(built.usage), result)
