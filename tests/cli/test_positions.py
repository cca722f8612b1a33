"""Costs by position and the ends of records, on the command line."""

import itertools
import math
import pickle
import random
from fractions import Fraction
from functools import partial

import oracle
import pytest
from cases import patterns_of
from command import command, output_of, places, rows_of, write_records

import pmwed_slp as pw
from pmwed_slp._costs.end_weights import EndWeights
from pmwed_slp._costs.significance import Effort, bounds_on_k
from pmwed_slp._request.motifs import gap_costs, thresholds
from pmwed_slp._request.weighting import weighted
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from tools.fuzz_motifs import FORMATS, jaspar, random_counts

INF = math.inf
PATTERN = "GATTACAGGCTC"
COUNTS = [[18, 1, 1, 0], [0, 10, 10, 0], [0, 0, 20, 0], [5, 5, 4, 6], [1, 0, 2, 17], [0, 19, 0, 1]]


def near_copies(pattern, seed=1):
    rng, records = random.Random(seed), {}
    for number in range(40):
        letters = list(pattern.replace("N", "A").replace("V", "C"))
        for _ in range(rng.randrange(3)):
            letters[rng.randrange(len(letters))] = rng.choice([*"ACGTN", "", "TA"])
        text = "".join(letters) + "".join(rng.choices("ACGT", k=rng.choice([0, 9])))
        cut = rng.choice([0, 0, 3, 7])
        text = text[cut:] + text[:cut]
        records[f"r{number}"] = oracle.reverse_complement(text) if number % 2 else text
    return records


def write_motifs(path, **motifs):
    path.write_text("".join(itertools.starmap(jaspar, motifs.items())))
    return path


def bits_lost(columns):
    scores = [[math.log2((c + 0.25) / (sum(it) + 1) / 0.25) for c in it] for it in columns]
    return [[round(max(column) - score, 6) for score in column] for column in scores]


@pytest.mark.parametrize(
    ("options", "joined", "weights", "ends"),
    [
        ("--three-prime 3", PATTERN, [1] * 9 + [INF] * 3, {}),
        ("--five-prime 4:0.5 --three-prime 0", PATTERN, [0.5] * 4 + [1] * 8, {}),
        ("--five-prime 7:0.5 --three-prime 8:0.75", PATTERN, [0.5] * 4 + [0.75] * 8, {}),
        ("--five-prime 2 --three-prime 99:2", PATTERN, [INF] * 2 + [2] * 10, {}),
        ("--pam ngg --three-prime 2:2", PATTERN + "NGG", [1] * 10 + [2] * 2 + [INF] * 3, {}),
        ("--pam UUUV:2 --pam-side 5 --five-prime 1", "TTTV" + PATTERN,
         [2] * 4 + [INF] + [1] * 11, {}),
        ("--circular --pam NGG", PATTERN + "NGG", [1] * 12 + [INF] * 3, {"circular": True}),
        ("--overhang 0.25 --five-prime 3", PATTERN, [INF] * 3 + [1] * 9, {"overhang": 0.25}),
    ],
)  # fmt: skip
def test_options_weigh_the_ends(tmp_path, options, joined, weights, ends):
    records = near_copies(joined)
    arguments = write_records(tmp_path / "g.fa", records), "-p", PATTERN, "-k", 2, *options.split()
    expected = oracle.search_all_reports(records, joined, 2, profile={"weights": weights}, **ends)
    rows = rows_of("search", *arguments)
    assert rows and places(rows) == [row[:5] for row in expected["loci"]]
    assert {row["pattern"] for row in rows} == {PATTERN}
    assert rows_of("search", *arguments, "--count")[0]["count"] == str(len(rows))


def test_patterns_of_one_length_share_their_pricing_even_on_a_worker():
    ends = EndWeights(pam="NGG")
    one, other = pickle.loads(
        pickle.dumps([weighted(Pattern("", it), ends) for it in (b"ACGT", b"TTTT")])
    )
    assert one.positions is other.positions and bytes(other) == b"TTTTNGG"


