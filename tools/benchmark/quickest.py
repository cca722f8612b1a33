"""A peer at its best: each of its modes runs on one sample, and the quickest right one counts.

Which of sassy's modes is quickest depends on the patterns, the texts and the processor, so it is
found anew for each row of a table.
"""

import random
from typing import NamedTuple

import pmwed_slp as pw
from tools.benchmark.measure import require
from tools.benchmark.peers import least_costs, only_acgt, sassy_modes

_STRETCH = 200_000  # letters; a virus stays whole, and a chromosome can be shared among threads
_LANES = 16  # a multiple of this many texts keeps all vector lanes of two threads busy
_MOST_PATTERNS = 256  # several times as many as fill the lanes
_MOST_LETTERS = 16e6
_AFFORDABLE = 1e9  # patterns times letters, which sassy searches in about a second


class Timing(NamedTuple):
    seconds: float  # for all patterns in all sequences
    mode: str


def quickest(
    bench, sequences, patterns, k, *, threads=1, singly=False, modes=None, most=_MOST_LETTERS
):
    """Time the modes, by default sassy's, on about `most` letters at most, and scale the best up.

    With `singly`, each pattern gets a call of its own.
    """
    chosen = list(dict.fromkeys(patterns))
    if not bench.full:
        chosen = chosen[:_MOST_PATTERNS]
    texts = _sample(bench, sequences, min(most, _AFFORDABLE / len(chosen)))
    calls = [[pattern] for pattern in chosen] if singly else [chosen]
    expected, seconds, right = _our_costs(chosen, texts, k), {}, []
    for mode in modes or sassy_modes(chosen):
        seconds[mode], costs = _run(mode, calls, texts, k, threads)
        if costs == expected:
            right.append(mode)
    require(right, f"some mode of the peer gives our least costs for {chosen[0][:40]}, k={k}")
    best = min(right, key=seconds.get)
    passed_over = [str(mode) for mode in seconds if seconds[mode] < seconds[best]]
    name = f"{best} (quicker but wrong: {', '.join(passed_over)})" if passed_over else str(best)
    least = min(seconds[best], _run(best, calls, texts, k, threads)[0])
    share = len(chosen) / len(patterns) * sum(map(len, texts)) / sum(map(len, sequences))
    return Timing(least / share, name)


def _sample(bench, sequences, letters):
    """Return seeded stretches of the sequences, with about so many letters in all."""
    places = [(it, start) for it in sequences for start in range(0, len(it), _STRETCH)]
    mean_length = sum(map(len, sequences)) / len(places)
    count = _LANES * max(1, round(letters / mean_length / _LANES))
    if count < len(places) and not bench.full:
        places = random.Random(1).sample(places, count)
    return [only_acgt(sequence[start : start + _STRETCH]) for sequence, start in places]


def _our_costs(patterns, texts, k):
    named = {str(number): text for number, text in enumerate(texts)}
    index = pw.Index.from_sequences(named, alphabet="dna")
    hits = index.search_many({pattern.decode(): pattern for pattern in patterns}, k)
    rows = zip(hits.patterns, hits.records, hits.strands, hits.costs, strict=True)
    return least_costs((name.encode(), int(record), *rest) for name, record, *rest in rows)


def _run(mode, calls, texts, k, threads):
    seconds, costs = 0, {}
    for patterns in calls:
        taken, found = mode.run(patterns, texts, k, threads)
        seconds += taken
        costs.update(found)
    return seconds, costs
