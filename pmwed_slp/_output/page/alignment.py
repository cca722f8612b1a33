"""An oligo with the sequences at its site beneath it, column by column."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from pmwed_slp._alphabets import IUPAC, as_text
from pmwed_slp._assay.forms import THREE_PRIME, Form
from pmwed_slp._assay.pcr import PROBE
from pmwed_slp._assay.summary import OligoSummary
from pmwed_slp._search.listing.batch import stretches

_Cell = tuple[str, str]  # a style, and a letter
_SAME, _NOTHING = ("same", "·"), ("", " ")


class Alignment(NamedTuple):
    """Each line is a list of styles with their letters."""

    oligo: list[_Cell]
    forms: list[list[_Cell]]


def aligned(oligo: OligoSummary, forms: Iterable[Form]) -> Alignment:
    letters = as_text(oligo.letters)
    lines = [_columns(letters, form) for form in forms]
    extra: Counter[int] = Counter()  # the columns for inserted letters, before each position
    for _, inserted in lines:
        extra |= Counter({at: len(it) for at, it in inserted.items()})
    end = len(letters) - THREE_PRIME * (oligo.role != PROBE)
    own = [("end" * (at >= end), letter) for at, letter in enumerate(letters)]
    return Alignment(_line(own, {}, extra), [_line(*line, extra) for line in lines])


def _columns(letters: str, form: Form) -> tuple[list[_Cell], dict[int, str]]:
    """Return what faces each letter of the oligo, and the letters inserted before each."""
    match = form.letters.decode("latin-1")
    cells, inserted = list[_Cell](), dict[int, str]()
    for operation, count, in_oligo, in_match in stretches(form.cigar):
        faced = match[in_match : in_match + count]
        if operation == b"D":
            inserted[in_oligo] = faced
        elif operation in b"=X":
            cells += map(_cell, letters[in_oligo:], faced)
        else:
            cells += [("changed", "-") if operation == b"I" else _NOTHING] * count
    return cells, inserted


@functools.cache
def _cell(ours: str, theirs: str) -> _Cell:
    meant, found = set(IUPAC.get(ours, ours)), set(IUPAC.get(theirs, theirs))
    return _SAME if found <= meant else ("unsure" if found & meant else "changed", theirs)


def _line(cells: list[_Cell], inserted: dict[int, str], extra: Counter[int]) -> list[_Cell]:
    line = list(cells)
    for at in sorted(extra, reverse=True):
        own = inserted.get(at, "")
        line[at:at] = [("changed", letter) for letter in own] + [_NOTHING] * (extra[at] - len(own))
    return [(style, _joined(run)) for style, run in itertools.groupby(line, lambda it: it[0])]


def _joined(cells: Iterable[_Cell]) -> str:
    return "".join(letter for _, letter in cells)
