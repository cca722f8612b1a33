"""Expanding breadth first gives the letters that a cursor gives."""

import random

import pytest
from strings import collection

import pmwed_slp as pw
from pmwed_slp._collection.extracting import extract


@pytest.mark.parametrize("letters", ["ACGT", "ACGTNRY"])
def test_any_stretch_of_the_parse_or_the_pruned_grammar(letters, tmp_path):
    rng = random.Random(len(letters))
    unlike = "".join(rng.choices(letters, k=90_000))
    texts = [unlike, *collection(rng, 80_000, 4, letters).values(), "A" * 70_000 + "CG" * 99, "T"]
    built = pw.Index.from_sequences({f"r{at}": text for at, text in enumerate(texts)}, "bytes")
    built.save(tmp_path / "x.pmw")
    for index in built, pw.load(tmp_path / "x.pmw"):
        chunks = extract(index._collection, threads=2, chunk_size=1 << 16)
        assert b"".join(chunks).decode() == "".join(texts)
        for name in (name for name in list(index) * 20 if len(index[name])):
            start, last = sorted(rng.choices(range(len(index[name])), k=2))
            found = b"".join(extract(index._collection, [f"{name}:{start + 1}-{last + 1}"]))
            assert found == bytes(index[name][start : last + 1])
