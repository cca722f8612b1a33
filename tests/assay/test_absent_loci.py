"""Absent loci, chance hits, and the genomes that an overview places."""

import random
from collections import Counter

import pytest
from command import write_records
from genetics import changed, letters
from oracle import reverse_complement

import pmwed_slp as pw

GENE, BEFORE, AFTER = letters(3000, "gene"), letters(9000, "before"), letters(9000, "after")
FORWARD, REVERSE = GENE[1400:1417], reverse_complement(GENE[1500:1518])
CHANCE = letters(200, 1) + changed(FORWARD, 4, 11) + letters(200, 2)


def sites(index, **options):
    rows = index.assay(FORWARD, REVERSE, k=2, genomes=True, **options)
    return {it.genome: (it.verdict, it.forward_site, it.reverse_site) for it in rows}


@pytest.mark.parametrize("turned", [str, reverse_complement])
def test_large_genomes_without_the_gene_have_no_site(tmp_path, turned):
    chromosome, absent = letters(1_050_000, "chromosome"), ("failed", "unplaced", "unplaced")

    def with_site(site):
        return BEFORE + GENE.replace(FORWARD, site) + AFTER

    plasmids = {
        "carrier": (with_site(FORWARD), ("perfect", "intact", "intact")),
        "chance": (CHANCE, absent),
        "empty_site": (BEFORE + AFTER, absent),
        "replaced": (BEFORE + letters(3100, "another gene") + AFTER, absent),
        "backbone": (BEFORE[:6000], absent),
        "contig_end": (BEFORE + GENE[:1300], ("unknown", "truncated", "truncated")),
        "masked": (with_site("N" * 17), ("unknown", "masked", "intact")),
        "gap": (BEFORE + "N" * 3000 + AFTER, ("unknown", "masked", "masked")),
        "changed": (with_site(changed(FORWARD, 2, 8, 13)), ("failed", "mutated", "intact")),
    }
    files = [
        write_records(tmp_path / f"{name}.fa", {"c": chromosome, "p": turned(text)})
        for name, (text, _) in plasmids.items()
    ]
    assert sites(pw.build(files), per="sample") == {name: it[1] for name, it in plasmids.items()}


def test_chance_hits_are_no_sites_though_no_genome_has_the_gene():
    records = {name: letters(30_000, "other") + CHANCE for name in "ab"}
    assert set(sites(pw.Index.from_sequences(records)).values()) == {
        ("failed", "unplaced", "unplaced")
    }


def test_many_partial_genomes_have_the_sites_that_each_has_alone():
    rng, whole = random.Random(2), BEFORE + GENE + AFTER
    masked = whole.replace(FORWARD, "N" * 17)
    texts = [whole, whole, masked, whole.replace(FORWARD, FORWARD[::-1])]
    records = {}
    for number in range(48):
        start = rng.randrange(18_000)
        part = rng.choice(texts)[start : start + rng.randrange(300, 9000)]
        records[str(number)] = rng.choice([str, reverse_complement])(part)
    records["unrelated"] = letters(2000, "unrelated")
    together = sites(pw.Index.from_sequences({"whole": whole} | records))
    for first in range(0, len(records), 10):  # too few for an overview
        some = {"whole": whole} | dict(list(records.items())[first : first + 10])
        assert sites(pw.Index.from_sequences(some)).items() <= together.items()
    seen = Counter(it[1] for it in together.values())
    assert seen["truncated"] > 20 and len(seen) == 5
