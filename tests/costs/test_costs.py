import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import oracle
import pytest
from saved_forms import SAVED, written
from shared_data import shared

from pmwed_slp._alphabets import ALPHABETS, DNA, PROTEIN
from pmwed_slp._costs import FORBIDDEN, NO_LETTER, Costs, cost_table, millionths
from pmwed_slp._errors import DataError, FileError, UsageError
from pmwed_slp._index.index import Index

LETTERS = {"dna": "ACGTRYNBX-", "protein": "ACGTUNX*", "bytes": "AaGgTU \n"}


def priced(costs, alphabet, pattern_letters, text_letters=None):
    """Return w(a, b) as the kernels will see it, in the oracle's terms."""
    letters = pattern_letters.encode(), (text_letters or pattern_letters).encode()
    matrix = cost_table(costs, ALPHABETS[alphabet], *letters).matrix

    def weight(a, b):
        cost = matrix[ord(a) if a else NO_LETTER, ord(b) if b else NO_LETTER]
        return math.inf if cost == FORBIDDEN else cost

    return weight


def assert_same_weights(ours, theirs, letters):
    for a in [*letters, ""]:
        for b in [*letters, ""]:
            assert ours(a, b) == theirs(a, b), (a, b)


@pytest.mark.parametrize("alphabet", LETTERS)
def test_the_table_agrees_with_the_oracle(alphabet):
    rng, letters, paid = random.Random(alphabet), LETTERS[alphabet], [0.1, 1, 2.5, 1 / 3, math.inf]
    for _ in range(40):
        pairs = [tuple(rng.sample([*letters, ""], 2)) for _ in range(rng.randrange(8))]
        options = {
            "substitution": rng.choice([0, *paid]),
            "insertion": rng.choice(paid),
            "deletion": rng.choice(paid),
            "transition": rng.choice([None, 0, 0.5]) if alphabet == "dna" else None,
            "table": {pair: rng.choice(paid + [0] * all(pair)) for pair in pairs},
        }
        ours = priced(Costs(**options), alphabet, letters)
        assert_same_weights(ours, oracle.weights(alphabet, **options), letters)


def test_iupac_codes_are_sets():
    weight = priced(Costs(table={("A", ""): 0.5, ("", "g"): 4, ("c", "u"): 0.25}), "dna", "ACGTRN")
    assert [weight("R", text) for text in "AGRN"] == [0, 0, 0, 10**6]
    assert (weight("N", "R"), weight("A", "N"), weight("C", "T")) == (0, 10**6, 250_000)
    assert (weight("R", ""), weight("", "R")) == (500_000, 4_000_000)
    same = cost_table(Costs(), DNA, b"A", b"A").same
    assert same[ord("R"), ord("A")] and not same[ord("A"), ord("R")]


def test_a_function_is_asked_about_bases_only():
    asked = set()

    def price(a, b):
        asked.add(a + b)
        return 2 if a and b else 3

    weight = priced(Costs.from_function(price), "dna", "AR", "C")
    assert (weight("R", "C"), weight("R", ""), weight("", "C")) == (2 * 10**6, 3 * 10**6, 3 * 10**6)
    assert asked == {"AC", "GC", "A", "G", "C"}
    with pytest.raises(UsageError, match="deleting 'A'"):
        priced(Costs.from_function(lambda a, b: 0), "dna", "A")


def test_amounts_are_exact_to_six_places():
    assert 3 * millionths(0.1, "k") == millionths(0.3, "k") == 300_000
    for half in (Decimal("0.5"), Fraction(1, 2), "0,5", " .5", "5e-1", 0.5000004):
        assert millionths(half, "k") == 500_000
    assert millionths("INF", "k") == millionths(1e300, "k") == FORBIDDEN


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"substitution": -1e-9}, "cannot be negative"),
        ({"substitution": math.nan}, "not a number"),
        ({"insertion": 0}, "a gap must cost"),
        ({"deletion": 1e-7}, "a gap must cost"),
        ({"deletion": "1,250"}, "two ways"),
        ({"table": {("A", "A"): 1}}, "must be 0"),
        ({"table": {("AC", "G"): 1}}, "not a single letter"),
        ({"table": {("é", "e"): 1}}, "several bytes"),
        ({"table": {"AC": 1}}, "not a pair"),
        ({"table": {("a", "C"): 1, ("A", "C"): 2}}, "make them agree"),
        ({"table": {("U", "T"): 1}}, "make them agree"),
    ],
)
def test_bad_costs_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        cost_table(Costs(**options), DNA, b"A", b"A")


