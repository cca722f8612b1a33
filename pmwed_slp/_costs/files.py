"""Cost files and score matrices.

A file is a matrix or rows of `from to cost`, with cells parted by white space or as a spreadsheet
exports them. A comma may part cells or decimals, so each delimiter is tried, and the one that makes
the most rows look like data is taken.
"""

import contextlib
import difflib
import itertools
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from pmwed_slp._costs.amounts import FORBIDDEN, signed_millionths
from pmwed_slp._costs.pairs import Pair, add_pair, describe, one_letter
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._files.cells import DELIMITERS, SPACES, Row, rows_of
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._files.text import decoded, read_text

_Cell = tuple[int, bytes, bytes, str]  # line, pattern letter, text letter and amount

_NO_LETTER = ("-", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "'-")
_COMMENT = re.compile(r'(?<!\S)"?#(?!N/A|DIV/0|[A-Z]+[!?])[^\r\n]*')  # but no spreadsheet's error
_ESCAPED = re.compile(r"\\x([0-9a-fA-F]{2})")
_NUMBER = re.compile(
    r"[-+\u2212]?([\d.,]*\d[\d.,]*(e[-+]?\d+)?|inf(inity)?|\u221e|nan)", re.IGNORECASE
)
_ROLES = [
    re.compile(words, re.IGNORECASE)
    for words in (r"from|pattern|query|source", r"to|text|target", r"cost|weight|penalty|price")
]


class _Row(NamedTuple):
    line: int
    cells: list[str]
    width: int  # with the empty cells at its end, which tell a left-out pair from a cut-off row


def read_costs(path: Pathlike) -> dict[Pair, int]:
    file = _name(path)
    rows = _read_rows(path)
    pairs: dict[Pair, int] = {}
    for line, source, target, amount in (_matrix if _find_header(rows) else _triples)(rows, file):
        if (source or target) and not (source == target and amount in _NO_LETTER):
            with _at_line(file, line):
                add_pair(pairs, source, target, amount)
    if not pairs:
        raise DataError(f"there is no cost in {file}; write a matrix, or rows like `C T 0.5`")
    return pairs


def read_scores(matrix: Pathlike) -> dict[Pair, int]:
    """Read a file in NCBI's format or, if there is no such file, a matrix known by that name."""
    file = _name(matrix)
    if isinstance(matrix, str) and matrix != "-" and os.sep not in matrix:
        if not os.path.exists(matrix) or os.path.isdir(matrix):
            return named_scores(matrix)
    rows = _read_rows(matrix)
    if not _find_header(rows):
        raise DataError(f"{file} is no score matrix: it lacks a row of letters above the scores")
    scores: dict[Pair, int] = {}
    for line, source, target, amount in _matrix(rows, file):
        with _at_line(file, line):
            name = f"the score of {describe((source, target))}"
            score = signed_millionths(amount, name)
            if abs(score) >= FORBIDDEN or scores.setdefault((source, target), score) != score:
                raise UsageError(f"{name} is {amount}, but must be one finite number")
    scores = {pair: score for pair, score in scores.items() if all(pair)}  # --gap prices the rest
    letters = sorted({letter for pair in scores for letter in pair})
    missing = [(a, b) for a in letters for b in letters if (a, b) not in scores]
    if missing or not scores:
        lack = f"no score for {describe(missing[0])}" if missing else "no scores"
        raise DataError(f"{file} has {lack}; it may be cut off, and must list every pair")
    return scores


def named_scores(name: str) -> dict[Pair, int]:
    from scoring_matrices import ScoringMatrix

    known = sorted(ScoringMatrix.BUILTIN_MATRICES)  # type: ignore
    if name.upper() not in known:
        alike = difflib.get_close_matches(name.upper(), known) or ["BLOSUM62", "PAM250", "NUC.4.4"]
        raise UsageError(
            f"{name!r} is neither a file nor a known score matrix; try {' or '.join(alike)}"
        )
    matrix = ScoringMatrix.from_name(name.upper())
    return {  # the library holds single precision, whose last digits are noise
        (a.encode(), b.encode()): signed_millionths(round(matrix[a, b], 4), name)
        for a in matrix.alphabet
        for b in matrix.alphabet
    }


def _name(path: Pathlike) -> str:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"a file's path is needed, not {path!r}")
    return shown_name(path)


@contextlib.contextmanager
def _at_line(file: str, line: int) -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        raise DataError(f"{file}, line {line}: {error}") from None


def _read_rows(path: Pathlike) -> list[_Row]:
    text = _COMMENT.sub("", decoded(read_text(path)))
    readings = []
    for delimiter in (*DELIMITERS, SPACES):
        if delimiter in text or delimiter == SPACES:
            with contextlib.suppress(DataError):  # splitting at spaces cannot fail
                readings.append(_without_margins(rows_of(text, delimiter, shown_name(path))))
    return max(readings, key=lambda rows: sum(map(_is_data, rows)))


