"""The paper's algorithm as a whole, with proof that each of its branches is reached."""

import collections
import random

import oracle
import pytest
from cases import REPORTS, WEIGHTS, assert_like_oracle, rows_of
from long_cases import SHAPES, assert_engines_agree, crowded_case, edit_places, long_case, table
from plain_bands import views_of
from shared_data import shared
from strings import edited, hard_text, random_text, satellite, tandem
from tuning import ALWAYS_PUZZLES, all_tuned

import pmwed_slp as pw
from pmwed_slp._errors import LimitError
from pmwed_slp._paper import solvers
from pmwed_slp._paper.analyze import ALMOST_PERIODIC, BREAKS, REGIONS, analyze
from pmwed_slp._paper.solvers import EXACT, Solver
from pmwed_slp._paper.start_ranges import MOVING, POSSIBLE, SURE
from pmwed_slp._search.engines import pillar
from tools.benchmark.families import FAMILIES, UNEVEN_GAPS, counted, regions, slope


@pytest.fixture
def reached(monkeypatch):
    """Count the start_ranges by Analyze's outcome, their kind, and whether they repeat."""
    counts, find = collections.Counter(), Solver.find

    def watched(solver, reader, windows):
        start_ranges = find(solver, reader, windows)
        counts["several regions"] += solver.outcome == REGIONS and len(solver.pieces) > 1
        repeats = (start_ranges["count"] > 1).tolist()
        counts.update(
            (solver.outcome, *pair)
            for pair in zip(start_ranges["kind"].tolist(), repeats, strict=True)
        )
        return start_ranges

    monkeypatch.setattr(Solver, "find", watched)
    return counts


@pytest.fixture
def always_matrices():
    """Take the puzzle and the ferns even where the plain band is quicker."""
    with all_tuned(cells_for_ferns=0, submatrices_for_ferns=0, **ALWAYS_PUZZLES):
        yield


def edits_to_period(text, word):
    """The least edit distance to a stretch of the word repeated, by the plain recurrence."""
    costs = [0] * len(word)  # by the phase reached
    for letter in text:
        costs = [
            min(costs[at] + 1, costs[at - 1] + (letter != word[at])) for at in range(len(word))
        ]
        for at in 2 * list(range(len(word))):
            costs[at] = min(costs[at], costs[at - 1] + 1)
    return min(costs)


