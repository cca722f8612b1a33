"""Each sieve keeps the start of every fragment within k, and little else."""

import math
import random

import numpy as np
import oracle
import pytest
from cases import random_costs
from strings import edited, random_text

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import letters_of
from pmwed_slp._search.engines.sieve import CELL
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.for_sieve import sifting
from pmwed_slp._streaming.letters import SeenLetters


def kept_cells(text, patterns, **options):
    (seen := SeenLetters(DNA)).fold(letters := letters_of(text.encode()))
    plan = sifting(
        seen, seen.shares(), [Pattern.of("p", it, DNA) for it in patterns], Options(**options)
    )
    return set(plan.sieves[0].wanted(letters).tolist()) if plan.sieves else None


@pytest.mark.parametrize("engine", ["scan", "seeds"])
def test_no_start_is_lost(engine):
    rng, starts, kept = random.Random(engine), 0, []
    for _ in range(60):
        pattern = edited(
            rng, random_text(rng, rng.choice([14, 22, 30, 90])), rng.randrange(2), "RN"
        )
        text = ""
        while len(text) < 17_000:  # some copy lies across each kind of boundary
            copy = edited(rng, pattern, rng.randrange(4), "ACGTACGTNR-")
            text += rng.choice([copy, oracle.reverse_complement(copy)])
            text += random_text(rng, rng.choice([0, 1, 50, 900]))
        text += pattern
        weights = rng.choices([0.5, 1, 1, math.inf], k=len(pattern))
        given = pw.Profile(pattern, weights) if rng.random() < 0.3 else pattern.encode()
        options = {"k": rng.choice([0, 1, 2, 3]), "costs": pw.Costs(**random_costs(rng))}
        if (cells := kept_cells(text, [given], engine=engine, **options)) is not None:
            hits = pw.Index.from_sequences({"a": text}).search(given, report="fragments", **options)
            assert set((hits.starts // CELL).tolist()) <= cells
            starts += len(hits)
            kept.append(len(cells) * CELL / len(text))
    assert len(kept) > 40
    assert starts > 5000
    assert np.median(kept) < 0.3


def test_a_word_is_found_at_every_offset_from_a_stretch_of_the_text():
    rng = random.Random(1)
    pattern, filler = "ACGGTCATTGCAAGC", random_text(rng, 8300, "AT")
    for start in (*range(6), *range(8170, 8200)):
        for after in (0, 100):
            text = filler[:start] + pattern + filler[:after]
            assert start // CELL in kept_cells(text, [pattern.encode()], engine="seeds")


def test_too_many_words_leave_no_sieve():
    rng = random.Random(2)
    patterns = [random_text(rng, 22).encode() for _ in range(300)]
    assert kept_cells("ACGT", patterns[:10], k=3, engine="seeds") is not None
    assert kept_cells("ACGT", patterns, k=3, engine="seeds") is None
    assert kept_cells("ACGT", [b"N" * 14 + b"A"], engine="seeds") is None