def _without_margins(rows: list[Row]) -> list[_Row]:
    """Drop the columns at the left that are empty throughout, and each row's empty tail."""
    filled = [[column for column, cell in enumerate(row.cells) if cell] for row in rows]
    margin = min((columns[0] for columns in filled), default=0)
    return [
        _Row(row.line, row.cells[margin : columns[-1] + 1], len(row.cells) - margin)
        for row, columns in zip(rows, filled, strict=True)
    ]


def _is_letter(cell: str) -> bool:
    return len(cell) == 1 or cell in _NO_LETTER or bool(_ESCAPED.fullmatch(cell))


def _is_data(row: _Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    has_number = any(map(_NUMBER.fullmatch, cells))
    return len(cells) > 1 and has_number and any(map(_is_letter, cells[:3]))


def _letter(cell: str) -> bytes:
    if escaped := _ESCAPED.fullmatch(cell):
        return bytes.fromhex(escaped[1])
    if not cell:
        raise UsageError("a letter is missing; for no letter, write -")
    return b"" if cell in _NO_LETTER else one_letter(cell)


def _role_columns(row: _Row) -> list[int]:
    """Return the columns of from, to and cost, if this row names them all."""
    found = [[at for at, cell in enumerate(row.cells) if role.fullmatch(cell)] for role in _ROLES]
    return [columns[0] for columns in found] if all(found) else []


def _is_triple(row: _Row) -> bool:
    cells = row.cells
    return len(cells) == 3 and all(map(_is_letter, cells[:2])) and bool(_NUMBER.fullmatch(cells[2]))


def _find_header(rows: list[_Row]) -> _Row | None:
    """Return the row of a matrix's column letters, if it comes before any `from to cost`."""
    for row, following in itertools.pairwise(rows):
        heads_digits = row.cells[0].isdigit() and len(following.cells) == 4
        if _role_columns(row) or (_is_triple(row) and not heads_digits):
            return None
        is_labels = all(map(_is_letter, row.cells[1:] or row.cells))
        if is_labels and _is_letter(following.cells[0]) and _is_data(following):
            if not (_is_triple(following) and following.cells[1].isalpha()):
                return row
    return None


def _has_corner(header: _Row, body: list[_Row]) -> bool:
    """The corner may be left out or hold anything, but is not taken for a row's own letter."""
    first, *others = (cell.upper() for cell in header.cells)
    if not _is_letter(first):
        return True
    is_row_letter = first not in others and any(row.cells[0].upper() == first for row in body)
    fits = all(len(row.cells) == len(header.cells) for row in body)
    return fits and not is_row_letter and not first.isdigit()


def _matrix(rows: list[_Row], file: str) -> Iterator[_Cell]:
    header = _find_header(rows)
    assert header is not None
    body = rows[rows.index(header) + 1 :]
    with _at_line(file, header.line):
        targets = [_letter(cell) for cell in header.cells[_has_corner(header, body) :]]
        if len(set(targets)) < len(targets):
            raise UsageError(
                "a matrix begins with a row of letters that all differ; add or mend it"
            )
    for row in body:
        amounts = row.cells[1:]
        with _at_line(file, row.line):
            source = _letter(row.cells[0])
            if not len(amounts) <= len(targets) < row.width:
                raise UsageError(
                    f"this row has {len(amounts)} numbers for the {len(targets)} letters of line "
                    f"{header.line}; give the row's letter, and a number for each"
                )
        for target, amount in zip(targets, amounts, strict=False):
            if amount:
                yield row.line, source, target, amount


def _triples(rows: list[_Row], file: str) -> Iterator[_Cell]:
    columns, width, has_begun = [0, 1, 2], 3, False
    for row in rows:
        if named := _role_columns(row):
            columns, width = named, len(row.cells)
            continue
        has_begun |= _is_row_of_costs(row)
        if not has_begun:  # a title
            continue
        with _at_line(file, row.line):
            if len(row.cells) > width or len(row.cells) <= max(columns):
                raise UsageError(
                    f"a row has three cells, `from to cost`, but this has {len(row.cells)}; "
                    "a matrix needs a row of letters above it"
                )
            source, target, amount = (row.cells[column] for column in columns)
            cell = row.line, _letter(source), _letter(target), amount
        yield cell


def _is_row_of_costs(row: _Row) -> bool:
    """A first row with a slip in it must not pass for a title."""
    letters = sum(map(_is_letter, row.cells[:3]))
    return letters >= 2 or (letters == 1 and bool(_NUMBER.fullmatch(row.cells[-1])))
