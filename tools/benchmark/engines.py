"""The planner's choice against each forced engine."""

import functools
import multiprocessing
import zlib

import pmwed_slp as pw
from tools.benchmark.corpora import AUREUS, COMMONMARK, MPOX, SARS2, SPIKE
from tools.benchmark.measure import require, timed
from tools.benchmark.search import WORKS
from tools.benchmark.tables import at_most, duration, table

ENGINES = ("scan", "seeds", "pillar")
_PATIENCE = 1.0  # seconds beyond twice what auto needed


def run(bench):
    note = (
        "Warm, one thread, least of alternating runs. An engine is stopped once it has taken much "
        "longer than `auto` did over the same queries. All that finished gave the same hits. "
        "The proteins use BLOSUM62, gap 4."
    )
    columns = ("Collection", "Letters", "k", "auto", *ENGINES, "auto / best")
    with table("Engines", *columns, note=note) as row:
        for name, length, options in _cases(bench):
            corpus = bench.corpus(name)
            patterns = corpus.patterns(length, 1 if bench.quick or length > 1000 else 3)
            _load_kernels(corpus.load().alphabet, patterns[0], options)
            total, answer = timed(_within, None, corpus.load(), patterns, options)
            results = {}
            for engine in ENGINES:
                forced = {**options, "engine": engine}
                results[engine] = _within(_PATIENCE + 2 * total, corpus.load(), patterns, forced)
                agrees = isinstance(results[engine], str) or results[engine] == answer
                require(agrees, f"{engine} equals auto: {name}, {length} letters")
            finished = [engine for engine in ENGINES if results[engine] == answer]
            require(finished, f"some forced engine finished: {name}, {length} letters")
            seconds = _in_turns(corpus.load(), patterns, options, ["auto", *finished])
            cells = [
                duration(seconds[e]) if e in seconds else results[e] for e in ("auto", *ENGINES)
            ]
            ratio = seconds["auto"] / min(seconds[engine] for engine in finished)
            row(name, f"{length:,}", options["k"], *cells, at_most(ratio, 1.5))


def _in_turns(index, patterns, options, engines):
    """Return each engine's least time per pattern. Taking turns evens out a machine's moods."""
    runs = {engine: [] for engine in engines}
    while len(runs["auto"]) < 3 or (len(runs["auto"]) < 15 and sum(map(sum, runs.values())) < 1):
        for engine, seconds in runs.items():
            search = functools.partial(index.search, threads=1, engine=engine, **options)
            # Twice, since the engine before this one has filled the processor's caches.
            seconds.append(min(timed(list, map(search, patterns))[0] for _ in range(2)))
    return {engine: min(seconds) / len(patterns) for engine, seconds in runs.items()}


def _cases(bench):
    for name in (SARS2, MPOX, AUREUS):
        for work in WORKS[:1] if bench.quick else WORKS:
            yield name, work.length, {"k": work.k}
    blosum = pw.Costs.from_scores("BLOSUM62", gap=4)
    for length, k in ((15, 12), (200, 60)):
        yield SPIKE, length, {"k": k, "costs": blosum}
    for length, k in ((30, 3), (400, 20)):
        yield COMMONMARK, length, {"k": k}


def _load_kernels(alphabet, pattern, options):
    """Keep compilation out of the time limit."""
    index = pw.Index.from_sequences({"text": pattern[:2000] * 2}, alphabet=alphabet)
    for engine in ("auto", *ENGINES):
        try:
            index.search(pattern[:2000], threads=1, engine=engine, **options)
        except pw.Error:
            continue


def _checksum(index, patterns, options):
    checksum = 0
    for pattern in patterns:
        hits = index.search(pattern, threads=1, **options)
        for column in (hits.starts, hits.ends, hits.costs):
            checksum = zlib.crc32(column.tobytes(), checksum)
    return checksum


def _within(limit, *arguments):
    """Return what `_checksum` does, or why it gave nothing. Only a process can be stopped."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work():
        try:
            sender.send(_checksum(*arguments))
        except pw.Error:
            sender.send("refuses")

    child = context.Process(target=work)
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else "stopped"
    finally:
        child.kill()
        child.join()
