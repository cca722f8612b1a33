"""The letters around hits, against slices of the records."""

import io
import json
import pickle
import random

import pytest
from command import command, output_of, rows_of, write_records
from oracle import reverse_complement

import pmwed_slp as pw

RNG = random.Random(3)
RECORDS = {f"r{size}": "".join(RNG.choices("ACGT", k=size)) for size in (5, 9, 40, 300)}
PATTERNS = ["ACGT", "GGA", RECORDS["r40"][:12], RECORDS["r300"][-9:]]
ASKED = [*(word for each in PATTERNS for word in ("-p", each)), "-k", 1]


def plain_flanks(row, size, circular):
    text, start, end = RECORDS[row["record"]], int(row["start"]), int(row["end"])

    def letters(positions):
        return "".join(text[at % len(text)] for at in positions if circular or 0 <= at < len(text))

    left, right = letters(range(start - size, start)), letters(range(end, end + size))
    if row["strand"] == "+":
        return left, right
    return reverse_complement(right), reverse_complement(left)


@pytest.fixture
def sources(tmp_path):
    paths = [write_records(tmp_path / f"{it}.fa", {it: RECORDS[it]}) for it in RECORDS]
    shards = [path.with_suffix(".pmw") for path in paths]
    for path, shard in zip(paths, shards, strict=True):
        pw.build(path).save(shard)
    return paths, shards


@pytest.mark.parametrize("size", [0, 7, 50])
@pytest.mark.parametrize("ends", [[], ["--circular"], ["--overhang", 0.4]])
def test_flanks_are_the_letters_beside_each_hit(sources, size, ends):
    paths, shards = sources
    plain = rows_of("search", *paths, *ASKED, *ends)
    asked = *ASKED, *ends, "--flank", size
    rows = rows_of("search", *paths, *asked)
    assert rows == rows_of("search", *shards, *asked)
    objects = map(json.loads, output_of("search", *paths, *asked, "--format", "jsonl").splitlines())
    letters = output_of("search", *paths, *asked, "--format", "fasta").splitlines()[1::2]
    for bare, row, found, line in zip(plain, rows, objects, letters, strict=True):
        before, after = plain_flanks(row, size, "--circular" in ends)
        assert row == bare | {"before": before, "after": after}
        assert (found["before"], found["after"], line) == (
            before,
            after,
            before + row["match"] + after,
        )


def test_fasta_names_the_region_of_its_letters(tmp_path):
    path = write_records(tmp_path / "a.fa", {"a": "CCTGTAATCAG"})
    asked = "search", path, "-p", "GATTACA", "--format", "fasta"
    assert output_of(*asked) == ">a:3-9 strand=- pattern=GATTACA cost=0\nGATTACA\n"
    assert output_of(*asked, "--flank", 3).split()[::5] == [">a:1-11", "CTGATTACAGG"]
    assert output_of(*asked, "--flank", 3, "--circular").startswith(">a:11-23 ")
    assert output_of("search", path, "-p", "GGGGG", "--flank", 1).endswith("match\tbefore\tafter\n")
    for wrong in ["--count"], ["--format", "bed", "--flank", 1], ["--flank", -1]:
        assert command(*asked, *wrong).status == 2


def test_the_library_has_the_same_flanks(sources):
    paths, _ = sources
    hits = pickle.loads(pickle.dumps(pw.build(paths).search(PATTERNS, 1, flank=7)))
    rows = rows_of("search", *paths, *ASKED, "--flank", 7)
    assert [(hit.before, hit.after) for hit in hits] == [(it["before"], it["after"]) for it in rows]
    assert hits[hits.costs > 0].to_pandas()["after"].tolist() == [
        row["after"] for row in rows if row["cost"] != "0"
    ]
    for format in "tsv", "fasta":
        pw.search(paths, PATTERNS, 1, flank=7).write(stream := io.StringIO(), format)
        assert stream.getvalue() == output_of(
            "search", *paths, *ASKED, "--flank", 7, "--format", format
        )
    assert pw.search(paths, "GGA")[0].before is None
    with pytest.raises(pw.Error, match="whole number"):
        pw.search(paths, "GGA", flank=1.5)


def test_flanks_in_a_giant_record():
    index = pw.Index.from_sequences({"a": "GATTACA"})
    index.add("giant", index.fragment("CG") * 10**17 + index["a"])
    assert [(hit.before, hit.after) for hit in index.search("ATTAC", flank=3)] == [
        ("G", "A"),
        ("CGG", "A"),
    ]
    with pytest.raises(pw.Error, match="at most"):
        index.search("ATTAC", flank=10**30)
