"""`auto` against each forced engine, over the periods and lengths of repeats, and k."""

import functools
import itertools
import random
import time

import pmwed_slp as pw
from tools.benchmark.measure import require
from tools.benchmark.tables import at_most, duration, table

_ENGINES = ("pillar", "sweep", "seeds", "scan")
_PERIODS, _KS = (1, 6, 37, 171, 1500), (0, 2, 8)
_LENGTHS = (40, 200, 1000, 5000, 20_000, 100_000)
_GRACE = 1e-3  # seconds
_HOPELESS = 0.01  # seconds, from which an engine that is far behind tries no longer pattern


def run(bench):
    note = (
        "Counts of `loci` in a tandem repeat of three times the pattern's length, and at least "
        "20,000 letters. It is exact, or has four substitutions, or k/2 for each length of the "
        f"pattern. Patterns have {_LENGTHS[0]} to {_LENGTHS[-1]:,} letters. Each row shows the "
        "case in which `auto` is furthest behind, after a millisecond's grace. Processor time."
    )
    periods, lengths = ((6,), _LENGTHS[:3]) if bench.quick else (_PERIODS, _LENGTHS)
    columns = ("Period", "k", "Letters", "Text", "auto", "Best engine", "Ratio")
    with table("auto in repeats", *columns, note=note) as row:
        for period, k in itertools.product(periods, _KS):
            ratio, *cells = max(_cases(period, k, lengths))
            row(period, k, *cells, at_most(max(ratio, 0), 2))


def _cases(period, k, lengths):
    for kind in ("exact", "four edits", "noisy"):
        engines = ["auto", *_ENGINES]
        for length in lengths:
            index, pattern = _repeat(period, length, kind, k)
            count = functools.partial(index.count, pattern, k=k, threads=1)
            seconds, counts = zip(*(_least(count, engine) for engine in engines), strict=True)
            require(len(set(counts)) == 1, f"the engines agree: {period=}, {length=}, {k=}, {kind}")
            best, winner = min(zip(seconds[1:], engines[1:], strict=True))
            cells = f"{length:,}", kind, duration(seconds[0]), f"{winner}, {duration(best)}"
            yield (seconds[0] - _GRACE) / best, *cells
            engines[2:] = [
                engine
                for engine, own in zip(engines[2:], seconds[2:], strict=True)
                if own < max(_HOPELESS, 3 * best)
            ]


def _repeat(period, length, kind, k):
    rng, size = random.Random(period * length), max(3 * length, 20_000)
    word = b"TTAGGG" if period == 6 else bytes(rng.choices(b"ACGT", k=period))
    plain = (word * (size // period + 1))[:size]
    edits = {"exact": 0, "four edits": 4, "noisy": size * max(k, 1) // (2 * length)}[kind]
    text = bytearray(plain)
    for at in rng.sample(range(size), edits):
        text[at] = rng.choice(b"ACGT".replace(plain[at : at + 1], b""))
    return pw.Index.from_sequences({"text": bytes(text)}, "dna"), plain[:length]


def _least(count, engine):
    """Return the least time of a few runs, of which the first may load kernels, and the count."""
    seconds = []
    while len(seconds) < 2 or (len(seconds) < 5 and sum(seconds) < 0.03):
        started = time.process_time()
        result = count(engine=engine)
        seconds.append(time.process_time() - started)
    return min(seconds), result
