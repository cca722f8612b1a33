"""The engine metric beside pillar, stage by stage, in counted operations and processor time."""

import functools
import time
from unittest import mock

import numpy as np

from pmwed_slp._align.prices import STRIDE
from pmwed_slp._align.verify import STARTS
from pmwed_slp._paper import monge
from pmwed_slp._paper.ferns import listing
from pmwed_slp._paper.ferns.weights import Allowance
from pmwed_slp._paper.metric import entries, products
from pmwed_slp._paper.metric.allowance import Thresholds
from pmwed_slp._paper.metric.cores import condense, room_for
from pmwed_slp._paper.start_ranges import WINDOW
from pmwed_slp._paper.views import Reader, View
from pmwed_slp._primitives.fragment import handle_of
from tools.benchmark.families import (
    FAMILIES,
    breaks,
    counted,
    satellites,
    short_period,
    slope,
    slow_period,
)
from tools.benchmark.measure import require
from tools.benchmark.tables import at_most, duration, rounded, size, table

_LENGTH = 10**12
_EDITS = (8, 16, 32, 64, 128)
_LAST_SECONDS = 0.8  # without --full, a series ends with the first run that takes longer
_UNIT_COSTS = 1 - np.eye(STRIDE, dtype=np.int64).ravel()


def run(bench):
    edits = (2, 4) if bench.quick else _EDITS
    _products((8, 16) if bench.quick else (64, 128, 256, 512, 1024, 2048))
    _verify(edits)
    _families(edits, bench.full)


def _seconds(function):
    """The least processor time of some calls. A first one that was long stands alone."""
    runs = []
    while sum(runs) < 0.05 or (len(runs) < 2 and sum(runs) < 0.5):
        started = time.process_time()
        result = function()
        runs.append(time.process_time() - started)
    return min(runs), result


def _series(measure, edits, is_whole):
    """Return (seconds, (operations, answer)) for each e that is due."""
    runs = []
    measure(edits[1])()  # loads the kernels
    for e in edits:
        if is_whole or len(runs) < 3 or runs[-1][0] < _LAST_SECONDS:
            runs.append(_seconds(measure(e)))
    return runs


def _cells(runs, edits, target=None):
    cells = [f"{size(count, '').strip()}, {duration(seconds)}" for seconds, (count, _) in runs]
    fitted = slope(edits[: len(runs)], [count for _, (count, _) in runs])
    verdict = at_most(fitted, target, rounded)
    return *cells, *[""] * (len(edits) - len(runs)), verdict


def _require_equal(ours, theirs, claim):
    require(all(a[1][1] == b[1][1] for a, b in zip(ours, theirs, strict=False)), claim)


def _strands(rng, width, dearest):
    ends, density = np.repeat(np.arange(1, width), 2 * dearest), np.zeros((width, width), np.int64)
    np.add.at(density, (ends, rng.permutation(ends)), 1)
    return dearest * np.add.outer(*[np.arange(width)] * 2) - density.cumsum(0).cumsum(1)


def _products(widths):
    note = "Each line of a factor carries 2W strands that are shuffled, so its core is the largest."
    columns = ("Matrices", *(f"w={width}" for width in widths), "Slope of operations")
    with table("The product of two matrices of width w", *columns, note=note) as row:
        rng = np.random.default_rng(0)
        for dearest in (1, 3):
            sparse, dense = [], []
            for width in widths:
                factors = [_strands(rng, width, dearest).ravel() for _ in range(2)]
                left, right, out = np.empty((3, room_for(width, 2 * dearest * width)), np.int64)
                for factor, matrix in zip(factors, (left, right), strict=True):
                    condense(factor, width, matrix)
                products.multiply(left, right, out)
                sparse.append(_seconds(functools.partial(products.multiply, left, right, out)))
                whole, work = np.empty(width**2, np.int64), np.empty(5 * width, np.int64)
                multiply = functools.partial(monge.multiply, *factors, width, whole, work)
                dense.append(_seconds(multiply))
                condense(whole, width, left)
                core = slice(room_for(width, 0), room_for(width, out[1]))
                require(np.array_equal(left[core], out[core]), "both products have one core")
            for name, runs, target in (("core-sparse", sparse, 1.2), ("dense", dense, None)):
                fitted = slope(widths, [count for _, count in runs])
                verdict = at_most(fitted, target, rounded)
                row(f"{name}, W={dearest}", *(duration(seconds) for seconds, _ in runs), verdict)


def _one_verify(list_hits, make, edits):
    index, pattern = make(edits, _LENGTH)
    ours, theirs = handle_of(pattern).root, handle_of(index["text"]).root
    grammar, view = index._collection.arena.grammar, View(ours, 0, 1, len(pattern))
    window = np.array([(theirs, 0, 1, len(pattern) + 2 * edits, 0, edits)], WINDOW)
    given = Allowance(_UNIT_COSTS, *[edits + 1] * 4, ranked=False)

    def verify():
        reader = Reader.of(grammar)
        hits = list_hits(reader, given, view, window, STARTS)
        return int(reader.operations[0]), hits[["low", "cost"]].tolist()

    require(verify()[1], "the window has hits")
    return verify


def _verify(edits):
    note = "One Verify by ferns, of e starts at which the pattern has about e edits."
    columns = ("Family", "Engine", *(f"e={e}" for e in edits), "Slope of operations")
    with table("Verify against e", *columns, note=note) as row:
        for name, make in FAMILIES.items():
            if make in (short_period, breaks, satellites):
                ours, theirs = (
                    _series(functools.partial(_one_verify, module.list_hits, make), edits, True)
                    for module in (entries, listing)
                )
                _require_equal(ours, theirs, f"both verify alike in {name}")
                row(name, "metric", *_cells(ours, edits, 2.3))
                row(name, "pillar", *_cells(theirs, edits))


def _count(make, engine, report, edits):
    index, pattern = make(edits, _LENGTH)
    options = {"k": edits, "report": report, "engine": engine, "threads": 1}
    return functools.partial(counted, index.count, pattern, **options)


def _whole_runs():
    of = Thresholds.of
    return mock.patch.object(Thresholds, "of", lambda e, w: of(e, w)._replace(light_run=e + 1))


def _families(edits, is_whole):
    note = (
        "Counts, with unit costs and a pattern of 10^12 letters. Each cell has the operations and "
        "the processor time."
    )
    columns = (*(f"e={e}" for e in edits), "Slope of operations")
    cases = [(name, make, "starts") for name, make in FAMILIES.items()]
    cases += [("slow period", slow_period, "starts"), ("short period", short_period, "loci")]
    with table("metric against e", "Family", "Report", "Engine", *columns, note=note) as row:
        for name, make, report in cases:
            ours, theirs = (
                _series(functools.partial(_count, make, engine, report), edits, is_whole)
                for engine in ("metric", "pillar")
            )
            _require_equal(ours, theirs, f"both engines count alike in {name}")
            row(name, report, "metric", *_cells(ours, edits, 3.8))
            if make is slow_period:
                with _whole_runs():
                    whole = _series(
                        functools.partial(_count, make, "metric", report), edits, is_whole
                    )
                _require_equal(ours, whole, "marking changes no count")
                row(name, report, "metric, without marking", *_cells(whole, edits))
            row(name, report, "pillar", *_cells(theirs, edits))
