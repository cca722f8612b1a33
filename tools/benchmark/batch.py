"""Many primers at once: whole processes against sassy and seqkit, and the gain from threads."""

import csv
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import numba

from tools.benchmark.corpora import MPOX, SARS2, sample_label
from tools.benchmark.measure import median_process, pmwed_slp, process, python, require, timed
from tools.benchmark.peers import least_costs, only_acgt, read_fasta
from tools.benchmark.tables import at_least, duration, table, times
from tools.simulate import write_fasta

_TARGETS = {SARS2: 8, MPOX: 25}
_SASSY_LETTERS = 3e9  # patterns times letters that sassy searches in some seconds


def run(bench):
    _against_sassy(bench)
    _threads(bench)
    _against_seqkit(bench)


def _primers(bench, name):
    if name == SARS2 and not bench.quick:
        return list(read_fasta(bench.file("patterns/artic_v5.3.2.fa")))
    cuts = bench.corpus(name).patterns(22, 4 if bench.quick else 192)
    return [(f"primer_{number}", cut) for number, cut in enumerate(cuts)]


def _saved(bench, primers):
    with open(bench.scratch / "primers.fa", "wb") as stream:
        write_fasta(stream, primers)
    return bench.scratch / "primers.fa"


def _search(bench, corpus, primers, *options):
    """Return the median usage of our whole process, and the file that it wrote."""
    output = bench.scratch / "ours.tsv"
    command = pmwed_slp("search", corpus.index_path, "-f", _saved(bench, primers), "-t", 2)
    return median_process([*command, *options, "-o", output], 1 if bench.quick else 3), output


def _rows(path, corpus, *columns):
    """Yield some columns of a TSV file, for the records that hold only ACGT."""
    clean = {id for id, letters in read_fasta(corpus.plain) if only_acgt(letters) == letters}
    with open(path, newline="") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            if row.get("record", row.get("seqID")) in clean:
                yield [row[column] for column in columns]


def _against_sassy(bench):
    note = (
        "k=3, whole process to a TSV file, two threads each: the ARTIC primers, and 22-mers cut "
        "from mpox. sassy runs through its Python binding. Where it ran on an evenly spaced sample "
        "of the primers, its searching and writing are scaled up, but not its start and reading."
    )
    columns = ("Collection", "Primers", "pmwed-slp", "sassy", "Sample", "Speed-up", "Target")
    with table("A batch of primers", *columns, note=note) as row:
        for name, target in _TARGETS.items():
            corpus, primers = bench.corpus(name), _primers(bench, name)
            ours, our_file = _search(bench, corpus, primers, "-k", 3)
            step = bench.step(len(primers) * corpus.plain.stat().st_size, _SASSY_LETTERS)
            sample, their_file = dict(primers[::step]), bench.scratch / "sassy.tsv"
            arguments = (_saved(bench, sample.items()), corpus.plain, 3, 2, their_file)
            usage = process(python("-m", "tools.benchmark.peers", *arguments))
            theirs = usage.seconds + float(usage.output) * (len(primers) / len(sample) - 1)
            costs = [_least_costs(path, corpus, sample) for path in (our_file, their_file)]
            require(costs[0] and costs[0] == costs[1], f"least costs equal sassy's: {name}")
            cells = (duration(ours.seconds), duration(theirs), sample_label(step))
            row(name, len(primers), *cells, *at_least(theirs / ours.seconds, target))


def _least_costs(path, corpus, patterns):
    rows = _rows(path, corpus, "pattern", "record", "strand", "cost")
    return least_costs((*key, float(cost)) for *key, cost in rows if key[0] in patterns)


@numba.njit(nogil=True)
def _spin(rounds):
    """Independent sums that keep a core's vector units as busy as a search does."""
    total = 0
    for number in range(rounds):
        total += (number * number) ^ (number >> 3)
    return total


def _spin_on(threads, rounds):
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(_spin, [rounds] * 8))


def _threads(bench):
    columns = ("Collection", "One thread", "Two", "Gain", "Trivial kernel's gain", "Share")
    note = "A warm `search_many` of the same primers. Medians of alternating runs."
    with table("Threads", *columns, "Target", note=note) as row:
        for name in _TARGETS:
            index, primers = bench.corpus(name).load(), dict(_primers(bench, name))
            counts = {len(index.search_many(primers, k=3, threads=n)) for n in (1, 2)}
            require(len(counts) == 1, "one thread and two find as many hits")
            _spin(1)
            rounds = 1000 if bench.quick else 50_000_000
            runs = [
                [timed(index.search_many, primers, k=3, threads=n)[0] for n in (1, 2)]
                + [timed(_spin_on, n, rounds)[0] for n in (1, 2)]
                for _ in range(5)
            ]
            one, two, trivial_one, trivial_two = map(median, zip(*runs, strict=True))
            gain, possible = one / two, trivial_one / trivial_two
            cells = (duration(one), duration(two), times(gain), times(possible))
            row(name, *cells, *at_least(gain / possible, 0.85))


def _against_seqkit(bench):
    note = (
        "One primer, up to 3 substitutions and no gaps, whole process, two threads each. seqkit "
        "reads the plain FASTA; where it ran on a sample of the records, its time is scaled up."
    )
    columns = ("Collection", "pmwed-slp", "seqkit locate", "Sample", "Speed-up")
    seqkit = bench.program("seqkit")
    with table("Gaps forbidden", *columns, note=note) as row:
        for name in _TARGETS:
            corpus, primers = bench.corpus(name), _primers(bench, name)[2:3]
            ours, our_file = _search(bench, corpus, primers, "-k", 3, "--indel", "inf")
            step = bench.step(corpus.plain.stat().st_size, 8e6)
            sample = dict(list(read_fasta(corpus.plain))[::step])
            texts, their_file = bench.scratch / "sample.fa", bench.scratch / "seqkit.tsv"
            with open(texts, "wb") as stream:
                write_fasta(stream, sample.items())
            options = ("-m", 3, "-j", 2, "-f", _saved(bench, primers), "-o", their_file)
            theirs = process([seqkit, "locate", *options, texts]).seconds
            theirs *= corpus.plain.stat().st_size / texts.stat().st_size
            found = _rows(our_file, corpus, "record", "strand", "end")
            located = _rows(their_file, corpus, "seqID", "strand", "end")
            agree = sorted(hit for hit in found if hit[0] in sample) == sorted(located)
            require(agree, f"positions equal seqkit's: {name}")
            cells = (duration(ours.seconds), duration(theirs), sample_label(step))
            row(name, *cells, times(theirs / ours.seconds))
