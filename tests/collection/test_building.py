"""Building gives one index whatever the threads and the first guess; extracting undoes it."""

import io
import itertools
import logging
import random
import struct
import zlib
from pathlib import Path
from unittest import mock

import numpy as np
import plain_reader
import pytest
from plain_parse import content, parse
from saved_forms import COMPRESSORS, written

from pmwed_slp import Index, build, load
from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._arrays import Strings, letters_of
from pmwed_slp._collection.building import build_collection, compressed
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.extracting import extract
from pmwed_slp._collection.parallel_builder import ParallelBuilder
from pmwed_slp._contents import Letters
from pmwed_slp._errors import DataError, UnknownRecordError, UsageError
from pmwed_slp._files.streams import CHUNK_SIZE
from pmwed_slp._readers.intake import Intake

EXAMPLES = Path(__file__).parents[2] / "grammars"


def build_index(paths, alphabet=None, **options):
    return Index._of(build_collection(paths, ALPHABETS.get(alphabet, alphabet), **options))


def text_of(index, *regions):
    return b"".join(extract(index._collection, regions, chunk_size=97 if regions else 1 << 20))


def saved(index):
    stream = io.BytesIO()
    index._collection.write(stream)
    return stream.getvalue()


def random_records(rng, count):
    genome = bytearray(rng.choices(b"ACGT", k=3000))
    for number in range(count):
        at = rng.randrange(len(genome))
        genome[at : at + 20] = rng.choices(rng.choice([b"ACGT", b"acgt", b"ACGU", b"N"]), k=20)
        letters = bytes(genome[: rng.choice([0, 1, 120, 3000, 3000])])
        yield plain_reader.Record(b"r%d note" % number, letters, rng.choice([0, 1, 60, 70]))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_threads_and_chunks_change_nothing(tmp_path, threads):
    fasta = plain_reader.as_fasta(random_records(random.Random(threads), 60))
    built = build_collection(written(tmp_path, fasta), threads=1)
    letters, offsets = Strings.of([bytes(built.record(at)) for at in range(60)])
    with ParallelBuilder(threads, turn=1000, shared_symbols=150 * threads) as builder:
        for start in range(0, len(letters), 701):
            ends = offsets[1:][(offsets[1:] > (start or -1)) & (offsets[1:] <= start + 701)]
            builder.feed(Letters(letters[start : start + 701], ends - start))
        again = Collection(built.alphabet, *builder.finish(), built.records)
    built.save(tmp_path / "one.pmw"), again.save(tmp_path / "many.pmw")
    assert (tmp_path / "one.pmw").read_bytes() == (tmp_path / "many.pmw").read_bytes()
    assert b"".join(extract(again, chunk_size=97)) == fasta


def test_an_index_whose_parse_was_dropped_is_the_same(tmp_path):
    path = written(tmp_path, plain_reader.as_fasta(random_records(random.Random(0), 20)))
    built = [compressed(Intake.of(path), 1, most_symbols_kept=most) for most in (0, 10**6)]
    assert [each.pool.is_parsed for each in built] == [False, True]
    for each, name in zip(built, "ab", strict=True):
        each.add("more", each.record(3) + each.record(4))
        each.save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_long_and_short_records_may_alternate():
    rng = random.Random(0)
    texts = [bytes(rng.choices(b"ACGT", k=size)) for size in [200, 5000, 150, 300, 4000, 120] * 3]
    with ParallelBuilder(3, turn=100, shared_symbols=30) as builder:
        for text in texts:
            builder.feed(Letters(letters_of(text), np.array([len(text)])))
        arena, roots = builder.finish()
    assert [content(arena.grammar, root) for root in roots] == [*map(parse, texts)]


def test_threads_change_nothing_in_a_file_of_several_chunks(tmp_path):
    fasta = plain_reader.as_fasta(random_records(random.Random(0), 60)) * 45
    assert len(fasta) > 2 * CHUNK_SIZE
    path = written(tmp_path, fasta)
    index = build_index(path, threads=3)
    assert saved(index) == saved(build_index(path, threads=1)) and text_of(index) == fasta


