"""`search` on sequence files, as whole processes: beside a scanner, and in fixed memory.

As a program, it writes one record of so many random bases: `python -m tools.benchmark.files N`.
"""

import itertools
import shutil
import struct
import subprocess
import sys

import numpy as np
from xopen import xopen

from tools.benchmark.corpora import AUREUS, MPOX
from tools.benchmark.measure import pmwed_slp, process, python, require
from tools.benchmark.tables import at_least, at_most, duration, size, table, times

_FOUR_BASES = np.frombuffer(bytes(itertools.chain(*itertools.product(b"TCAG", repeat=4))), "u4")
_LINE, _LINES_AT_ONCE = 80, 10_000
_RANDOM_RECORDS = 20


def run(bench):
    runs = 1 if bench.quick else 5
    mpox, aureus = bench.corpus(MPOX), bench.corpus(AUREUS)
    primer, gene = (mpox.patterns(length, 1)[0].decode() for length in (22, 1200))
    with table(
        "Searching a file in place",
        *("File", "Pattern", "Ours", "Beside", "Its time", "Ratio", "Target"),
        note=f"Whole processes in turns, the median of {runs}. sassy reads the file with dnaio.",
    ) as row:

        def beside_sassy(label, path, pattern, k, target=None, runs=runs):
            peer = python("-m", "tools.benchmark.file_peers", "sassy", path, pattern, k)
            ours, theirs = _in_turns(runs, _search(path, pattern, k), peer)
            _check_against_sassy(ours.output, theirs.output)
            ratio = theirs.seconds / ours.seconds
            verdict = at_least(ratio, target) if target else (times(ratio), "")
            asked = f"{len(pattern):,} letters, k={k}"
            row(label, asked, duration(ours.seconds), "sassy", duration(theirs.seconds), *verdict)

        def beside(label, path, pattern, other, command, target=None):
            ours, theirs = _in_turns(min(runs, 3), _search(path, pattern, 3), command)
            ratio = ours.seconds / theirs.seconds
            verdict = at_most(ratio, target) if target else (times(ratio), "")
            times_taken = duration(ours.seconds), other, duration(theirs.seconds)
            row(label, "22 letters, k=3", *times_taken, f"{verdict[0]} its time", verdict[1])
            return ours.output, theirs.output

        beside_sassy(MPOX, mpox.plain, primer, 3, 2)
        beside_sassy(MPOX, mpox.plain, gene, 24, runs=min(runs, 3))
        beside_sassy(AUREUS, aureus.plain, aureus.patterns(22, 1)[0].decode(), 3, 0.5)

        length = _whole_lines(bench.fraction * 1e9 / _RANDOM_RECORDS)
        fasta, twobit, start = _random_files(bench.scratch, length)
        label = f"{size(length * _RANDOM_RECORDS, 'bp')} without repeats"
        beside_sassy(label, fasta, start, 3, 2, min(runs, 3))
        packed, plain = beside("the same as 2bit", twobit, start, "FASTA", _search(fasta, start, 3))
        require(packed == plain, "a 2bit file has the hits of its FASTA")
        fasta.unlink()

        with open(mpox.plain, "rb") as source:
            with xopen(gz := bench.scratch / "mpox.fa.gz", "wb", 4, threads=0) as target:
                shutil.copyfileobj(source, target)
        for library, other in (("gzip", "unpacking by `gzip`"), ("xopen", "unpacking by ISA-L")):
            unpacking = python("-m", "tools.benchmark.file_peers", library, gz)
            beside(f"{MPOX} as .gz", gz, primer, other, unpacking, 1.3)
    _memory_table(bench, start)


def _memory_table(bench, pattern):
    with table(
        "One record from a pipe", "Letters", "Time", "Peak memory", "Ratio", "Target"
    ) as row:
        least = None
        for length in (_whole_lines(bench.fraction * letters) for letters in (30e6, 3e9)):
            writer = python("-m", "tools.benchmark.files", str(length))
            with subprocess.Popen(writer, stdout=subprocess.PIPE) as source:
                usage = process(_search("-", pattern, 3), stdin=source.stdout)
            require(b"\t+\t0\t22\t0\t" in usage.output, "the record's first letters are found")
            verdict = at_most(usage.peak / least, 1.25) if least else ("", "")
            row(size(length, "bp"), duration(usage.seconds), size(usage.peak), *verdict)
            least = usage.peak


def _search(path, pattern, k):
    return pmwed_slp("search", path, "-p", pattern, "-k", k)


def _in_turns(runs, *commands):
    """Return each command's run of median time."""
    rounds = [[process(command) for command in commands] for _ in range(runs)]
    return [sorted(own)[runs // 2] for own in zip(*rounds, strict=True)]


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
    """Yield stretches of them, as 2bit packs them and as lines of FASTA."""
    rng = np.random.default_rng(seed)
    for done in range(0, length // _LINE, _LINES_AT_ONCE):
        lines = np.full((min(_LINES_AT_ONCE, length // _LINE - done), _LINE + 1), ord("\n"), "u1")
        packed = rng.bytes(len(lines) * _LINE // 4)
        letters = _FOUR_BASES.take(np.frombuffer(packed, "u1")).view("u1")
        lines[:, :-1] = letters.reshape(-1, _LINE)
        yield packed, lines.data


def _random_files(folder, length):
    """Return the same records as FASTA and as 2bit, and their first 22 letters."""
    paths = folder / "random.fa", folder / "random.2bit"
    names = [b"r%02d" % number for number in range(_RANDOM_RECORDS)]
    with open(paths[0], "wb") as fasta, open(paths[1], "wb") as twobit:
        twobit.write(struct.pack("<4I", 0x1A412743, 0, len(names), 0))
        for number, name in enumerate(names):
            offset = 16 + 8 * len(names) + number * (16 + length // 4)
            twobit.write(struct.pack("<B3sI", len(name), name, offset))
        for number, name in enumerate(names):
            fasta.write(b">%s\n" % name)
            twobit.write(struct.pack("<4I", length, 0, 0, 0))
            for packed, lines in _random_bases(number, length):
                fasta.write(lines)
                twobit.write(packed)
    return *paths, next(_random_bases(0, _LINE))[1].tobytes()[:22].decode()


if __name__ == "__main__":
    sys.stdout.buffer.write(b">one\n")
    for _, lines in _random_bases(0, int(sys.argv[1])):
        sys.stdout.buffer.write(lines)
