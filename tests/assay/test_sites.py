"""Which hits are sites, and where the site is without one: on genomes whose truth is known."""

import random
from collections import Counter
from pathlib import Path

import numpy as np
import oracle
import pytest
from command import ROOT, command, rows_of, write_records
from oracle import reverse_complement
from shared_data import shared

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._assay import seeding
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._assay.lower_bound_costs import could_match
from pmwed_slp._collection.collection import Collection
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

RNG = random.Random(11)
PRIMER, CHANGED, CHANCE = "GACCCCAAAATCAGCGAAAT", "GACCTCAAAATCTGCGAGAT", "GACCCGAAAATCAGCGTAAT"


def letters(count, rng=RNG):
    return "".join(rng.choices("ACGT", k=count))


LEFT, RIGHT, BEFORE, AFTER, OTHER = (letters(600) for _ in range(5))
ELSEWHERE = BEFORE + CHANCE + AFTER


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sites(records, pattern=PRIMER, k=3, **options):
    """Return the last record's site, and its match."""
    index = pw.Index.from_sequences(records, "dna")
    before = pw.Index.from_sequences(dict(list(records.items())[:-1]), "dna")
    counts = [
        Counter({(row.site, row.match): row.records for row in it.variants(pattern, k, **options)})
        for it in (index, before)
    ]
    [added] = counts[0] - counts[1]
    return added


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LEFT + "N" * 20 + RIGHT + ELSEWHERE, ("masked", None)),
        (RIGHT[40:] + ELSEWHERE, ("truncated", None)),
        (LEFT + OTHER[:20] + RIGHT + ELSEWHERE, ("mutated", None)),
        (LEFT + CHANGED + RIGHT + ELSEWHERE, ("mutated", CHANGED)),  # though it costs more
        (LEFT[:-40] + OTHER[:40] + CHANGED + OTHER[40:80] + RIGHT[40:], ("mutated", CHANGED)),
        (OTHER + CHANCE + OTHER[::-1], ("mutated", CHANCE)),  # nothing speaks against it
    ],
)
@pytest.mark.parametrize("turned", [str, reverse_complement])
def test_an_inexact_hit_is_the_site_unless_something_speaks_against_it(text, expected, turned):
    assert sites({"a": LEFT + PRIMER + RIGHT + ELSEWHERE, "b": turned(text)}) == expected


def test_a_hit_that_others_have_beside_their_site_is_none():
    far = "N" * 260_000  # beyond the reach of the site's surroundings
    records = {"a": LEFT + PRIMER + RIGHT + far + ELSEWHERE, "contig": ELSEWHERE}
    assert sites(records) == ("unplaced", None)


def test_a_masked_copy_hides_no_other_site():
    masked = LEFT + "N" * 20 + RIGHT
    assert sites({"a": LEFT + PRIMER + RIGHT + masked, "b": masked}) == ("masked", None)


def test_copies_of_a_repeat_are_all_sites():
    def genome(first, second):
        return LEFT + first + RIGHT + reverse_complement(BEFORE + second + AFTER)

    for copies in (("N" * 20, CHANCE), (CHANCE, "N" * 20), (CHANGED, CHANCE)):
        assert sites({"a": genome(PRIMER, PRIMER), "b": genome(*copies)}) == ("mutated", CHANCE)


def test_a_paralogue_without_the_site_is_not_a_mutated_site():
    paralogue = letters(300) + LEFT[-150:] + OTHER[:20] + RIGHT[:150] + letters(300)
    whole = LEFT + PRIMER + RIGHT + letters(2000) + paralogue
    assert sites({"whole": whole, "contig": paralogue})[0] != "mutated"
    assert sites({"whole": whole, "hit": whole.replace(PRIMER, OTHER[50:70])}) == ("mutated", None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LEFT + PRIMER[:10] + letters(1500) + PRIMER[10:] + RIGHT, "mutated"),
        (LEFT + OTHER[:20], "mutated"),
        (LEFT[:300] + "N" * 100 + RIGHT[300:], "masked"),  # a scaffold's gap, of any length
        (LEFT[:-30] + "N" * 10 + RIGHT[30:], "masked"),
        (LEFT[:-30] + "NN" + RIGHT[30:], "mutated"),
        (letters(200) + LEFT[-150:-30] + OTHER, "unplaced"),  # a repeat from beside the site
        (LEFT[:100] + OTHER[:450], "unplaced"),
    ],
)
def test_what_the_surroundings_show(text, expected):
    assert sites({"a": LEFT + PRIMER + RIGHT, "b": text}) == (expected, None)


