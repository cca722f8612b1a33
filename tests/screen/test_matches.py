"""The rows of `screen` against the plain Smith-Waterman, and the seeds against their promise."""

import math
import random
from fractions import Fraction

import numpy as np
import plain_screen as plain
import pytest
from plain_screen import turned

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import letters_of
from pmwed_slp._collection.collection import Collection
from pmwed_slp._screen.finding import find
from pmwed_slp._screen.gene_table import GeneTable
from pmwed_slp._screen.panel import panels
from pmwed_slp._screen.scoring import Thresholds
from pmwed_slp._screen.seed_rule import seed_rule
from pmwed_slp._screen.seeds import SECTION, seeds_in

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def drawn(rng, size, letters="ACGT"):
    return "".join(rng.choices(letters, k=size))


def edited(rng, gene, places, kinds="XXXID", letters="ACGT"):
    text = list(gene)
    for at in places:
        other = rng.choice(letters.replace(gene[at], ""))
        text[at] = {"X": other, "I": "", "D": other + gene[at]}[rng.choice(kinds)]
    return "".join(text)


def evenly(length, edits):
    return [(number + 1) * length // (edits + 1) for number in range(edits)]


def screened(records, genes, alphabet="dna", **options):
    index = pw.Index.from_sequences(records, alphabet)
    return [plain.Row(*row[1:]) for row in index.screen(genes, **options)]


def check(records, genes, kind=plain.Dna, **thresholds):
    expected = plain.screen(records, genes, kind=kind, **thresholds)
    alphabet = "dna" if kind is plain.Dna else "protein"

    def in_order(rows):
        ids, names = list(records), list(genes)
        return sorted(
            rows, key=lambda it: (ids.index(it[0]), it.start, it.end, it[1], names.index(it.gene))
        )

    assert screened(records, genes, alphabet, all=True, **thresholds) == in_order(expected)
    best = in_order(plain.best_alleles(expected, genes))
    assert screened(records, genes, alphabet, **thresholds) == best
    return best


@pytest.mark.parametrize("identity", [100, 97, 93, 90, 85, 80, 76])
@pytest.mark.parametrize("columns", [16, 32, 64, 100])
def test_every_alignment_has_a_seed(identity, columns):
    rule, rng = seed_rule(Fraction(identity, 100), columns), random.Random(identity * columns)
    if rule is None:
        assert identity < 85
        return
    genes, texts, starts = [], [], [0]
    for _ in range(150):
        size = columns + rng.choice([0, 0, rng.randrange(40)])
        edits = size * (100 - identity) // 100
        spread = size - rng.choice([0, rng.randrange(size // 3)])  # the rest is one long run
        places = rng.choice([evenly(spread, edits), rng.sample(range(size), edits)])
        kinds, gene, text = rng.choice(["X", "I", "D", "ID", "XID"]), drawn(rng, 5), ""
        for column, letter in enumerate(drawn(rng, size)):
            kind = rng.choice(kinds) if column in places else "="
            gene += letter * (kind != "D")
            text += {"=": letter, "D": letter, "I": "", "X": turned(letter)}[kind]
        genes.append((gene + drawn(rng, 5)).encode())
        texts.append(text + drawn(rng, 5))
        starts.append(starts[-1] + len(texts[-1]))
    table, letters = GeneTable.of(genes, DNA, rule), letters_of("".join(texts).encode())
    seeds, found = seeds_in(table, letters, 0, len(letters)), set()
    owners = table.first_owner[seeds["entry"]]
    places = np.searchsorted(starts, seeds["position"], "right") - 1
    while len(owners):
        found |= set(places[table.jobs[table.string_of[owners]] == places].tolist())
        owners = table.next_owner[owners]
        owners, places = owners[owners >= 0], places[owners >= 0]
    assert found == set(range(len(genes)))


def test_unrelated_letters_have_hardly_a_seed():
    rng = random.Random(1)
    table = GeneTable.of([drawn(rng, 100_000).encode()], DNA, seed_rule(Fraction(9, 10), 100))
    assert len(seeds_in(table, letters_of(drawn(rng, 100_000).encode()), 0, 100_000)) < 5


@pytest.mark.parametrize("identity", [100, 95, 90, 85, 80, 75, 70])
@pytest.mark.parametrize("kinds", ["X", "XXXID"])
def test_edits_that_are_spread_evenly_hide_no_match(identity, kinds):
    rng = random.Random(identity)
    genes = {f"g{size}": drawn(rng, size) for size in (40, 90, 200)}
    records = {}
    for name, gene in genes.items():
        most = len(gene) * (100 - identity) // 100
        for edits in (most, most + 1):
            copy = edited(rng, gene, evenly(len(gene), edits), kinds)
            text = drawn(rng, 30) + copy + drawn(rng, 30)
            records[f"{name}_{edits}"] = rng.choice([text, turned(text)])
    rows = check(records, genes, identity=identity)
    assert rows or (identity <= 75 and kinds != "X")
    assert "g200" in {row.gene for row in rows} or kinds != "X"


def random_case(rng, letters):
    """Alleles and unrelated genes, in records with cut, gapped, repeated and masked copies."""
    first, other = (drawn(rng, rng.randrange(220, 330), letters) for _ in range(2))
    genes = {"other": other}
    for number in range(2):
        places = rng.sample(range(len(first)), rng.randrange(6))
        genes[f"allele{number}"] = edited(rng, first, places, letters=letters)

    def copy():
        gene = rng.choice([first, first, other])
        places = rng.sample(range(len(gene)), rng.choice([0, 3, len(gene) // 12]))
        text, cut = edited(rng, gene, places, letters=letters), rng.randrange(90, len(gene) - 90)
        unknown = "N" if letters == "ACGT" else "X"
        forms = [
            text,
            text[:cut],
            text[cut:],
            text[:cut] + drawn(rng, rng.choice([8, 25, 60, 150]), letters) + text[cut:],
            text[:cut] + text[cut + rng.choice([10, 40]) :],
            text[:cut] + unknown * 35 + text[cut + 35 :],
            text + text,
        ]
        text = rng.choice(forms)
        return turned(text) if letters == "ACGT" and rng.random() < 0.5 else text

    def record():
        parts = [drawn(rng, rng.choice([0, 0, 20]), letters) + copy() for _ in range(2)]
        return "".join(parts[: rng.choice([1, 2])]) + drawn(rng, rng.choice([0, 20]), letters)

    records = {f"r{number}": record() for number in range(3)}
    return records | {"again": drawn(rng, 9, letters) + records["r0"], "empty": ""}, genes


def test_random_genomes_give_the_plain_rows():
    states = set()
    for seed in range(12):
        rng = random.Random(seed)
        thresholds = {"identity": rng.choice([90, 90, 96]), "coverage": rng.choice([30, 60, 95])}
        states |= {row.state for row in check(*random_case(rng, "ACGT"), **thresholds)}
    assert states == {"complete", "contig_end", "partial", "broken"}


@pytest.mark.parametrize("identity", [90, 80, 50])
def test_proteins_give_the_plain_rows(identity):
    records, genes = random_case(random.Random(identity), AMINO_ACIDS)
    assert check(records, genes, plain.Protein, identity=identity)


def test_a_long_gap_that_the_best_alignment_bridges_breaks_the_gene():
    rng = random.Random(2)
    gene = drawn(rng, 600)
    rows = check({"r": gene[:300] + drawn(rng, 200) + gene[300:]}, {"g": gene})
    assert [row.state for row in rows] == ["broken", "broken"]
    [row] = check({"r": gene[:300] + drawn(rng, 50) + gene[300:]}, {"g": gene})
    assert row.state == "complete" and "50D" in row.cigar


def test_a_bridged_end_without_a_seed_of_its_own_is_part_of_the_match():
    rng = random.Random(3)
    gene = drawn(rng, 900)
    end = edited(rng, gene[820:], range(3, 77, 6), "X")
    [row] = check({"r": gene[:820] + drawn(rng, 30) + end}, {"g": gene})
    assert row.state == "complete"


@pytest.mark.parametrize("step", [25, 9, 2])
def test_iupac_codes_match_their_bases(step):
    rng = random.Random(step)
    text = drawn(rng, 200)
    codes = {"A": "R", "C": "Y", "G": "K", "T": "B"}
    gene = "".join(it if at % step else codes[it] for at, it in enumerate(text))
    records = {"exact": text, "edited": turned(edited(rng, text, evenly(200, 19), "X"))}
    rows = check(records | {"coded": gene}, {"g": gene, "n": "N" * 200})
    assert [(row.gene, row.identity == 100) for row in rows] == [("g", it) for it in (1, 0, 1)]


def test_repeats_within_a_gene_and_runs_of_it():
    rng = random.Random(4)
    monomer, gene = drawn(rng, 40), drawn(rng, 170)
    repeat = drawn(rng, 50) + monomer * 4 + drawn(rng, 50)
    records = {"repeat": repeat, "longer": repeat[:90] + repeat[50:], "run": gene * 9}
    assert len(check(records, {"repeat": repeat, "g": gene, "low": "AC" * 100}, identity=85)) == 11


def test_the_higher_coverage_and_then_the_earlier_gene_wins_a_locus():
    rng = random.Random(5)
    gene = drawn(rng, 200)
    genes = {"longer": gene + "A" * 20, "first": gene, "second": gene, "within": gene[50:170]}
    assert [row.gene for row in check({"r": gene + "C" * 30}, genes)] == ["first"]


def test_thresholds_of_zero_give_every_alignment():
    rng = random.Random(6)
    records, genes = {"r": drawn(rng, 60)}, {"g": drawn(rng, 20)}
    rows = screened(records, genes, identity=0, coverage=0, all=True)
    assert set(rows) == set(plain.screen(records, genes, 0, 0)) and len(rows) > 10


def test_a_gene_is_found_where_two_sections_meet_and_in_any_panel():
    rng = np.random.default_rng(7)
    text = letters_of(b"ACGT")[rng.integers(4, size=SECTION + 500)].tobytes()
    starts = [0, *range(SECTION - 150, SECTION + 50, 13), len(text) - 100]
    genes, index = [text[at : at + 100] for at in starts], Collection.from_sequences({"r": text})
    exact = Thresholds(Fraction(1), Fraction(1))
    small = list(panels(genes, DNA, exact, most=1000))
    copies, findings, _ = find(index, small, threads=2)
    assert len(small) == math.ceil(len(genes) / 10)
    assert sorted(findings["gene"]) == list(range(len(genes)))
    assert (copies["start"].repeat(copies["count"]) + findings["start"]).tolist() == [
        starts[gene] for gene in findings["gene"]
    ]
