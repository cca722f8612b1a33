"""A file searched in tiny sections gives the rows of its index."""

import math
import random

import numpy as np
import pytest
from cases import REPORTS, random_case
from command import command, write_records
from file_search import assert_like_index, tiny
from strings import edited, random_text, tandem

import pmwed_slp as pw
from pmwed_slp._search.options import ENGINES
from pmwed_slp._streaming import Settings


@pytest.mark.parametrize("ends", [{}, {"circular": True}, {"overhang": 0.4}], ids=str)
@pytest.mark.parametrize("way", ["scan", "seeds", "auto", "unsifted"])
def test_random_searches(tmp_path, ends, way):
    rng, found = random.Random(f"{ends}{way}"), 0
    for _ in range(20):
        alphabet = rng.choice(["dna", "dna", "dna", "protein", "bytes"])
        records, pattern, k, costs = random_case(rng, rng.choice([30, 700]), (4, 40), 4, alphabet)
        records = {name: text.replace("\n", "n") for name, text in records.items()}
        path = write_records(tmp_path / "text.fa", records)
        if rng.random() < 0.3:
            pattern = pw.Profile(pattern, rng.choices([0.5, 1, 2, math.inf], k=len(pattern)))
        expected = assert_like_index(
            path,
            [pattern],
            tiny(rng.choice([15, 32, 150]), rng.choice([0, 100, 10_000]), way != "unsifted"),
            alphabet=alphabet,
            engine="auto" if way == "unsifted" else way,
            k=k,
            costs=pw.Costs(**costs),
            report=rng.choice(REPORTS),
            best=rng.random() < 0.3,
            strand=rng.choice(["both", "both", "+", "-"]),
            threads=rng.choice([1, 3]),
            **ends,
        )
        found += len(expected)
    assert found > 50


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_with_several_patterns(tmp_path, engine):
    rng = random.Random(engine)
    gene, unit = random_text(rng, 150), random_text(rng, 7)
    parts = [edited(rng, gene, 2), tandem(unit, 300), "N" * 200, gene, random_text(rng, 400)]
    records = {name: "".join(rng.sample(parts, k=5)) for name in "abc"}
    path = write_records(tmp_path / "text.fa", records)
    patterns = [gene, random_text(rng, 30), tandem(unit, 40)]
    expected = assert_like_index(path, patterns, tiny(100, 100), k=3, engine=engine)
    assert {pattern for pattern, *_ in expected} == {0, 2}


@pytest.mark.parametrize("sift", [False, True])
@pytest.mark.parametrize(
    "options",
    [*({"report": it} for it in REPORTS), {"best": True}, {"circular": True}, {"overhang": 0.5}],
    ids=str,
)
def test_hits_at_every_cut(tmp_path, options, sift):
    """In the long sections, a count subtracts the hits of the overlaps."""
    path = write_records(tmp_path / "text.fa", {"a": tandem("ACGGT", 9000), "b": "GTACGGTAC"})
    for letters in (85, 2000):
        settings = tiny(letters, 60, sift)
        assert assert_like_index(path, ["GGTACGGTACG", "T" * 12], settings, k=1, **options)


@pytest.mark.parametrize(
    "options",
    [
        *(["--format", name] for name in ("tsv", "bed", "paf", "sam", "jsonl", "pretty")),
        *(["--count", "--report", report] for report in REPORTS),
        ["--count", "--best"],
        ["--count", "--circular"],
        ["--count", "--overhang", 0.5],
        ["--best", "--format", "paf", "--circular"],
        ["--format", "sam", "--overhang", 0.5],
        ["--three-prime", 3, "--pam", "NG"],
    ],
    ids=str,
)
def test_the_command_writes_the_same(tmp_path, options):
    rng = random.Random(1)
    texts = [tandem("ACGGT", 400), random_text(rng, 500), "", "GTACGGTAC", "ACGGTACGGTAC" * 30]
    path = tmp_path / "text.fa"
    path.write_text(
        "".join(f">{name} x\n{text}\n" for name, text in zip("abcba", texts, strict=True))
    )
    pw.build(path).save(index := tmp_path / "text.pmw")
    asked = "-p", "GGTACGGTACG", "-p", "T" * 12, "-p", texts[1][95:120], "-k", 2, *options
    expected = command("search", index, *asked)
    assert expected.status == 0
    assert command("search", path, *asked)[:2] == expected[:2]


@pytest.mark.parametrize("circular", [False, True])
def test_a_new_letter_may_widen_the_reach(tmp_path, circular):
    rng, costs = random.Random(2), pw.Costs(table={("", "-"): 0.05})
    pattern = random_text(rng, 20)
    options = {"k": 2, "costs": costs, "circular": circular}
    for before in range(100, 160, 3):
        text = pattern[12:] + random_text(rng, before) + pattern[:15] + "-" * 30 + pattern[15:]
        text += random_text(rng, 200) + pattern[:6] + "-" * 20 + pattern[6:12]
        path = write_records(tmp_path / "text.fa", {"a": text})
        found = assert_like_index(path, [pattern], tiny(20, sift=False), **options)
        assert sum(b"-" * 20 in match for *_, match in found) == 1 + circular


def test_ids_are_those_among_all_records(tmp_path):
    rng = random.Random(3)
    for names in (
        ["a", "b", "c", " a", "d\te", "d", ""],
        ["a", "x#a", "a#2", "x#a#2", "é", "b"],
    ) * 8:
        paths = [tmp_path / name for name in ("x.fa", "y.fa")]
        for path in paths:
            texts = rng.choices(["GATTACAGATTACA", "CCCCCCCCCC"], [1, 3], k=8)
            path.write_text("".join(f">{rng.choice(names)}\n{text}\n" for text in texts))
        assert_like_index(paths, ["GATTACAG"], tiny(32))


@pytest.mark.parametrize("engine", ["auto", "scan", "seeds"])
def test_sections_of_the_usual_size(tmp_path, engine):
    """Hits in every lane, and where lanes and sections meet; in lower case, and with U."""
    rng, pattern = np.random.default_rng(4), "GACCCCAAAATCAGCGAAATGC"
    letters = np.frombuffer(b"ACGT", np.uint8)[rng.integers(4, size=2_200_000)]
    for start in range(1000, len(letters) - 30, 1023):
        letters[start : start + 21] = list(pattern.replace("ATC", "AC").encode())
    text = letters.tobytes().decode()
    text = text[:500_000] + text[500_000:1_500_000].lower().replace("t", "u") + text[1_500_000:]
    path = write_records(tmp_path / "text.fa", {"a": text})
    rows = assert_like_index(path, [pattern], Settings(), k=2, engine=engine)
    assert len(rows) >= len(letters) // 1023 - 1
