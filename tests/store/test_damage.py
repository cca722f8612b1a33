"""Loading trusts nothing: damaged files, and wrong ones whose checksums are right."""

import hashlib
import pickle
import tracemalloc
from functools import partial

import msgpack
import pytest

import pmwed_slp as pw
from pmwed_slp._collection import maintenance
from pmwed_slp._errors import DataError
from pmwed_slp._store.indexfile import read_summary
from pmwed_slp._store.streams import (
    DISTANT_COPY,
    IS_CHANGED,
    IS_PACKED,
    NAMES,
    NEW_BLOCK,
    NEW_LEAF,
    NEW_RUN,
    NO_LETTERS,
)
from tools import fuzz
from tools.forging import Parts, forged, number, spelled_out


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return fuzz.sound_indexes(tmp_path_factory.mktemp("sound"))


written = partial(spelled_out, 2, NAMES)
BLOCK_OF_2 = NEW_BLOCK + 2 * 2
# The block of the leaf "AC" and a copy of it. Where no symbol is shared, tokens0 has all tokens.
PAIR = {
    "sizes": (2, 2, 2),
    "length": 4,
    "tokens0": [BLOCK_OF_2, NEW_LEAF, DISTANT_COPY],
    "distances": [0],
    "lengths": [2],
    "letters": b"AC",
}
RUN = {"sizes": (2, 1, 2), "tokens0": [NEW_RUN, NEW_LEAF], "distances": []}
# Two leaves, a copy of the first, and the second again with its third letter changed.
WORDS = b"GATTACAGATTACA", b"CCNCC"
CHANGED = {
    "sizes": (4, 4, 24),
    "length": 38,
    "tokens0": [NEW_BLOCK + 2 * 4, NEW_LEAF, NEW_LEAF, DISTANT_COPY, NEW_LEAF + IS_CHANGED],
    "distances": [1],
    "lengths": [14, 5, 1],
    "equal": [3, 0],
    "different": [1],
    "letters": b"".join(WORDS) + b"T",
}
PACKED_CHANGE = {"tokens0": [*CHANGED["tokens0"][:-1], NEW_LEAF + IS_CHANGED + IS_PACKED]}
PACKED_CHANGE |= {"letters": b"".join(WORDS), "bases": [2]}


def with_copies(tokens, copies):
    """Add copies by distance that all follow "AC", so that each makes one more predicted."""
    columns = {f"tokens{stream}": [] for stream in range(1, 7)} | {"tokens0": tokens}
    for predicted in range(copies):
        columns[f"tokens{min(predicted.bit_length(), 6)}"].append(DISTANT_COPY)
    return columns


def nested(depth):
    """Blocks, each the first child of the one before."""
    tokens = with_copies([BLOCK_OF_2] * depth + [NEW_LEAF], depth)
    distances = [byte for distance in range(depth) for byte in number(distance)]
    sizes = {"sizes": (depth + 1, 2 * depth, 2), "length": 2 * depth + 2}
    return sizes | tokens | {"distances": distances}


