"""Indexes that are searched in turn answer as one merged index does."""

import gc
import itertools
import os
import random
import tracemalloc

import numpy as np
import pytest
from command import command, output_of, write_records

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._assay.excerpts import Places, Texts
from pmwed_slp._collection.collection import load
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._streaming import Needs, ShardSettings
from pmwed_slp._streaming.in_turn import InTurn
from pmwed_slp._streaming.shard_files import Member

APART = ShardSettings(merged_bytes=0, merged_for_revisits=0)
GENOME = "".join(random.Random(0).choices("ACGT", k=600))
FORWARD, PROBE = GENOME[100:120], GENOME[150:175]
REVERSE = GENOME[280:300][::-1].translate(str.maketrans("ACGT", "TGCA"))
PATTERNS = [
    Pattern(str(number), letters.encode())
    for number, letters in enumerate([FORWARD, "C" * 20, "ACGTA", REVERSE, "TTGAC", PROBE])
]


def mutant(rng):
    letters = list(GENOME)
    for at in rng.sample(range(len(letters)), 25):
        letters[at] = rng.choice(["A", "C", "", "GG", "NNNN"])
    return "".join(letters)


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    """Records share their names, the third shard is empty, and the last two are prepared."""
    folder, rng = tmp_path_factory.mktemp("shards"), random.Random(1)
    names = [str(folder / f"{number}.pmw") for number in range(6)]
    for name, count in zip(names, [3, 1, 0, 4, 2, 3], strict=True):
        records = {f"r{rng.randrange(9)}": mutant(rng) for _ in range(count)}
        pw.Index.from_sequences(records, "dna").save(name)
    pw.prepare(names[-1]), pw.prepare(names[-2])
    return names


def in_turn(paths, settings=APART, **needs):
    members = [Member.stored(str(path), pytest.fail) for path in paths]
    return InTurn(DNA, members, Needs(**needs), settings)


def listed(batches):
    return [
        (batch.pattern, *row[:5], batch.cigars.at(row[5]), batch.matches().at(row[5]))
        for batch in batches
        for row in np.array(batch[1:7]).T.tolist()
    ]


@pytest.mark.parametrize("revisits", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        APART,
        APART._replace(waiting_rows=0),
        APART._replace(waiting_rows=6 * 60, searches_to_hold=2, held_bytes=3000),
        ShardSettings(merged_bytes=3000, merged_for_revisits=3000),
        ShardSettings(),
    ],
    ids=["apart", "no row waits", "some wait", "some merged", "all merged"],
)
def test_every_question_has_the_answer_of_one_index(paths, settings, revisits):
    whole, shards = load(paths), in_turn(paths, settings, revisits=revisits)
    assert shards.records.ids == whole.records.ids
    records = np.array([0, 0, 3, 5, len(whole.records) - 1, 1])
    places = Places(records, 0 * records - 2, 0 * records + 50, records % 2)
    for options in (Options(k=1), Options(k=2, best=True), Options(k=1, circular=True)):
        expected = listed(whole.rows(PATTERNS, options))
        assert len({row[0] for row in expected}) == len(PATTERNS) - 1
        assert listed(list(shards.rows(PATTERNS, options))) == expected
        assert shards.counts(PATTERNS, options) == whole.counts(PATTERNS, options)
        ours, theirs = (Texts(text, options.circular).letters(places) for text in (shards, whole))
        assert ours.data.tobytes() == theirs.data.tobytes()


@pytest.fixture(scope="module")
def mixed(paths, tmp_path_factory):
    """A sequence file is never merged with its neighbours, so they are shards of their own."""
    folder, rng = tmp_path_factory.mktemp("mixed"), random.Random(2)
    fasta = write_records(folder / "more.fa", {"r1": mutant(rng), "new": "ACGT-ACGT"})
    pw.build(fasta).save(folder / "more.pmw")
    indexes = [*paths[:2], folder / "more.pmw", *paths[2:], paths[0]]
    output_of("merge", *indexes, "-o", folder / "all.pmw")
    return [*paths[:2], fasta, *paths[2:], paths[0]], folder / "all.pmw"