def test_a_prepared_index_gives_the_same_rows(tmp_path):
    index, motifs = tmp_path / "g.pmw", write_motifs(tmp_path / "m", m=COUNTS)
    output_of("build", write_records(tmp_path / "g.fa", near_copies(PATTERN + "NGG")), "-o", index)
    requests = [
        ("-p", PATTERN, "-k", 2, "--pam", "NGG", "--circular"),
        ("-p", PATTERN, "-k", 2, "--three-prime", "3:2", "--overhang", 0.25),
        ("--motifs", motifs, "--p-value", 0.05, "--circular"),
    ]
    before = [rows_of("search", index, *request) for request in requests]
    output_of("prepare", index)
    assert all(before) and [rows_of("search", index, *request) for request in requests] == before


def test_grammars_and_proteins_take_weights(tmp_path):
    proteins = write_records(tmp_path / "p.fa", {"early": "MWRDILHGYE", "late": "MWKDILHGFE"})
    (grammar := tmp_path / "p.slp").write_text('P = "WKDILHGY"\n')
    rows = rows_of("search", proteins, "-f", grammar, "-k", 1, "--three-prime", 2)
    assert [row["record"] for row in rows] == ["early"]
    grammar.write_text('P = "WK"^1000000000\n')
    done = command("search", proteins, "-f", grammar, "--three-prime", 2)
    assert done.status == 1 and "leave out --three-prime" in done.messages


@pytest.mark.parametrize(
    ("options", "gap", "last"),
    [("", INF, 1), ("--indel 2.5", 2.5, 1), ("--three-prime 1:0.5", INF, 0.5)],
)
@pytest.mark.parametrize("format", ["jaspar", "meme"])
def test_a_letter_costs_the_bits_that_it_loses(tmp_path, format, options, gap, last):
    head, written = FORMATS[format]
    (motifs := tmp_path / "m.txt").write_text(head + written("XY1.1", COUNTS))
    lost = bits_lost(COUNTS)
    lost[-1] = [oracle.millionths(cost) * last / 10**6 for cost in lost[-1]]
    table = {(at, base): row["ACGT".index(base)] for at, row in enumerate(lost) for base in "ACGT"}
    records = near_copies("ACGTTC")
    costs = {"insertion": gap, "deletion": gap}
    expected = oracle.search_all_reports(
        records, "ACGTTC", 6, "dna", costs, profile={"table": table}
    )
    genomes = write_records(tmp_path / "g.fa", records)
    rows = rows_of("search", genomes, "--motifs", motifs, "-k", 6, *options.split())
    assert rows and places(rows) == [row[:5] for row in expected["loci"]]
    assert {row["pattern"] for row in rows} == {"XY1.1"}


def test_any_letter_but_a_base_costs_a_motif_as_much_as_its_worst_base(tmp_path):
    genomes = write_records(tmp_path / "g.fa", {letter: f"AC{letter}TTC" for letter in "TNX"})
    motifs = write_motifs(tmp_path / "m.jaspar", m=COUNTS)
    rows = rows_of("search", genomes, "--alphabet", "dna", "--motifs", motifs, "-k", 7)
    assert [(row["record"], row["cost"]) for row in rows] == [(it, "6.33985") for it in "TNX"]


