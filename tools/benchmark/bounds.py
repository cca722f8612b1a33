"""The paper's bounds, as slopes of counted operations and of time against e."""

import random

import numpy as np

from pmwed_slp._align.prices import STRIDE
from pmwed_slp._arrays import letters_of
from pmwed_slp._paper.ferns.contraction import contracted_distances
from pmwed_slp._paper.ferns.slices import plain_distances
from pmwed_slp._paper.ferns.weights import Allowance, weights_of
from tools.benchmark.families import (
    FAMILIES,
    TELOMERE,
    UNEVEN_GAPS,
    counted,
    empty_index,
    regions,
    satellites,
    slope,
)
from tools.benchmark.measure import require, timed, warm_time
from tools.benchmark.tables import at_most, duration, rounded, size, table

_LENGTH = 10**12
_LONG_ENOUGH = 0.3  # seconds, from which one run is taken


def run(bench):
    _families(bench)
    _blocks((8, 16) if bench.quick else (64, 128, 256, 512, 1024))
    _huge_repeats((2,) if bench.quick else (8, 16, 32))


def _measured(index, pattern, **options):
    """Return the operations and seconds of a count, and the count."""
    options |= {"engine": "pillar", "threads": 1}
    seconds, (operations, count) = timed(counted, index.count, pattern, **options)
    if seconds < _LONG_ENOUGH:
        seconds = warm_time(index.count, pattern, **options)
    return operations, seconds, count


def _families(bench):
    edits = (2, 4) if bench.quick else (8, 16, 32, 64)
    note = (
        "The pattern has 10^12 letters. Edits cost 1, but in satellites deleting an A costs 2, so "
        "that Verify takes ferns. Each cell has the operations and the time of a count: PILLAR "
        "calls, letters read, and cells of matrices and bands. Slopes are least-squares fits."
    )
    for make in FAMILIES.values():  # loads the kernels
        _measured(*make(edits[0], _LENGTH), k=edits[0])
    _measured(*satellites(2 * edits[0], _LENGTH), k=2 * edits[0], costs=UNEVEN_GAPS)
    columns = (*(f"e={e}" for e in edits), "Slope of operations", "Of time")
    with table("pillar against e", "Family", "Report", *columns, note=note) as row:
        for name, make in FAMILIES.items():
            own = edits[:3] if make is satellites and not bench.full else edits
            costs = UNEVEN_GAPS if make is satellites else None
            cases = {e: make(e, _LENGTH) for e in own}
            for report in ("starts", "loci"):
                runs = (_measured(*cases[e], k=e, report=report, costs=costs) for e in own)
                operations, seconds, counts = zip(*runs, strict=True)
                require(min(counts) > 0, f"the family {name} has hits")
                cells = [
                    f"{size(count, '').strip()}, {duration(time)}"
                    for count, time in zip(operations, seconds, strict=True)
                ]
                cells += [""] * (len(edits) - len(own))
                for values in (operations, seconds):
                    cells.append(at_most(slope(own, values), 4.3, rounded))
                row(name, report, *cells)


def _block(method, width):
    """Return the operations and seconds for a square block of a noisy repeat, and its matrix."""
    rng, costs = random.Random(width), 1 - np.eye(STRIDE, dtype=np.int64).ravel()
    ours, theirs = (
        letters_of(bytes(rng.choice(b"ACGT" + b"TTAGGG"[n % 6 :][:1] * 20) for n in range(count)))
        for count in (width, 2 * width - 1)
    )
    weights = weights_of(Allowance(costs, *[width] * 4), width, np.zeros(1, np.int64))
    method(weights, ours, theirs, matrix := np.empty(width * width, np.int64))
    return int(weights.operations[0]), warm_time(method, weights, ours, theirs, matrix), matrix


def _blocks(widths):
    columns = ("Method", *(f"w={width}" for width in widths), "Slope of operations")
    with table("The matrix of a block of w rows and w diagonals", *columns) as row:
        found = []
        for name, method in (("contraction", contracted_distances), ("plain", plain_distances)):
            runs = (_block(method, width) for width in widths)
            operations, seconds, matrices = zip(*runs, strict=True)
            found.append(np.concatenate(matrices))
            target = 2.3 if name == "contraction" else None
            fitted = at_most(slope(widths, operations), target, rounded)
            row(name, *map(duration, seconds), fitted)
        require(np.array_equal(*found), "contraction gives the plain program's matrix")


def _huge_repeats(edits):
    note = (
        "Counts of `loci`. The patterns are 10^11 copies of TTAGGG, with 10e substitutions in "
        "their second half or with one N. The plain repeat is twice as long."
    )
    plain = empty_index()
    word = plain.fragment(TELOMERE)
    plain.add("text", word * (2 * 10**11))
    wild = word * 10**10 + "TTNGGG" + word * (9 * 10**10 - 1)
    columns = ("Pattern", "Text", *(f"e={e}" for e in edits))
    with table("Huge repeats", *columns, note=note) as row:
        cases = {e: regions(e, 6 * 10**11) for e in edits}
        for names, runs, expected in (
            (("substitutions", "plain"), [(plain, cases[e][1]) for e in edits], [0] * len(edits)),
            (("substitutions", "it, within plain"), cases.values(), [3 * e // 2 for e in edits]),
            (("one N", "plain"), [(plain, wild)] * len(edits), [10**11 + 1] * len(edits)),
        ):
            results = (_measured(*case, k=e) for case, e in zip(runs, edits, strict=True))
            _, seconds, counts = zip(*results, strict=True)
            require(list(counts) == expected, f"{counts} loci follow the closed form: {names}")
            row(*names, *map(duration, seconds))
