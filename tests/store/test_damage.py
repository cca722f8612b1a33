"""Loading trusts nothing: damaged files, and wrong ones whose checksums are right."""

import hashlib
import tracemalloc

import msgpack
import pytest

import pmwed_slp as pw
from pmwed_slp._collection import maintenance
from pmwed_slp._errors import DataError
from pmwed_slp._records import Records
from pmwed_slp._store.indexfile import read_summary
from pmwed_slp._store.streams import (
    CHANGED_LEAF,
    DISTANT_COPY,
    NAMES,
    NEW_BLOCK,
    NEW_RUN,
    PACKED_LEAF,
    PLAIN_LEAF,
)
from tools import fuzz
from tools.forging import Parts, forged


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return fuzz.sound_indexes(tmp_path_factory.mktemp("sound"))


@pytest.fixture
def file(tmp_path):
    def file(content):
        (tmp_path / "file.pmw").write_bytes(content)
        return tmp_path / "file.pmw"

    return file


def number(value):
    return [value] if value < 128 else [value & 127 | 128, *number(value >> 7)]


def written(sizes, length, **streams):
    """One record, from streams that are spelled out by hand."""
    facts = dict(zip(("symbols", "children", "leaf_letters"), sizes, strict=True), alphabet="dna")
    columns = {f"grammar.{name}": bytes(streams.get(name, b"")) for name in NAMES}
    records = Records.plain(["a"], [length], "sample").to_columns()
    return Parts(facts, columns | {f"records.{name}": records[name] for name in records}).sealed()


# The block of the leaf "AC" and a copy of it.
PAIR = {
    "sizes": (2, 2, 2),
    "length": 4,
    "numbers": [2],
    "tokens1": [NEW_BLOCK + 2],
    "tokens0": [PLAIN_LEAF, DISTANT_COPY],
    "distances": [0],
    "lengths": [2],
    "letters": b"AC",
}
RUN = {"sizes": (2, 1, 2), "tokens1": [], "tokens0": [NEW_RUN, PLAIN_LEAF], "distances": []}