def test_a_p_value_admits_as_many_words_as_it_can(tmp_path):
    """The text has every word once, so coarse grids leave hits between the bounds."""
    rng, words = random.Random(2), list(itertools.product(range(4), repeat=6))
    records = {f"w{at}": "".join("ACGT"[base] for base in word) for at, word in enumerate(words)}
    motifs = {f"m{number}": random_counts(rng, 6) for number in range(8)}
    expected = []
    for columns in motifs.values():
        lost = [list(map(oracle.millionths, row)) for row in bits_lost(columns)]
        costs = sorted(sum(map(list.__getitem__, lost, word)) for word in words)
        expected.append(costs.index(costs[len(words) // 64]))
    genomes, file = (
        write_records(tmp_path / "g.fa", records),
        write_motifs(tmp_path / "m", **motifs),
    )
    rows = rows_of(
        "search", genomes, "--motifs", file, "--p-value", 1 / 64, "--strand", "+", "--count"
    )
    assert [int(row["count"]) for row in rows] == expected and 64 in expected
    text, options = pw.build(genomes)._collection, Options(costs=gap_costs(None), strand="+")
    coarse = partial(bounds_on_k, effort=Effort(rounds=((0, 16), (0, 4096))))
    found = thresholds(patterns_of(pw.read_motifs(file)), Fraction(1, 64), text, options, coarse)
    assert text.counts(found, options) == expected


def test_a_motif_too_short_for_the_p_value_is_named_and_has_no_hits(tmp_path):
    genomes = write_records(tmp_path / "g.fa", {"g": "ACGTTCACGTTC"})
    motifs = write_motifs(tmp_path / "m", first=COUNTS[:2], long=COUNTS, last=COUNTS[3:])
    arguments = genomes, "--motifs", motifs, "--p-value", "1e-3"
    done = command("search", *arguments, "--count", "--explain", "--circular")
    assert done.output == b"pattern\tcount\nfirst\t0\nlong\t2\nlast\t0\n"
    assert "first, last" in done.messages and "'long' has k = 0.251538" in done.messages
    assert [row["pattern"] for row in rows_of("search", *arguments, "--overhang", 1)] == [
        "long"
    ] * 2
    assert "first\t4\t*" in output_of("search", *arguments, "--format", "sam")
    hits = [(row["pattern"], row["hit"]) for row in rows_of("variants", *arguments)]
    assert hits == [("first", "no"), ("long", "yes"), ("last", "no")]


@pytest.mark.parametrize("name", ["search", "variants"])
@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("-p ACGT --three-prime 3:0", "factor of --three-prime is 0"),
        ("-p ACGT --three-prime 3:", "not a number"),
        ("-p ACGT --five-prime -1", "number of letters"),
        ("-p ACGT --five-prime 1.5", "number of letters"),
        ("-p ACGT --pam NGG,NAG", "IUPAC"),
        ("-p ACGT --pam :2", "IUPAC"),
        ("-p ACGT --pam-side 5", "goes with --pam"),
        ("-p ACGT --pam NGG --alphabet protein", "--pam applies only to dna"),
        ("-p ACGT --p-value 0.1", "goes with --motifs"),
        ("-p ACGT --circular --overhang 1", "no ends"),
        ("-p ACGT --overhang 0", "more than 0"),
        ("-p ACGT --overhang 0.25 -k 1", "overhang of all"),
        ("-p ACGT --motifs m", "either"),
        ("--motifs m --alphabet bytes", "--motifs applies only to dna"),
        ("--motifs m --p-value 0.1 -k 0", "leave out -k"),
        ("--motifs m --p-value 0", "between 0 and 1"),
        ("--motifs m --p-value 1", "between 0 and 1"),
        ("--motifs m --p-value nan", "between 0 and 1"),
        ("--motifs m --substitution 1", "leave out --substitution"),
        ("--motifs m --transition 1", "leave out --transition"),
        ("--motifs m --costs c", "only gaps"),
        ("--motifs m -o m", "input"),
    ],
)
def test_bad_usage_is_named(tmp_path, monkeypatch, name, options, complaint):
    monkeypatch.chdir(tmp_path)
    write_motifs(tmp_path / "m", m=COUNTS)
    (tmp_path / "c").write_text("C T 0.5\n")
    done = command(name, write_records(tmp_path / "g.fa", {"g": "GATTACA"}), *options.split())
    assert (done.status, done.output) == (2, b"") and complaint in done.messages


@pytest.mark.parametrize(
    "guides, options, is_remarked",
    [
        ([PATTERN.ljust(20, "A") + "TGG"], "--pam NGG", True),
        (["TTTA" + PATTERN.ljust(20, "A")], "--pam TTTV --pam-side 5", True),
        ([f"{base}{PATTERN}AGG" for base in "ACGT"], "--pam NGG", True),
        ([PATTERN.ljust(17, "A") + "TGG"], "--pam NGG", False),
        ([PATTERN.ljust(20, "A") + end for end in ("TGG", "TGA", "ACC")], "--pam NGG", False),
        ([PATTERN.ljust(23, "A")], "--pam NN", False),
    ],
)
def test_guides_that_have_their_pam_already_get_a_remark(tmp_path, guides, options, is_remarked):
    genomes = write_records(tmp_path / "g.fa", {"g": "GATTACA" * 9})
    done = command("search", genomes, *(f"-p{guide}" for guide in guides), *options.split())
    assert done.status == 0 and ("the PAM already" in done.messages) == is_remarked