def test_the_files_that_the_others_depart_from_load(file, sound):
    assert str(pw.load(file(written(**PAIR)))["a"]) == "ACAC"
    assert str(pw.load(file(written(**PAIR | nested(62))))["a"]) == "AC" * 63
    for changed in (CHANGED, CHANGED | PACKED_CHANGE):
        assert (
            bytes(pw.load(file(written(**changed)))["a"])
            == b"CCNCC".join([WORDS[0]] * 2) + b"CCTCC"
        )
    longest = PAIR | RUN | {"numbers": number(10**18 // 2), "length": 10**18}
    assert len(pw.load(file(written(**longest)))["a"]) == 10**18
    assert [fuzz.examine(path) for path in sound] == ["sound"] * 4


def test_every_truncation_and_every_changed_byte_is_refused(file, sound):
    data = sound[0].read_bytes()
    for at in range(len(data)):
        for content in (data[:at], data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :]):
            for read in (pw.load, read_summary):
                with pytest.raises(DataError, match=r"file\.pmw is (damaged|empty)|else damaged"):
                    read(file(content))


def test_every_changed_letter_under_a_right_checksum_fails_the_check(file, sound):
    parts = Parts.read(sound[0])
    for name in ("grammar.bases", "grammar.letters"):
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
        ("does not exist", {"tokens0": [BLOCK_OF_2, NEW_LEAF, 5]}),
        # Only finished symbols have numbers, so this is as near as a rule comes to naming itself.
        ("does not exist", {"tokens0": [BLOCK_OF_2, DISTANT_COPY, NEW_LEAF]}),
        ("overflows", {"distances": number(2**63)}),
        ("too deep", nested(63)),
        ("too deep", nested(300)),
        ("no known kind", {"tokens0": [NEW_BLOCK + 2, NEW_LEAF, DISTANT_COPY]}),
        ("no known kind", {"tokens0": [BLOCK_OF_2, NEW_LEAF, NO_LETTERS], "numbers": [2]}),
        ("no known kind", RUN | {"numbers": [1]}),
        ("no known kind", RUN | {"numbers": number(2**62)}),
        (
            "no known kind",
            {"sizes": (3, 2, 2), "tokens0": [NEW_RUN, NEW_RUN, NEW_LEAF], "numbers": [2, 2]},
        ),
        ("longer than", RUN | {"numbers": number(10**18 // 2 + 1)}),
        # 19 children of 10^18 letters: modulo 2^64, that is a length in range.
        (
            "longer than",
            {"sizes": (3, 20, 2), "length": 19 * 10**18 % 2**64, "numbers": number(10**18 // 2)}
            | with_copies([NEW_BLOCK + 2 * 19, NEW_RUN, NEW_LEAF], 18)
            | {"distances": [0] * 18},
        ),
        ("ends early", {"tokens0": [NEW_BLOCK, NEW_LEAF, DISTANT_COPY], "numbers": number(10**17)}),
        ("ends early", {"letters": b"A"}),
        ("ends early", {"lengths": number(2**62)}),
        ("ends early", {"tokens0": [BLOCK_OF_2, NEW_LEAF + IS_PACKED, DISTANT_COPY]}),
        ("ends early", CHANGED | {"sizes": (4, 4, 3)}),
        ("impossible length", {"lengths": [0]}),
        ("impossible length", {"tokens0": [BLOCK_OF_2, NEW_LEAF + IS_CHANGED, DISTANT_COPY]}),
        ("impossible length", CHANGED | {"lengths": [14, 5, *number(520)]}),
        ("keeps letters", CHANGED | {"equal": [7]}),
        ("keeps letters", CHANGED | {"equal": number(2**63 - 1)}),
        ("keeps letters", CHANGED | {"lengths": [14, 5, *number(400)]}),
        ("changes letters", CHANGED | {"different": [4]}),
        ("no base", CHANGED | PACKED_CHANGE | {"equal": [2, 0]}),
        ("larger than stated", {"sizes": (1, 2, 2)}),
        ("smaller than stated", {"sizes": (3, 2, 2)}),
        ("smaller than stated", {"sizes": (2, 2, 2**60)}),
        ("smaller than stated", {"letters": b"ACG"}),
        ("smaller than stated", {"bases": [0]}),
        ("do not fit", {"sizes": (2, 2**60, 2)}),
        ("claims more than", {"sizes": (2**60, 2, 2)}),
        ("disagree on a length", {"length": 5}),
        ("not folded", {"letters": b"aU"}),
    ],
)
def test_wrong_structure_under_a_right_checksum(file, cause, changes):
    with pytest.raises(DataError, match=f"file.pmw is damaged: .*{cause}"):
        pw.load(file(written(**PAIR | changes)))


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


@pytest.mark.parametrize("is_selected", [False, True])
def test_a_foreign_parse_is_still_refused_after_pickling(file, is_selected):
    index = pw.load(file(forged("dna", [b"A" * 3000 + b"CGT"], [0])))
    copy = pickle.loads(pickle.dumps(index.select("record_0") if is_selected else index))
    with pytest.raises(DataError, match=r"file\.pmw is damaged.*not parsed"):
        copy["record_0"].lcp("AAAA")


def test_a_seeded_share_of_the_fuzzer(tmp_path):
    outcomes = fuzz.fuzz(tmp_path, seed=0, numbers=range(200))
    assert len(outcomes) == 3 and min(outcomes.values()) >= 5
