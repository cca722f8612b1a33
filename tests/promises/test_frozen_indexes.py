"""Files that earlier releases wrote must open whole, and letters must be parsed as then."""

import gzip
import random
import shutil
from pathlib import Path

import oracle
import pytest
from cases import WEIGHTS, rows_of
from command import command, output_of
from plain_parse import content, hash_of
from shared_data import shared
from strings import collection

import pmwed_slp as pw
from pmwed_slp._collection.digests import digests_of
from pmwed_slp._collection.extracting import extract
from pmwed_slp._collection.maintenance import check
from pmwed_slp._store.container import read_container
from pmwed_slp._store.format1 import decode_parse

FOLDER = Path(__file__).resolve().parents[2] / "indexes"
FROZEN, SOURCE = FOLDER / "format-1.pmw", FOLDER / "format-1.fa.gz"
FASTA = gzip.decompress(SOURCE.read_bytes())
RECORDS = {
    entry.split()[0]: "".join(entry.splitlines()[1:]) for entry in FASTA.decode().split(">")[1:]
}


def test_format_1_has_its_contents():
    index = pw.load(FROZEN)
    check(FROZEN)
    assert (index.alphabet, list(index)) == ("dna", [*RECORDS, "huge"])
    start = b""
    for piece in extract(index._collection, []):
        if len(start := start + piece) > len(FASTA):
            break
    assert start.startswith(FASTA + b">huge\n")
    assert index["huge"] == index.fragment("TTAGGG") * 10**11 + RECORDS["first"][:100]


def test_format_1_has_its_hits():
    index, pattern = pw.load(FROZEN), RECORDS["first"][140:162]
    expected = oracle.search_all_reports(RECORDS, pattern, 3, "dna", WEIGHTS)["loci"]
    hits = index.search(pattern, k=3, costs=pw.Costs(**WEIGHTS))
    assert rows_of(hits, RECORDS, pattern, "dna", WEIGHTS) == expected and len(expected) == 10
    assert index.occurrences("TTAGGG" * 100)["huge"] == [range(0, 6 * 10**11 - 599, 6)]


@pytest.mark.parametrize("line", ["append {} {source}", "merge {} -o {} --force"])
def test_format_1_is_rewritten_with_a_remark(line, tmp_path):
    path = shutil.copyfile(FROZEN, tmp_path / "old.pmw")
    arguments = [word.format(path, source=SOURCE) for word in line.split()]
    assert "format version   1" in output_of("info", path)
    assert "old.pmw is written in format 2" in command(*arguments)[2]
    assert "format version   2" in output_of("info", path)
    assert "format 2" not in command(*arguments)[2]
    old, new = pw.load(FROZEN), pw.load(path)
    assert all(old[before] == new[after] for before, after in zip(old, new, strict=False))


def test_a_large_file_of_format_1_opens_whole_and_does_not_grow(tmp_path):
    old = shared("data/genomes/s_pneumoniae_616.pmw")
    pw.load(old).save(new := tmp_path / "new.pmw")
    index = pw.load(new)._collection
    assert (digests_of(*index.readable()) == index.records.columns.digests).all()
    assert len(index.records) == 101_919 and new.stat().st_size <= old.stat().st_size


def test_the_parse_and_its_hashes_are_as_they_were(tmp_path):
    index = pw.build(SOURCE)
    index.add("huge", index.fragment("TTAGGG") * 10**11 + index["first"][:100])
    (frozen, roots), _ = decode_parse(read_container(FROZEN), len(index))
    built = index._collection
    hashes = built.arena.grammar.symbols["hash"]
    for then, now in zip(roots, built.roots, strict=True):
        assert (symbol := content(frozen, then)) == content(built.arena.grammar, now)
        assert not symbol or hash_of(symbol) == int(hashes[now]) % 2**64
    index.save(tmp_path / "built.pmw")
    pw.load(FROZEN).save(tmp_path / "rewritten.pmw")
    first, second = (read_container(tmp_path / name) for name in ("built.pmw", "rewritten.pmw"))
    assert first.columns("grammar.") == second.columns("grammar.")
    assert read_container(FROZEN).columns("records.").items() <= first.columns("records.").items()


@pytest.mark.parametrize("seed", range(12))
def test_any_collection_comes_back_from_its_file(seed, tmp_path):
    rng, letters = random.Random(seed), ("ACGT", "ACGTNRY", "".join(map(chr, range(128))))[seed % 3]
    records = collection(rng, 5000, (1, 6, 400)[seed // 4], letters) | {"empty": ""}
    pw.Index.from_sequences(records, "bytes").save(tmp_path / "a.pmw")
    index = pw.load(tmp_path / "a.pmw")
    assert {record: str(index[record]) for record in index} == records
    index._collection.check_parse()