def test_the_files_that_the_others_depart_from_load(file, sound):
    assert str(pw.load(file(written(**PAIR)))["a"]) == "ACAC"
    longest = PAIR | RUN | {"numbers": [1, *number(10**18 // 2)], "length": 10**18}
    assert len(pw.load(file(written(**longest)))["a"]) == 10**18
    assert [fuzz.examine(path) for path in sound] == ["sound"] * 3


def test_every_truncation_and_every_changed_byte_is_refused(file, sound):
    data = sound[0].read_bytes()
    for at in range(len(data)):
        for content in (data[:at], data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :]):
            for read in (pw.load, read_summary):
                with pytest.raises(DataError, match=r"file\.pmw is (damaged|empty)|else damaged"):
                    read(file(content))


def test_every_changed_letter_under_a_right_checksum_fails_the_check(file, sound):
    parts = Parts.read(sound[0])
    for name in ("grammar.bases", "grammar.letters", "grammar.changes"):
        column = parts.columns[name]
        assert column
        for at in range(len(column)):
            column[at] ^= 2
            with pytest.raises(DataError, match="damaged"):
                maintenance.check(file(parts.sealed()))
            column[at] ^= 2


@pytest.mark.parametrize(
    ("cause", "changes"),
    [
        ("does not exist", {"distances": [1]}),
        ("does not exist", {"distances": number(2**63 - 1)}),
        ("does not exist", {"tokens0": [PLAIN_LEAF, 5]}),
        # Only finished symbols have numbers, so this is as near as a rule comes to naming itself.
        ("does not exist", {"tokens0": [DISTANT_COPY, PLAIN_LEAF]}),
        ("overflows", {"distances": number(2**63)}),
        ("too deep", {"numbers": [200]}),
        (
            "wrong level",
            {"sizes": (3, 4, 2), "numbers": [3], "tokens2": [NEW_BLOCK + 2], "distances": [0, 1]}
            | {"tokens1": [NEW_BLOCK + 2, DISTANT_COPY]},
        ),
        ("no known kind", {"tokens1": [NEW_BLOCK + 1]}),
        ("no known kind", {"tokens1": [NEW_RUN + 1], "numbers": [2, 2]}),
        ("no known kind", RUN | {"numbers": [1, 0]}),
        ("no known kind", RUN | {"numbers": [1, 2, 2], "tokens0": [NEW_RUN, NEW_RUN]}),
        ("no known kind", RUN | {"numbers": [1, *number(2**62)]}),
        ("longer than", RUN | {"numbers": [1, *number(10**18 // 2 + 1)]}),
        ("ends early", {"tokens1": [NEW_BLOCK], "numbers": [2, *number(10**17)]}),
        ("ends early", {"letters": b"A"}),
        ("ends early", {"tokens0": [PACKED_LEAF, DISTANT_COPY]}),
        ("impossible length", {"lengths": [0]}),
        ("impossible length", {"lengths": number(2**62)}),
        ("letters that do not exist", {"tokens0": [CHANGED_LEAF, DISTANT_COPY]}),
        ("larger than stated", {"sizes": (1, 2, 2)}),
        ("smaller than stated", {"sizes": (3, 2, 2)}),
        ("smaller than stated", {"letters": b"ACG"}),
        ("do not fit", {"sizes": (2, 2**60, 2)}),
        ("do not fit", {"sizes": (2, 2, 2**60)}),
        ("claims more than", {"sizes": (2**60, 2, 2)}),
        ("does not state", {"sizes": (-1, 2, 2)}),
        ("disagree on a length", {"length": 5}),
        ("out of range", {"length": 10**18 + 1}),
        ("not folded", {"letters": b"aU"}),
    ],
)
def test_wrong_structure_under_a_right_checksum(file, cause, changes):
    with pytest.raises(DataError, match=f"file.pmw is damaged: .*{cause}"):
        pw.load(file(written(**PAIR | changes)))


def test_a_sum_of_lengths_cannot_wrap_around(file):
    # 19 children of 10^18 letters: modulo 2^64, that is a length in range.
    wrapping = {
        "sizes": (3, 20, 2),
        "length": 19 * 10**18 % 2**64,
        "numbers": [2, *number(10**18 // 2)],
        "tokens1": [NEW_BLOCK + 19],
        "tokens0": [NEW_RUN, PLAIN_LEAF, *[DISTANT_COPY] * 18],
        "distances": [0] * 18,
    }
    with pytest.raises(DataError, match="longer than"):
        pw.load(file(written(**PAIR | wrapping)))


def with_field(content, number, value):
    """Change one field of the envelope, and put the checksum right."""
    fields = msgpack.unpackb(content)
    fields[number] = value
    body = msgpack.packb(fields)[:-32]
    return body + hashlib.sha256(body).digest()


@pytest.mark.parametrize("column", ["grammar.tokens0", "records.headers"])
def test_a_bomb_is_refused_before_it_is_unpacked(file, sound, column):
    parts = Parts.read(sound[0])
    parts.columns[column] = b"\n" * (64 << 20)
    path = file(with_field(parts.sealed(), 4, b""))  # the padding
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match="claim to expand"):
            pw.load(path)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def test_a_newer_release_is_named(file, sound):
    path = file(with_field(Parts.read(sound[0]).sealed(), 1, 3))
    for read in (pw.load, read_summary, maintenance.check):
        with pytest.raises(DataError, match="too new: it has format version 3"):
            read(path)


@pytest.mark.parametrize(
    "rules", [[b"ACGT" * 500], [b"A", b"C", ([0, 1, 0], 1)], [b"AC", ([0, 0], 1)]]
)
def test_a_foreign_parse_is_scanned_rightly_and_refused_elsewhere(file, tmp_path, rules):
    path = file(forged("dna", rules, [len(rules) - 1]))
    assert fuzz.examine(path) == "refused by check"
    with pytest.raises(DataError, match=r"file\.pmw is damaged.*not parsed"):
        maintenance.check(path)


def test_a_seeded_share_of_the_fuzzer(tmp_path):
    outcomes = fuzz.fuzz(tmp_path, seed=0, numbers=range(200))
    assert len(outcomes) == 3 and min(outcomes.values()) >= 5