def test_transitions_need_dna():
    with pytest.raises(UsageError, match="only to dna"):
        cost_table(Costs(transition=1), PROTEIN, b"A", b"G")


def test_costs_are_values():
    costs = Costs(transition=0.5, table={("C", "T"): "0.25"})
    assert pickle.loads(pickle.dumps(costs)) == costs != Costs(transition=0.5)
    assert hash(costs) == hash(Costs(transition="0,5", table={("C", "T"): 0.25}))


TABLE = {("C", "T"): 0.5, ("T", "C"): math.inf, ("C", ""): 1.5, ("T", ""): 2, ("", "C"): 3}
FILES = {
    "rows": "C T 0.5\nT C inf\nC - 1.5\nT - 2\n- C 3\n",
    "typed rows": "A cost table\nfrom to cost\nc  u 0,5 # bisulfite\n"
    "t c Inf\nc - 1,5\nt - 2\n- c 3\n",
    "comma rows": 'from,to,cost,note\nC,T,"0,5",x\nT,C,inf\nC,-,1.5,\nT,-,2\n-,C,3\n',
    "semicolon rows": "sep=;\nC;T;0,5\nT;C;inf\n;;\nC;-;1,5\nT;-;2\n-;C;3\n",
    "turned rows": "Cost\tTo\tFrom\n0.5\tT\tC\ninf\tC\tT\n1.5\t-\tC\n2\t-\tT\n3\tC\t-\n",
    "matrix": "# costs\n  C T -\nC 0 0.5 1.5\nT inf 0 2\n- 3 7 0\n",
    "matrix with corner": "Bisulfite, v 2\nfrom/to c t -\nc 0 0,5 1,5\nt inf 0 2\n- 3 7 -\n",
    "letter as corner": "x - T C\nT 2 0 inf\nC 1.5 0.5 0\n- 0 7 3\n",
    "sheet": ";;;;\n;;C;T;-\n;C;;0,5;1,5\n;T;inf;;2\n;-;3;;\n",
    "comma sheet": '"","C","T","-"\n"C",0,0.5,1.5\n"T",Inf,0,2\n"-",3,7,NA\n',
}


@pytest.mark.parametrize("form", FILES)
def test_every_form_of_cost_file_gives_the_same_costs(tmp_path, form):
    expected = oracle.weights("dna", substitution=5, insertion=7, table=TABLE)
    for save in SAVED.values():
        costs = Costs.read(written(tmp_path, save(FILES[form])), substitution=5, insertion=7)
        assert_same_weights(priced(costs, "dna", "ACGTY"), expected, "ACGTY")


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("A C\nA 0 1\nC 2 0\n", {"AA": 0, "AC": 1, "CA": 2, "CC": 0}),
        ("T\nC 2\n", {"CT": 2}),
        ("0 1 2\n1 0 3\n", {"01": 2, "10": 3}),
        ("0 1 2\n1 4 0 5\n", {"10": 4, "11": 0, "12": 5}),
        ("\\x20 \\x2d 2\n, ; 3\n", {" -": 2, ",;": 3}),
    ],
)
def test_small_files_and_unusual_letters(tmp_path, text, table):
    expected = Costs(table={tuple(pair): cost for pair, cost in table.items()})
    assert Costs.read(written(tmp_path, text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no cost"),
        ("A C 1\nA G -1\n", "line 2: the cost of 'A' to 'G' is -1"),
        ("A C one\nA G 1\n", "line 1: the cost of 'A' to 'C' is 'one'"),
        ("AC G 1\nA G 1\n", "line 1: 'AC' is not a single letter"),
        ("A C\nA G 1\n", "line 1: a row has three cells"),
        ("A,C,1\nA,G,0,5\n", "line 2: a row has three cells"),
        ("A,C,1\nA,,2\n", "line 2: a letter is missing"),
        ("A C 1\nA C 2\n", "line 2: 'A' to 'C' costs both 1 and 2"),
        ("A C 1,250\n", "two ways"),
        ("- C 0\n", "line 1: the cost of inserting 'C'"),
        ("  A C G\nA 0 1 1\nC 1 0\n", "line 3: this row has 2 numbers for the 3 letters"),
        (",A,C,G\nA,0,1,1\nC,1,0\n", "line 3: this row has 2 numbers for the 3 letters"),
        ("  A C G\nA 0 1\nC 1 0\n", "line 2: this row has 2 numbers for the 3 letters"),
        ("\tA\tC\nA\t0\t#N/A\n", "line 2: the cost of 'A' to 'C' is '#N/A'"),
        ("  A C G\nA 5 -4 -4\n", "use --scores"),
        ("0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n", "line 1: "),
    ],
)
def test_a_bad_cost_file_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(DataError, match="input") as error:
        Costs.read(written(tmp_path, text))
    assert message in str(error.value)


