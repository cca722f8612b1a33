"""`search` on sequence files, as whole processes: beside a scanner, and in fixed memory.

As a program, it writes one record of so many random bases: `python -m tools.benchmark.files N`.
"""

import itertools
import shutil
import subprocess
import sys

import numpy as np
from xopen import xopen

from tools.benchmark.corpora import AUREUS, MPOX
from tools.benchmark.file_peers import SASSY_MODES
from tools.benchmark.measure import in_turns, pmwed_slp, process, python, require
from tools.benchmark.tables import at_least, at_most, duration, size, table

_FOUR_BASES = np.frombuffer(bytes(itertools.chain(*itertools.product(b"TCAG", repeat=4))), "u4")
_LINE, _LINES_AT_ONCE = 80, 10_000
_RANDOM_RECORDS = 20
_NOTE = (
    "Whole commands in turns, for a 22-mer at k=3. sassy gets the records from a Python script, "
    "and two threads in the modes that take them. The last ratios are our time to that of "
    "unpacking alone, and our memory to that for a hundredth of the letters."
)


def run(bench):
    mpox, aureus = bench.corpus(MPOX), bench.corpus(AUREUS)
    primer = mpox.patterns(22, 1)[0].decode()
    columns = "File", "Time", "Memory", "Beside", "Its time", "Ratio"
    with table("Files without an index", *columns, note=_NOTE) as row:
        row(MPOX, *_beside_sassy(bench, mpox.plain, primer, 2))
        row(AUREUS, *_beside_sassy(bench, aureus.plain, aureus.patterns(22, 1)[0].decode(), 0.5))
        length = _whole_lines(bench.fraction * 1e9 / _RANDOM_RECORDS)
        fasta, start = _random_file(bench.scratch, length)
        label = f"{size(length * _RANDOM_RECORDS, 'bp')} without repeats"
        row(label, *_beside_sassy(bench, fasta, start, 2))
        fasta.unlink()
        row(f"{MPOX} as .gz", *_beside_unpacking(bench, mpox.plain, primer))
        short, long = (_whole_lines(bench.fraction * letters) for letters in (30e6, 3e9))
        least, usage = _from_pipe(short, start), _from_pipe(long, start)
        label = f"one record of {size(long, 'bp')}, piped"
        ratio = at_most(usage.peak / least.peak, 1.25)
        row(label, duration(usage.seconds), size(usage.peak), "", "", ratio)


def _beside_sassy(bench, path, pattern, target):
    peer = python("-m", "tools.benchmark.file_peers", "sassy", path, pattern, 3)
    mode = min(SASSY_MODES, key=lambda mode: process([*peer, *mode]).seconds)
    ours, theirs = in_turns(1 if bench.quick else 3, _search(path, pattern), [*peer, *mode])
    _check_against_sassy(ours.output, theirs.output)
    beside = f"sassy {' '.join(mode)}", duration(theirs.seconds)
    ratio = at_least(theirs.seconds / ours.seconds, target)
    return duration(ours.seconds), size(ours.peak), *beside, ratio


def _beside_unpacking(bench, plain, pattern):
    packed = bench.scratch / "packed.fa.gz"
    with open(plain, "rb") as source, xopen(packed, "wb", 4, threads=0) as target:
        shutil.copyfileobj(source, target)
    unpacking = python("-m", "tools.benchmark.file_peers", "unpack", packed)
    ours, theirs = in_turns(1 if bench.quick else 3, _search(packed, pattern), unpacking)
    beside = "unpacking by ISA-L", duration(theirs.seconds)
    ratio = at_most(ours.seconds / theirs.seconds, 1.3)
    return duration(ours.seconds), size(ours.peak), *beside, ratio


def _from_pipe(length, pattern):
    writer = python("-m", "tools.benchmark.files", str(length))
    with subprocess.Popen(writer, stdout=subprocess.PIPE) as source:
        usage = process(_search("-", pattern), stdin=source.stdout)
    require(b"\t+\t0\t22\t0\t" in usage.output, "the record's first letters are found")
    return usage


def _search(path, pattern):
    return pmwed_slp("search", path, "-p", pattern, "-k", 3, "-t", 2)


def _check_against_sassy(ours, theirs):
    """sassy takes an N for some base, so it may find more, and cheaper hits."""
    costs = {}
    for record, strand, _, _, cost, _ in map(bytes.split, theirs.splitlines()):
        costs[record, strand] = min(int(cost), costs.get((record, strand), int(cost)))
    hits = [line.split(b"\t") for line in ours.splitlines()[1:]]
    require(hits, "the pattern is found")
    for _, sample, record, strand, _, _, cost, *_ in hits:
        name = record.removeprefix(sample + b"#").split(b"#")[0]  # namesakes have longer ids
        require(costs.get((name, strand), np.inf) <= int(cost), "sassy finds each of our hits")


def _whole_lines(letters):
    return max(round(letters / _LINE), 1) * _LINE


def _random_bases(seed, length):
    """Yield stretches of them as lines of FASTA."""
    rng = np.random.default_rng(seed)
    for done in range(0, length // _LINE, _LINES_AT_ONCE):
        lines = np.full((min(_LINES_AT_ONCE, length // _LINE - done), _LINE + 1), ord("\n"), "u1")
        packed = rng.bytes(len(lines) * _LINE // 4)
        letters = _FOUR_BASES.take(np.frombuffer(packed, "u1")).view("u1")
        lines[:, :-1] = letters.reshape(-1, _LINE)
        yield lines.data


def _random_file(folder, length):
    """Return a FASTA file of random records, and its first 22 letters."""
    with open(folder / "random.fa", "wb") as fasta:
        for number in range(_RANDOM_RECORDS):
            fasta.write(b">r%02d\n" % number)
            fasta.writelines(_random_bases(number, length))
    return folder / "random.fa", next(_random_bases(0, _LINE)).tobytes()[:22].decode()


if __name__ == "__main__":
    sys.stdout.buffer.write(b">one\n")
    for lines in _random_bases(0, int(sys.argv[1])):
        sys.stdout.buffer.write(lines)
