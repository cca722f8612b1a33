"""What the readers of motifs share: a matrix, and its numbers."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pmwed_slp._costs.amounts import GROUPED
from pmwed_slp._readers.patterns.reading import Reading, shortened

BASES = "ACGT"
USUAL_SITES = 20.0  # behind probabilities, where a file does not say; MEME assumes as many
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


def are_shares(columns: list[list[float]]) -> bool:
    """Tell probabilities from counts."""
    is_whole = all(count.is_integer() for column in columns for count in column)
    return all(sum(column) < 1.1 for column in columns) and not is_whole


def from_shares(columns: list[list[float]]) -> list[list[float]]:
    """Turn probabilities into counts, and leave counts as they are."""
    if any(sum(column) >= 1.1 for column in columns):
        return columns
    return [[share * USUAL_SITES for share in column] for column in columns]


def bases_of(labels: Iterable[str]) -> str:
    return "".join(labels).upper().replace("U", "T")
