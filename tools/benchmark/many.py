"""Many short patterns in one call, against the quickest of sassy's modes."""

import random

from tools.benchmark.corpora import AUREUS, MPOX, SARS2, UNREPEATED
from tools.benchmark.measure import timed, warm_time
from tools.benchmark.quickest import quickest
from tools.benchmark.tables import at_least, duration, table

_TARGETS = {SARS2: 400, MPOX: 1500, AUREUS: 100, UNREPEATED: 150}
_NOTE = (
    "`Index.search_many` on one thread, per pattern: 1,000 22-mers at k=3, or 64 20-mers at k=5, "
    "cut from the collection and given up to two edits. The first call also sorts the "
    "[table](algorithms.md#many-patterns) that later searches use, single ones included."
)


def run(bench):
    columns = "Collection", "k", "Hits", "First call", "Later calls", "Peer", "Its time", "Speed-up"
    with table("Many primers", *columns, note=_NOTE) as row:
        for name, target in _TARGETS.items():
            corpus = bench.corpus(name)
            patterns = edited_patterns(corpus, 22, 20 if bench.quick else 1000)
            bench.corpus(SARS2).load().search_many(patterns, 3, threads=1)  # loads the kernels
            index = corpus.load()
            row(name, 3, *_cells(bench, corpus, index, patterns, 3, target))
            if name in (MPOX, UNREPEATED):
                patterns = edited_patterns(corpus, 20, 5 if bench.quick else 64)
                hits, _, *rest = _cells(bench, corpus, index, patterns, 5, None)
                row(name, 5, hits, "", *rest)  # the table is there, so no call is a first one


def edited_patterns(corpus, length, count):
    """Cut from the collection, with up to two edits each."""
    rng, patterns = random.Random(length), {}
    for number, cut in enumerate(corpus.patterns(length, count)):
        letters = bytearray(cut)
        for _ in range(rng.randrange(3)):
            at, removed = rng.randrange(len(letters)), rng.randrange(2)
            letters[at : at + removed] = rng.choices(b"ACGT", k=rng.randrange(2) or 1 - removed)
        patterns[f"p{number}"] = bytes(letters)
    return patterns


def _cells(bench, corpus, index, patterns, k, target):
    def search():
        return len(index.search_many(patterns, k, threads=1))

    first, hits = timed(search)
    later = warm_time(search) if first < 3 else timed(search)[0]
    theirs = quickest(bench, corpus.sequences, list(patterns.values()), k)
    count = len(patterns)
    ours = f"{hits / count:,.0f}", duration(first / count), duration(later / count)
    speed_up = at_least(theirs.seconds / later, target)
    return *ours, theirs.mode, duration(theirs.seconds / count), speed_up
