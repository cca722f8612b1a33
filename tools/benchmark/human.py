"""A simulated human genome: the memory of `build` and `prepare`, and the time of searches.

With --full it has 3.1 Gbp, and needs 12 GB of memory and 20 GB of disk. Else it has a hundredth.
"""

import dataclasses
import random
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from tools.benchmark.measure import NUMPY, in_turns, pmwed_slp, process, require
from tools.benchmark.peers import Sassy
from tools.benchmark.quickest import quickest
from tools.benchmark.tables import at_least, at_most, duration, rounded, size, table
from tools.simulate import write_fasta
from tools.simulate_human import LETTERS, chromosomes

_LENGTH, _K = 22, 3
_STRETCH = 200_000  # letters of each chromosome in which sassy checks the hits


class Site(NamedTuple):
    """Where a primer was cut. It then got `changes` substitutions."""

    primer: bytes
    record: str
    start: int
    changes: int


class Genome(NamedTuple):
    fasta: Path
    letters: int
    sites: list[Site]
    stretches: dict[tuple[str, int], bytes]  # by record and start


def run(bench):
    letters = round(LETTERS * bench.fraction * (1 if bench.full or bench.quick else 0.01))
    _compile(bench)
    genome = _simulated(bench, "human", letters, 24 if bench.quick else 1000)
    note = (
        f"{size(genome.letters, 'bp')} in 24 simulated chromosomes, half of them repeats. Whole "
        f"commands. Searches take one thread, for {_LENGTH}-mers at k={_K} from outside the "
        "repeats. Memory is the peak resident size, with the mapped pages of a prepared file."
    )
    with table("A human genome", "Work", "Time", "CPU", "Memory", "Result", note=note) as row:
        index = genome.fasta.with_suffix(".pmw")
        usage = process(pmwed_slp("build", genome.fasta, "-o", index))
        row("`build`", *_cells(usage, 12e9), f"{size(index.stat().st_size)} on disk")
        genome.fasta.unlink()
        one = _search(index, "-p", genome.sites[-1].primer.decode())
        plain = process(one)
        row("a primer, not prepared", *_cells(plain), "")
        usage, prepared = process(pmwed_slp("prepare", index)), Path(f"{index}.prepared")
        row("`prepare`", *_cells(usage, 12e9), at_most(prepared.stat().st_size, 14e9, size))
        ours, numpy = in_turns(1 if bench.quick else 7, one, NUMPY)
        require(ours.output == plain.output, "preparing changes no answer")
        imports = at_most(ours.seconds / numpy.seconds, 3, lambda it: f"{rounded(it)} imports")
        row("a primer", *_cells(ours), f"{imports} of NumPy")
        _many_primers(bench, row, genome, index)
        prepared.unlink()


def _cells(usage, most_memory=None):
    return duration(usage.seconds), duration(usage.cpu), at_most(usage.peak, most_memory, size)


def _search(index, *patterns):
    return pmwed_slp("search", index, *patterns, "-k", _K, "-t", 1)


def _compile(bench):
    """Compiling would count towards time and memory."""
    if bench.quick:
        return
    genome = _simulated(bench, "small", 20_000_000, 1000)
    index, primers = genome.fasta.with_suffix(".pmw"), _saved_primers(bench, genome)
    one = _search(index, "-p", genome.sites[0].primer.decode())
    build, prepare = pmwed_slp("build", genome.fasta, "-o", index), pmwed_slp("prepare", index)
    for command in (build, one, prepare, one, _search(index, "-f", primers)):
        process(command)


def _simulated(bench, name, letters, primers):
    rng, sites, stretches, total = random.Random(1), [], {}, 0
    with open(fasta := bench.scratch / f"{name}.fa", "wb") as stream:
        for number, (record, text) in enumerate(chromosomes(letters)):
            write_fasta(stream, [(record, text)], 60)
            sites += (_site(rng, record, text) for _ in range(number, primers, 24))
            start = max(0, sites[-1].start - _STRETCH // 2)
            stretches[record, start] = bytes(text[start : start + _STRETCH]).upper()
            total += len(text)
    return Genome(fasta, total, sites, stretches)


def _site(rng, record, text):
    while True:
        start = rng.randrange(len(text) - _LENGTH)
        primer = text[start : start + _LENGTH]
        if not primer.translate(None, b"ACGT"):
            break
    changes = rng.randrange(_K + 1)
    for at in rng.sample(range(_LENGTH), changes):
        primer[at] = rng.choice(b"ACGT".replace(primer[at : at + 1], b""))
    return Site(bytes(primer), record, start, changes)


def _saved_primers(bench, genome):
    return bench.saved("primers.fa", dict(enumerate(site.primer for site in genome.sites)))


def _many_primers(bench, row, genome, index):
    usage = process(_search(index, "-f", _saved_primers(bench, genome)))
    hits = defaultdict(list)
    for line in usage.output.decode().splitlines()[1:]:
        number, _, record, strand, start, end, cost, *_ = line.split("\t")
        hits[genome.sites[int(number)].primer, record].append(
            (strand, *map(int, (start, end, cost)))
        )
    _check_sites(genome, hits)
    _check_with_sassy(genome, hits)
    primers, texts = [site.primer for site in genome.sites], list(genome.stretches.values())
    theirs = quickest(dataclasses.replace(bench, full=False), texts, primers, _K)
    seconds = theirs.seconds * genome.letters / sum(map(len, texts))
    result = (
        f"{sum(map(len, hits.values())):,} hits; {at_least(seconds / usage.seconds, 200)} "
        f"{theirs.mode}, which takes {duration(seconds)} by a sample"
    )
    row(f"{len(primers):,} primers", *_cells(usage), result)


def _check_sites(genome, hits):
    for primer, record, place, changes in genome.sites:
        is_found = any(
            strand == "+" and abs(start - place) <= _K and cost <= changes
            for strand, start, _, cost in hits[primer, record]
        )
        require(is_found, f"{primer.decode()} is found where it was cut, at {record}:{place + 1}")


def _check_with_sassy(genome, hits):
    """Compare each primer's least cost on each strand of each stretch, after its last N."""
    primers = [site.primer for site in genome.sites]
    for (record, first), text in genome.stretches.items():
        first, text = first + text.rfind(b"N") + 1, text.rpartition(b"N")[2]
        _, theirs = Sassy("dna", "single").run(primers, [text], _K, 1)
        for primer in primers:
            for strand in "+-":
                own = [hit[1:] for hit in hits[primer, record] if hit[0] == strand]
                last = first + len(text)
                within = [cost for start, end, cost in own if first <= start and end <= last]
                touching = [cost for start, end, cost in own if first < end and start < last]
                cost = theirs.get((primer, 0, strand), _K + 1)
                agrees = min(touching, default=_K + 1) <= cost <= min(within, default=_K + 1)
                require(agrees, f"{primer.decode()} has sassy's least cost at {record}:{first + 1}")
