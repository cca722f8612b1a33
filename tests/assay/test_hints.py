"""The remarks on assays without a product, and on patterns without a hit."""

import random

import pytest
from oracle import reverse_complement

from pmwed_slp._alphabets import DNA, PROTEIN
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.hints import tail_remark
from pmwed_slp._assay.pcr import Pcr
from pmwed_slp._assay.verdicts import outcomes
from pmwed_slp._collection.collection import Collection
from pmwed_slp._oligos import Assay
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

RNG = random.Random(12)


def letters(count):
    return "".join(RNG.choices("ACGT", k=count))


def primer(start, end):
    """Read the genome from `start` towards `end`, on whichever strand that takes."""
    return GENOME[start:end] if start < end else reverse_complement(GENOME[end:start])


GENOME, TAIL, OTHER_TAIL = letters(30_000), letters(33), letters(34)
F, R = primer(1000, 1020), primer(1200, 1179)


def named(*oligos):
    return {it: Pattern(it, it.encode()) for it in oligos if it}


def remarks(*assays, text=GENOME, max_length=4000, **options):
    """Return what `pcr` says, which `assay` must say too."""
    searched, said = Collection.from_sequences({"g": text}, DNA), []
    assays = [
        Assay(f"a{at}", named(it[0]), named(it[1]), named(*it[2:])) for at, it in enumerate(assays)
    ]
    pcr = Pcr(searched, assays, Options(**{"k": 2} | options), max_length, said.append)
    list(pcr.products())
    count = len(said)
    list(outcomes(pcr, Genomes.of(searched.records, "record")))
    assert said[:count] == said[count:]
    return said[:count]


@pytest.mark.parametrize("turned", [str, reverse_complement])
@pytest.mark.parametrize(
    ("assay", "words"),
    [
        ((TAIL + F, OTHER_TAIL + R), "only the primers' 3' parts match"),
        ((F, TAIL[:10] + R), "only the primers' 3' parts match"),
        ((TAIL + F[:8] + "N" + F[9:], TAIL + R[:12] + "ACGT".replace(R[12], "")[0] + R[13:]), "3'"),
        ((F, reverse_complement(R)), "both primers lie on one strand"),
        ((reverse_complement(F), R), "both primers lie on one strand"),
        ((reverse_complement(F), reverse_complement(R)), "face away"),
        ((primer(29_900, 29_920), primer(100, 80)), "--circular"),
        ((F, primer(5001, 4980)), "(4,001 bp)"),
    ],
)
def test_a_reason_that_can_be_seen_is_given(assay, words, turned):
    [said] = remarks((F, R), assay, text=turned(GENOME))
    assert words in said and "'a1'" in said and "'a0'" not in said


@pytest.mark.parametrize(
    "assay",
    [
        (F, R, letters(24)),  # only the probe is missing
        (F, letters(25)),
        (letters(50), letters(50)),
        (F, primer(20_000, 19_980)),
        (F, primer(15_000, 15_020)),
        (TAIL + F, TAIL + primer(20_000, 19_980)),
        (primer(970, 985) + primer(988, 1020), R),  # a deletion, and no tail
    ],
)
def test_otherwise_nothing_is_said(assay):
    assert remarks(assay) == []


def test_each_reason_is_given_once():
    tails, strand = remarks(*[(TAIL + F, R)] * 5, (F, reverse_complement(R)), k=0)
    assert "the assays 'a0', 'a1', 'a2' and 2 more" in tails and "the assay 'a5'" in strand


def test_tails_are_seen_across_the_origin():
    [said] = remarks((TAIL + F, TAIL + R), text=GENOME[1003:] + GENOME[:1003], circular=True)
    assert "3' parts" in said


def test_chance_hits_bring_no_remark():
    """Such short primers have hits all over the genome, in every arrangement."""
    assays = [(letters(13), letters(13)) for _ in range(20)] + [(F, letters(13)) for _ in range(20)]
    assert remarks(*assays, k=3, max_length=300) == []


def test_patterns_with_tails_are_named():
    def remark(*patterns, text=GENOME, alphabet=DNA, **options):
        searched = Collection.from_sequences({"g": text}, alphabet)
        return tail_remark(searched, [*named(*patterns).values()], Options(**options))

    unlike = "".join("C" if it == "A" else "A" for it in GENOME[990:1000])
    said = remark("ACGT", letters(40), unlike + F)
    assert f"the pattern '{unlike + F}' (20 of 30 letters match)" in said
    assert remark(TAIL + R) and not remark(TAIL + R, strand="+")
    assert not remark(TAIL + F, alphabet=PROTEIN) and not remark() and not remark(letters(40), k=1)
    assert not remark(TAIL + F, text="N" * 50 + GENOME[1000:])
    assert not remark(TAIL + F, text=GENOME[1000:])
