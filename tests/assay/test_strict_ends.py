"""With --three-prime, a gap never hides a mismatch."""

import edlib
import pytest
from genetics import changed, letters
from oracle import reverse_complement

import pmwed_slp as pw

LEFT, MIDDLE, REVERSE = letters(60, "left"), letters(50, "middle"), letters(22, "reverse")


def genome(site):
    return LEFT + site + MIDDLE + reverse_complement(REVERSE) + LEFT[::-1]


@pytest.mark.parametrize("turned", [str, reverse_complement])
@pytest.mark.parametrize(("end", "cost"), [(1, None), (3, None), ("3:2.5", 2.5), ("1:4", None)])
def test_a_changed_last_letter_is_priced_as_a_mismatch(end, cost, turned):
    for seed in range(4):
        primer = letters(20, seed)
        sites = [primer[:-1] + it + after for it in "ACGT" for after in ("", *"ACGT", primer[-3:])]
        sites = [it for it in sites if it[19] != primer[-1]]
        records = {str(at): turned(genome(it)) for at, it in enumerate([primer, *sites])}
        index, options = pw.Index.from_sequences(records), {"k": 3, "three_prime": end}
        costs = [it.forward_cost for it in index.pcr(primer, REVERSE, **options)]
        assert costs == [0, *[cost] * len(sites) * bool(cost)]
        verdicts = {it.verdict: it.genomes for it in index.assay(primer, REVERSE, **options)}
        assert verdicts == {"perfect": 1, "mismatched" if cost else "failed": len(sites)}
        rows = index.variants(primer, **options)[1:]
        assert {(it.site, it.cigar) for it in rows} == {("mutated", cost and "19=1X")}


@pytest.mark.parametrize("turned", [str, reverse_complement])
@pytest.mark.parametrize("k", [None, 3])
@pytest.mark.parametrize("mismatches", [0, 1])
def test_a_limit_on_mismatches_does_not_let_a_gap_hide_one(mismatches, k, turned):
    primer = "GACCTCAGAATCAGCGTCAT"
    site = changed(primer, 6) if mismatches else primer
    sites = {
        "at_the_limit": site,
        "last_letter": site[:-1] + "CT",
        "deletion": site[:11] + site[12:],
        "first_letter": "C" + site[1:],  # has no factor, so it may be read as a gap
    }
    index = pw.Index.from_sequences({name: turned(genome(it)) for name, it in sites.items()})
    options = {"k": k, "max_mismatches": mismatches, "max_gaps": 1}
    assert {it.record for it in index.pcr(primer, REVERSE, **options)} == set(sites)
    products = index.pcr(primer, REVERSE, three_prime=1, **options)
    assert {it.record for it in products} == set(sites) - {"last_letter"}


def test_a_gap_stands_where_no_gapless_reading_is_as_cheap():
    primer = letters(22, "gaps")
    sites = [primer[:at] + primer[at + 1 :] for at in range(3, 18)]
    sites += [changed(primer[:at] + "T" + primer[at:], 1) for at in range(6, 17)]
    index = pw.Index.from_sequences({str(at): genome(it) for at, it in enumerate(sites)})
    costs = [it.forward_cost for it in index.pcr(primer, REVERSE, k=2, three_prime=3)]
    assert costs == [edlib.align(primer, genome(it), "HW")["editDistance"] for it in sites]


def test_the_rule_holds_across_a_circles_origin():
    primer = letters(19, "circle") + "A"
    text = reverse_complement(genome(primer[:-1] + "CA"))
    at = text.index(reverse_complement(primer[:-1]))
    records = {str(cut): text[cut:] + text[:cut] for cut in range(at - 4, at + 3)}
    index, options = pw.Index.from_sequences(records), {"k": 2, "circular": True}
    assert len(index.pcr(primer, REVERSE, **options)) == len(records)
    assert len(index.pcr(primer, REVERSE, three_prime=1, **options)) == 0
