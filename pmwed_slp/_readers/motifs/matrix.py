"""What the readers of motifs share: a matrix, and its numbers."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pmwed_slp._costs.amounts import GROUPED
from pmwed_slp._readers.patterns.reading import Reading, shortened

BASES = "ACGT"
Lines = list[tuple[int, str]]  # numbered and trimmed, without blank lines and comments

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MOST_COUNTED = 1e30


class Matrix(NamedTuple):
    name: str
    columns: list[list[float]]  # at each position, the counts of A, C, G and T


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def counts_of(reading: Reading, line: int, name: str, words: Iterable[str]) -> list[float]:
    counts = []
    for word in words:
        count = float(word.replace(",", ".")) if is_number(word) else _MOST_COUNTED
        if count >= _MOST_COUNTED:
            fault = "is no count; correct it"
        elif count < 0:
            fault = "is negative; give a matrix of counts, and not one of scores"
        elif "," in word and GROUPED.fullmatch(word):
            fault = "can be read in two ways; write it without a comma"
        else:
            counts.append(count)
            continue
        raise reading.error(line, f"the motif {name!r} has {shortened(word)!r}, which {fault}")
    return counts


def bases_of(labels: Iterable[str]) -> str:
    return "".join(labels).upper().replace("U", "T")
