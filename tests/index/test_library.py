"""The library as its users see it: results, huge texts, refusals, and names that must stay."""

import math
import pickle
import random
import subprocess
import sys
from functools import partial

import pytest
from cases import patterns_of
from long_cases import starts_of
from oracle import reverse_complement
from strings import collection, fibonacci, random_text
from tuning import tuned

import pmwed_slp as pw
from pmwed_slp._search.options import Options

PUBLIC = {
    "": "Costs Error Fragment Hit Hits Index Profile Table __version__ append build check load "
    "prepare read_motifs read_patterns search",
    "Costs": "from_function from_scores read",
    "Fragment": "fingerprint ipm lcp lcs period reverse_complement",
    "Hit": "after before cigar cost end match pattern record sample start strand",
    "Hits": "costs ends patterns records starts strands to_arrow to_pandas write",
    "Index": "add alphabet assay batches count export extract fragment from_sequences grep "
    "occurrences pcr remove samples save screen search search_many select variants",
    "Profile": "",
    "Table": "to_arrow to_pandas write",
}


@pytest.mark.parametrize("owner", PUBLIC)
def test_nothing_becomes_public_by_accident(owner):
    """Every public name is a promise. tests/promises holds the parameters of the released ones."""
    names = [it for it in dir(getattr(pw, owner)) if it[0] != "_"] if owner else pw.__all__
    assert names == PUBLIC[owner].split()


@pytest.mark.processes
def test_importing_does_not_wait_for_numba():
    code = "import sys, pmwed_slp as pw; pw.Costs(); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_hits_as_rows_columns_and_a_frame():
    index = pw.Index.from_sequences({"a": "ttGATTACAgg", "b": "CCTGTGATCC"})
    hits = index.search_many(
        {"p": "gattaca", "q": "AAAAAAA"}, k=0.5, costs=pw.Costs(transition=0.5)
    )
    rows = [
        ("p", "memory", "a", "+", 2, 9, 0.0, "7=", "GATTACA"),
        ("p", "memory", "b", "-", 2, 9, 0.5, "3=1X3=", "GATCACA"),
    ]
    names = "pattern sample record strand start end cost cigar match".split()
    assert [tuple(getattr(hit, name) for name in names) for hit in hits] == rows
    assert list(hits.to_pandas().itertuples(index=False, name=None)) == rows
    assert (
        list(hits.to_pandas().columns) == list(index.search("AAAAA").to_pandas().columns) == names
    )
    assert (hits.starts.tolist(), hits.ends.tolist(), hits.costs.tolist()) == (
        [2, 2],
        [9, 9],
        [0, 0.5],
    )
    assert hits[-1] == hits[1:][0] == list(hits)[1] != hits[0]


def test_records_can_be_added_saved_and_opened_together(tmp_path):
    records = collection(random.Random(1), 2000, 4)
    index = pw.Index.from_sequences(records, "dna")
    pattern = records["r0"][100:130]
    before = index.count(pattern, k=2)
    index.add("made", index["r0"] + "acgu")
    index.save(tmp_path / "a.pmw")
    both = pw.load([tmp_path / "a.pmw", tmp_path / "a.pmw"])
    assert str(index["made"]) == records["r0"] + "ACGT" and list(index) == [*records, "made"]
    assert both.count(pattern, k=2) == 2 * index.count(pattern, k=2) > 2 * before


@pytest.mark.parametrize("engine", ["scan", "seeds", "pillar"])
def test_counts_are_exact_beyond_64_bits(engine):
    index = pw.Index.from_sequences({}, "dna")
    for name in range(12):
        index.add(str(name), index.fragment("A") * 10**18)
    assert index.count("A" * 20, engine=engine) == 12 * (10**18 - 19)
    fragments = sum(10**18 - length + 1 for length in range(18, 23))
    assert index.count("A" * 20, k=2, report="fragments", engine=engine) == 12 * fragments
    assert index.occurrences("A" * 20, k=2, engine=engine)["11"] == [range(10**18 - 17)]
    assert index.search("T" * 20, best=True, engine=engine).ends.tolist() == [20] * 12


def test_a_fibonacci_word_is_counted_by_its_recurrence():
    """A word's hits are those of its two halves, and those across the seam, which alternates."""
    costs, pattern = (
        pw.Costs(transition=1, substitution=2, insertion=3, deletion=3),
        fibonacci(99)[7:37],
    )
    index = pw.Index.from_sequences({}, "dna")
    words, counts = [index.fragment("C"), index.fragment("A")], {}
    while len(words) < 80:
        words.append(words[-1] + words[-2])
    for number in (12, 13, 14, 15, 79):
        single = pw.Index.from_sequences({}, "dna")
        single.add("word", words[number])
        counts[number] = single.count(pattern, k=4, costs=costs)
    expected = counts.pop(79)
    seams = [counts[number] - counts[number - 1] - counts[number - 2] for number in (14, 15)]
    for number in range(16, 80):
        counts[number] = counts[number - 1] + counts[number - 2] + seams[number % 2]
    assert counts[79] == expected > 10**14


def test_occurrences_in_nested_repeats_are_few_ranges():
    index = pw.Index.from_sequences({}, "dna")
    unit = random_text(random.Random(2), 90)
    index.add("nested", (index.fragment(unit) * 10**6 + "NN") * 3)
    index.add("small", (index.fragment(unit) * 50 + "NN") * 40)
    found = index.occurrences(unit[5:30])
    assert len(found["nested"]) <= 9 and sum(map(len, found["nested"])) == 3 * 10**6
    expected = [5 + 90 * copy + 4502 * block for block in range(40) for copy in range(50)]
    assert starts_of({"small": found["small"]})["small"] == expected