OLIGOS = "--forward", FORWARD, "--reverse", REVERSE, "--probe", PROBE
TWO = "-p", FORWARD, "-p", PROBE


@pytest.mark.parametrize(
    "arguments",
    [
        ("search", *TWO),
        ("search", *TWO, "--count"),
        ("search", *TWO, "--format", "sam"),
        ("search", *TWO, "--format", "pretty", "--best"),
        ("variants", *TWO),
        ("pcr", *OLIGOS, "--format", "fasta"),
        ("assay", *OLIGOS, "--genomes"),
    ],
    ids=lambda arguments: " ".join(each for each in arguments if not each.isupper()),
)
def test_commands_print_what_they_do_for_the_merged_index(mixed, arguments):
    several, merged = mixed
    ours, expected = (
        [line for line in output_of(*arguments, *given, "-k", 2).split("\n") if "@PG" not in line]
        for given in (several, [merged])
    )
    assert ours == expected and len(ours) > 3


def test_a_sign_is_a_letter_if_any_shard_has_it(mixed):
    [hit] = pw.search(mixed[0], "ACGT-ACGT", strand="+")
    assert (hit.record, hit.match) == ("new", "ACGT-ACGT")


def test_endless_rows_begin_at_once_or_are_refused(tmp_path, paths):
    index = pw.Index.from_sequences({"a": FORWARD}, "dna")
    index.add("telomere", index.fragment("TTAGGG") * 10**11)
    index.save(endless := tmp_path / "endless.pmw")
    patterns = [PATTERNS[0], Pattern("repeat", b"TTAGGG")]
    rows = in_turn([endless, endless], APART._replace(waiting_rows=100)).rows(patterns, Options())
    firsts = [(batch.pattern, batch.record[0]) for batch in itertools.islice(rows, 3)]
    assert firsts == [(0, 0), (0, 2), (1, 1)]
    with pytest.raises(pw.Error, match=r"100,000,000,00\d hits or more"):
        pw.search([paths[-1], endless], [FORWARD, "TTAGGG"])


def test_descriptors_do_not_grow_with_the_shards(paths):
    def descriptors():
        return len(os.listdir("/dev/fd"))

    gc.collect()
    before, shards = descriptors(), in_turn([paths[0], paths[-1]] * 40)
    held = [list(shards.rows(PATTERNS, Options(k=1))) for _ in range(2)]
    assert len(held[1]) > 80 and descriptors() <= before + 5


def test_memory_is_that_of_one_shard(tmp_path):
    text = "".join(random.Random(3).choices("ACGT", k=1_000_000))
    pw.Index.from_sequences({"a": text}).save(path := tmp_path / "random.pmw")

    def peak(count):
        tracemalloc.start()
        hits = pw.search([path] * count, [text[:20], text[500:520]], k=1, threads=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert len(hits) == 2 * count
        return most

    peak(2)  # imports and kernels
    assert peak(8) < 1.5 * peak(1)


def test_an_index_that_is_replaced_meanwhile_is_an_error(tmp_path, paths):
    pw.load(paths[0]).save(path := tmp_path / "changing.pmw")
    shards = in_turn([paths[1], path])
    pw.load(paths[3]).save(path)
    with pytest.raises(pw.Error, match=r"changing\.pmw was replaced"):
        shards.counts(PATTERNS, Options())


def test_an_unusable_prepared_file_is_mentioned_once(tmp_path, paths):
    pw.load(paths[0]).save(path := tmp_path / "stale.pmw")
    (tmp_path / "stale.pmw.prepared").write_bytes(b"damaged")
    done = command("search", path, paths[-1], *TWO, "-k", 2, "--explain")
    assert done.status == 0 and done.messages.count("is ignored") == 1