def test_a_long_deletion_is_a_mutation_and_far_contigs_are_truncated():
    left, right = letters(40_000), letters(6000)
    for text, expected in ((left[:-5000] + right[5000:], "mutated"), (left[:500], "truncated")):
        assert sites({"a": left + PRIMER + right, "b": text}) == (expected, None)


def test_unknown_letters_are_no_mutation_where_gaps_are_cheaper():
    records = {"a": LEFT + PRIMER + RIGHT, "b": LEFT + PRIMER[:-2] + "N" * 30 + RIGHT[28:]}
    assert sites(records, costs=pw.Costs(substitution=2)) == ("masked", PRIMER[:-2])


@pytest.mark.parametrize("turned", [str, reverse_complement])
@pytest.mark.parametrize(
    ("site", "expected"),
    [
        (PRIMER[:-1] + "N", ("masked", None)),
        (PRIMER[:-1] + "C", ("mutated", None)),
        ("NN" + PRIMER[2:-1] + "C", ("mutated", None)),
        ("N" + PRIMER[1:], ("masked", "N" + PRIMER[1:])),
    ],
)
def test_a_profile_prices_the_site(site, expected, turned):
    strict = pw.Profile(PRIMER.lower(), [1] * 17 + ["inf"] * 3)
    records = {"a": LEFT + PRIMER + RIGHT, "b": turned(LEFT + site + "G" + RIGHT[1:])}
    assert sites(records, strict, 1) == expected


@pytest.mark.parametrize("turned", [str, reverse_complement])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LEFT + PRIMER[:12], ("truncated", PRIMER[:12])),
        (PRIMER[8:] + RIGHT, ("truncated", PRIMER[8:])),
        (PRIMER[4:16], ("truncated", PRIMER[4:16])),
        (LEFT + CHANGED[:12], ("mutated", CHANGED[:12])),
        (LEFT + "N" * 20 + RIGHT + PRIMER[:12], ("masked", None)),  # a chance hit at the end
    ],
)
def test_a_site_may_hang_over(text, expected, turned):
    assert sites({"a": LEFT + PRIMER + RIGHT, "b": turned(text)}, overhang=0.2) == expected


@pytest.mark.parametrize("shift", [0, 300, 595, 600, 610, 620, 630])
def test_a_circle_has_the_same_site_wherever_it_is_opened(shift):
    for site, expected in {
        PRIMER: ("intact", PRIMER),
        CHANGED: ("mutated", CHANGED),
        "N" * 20: ("masked", None),
        OTHER[:20]: ("mutated", None),
    }.items():
        whole, text = (LEFT + it + RIGHT + ELSEWHERE for it in (PRIMER, site))
        for turned in (str, reverse_complement):
            records = {"a": whole[605:] + whole[:605], "b": turned(text[shift:] + text[:shift])}
            assert sites(records, circular=True) == expected


def test_a_motif_is_placed_with_its_own_k():
    rows = (" ".join("20" if it == base else "0" for it in PRIMER) for base in "ACGT")
    Path("m.jaspar").write_text(">M1\n" + "".join(f"{row}\n" for row in rows))
    middles = PRIMER, "NNNNNNNN" + PRIMER[8:-1] + "C", OTHER[:20]
    write_records(Path("g.fa"), {at: LEFT + it + RIGHT for at, it in enumerate(middles)})
    rows = rows_of("variants", "g.fa", "--motifs", "m.jaspar", "--p-value", 1e-8, "--missing")
    assert [(it["record"], it["site"]) for it in rows] == [("1", "masked"), ("2", "mutated")]


def test_one_strand_alone_is_placed():
    records = {"a": LEFT + PRIMER + RIGHT, "b": reverse_complement(LEFT + "N" * 20 + RIGHT)}
    assert sites(records, strand="+") == ("unplaced", None)
    records["a"] = reverse_complement(records["a"])
    assert sites(records, strand="-") == ("masked", None)


