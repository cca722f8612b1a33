"""Two strings by themselves, against Biopython's aligner."""

import math
import random

import oracle
import plain_screen
import pytest
from strings import edited, random_text

import pmwed_slp as pw
from pmwed_slp._align.pairs import align
from pmwed_slp._alphabets import DNA

BLASTN = {"substitution": 5, "deletion": 4, "insertion": 2, "gap_open": 5}


def aligner(mode):
    return pytest.importorskip("Bio.Align").PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2
    )


def pair(seed):
    rng = random.Random(seed)
    core, at = random_text(rng, rng.choice([1, 9, 60, 400])), rng.randrange(60)
    other = edited(rng, core[:at] + core[at + rng.randrange(12) :], rng.randrange(12))
    return [random_text(rng, rng.randint(1, 30)) + it + random_text(rng, 9) for it in (core, other)]


def score(found, pattern, text):
    ours, theirs = pattern[found.pattern_start : found.pattern_end], text[found.start : found.end]
    weight = oracle.weights("dna", **BLASTN)
    assert oracle.replay(found.cigar.decode(), ours, theirs, "dna", weight)[0] == found.cost
    return 2 * len(ours) - found.cost / oracle.MILLION


@pytest.mark.parametrize("seed", range(25))
def test_scores_are_biopythons(seed):
    pattern, text = pair(seed)
    terms = pattern.encode(), text.encode(), pw.Costs(**BLASTN), DNA
    whole = align(*terms)
    assert whole[:4] == (0, len(pattern), 0, len(text))
    assert score(whole, pattern, text) == aligner("global").score(text, pattern)
    local = plain_screen.best_local(pattern, text, plain_screen.Dna)  # what `screen` is held to
    assert sum(column.score for column in local) == aligner("local").score(text, pattern)
    anywhere = aligner("global")
    anywhere.end_deletion_score = 0
    assert score(align(*terms, anywhere=True), pattern, text) == anywhere.score(text, pattern)


def test_no_alignment_and_no_text():
    assert align(b"ACG", b"AC", pw.Costs(deletion=math.inf), DNA) is None
    assert align(b"ACG", b"", pw.Costs(gap_open=2), DNA) == (0, 3, 0, 0, 5_000_000, b"3I")
    assert align(b"GATTACA", b"GATCA", pw.Costs(gap_open=2), DNA).cigar == b"3=2I2="
