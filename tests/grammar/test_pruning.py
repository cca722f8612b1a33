"""The pruned grammar against its plain twin, the way back to the parse, and who needs that."""

import pickle
import random

import numpy as np
import pytest
from plain_parse import content, parse, pruned
from strings import collection, edited, random_text

import pmwed_slp as pw
from pmwed_slp._alphabets import BYTES
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.extracting import extract
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.pruning import prune
from pmwed_slp._grammar.reparsing import reparse
from pmwed_slp._grammar.text import Text


def texts_of(seed):
    rng = random.Random(seed)
    letters = ("ACGT", "ACGT" * 40 + "R", "ACDEFGHIKL")[seed % 3]
    texts = [*collection(rng, rng.choice([30, 400, 4000]), rng.choice([1, 3, 9]), letters).values()]
    plain = random_text(rng, 140_000 if seed < 2 else 3000, letters)
    return [text.encode() for text in (*texts, "", plain, edited(rng, plain[500:2500], 9))]


@pytest.mark.parametrize("seed", range(18))
def test_pruning_is_the_plain_one_and_gives_the_parse_back(seed):
    rng, texts = random.Random(seed), texts_of(seed)
    built = Collection.from_sequences(dict(zip("abcdefghijkl", texts, strict=False)), BYTES)
    parsed = [content(built.arena.grammar, root) for root in built.roots]
    grammar, roots = rooted = prune(built.arena.grammar, built.roots)
    assert [content(grammar, root) for root in roots] == pruned(parsed)
    for text, root in zip(texts, roots.tolist(), strict=True):
        for size in (1, 63, 64, 65, 200, len(text)):
            start = rng.randint(0, max(len(text) - size, 0))
            end = min(start + size, len(text))
            assert Text(grammar, root).letters(start, end).tobytes() == text[start:end]
    again = reparse(arena := Arena(), rooted)
    assert [content(arena.grammar, root) for root in again] == parsed
    assert parsed[0] == parse(texts[0])


def test_text_without_repeats_is_a_few_packed_leaves():
    text = random_text(random.Random(1), 300_000)
    built = Collection.from_sequences({"a": text})
    grammar, _ = prune(built.arena.grammar, built.roots)
    assert len(grammar.symbols) < 20 and len(grammar.letters) < len(text) // 4 + 100


def test_only_making_and_comparing_strings_derives_the_parse(tmp_path):
    text = random_text(random.Random(2), 5000)
    pw.Index.from_sequences({"a": text, "b": text[1000:] + "N" * 99}).save(tmp_path / "a.pmw")
    index = pickle.loads(pickle.dumps(pw.load(tmp_path / "a.pmw")))
    primer = index["a"][2000:2022]
    assert str(primer) == text[2000:2022] == primer and len(index["b"]) == 4099
    assert np.array_equal(index.search(primer, k=1).starts, [2000, 1000])
    assert index.count(text[-10:] + text[:12], circular=True) == 1
    assert b"".join(extract(index._collection, ["a:1-9"])).split()[1] == text[:9].encode()
    assert not index._collection.pool.is_parsed
    assert index["a"][1000:].lcp(index["b"]) == 4000 and index._collection.pool.is_parsed
    index.add("c", primer + primer)
    assert index.count(primer) == 4 and str(primer) == text[2000:2022]
