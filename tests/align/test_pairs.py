"""Two strings by themselves, against Biopython's aligner."""

import math
import random

import oracle
import pytest
from strings import edited, random_text

import pmwed_slp as pw
from pmwed_slp._align.pairs import align, align_locally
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
    local = align_locally(*terms, 2 * oracle.MILLION)
    assert score(local, pattern, text) == aligner("local").score(text, pattern)
    anywhere = aligner("global")
    anywhere.end_deletion_score = 0
    assert score(align(*terms, anywhere=True), pattern, text) == anywhere.score(text, pattern)


def test_diagonals_choose_the_copy():
    gene = random_text(random.Random(1), 80).encode()
    terms = gene, gene[:50] + b"N" * 100 + gene, pw.Costs(**BLASTN), DNA, 2 * oracle.MILLION
    assert align_locally(*terms) == (0, 80, 150, 230, 0, b"80=")
    assert align_locally(*terms, range(-5, 5)) == (0, 50, 0, 50, 0, b"50=")
    assert align_locally(*terms, range(60, 65)) is None


def test_no_alignment_and_no_text():
    assert align(b"ACG", b"AC", pw.Costs(deletion=math.inf), DNA) is None
    assert align(b"ACG", b"", pw.Costs(gap_open=2), DNA) == (0, 3, 0, 0, 5_000_000, b"3I")
    assert align(b"GATTACA", b"GATCA", pw.Costs(gap_open=2), DNA).cigar == b"3=2I2="
