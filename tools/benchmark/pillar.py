"""The PILLAR operations and Verify, timed inside kernels."""

import random

import numpy as np

import pmwed_slp as pw
from pmwed_slp._align.band import Task, run_pass
from pmwed_slp._align.workspace import Workspace
from pmwed_slp._arrays import letters_of
from pmwed_slp._grammar.cursor import FORWARD
from pmwed_slp._grammar.strings import concatenate
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._jit.words import common_prefix
from pmwed_slp._primitives.extension import extension
from pmwed_slp._primitives.fragment import handle_of
from pmwed_slp._primitives.matching import occurrences
from pmwed_slp._search.engines.pillar import Pillar
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Panel
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.verifying.candidates import ByJob
from pmwed_slp._search.verifying.sites import all_sites
from pmwed_slp._search.verifying.verifier import verify_sites
from pmwed_slp._search.workers import ALONE
from tools.benchmark.corpora import COLI, MPOX, WEIGHTS
from tools.benchmark.measure import require, timed, warm_time
from tools.benchmark.tables import at_least, at_most, duration, table, times

_POWERS = (3, 6, 9, 12, 15)
_QUERIES = 500
_MATCH = 100_000


def run(bench):
    _operations()
    _long_match(bench)
    _verify(bench)


@kernel
def _lcp(grammar, queries):
    total = 0
    for root, start, other_root, other_start, size in queries:
        total += extension(grammar, (root, start), (other_root, other_start), size, FORWARD) == size
    return total


@kernel
def _ipm(grammar, queries):
    total = 0
    for root, start, _, other, size in queries:
        text = root, other - size // 2, other - size // 2 + 2 * size
        first, _, last = occurrences(grammar, (root, start, start + size), text)
        total += first <= other <= last
    return total


@kernel
def _join(interner, bench, roots):
    for at in range(len(roots) - 1):
        concatenate(interner, bench, roots[at], roots[at + 1])


@kernel
def _compare(left, right):
    return common_prefix(left, 0, right, 0, len(left))


