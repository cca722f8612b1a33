"""Landau-Vishkin, outlines and GrowFern, against plain dynamic programs."""

import math
import random

import numpy as np
import oracle
import pytest
from cases import random_costs
from strings import edited, hard_text, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._paper.ferns import Allowance, grow_fern
from pmwed_slp._paper.outline import CUT, most_cuts, outline
from pmwed_slp._paper.views import Reader, View
from pmwed_slp._paper.waves import MATCH, Waves, align, spread


def views_of(*strings, backwards=False):
    """Return a reader, and views that spell the strings."""
    texts = {str(n): string[::-1] if backwards else string for n, string in enumerate(strings)}
    index = pw.Index.from_sequences(texts, "dna")
    views = [
        View(root, len(string) * backwards, -1 if backwards else 1, len(string))
        for root, string in zip(index._collection.roots.tolist(), strings, strict=True)
    ]
    return Reader.of(index._collection.arena.grammar), *views


def unit(a, b):
    return int(a != b)


def band_rows(ours, theirs, starts, low, high, weight=unit):
    """Yield {diagonal: cost} for each row."""
    costs = dict.fromkeys(starts, 0)
    for row in range(len(ours) + 1):
        above, costs = costs, {}
        for diagonal in range(max(low, -row), min(high, len(theirs) - row) + 1):
            letter, ways = theirs[row + diagonal - 1 : row + diagonal], [math.inf]
            if diagonal in above:
                ways.append(above[diagonal] + (weight(ours[row - 1], letter) if row else 0))
            if row and diagonal + 1 in above:
                ways.append(above[diagonal + 1] + weight(ours[row - 1], ""))
            if diagonal - 1 in costs:
                ways.append(costs[diagonal - 1] + weight("", letter))
            costs[diagonal] = min(ways)
        yield costs


@pytest.mark.parametrize("kind", ["other", "period", "self"])
@pytest.mark.parametrize("seed", range(16))
def test_waves_reach_as_far_as_the_plain_program(kind, seed):
    rng, edits = random.Random(seed), 6
    word = random_text(rng, rng.choice([1, 3, 40]))
    ours = hard_text(rng, 300) if kind == "other" else edited(rng, tandem(word, 300), seed % 9)
    theirs, period, diagonals = {
        "other": (edited(rng, "GG" + ours, seed % 9), 0, (0, 3, -4, 7)),
        "period": (word * 2, len(word), (0, 0, -edits, edits)),
        "self": (ours + "ACGTA", 0, (1, 5, 1, 5)),
    }[kind]
    reader, *views = views_of(ours, theirs, backwards=seed % 2 == 1)
    waves, table = Waves(*views, period, *diagonals), np.empty(1000, np.int64)
    faced = tandem(word, 400) if period else theirs
    rows = band_rows(ours, faced, range(diagonals[0], diagonals[1] + 1), *diagonals[2:])
    least = [min(costs.values(), default=math.inf) for costs in rows]
    for wave in range(edits + 1):
        furthest = max(row for row, cost in enumerate(least) if cost <= wave)
        assert spread(reader, waves, table, wave)[0] == furthest
        if furthest == len(ours):
            break
    matches = np.empty(edits + 1, MATCH)
    assert align(reader, waves, table, edits, matches) == wave and matches[wave]["end"] == furthest
    row, before = 0, None
    for start, end, diagonal in matches[: wave + 1].tolist():
        assert ours[start:end] == faced[start + diagonal : end + diagonal]
        assert before is None or (start - row, diagonal - before) in [
            (1, 0),
            (0, 1),
            (1, -1),
            (0, 0),
        ]
        row, before = end, diagonal


@pytest.mark.parametrize("shape", ["short", "periodic", "aperiodic", "mixed", "unrelated"])
@pytest.mark.parametrize("seed", range(5))
def test_a_fern_is_monge_and_exact_up_to_k(shape, seed):
    rng, size = random.Random(seed), 5
    repeat = tandem(random_text(rng, rng.randint(1, 3)), 200)
    text = {
        "short": hard_text(rng, 16),
        "periodic": repeat * 2,
        "aperiodic": random_text(rng, 400),
        "mixed": repeat + random_text(rng, 200) + repeat[::-1],
        "unrelated": random_text(rng, 200),
    }[shape]
    pattern = random_text(rng, 190) if shape == "unrelated" else text[4:-4]
    pattern = edited(rng, pattern, 1)
    weight = oracle.weights("dna", **random_costs(rng, free=False))
    letters = ["A", "C", "G", "T", ""]
    cheapest = min(weight(a, b) for a in letters for b in letters if a != b)
    k = 3 * cheapest if cheapest < math.inf else 1
    costs = np.full((257, 257), k + 1)
    for a in letters:
        for b in letters:
            costs[ord(a or "\u0100"), ord(b or "\u0100")] = min(weight(a, b), k + 1)
    reader, ours, theirs = views_of(pattern, text)
    fern, leaving = np.empty(size * size, np.int64), 1 + seed % 3
    allowance = Allowance(costs.ravel(), k, 3, 3, 3)
    grow_fern(reader, allowance, ours, theirs, (2, len(pattern) + leaving, size), fern)

    fern, band = fern.reshape(size, size), (min(2, leaving), max(2, leaving) + size - 1)
    assert (np.diff(np.diff(fern, axis=0), axis=1) <= 0).all()
    for start in range(size):
        *_, last = band_rows(pattern, text, [2 + start], *band, weight)
        expected = [min(last[leaving + end], k + 1) for end in range(size)]
        assert np.minimum(fern[start], k + 1).tolist() == expected

    cuts = np.empty(most_cuts(3), CUT)
    count = outline(reader, ours, theirs, band, 3, cuts)
    kinds = {"forced" if cut["copies"] == 1 else "periodic" for cut in cuts[: max(count, 0)]}
    assert (count < 0) == (shape == "unrelated")
    assert kinds >= {"periodic": {"periodic"}, "aperiodic": {"forced"}, "mixed": {"periodic"}}.get(
        shape, set()
    )
