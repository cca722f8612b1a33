"""Which lines match, and where, against the plain dynamic program."""
# ruff: noqa: RUF001, RUF003

import math
import random

import plain_lines
import pytest

import pmwed_slp as pw
from pmwed_slp._alphabets import BYTES, as_bytes
from pmwed_slp._collection.collection import Collection
from pmwed_slp._costs.characters import simple_fold
from pmwed_slp._lines.documents import Context
from pmwed_slp._lines.long_lines import parts_of
from pmwed_slp._lines.plain import PlainFile
from pmwed_slp._lines.stored import JudgedIndex
from pmwed_slp._request.grep import matcher_for

# Of one to four bytes, with cases of different sizes. а and ° share their last seven bits.
LETTERS = "abs AS_1.\r\0éÉſßẞаАσςΣ°kK\N{KELVIN SIGN}İi語😀"
BROKEN = [b"\xff", b"\xc3", b"\xa9", b"\xe8\xaa", b"\xc0\xaf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80"]
BROKEN += [b"\xe0\x80\x80", b"\xf0\x8f\xbf\xbf"]


def edited(rng, pattern, letters):
    text = list(pattern)
    for _ in range(rng.randrange(4)):
        at = rng.randint(0, len(text))
        text[at : at + rng.randrange(3)] = rng.choices(letters, k=rng.randrange(3))
    return "".join(text)


def random_files(rng, patterns, letters, words=4):
    def word():
        if rng.random() < 0.15:
            return as_bytes(edited(rng, rng.choice(patterns), letters))
        if rng.random() < 0.1:
            return rng.choice(BROKEN)
        return as_bytes("".join(rng.choices(letters, k=rng.randrange(8))))

    lines = [b"".join(word() for _ in range(rng.randrange(words))) + b"\n" for _ in range(25)]
    lines.append(rng.choice(lines) * 30)
    text = b"".join(rng.choices(lines, k=30))
    files = {"whole": text, "cut": text[rng.randrange(9) : -rng.randrange(1, 9)], "empty": b""}
    return files | {"again": text, "one": lines[0][:-1], "more": text * 3 + b"".join(lines)}


def random_case(seed):
    rng = random.Random(seed)
    letters = rng.sample(LETTERS, rng.choice([4, 10, len(LETTERS)]))
    lengths = rng.choices([0, 1, 3, 5, 5, 8, 8, 12, 40], k=rng.choice([1, 1, 3]))
    patterns = ["".join(rng.choices(letters, k=length)) for length in lengths]
    flags = {"ignore_case": rng.random() < 0.4, "word": rng.random() < 0.3}
    if rng.random() < 0.2:
        patterns[0] += "\udcff"
    named = ["", "", "\udcff", *map(plain_lines.folded if flags["ignore_case"] else str, letters)]
    pairs = [tuple(rng.sample(named, 2)) for _ in range(rng.choice([0, 5, 60]))]
    table = {
        pair: rng.choice([0.1, 0.333333, 0.5, 2, math.inf, *[0] * all(pair)])
        for pair in pairs
        if pair[0] != pair[1]
    }
    usual = {
        name: rng.choice([1, 1, 1, 0.4, 1.5, math.inf])
        for name in ("substitution", "insertion", "deletion")
    }
    gap_open, cost = rng.choice([0, 0, 0.5]), plain_lines.table_cost(table, **usual)
    costs = pw.Costs(table=table, gap_open=gap_open, **usual)
    if rng.random() < 0.2:
        costs = pw.Costs.from_function(cost, gap_open=gap_open)
    k = rng.choice([0, 0.5, 1, 1, 2, 2.3, 4])
    return rng, letters, (patterns, k, costs), flags, flags | {"cost": cost, "gap_open": gap_open}


@pytest.mark.parametrize("seed", range(40))
def test_lines_and_their_best_fragments(seed):
    rng, letters, request, flags, plain = random_case(seed)
    files = random_files(rng, request[0], letters)
    rows = pw.Index.from_sequences(files, alphabet="bytes").grep(*request, **flags)
    assert list(map(tuple, rows)) == plain_lines.grep(files, *request[:2], **plain)


