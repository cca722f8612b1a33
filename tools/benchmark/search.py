"""One pattern at a time on a loaded index, against sassy and edlib."""

from statistics import median
from typing import NamedTuple

import pmwed_slp as pw
from tools.benchmark.corpora import AUREUS, COLI, MPOX, SARS2, WEIGHTS
from tools.benchmark.measure import timed, warm_time
from tools.benchmark.peers import Edlib
from tools.benchmark.quickest import quickest
from tools.benchmark.tables import at_least, at_most, duration, table


class Work(NamedTuple):
    length: int
    k: int
    targets: dict  # the speed-up, by collection


WORKS = (
    Work(22, 3, {SARS2: 80, MPOX: 150, AUREUS: 5, COLI: 1}),
    Work(150, 8, {MPOX: 100}),
    Work(1200, 24, {MPOX: 60}),
    Work(1200, 120, {SARS2: 3}),
    Work(20_000, 100, {MPOX: 20}),
)
_LONGEST_FOR_SASSY = 1200  # it is made for patterns of up to about 1,000 letters
_NOTE = (
    "`Index.search` on one thread; medians over patterns cut from the genomes. *First* is on a "
    "freshly loaded index that is not prepared, and *warm* is the next few searches. *Weighted* is "
    "the warm time with transition 1, transversion 2 and indel 3, as a multiple."
)


def run(bench):
    columns = "Collection", "Letters", "k", "First", "Warm", "Weighted", "Peer", "Its time"
    with table("A primer or a gene", *columns, "Speed-up", note=_NOTE) as row:
        for work in WORKS:
            for name, target in work.targets.items():
                row(name, f"{work.length:,}", work.k, *_cells(bench, name, work, target))


def search_time(index, patterns, **options):
    return median(warm_time(index.search, pattern, threads=1, **options) for pattern in patterns)


def _cells(bench, name, work, target):
    corpus, is_long = bench.corpus(name), work.length > _LONGEST_FOR_SASSY
    patterns = corpus.patterns(work.length, 1 if bench.quick else 3 if is_long else 5)
    corpus.load().search(patterns[0], k=work.k, threads=1)  # loads the kernels
    # Each timing has its own index, since many searches would lead one to sort its grams.
    first, _ = timed(corpus.load().search, patterns[0], k=work.k, threads=1)
    warm = search_time(corpus.load(), patterns, k=work.k)
    weighted = search_time(corpus.load(), patterns, k=work.k, costs=pw.Costs(**WEIGHTS))
    peer = {"modes": [Edlib()], "most": 1e6} if is_long else {}
    theirs = quickest(bench, corpus.sequences, patterns, work.k, singly=True, **peer)
    each = theirs.seconds / len(patterns)
    ours = duration(first), duration(warm), at_most(weighted / warm, 1.5)
    return *ours, theirs.mode, duration(each), at_least(each / warm, target)
