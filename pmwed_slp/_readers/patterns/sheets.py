"""Patterns in a table: a spreadsheet export, a primer BED, or bare columns.

Columns are found by their headers, and failing that by their content. Where two readings are
possible, the file is refused.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pmwed_slp._errors import DataError
from pmwed_slp._files.cells import DELIMITERS, SPACES, Row, rows_of
from pmwed_slp._readers.patterns.oligos import bare_letters, is_pattern

_MOST_TITLES = 30
_DIRECTION = re.compile(r"\(.*?\)|\[.*?\]|5\W*(to)?\W*3\W*")
_SEQUENCE = re.compile(r"((primer|oligo|probe|dna) ?)?(seq|sequences?|sequenz|s.quence)|patterns?")
_MAYBE_SEQUENCE = re.compile(
    r"s.q|secuencia|primer|oligo|probe|guide|spacer|rna|peptide|motif|barcode|adapter|bases|query"
    r"|forward|reverse|fw|rev|rv|left|right|sense|^[fr]$"
)
_NAMES = [  # the first that fits a header wins
    re.compile(pattern)
    for pattern in (
        r"((primer|oligo|probe|pattern|seq|sequence) ?)?(names?|nom|nombre)",
        r"((primer|oligo|probe|pattern|seq|sequence) ?)?id|identifier",
        r".*\bname\b.*",
        r"primers?|oligos?|probes?|.*\bid\b.*",
        r"label|assay|target|gene",
    )
]
_SHORTEST_GUESSED = 4  # without a header, a column of shorter words may well be names like F and R


class Entry(NamedTuple):
    line: int | None
    name: str  # empty if the pattern is to name itself
    text: str


def table_entries(text: str, file: str, alphabet: str) -> list[Entry] | None:
    """Return the patterns, or None if the text is no table."""
    readings = list(_readings(text, file, alphabet))
    for exactly in (True, False):
        for rows in readings:
            for at, row in enumerate(rows[:_MOST_TITLES]):
                body = _data_rows(rows[at + 1 :], row)
                if columns := _sequence_columns(row, body, alphabet, exactly):
                    return list(_under_header(row, body, columns, file))
    for rows in readings:
        if (body := _data_rows(rows, None)) and 2 * sum(len(row.cells) > 1 for row in body) > len(
            body
        ):
            return _without_header(body, file, alphabet)
    return None


def _readings(text: str, file: str, alphabet: str) -> Iterator[list[Row]]:
    """Yield the rows by each delimiter that the text has, the likeliest first."""
    lines = [line for line in text.splitlines() if line.strip()[:1] not in ("", "#")]
    counts = {mark: sum(mark in line for line in lines) for mark in DELIMITERS}
    used = [mark for mark in DELIMITERS if counts[mark]] or [","]
    likeliest = max(counts.values())
    for mark in used:
        if 2 * counts[mark] >= likeliest:
            try:
                yield rows_of(text, mark, file)
            except DataError:
                if counts[mark] == likeliest:
                    raise
    if alphabet != "bytes" and not likeliest:
        rows = rows_of(text, SPACES, file)
        if any(map(_is_bed, rows[:_MOST_TITLES])):
            yield rows


def _title(cell: str) -> str:
    words = re.findall(r"[^\W_]+", _DIRECTION.sub(" ", cell.lower()))
    return " ".join(words)


def _data_rows(rows: list[Row], header: Row | None) -> list[Row]:
    """Leave out comments, a BED's track lines, and repeats of the header."""
    return [
        row
        for row in rows
        if not (
            row.cells[0].startswith("#")
            and not (header and len(row.cells) >= len(header.cells) > 1)
        )
        and not (header is None and re.match(r"(track|browser) ", " ".join(row.cells)))
        and not (header and row.cells == header.cells)
    ]


def _sequence_columns(header: Row, body: list[Row], alphabet: str, exactly: bool) -> list[int]:
    """A column headed just "sequence" stands alone; one like "probe sequence" may have fellows."""
    titles = list(map(_title, header.cells))
    is_comment = len(titles) == 1 and header.cells[0].startswith("#")
    exact = [column for column, title in enumerate(titles) if _SEQUENCE.fullmatch(title)]
    if is_comment or (exactly and not exact):
        return []
    if alphabet == "bytes" or any(" " not in titles[column] for column in exact):
        return exact
    return [
        column
        for column, title in enumerate(titles)
        if column in exact
        or (
            _MAYBE_SEQUENCE.search(title)
            and not any(name.fullmatch(title) for name in _NAMES[:3])
            and not _holds_patterns([header], column, alphabet)
            and _holds_patterns(body, column, alphabet)
        )
    ]


def _holds_patterns(rows: list[Row], column: int, alphabet: str) -> bool:
    """Any word is a protein, so there the letters must be capitals."""
    cells = [cell for row in rows if (cell := row.cell(column))]
    found = [bare_letters(cell) for cell in cells if is_pattern(cell, alphabet)]
    found = [letters for letters in found if alphabet != "protein" or letters.isupper()]
    return 2 * len(found) > len(cells) and max(map(len, found)) >= _SHORTEST_GUESSED


def _under_header(header: Row, body: list[Row], columns: list[int], file: str) -> Iterator[Entry]:
    others = {at: _title(cell) for at, cell in enumerate(header.cells) if at not in columns}
    named = (at for name in _NAMES for at, title in others.items() if name.fullmatch(title))
    name_column = next(named, next(iter(others)) if len(others) == 1 else None)
    for row in body:
        name = "" if name_column is None else row.cell(name_column)
        if any(row.cells[len(header.cells) :]) and len(header.cells) == 1:
            raise DataError(f"{file}, line {row.line}: there are more cells than headers; add them")
        filled = [column for column in columns if row.cell(column)]
        if not filled:
            raise DataError(
                f"{file}, line {row.line}: the column {header.cells[columns[0]]!r} is empty; "
                "fill it in, or remove the row"
            )
        for column in filled:
            suffix = f"_{header.cells[column]}" if name and len(columns) > 1 else ""
            yield Entry(row.line, name + suffix, row.cell(column))


def _is_bed(row: Row) -> bool:
    return (row.cell(1).isdigit() and row.cell(2).isdigit()) or row.cell(5) in ("+", "-")


def _without_header(body: list[Row], file: str, alphabet: str) -> list[Entry]:
    while _is_bed(body[-1]) and not _is_bed(body[0]) and not any(body[0].cells[1:]):  # a title
        body = body[1:]
    width = max(len(row.cells) for row in body)
    filled = [column for column in range(width) if any(row.cell(column) for row in body)]
    columns = [column for column in filled if _holds_patterns(body, column, alphabet)]
    names = [column for column in filled if column not in columns]
    if all(map(_is_bed, body)) and 0 not in columns:
        columns, names = [column for column in columns if column > 3], [3]
        if not columns:
            raise DataError(
                f"{file} is a BED file without sequences; add them as a seventh column, "
                "or get them with `bedtools getfasta -s -name`"
            )
    elif len(filled) == 1:
        columns, names = filled, []
    if len(columns) != 1:
        raise DataError(
            f"{file}, line {body[0].line}: cannot tell which column holds the patterns; "
            'add a header row with "name" and "sequence"'
        )
    return [
        Entry(row.line, row.cell(names[0]) if names else "", row.cell(columns[0])) for row in body
    ]
