"""One pattern at a time on a loaded index, against sassy and edlib."""

from statistics import median
from typing import NamedTuple

import pmwed_slp as pw
from tools.benchmark.corpora import AUREUS, COLI, MPOX, SARS2, WEIGHTS, sample_label
from tools.benchmark.measure import require, timed, warm_time
from tools.benchmark.peers import PEERS, least_costs, only_acgt
from tools.benchmark.tables import at_least, at_most, duration, table


class Work(NamedTuple):
    length: int
    k: int
    peer: str
    peer_letters: float  # the size of a sample on which the peer takes some tenths of a second
    targets: dict


WORKS = (
    Work(22, 3, "sassy", 100e6, {SARS2: 80, MPOX: 150, AUREUS: 5, COLI: 1}),
    Work(150, 8, "sassy", 75e6, {SARS2: 30, MPOX: 100}),
    Work(1200, 24, "sassy", 25e6, {SARS2: 20, MPOX: 60}),
    Work(1200, 120, "sassy", 10e6, {SARS2: 3, MPOX: 10}),
    Work(20_000, 100, "edlib", 4e6, {SARS2: 20, MPOX: 20}),
)


def run(bench):
    weighted_rows = []
    columns = ("Collection", "Letters", "k", "Hits", "First query", "Warm", "Peer", "Peer's time")
    note = (
        "Library calls on one thread, both strands, hits listed with CIGARs; medians over patterns "
        "cut from the genomes. The first query is on a freshly loaded index, with kernels loaded. "
        "Where the peer ran on an evenly spaced sample of the records, its time is scaled up by "
        "letters. Least costs agreed on every sampled record that holds only ACGT."
    )
    with table(
        "Unit costs", *columns, "Sample", "Costs compared", "Speed-up", "Target", note=note
    ) as row:
        for name in (SARS2, MPOX, AUREUS, COLI):
            corpus = bench.corpus(name)
            for work in (work for work in WORKS if name in work.targets):
                patterns = corpus.patterns(work.length, _pattern_count(bench, work))
                index, first = _first_query(corpus, patterns[0], work.k)
                ours = search_time(index, patterns, k=work.k)
                hits = [index.search(pattern, k=work.k, threads=1) for pattern in patterns]
                theirs, step, compared = _peer(bench, corpus, index, work, patterns, hits)
                row(
                    *(name, f"{work.length:,}", work.k, f"{median(map(len, hits)):,.0f}"),
                    *(duration(first), duration(ours), work.peer, duration(theirs)),
                    *(sample_label(step), f"{compared:,}"),
                    *at_least(theirs / ours, work.targets[name]),
                )
                weighted_rows += _weighted(name, index, work, patterns, ours)
    columns = ("Collection", "Letters", "k", "Warm", "Against unit costs", "Target")
    note = "Transition 1, transversion 2, indel 3, on the same patterns. 22-mers compare with k=3."
    with table("Weighted costs", *columns, note=note) as row:
        for cells in weighted_rows:
            row(*cells)


def search_time(index, patterns, **options):
    return median(warm_time(index.search, pattern, threads=1, **options) for pattern in patterns)


def _pattern_count(bench, work):
    return 1 if bench.quick else 3 if work.peer == "edlib" else 5


def _first_query(corpus, pattern, k):
    corpus.load().search(pattern, k=k, threads=1)  # loads the kernels
    index = corpus.load()
    return index, timed(index.search, pattern, k=k, threads=1)[0]


def _peer(bench, corpus, index, work, patterns, hits):
    """Return the peer's time for all records, its sampling step, and the costs compared."""
    sequences = corpus.sequences
    letters = sum(map(len, sequences))
    step = bench.step(letters, work.peer_letters)
    texts = {number: only_acgt(sequences[number]) for number in range(0, len(sequences), step)}
    clean = {
        index._collection.records.ids[n]: n for n, text in texts.items() if text == sequences[n]
    }
    numbers = set(clean.values())
    seconds, compared = [], 0
    for pattern, found in zip(patterns, hits, strict=True):
        taken, theirs = PEERS[work.peer](pattern, texts, work.k)
        theirs = {key: cost for key, cost in theirs.items() if key[0] in numbers}
        ours = least_costs(
            (clean[hit.record], hit.strand, hit.cost) for hit in found if hit.record in clean
        )
        require(ours == theirs, f"least costs equal {work.peer}'s: {corpus.name}, {pattern[:40]}")
        seconds.append(taken)
        compared += len(ours)
    return median(seconds) * letters / sum(map(len, texts.values())), step, compared


def _weighted(name, index, work, patterns, unit_time):
    for k in (3, 4) if work.length == 22 else (work.k,):
        seconds = search_time(index, patterns, k=k, costs=pw.Costs(**WEIGHTS))
        yield name, f"{work.length:,}", k, duration(seconds), *at_most(seconds / unit_time, 1.5)
