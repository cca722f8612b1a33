"""Every PILLAR operation against Python's str, and closed forms at lengths beyond any memory."""

import gc
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from strings import edited, fibonacci, hard_text, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._primitives.fingerprints import BASE, MODULUS
from pmwed_slp._primitives.fragment import text_of
from tools.forging import rules_of


def plain_lcp(left, right):
    unequal = (at for at, (a, b) in enumerate(zip(left, right, strict=False)) if a != b)
    return next(unequal, min(len(left), len(right)))


def plain_ipm(pattern, text):
    found = [-1]
    while (start := text.find(pattern, found[-1] + 1)) >= 0:
        found.append(start)
    return found[1:]


def plain_period(text):
    shifts = plain_ipm(text[: (len(text) + 1) // 2], text)[1:] if text else []
    return next((shift for shift in shifts if text.startswith(text[shift:])), None)


def similar_place(rng, text, start):
    """Another place where the letters from `start` recur, if there is one."""
    return max(text.find(text[start : start + rng.choice([4, 40])], rng.randint(0, len(text))), 0)


def root(fragment):
    return text_of(fragment).root


@pytest.mark.parametrize("seed", range(40))
def test_queries_agree_with_str(seed):
    rng = random.Random(seed)
    a = hard_text(rng, rng.choice([60, 900, 12_000]))
    b = edited(rng, a, rng.randrange(3))
    index = pw.Index.from_sequences({"a": a, "b": b}, "dna")
    for _ in range(60):
        start = rng.randrange(len(a))
        end = rng.choice([rng.randint(start + 1, len(a)), min(len(a), start + rng.randint(1, 400))])
        ours, size = index["a"][start:end], end - start
        other = rng.choice([start, similar_place(rng, a, start)])
        assert str(ours) == a[start:end] and ours[-1] == a[end - 1]
        assert ours.lcp(index["b"][other:]) == plain_lcp(a[start:end], b[other:])
        assert ours.lcs(index["b"][: other + size]) == plain_lcp(
            a[start:end][::-1], b[: other + size][::-1]
        )
        assert (ours == index["b"][other : other + size]) == (
            a[start:end] == b[other : other + size]
        )
        assert ours.period() == plain_period(a[start:end])
        first = max(0, other - rng.choice([0, size, rng.randint(0, size)]))
        span = slice(first, first + rng.choice([2 * size, rng.randint(0, 2 * size)]))
        assert list(ours.ipm(index["b"][span])) == plain_ipm(a[start:end], b[span])


@pytest.mark.parametrize("seed", range(8))
def test_fingerprints_are_the_polynomial_of_the_letters(seed):
    rng = random.Random(seed)
    text = hard_text(rng, 3000, "\0\1ab")
    whole = pw.Index.from_sequences({"a": text}, "bytes")["a"]
    for _ in range(10):
        start, end = sorted(rng.choices([0, len(text), *rng.choices(range(3000), k=4)], k=2))
        expected = 0
        for letter in text[start:end].encode():
            expected = (expected * BASE + letter + 1) % MODULUS
        assert whole[start:end].fingerprint() == expected


def test_ipm_where_no_whole_leaf_lies_in_the_pattern():
    rng = random.Random(1)
    index = pw.Index.from_sequences({"a": (text := random_text(rng, 400_000))})
    parsed = text_of(index["a"])
    rules, _ = rules_of(parsed.grammar, np.array([parsed.root]))
    letters = max((rule for rule in rules if isinstance(rule, bytes)), key=len).decode()
    start = text.index(letters) - 20
    end = start + len(letters) + 30
    assert end - start > 128
    assert index["a"][start:end].ipm(index["a"][start - 70 : end + 9]) == range(70, 71)


@pytest.mark.parametrize("seed", range(20))
def test_made_strings_have_the_parse_of_their_letters(seed):
    rng = random.Random(seed)
    index = pw.Index.from_sequences({"a": (text := hard_text(rng, 3000))}, "dna")
    made = [(index["a"], text), (index.fragment("ac"), "AC"), (index.fragment(""), "")]
    for _ in range(40):
        (left, a), (right, b) = rng.choices(made, k=2)
        start, end = sorted(rng.randint(0, len(a)) for _ in range(2))
        copies = rng.randint(0, 20_000 // (len(a) + 1) + 1)
        fragment, letters = rng.choice(
            [(left + right, a + b), (left[start:end], a[start:end]), (left * copies, a * copies)]
        )
        fresh = index.fragment(letters)
        assert root(fragment) == root(fresh)
        if len(letters) < 30_000:
            made.append((fragment, letters))


def test_closed_forms_in_a_repeat_of_10_to_the_17():
    index = pw.Index.from_sequences({})
    repeat = index.fragment("TTAGGG") * 10**16
    broken = repeat[: 10**15] + "C" + repeat[10**15 + 1 :]
    assert np.int64(2) * repeat == repeat + repeat
    assert (repeat.period(), broken.period()) == (6, None)
    assert (repeat.lcp(broken), repeat.lcs(broken)) == (10**15, 59 * 10**15 - 1)
    assert repeat[1 : 10**12].ipm(repeat[: 2 * 10**12 - 2]) == range(1, 10**12, 6)
    assert broken[10**15 - 10**13 :][: 10**14].ipm(
        broken[10**15 - 10**14 :][: 2 * 10**14]
    ) == range(9 * 10**13, 9 * 10**13 + 1)
    assert repeat[6:].fingerprint() == repeat[:-6].fingerprint() != broken[6:].fingerprint()


def test_closed_forms_in_fibonacci_words():
    index = pw.Index.from_sequences({})
    words = [index.fragment("C"), index.fragment("A")]
    while len(words) < 80:
        words.append(words[-1] + words[-2])
    assert str(words[-1][:5000]) == fibonacci(5000)
    # Two neighbouring words commute but for their last two letters.
    assert (words[-3] + words[-2]).lcp(words[-1]) == len(words[-1]) - 2
    assert (words[70] * 2).period() == len(words[70])
    assert list(words[70].ipm(words[-1][: 2 * len(words[70])])) == [0, len(words[70])]


def test_fragments_of_two_indexes_compare_and_join():
    rng = random.Random(2)
    text = hard_text(rng, 5000)
    first = pw.Index.from_sequences({"a": text}, "dna")
    second = pw.Index.from_sequences({"b": "GG" + text, "c": text.lower()}, "bytes")
    assert first["a"] == second["b"][2:] and hash(first["a"]) == hash(second["b"][2:])
    assert first["a"].lcs(second["b"]) == len(text) and first["a"] != second["c"]
    assert str(first["a"] + second["c"][:50]) == text + text[:50]
    first.add("copy", second["b"])
    assert str(first["copy"]) == "GG" + text


@pytest.mark.parametrize("seed", range(8))
def test_the_reverse_complement_is_the_plain_one(seed):
    rng = random.Random(seed)
    pairs = dict(zip("ACGTRYKMBVDHSWN-*", "TGCAYRMKVBHDSWN-*", strict=True))
    text = hard_text(rng, 2000) + random_text(rng, 300, "".join(pairs))
    index = pw.Index.from_sequences({"a": text.lower()}, "dna")
    for start, end in (0, len(text)), (5, 5), sorted(rng.sample(range(len(text)), 2)):
        turned = index["a"][start:end].reverse_complement()
        plain = "".join(pairs[letter] for letter in reversed(text[start:end]))
        assert str(turned) == plain and root(turned) == root(index.fragment(plain))


def test_the_reverse_complement_expands_nothing_and_needs_dna():
    index = pw.Index.from_sequences({})
    turned = (index.fragment("TTAGGG") * 10**16 + "R").reverse_complement()
    assert turned == "Y" + index.fragment("CCCTAA") * 10**16
    for alphabet in ("protein", "bytes"):
        with pytest.raises(pw.Error, match=f"only DNA .* is {alphabet}"):
            pw.Index.from_sequences({"a": "ACGT"}, alphabet)["a"].reverse_complement()


def test_biopython_sequences_serve_as_strings():
    sequences, records = pytest.importorskip("Bio.Seq"), pytest.importorskip("Bio.SeqRecord")
    index = pw.Index.from_sequences({"a": "ACAC"})
    text, plain = index["a"], sequences.Seq("acac")
    for same in plain, sequences.MutableSeq("acac"), records.SeqRecord(plain):
        assert text == same and index.fragment(same) == text
        assert (text.lcp(same), text.lcs(same), list(text[:2].ipm(same))) == (4, 4, [0, 2])
        assert str(text + same) == "ACACACAC"
    assert str(sequences.Seq("gg") + text) == "GGACAC"


def test_queries_neither_change_the_file_nor_grow_without_end(tmp_path):
    rng = random.Random(3)
    index = pw.Index.from_sequences({"a": (text := random_text(rng, 5000))})
    index.save(tmp_path / "before.pmw")
    kept, sizes = index["a"][7:] * 3, []
    for _ in range(300):
        assert len(index.fragment(random_text(rng, 100) * 300)) == 30_000
        assert len(index.fragment(rng.randbytes(30_000))) == 30_000
        gc.collect(0)
        sizes.append(len(index._collection.arena))
    assert max(sizes[150:]) <= 1.1 * max(sizes[:150])
    assert (
        str(kept) == text[7:] * 3 and kept.fingerprint() == index.fragment(str(kept)).fingerprint()
    )
    index.save(tmp_path / "after.pmw")
    assert (tmp_path / "before.pmw").read_bytes() == (tmp_path / "after.pmw").read_bytes()


def test_threads_make_and_search_at_once():
    index = pw.Index.from_sequences({"a": (text := tandem("ACGGTCA", 900))})

    def work(seed):
        rng = random.Random(seed)
        letters = random_text(rng, 500) * 40 + rng.randbytes(100_000).hex().upper()
        made = index["a"][seed:] + letters
        return str(made) == text[seed:] + letters and index.count(made[:14], strand="+") > 100

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(40)))


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda text: text[8], "outside"),
        (lambda text: text[::2], "no step"),
        (lambda text: text[:2].ipm(text), "at most twice"),
        (lambda text: text[:0].ipm(""), "at least one letter"),
        (lambda text: text * 10**18, "10\\^18"),
        (lambda text: str(text * 10**12), "take a slice"),
        (lambda text: text.lcp(3), "not int"),
        (lambda text: "A" in text, "index.search"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(pw.Error, match=message):
        misuse(pw.Index.from_sequences({"a": "ACGTACGT"})["a"])