@pytest.mark.parametrize(
    ("first", "rest", "alphabet"),
    [
        ((">a\n", "ACgu", 600_000), ("\n>e\n>b\n", "MKvu", 600_000), "protein"),
        ((">a\n", "ACguACguACguMK", 160_000), ("\n>b\n", "ACgu", 2_000_000), "dna"),
        (("", "ACgu", 600_000), ("", "To be, or not. ", 120_000), "bytes"),
        (("", "ACgu" * 12 + "To be, or not. ", 35_000), ("", "ACgu", 3_000_000), "dna"),
    ],
    ids=range(4),
)
def test_all_letters_decide_the_alphabet_not_the_first(tmp_path, first, rest, alphabet):
    """Building starts on a guess from the first megabyte or two, which mislead here."""
    head, tail = (header + monomer * copies for header, monomer, copies in (first, rest))
    assert build(written(tmp_path, head)).alphabet != alphabet
    text = head + tail + "\n" * head.startswith(">")
    index = build(path := written(tmp_path, text))
    assert index.alphabet == alphabet and text_of(index) == text.encode()
    assert saved(index) == saved(build(path, alphabet))


def test_a_failure_in_a_worker_reaches_the_caller(monkeypatch):
    no_ends = np.empty(0, np.int64)
    with ParallelBuilder(2) as builder:
        builder.feed(Letters(letters_of(b"ACGT"), no_ends))
        monkeypatch.setattr(np, "array", mock.Mock(side_effect=MemoryError))
        builder.feed(Letters(letters_of(b"ACGT"), no_ends))  # all but the first go to a thread
        with pytest.raises(MemoryError):
            builder.finish()


def test_progress_counts_the_stored_bytes(tmp_path):
    data, seen = COMPRESSORS["xz"](b">a\nACGT\n"), []
    build_index([written(tmp_path, data)] * 2, progress=lambda *state: seen.append(state))
    assert seen == [(len(data), 2 * len(data)), (2 * len(data), 2 * len(data))]


def test_the_library_logs_its_cautions(tmp_path, caplog):
    paths = [written(tmp_path, f">{name}\n{name * 60}\n", f"{name}.fa") for name in "AW"]
    with caplog.at_level(logging.WARNING):
        assert build(paths).alphabet == "protein"
    (message,) = caplog.messages
    assert "A.fa is searched on one strand only" in message


def test_strings_keep_their_spelling_and_have_a_digest():
    index = Index.from_sequences({"a note": "ACgu", "b": b""})
    assert (index.alphabet, text_of(index)) == ("dna", b">a note\nACgu\n>b\n")
    assert index._collection.records.digest(0) == zlib.crc32(b"ACGT")
    assert text_of(Index.from_sequences({"t": "café\n"})) == "café\n".encode()
    with pytest.raises(UsageError, match="must map names to strings"):
        Index.from_sequences({"a": 4})


def test_grammars_and_sequences_keep_their_order(tmp_path):
    written(tmp_path, struct.pack("<3I", 256, 97, 99), "pair.R")
    paths = [
        written(tmp_path, 'Q = "ac"^2\n>g1 Q\n>g2 Q\n', "first"),
        written(tmp_path, ">a\nAcG\n>b\nuu\n", "a.fa"),
        written(tmp_path, struct.pack("<2I", 256, 256), "pair.C"),
        tmp_path / "pair.R",
        written(tmp_path, "GGt", "raw.txt"),
    ]
    index = load(written(tmp_path, saved(build(paths)), "i.pmw"))
    assert text_of(index) == b">g1\nACAC\n>g2\nACAC\n>a\nAcG\n>b\nuu\n>pair\nACAC\n>raw\nGGt\n"
    assert index._collection.records.samples == ["first", "first", "a", "a", "pair", "raw"]
    assert text_of(build(tmp_path / "pair")) == b">pair\nACAC\n"


