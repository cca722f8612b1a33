"""Matrices with a numbered row per position: TRANSFAC's format, and CIS-BP's.

AC MA0000.1           Motif  M0001
P0  A  C  G  T        Pos    A     C     G     T
01  4 16  0  0        1      0.2   0.8   0     0
02 19  0  1  0        2      0.95  0     0.05  0
XX
//
"""

import re
from collections.abc import Iterator

from pmwed_slp._readers.motifs.matrix import BASES, Lines, Matrix, bases_of, counts_of, from_shares
from pmwed_slp._readers.patterns.reading import Reading

_COLUMNS = re.compile(r"P[0O]\s|(?i:pos(ition)?(\s+[ACGTU]){4}$)")
_NAME_TAGS = ("AC", "ID", "Motif", ">")  # the first that a motif has gives its name


def is_transfac(lines: Lines) -> bool:
    return any(_COLUMNS.match(text) for _, text in lines)


def transfac_matrices(reading: Reading, lines: Lines, unnamed: str) -> Iterator[Matrix]:
    for record in _records(lines):
        names = {}
        for _, text in record:
            tag, *words = _words(text)
            if tag in _NAME_TAGS and words:
                names[tag] = words[0]
        name = next((names[tag] for tag in _NAME_TAGS if tag in names), unnamed)
        headers = [text for _, text in record if _COLUMNS.match(text)]
        is_cis_bp = any(map(_is_cis_bp, headers))
        if columns := _counts(reading, name, record):
            yield Matrix(name, from_shares(columns) if is_cis_bp else columns)
        elif is_cis_bp:  # it publishes licensed motifs without their numbers
            reading.remark("passed over, as it has no rows", record[-1][0], repr(name))
        elif headers or names:
            raise reading.error(
                record[-1][0], f"the motif {name!r} has no counts; add or remove it"
            )


def _words(text: str) -> list[str]:
    return [">", *text[1:].split()] if text.startswith(">") else text.split()


def _is_cis_bp(header: str) -> bool:
    return header[:3].lower() == "pos"


def _records(lines: Lines) -> Iterator[Lines]:
    """A motif ends at //. Without that, it ends where the next one's name or matrix begins."""
    record, tags, has_ended, header = Lines(), set[str](), False, ""
    for line, text in lines:
        tag = _words(text)[0]
        is_next = tag in _NAME_TAGS and tag in tags and has_ended
        if is_next or (_is_cis_bp(header) and not tag[0].isdigit()):
            yield record
            record, tags, has_ended, header = [], set(), False, ""
        record.append((line, text))
        tags.add(tag)
        header = text if _COLUMNS.match(text) else header
        has_ended = has_ended or (bool(header) and tag == "XX")
        if tag == "//":
            yield record
            record, tags, has_ended, header = [], set(), False, ""
    yield record


def _counts(reading: Reading, name: str, record: Lines) -> list[list[float]]:
    labels, columns, first, has_ended = "", list[list[float]](), 1, False
    for line, text in record:
        tag, *words = text.split()
        if _COLUMNS.match(text):
            if labels or sorted(labels := bases_of(words)) != list(BASES):
                raise reading.error(
                    line, f"the motif {name!r} needs one line {tag} A C G T, and // at its end"
                )
        elif tag == "XX":
            has_ended = bool(columns)
        elif tag[0].isdigit():
            words = words[:-1] if len(words) == 5 and words[4].isalpha() else words  # a consensus
            if not columns and not tag.strip("0"):
                first = 0
            is_next = tag.isdecimal() and int(tag) == first + len(columns)
            if labels and is_next and len(words) == len(BASES):
                counts = counts_of(reading, line, name, words)
                columns.append([counts[labels.index(base)] for base in BASES])
            elif not has_ended:  # later sections may have numbered rows of their own
                raise reading.error(
                    line,
                    f"the motif {name!r} is ragged: under its line P0, give each position's "
                    "number and four counts",
                )
    return columns
