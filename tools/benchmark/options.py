"""What a strict 3' end, circular records and a second thread do to the time of a search."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median

import numba

import pmwed_slp as pw
from tools.benchmark.corpora import MPOX, SARS2
from tools.benchmark.measure import require, timed
from tools.benchmark.search import search_time
from tools.benchmark.tables import at_least, at_most, table, times

_NOTE = (
    "Warm library calls on a prepared index, k=3. The first two columns are a 22-mer's time as a "
    "multiple of a plain search. The others are the gain from a second thread for 192 primers, and "
    "its share of what a trivial kernel gains."
)


def run(bench):
    columns = "`--three-prime 5:3`", "`--circular`", "Two threads", "Share"
    with table("Options", "Collection", *columns, note=_NOTE) as row:
        for name, circular_target in ((SARS2, None), (MPOX, 1.2)):
            corpus = bench.corpus(name)
            index = pw.load(corpus.prepared_path)
            patterns = corpus.patterns(22, 1 if bench.quick else 10)
            plain, strict, circular = (
                search_time(index, patterns, k=3, **option)
                for option in ({}, {"three_prime": "5:3"}, {"circular": True})
            )
            gain, possible = _gains(bench, index, bench.primers(name))
            ratios = at_most(strict / plain, 1.3), at_most(circular / plain, circular_target)
            row(name, *ratios, times(gain), at_least(gain / possible, 0.85))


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


def _gains(bench, index, primers):
    """Return what a second thread gains in a search, and in a trivial kernel."""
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
    return one / two, trivial_one / trivial_two