def test_a_sample_counts_once():
    genomes = {
        "whole": {"c1": OTHER, "c2": LEFT + PRIMER + RIGHT, "c3": ELSEWHERE},
        "broken": {"c1": LEFT + PRIMER[:9], "c2": RIGHT, "c3": ELSEWHERE},
        "changed": {"c1": ELSEWHERE, "c2": LEFT + CHANGED + RIGHT},
        "other": {"contig_1": OTHER, "contig_2": OTHER[:99]},
    }
    files = [write_records(Path(f"{name}.fa"), records) for name, records in genomes.items()]
    arguments = "variants", *files, "-p", PRIMER, "-k", 3
    assert [(it["site"], it["percent"]) for it in rows_of(*arguments, "--per", "sample")] == [
        (site, "25.00") for site in ("intact", "mutated", "truncated", "unplaced")
    ]
    missing = [("broken", "broken#c1", "truncated"), ("other", None, "unplaced")]
    index = pw.build(files)
    assert [it[1:] for it in index.variants(PRIMER, 3, per="sample", missing=True)] == missing
    assert rows_of(*arguments, "--per", "sample", "--missing")[1]["record"] == "."
    assert "--per sample" in command(*arguments).messages
    assert "--per" not in command(*arguments, "--per", "record").messages
    assert (
        "--per" not in command("variants", ROOT / "examples/genomes.fa.gz", "-p", PRIMER).messages
    )
    with pytest.raises(pw.Error, match="record or sample"):
        index.variants(PRIMER, per="contig")


@pytest.mark.parametrize("name", ["contig_", "strain_"])
def test_a_contig_is_not_mutated_if_its_assembly_has_the_site(name):
    left, right = letters(3000), letters(3000)
    texts = [left + PRIMER + right, ELSEWHERE, left[:2000] + right[1000:], OTHER]
    texts.append(left + OTHER[:20] + right)  # a second copy, which is lost
    index = pw.Index.from_sequences({f"{name}{at}": text for at, text in enumerate(texts)})
    said = [(it.record[-1], it.site) for it in index.variants(PRIMER, 3, missing=True)]
    of_contigs = [("1", "unplaced"), ("2", "unplaced")]
    expected = of_contigs if name == "contig_" else [("2", "mutated")]
    assert said == [*expected, ("3", "unplaced"), ("4", "mutated")]


def test_unequal_records_in_several_files_look_like_assemblies():
    for size, is_remarked in ((50, True), (590, False)):
        records = {"a": LEFT, "b": RIGHT[:size]}
        files = [write_records(Path(f"{name}.fa"), records) for name in "xy"]
        assert ("--per" in command("variants", *files, "-p", PRIMER).messages) == is_remarked


def test_a_pattern_that_is_everywhere_counts_by_its_best_hit():
    index = pw.Index.from_sequences({"a": LEFT + PRIMER + RIGHT, "b": LEFT + "N" * 20 + RIGHT})
    index.add("long", index.fragment("TTAGGG") * 10**11)
    patterns = {"first": PRIMER, "repeat": "TTAGGGTTAGGGTTAGCG", "last": PRIMER}
    rows = [(it.pattern, it.site, it.records) for it in index.variants(patterns, 1)]
    assert rows[3:5] == [("repeat", "mutated", 1), ("repeat", "unplaced", 2)]
    assert [row[1:] for row in rows[:3]] == [row[1:] for row in rows[5:]]
    assert [row[1] for row in rows[:3]] == ["intact", "masked", "unplaced"]


