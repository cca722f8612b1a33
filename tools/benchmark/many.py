"""Many short patterns in one call, which the sorted grams serve."""

import random

import numpy as np

import pmwed_slp as pw
from tools.benchmark.corpora import AUREUS, MPOX, SARS2, UNREPEATED, WEIGHTS
from tools.benchmark.measure import pmwed_slp, process, require, timed, warm_time
from tools.benchmark.peers import least_costs, only_acgt, run_sassy
from tools.benchmark.tables import at_least, at_most, duration, size, table, times
from tools.simulate import write_fasta

_TARGETS = {SARS2: 400, MPOX: 1500, AUREUS: 100, UNREPEATED: 150}
_SASSY_PATTERNS = 5


def run(bench):
    _per_pattern(bench)
    _high_error_rates(bench)
    _very_many(bench)


def _patterns(corpus, length, count):
    """Cut from the collection, with up to two edits each."""
    rng, patterns = random.Random(length), {}
    for number, cut in enumerate(corpus.patterns(length, count)):
        letters = bytearray(cut)
        for _ in range(rng.randrange(3)):
            at, removed = rng.randrange(len(letters)), rng.randrange(2)
            letters[at : at + removed] = rng.choices(b"ACGT", k=rng.randrange(2) or 1 - removed)
        patterns[f"p{number}"] = bytes(letters)
    return patterns


def _sassy_seconds(corpus, index, patterns, k):
    """Return sassy's time per pattern, having compared the least costs in records of only ACGT."""
    texts = dict(enumerate(map(only_acgt, corpus.sequences)))
    clean = {id: at for at, id in enumerate(index) if texts[at] == corpus.sequences[at]}
    seconds = []
    for pattern in list(patterns.values())[:_SASSY_PATTERNS]:
        elapsed, theirs = run_sassy(pattern, texts, k)
        hits = (hit for hit in index.search(pattern, k) if hit.record in clean)
        ours = least_costs((clean[hit.record], hit.strand, hit.cost) for hit in hits)
        numbers = set(clean.values())
        theirs = {key: cost for key, cost in theirs.items() if key[0] in numbers}
        require(ours == theirs, f"least costs equal sassy's: {corpus.name}")
        seconds.append(elapsed)
    return float(np.median(seconds))


def _per_pattern(bench):
    note = (
        "`search_many` of 1,000 22-mers cut from the collection, with up to two edits each, at k=3 "
        f"on one thread, listed. Times are per pattern; sassy ran {_SASSY_PATTERNS} of them. The "
        "first call also derives all tables. Weighted costs ran at k=3 and, for as many edits, k=6."
    )
    columns = ("Collection", "Hits", "First call", "Later calls", "sassy", "Speed-up", "Target")
    with table("Many patterns", *columns, "Weighted, k=3", "Target", "k=6", note=note) as row:
        for name, target in _TARGETS.items():
            corpus = bench.corpus(name)
            patterns = _patterns(corpus, 22, 20 if bench.quick else 1000)
            corpus.load().search_many(patterns, 3, threads=1)  # compiles
            index, count = corpus.load(), len(patterns)
            first, hits = timed(index.search_many, patterns, 3, threads=1)
            ours, *weighted = (
                warm_time(index.search_many, patterns, k, costs, threads=1) / count
                for k, costs in [(3, None), (3, pw.Costs(**WEIGHTS)), (6, pw.Costs(**WEIGHTS))]
            )
            theirs = _sassy_seconds(corpus, index, patterns, 3)
            cells = (f"{len(hits) / count:,.0f}", *map(duration, (first / count, ours, theirs)))
            ratios = (*at_most(weighted[0] / ours, 1.5), times(weighted[1] / ours))
            row(name, *cells, *at_least(theirs / ours, target), *ratios)


def _high_error_rates(bench):
    note = "The same for 50 20-mers, once the tables are there. At these rates chance hits abound."
    columns = ("Collection", "k", "Hits", "Per pattern", "sassy", "Speed-up")
    with table("Many patterns with many edits", *columns, note=note) as row:
        for name in _TARGETS:
            corpus = bench.corpus(name)
            index, patterns = corpus.load(), _patterns(corpus, 20, 5 if bench.quick else 50)
            index._collection.corpus().full_grams()
            for k in (4, 5):
                hits = len(index.search_many(patterns, k, threads=1)) / len(patterns)
                ours = timed(index.search_many, patterns, k, threads=1)[0] / len(patterns)
                theirs = _sassy_seconds(corpus, index, dict(list(patterns.items())[:2]), k)
                row(name, k, f"{hits:,.0f}", duration(ours), duration(theirs), times(theirs / ours))


def _very_many(bench):
    note = (
        "22-mers at k=3 on S. aureus. One in 1,000 is a repeat of one or two letters. The process "
        "reads FASTA, uses two threads, and writes TSV."
    )
    corpus, columns = bench.corpus(AUREUS), ("Patterns", "Work", "Time", "Per pattern", "Memory")
    with table("Very many patterns", *columns, note=note) as row:
        for count in (100, 200) if bench.quick else (100_000, 1_000_000 if bench.full else 300_000):
            patterns = _patterns(corpus, 22, count)
            for number in range(0, count, 1000):
                patterns[f"p{number}"] = (b"AT", b"AA", b"CA")[number % 3] * 11
            if count <= 100_000:
                seconds = timed(corpus.load().search_many, patterns, 3, threads=1)[0]
                cells = duration(seconds), duration(seconds / count)
                row(f"{count:,}", "one call, one thread", *cells, "")
            with open(path := bench.scratch / "many.fa", "wb") as stream:
                write_fasta(stream, patterns.items())
            search = pmwed_slp("search", corpus.index_path, "-f", path, "-k", 3, "-t", 2)
            usage = process([*search, "-o", "/dev/null"])
            cells = duration(usage.seconds), duration(usage.seconds / count)
            row(f"{count:,}", "whole process", *cells, size(usage.peak))