def test_a_poly_a_pattern_in_poly_a_tails():
    rng = random.Random(3)
    records = {f"r{tail}": random_text(rng, 50, "CGT") + "A" * tail for tail in range(0, 4000, 40)}
    expected = sum(tail - 599 for tail in range(600, 4000, 40))
    for engine in ("auto", "scan", "seeds"):
        hits = pw.Index.from_sequences(records).search("A" * 600, k=30, engine=engine)
        assert (hits.costs == 0).sum() == expected


def test_too_many_distinct_hits_are_refused_but_counted():
    index = pw.Index.from_sequences({"a": random_text(random.Random(5), 20_000)})
    count = len(index.search("ACGTAC", k=3, report="starts"))
    tuned(index, starts_held=2000, most_distinct_hits=5000)
    assert index.count("ACGTAC", k=3, report="starts") == count
    with pytest.raises(pw.Error, match="more than 5,000 distinct hits"):
        index.search("ACGTAC", k=3, report="starts")


def test_patterns_with_one_name_are_all_searched():
    index = pw.Index.from_sequences({"a": random_text(random.Random(6), 12_000)})
    gene = index["a"][:11_000]
    assert len(index.search_many([gene, gene[:100] + "A" * 10_900, gene])) == 2
    assert index.search(bytearray(bytes(gene[:30])))[0].pattern == str(gene[:30])


def test_hits_can_be_pickled():
    hits = pw.Index.from_sequences({"a": "TTGATTACAGG"}).search("GATTACA", k=1, report="starts")
    for copy in (pickle.loads(pickle.dumps(hits)), pickle.loads(pickle.dumps(list(hits)))):
        assert list(copy) == list(hits) and copy[2].match == "ATTACA"


def test_explain_names_the_engine_and_its_rivals():
    index = pw.Index.from_sequences({"a": (text := random_text(random.Random(4), 200_000))})
    assert (
        "chose seeds"
        in index._collection.explain(patterns_of({"": index["a"][:70_000]}), Options(k=30))[0]
    )
    patterns = {
        "primer": text[:22],
        "gene": text[:900],
        "long": index["a"],
        "wild": "N" * 1000 + text[:21],
    }
    primer, gene, long, wild = index._collection.explain(patterns_of(patterns), Options(k=4))
    assert "chose scan" in primer and "not seeds" in primer and "ms per strand" in primer
    assert "chose seeds" in gene and "chose pillar" in long and "'N', face another" in wild


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda index: index.search(""), "is empty"),
        (lambda index: index.search("A\ud800"), "not valid Unicode"),
        (lambda index: index.search(None), "not NoneType"),
        (lambda index: index.search("ACG", k=3), "deleting all 3 letters"),
        (lambda index: index.search("ACG", k=-1), "negative"),
        (lambda index: index.search("ACG", k=math.inf), "every position"),
        (lambda index: index.search("ACG", strand="plus"), "unknown strand"),
        (lambda index: index.search("ACG", report="all"), "unknown report"),
        (lambda index: index.search("ACG", engine="fast"), "unknown engine"),
        (lambda index: index.search("ACG", threads=0), "at least 1"),
        (lambda index: index.search("ACG", costs={"insertion": 2}), "Costs object"),
        (lambda index: index.search("ACNG" * 1001, engine="pillar"), "'N', face another letter"),
        (lambda index: index.search("AC" * 9999, k=1001, engine="pillar"), "limit is 1,000"),
        (lambda index: index.search("AC" * 10**5, k=100_001), "limit is 100,000"),
        (
            lambda index: index.search("AC" * 10**5, 10**5, pw.Costs(deletion=1.000001)),
            "fewer decimal",
        ),
        (lambda index: index.count(index["huge"], engine="scan"), "only the engine pillar"),
        (lambda index: index.search("TTAGGG"), r"--count\) or occurrences"),
        (lambda index: index.search(index["huge"])[0].match, "take a slice or a region"),
        (lambda index: index.occurrences("ACAAC"), "more than 2,000,000 ranges"),
        (lambda index: index.search_many("ACG"), "by name"),
        (lambda index: index["b"], "no record has the id 'b'"),
        (lambda index: index.add("a", "ACGT"), "already"),
        (lambda index: pw.Index(), "from_sequences"),
        (lambda index: pw.load([]), "no index"),
        (
            lambda index: pw.Index.from_sequences({"p": "MKV"}, "protein").count("M", strand="-"),
            "minus",
        ),
    ],
)
def test_refusals_name_their_cause(misuse, message):
    index = pw.Index.from_sequences({"a": "ACGTACGT"})
    index.add("huge", index.fragment("TTAGGG") * 10**11)
    shorter, word = index.fragment("C"), index.fragment("A")
    while len(word) < 10**9:
        shorter, word = word, word + shorter
    index.add("fibonacci", word)
    with pytest.raises(pw.Error, match=message):
        misuse(index)


def test_assays_see_one_moment_of_an_index_that_grows():
    text = random_text(random.Random(6), 300)
    index = pw.Index.from_sequences({"first": text})
    forward, reverse = text[:20], reverse_complement(text[200:220])

    def add_a_record(a, b):  # the search asks for its costs after it has taken the records
        index.add(f"later_{len(index)}", text)
        return 1

    for ask in (partial(index.assay, forward, reverse), partial(index.variants, forward)):
        before = len(index)
        [row] = ask(k=1, costs=pw.Costs.from_function(partial(add_a_record)))
        assert row[3] == before < len(index)