def test_a_script_in_r_is_no_grammar(tmp_path):
    assert text_of(build(written(tmp_path, "x <- 1\n", "plot.R"))) == b"x <- 1\n"


@pytest.fixture(scope="module")
def regions(tmp_path_factory):
    fasta = ">a note\nACgu\nACGT\nTT\n>a:1-2\nGGGG\n>s#x\n>long\n" + "C" * 1200 + "\n"
    return build(written(tmp_path_factory.mktemp("regions"), fasta))


@pytest.mark.parametrize(
    ("region", "expected"),
    [
        ("a", ">a note\nACgu\nACGT\nTT\n"),
        ("a:2-6", ">a:2-6\nCguA\nC\n"),
        ("a:4-4", ">a:4-4\nu\n"),
        ("a:7", ">a:7\nGTTT\n"),
        ("a:9-", ">a:9-\nTT\n"),
        ("a:-3", ">a:-3\nACg\n"),
        ("a:9-99", ">a:9-99\nTT\n"),
        ("a:1-2", ">a:1-2\nGGGG\n"),
        ("{a}:1-2", ">{a}:1-2\nAC\n"),
        ("{a:1-2}", ">a:1-2\nGGGG\n"),
        ("a:1-2:2-3", ">a:1-2:2-3\nGG\n"),
        ("s#x", ">s#x\n"),
        ("long:1,000-1,001", ">long:1,000-1,001\nCC\n"),
    ],
)
def test_regions_are_those_of_samtools(regions, region, expected):
    assert text_of(regions, region) == expected.encode()


@pytest.mark.parametrize(
    ("region", "error", "message"),
    [
        ("b", UnknownRecordError, "'b'"),
        ("b:1-2", UnknownRecordError, "'b'"),
        ("a:0-2", UsageError, "count from 1"),
        ("a:5-4", UsageError, "ends before it begins"),
        ("a:x", UsageError, "cannot read the region"),
        ("a:11", DataError, "after the record's last letter, 10"),
    ],
)
def test_a_wrong_region_is_refused_before_any_output(regions, region, error, message):
    with pytest.raises(error, match=message):
        extract(regions._collection, ["a", region])


def test_any_region_is_a_slice_of_what_was_given(tmp_path):
    rng = random.Random(2)
    records = [record for record in random_records(rng, 40) if len(record.letters) > 100]
    index = build(written(tmp_path, plain_reader.as_fasta(records)))
    for header, letters, width in records * 4:
        first, last = sorted(rng.sample(range(1, len(letters) + 1), 2))
        region = b"%b:%d-%d" % (header.split()[0], first, last)
        expected = plain_reader.as_fasta([(region, letters[first - 1 : last], width)])
        assert text_of(index, region.decode()) == expected


def test_a_text_of_the_greatest_length_streams_and_has_regions(tmp_path):
    index = build(written(tmp_path, f'S = "AC"^{10**18 // 2 - 1} "GT"\n', "s.slp"))
    region = f"S:{10**18 - 3}-{10**19}"
    assert text_of(index, region) == f">{region}\nACGT\n".encode()
    pieces = list(itertools.islice(extract(index._collection), 3))
    assert bytes(pieces[0]).startswith(b">S\nACAC") and max(map(len, pieces)) < 2 << 20


def test_the_examples_spell_their_words():
    fibonacci = ["C", "A"]
    while len(fibonacci[-1]) < 300:
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    index = build(EXAMPLES)
    assert str(index["fibonacci"][:300]) == fibonacci[-1][:300]
    far = range(2**49 - 100, 2**49 + 100)
    assert str(index["thue_morse"][far.start : far.stop]) == "".join(
        "AC"[n.bit_count() % 2] for n in far
    )
    assert str(index["tandem"][24 * 10**10 - 6 : 24 * 10**10 + 6]) == "TTAGGGTCAGGG"
