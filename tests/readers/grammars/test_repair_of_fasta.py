"""RePair's output for a FASTA file, and without a map of terminals."""

import random
import struct

import plain_reader
import pytest
from command import rows_of
from reading import read
from saved_forms import written
from shared_data import shared

import pmwed_slp as pw
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._readers.grammars.fasta import as_records
from pmwed_slp._readers.grammars.repair import read_repair
from tools.file_forms import fasta, genbank, random_letters, repair


def pair(folder, rules, text):
    written(folder, text, "g.fa.C")
    return written(folder, rules, "g.fa.R")


@pytest.mark.parametrize("seed", range(24))
def test_the_records_are_those_of_the_fasta(tmp_path, seed):
    rng = random.Random(seed)
    genome = random_letters(rng, 90)
    records = {f"r{at} a>b; é": genome[: rng.choice([0, 1, 50, 90])] for at in range(5)}
    text = fasta({"first": genome} | records, rng.choice([7, 60]))
    text = text.replace(b"\n>r2", b"\n; a note\n\n>r2").replace(b"\n", rng.choice([b"\n", b"\r\n"]))
    text = text.rstrip() if seed % 2 else text
    twins = plain_reader.read_fasta(text)
    text = rng.choice([b"", b"\xef\xbb\xbf", b"My title\n"]) + text
    layout, rounds = rng.choice(["map", "big", "bare"]), rng.choice([3, 30, 999])
    found = read(pair(tmp_path, *repair(text, layout, rounds)))
    assert found.headers == [twin.header.decode() for twin in twins]
    assert list(found.records.values()) == [twin.letters.decode().upper() for twin in twins]
    assert (found.alphabet, found.samples[0]) == ("dna", "g")


def doubled(opening, period, times):
    """Return a grammar for the opening, and then two letters 2^times times."""
    pairs = [*period, *(symbol for symbol in range(256, 256 + times) for _ in "ab")]
    text = [*opening, 256 + times]
    return struct.pack(f"<{1 + len(pairs)}I", 256, *pairs), struct.pack(f"<{len(text)}I", *text)


def test_the_text_is_not_expanded(tmp_path):
    index = pw.build(pair(tmp_path, *doubled(b">a\nCC\n>b\n", b"A\n", 50)))
    assert {record: len(index[record]) for record in index} == {"a": 2, "b": 2**50}
    program = read_repair(pair(tmp_path, *doubled(b">a\nCC\n", b">\n", 50)), "bigrepair", "g")
    with pytest.raises(LimitError, match="more than 10,000 steps"):
        as_records(program, b"", most_steps=10_000)


def test_alphabets_and_gaps(tmp_path):
    path = pair(tmp_path, *repair(text := b">p\nMKV-LEF\n"))
    found = read(path)
    assert (found.alphabet, found.records) == ("protein", {"p": "MKV-LEF"})
    assert "--drop-gaps" in found.said
    assert read(path, drop_gaps=True).records == {"p": "MKVLEF"}
    assert bytes(pw.build(path, "bytes")["g"]) == text
    prose = b"> To be, or not to be,\nthat is the question.\n"
    assert bytes(pw.build(pair(tmp_path, *repair(prose, "bare")))["g"]) == prose


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b">a\nACGTACGTACGTACGTACGTACGT>b\nACGT\n", "'>' stands in a sequence line of record 1"),
        (b"@a\nACGT\n+\nIIII\n", "compresses a FASTQ file"),
        (genbank({"A1.1": "acgt"}), "compresses a GenBank file"),
    ],
    ids=range(3),
)
def test_other_texts_are_refused_by_name(tmp_path, text, message):
    with pytest.raises(DataError, match=message):
        read(pair(tmp_path, *repair(text)))


@pytest.mark.parametrize(("name", "record"), [("of_fasta", "strain1"), ("no_map", "no_map")])
def test_the_public_pairs(name, record):
    [row] = rows_of("search", shared(f"cases/inputs/{name}.R"), "-p", "GATCCGTTAGCAAGTCCTGA")
    assert (row["record"], row["strand"], row["start"], row["end"]) == (record, "+", "50", "70")