def documents(files, matcher, longest_held):
    index = JudgedIndex(Collection.from_sequences(files, BYTES).readable(), matcher, longest_held)
    for number, (path, data) in enumerate(files.items()):
        yield index.document(number, path)
        yield PlainFile(path, iter([data[:7], data[7:]]), matcher, longest_held)


@pytest.mark.parametrize("seed", range(106, 120))
def test_lines_that_are_read_in_parts_and_their_context(seed):
    rng, letters, request, flags, plain = random_case(seed)
    files = random_files(rng, request[0], letters, words=rng.choice([4, 30]))
    del files["more"], files["again"]
    matcher, context = matcher_for(*request, **flags), Context(*rng.choices(range(3), k=2))
    best = {row[:2]: row[3:] for row in plain_lines.grep(files, *request[:2], **plain)}
    for document in documents(files, matcher, rng.choice([3, 20])):
        path, found = document.path, []
        for lines in document.lines(context):
            for number, content, is_match in zip(*lines[:3], strict=True):
                found.append((number, b"".join(parts_of(content)), is_match))
                if is_match:
                    start, end, cost = matcher.best(content)
                    assert (start, end, cost / 10**6) == best[path, number]
        assert found == [
            (number, as_bytes(line), (path, number) in best)
            for number, line in enumerate(plain_lines.lines_of(files[path]), 1)
            if any(
                (path, near) in best
                for near in range(number - context.after, number + context.before + 1)
            )
        ]


@pytest.mark.parametrize("seed", range(10))
def test_a_long_line_is_skipped_only_where_it_repeats(seed):
    """Any stretch of the line is found, whichever boundaries of its symbols it crosses."""
    rng = random.Random(seed)
    parts = ["".join(rng.choices("abcdé", k=rng.choice([1, 3, 40, 900]))) for _ in range(4)]
    parts.append(parts[0] + "\n" + parts[1])
    text = "".join(rng.choice(parts) * rng.choice([1, 1, 2, 30]) for _ in range(12))
    stored = Collection.from_sequences({"a": text}, BYTES).readable()
    joins = [a[-4:] + b[:4] for a in parts for b in parts if "\n" not in a[-4:] + b[:4]]
    for pattern in rng.sample(joins, 6):
        matcher = matcher_for(pattern, 0, None, False, False)
        found = [
            (number, matcher.best(content).start)
            for lines in JudgedIndex(stored, matcher, 512).document(0, "a").lines(Context())
            for number, content in zip(*lines[:2], strict=True)
        ]
        lines = enumerate(text.split("\n"), 1)
        assert found == [(number, line.find(pattern)) for number, line in lines if pattern in line]


@pytest.mark.parametrize("word", [False, True])
def test_the_matches_of_a_line_in_parts_are_those_of_the_whole(word):
    rng = random.Random(1)
    line = "".join(rng.choices(["é", "é", "語", " "], k=3000)).encode()
    matcher = matcher_for(["éé", "éé語", "語 é"], 0, None, False, word)
    expected = list(matcher.spans(line))
    for document in documents({"a": line}, matcher, 50):
        [lines] = document.lines(Context())
        assert list(matcher.spans(lines.contents[0])) == expected and len(expected) > 30


def test_numbers_come_without_expanding_what_lies_before():
    index = pw.Index.from_sequences({"small": "x"}, alphabet="bytes")
    filler, endless = index.fragment("one\ntwo\n") * 10**11, index.fragment("word ") * 10**11
    index.add("huge", filler + index.fragment("a needle\n") + endless + index.fragment("\nneadle"))
    assert list(map(tuple, index.grep("needle", k=1))) == [
        ("huge", 2 * 10**11 + 1, "a needle", 2, 8, 0),
        ("huge", 2 * 10**11 + 3, "neadle", 0, 6, 1),
    ]
    with pytest.raises(pw.Error, match="would expand"):
        index.grep("word")
    with pytest.raises(pw.Error, match="more lines match"):
        index.grep("two")


