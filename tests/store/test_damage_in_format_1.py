"""Wrong files of format 1, whose checksums are right."""

from functools import partial

import pytest

import pmwed_slp as pw
from pmwed_slp._errors import DataError
from pmwed_slp._store.format1 import (
    CHANGED_LEAF,
    NAMES,
    NEW_BLOCK,
    NEW_RUN,
    PACKED_LEAF,
    PLAIN_LEAF,
)
from pmwed_slp._store.streams import DISTANT_COPY
from tools.forging import number, spelled_out

written = partial(spelled_out, 1, NAMES)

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


def test_the_files_that_the_others_depart_from_load(file):
    assert str(pw.load(file(written(**PAIR)))["a"]) == "ACAC"
    longest = PAIR | RUN | {"numbers": [1, *number(10**18 // 2)], "length": 10**18}
    assert len(pw.load(file(written(**longest)))["a"]) == 10**18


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