def test_analyze_keeps_its_promises():
    outcomes = collections.Counter()
    for seed in range(40):
        rng = random.Random(seed)
        pattern, edits = long_case(rng, SHAPES[seed % 4])[1], rng.randint(1, 5)
        length = len(pattern)
        outcome, pieces = analyze(*views_of(pattern, backwards=seed % 3 == 0), edits)
        outcomes[outcome, outcome == REGIONS and len(pieces) == 1] += 1
        assert (pieces["end"][:-1] <= pieces["start"][1:]).all()
        for start, end, anchor, period in pieces.tolist():
            piece = pattern[start:end]
            if outcome == BREAKS:
                assert len(pieces) == 2 * edits and len(piece) == length // (8 * edits)
                assert not any(
                    piece.startswith(piece[p:]) for p in range(1, length // (128 * edits) + 1)
                )
                continue
            distance = edits_to_period(piece, pattern[anchor : anchor + period])
            assert period <= length // (128 * edits)
            if outcome == ALMOST_PERIODIC:
                assert piece == pattern and distance <= 8 * edits
            else:
                assert 8 * (pieces["end"] - pieces["start"]).sum() >= 3 * length
                assert 0 <= distance - 8 * edits * len(piece) / length <= 1
    assert len(outcomes) == 4


@pytest.mark.parametrize(
    ("shape", "branches"),
    [
        ("breaks", [(BREAKS, POSSIBLE, False)]),
        ("regions", [(REGIONS, POSSIBLE, False), "several regions"]),
        ("one region", [(REGIONS, POSSIBLE, False)]),
        (
            "periodic",
            [(ALMOST_PERIODIC, kind, True) for kind in (SURE, SURE + MOVING)]
            + [(ALMOST_PERIODIC, kind, False) for kind in (SURE, POSSIBLE)],
        ),
    ],
)
def test_long_patterns_agree_with_the_band(shape, branches, reached):
    starts = 0
    for seed in range(14):
        records, pattern, k, costs = long_case(random.Random(seed), shape)
        reports = ("loci", "starts", "fragments")[seed % 3 :][:1]
        index = pw.Index.from_sequences(records, "dna")
        starts += assert_engines_agree(index, pattern, k, costs, reports)
    assert starts > 10 and all(reached[branch] for branch in branches), reached


@pytest.mark.parametrize("report", REPORTS)
@pytest.mark.parametrize(("periods", "edits"), [((1, 2, 3), 6), ((70, 150), 3)])
def test_puzzles_agree_with_the_band(periods, edits, report, reached, always_matrices):
    """Tiles of the long periods are cut into cells."""
    for seed in range(6):
        records, pattern, k, costs = crowded_case(random.Random(seed), periods, edits)
        assert_engines_agree(pw.Index.from_sequences(records, "dna"), pattern, k, costs, [report])
    assert reached[ALMOST_PERIODIC, SURE, False]


@pytest.mark.parametrize("report", REPORTS)
@pytest.mark.parametrize("strand", "+-")
def test_hits_are_read_from_ferns(report, strand, always_matrices, monkeypatch):
    read, list_hits = [], pillar.Pillar.list_hits
    watched = staticmethod(lambda *a: read.append(list_hits(*a)) or read[-1].copy())
    monkeypatch.setattr(pillar.Pillar, "list_hits", watched)
    for seed in range(8):
        rng, costs = random.Random(seed), [{}, WEIGHTS][seed % 2]
        text = rng.choice([satellite(rng, 260, 3, 9), hard_text(rng, 260)])
        pattern = edited(rng, text[20:-20], 2)
        pattern = pattern if strand == "+" else oracle.reverse_complement(pattern)
        expected = oracle.search_all_reports({"a": text}, pattern, 6, "dna", costs)[report]
        options = {"k": 6, "costs": pw.Costs(**costs), "report": report, "engine": "pillar"}
        assert pw.Index.from_sequences({"a": text}).count(pattern, **options) == len(expected)
    assert sum(map(len, read)) >= 8


@pytest.mark.parametrize("family", FAMILIES)
def test_operations_grow_no_faster_than_the_bound(family):
    edits, operations = (8, 16), []
    for k in edits:
        index, pattern = FAMILIES[family](k, 10**12)
        done, count = counted(index.count, pattern, k=k, costs=UNEVEN_GAPS, threads=1)
        operations.append(done)
        assert count
    assert 2 < slope(edits, operations) <= 4.3


@pytest.mark.parametrize(("word", "k", "costs"), [("A", 1, {}), ("AC", 1, WEIGHTS), ("T", 2, {})])
def test_periodic_patterns_agree_with_the_oracle(word, k, costs, reached, always_matrices):
    length = 130 * k * len(word) + 30
    text = tandem(word, length + 70)
    text = text[:45] + "G" + text[46:]
    assert assert_like_oracle({"a": text}, tandem(word, length), k, costs, engines=["pillar"])
    assert reached[ALMOST_PERIODIC, SURE, False] + reached[ALMOST_PERIODIC, SURE, True], reached


@pytest.mark.parametrize("word", ["A", "ACGGT"])
def test_without_edits_it_is_ipm_alone(word, reached):
    records = {"a": edited(random.Random(1), tandem(word, 1500), 2)}
    assert assert_like_oracle(records, tandem(word, 200), 0, {}, engines=["pillar"]) > 50
    assert reached[EXACT, SURE, True]


def test_a_long_period_with_edits_lined_up(reached):
    rng = random.Random(1)
    word = random_text(rng, 171)
    odd = edited(rng, word, 3)
    pattern = word * 100 + odd + word * 160
    records = {"a": word * 130 + odd + word * 200 + edited(rng, word, 1) + word * 120}
    assert assert_engines_agree(pw.Index.from_sequences(records), pattern, 2, {})
    assert reached[ALMOST_PERIODIC, SURE, False]


@pytest.mark.parametrize("length", [6 * 10**3, 6 * 10**11])
@pytest.mark.parametrize("strand", "+-")
def test_closed_forms_for_a_pattern_that_is_a_grammar(length, strand):
    """Each transition costs 1, and the pattern's cancels with the text's where they line up."""
    index = pw.Index.from_sequences({}, "dna")
    word, odd = "TTAGGG", "TTGGGG"
    plain, copies = index.fragment(word), length // 6
    index.add("text", plain * (copies // 2) + odd + plain * (copies // 2 - 1))
    parts = [(word, copies // 4), (odd, 1), (word, copies // 4 - 1)]
    if strand == "-":
        parts = [(oracle.reverse_complement(letters), times) for letters, times in parts[::-1]]
    pattern = sum((index.fragment(letters) * times for letters, times in parts), index.fragment(""))
    options = {"costs": pw.Costs(**WEIGHTS), "engine": "pillar"}
    assert index.count(pattern, k=2, **options) == copies // 2 + 1
    assert index.count(pattern, k=2, report="starts", **options) == copies // 2 + 1
    hits = index.search(pattern, k=1, **options)
    assert [(hit.strand, hit.start, hit.cost) for hit in hits] == [
        (strand, 0, 1),
        (strand, length // 4, 0),
    ]
    assert hits[1].cigar == f"{length // 2}="
    expected = {"text": [range(0, length // 2 + 1, 6)]} if strand == "+" else {}
    assert index.occurrences(pattern, k=2, **options) == expected


def test_repeated_hits_get_their_own_cigars(reached):
    rng = random.Random(2)
    records = {"a": edited(rng, tandem("GAT", 4000), 0, places=[1900, 2100])}
    pattern = edited(rng, tandem("GAT", 2400), 1)
    hits = pw.Index.from_sequences(records).search(pattern, k=3, engine="pillar")
    assert len(rows_of(hits, records, pattern, "dna", {})) == len({hit.cigar for hit in hits}) > 400
    assert reached[ALMOST_PERIODIC, SURE + MOVING, True]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_free_substitutions_count_as_edits(shape, seed):
    rng = random.Random(seed)
    records, pattern, k, costs = long_case(rng, shape)
    for at in edit_places(rng, len(pattern), 1 + seed):
        pattern = pattern[:at] + rng.choice("NNRY") + pattern[at + 1 :]
    index = pw.Index.from_sequences(records, "dna")
    assert_engines_agree(index, pattern, k, costs, REPORTS[seed:][:1])


@pytest.mark.parametrize("k", [0, 1])
def test_a_wild_letter_in_a_periodic_pattern_agrees_with_the_oracle(k, reached):
    text = "A" * 60 + "C" + "A" * 300
    pattern = "A" * 30 + "N" + "A" * (120 + 130 * k)
    assert assert_like_oracle({"a": text}, pattern, k, {}, engines=["pillar"])
    assert any(branch[0] == ALMOST_PERIODIC for branch in +reached)


def test_wild_letters_in_a_pattern_that_is_a_grammar():
    index = pw.Index.from_sequences({}, "dna")
    plain = index.fragment("TTAGGG")
    index.add("text", plain * 10**11 + "TTCGGG" + plain * 10**11)
    pattern = (plain * 10**10 + "TTNGGG") * 3
    windows = 2 * 10**11 + 1 - len(pattern) // 6 + 1
    assert index.count(pattern, k=1) == windows
    assert index.count(pattern, k=0) == windows - len(pattern) // 6 + 3
    with pytest.raises(LimitError, match="3,000 of its letters, such as 'N'"):
        index.count(pattern * 1000)


@pytest.mark.parametrize("edits", [2, 8])
def test_regions_vote_in_huge_repeats(edits, reached):
    """A shift by j spacings of the substitutions costs 2j one way, and j + 1 the other."""
    index, pattern = regions(edits, 6 * 10**11)
    assert index.count(pattern, k=edits) == 3 * edits // 2
    assert reached[REGIONS, POSSIBLE, False] < 8 * edits
    plain = pw.Index.from_sequences({}, "dna")
    plain.add("text", plain.fragment("TTAGGG") * (2 * 10**11))
    assert plain.count(pattern, k=edits) == 0


def test_many_findings_need_one_run_only(monkeypatch):
    text, calls = random_text(random.Random(5), 90_000, "AC"), []
    index, solver = pw.Index.from_sequences({"a": text}, "dna"), solvers.match_exactly
    monkeypatch.setattr(solvers, "match_exactly", lambda *a: calls.append(a) or solver(*a))
    assert index.count("A", strand="+", engine="pillar", threads=1) == text.count("A")
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("name", "length", "k"), [("telomere_reads", 1600, 2), ("human_LPA", 12_000, 5)]
)
def test_real_repeats(name, length, k):
    index = pw.build(shared(f"data/genomes/{name}.fa.xz"))
    record = index[next(iter(index))]
    start = len(record) // 2 if name == "human_LPA" else 50
    for pattern in (str(record[start : start + length]), tandem("TTAGGG", length // 2)):
        found = [table(index.search(pattern, k, engine=engine)) for engine in ("pillar", "seeds")]
        assert found[0] == found[1]
    assert index.count(record[start : start + length], k, engine="pillar")
