"""Bare matrices under a header: with a row per base as in JASPAR, or a row per position.

>MA0000.1 name         >MA0000.1 name        >name (HOMER, HOCOMOCO)
A [ 4 19  0 ]           4 19  0               4 16  0  0
C [16  0 20 ]          16  0 20              19  0  1  0
G [ 0  1  0 ]           0  1  0               0 20  0  0
T [ 0  0  0 ]           0  0  0
"""

import itertools
import re
from collections.abc import Iterator

from pmwed_slp._readers.motifs.matrix import (
    BASES,
    Lines,
    Matrix,
    bases_of,
    counts_of,
    from_shares,
    is_number,
)
from pmwed_slp._readers.patterns.reading import Reading, shortened

_LABEL = re.compile(r"(?i)([ACGTU])(?![a-z])\s*[|:]?")
_SUM_TOLERANCE = 0.02  # the share by which the totals of a motif's positions may differ


def bare_matrices(reading: Reading, lines: Lines, unnamed: str) -> Iterator[Matrix]:
    motifs = list(_split(lines, unnamed))
    # One file has one layout, so its other motifs settle a matrix of 4 x 4.
    layouts = {_has_row_per_position(rows) for _, _, rows in motifs} - {None}
    for line, name, rows in motifs:
        if layouts == {True} or (not layouts and _square_is_by_position(reading, name, rows)):
            yield _by_position(reading, line, name, rows)
        else:
            yield _by_base(reading, line, name, rows)


def _split(lines: Lines, unnamed: str) -> Iterator[tuple[int, str, Lines]]:
    """Yield each motif's first line, name and rows."""
    headers = [at for at, (_, text) in enumerate(lines) if text.startswith(">")]
    if not headers:  # older HOCOMOCO files have the name alone on its line
        headers = [
            at
            for at, ((_, text), (_, below)) in enumerate(itertools.pairwise(lines))
            if re.fullmatch(r"[A-Za-z]\S+", text) and not _LABEL.match(text)
            if all(map(is_number, below.split()))
        ]
    if headers[:1] != [0]:
        yield lines[0][0], unnamed, lines[: headers[0] if headers else None]
    for first, last in itertools.pairwise([*headers, len(lines)]):
        line, text = lines[first]
        yield line, next(iter(text.removeprefix(">").split()), unnamed), lines[first + 1 : last]


def _column_labels(rows: Lines) -> str:
    """Return the bases, if the first row is a header such as `A C G T`."""
    words = rows[0][1].split() if rows else []
    return bases_of(words) if len(words) == 4 and sorted(bases_of(words)) == list(BASES) else ""


def _has_row_per_position(rows: Lines) -> bool | None:
    """Return None for four unlabelled rows of four numbers, which may be either."""
    if _column_labels(rows):
        return True
    if any(_LABEL.match(text) or "[" in text for _, text in rows):
        return False
    of_four = sum(len(text.split()) == len(BASES) for _, text in rows)
    if of_four == len(rows) == len(BASES):
        return None
    return len(rows) != len(BASES) and 2 * of_four > len(rows)


def _square_is_by_position(reading: Reading, name: str, rows: Lines) -> bool:
    """Every position counts the same sites, so the positions are the lines with equal sums."""
    counts = [counts_of(reading, line, name, text.split()) for line, text in rows]
    by_row, by_column = (
        max(sums) - min(sums) <= _SUM_TOLERANCE * max(sums)
        for sums in (list(map(sum, counts)), list(map(sum, zip(*counts, strict=True))))
    )
    is_by_position = by_row and not by_column
    if by_row or not by_column:
        reading.remark(
            "a 4 x 4 matrix can be read both ways, unless its rows or columns are labelled A, C, "
            f"G and T; read with a row per {'position' if is_by_position else 'base'}",
            rows[0][0],
            repr(name),
        )
    return is_by_position


def _by_position(reading: Reading, header: int, name: str, rows: Lines) -> Matrix:
    labels, columns = _column_labels(rows), []
    for line, text in rows[bool(labels) :]:
        counts = counts_of(reading, line, name, text.split())
        if len(counts) != len(BASES):
            raise reading.error(
                line,
                f"the motif {name!r} is ragged: this row has {len(counts)} numbers; give one each "
                "for A, C, G and T",
            )
        columns.append([counts[(labels or BASES).index(base)] for base in BASES])
    if not columns:
        raise reading.error(header, f"the motif {name!r} has no counts; add or remove it")
    return Matrix(name, from_shares(columns))


def _by_base(reading: Reading, header: int, name: str, lines: Lines) -> Matrix:
    labels, rows = "", []
    for line, text in lines:
        label = _LABEL.match(text)
        numbers = text[label.end() if label else 0 :].strip()
        if numbers.startswith("[") != numbers.endswith("]"):
            raise reading.error(
                line, f"a row of the motif {name!r} has only one bracket; keep each row on one line"
            )
        words = numbers.removeprefix("[").removesuffix("]").split()
        if not words or not (label or is_number(words[0])):
            raise reading.error(
                line,
                f"{shortened(text)!r} is no row of counts; --motifs takes matrices in JASPAR's or "
                "MEME's format, and -f takes sequences",
            )
        labels += bases_of(label[1]) if label else ""
        rows.append(counts_of(reading, line, name, words))
    if len(rows) != len(BASES) or sorted(labels) not in ([], list(BASES)):
        found = f"{len(rows)} rows" if len(rows) != len(BASES) else f"rows for {', '.join(labels)}"
        raise reading.error(
            header,
            f"the motif {name!r} has {found}; "
            "give one row each for A, C, G and T, or four counts in each row",
        )
    usual = sorted(map(len, rows))[2]
    for (line, _), row in zip(lines, rows, strict=True):
        if len(row) != usual:
            raise reading.error(
                line,
                f"the motif {name!r} is ragged: this row has {len(row)} counts and another has "
                f"{usual}; give each row one count per position",
            )
    ordered = [rows[(labels or BASES).index(base)] for base in BASES]
    return Matrix(name, [list(column) for column in zip(*ordered, strict=True)])