def test_sites_that_are_cut_off_in_diverse_genomes():
    whole, rng = pw.build(shared("data/genomes/rsv_a_1999.fa.xz")), random.Random(1)
    texts = {name: str(whole[name]) for name in list(whole)[::4]}
    cuts = {
        name: (rng.randrange(len(text) // 2), len(text) - rng.randrange(len(text) // 2))
        for name, text in texts.items()
    }
    cut = pw.Index.from_sequences({name: texts[name][slice(*cuts[name])] for name in texts})
    longest = max((text for text in texts.values() if "N" not in text), key=len)
    for start in (1200, 4700, 5200, 12000):
        pattern = longest[start : start + 22]
        said = {it.record: it.site for it in cut.variants(pattern, 3, missing=True)}
        lost = [
            said.get(hit.record)
            for hit in whole.search(pattern, 3, best=True)
            if hit.record in cuts
            and not cuts[hit.record][0] - 4 < hit.start < cuts[hit.record][1] - 18
        ]
        assert len(lost) > 100 and lost.count("truncated") >= 0.98 * len(lost)


@pytest.mark.parametrize("circular", [False, True])
def test_excerpts_are_slices(circular):
    records, rng = {"a": letters(300), "b": "ACN", "c": ""}, random.Random(2)
    texts = Texts(Collection.from_sequences(records, DNA), circular)
    starts = [rng.randint(-50, 320) for _ in range(300)]
    rows = [(rng.randrange(3), at, at + rng.randrange(90), rng.randrange(2)) for at in starts]
    found = [
        strings.at(number).decode()
        for _, strings in texts.in_parts(Places(*np.array(rows).T), most=500)
        for number in range(len(strings.offsets) - 1)
    ]
    for (record, start, end, minus), excerpt in zip(rows, found, strict=True):
        text = records["abc"[record]]
        plain = "".join(
            text[at % len(text)] if text and (circular or 0 <= at < len(text)) else "\0"
            for at in range(start, end)
        )
        assert excerpt == (reverse_complement(plain) if minus else plain)


def test_a_fit_is_a_hit_with_the_cheapest_meaning_of_each_code():
    rng, fitted = random.Random(4), 0
    for _ in range(60):
        pattern = "".join(rng.choices("ACGTACGTR", k=rng.choice([5, 7, 9, 40])))
        costs = {"transition": rng.choice([0.5, 1]), "insertion": rng.choice([0.7, 1, 2])}
        weight, k = oracle.weights("dna", **costs), rng.choice([0, 1_000_000, 2_200_000])

        own = {"weights": rng.choices([0.5, 1, "inf"], k=len(pattern)), "table": {(2, "T"): 0.1}}
        own = rng.choice([own, {}])
        price = oracle.by_position(weight, pattern, **own)

        def cheapest(row, ours, theirs, price=price):
            return min(price(row, ours, base) for base in oracle.SETS.get(theirs, [theirs]))

        cheapest.by_position = True
        given = pw.Profile(pattern, **own) if own else pattern.encode()

        records = {str(n): "".join(rng.choices("ACGTNY", k=rng.randint(1, 14))) for n in range(8)}
        records["0"] += "".join(rng.choices([it, "N", "", "A"], [40, 2, 1, 1])[0] for it in pattern)
        records["0"] = records["0"].replace("R", "G")
        collection = Collection.from_sequences(records, DNA)
        windows = Places(
            np.arange(8), np.zeros(8, int), collection.records.lengths, np.zeros(8, int)
        )
        texts = Texts(collection, False)
        fits, unknown = could_match(
            texts, windows, Pattern.of("", given, DNA), Options(costs=pw.Costs(**costs)), k
        )
        for text, fit, count in zip(records.values(), fits, unknown, strict=True):
            assert fit == bool(count and oracle.fragments(pattern, text, k, cheapest))
            assert count == text.count("N") + text.count("Y")
            fitted += fit
    assert 60 < fitted < 380


def test_chains_point_to_the_site_whatever_else_is_searched():
    rng, records, truth = random.Random(6), {}, []
    for number in range(1500):  # more chains than one buffer holds
        start = rng.randrange(500)
        text = (LEFT + PRIMER + RIGHT)[start:]
        text = "".join(text[at : at + 69] + "A" * (at > 0) for at in range(0, len(text), 69))
        records[str(number)] = reverse_complement(text) if number % 2 else text
        truth.append(600 - start)
    collection = Collection.from_sequences(records, DNA)
    flanks = np.frombuffer((LEFT + RIGHT).encode(), np.uint8).reshape(1, 2, -1)
    chains = seeding.find_chains(collection, np.arange(1500), flanks, 20, "both")
    assert len(chains.record) > 10_000 and len(set(chains.record)) == 1500
    assert (chains.minus == chains.record % 2).all()
    lengths = collection.records.lengths[chains.record]
    along = np.where(chains.minus, lengths - chains.site - 20, chains.site)
    assert (abs(along - np.array(truth)[chains.record]) <= 18).all()
    for record in (700, 1499):
        alone = seeding.find_chains(collection, np.array([record]), flanks, 20, "both")
        assert np.array_equal(alone, chains.chosen(chains.record == record))


def test_a_record_with_countless_seeds_is_given_up():
    index = pw.Index.from_sequences({"a": LEFT + PRIMER + RIGHT})
    older, newer = index.fragment(LEFT[200:400]), index.fragment(RIGHT[200:400])
    for _ in range(60):
        older, newer = newer, newer + older
    index.add("fibonacci", newer)
    assert [row.site for row in index.variants(PRIMER)] == ["intact", "unplaced"]
