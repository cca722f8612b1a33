"""The Õ(nk) algorithm on satellite arrays: its counted operations, and its time beside others."""

import itertools
import math
import random
from unittest import mock

import edlib

import pmwed_slp as pw
from pmwed_slp._paper.sweep.tally import operations
from pmwed_slp._search.engines.sweep import Sweep
from tools.benchmark.families import slope
from tools.benchmark.measure import require, timed, warm_time
from tools.benchmark.tables import at_most, duration, rounded, table, times

ALPHA, BETA, SHORT = 171, 68, 5  # the monomers of three human satellites
_GAPS_BY_LETTER = pw.Costs(table={("A", ""): 1.25, ("", "T"): 1.25})
_ENGINES = ("sweep", "seeds", "pillar", "auto")
_PATIENCE = 2  # seconds; an engine that took longer gets no longer pattern


def run(bench):
    for engine in _ENGINES:  # keep compilation out of the times
        _count(*satellite(ALPHA, 3_000, 2_000, 4)[1:], 4, None, engine)
    _operations(bench)
    for monomer, k, costs in ((ALPHA, 16, None), (ALPHA, 8, _GAPS_BY_LETTER), (BETA, 24, None)):
        _times(bench, monomer, k, costs)


def satellite(monomer, letters, length, k):
    """Return an array, its index, and a pattern from it that is about k/3 edits from other parts.

    Each stretch of the pattern's length has k/6 edits of its own; a third of them are gaps.
    """
    rng = random.Random(monomer)
    word = b"GGAAT" if monomer == SHORT else bytes(rng.choices(b"ACGT", k=monomer))
    text = bytearray((word * (letters // monomer + 1))[:letters])
    edits = max(1, round(letters * k / (6 * length)))
    for number in reversed(range(edits)):
        at = rng.randrange(number * letters // edits, (number + 1) * letters // edits)
        other = rng.choice([letter for letter in b"ACGT" if letter != text[at]])
        text[at : at + 1] = rng.choice([[other]] * 4 + [[], [other, text[at]]])
    text, start = bytes(text), (letters - length) // 2
    return text, pw.Index.from_sequences({"array": text}, "dna"), text[start : start + length]


def _count(index, pattern, k, costs, engine):
    return index.count(pattern, k=k, costs=costs, strand="+", engine=engine, threads=1)


def _counted(monomer, starts, length, k):
    """Return the operations per start and per pattern letter, and the share that is guided."""
    _, index, pattern = satellite(monomer, starts + length, length, k)
    with mock.patch.object(Sweep, "find", autospec=True, side_effect=Sweep.find) as find:
        loci = _count(index, pattern, k, None, "sweep")
    require(loci >= 0.9 * starts / monomer, "nearly each monomer begins a locus")
    sweep = find.call_args.args[0]
    guided = sweep.on_text["guided"][0] / sweep.on_text["fragments"][0]
    return operations(sweep.on_text) / starts, operations(sweep.on_pattern) / length, guided


def _operations(bench):
    starts, length = (2_000, 2_000) if bench.quick else (30_000, 16_000)
    lengths = (1_000, 2_000) if bench.quick else (8_000, 16_000, 32_000, 64_000, 128_000)
    ks = (2, 4) if bench.quick else (8, 16, 32, 64)
    note = (
        f"Unit costs, loci, {starts:,} starts. Operations are LCP queries, letters read, vertices "
        "crossed and matrix entries read. The matrices are filled once, so those are given per "
        "pattern letter. A slope is the least-squares fit on logarithms."
    )
    for name, values, target, fixed in (
        ("m", lengths, 0.15, "k=16"),
        ("k", ks, 1.2, f"m={length:,}"),
    ):
        columns = (
            "Monomer",
            "Count",
            *(f"{name}={value:,}" for value in values),
            "Slope",
        )
        with table(f"Operations of `sweep` against {name}, at {fixed}", *columns, note=note) as row:
            for monomer in (ALPHA,) if name == "m" else (ALPHA, SHORT):
                sizes = [(each, 16) if name == "m" else (length, each) for each in values]
                counts = [_counted(monomer, starts, *size) for size in sizes]
                on_text, on_pattern, guided = zip(*counts, strict=True)
                verdict = at_most(slope(values, on_text), target, rounded)
                row(monomer, "per text letter", *map(rounded, on_text), verdict)
                filling = rounded(slope(values, on_pattern))
                row(monomer, "per pattern letter", *map(rounded, on_pattern), filling)
                row(monomer, "fragments guided", *(f"{share:.0%}" for share in guided), "")
        note = ""


def _times(bench, monomer, k, costs):
    letters, lengths = 200_000, [125 << doublings for doublings in range(10)]
    if bench.quick:
        letters, lengths, k = 4_000, (1_000,), 4
    names = (*_ENGINES, "edlib")
    prices = "two gaps cost 1.25" if costs else "unit costs"
    title = f"A satellite of {monomer}-letter monomers, k={k}, {prices}"
    note = (
        f"Time to count the loci in {letters:,} letters, on one strand and thread. edlib has unit "
        "costs, and finds only the least distance and its ends."
    )
    seconds = {name: {} for name in names}
    with table(title, "m", *names, "auto / best", note=note) as row:
        for length in lengths:
            text, index, pattern = satellite(monomer, letters, length, k)
            answers = set()
            for name, so_far in seconds.items():
                if name == "edlib":
                    so_far[length], found = _time(edlib.align, pattern, text, "HW", "locations", k)
                    require(found["editDistance"] == 0, "edlib finds the pattern's own place")
                elif name in ("sweep", "auto") or max(so_far.values(), default=0) < _PATIENCE:
                    so_far[length], found = _time(_count, index, pattern, k, costs, name)
                    answers.add(found)
            require(len(answers) == 1, f"the engines agree: {title}, m={length}")
            best = min(seconds[name].get(length, math.inf) for name in _ENGINES[:-1])
            cells = (duration(own[length]) if length in own else "" for own in seconds.values())
            row(f"{length:,}", *cells, times(seconds["auto"][length] / best))
        wins = (_wins(seconds["sweep"], seconds[name]) for name in ("seeds", "pillar", "edlib"))
        row("`sweep` is quicker at", "", next(wins), next(wins), "", next(wins), "")


def _time(function, *arguments):
    seconds, result = timed(function, *arguments)
    return seconds if seconds > 0.1 else warm_time(function, *arguments), result


def _wins(ours, theirs):
    """The runs of lengths at which ours is the quicker, of those that both have run."""
    runs = itertools.groupby(theirs, lambda length: ours[length] < theirs[length])
    won = [list(lengths) for is_won, lengths in runs if is_won]
    spans = (" to ".join(f"{end:,}" for end in sorted({run[0], run[-1]})) for run in won)
    return "; ".join(spans) or "none"