def _operation_times(length):
    """In a Fibonacci word, each earlier word's length is a shift under which long parts recur."""
    rng, index = random.Random(length), pw.Index.from_sequences({}, "dna")
    shorter, word = index.fragment("C"), index.fragment("A")
    while len(shorter) < 3 * length:
        shorter, word = word, word + shorter
    text, starts = (
        word + shorter,
        [length // 2 + rng.randrange(length // 2) for _ in range(_QUERIES)],
    )
    parts = [handle_of(text[start : start + length - rng.randrange(99)]) for start in starts]
    root, arena = handle_of(text).root, index._collection.arena
    queries = np.array([[root, start, root, start + len(word), length] for start in starts])
    require(_lcp(arena.grammar, queries) == _ipm(arena.grammar, queries) == _QUERIES, "LCP and IPM")
    roots = np.array([part.root for part in parts])
    arena.make(_join, roots)  # makes room, so that the timed call only joins
    seconds = [warm_time(query, arena.grammar, queries) for query in (_lcp, _ipm)]
    seconds.append(timed(arena.make, _join, roots[::-1].copy())[0])
    return [each / _QUERIES for each in seconds]


def _operations():
    by_power = [_operation_times(10**power) for power in _POWERS]
    columns = ("Operation", *(f"10^{power}" for power in _POWERS), "10^15 to 10^6")
    note = "Mean time per call, on stretches of a Fibonacci word that match in full."
    with table("PILLAR operations against length", *columns, note=note) as row:
        for name, seconds in zip(
            ("LCP", "IPM", "concatenation"), zip(*by_power, strict=True), strict=True
        ):
            row(name, *map(duration, seconds), at_most(seconds[-1] / seconds[1], 10))


def _long_match(bench):
    index = bench.corpus(MPOX).load()
    size = min(_MATCH, int(np.median(index._collection.records.lengths)) // 2)
    seen = {}
    for record in index:  # two different genomes that share a long stretch
        genome = index[record]
        for start in range(0, len(genome) - size, size // 4):
            other, place = seen.setdefault(genome[start : start + size], (genome, start))
            if other != genome:
                break
        else:
            continue
        break
    query = [handle_of(genome).root, start, handle_of(other).root, place, size]
    grammar, queries = index._collection.arena.grammar, np.array([query] * _QUERIES)
    require(_lcp(grammar, queries) == _QUERIES, "two genomes share a long stretch")
    left, right = (letters_of(bytes(genome[start : start + size])) for _ in range(2))
    ours = warm_time(_lcp, grammar, queries) / _QUERIES
    theirs = min(warm_time(_compare, left, right), warm_time(bytes(left).__eq__, bytes(right)))
    columns = ("Letters", "LCP", "Comparing bytes", "Speed-up")
    note = "The plain bytes are in the cache, and compared by the quicker of memcmp and our loop."
    with table("A long match between two mpox genomes", *columns, note=note) as row:
        row(f"{size:,}", duration(ours), duration(theirs), at_least(theirs / ours, 1))


@kernel
def _whole_band(prices, space, rows, end):
    """One pass with no forced edits; the caller's prices rule out the skipping of cones."""
    task = Task(rows, space.begin + end, 0, prices.k)
    return run_pass(prices, space, task, space.begin, space.begin + end - rows + prices.deletions)


def _verify(bench):
    rng, genome = random.Random(4), bench.corpus(COLI).load()
    text = bytes(genome[next(iter(genome))][:2_000_000])
    pattern = bytearray(text[20:-20])
    for place in sorted(rng.sample(range(len(pattern)), 20), reverse=True):
        changed = rng.choice([letter for letter in b"ACGT" if letter != pattern[place]])
        pattern[place : place + 1] = rng.choice([[changed]] * 6 + [[], [changed, pattern[place]]])
    index = pw.Index.from_sequences({"text": text}, "dna")
    options = Options(k=60, costs=pw.Costs(**WEIGHTS), strand="+")
    corpus = index._collection.corpus()
    panel = Panel(corpus, 0, [Pattern("stretch", bytes(pattern))], options, Wanted.ROWS)
    query = panel.query(0)
    window, prices = query.windows[0], query.prices
    site = all_sites(corpus, window)
    site = site[site["low"] == -window.before]
    site["high"] = site["low"] + 41
    engine = Pillar(corpus, query, window)
    work = engine._windows(site), query.report, True, ALONE
    ours = warm_time(engine._verify, *work)
    by_band = corpus, panel, panel.strands(), 0, ByJob.of_one(site), ALONE
    tuned = warm_time(verify_sites, *by_band)
    costs = engine._verify(*work)[0]["cost"].tolist()
    found = verify_sites(*by_band).hits.variants["cost"].tolist()
    require(len(costs) == 1 and costs == found, "both Verify and the band find the stretch")

    space = Workspace.of_size(len(pattern), len(text), 40, 60, 1 << 20)
    space.pattern[:], space.text[space.begin :][: len(text)] = pattern, letters_of(text)
    plain = warm_time(_whole_band, prices._replace(has_cones=False), space, len(pattern), len(text))
    note = (
        "Weighted costs, k=60, 41 starts. Verify gives the CIGAR. The banded DP is one vectorised "
        "pass without it. The last columns are for the band as `seeds` runs it: it extracts the "
        "window, bounds the cost first, and skips exact stretches."
    )
    columns = (
        "Letters",
        "Verify",
        "Banded DP",
        "Speed-up",
        "With short cuts",
        "Speed-up",
    )
    with table("Verify of a bacterial stretch with 20 edits", *columns, note=note) as row:
        cells = (f"{len(pattern):,}", duration(ours), duration(plain), at_least(plain / ours, 10))
        row(*cells, duration(tuned), times(tuned / ours))