def test_a_character_is_one_letter():
    words = ["Москва", "Масква", "Моска", "Мосkва", "осква", "Москвва", "Минск"]
    index = pw.Index.from_sequences({"a": "\n".join(words)}, alphabet="bytes")
    assert [row.line for row in index.grep("Москва", k=1)] == words[:-1]
    assert [row.line for row in index.grep("Москва", k="17%")] == words[:-1]
    assert [row.line for row in index.grep("МОСКВА", ignore_case=True)] == words[:1]


def test_neither_names_nor_single_letters_pass_for_patterns():
    index = pw.Index.from_sequences({"a": "name\ncat\n"}, alphabet="bytes")
    for patterns in ({"name": "cat"}, iter(["cat"]), (b"cat",)):
        assert [row.line for row in index.grep(patterns)] == ["cat"]
    with pytest.raises(pw.Error, match="not Fragment"):
        index.grep(index.fragment("cat"))


def test_simple_case_folding():
    pairs = {"ſ": "s", "ẞ": "ß", "ß": "ß", "İ": "İ", "ı": "ı", "ᾈ": "ᾀ", "ς": "σ", "ꭰ": "Ꭰ"}
    assert {letter: simple_fold(letter) for letter in pairs} == pairs


def test_the_cheapest_cost_of_any_case_holds_when_case_is_ignored():
    index = pw.Index.from_sequences({"a": "1t"}, alphabet="bytes")
    costs = pw.Costs(table={("I", "1"): 0.2, ("i", "1"): 0.7, ("t", "T"): 0.5})
    assert index.grep("it", 1, costs)[0].cost == 0.7
    assert index.grep("iT", 1, costs, ignore_case=True)[0].cost == 0.2


def test_a_score_matrix_prices_only_the_characters_that_occur(tmp_path):
    (tmp_path / "scores").write_text("  A É\nA 2 1\nÉ 0 3\n", "utf-8")
    costs = pw.Costs.from_scores(tmp_path / "scores", gap=4)
    index = pw.Index.from_sequences({"a": "ÉÉ\nAA\n"}, alphabet="bytes")
    assert [row.cost for row in index.grep("AÉ", 3, costs)] == [1, 3]
    assert [row.cost for row in index.grep("aé", 3, costs, ignore_case=True)] == [1, 3]
    with pytest.raises(pw.Error, match="neither 'B' nor X"):
        index.grep("AB", 3, costs)


def test_a_function_is_asked_only_about_whole_characters_of_a_long_line():
    asked = set()
    costs = pw.Costs.from_function(lambda ours, theirs: asked.add(theirs) or 1)
    matcher = matcher_for("ab", 1, costs, False, False)
    line = ("語" * 140_000 + "b").encode()
    assert all(document.has_match() for document in documents({"a": line}, matcher, 1000))
    assert asked == {"語", "b", ""}


def test_cheap_insertions_may_stretch_a_match_far():
    index = pw.Index.from_sequences({"a": f"ab{'-' * 5000}cd\nab{'-' * 5001}cd"}, alphabet="bytes")
    costs = pw.Costs(table={("", "-"): 0.0001})
    assert [(row.line_number, row.end) for row in index.grep("abcd", 0.5, costs)] == [(1, 5004)]
    with pytest.raises(pw.Error, match="100,000 extra characters"):
        index.grep("abcd", 1, pw.Costs(insertion=0.000001))


@pytest.mark.parametrize(
    ("alphabet", "arguments", "message"),
    [
        ("dna", ["ACGT"], "use `search`"),
        ("protein", ["ACGT"], "use `search`"),
        ("bytes", [5], "str or bytes"),
        ("bytes", ["a", -1], "negative"),
        ("bytes", ["a", 1, {}], "Costs object"),
        ("bytes", ["a", 1, pw.Costs(transition=1)], "only to dna"),
    ],
)
def test_refusals(alphabet, arguments, message):
    with pytest.raises(pw.Error, match=message):
        pw.Index.from_sequences({"a": "ACGT"}, alphabet=alphabet).grep(*arguments)