def test_scores_become_the_score_lost(tmp_path):
    weight = priced(Costs.from_scores("blosum62", gap=4), "protein", "WFUS")
    assert (weight("W", "F"), weight("F", "W")) == (10**7, 5 * 10**6)
    assert (weight("W", ""), weight("", "W")) == (15 * 10**6, 4 * 10**6)
    assert (weight("W", "U"), weight("U", "S")) == (13 * 10**6, 0)  # U scores as X
    costs = Costs.from_scores(written(tmp_path, ";a;c\na;1,5;-1\nc;-2;2\n"), gap=0.5)
    assert priced(costs, "dna", "AC")("A", "C") == 2_500_000
    with pytest.raises(UsageError, match="neither 'G' nor X"):
        priced(costs, "dna", "A", "G")


def test_derived_costs_are_checked_only_for_the_letters_of_the_pattern():
    costs = Costs.from_scores("BLOSUM62", gap=1)
    assert priced(costs, "protein", "A", "X")("", "X") == 10**6
    with pytest.raises(UsageError, match="use a gap penalty above 1"):
        priced(costs, "protein", "X", "A")


@pytest.mark.parametrize("name", ["BLOSUM62", "NUC.4.4"])
def test_ncbi_files_equal_the_matrices_of_their_names(name):
    assert Costs.from_scores(shared(f"data/matrices/{name}"), 4) == Costs.from_scores(name, 4)


@pytest.mark.parametrize(
    ("name", "alphabet", "letters", "gap"),
    [("BLOSUM62", "protein", "ARNDCQEGHILKMFPSTWYV", 4), ("NUC.4.4", "dna", "ACGT", 6)],
)
def test_the_least_cost_is_the_score_that_parasail_loses(name, alphabet, letters, gap):
    parasail = pytest.importorskip("parasail")
    matrix, rng = getattr(parasail, name.lower().replace(".", "")), random.Random(name)
    costs, cigars = Costs.from_scores(name, gap), ""
    for _ in range(25):
        pattern = "".join(rng.choices(letters, k=30))
        edits = [[letter] * 9 + ["", rng.choice(letters), letter * 2] for letter in pattern]
        flanks = ["".join(rng.choices(letters, k=40)) for _ in range(2)]
        text = "".join(map(rng.choice, edits)).join(flanks)
        perfect = parasail.nw(pattern, pattern, gap, gap, matrix).score
        lost = perfect - parasail.sg_dx(pattern, text, gap, gap, matrix).score
        index = Index.from_sequences({"t": text}, alphabet)
        hits = list(index.search(pattern, k=lost, costs=costs, strand="+"))
        assert {hit.cost for hit in hits} == {lost}
        cigars += hits[0].cigar
    assert set("=XID") <= set(cigars)


def test_bad_scores_are_refused(tmp_path):
    with pytest.raises(UsageError, match="needs a gap penalty"):
        Costs.from_scores("BLOSUM62")
    with pytest.raises(UsageError, match="try BLOSUM62"):
        Costs.from_scores("BLOSSUM62", 4)
    with pytest.raises(FileError, match="absent"):
        Costs.from_scores(tmp_path / "absent", 4)
    for text, message in [
        ("A C G\nA 1 0 0\nC 0 1 0\n", "no score for 'G' to 'A'"),
        ("A C\nA 1 -inf\nC 0 1\n", "line 2: the score of 'A' to 'C'"),
        ("A C 1\n", "no score matrix"),
    ]:
        with pytest.raises(DataError, match=message):
            Costs.from_scores(written(tmp_path, text), 4)
